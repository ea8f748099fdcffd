"""Which seed a job takes."""

import secrets
from pathlib import Path

from genealogy_sim.config.loading import Config
from genealogy_sim.errors import InputError
from genealogy_sim.results.folder import recorded_seed


def new_seed() -> int:
    return secrets.randbelow(10**9)


def checked_seed(given: float) -> int:
    """R passes whole numbers as floats."""
    if not given >= 0 or given % 1:
        raise InputError(f"The seed is {given}. Give a whole number from 0 up.")
    return int(given)


def seed_for(config: Config, given: int | None = None, folder: Path | None = None) -> int:
    """The first of these that exists: the given seed, the config's, the folder's, or a new one.

    Reusing the folder's seed lets its job be resumed or repeated.
    """
    seed = config.simulation.seed if given is None else checked_seed(given)
    if seed is None:
        seed = recorded_seed(folder)
    return new_seed() if seed is None else seed
