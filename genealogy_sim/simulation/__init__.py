"""Random genealogies. Nothing here may use the theory: each is the check of the other."""

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.kinship import Query
from genealogy_sim.rates import Regime
from genealogy_sim.simulation.ego_method import EgoMethod
from genealogy_sim.simulation.plan import Plan
from genealogy_sim.simulation.population_method import PopulationMethod

__all__ = ["DEFAULT_EGOS", "MAX_WOMEN", "Plan", "plan"]

DEFAULT_EGOS = 100_000
MAX_WOMEN = 1_000_000_000
_MAX_WOMEN_PER_UNIT = (
    500_000  # the largest lineages are many times the mean, and must fit in memory
)
_METHODS = {"population": PopulationMethod, "ego": EgoMethod}


def plan(
    regime: Regime, query: Query, *, method: str, egos: int, seed: int, max_women: float = MAX_WOMEN
) -> Plan:
    """Lay a run out in shards, or refuse it at once if it is too large to finish."""
    if method not in _METHODS:
        raise InputError(f"There is no method '{method}'. {suggestion(method, _METHODS)}")
    if egos < 1 or seed < 0:
        raise InputError("egos must be 1 or more, and the seed 0 or more.")
    planned = _METHODS[method](regime, query, egos, seed)
    hint = "Ask for fewer egos, closer kin or lower ages"
    if method == "population":
        hint = f'Set method = "ego", which draws egos\' own families alone. Or {hint.lower()}'
    size = f"This run would simulate about {planned.women:,.0f} women"
    if planned.women_per_unit > _MAX_WOMEN_PER_UNIT:
        raise InputError(
            f"{size}, {planned.women_per_unit:,.0f} in a lineage: too many for memory. {hint}."
        )
    if planned.women > max_women:
        raise InputError(f"{size}, and the limit is {max_women:,.0f}. {hint}, or raise max_women.")
    return planned
