"""Random genealogies. Nothing here may use the theory: each is the check of the other."""

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.kinship import Query
from genealogy_sim.rates import Regime
from genealogy_sim.simulation.ego_method import EgoMethod
from genealogy_sim.simulation.islands import IslandMethod
from genealogy_sim.simulation.plan import Plan
from genealogy_sim.simulation.population_method import PopulationMethod

__all__ = ["DEFAULT_EGOS", "MAX_WOMEN", "Plan", "plan", "usual_method"]

DEFAULT_EGOS = 100_000
MAX_WOMEN = 1_000_000_000
_METHODS = {"population": PopulationMethod, "ego": EgoMethod}


def usual_method(sexes: str | None, has_unions: bool) -> str:
    return "ego" if sexes == "both" and not has_unions else "population"


def plan(
    regime: Regime, query: Query, *, method: str, egos: int, seed: int, max_women: float = MAX_WOMEN
) -> Plan:
    """Lay a run out in shards, or refuse it at once if it is too large to finish."""
    if method not in _METHODS:
        raise InputError(f"There is no method '{method}'. {suggestion(method, _METHODS)}")
    if egos < 1 or seed < 0:
        raise InputError("egos must be 1 or more, and the seed 0 or more.")
    has_islands = method == "population" and query.sexes == "both"
    planned = (IslandMethod if has_islands else _METHODS[method])(regime, query, egos, seed)
    hint = "Ask for fewer egos, closer kin or lower ages"
    if method == "population" and not (regime.unions or regime.births.inheritance):
        hint = f'Set method = "ego", which draws only the egos\' families. Or {hint.lower()}'
    elif method == "population" and regime.unions:
        hint += ', or leave out [unions] and set method = "ego"'
    people = "people" if query.sexes == "both" else "women"
    size = f"This run would simulate about {planned.women:,.0f} {people}"
    if planned.women_per_unit > planned.most_per_unit:
        raise InputError(
            f"{size}, {planned.women_per_unit:,.0f} in {planned.unit}: too many for memory. {hint}."
        )
    if planned.women > max_women:
        raise InputError(f"{size}, and the limit is {max_women:,.0f}. {hint}, or raise max_women.")
    return planned
