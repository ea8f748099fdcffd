"""What a relation is, and the names of the usual ones.

A relation is data: steps up to an ancestor and steps down from her. The counter and the theory
both work from these steps, so neither has a line for any one kind of kin.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, NamedTuple

from genealogy_sim.errors import InputError, suggestion

MAX_UP = 6
MAX_DOWN = 8
MAX_EGO_AGE = 120
MAX_AGES = 250
MAX_YEARS_COUNTED = 200
STATUSES = ("ever_born", "living", "lost")
DEFAULT_STATUSES = ("ever_born", "living")
DEFAULT_AGES = tuple(range(0, 90, 5))

Side = Literal["older", "younger", "both"]
AgeRange = tuple[float, float]  # from the first exact age, up to but not at the second
ANY_AGE: AgeRange = (0, math.inf)


@dataclass(frozen=True, kw_only=True)
class Relation:
    """Kin reached by `up` steps to an ancestor and `down` steps from her, off ego's own line.

    `side` keeps the branches that are older, or younger, than ego's line. `min_age` and `max_age`
    keep living kin of those completed ages, and lost kin who died at them.
    """

    up: int
    down: int
    side: Side = "both"
    min_age: int = 0
    max_age: int | None = None

    def __post_init__(self) -> None:
        if self.up not in range(MAX_UP + 1) or self.down not in range(MAX_DOWN + 1):
            raise InputError(
                f"A relation goes 0 to {MAX_UP} whole steps up and 0 to {MAX_DOWN} down, "
                f"not {self.up} up and {self.down} down. Choose a closer relative."
            )
        if self.up == self.down == 0:
            raise InputError("No steps up and none down is ego herself. Give at least one step.")
        if self.side not in ("older", "younger", "both"):
            raise InputError(f"side is 'older', 'younger' or 'both', not {self.side!r}.")
        if self.side != "both" and not (self.up and self.down):
            raise InputError("Only kin reached by steps both up and down have a side. Remove it.")
        low, high = self.age_range
        if not 0 <= low < high or low % 1 or (self.max_age or 0) % 1:
            raise InputError("Limits on the ages of kin are whole years from 0, the lower first.")

    @property
    def age_range(self) -> AgeRange:
        return (self.min_age, math.inf if self.max_age is None else self.max_age + 1)

    @property
    def name(self) -> str:
        name = _plain_name(self.up, self.down)
        if self.side != "both" and self.down == 1:
            name = f"{self.side}_{name}"
        elif self.side != "both":
            name = f"{name}_via_{self.side}_{_plain_name(self.up, 1)}"
        if self.max_age is None:
            return f"{name}_over_{self.min_age}" if self.min_age else name
        if self.min_age:
            return f"{name}_aged_{self.min_age}_to_{self.max_age}"
        return f"{name}_under_{self.max_age + 1}"


def _plain_name(up: int, down: int) -> str:
    if up == 0:
        return "daughters" if down == 1 else "great_" * (down - 2) + "granddaughters"
    if down == 0:
        return "mother" if up == 1 else "great_" * (up - 2) + "grandmother"
    if up == 1:
        return "sisters" if down == 1 else "great_" * (down - 2) + "nieces"
    if down == 1:
        return "great_" * (up - 2) + "aunts"
    name = ("", "second_", "third_", "fourth_", "fifth_")[min(up, down) - 2] + "cousins"
    if up == down:
        return name
    times = ("once", "twice", "three_times", "four_times", "five_times", "six_times")
    return f"{name}_{times[abs(up - down) - 1]}_removed_{'up' if up > down else 'down'}"


@cache
def _named_relations() -> dict[str, Relation]:
    sides: tuple[Side, ...] = ("both", "older", "younger")
    relations = [
        Relation(up=up, down=down, side=side)
        for up in range(MAX_UP + 1)
        for down in range(MAX_DOWN + 1)
        for side in (sides if up and down else sides[:1])
        if up or down
    ]
    return {each.name: each for each in relations} | {"first_cousins": Relation(up=2, down=2)}


def relation(given: str | Relation) -> Relation:
    """Read `sisters`, `up2_down3_older`, `daughters_under_15` and the like."""
    if isinstance(given, Relation):
        return given
    name = re.sub(r"[\s-]+", "_", str(given).strip().lower())
    if limit := re.fullmatch(r"(.+)_(?:under_(\d+)|over_(\d+)|aged_(\d+)_to_(\d+))", name):
        stem, under, over, low, high = limit.groups()
        max_age = int(under) - 1 if under else int(high) if high else None
        return replace(relation(stem), min_age=int(over or low or 0), max_age=max_age)
    if steps := re.fullmatch(r"up_?(\d+)_down_?(\d+)(?:_(older|younger))?", name):
        return Relation(up=int(steps[1]), down=int(steps[2]), side=steps[3] or "both")  # type: ignore[arg-type]
    if name in _named_relations():
        return _named_relations()[name]
    raise InputError(
        f"There is no relation called '{given}'. {suggestion(name, DEFAULT_KIN + _FURTHER_KIN)} "
        "Any other can be given as steps, such as 'up2_down3'."
    )


DEFAULT_KIN = (
    *("daughters", "granddaughters", "great_granddaughters"),
    *("mother", "grandmother", "great_grandmother", "great_great_grandmother"),
    *("older_sisters", "younger_sisters", "sisters"),
    *("nieces_via_older_sisters", "nieces_via_younger_sisters", "nieces"),
    *("older_aunts", "younger_aunts", "aunts"),
    *("cousins_via_older_aunts", "cousins_via_younger_aunts", "cousins"),
)
_FURTHER_KIN = (
    *("great_great_granddaughters", "great_nieces", "great_aunts", "second_cousins"),
    *("third_cousins", "cousins_once_removed_up", "cousins_once_removed_down"),
)


class Branch(NamedTuple):
    """A set of kin that is never split further. Only a collateral branch has a side."""

    up: int
    down: int
    side: Literal["older", "younger", ""] = ""


class Measure(NamedTuple):
    """One curve over ego's age: kin of one relation or group, in one status."""

    kin: str
    status: str
    members: tuple[tuple[Branch, AgeRange], ...]  # disjoint, so nobody counts twice

    @property
    def ceiling(self) -> float:
        """The most kin that an ego can have: finite for ancestors alone."""
        branches = {branch for branch, _ in self.members}
        return math.inf if any(branch.down for branch in branches) else len(branches)

    @property
    def is_collateral(self) -> bool:
        return any(branch.side for branch, _ in self.members)


