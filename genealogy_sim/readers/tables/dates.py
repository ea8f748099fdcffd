"""Columns of years or dates, in any usual spelling, as years with a fraction.

Dates are parsed here and not by pandas, which guesses the order of day and month cell by cell and
has no place for the partial dates and three-digit years of genealogies.
"""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import is_missing
from genealogy_sim.readers.tables.date_spellings import (
    DAY_AND_MONTH,
    LATEST,
    STANDS_FOR_NONE,
    YEAR_AND_MONTH,
    Habits,
    When,
    is_next_year,
    parse_date,
    plain,
)
from genealogy_sim.readers.tables.table import Table

WIDEST_RANGE = 10  # years between its ends; the middle of a wider one says too little
_NUMERIC = re.compile(r"'?[-+]?[\d.,'\u2019\s]*(?:e[-+]?\d+)?", re.IGNORECASE)


class Dates(NamedTuple):
    years: NDArray[np.float64]  # NaN where there is none
    rough: NDArray[np.bool_]  # a year, a month or a range among full dates, put at its middle
    vague: NDArray[np.bool_]  # only before or after some date, or in a wide range
    unreadable: NDArray[np.bool_]


def read_dates(table: Table, columns: Sequence[int]) -> list[Dates]:
    """The columns are read together, since one may show the other's order of day and month."""
    labels = {label for column in columns for label in table.labels(column)}
    if numbers := _numbers(table, columns, labels):
        no = np.zeros(len(table), dtype=bool)
        return [Dates(np.where(v == STANDS_FOR_NONE, np.nan, v), no, no, no) for v in numbers]
    texts = {label: plain(label) for label in labels}
    habits = _habits(texts.values())
    parsed = {label: parse_date(text, habits) for label, text in texts.items()}
    dated = any(when and when.whole is None for when in parsed.values())
    meanings = np.array([_meaning(when, dated) for when in parsed.values()], dtype=np.float64)
    places = {label: place for place, label in enumerate(parsed)}
    cells = (table.text(column).tolist() for column in columns)
    found = (meanings[np.fromiter(map(places.get, each), np.intp)].T for each in cells)
    return [Dates(years.copy(), *(flag > 0 for flag in flags)) for years, *flags in found]


def how_to_write(cells: Collection[str]) -> str:
    """Advice on these cells, which could not be read."""
    advice = "Write each with its century, like 1819 or 1819-05-24, or leave it empty."
    for match in filter(None, map(DAY_AND_MONTH.fullmatch, map(plain, cells))):
        if len(match["year"]) > 2 and max(int(match["day"]), int(match["month"])) <= 12:
            advice += (
                f" The file does not show whether '{match[0]}' has the day or the month first."
            )
            break
    return advice + " A workbook holds a date before 1900 only as text." * ("00:00:00" in cells)


def _numbers(table: Table, columns: Sequence[int], labels: set[str]) -> list[NDArray[np.float64]]:
    """None, if any cell is more than a number: to `Table.numbers`, "bc" is a footnote."""
    if not all(_NUMERIC.fullmatch(label) or is_missing(label) for label in labels):
        return []
    try:
        numbers = [table.numbers(column, counts=True) for column in columns]
    except InputError:
        return []
    return [] if any((abs(values) > LATEST).any() for values in numbers) else numbers


def _habits(texts: Collection[str]) -> Habits:
    orders = {
        int(match["day"]) > 12
        for match in filter(None, map(DAY_AND_MONTH.fullmatch, texts))
        if (int(match["day"]) > 12) != (int(match["month"]) > 12)
    }
    slashed = filter(None, map(YEAR_AND_MONTH.fullmatch, texts))
    return Habits(
        orders.pop() if len(orders) == 1 else None,
        any(m[3] or (int(m[2]) <= 12 and not is_next_year(int(m[1]), m[2])) for m in slashed),
    )


def _meaning(when: When | None, among_dates: bool) -> tuple[float, bool, bool, bool]:
    if when is None:
        return np.nan, False, False, True
    if when.last - when.first > WIDEST_RANGE + 1:
        return np.nan, False, True, False
    if when.whole is not None and not among_dates:
        return when.whole, False, False, False
    return when.middle, when.last > when.first, False, False
