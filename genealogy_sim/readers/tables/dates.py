"""Columns of years or dates, in any usual spelling, as years with a fraction.

Dates are parsed here and not by pandas, which guesses the order of day and month cell by cell and
has no place for the partial dates and three-digit years of genealogies.
"""

import calendar
import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import fold, is_missing, parse_number
from genealogy_sim.readers.tables.table import Table

NO_DATE = re.compile(r"alive|living|\+?inf|dead|deceased|y|(?:bef|aft|bet)(?:ore|er|ween)?\b.*")
_ABOUT = re.compile(r"^(?:(?:abt|about|est|cal|circa|ca|c)(?![a-z])\.?|~) ?|\?$")
_TIME_OF_DAY = re.compile(r"[ t]\d\d?:\d\d.*$")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_FIRST = re.compile(r"(\d{3,4})[-/.](\d\d?)(?:[-/.](\d\d?))?|(\d{4})(\d\d)(\d\d)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{3,4})", re.ASCII)
_IN_WORDS = re.compile(
    r"(?:(\d\d?)\W{0,2})?([a-z]{3,9})\W{1,2}(?:(\d\d?)\W{1,2})?(\d{3,4})", re.ASCII
)
_STANDS_FOR_NONE = 9999
_LATEST = 1e7  # a larger number is a date, such as 18190524, or a slip


class Dates(NamedTuple):
    years: NDArray[np.float64]  # NaN where there is none
    rough: NDArray[np.bool_]  # a bare year or month among full dates, put at its middle


def read_dates(table: Table, columns: Sequence[int]) -> list[Dates]:
    """The columns are read together, since one may show the other's order of day and month."""
    try:
        numbers = [table.numbers(column, counts=True) for column in columns]
    except InputError:
        numbers = []
    if numbers and not any((abs(values) > _LATEST).any() for values in numbers):
        exact = np.zeros(len(table), dtype=bool)
        return [Dates(np.where(v == _STANDS_FOR_NONE, np.nan, v), exact) for v in numbers]
    texts = {label: _plain(label) for column in columns for label in table.labels(column)}
    day_first = _is_day_first(table, list(texts.values()))
    dated = any(_parts(text, day_first) for text in texts.values())
    parsed = {label: _as_year(text, day_first, dated) for label, text in texts.items()}
    dates = []
    for column in columns:
        found = table.parsed(column, parsed.__getitem__)
        if None in found:
            row = found.index(None)
            cell = table.cells[row, column][:60]
            hint = " A workbook holds a date before 1900 only as text." * (cell == "00:00:00")
            raise InputError(
                f"{table.place(row, column)}: '{cell}' is not a year or a date with its century. "
                f"Write it like 1819 or 1819-05-24, or leave it empty.{hint}"
            )
        pairs = np.array(found, dtype=np.float64)
        dates.append(Dates(pairs[:, 0], pairs[:, 1] > 0))
    return dates


def _plain(label: str) -> str:
    return _TIME_OF_DAY.sub("", _ABOUT.sub("", fold(label).lstrip("'"))) or label


def _is_day_first(table: Table, texts: list[str]) -> bool:
    matches = [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    day_first = next((m[0] for m in matches if int(m[1]) > 12), None)
    month_first = next((m[0] for m in matches if int(m[3]) > 12), None)
    doubtful = next((m[0] for m in matches if m[2] != "." and int(m[1]) != int(m[3])), None)
    if day_first and month_first:
        problem = f"'{day_first}' has the day first and '{month_first}' the month"
    elif doubtful and not (day_first or month_first):
        problem = f"no date shows whether '{doubtful}' has the day or the month first"
    else:
        return not month_first
    raise InputError(f"{table.source}: {problem}. Write dates like 1819-05-24.")


def _parts(text: str, day_first: bool) -> tuple[int, int, int] | None:
    """Year, month and day, with 0 for a part that is not given."""
    if (match := _YEAR_FIRST.fullmatch(text)) and not re.fullmatch(r"\d+\.\d+", text):
        year, month, day = [*filter(None, match.groups()), "0"][:3]
    elif match := _YEAR_LAST.fullmatch(text):
        year, month, day = match.group(4, 3, 1) if day_first else match.group(4, 1, 3)
    elif (match := _IN_WORDS.fullmatch(text)) and match[2][:3] in _MONTHS:
        return int(match[4]), _MONTHS.index(match[2][:3]) + 1, int(match[1] or match[3] or 0)
    else:
        return None
    return int(year), int(month), int(day)


def _as_year(text: str, day_first: bool, among_dates: bool) -> tuple[float, bool] | None:
    """The year with its fraction, and whether it is rough. None if this is no date."""
    if is_missing(text) or NO_DATE.fullmatch(text):
        return np.nan, False
    parts = _parts(text, day_first)
    if parts is None:
        number = parse_number(text)
        if number is None or abs(number.value) > _LATEST:
            return None
        if number.value == _STANDS_FOR_NONE:
            return np.nan, False
        rough = among_dates and not number.mark
        return number.value + 0.5 * rough, rough
    year, month, day = parts
    if year in (0, _STANDS_FOR_NONE):
        return np.nan, False
    if not month:
        return year + 0.5, True
    try:
        days_gone = date(year, month, day or 15).timetuple().tm_yday - 1
    except ValueError:
        return None
    return year + days_gone / (365 + calendar.isleap(year)), not day
