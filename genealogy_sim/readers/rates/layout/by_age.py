"""Any table by age, long or matrix, narrowed to the years and the population asked for.

    data = read_by_age(path, selection)
    first_births = Series(data.table.require("b1"))
    schedule = data.schedules({"b1": first_births})[None]   # .ages, .widths, .values["b1"]

The keys of `schedules` are None, or the calendar years if the selection has `years`.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.errors import InputError, located
from genealogy_sim.readers.rates.layout import axes, lexis, matrix, sheets
from genealogy_sim.readers.rates.layout.age_groups import Group, finest_groups
from genealogy_sim.readers.rates.layout.measures import measure_named
from genealogy_sim.readers.tables.cells import fold, listing, name_key, parse_number
from genealogy_sim.readers.tables.choices import SeveralSheetsError
from genealogy_sim.readers.tables.files import read_table
from genealogy_sim.readers.tables.labels import (
    OLDEST_AGE,
    Age,
    is_total_or_unknown,
    parse_age,
    split_period,
)
from genealogy_sim.readers.tables.selection import EVERYTHING, Selection, labels_of_years
from genealogy_sim.readers.tables.sources import Source, rows_where, table_from
from genealogy_sim.readers.tables.table import Table
from genealogy_sim.readers.tables.where import Where, several_tables, too_many_rows

MOST_CELLS = 10_000_000


@dataclass(frozen=True, eq=False)
class Series:
    """Where one measure is: a column, or the rows of a column that an indicator marks."""

    column: int
    rows: NDArray[np.bool_] | None = None
    label: str = ""
    counts: bool = False  # numbers of people; see `Table.numbers`

    def among(self, rows: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return rows if self.rows is None else rows & self.rows


@dataclass(frozen=True)
class Schedule:
    """One year's values by age group, youngest first. A missing value is NaN."""

    groups: tuple[Group, ...]
    values: dict[str, list[float]]

    @property
    def ages(self) -> list[float]:
        return [group.start for group in self.groups]

    @property
    def widths(self) -> list[float]:
        """An open or unlabelled last group is as wide as the one before it."""
        widths: list[float] = []
        for _, start, end in self.groups:
            known = end is not None and end < math.inf
            widths.append((end or 0) - start if known else (widths or [1.0])[-1])
        return widths


