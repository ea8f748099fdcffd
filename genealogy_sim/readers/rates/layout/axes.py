"""Which columns of a long table hold the ages, their widths, and the years."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import fold, is_value, listing, name_key, parse_number
from genealogy_sim.readers.tables.choices import WrongTableError
from genealogy_sim.readers.tables.labels import Age, parse_age, parse_period, split_age
from genealogy_sim.readers.tables.table import TEXT, Table

_AGE_NAMES = ("age", "agegrp", "agegroup", "x", "ages", "agegrpstart", "agestart", "ardy")
_AGE_WORDS: tuple[str, ...] = ("age", "alter", "edad", "idade", "eta", "leeftijd", "alder")
_AGE_WORDS += ("wiek", "vek", "varsta", "eletkor", "yas", "возраст", "вік")
_AGE_WORDS += ("العمر", "السن", "年齢", "年龄", "年齡", fold("연령"))
_NOT_OF_AGES = {"mean", "id", "end", "to"}
_YEAR_NAMES = ["year", "time", "timeperiod", "period", "refdate", "years", "calendaryear", "yr"]
_YEAR_NAMES += ["yeardisplay", "timedim", "yearid", "year1", "referenceperiod", "jahr", "annee"]
_YEAR_NAMES += ["ano", "anio", "anno", "ar", "jaar", "periodo", "periode", "perioden", "date"]
_YEAR_NAMES += ["rok", "y\u0131l", "год", "годы", "рік", "السنة", "年", "年次", "年份", "西暦"]
_WIDTH_NAMES = ("agegrpspan", "agespan", "width", "ageint", "ageinterval", "n")
_WORDED, _UNNAMED = 20, 30  # ranks of a column's name, after the places in _AGE_NAMES


def is_axis_name(name: str) -> bool:
    return name_key(name) in (*_AGE_NAMES, *_YEAR_NAMES, *_WIDTH_NAMES)


def find_age_column(table: Table) -> int | None:
    """The best named column that holds ages, or else one of labels such as "15-19"."""
    for rank, column in _named_for_ages(table):
        if _holds_ages(table, column, rank):
            return column
    ranged = (
        column
        for column in range(len(table.names))
        if _mostly([None if is_value(x) else parse_age(x) for x in table.labels(column)])
    )
    return next(ranged, None)


def require_age_column(table: Table) -> int:
    column = find_age_column(table)
    if column is None:
        # A column that is only named for ages lets the message show a label that is no age.
        column = next((c for rank, c in _named_for_ages(table) if rank < _UNNAMED), None)
    if column is None:
        raise WrongTableError(
            f"there is no column of ages. The columns are: {listing(table.names, 30)}. "
            "Name one of them 'age'."
        )
    ages = table.parsed(column, parse_age)
    for other, labels in enumerate(table.headings):
        if other != column and labels and labels[-1:] == table.headings[column][-1:]:
            pairs = zip(ages, table.parsed(other, parse_age), strict=True)
            if any(theirs and theirs != age for age, theirs in pairs):
                raise InputError(
                    f"columns {column + 1} and {other + 1} hold different ages. If the table is "
                    "folded to fit a page, put its halves one below the other."
                )
    return column


def _named_for_ages(table: Table) -> list[tuple[int, int]]:
    def rank(column: int) -> int | None:
        # Under a header of several rows, pandas writes the index's name on a row of its own.
        labels = (table.names[column], *table.headings[column], *table.cells[:1, column])
        keys = [name_key(label) for label in labels]
        if named := [_AGE_NAMES.index(key) for key in keys if key in _AGE_NAMES]:
            return min(named)
        words = fold(table.names[column]).replace("_", " ").replace("(", " ").split()
        if keys[0].startswith(_AGE_WORDS) or set(words) & set(_AGE_WORDS):
            worded = keys[0] not in _WIDTH_NAMES and len(words) <= 5
            return _WORDED if worded and _NOT_OF_AGES.isdisjoint(words) else None
        return _UNNAMED if column == 0 and keys[0] in ("", "unnamed0", "v1", "x1") else None

    return sorted((r, c) for c in range(len(table.names)) if (r := rank(c)) is not None)


def _holds_ages(table: Table, column: int, rank: int) -> bool:
    ages = [parse_age(label) for label in table.labels(column) if label]
    starts = [age.start for age in ages if age]
    if rank == _UNNAMED and starts[:3] in ([1, 2, 3], [0, 1, 2]):
        others = range(1, len(table.names))
        if starts[0] == 1 or any(_rises_like_ages(table, other) for other in others):
            return False  # the numbers of the rows
    return _mostly(ages) and (rank < _WORDED or _mostly([x % 0.5 == 0 or None for x in starts]))


def _rises_like_ages(table: Table, column: int) -> bool:
    starts = [age.start if age else -1 for age in table.parsed(column, parse_age)]
    return all(b - a >= 1 for a, b in pairwise(starts))


def with_ages_split_off(table: Table) -> Table:
    """Gives a column to ages that stand inside longer labels: "Fertility rate, ages 15-19"."""
    for column in range(len(table.names)):
        rests = Counter(rest for age, rest in map(split_age, table.labels(column)) if age)
        if max(rests.values(), default=0) >= 4 and any(" " in rest for rest in rests):
            ages, labels = np.array(table.parsed(column, split_age), dtype=TEXT).T
            cells = np.column_stack([table.cells, ages])
            cells[:, column] = labels
            table = replace(table.with_left_out(ages == ""), cells=cells)
            return replace(table, headings=(*table.headings, ("age",))).take(ages != "")
    return table


def find_year_column(table: Table) -> int | None:
    keys = [name_key(labels[-1]) if labels else "" for labels in table.headings]
    dated = [
        column
        for name in (*_YEAR_NAMES, "", "section")
        for column, key in enumerate(keys)
        if key == name and _mostly([parse_period(x) for x in table.labels(column) if x])
    ]
    spans = (column for column in dated[1:] if _spans_years(table, column, dated[0]))
    return next(spans, dated[0] if dated else None)


def _spans_years(table: Table, periods: int, years: int) -> bool:
    """Whether each year only stands for a period beside it, as 1952 does for "1950-1955"."""
    pairs = set(zip(*(table.parsed(c, parse_period) for c in (periods, years)), strict=True))
    return len(pairs) == len({period for period, _ in pairs}) and all(
        period and year and period.first <= year.first == year.last < period.last
        for period, year in pairs
    )


def _mostly(labels: Sequence[object]) -> bool:
    return 2 * sum(label is not None for label in labels) > len(labels)


def with_widths(table: Table, ages: list[Age | None]) -> list[Age | None]:
    """Gives bare ages their ends, where a column of widths agrees with them."""
    starts = {age.start for age in ages if age}
    for column in (column for name in _WIDTH_NAMES for column in table.find_all(name)):
        widths = [number.value if number else 0 for number in table.parsed(column, parse_number)]
        pairs = list(zip(ages, widths, strict=True))
        if _mostly([(w >= 1 and age.start + w in starts) or None for age, w in pairs if age]):
            return [
                Age(age.start, age.start + width - 1)
                if age and age.last is None and 1 <= width < 50
                else age
                for age, width in pairs
            ]
    return ages