def _members(relations: Iterable[Relation]) -> tuple[tuple[Branch, AgeRange], ...]:
    parts = sorted(
        (Branch(each.up, each.down, side), each.age_range)
        for each in relations
        for side in _sides(each)
    )
    merged: list[tuple[Branch, AgeRange]] = []
    for branch, (low, high) in parts:
        if merged and merged[-1][0] == branch and low <= merged[-1][1][1]:
            earlier = merged.pop()[1]
            low, high = earlier[0], max(high, earlier[1])
        merged.append((branch, (low, high)))
    return tuple(merged)


def _sides(of: Relation) -> tuple[Literal["older", "younger", ""], ...]:
    if not (of.up and of.down):
        return ("",)
    return ("older", "younger") if of.side == "both" else (of.side,)


@dataclass(frozen=True)
class Query:
    """What to count: which kin, in which statuses, at which ages, for which egos."""

    measures: tuple[Measure, ...]
    ages: tuple[float, ...]
    cohorts: tuple[int, ...] = ()
    periods: tuple[int, ...] = ()
    kin_ages: bool = False
    notes: tuple[str, ...] = ()  # what was asked for and cannot be given

    @classmethod
    def of(
        cls,
        *,
        kin: Iterable[str | Relation] | None = None,
        groups: Mapping[str, Sequence[str | Relation]] | None = None,
        statuses: Iterable[str] = DEFAULT_STATUSES,
        ages: Iterable[float] = DEFAULT_AGES,
        cohorts: Iterable[int] = (),
        periods: Iterable[int] = (),
        kin_ages: bool = False,
    ) -> "Query":
        wanted = DEFAULT_KIN if kin is None else _listed(kin)
        rows = {each.name: [each] for each in map(relation, wanted)}
        for name, members in (groups or {}).items():
            if name in rows or name in _named_relations():
                raise InputError(f"The group '{name}' has the name of a relation. Rename it.")
            if not members:
                raise InputError(f"The group '{name}' needs a list of one relation or more.")
            rows[name] = [relation(member) for member in members]
        if not rows:
            raise InputError("There are no kin to count. Name a relation, such as 'sisters'.")
        chosen = _checked_statuses(statuses)
        measures, notes = _measures(rows, chosen)
        if kin_ages and not any(each.status == "living" for each in measures):
            notes.append(
                "kin_ages gives the ages of living kin. Add 'living' to statuses for them."
            )
        born, seen = (tuple(sorted({int(year) for year in each})) for each in (cohorts, periods))
        if born and seen:
            raise InputError("cohorts and periods are two ways to choose egos. Keep one of them.")
        exact_ages = _checked_ages(ages)
        if (born or seen) and any(age % 1 for age in exact_ages):
            raise InputError("cohorts and periods go by whole years. Give whole ages with them.")
        if len(born or seen) > MAX_YEARS_COUNTED:
            raise InputError(f"Give at most {MAX_YEARS_COUNTED} cohorts or periods in one run.")
        return cls(tuple(measures), exact_ages, born, seen, kin_ages, tuple(notes))

    @staticmethod
    def arguments(asked: Mapping[str, Any]) -> dict[str, Any]:
        """Those for `of` that are not None, as plain lists and names that JSON can hold."""

        def names(given: Any) -> list[str]:
            return [relation(each).name for each in _listed(given)]

        plain: dict[str, Callable[[Any], Any]] = {
            "kin": names,
            "groups": lambda groups: {str(name): names(kin) for name, kin in groups.items()},
            "statuses": _listed,
            "ages": lambda ages: [float(age) for age in _listed(ages)],
            "cohorts": lambda years: [int(year) for year in _listed(years)],
            "periods": lambda years: [int(year) for year in _listed(years)],
            "kin_ages": bool,
        }
        if unknown := sorted(asked.keys() - plain.keys()):
            raise TypeError(f"There is no argument '{unknown[0]}'. {suggestion(unknown[0], plain)}")
        return {key: plain[key](value) for key, value in asked.items() if value is not None}

    @property
    def years(self) -> tuple[int, ...]:
        return self.cohorts or self.periods

    @property
    def year_column(self) -> str | None:
        return "cohort" if self.cohorts else "period" if self.periods else None

    def birth_years(self) -> list[int]:
        """The calendar years in which egos are born: none, if any year will do."""
        if self.periods:
            return sorted({year - int(age) for year in self.periods for age in self.ages})
        return list(self.cohorts)

    def depths(self) -> tuple[int, ...]:
        """The most steps down from ego, her mother and so on. Goldman's Z always needs sisters."""
        branches = [Branch(1, 1)] + [each for m in self.measures for each, _ in m.members]
        return tuple(
            max((each.down for each in branches if each.up == up), default=0)
            for up in range(max(each.up for each in branches) + 1)
        )


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _measures(
    rows: Mapping[str, list[Relation]], statuses: list[str]
) -> tuple[list[Measure], list[str]]:
    """With them, a note on the kin for whom `ever_born` was asked and has no meaning."""
    measures, without = [], []
    instead = [status for status in statuses if status != "ever_born"] or ["living"]
    for name, relations in rows.items():
        members = _members(relations)
        is_limited = any(ages != ANY_AGE for _, ages in members)
        is_ancestor = [branch.down == 0 for branch, _ in members]
        given = instead if is_limited or any(is_ancestor) else statuses
        measures += [Measure(name, status, members) for status in given]
        # Nobody who leaves the statuses as they are is asking how many mothers were ever born.
        is_obvious = all(is_ancestor) and not is_limited and tuple(statuses) == DEFAULT_STATUSES
        if given != statuses and not is_obvious:
            without.append(name)
    note = (
        f"There are no `ever_born` rows for {', '.join(without)}: that status does not apply to "
        "ancestors, to kin of limited ages, or to a group that holds either."
        + (" Their `living` rows are given instead." if statuses == ["ever_born"] else "")
    )
    return measures, [note] if without else []


def _checked_statuses(statuses: Iterable[str]) -> list[str]:
    given = _listed(statuses)
    for status in given or [""]:
        if status not in STATUSES:
            raise InputError(f"There is no status '{status}'. {suggestion(status, STATUSES)}")
    return [status for status in STATUSES if status in given]


def _checked_ages(ages: Iterable[float]) -> tuple[float, ...]:
    unique = sorted({float(age) for age in ages})
    if not 1 <= len(unique) <= MAX_AGES:
        raise InputError(f"There are {len(unique)} ages. Give from 1 to {MAX_AGES}.")
    for age in unique:
        if not 0 <= age <= MAX_EGO_AGE:
            raise InputError(f"Ego cannot be aged {age:g}. Give ages from 0 to {MAX_EGO_AGE}.")
    return tuple(int(age) if age.is_integer() else age for age in unique)
