"""What the user asks of a file of rates, and what comes back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import listing
from genealogy_sim.readers.tables.labels import Period, split_period
from genealogy_sim.readers.tables.where import Where, where_line

MOST_YEARS = 1000


@dataclass(frozen=True)
class Selection:
    """The config's keys that choose one table out of a file."""

    year: int | None = None
    years: tuple[int, int] | None = None
    where: Where | None = None
    column: str | None = None
    sheet: str | None = None
    needs_label: bool = field(default=False, kw_only=True)  # the file must say that it is `sex`'s
    sex: Literal["female", "male"] = "female"

    def __post_init__(self) -> None:
        if self.year is not None and self.years is not None:
            raise InputError("Both `year` and `years` are given. Keep one.")
        if self.years is not None and not 0 <= self.years[1] - self.years[0] < MOST_YEARS:
            raise InputError(
                f"years = {list(self.years)} must be a first and a last year, in that order, and "
                f"less than {MOST_YEARS} apart."
            )


EVERYTHING = Selection()


@dataclass(frozen=True)
class Reading:
    tables: dict[int | None, dict[str, Any]]  # a constructor's arguments; by year, if `years`
    understood: str
    notes: tuple[str, ...] = ()


def labels_of_years(
    labels: Sequence[str], selection: Selection, name: str
) -> dict[int | None, str]:
    """Which of a file's years or periods serves each table that the selection asks for."""
    periods = {label: period for label in labels if (period := split_period(label)[0])}
    found = _summary(periods)
    if selection.year is None and selection.years is None:
        if len(set(periods.values())) > 1:
            latest = max(periods.values()).last
            raise InputError(
                f"there are several years ({found}). Add, for example: year = {latest}"
            )
        return {None: next(iter(periods))}
    first, last = selection.years or (selection.year or 0, selection.year or 0)
    chosen: dict[int | None, str] = {}
    for year in range(first, last + 1):
        covering = _covering(periods, year)
        if not covering:
            key = "years" if selection.years else "year"
            raise InputError(f"there is nothing for {year}. The years are {found}. Change `{key}`.")
        if len({periods[label] for label in covering}) > 1:
            line = where_line({**(selection.where or {}), name: covering[len(covering) // 2]})
            raise InputError(f"{year} is in the periods {listing(covering)}. Add: {line}")
        chosen[year if selection.years else None] = covering[0]
    return chosen


def _covering(periods: dict[str, Period], year: int) -> list[str]:
    covering = [label for label, (first, last) in periods.items() if first <= year <= last]
    if exact := [label for label in covering if periods[label] == (year, year)]:
        return exact
    if len(covering) == 2 and {max(periods[x]) for x in covering} & {
        min(periods[x]) for x in covering
    }:
        return [max(covering, key=periods.__getitem__)]  # 2015 is in 2015-2020, not 2010-2015
    return covering


def _summary(periods: dict[str, Period]) -> str:
    ordered = sorted(set(periods.values()))
    texts = [str(first) if first == last else f"{first}-{last}" for first, last in ordered]
    if len(ordered) <= 12:
        return ", ".join(texts)
    whole = ordered[-1].first - ordered[0].first == len(ordered) - 1
    return f"{texts[0]} to {texts[-1]}" + ("" if whole else f", {len(ordered)} in all")