@dataclass(eq=False)
class ByAge:
    table: Table  # long, with the chosen years only
    age_column: int
    ages: list[Age | None]  # of each row
    rows_of_year: dict[int | None, NDArray[np.bool_]]
    selection: Selection
    chosen: list[str] = field(default_factory=list)  # for the line that says what was understood
    notes: list[str] = field(default_factory=list)
    year_is_idle: bool = False
    _parsed: dict[Series, list[float]] = field(default_factory=dict)

    def schedules(
        self, series: Mapping[str, Series], *, any_spacing: bool = False, fertile: bool = False
    ) -> dict[int | None, Schedule]:
        """The ages are those at which the first series has a value.

        With `fertile`, ages far from any birth are left out, so that 0, 15, 20 has no gap.
        """
        values = {name: self._numbers(one) for name, one in series.items()}
        schedules = {}
        for year, rows in self.rows_of_year.items():
            by_age = {name: self._by_age(one, rows, values[name]) for name, one in series.items()}
            first = next(iter(by_age.values()))
            given = [age for age, value in first.items() if not math.isnan(value)]
            if fertile:
                youngest = min((age.start for age in given if first[age]), default=0)
                oldest = max((age.start for age in given if first[age]), default=OLDEST_AGE)
                given = _within(given, youngest, oldest)
            with located(self.place(year)):
                if not given:
                    raise InputError(
                        "the chosen rows have no values. Choose another year or population."
                    )
                groups = finest_groups(tuple(given), any_spacing=any_spacing)
            columns = {n: [v.get(g.age, math.nan) for g in groups] for n, v in by_age.items()}
            schedules[year] = Schedule(groups, columns)
            self._count_unused(next(iter(series.values())), rows, groups)
        return schedules

    def _count_unused(
        self, series: Series, of_year: NDArray[np.bool_], groups: tuple[Group, ...]
    ) -> None:
        """Counts the rows of totals, of subtotals and of notes. A row of the TFR is a check."""
        numbers, kept = self._numbers(series), {group.age for group in groups}
        unused = np.zeros(len(self.table), bool)
        for row in np.flatnonzero(series.among(of_year)).tolist():
            if (age := self.ages[row]) is None:
                unused[row] = measure_named(self.table.cells[row, self.age_column]) != "tfr"
            else:  # where the ages ran across the page, a subtotal was a column
                unused[row] = age not in kept and numbers[row] > 0 and not self._ages_ran_across
        if unused.any():
            self.table = self.table.with_left_out(unused)

    @property
    def _ages_ran_across(self) -> bool:
        return self.table.names[-3:] == matrix.melted_names("age")

    def values(self, series: Series) -> dict[int | None, dict[Age, float]]:
        """For each year, every age that has a row, with its value or NaN."""
        numbers = self._numbers(series)
        return {y: self._by_age(series, rows, numbers) for y, rows in self.rows_of_year.items()}

    def is_key(self, column: int) -> bool:
        """Whether a column says which row this is, and so holds no measure."""
        names = self.table.names
        if self._ages_ran_across:  # the columns beside them do not change with age
            return column != len(names) - 1
        # R calls a lone column of values "x"
        return column == self.age_column or (len(names) > 2 and axes.is_axis_name(names[column]))

    @property
    def sheet(self) -> str:
        return sheets.file_and_sheet(self.table.source)[1]

    @property
    def file_name(self) -> str:
        return sheets.file_and_sheet(self.table.source)[0]

    def place(self, year: int | None) -> str:
        return self.table.source + ("" if year is None else f", year {year}")

    def _numbers(self, series: Series) -> list[float]:
        """Rows with no age are totals and notes; one that holds a number is a mistyped age."""
        if series in self._parsed:
            return self._parsed[series]
        wanted = series.among(np.ones(len(self.table), bool))
        aged = np.array([age is not None for age in self.ages])
        for row in np.flatnonzero(wanted & ~aged).tolist():
            label = self.table.cells[row, self.age_column]
            value = parse_number(self.table.cells[row, series.column])
            if series.counts and label == "999":
                self.notes.append("Age 999 was left out, as a code for all ages or an unknown age.")
            elif value and not is_total_or_unknown(label) and measure_named(label) != "tfr":
                fault = f"'{label[:60]}' is not an age from 0 to {OLDEST_AGE}"
                raise InputError(
                    f"{self.table.place(row, self.age_column)}: "
                    f"{fault if label else 'the row has a value and no age'}. Write the age like "
                    "0, 1-4 or 85+, or remove the row."
                )
            if value and value.value and fold(label).lstrip("[").startswith(("unk", "not", "unb")):
                self.notes.append(f"The row of unknown age ('{label}') was left out.")
        numbers = np.full(len(self.table), np.nan)
        rows = wanted & aged
        numbers[rows] = self.table.take(rows).numbers(series.column, counts=series.counts)
        return self._parsed.setdefault(series, numbers.tolist())

    def _by_age(
        self, series: Series, of_year: NDArray[np.bool_], numbers: list[float]
    ) -> dict[Age, float]:
        wanted = series.among(of_year)
        rows = [(age, row) for row in np.flatnonzero(wanted).tolist() if (age := self.ages[row])]
        by_age = {age: numbers[row] for age, row in rows}
        return by_age if len(by_age) == len(rows) else self._of_triangles(series, rows, numbers)

    def _of_triangles(
        self, series: Series, rows: lexis.AgedRows, numbers: list[float]
    ) -> dict[Age, float]:
        """An age may have two rows only as Lexis triangles."""
        halves = []
        for half in lexis.triangles(self.table, rows):
            halves.append({age: numbers[row] for age, row in half})
            if len(halves[-1]) < len(half):
                raise self._ambiguous(half)
        if not series.counts:
            if not re.search(r"asfr|mx|^n?m$|rate", name_key(self.table.names[series.column])):
                raise InputError(
                    f"'{self.table.names[series.column]}' is by Lexis triangle. Only counts and "
                    "rates ('asfr', 'mx') can be joined, so give a table by age alone."
                )
            note = "Each age's rate is the mean of its two Lexis triangles, as if equally exposed."
            self.notes += [note] * (note not in self.notes)
        return lexis.joined(halves, counts=series.counts)

    def _ambiguous(self, rows: list[tuple[Age, int]]) -> InputError:
        """Finds the columns that tell apart the rows of one age."""
        by_age: dict[Age, list[int]] = {}
        for age, row in rows:
            by_age.setdefault(age, []).append(row)
        repeats = max(by_age.values(), key=len)
        everything, same_age = self.table.take([row for _, row in rows]), self.table.take(repeats)
        keys = [
            (name, same_age.text(column).tolist())
            for column, name in enumerate(self.table.names)
            if name and name != "value" and len(everything.labels(column)) <= len(repeats)
        ]
        age = self.table.cells[repeats[0], self.age_column]
        if choice := several_tables(keys, self.selection.where or {}):
            with located(self.table.source):
                raise choice
        return InputError(
            f"{self.table.source}: age {age} is given more than once, on lines "
            f"{listing(same_age.lines)}. Keep one row for each age, or add a column that tells "
            "the tables apart and choose with `where`."
        )


def _within(ages: list[Age], youngest: float, oldest: float) -> list[Age]:
    """The ages with births, and one on either side to show whether a row is lost there."""
    start = max((age.start for age in ages if 5 <= age.start < youngest), default=youngest)
    end = min((age.start for age in ages if age.start > oldest), default=oldest)
    return [age for age in ages if start <= age.start <= end]


