"""What a relation is, the names of the usual ones, and what to count."""

from genealogy_sim.kinship.family_names import DEFAULT_FAMILY, everyday_name, kin_named
from genealogy_sim.kinship.measures import (
    ALL_CAUSES,
    DEFAULT_STATUSES,
    LOSSES,
    STATUSES,
    Counted,
    Measure,
)
from genealogy_sim.kinship.names import DEFAULT_KIN, Relation, relation
from genealogy_sim.kinship.paths import (
    ANY_AGE,
    MAX_DOWN,
    MAX_UP,
    AgeRange,
    KinPath,
    Member,
    Sex,
    Siblings,
    Side,
    Step,
)
from genealogy_sim.kinship.query import DEFAULT_AGES, MAX_AGES, MAX_EGO_AGE, Query

__all__ = [
    "ALL_CAUSES",
    "ANY_AGE",
    "DEFAULT_AGES",
    "DEFAULT_FAMILY",
    "DEFAULT_KIN",
    "DEFAULT_STATUSES",
    "LOSSES",
    "MAX_AGES",
    "MAX_DOWN",
    "MAX_EGO_AGE",
    "MAX_UP",
    "STATUSES",
    "AgeRange",
    "Counted",
    "KinPath",
    "Measure",
    "Member",
    "Query",
    "Relation",
    "Sex",
    "Siblings",
    "Side",
    "Step",
    "everyday_name",
    "kin_named",
    "relation",
]
