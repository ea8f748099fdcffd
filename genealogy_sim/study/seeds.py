"""The seed of a simulated survey or register."""

from genealogy_sim.errors import InputError
from genealogy_sim.study.config import Config
from genealogy_sim.study.jobs import new_seed


def seed_for(config: Config, given: int | None) -> int:
    """The one given, or else the config's, or else a new one."""
    seed = config.simulation.seed if given is None else given
    if seed is not None and seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number from 0 up.")
    return new_seed() if seed is None else seed
