"""A measure: the kin of one relation or group, in one status."""

import math
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

from genealogy_sim.kinship.family_names import Kin
from genealogy_sim.kinship.paths import ANY_AGE, KinPath, Member, Siblings, disjoint

LOSSES = ("lost", "recently_lost")
STATUSES = ("ever_born", "living", *LOSSES)
ALL_CAUSES = "all"
DEFAULT_STATUSES = ("ever_born", "living")


class Counted(NamedTuple):
    """What makes a relative count. Kin recently lost are kin lost, but not long ago."""

    status: str  # ever_born, living or lost
    cause: str = ALL_CAUSES
    years_back: float = math.inf


class Measure(NamedTuple):
    """One curve over ego's age: kin of one relation or group, in one status."""

    kin: str
    status: str
    members: tuple[Member, ...]  # disjoint, and each on one side of ego's line
    cause: str = ALL_CAUSES
    years_back: float = math.inf  # the dead count for so long, and only if they died in ego's life

    @property
    def is_loss(self) -> bool:
        return self.status in LOSSES

    @property
    def counted(self) -> "Counted":
        return Counted("lost" if self.is_loss else self.status, self.cause, self.years_back)

    @property
    def label(self) -> str:
        """As in the name of a column: `sisters_living`, `parents_lost_to_war`."""
        return f"{self.kin}_{self.status}" + f"_to_{self.cause}" * (self.cause != ALL_CAUSES)

    @property
    def paths(self) -> list[KinPath]:
        return list(dict.fromkeys(path for path, _ in self.members))

    @property
    def ceiling(self) -> float:
        """The most kin that an ego can have: finite for ancestors alone."""
        if not all(path.is_ancestor for path in self.paths):
            return math.inf
        lines = (product(*(step.sexes for step in path.steps)) for path in self.paths)
        return len(set().union(*lines))

    @property
    def needs_mothers_only(self) -> bool:
        """Whether siblings are the mother's children, whoever their fathers are."""
        return all(
            step.siblings == Siblings.SAME_MOTHER for path in self.paths for step in path.steps
        )

    @property
    def needs_unions(self) -> bool:
        return any(path.union_step is not None for path in self.paths)

    @property
    def has_formula(self) -> bool:
        return self.needs_mothers_only and not self.needs_unions

    @property
    def is_collateral(self) -> bool:
        return any(path.across for path in self.paths)


def measures_of(
    rows: Mapping[str, list[Kin]], statuses: list[str], recent_years: float
) -> tuple[list[Measure], list[str]]:
    """The measures, and a note on the kin for whom `ever_born` was asked and has no meaning."""
    measures, without, years_back = [], [], {"recently_lost": recent_years}
    instead = [status for status in statuses if status != "ever_born"] or ["living"]
    for name, relations in rows.items():
        members = disjoint((path, each.ages) for each in relations for path in each.paths)
        is_limited = any(ages != ANY_AGE for _, ages in members)
        is_ancestor = [path.is_ancestor for path, _ in members]
        by_union = any(path.union_step is not None for path, _ in members)
        given = instead if is_limited or by_union or any(is_ancestor) else statuses
        measures += [
            Measure(name, status, members, years_back=years_back.get(status, math.inf))
            for status in given
        ]
        # Nobody who leaves the statuses as they are is asking how many mothers were ever born.
        is_obvious = all(is_ancestor) or all(path.union_step is not None for path, _ in members)
        is_obvious &= not is_limited and tuple(statuses) == DEFAULT_STATUSES
        if given != statuses and not is_obvious:
            without.append(name)
    note = (
        f"The tables have no 'ever_born' rows for {', '.join(without)}. Kin ever born are not "
        "counted for ancestors, for kin with a limit on their age, for kin by union, or for a "
        "group that includes any of these."
        + (
            " Their 'living' rows are given instead."
            if statuses == ["ever_born"]
            else " Their other rows are as asked."
        )
    )
    return measures, [note] if without else []
