"""Kinship from a life table and fertility rates: simulated, and checked against exact values.

The names in `__all__` are the public interface. Each is imported on first use, so that the command
line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from genealogy_sim.api.public import *  # noqa: F403

__all__ = [
    "BirthProcess",
    "ChildMortality",
    "Config",
    "Fathers",
    "Fertility",
    "GenealogySimError",
    "GenealogySimWarning",
    "InputError",
    "Mortality",
    "Pedigree",
    "Rates",
    "Relation",
    "Result",
    "Unions",
    "birth_order",
    "calibrate_index",
    "coale_trussell",
    "count",
    "count_kin",
    "estimate_mortality",
    "estimate_r",
    "eventual_kin",
    "expect",
    "expected_kin",
    "export",
    "household_size",
    "kin_by_ego",
    "load_config",
    "mortality_error",
    "read_pedigree",
    "read_rates",
    "reproduce",
    "run",
    "siler",
    "simulate",
    "survey_error",
    "sweep",
    "write_pedigree",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("genealogy-sim")
    if name in __all__:
        return getattr(import_module("genealogy_sim.api.public"), name)
    raise AttributeError(f"module 'genealogy_sim' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
