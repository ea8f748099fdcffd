"""What the estimators need of a config: its regime, and a seed for simulated samples."""

import secrets

from genealogy_sim.errors import InputError
from genealogy_sim.rates import Regime
from genealogy_sim.study.config import Config
from genealogy_sim.study.scenario import Scenario


def regime_and_seed(config: Config, seed: int | None = None) -> tuple[Regime, int]:
    """The seed is the one given, or else the config's, or else drawn."""
    seed = config.simulation.seed if seed is None else seed
    if seed is not None and seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number from 0 up.")
    return Scenario.of(config).regime, secrets.randbits(32) if seed is None else seed
