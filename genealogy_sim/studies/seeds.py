"""Which seed a job takes."""

import secrets
from pathlib import Path

from genealogy_sim.config.loading import Config
from genealogy_sim.errors import InputError
from genealogy_sim.results.folder import recorded_seed


def new_seed() -> int:
    return secrets.randbelow(10**9)


def seed_for(config: Config, given: int | None = None, folder: Path | None = None) -> int:
    """The one given, the config's, the folder's, or a new one.

    The folder's own lets its job be resumed or repeated.
    """
    if given is not None and given < 0:
        raise InputError(f"The seed is {given}. Give a whole number from 0 up.")
    seed = config.simulation.seed if given is None else given
    if seed is None:
        seed = recorded_seed(folder)
    return new_seed() if seed is None else seed
