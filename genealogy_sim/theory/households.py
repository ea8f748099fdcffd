"""Eventual numbers of kin, and the size of households: sections 7 and 8 of GKP (1974)."""

from typing import NamedTuple

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import MAX_EGO_AGE, Query, Relation
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, EDGES, MIDDLES, Floats, mean_decay
from genealogy_sim.theory.means import Means

# Figure 2: ego's direct line, and the lines of her sisters and of her first to third cousins, from
# three generations above ego to three below.
EVENTUAL_RELATIONS = (
    *(Relation(up=up, down=0) for up in (3, 2, 1)),
    *(Relation(up=up, down=down) for up in range(5) for down in range(1, up + 4)),
)


def eventual_sisters(regime: Regime, *, poisson: bool) -> float:
    """S: the sisters ever born to a newborn girl's mother, before her and after."""
    return sum(Means(regime, Query.of(kin="sisters", ages=[0])).sisters(None, poisson=poisson))


def eventual_number(relation: Relation, sisters: float, nrr: float) -> float:
    """Kin ever born, however long ego lives. Each step down multiplies them by N."""
    if not relation.down:
        return 1.0
    return sisters * nrr ** (relation.down - 1) if relation.up else nrr**relation.down


def two_sex_multiplier(relation: Relation) -> int:
    """Each step may be through either sex, but a couple at the top shares its descendants."""
    return 2 ** (relation.up + relation.down - bool(relation.up and relation.down))


class Headship(NamedTuple):
    """Households for each female of the stable population."""

    nuclear: float  # every married woman has one
    extended: float  # only those whose mother is dead


def headship(regime: Regime, married: Floats) -> Headship:
    """The integrals of equations 8.1 and 8.3, given the share married in each cell of age."""
    stable = regime.stable
    hazard = stable.mortality.hazard + stable.r
    at_edges = stable.mortality.survival(EDGES) * np.exp(-stable.r * EDGES)
    females = at_edges[:-1] * mean_decay(hazard * CELL) * CELL
    if hazard[-1] <= 0:
        raise InputError(
            "The population shrinks faster than its oldest women die, so it has no stable age "
            "distribution. Give the life table higher ages."
        )
    females[-1] += at_edges[-1] / hazard[-1]
    wives = females * married / females.sum()
    query = Query.of(kin="mother", ages=EDGES[: MAX_EGO_AGE * CELLS_PER_YEAR + 1 : 12])
    mother_alive = Means(regime, query).mean(query.measures[0], poisson=True)[0]
    orphaned = 1 - np.interp(MIDDLES, query.ages, mother_alive)
    return Headship(float(wives.sum()), float(wives @ orphaned))
