"""What the user asks of a file of rates, and what comes back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import listing
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.labels import Period, split_period
from genealogy_sim.readers.tables.table import LeftOut
from genealogy_sim.readers.tables.where import Where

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
    sex: str | None = None  # as the file labels the table
    year_is_idle: bool = False  # a year was asked for, and the file has none
    is_confirmed: bool = False  # the rates add up to the TFR that the file states
    left_out: LeftOut = ()  # of one page, until `Pages` counts them in a note


class NoSuchYearError(InputError):
    pass


def years_asked(selection: Selection) -> range:
    if selection.year is not None:
        return range(selection.year, selection.year + 1)
    return range(selection.years[0], selection.years[1] + 1) if selection.years else range(0)


def labels_of_years(
    labels: Sequence[str], selection: Selection, name: str
) -> dict[int | None, str]:
    """Which of a file's years or periods serves each table that the selection asks for.

    `name` is that of the column which holds the labels, or "sheet".
    """
    periods = {label: period for label in labels if (period := split_period(label)[0])}
    found = _summary(periods)
    if selection.year is None and selection.years is None:
        if len(set(periods.values())) > 1:
            latest_first = sorted(set(periods.values()), reverse=True)
            raise ChoiceError(
                f"there are several years ({found}).",
                [{"year": (first + last) // 2} for first, last in latest_first],
                "Choose one with `year`.",
            )
        return {None: next(iter(periods))}
    chosen: dict[int | None, str] = {}
    for year in years_asked(selection):
        covering = _covering(periods, year)
        if not covering:
            key = "years" if selection.years else "year"
            raise NoSuchYearError(
                f"there is nothing for {year}. The years are {found}. Change `{key}`."
            )
        if len({periods[label] for label in covering}) > 1:
            raise ChoiceError(
                f"{year} is in the periods {listing(covering)}.",
                [
                    {"sheet": label}
                    if name == "sheet"
                    else {"where": {**(selection.where or {}), name: label}}
                    for label in covering
                ],
                f"Choose one with `{'sheet' if name == 'sheet' else 'where'}`.",
            )
        chosen[year if selection.years else None] = covering[0]
    return chosen


def _covering(periods: dict[str, Period], year: int) -> list[str]:
    covering = [label for label, (first, last) in periods.items() if first <= year <= last]
    if exact := [label for label in covering if periods[label] == (year, year)]:
        return exact
    spans = sorted({periods[label] for label in covering})
    if len(spans) == 2 and spans[0].last == spans[1].first:
        spans = spans[1:]  # 2015 is in 2015-2020, not 2010-2015
    elif len({last - first for first, last in spans}) == 1:
        # Of moving periods, 2017-2019 is the one for 2018.
        spans = [span for span in spans if span.first + span.last == 2 * year] or spans
    return [label for label in covering if periods[label] in spans]


def _summary(periods: dict[str, Period]) -> str:
    ordered = sorted(set(periods.values()))
    texts = list(map(str, ordered))
    if len(ordered) <= 12:
        return ", ".join(texts)
    whole = ordered[-1].first - ordered[0].first == len(ordered) - 1
    return f"{texts[0]} to {texts[-1]}" + ("" if whole else f", {len(ordered)} in all")