def read_page(path: str | Path, sheet: str | None, where: Where) -> Table:
    of_rows = {name: value for name, value in where.items() if name != "heading"}
    return read_table(path, sheet=sheet, where=of_rows, most_cells=MOST_CELLS)


def read_by_age(path: str | Path, selection: Selection = EVERYTHING) -> ByAge:
    with located(path):
        try:
            table = read_page(path, sheets.sheet_asked(selection), selection.where or {})
        except SeveralSheetsError as error:
            names = sheets.sheets_of_sex(error.sheets, selection)
            if dated := sheets.dated_sheets(names, selection):
                taken = sheets.periods_taken(dated, selection).values()
                names = [name for name in dated if str(sheets.period_of(name)) in taken]
            if len(names) > 1:
                raise
            table = read_page(path, names[0], selection.where or {})
        return by_age_of(table, selection)


def by_age_of(table: Table, selection: Selection) -> ByAge:
    """Finds the ages and years in a table whose rows `where` has already chosen."""
    lexis.refuse_one_half(sheets.file_and_sheet(table.source)[1])
    chosen = [f"{name} = {value}" for name, value in (selection.where or {}).items()]
    table = _long(table, selection)
    if axes.find_age_column(table) is None:
        table = axes.with_ages_split_off(table)
    table = under_heading(table, selection)
    axes.require_age_column(table)  # first, so that a list of contents is not asked for its year
    notes: list[str] = []
    table, rows_of_year = _of_years(table, selection, chosen, notes)
    age_column = axes.require_age_column(table)
    ages = axes.with_widths(table, table.parsed(age_column, parse_age))
    return ByAge(table, age_column, ages, rows_of_year, selection, chosen, notes, bool(notes))


def years_in(table: Table) -> list[str]:
    """The labels of the years that a table has values for."""
    if across := matrix.years_across(table):
        return [year for column, (year, _) in across.items() if not table.missing(column).all()]
    column = axes.find_year_column(table)
    return [] if column is None else [x for x in table.labels(column) if split_period(x)[0]]


def _long(table: Table, selection: Selection) -> Table:
    if across := matrix.years_across(table):
        labels = list(dict.fromkeys(year for year, _ in across.values()))
        wanted = set(labels_of_years(labels, selection, "year").values())
        kept, name = {c: heading for c, heading in across.items() if heading[0] in wanted}, "year"
    elif axes.find_age_column(table) is None and (across := matrix.ages_across(table)):
        table = _of_years(table, selection, [], [])[0]
        kept, name = dict(across), "age"
    else:
        return table
    if len(table) * len(kept) * (len(table.names) - len(across) + 3) > MOST_CELLS:
        raise too_many_rows(table, selection.where or {})
    return matrix.melt(table, kept, name, dropped=across)


def under_heading(table: Table, selection: Selection) -> Table:
    """`where` on the rest of a matrix's headings, which are no column until it is made long."""
    if (asked := (selection.where or {}).get("heading")) is None:
        return table
    column, heading = table.require("heading"), str(asked)
    rows = np.array(table.parsed(column, lambda label: fold(label) == fold(heading)))
    if not rows.any():
        raise InputError(f"no column has '{heading}'. Found: {listing(table.labels(column))}.")
    return table.take(rows)


def _of_years(
    table: Table, selection: Selection, chosen: list[str], notes: list[str]
) -> tuple[Table, dict[int | None, NDArray[np.bool_]]]:
    column = axes.find_year_column(table)
    if column is None:
        stated = sheets.years_of_page(table.source, table.titles, selection)
        chosen += [f"year {label}" for label in set(stated.values())]
        if selection.year is not None and not stated:
            notes.append(sheets.idle_year_note(table.source, table.titles, selection.year))
        return table, dict.fromkeys(stated or [None], np.ones(len(table), dtype=bool))
    labels = labels_of_years(table.labels(column), selection, table.names[column])
    number = {split_period(label)[0]: index for index, label in enumerate(labels.values())}
    codes = np.array(table.parsed(column, lambda label: number.get(split_period(label)[0], -1)))
    first, *_, last = [*labels.values()] * 2
    chosen.append(f"year {first}" if first == last else f"years {first} to {last}")
    undated = np.array(table.parsed(column, lambda label: split_period(label)[0] is None))
    table, codes = table.with_left_out(undated).take(codes >= 0), codes[codes >= 0]
    return table, {year: codes == number[split_period(x)[0]] for year, x in labels.items()}


def by_age_from(source: Source, selection: Selection = EVERYTHING) -> ByAge:
    """A DataFrame has a column `age`, and may have one called `year`."""
    if isinstance(source, str | Path):
        return read_by_age(source, selection)
    table = table_from(source, selection)
    if selection.year is not None and table.find("year") is not None:
        table = rows_where(table, "year", {"year": selection.year})
    age = table.require("age", "age_group")
    return ByAge(
        table, age, table.parsed(age, parse_age), {None: np.ones(len(table), bool)}, selection
    )
