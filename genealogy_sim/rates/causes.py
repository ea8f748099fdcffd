"""Causes of death, as shares of the hazard, and crises that add to it.

Causes compete: each has a hazard of its own, and these add up to the life table's. So a death at
some age and time is of each cause with the chance of its share there.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import ALL_CAUSES
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, EDGES, Floats, mean_decay
from genealogy_sim.rates.mortality import Mortality

OTHER = "other"  # the deaths that no named cause takes
MOST_CAUSES = 30
ROUNDING = 0.005  # published figures may add up to this much more than their total


def check_names(names: list[str]) -> None:
    if ALL_CAUSES in names or "" in names:
        raise InputError(
            f"A cause needs a name, and '{ALL_CAUSES}' is reserved for the sum of all causes. "
            "Rename it."
        )
    if len(names) > MOST_CAUSES:
        raise InputError(
            f"There are {len(names)} causes, and the limit is {MOST_CAUSES}. Under [causes], "
            f'choose some, as in keep = ["{names[0]}"]. The rest become `{OTHER}`.'
        )


def in_cells(ages: Floats, values: Floats) -> Floats:
    """Each age group's value in all its cells. The last is open; before the first there is 0."""
    starts = np.round(ages * CELLS_PER_YEAR)
    return np.append(0, values)[np.searchsorted(starts, np.arange(len(EDGES) - 1), side="right")]


def death_rates(mortality: Mortality, ages: Floats) -> Floats:
    """Deaths over person-years in the age groups of the life table. The last is open."""
    starts = np.round(ages * CELLS_PER_YEAR).astype(np.intp)
    lived = np.maximum(mortality.survival(EDGES[:-1]), 1e-300) * mean_decay(mortality.hazard * CELL)
    return np.add.reduceat(lived * mortality.hazard, starts) / np.add.reduceat(lived, starts)


def shares_in_cells(ages: Floats, shares: Mapping[str, Floats]) -> dict[str, Floats]:
    """From age groups, and without `OTHER`, which is whatever is left."""
    cells = within_all({name: in_cells(ages, each) for name, each in shares.items()})
    return {name: each for name, each in cells.items() if name != OTHER}


def within_all(shares: Mapping[str, Floats]) -> dict[str, Floats]:
    """Shares by cell that add up to 1 at most: rounding is taken off, and any more is refused."""
    total = np.sum(list(shares.values()), axis=0)
    if (over := np.flatnonzero(total > 1 + ROUNDING)).size:
        at = over[0]
        largest = max(shares, key=lambda name: shares[name][at])
        raise InputError(
            f"The causes exceed all deaths: from age {EDGES[at]:g} they come to {total[at]:,.3f} "
            f"times as many, and the largest is '{largest}'. If some causes contain others, "
            "choose ones that do not overlap, with `keep`. If the figures are rates per 100,000, "
            "or percentages, add per = 100000 or per = 100."
        )
    if total.max() <= 1:
        return dict(shares)
    return {name: each / np.maximum(total, 1) for name, each in shares.items()}


def with_crises(usual: Mortality, extra: Mapping[str, Floats]) -> Mortality:
    """With more hazards by cell, each a cause of its own."""
    if not extra:
        return usual
    hazard = usual.hazard + np.sum(list(extra.values()), axis=0)
    hazards = {name: share * usual.hazard for name, share in usual.causes.items()} | dict(extra)
    shares = {name: each / np.maximum(hazard, 1e-300) for name, each in hazards.items()}
    return replace(usual, hazard=hazard, causes=shares)


def share_of(mortality: Mortality, cause: str) -> Floats:
    """By cell of age."""
    none = np.zeros(len(mortality.hazard))
    if cause == OTHER:
        return np.maximum(1 - sum(mortality.causes.values(), none), 0)
    return mortality.causes.get(cause, none)
