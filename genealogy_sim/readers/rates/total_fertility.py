"""The TFR that a file states: beside its rates by age, or in a table by year of its own."""

import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from genealogy_sim.errors import InputError, located
from genealogy_sim.readers.rates.layout import axes, matrix
from genealogy_sim.readers.rates.layout.by_age import ByAge, Series, read_page
from genealogy_sim.readers.rates.layout.measures import measure_named
from genealogy_sim.readers.rates.layout.series import VALUE_NAMES
from genealogy_sim.readers.rates.pages import Paths, as_list
from genealogy_sim.readers.tables.cells import is_missing, is_word, listing, name_key
from genealogy_sim.readers.tables.choices import ChoiceError, Fix, SeveralSheetsError
from genealogy_sim.readers.tables.labels import Period, split_period
from genealogy_sim.readers.tables.selection import EVERYTHING, Reading, Selection, years_asked
from genealogy_sim.readers.tables.sources import rows_where
from genealogy_sim.readers.tables.table import Table
from genealogy_sim.readers.tables.trials import Trials
from genealogy_sim.readers.tables.where import Where, several_tables

HIGHEST_TFR = 25  # twice any on record, to leave room for thought experiments
USUAL_TFR = (0.6, 12)  # a unit is inferred, or a fix offered, only if it puts the TFR here


def check_usual(tfr: float) -> None:
    if not USUAL_TFR[0] <= tfr <= USUAL_TFR[1]:
        raise InputError(f"the TFR would be {tfr:.3g}. Is this the right file?")


def own_tfr(data: ByAge, rates: Series) -> dict[int | None, float]:
    """From a column named for the TFR, or a row so named among the ages. It may be per 1,000."""
    table = data.table
    of_rates = np.ones(len(table), dtype=bool) if rates.rows is None else rates.rows
    places = [
        (column, of_rates)
        for column, labels in enumerate(table.headings)
        if labels and measure_named(labels[-1]) == "tfr"
    ]
    named = table.parsed(data.age_column, lambda label: measure_named(label) == "tfr")
    places.append((rates.column, of_rates & np.array(named)))
    found = {}
    for year, of_year in data.rows_of_year.items():
        values: set[float] = set()
        for column, rows in places:
            with suppress(InputError):  # it serves as a check, so a fault in it stops nothing
                values |= {x for x in table.take(rows & of_year).numbers(column).tolist() if x > 0}
        if len(values) == 1:
            found[year] = values.pop()
    return found


def read_tfr(paths: Paths, selection: Selection = EVERYTHING, *, inherited: Where) -> Reading:
    """A table {"tfr": level} for each year asked for, or else for each year that the files span.

    `inherited` is the `where` of the rates by age. It applies to the columns that a file has.
    """
    pages: dict[tuple[str, str | None], Table] = {}

    def read(fix: Fix) -> Reading:
        asked = replace(selection, **fix)
        levels: dict[int, float] = {}
        last_years: dict[int, float] = {}
        chosen: list[str] = []
        for path in as_list(paths):
            with located(path):
                if (key := (str(path), asked.sheet)) not in pages:
                    pages[key] = _page(path, asked)
                for period, level in _levels(pages[key], asked, inherited, chosen):
                    for year in range(period.first, max(period.last, period.first + 1)):
                        levels.setdefault(year, level)
                    last_years.setdefault(period.last, level)  # unless a period starts there
        return _reading(last_years | levels, asked, list(dict.fromkeys(chosen)))

    def outcome(reading: Reading) -> str:
        year, table = list(reading.tables.items())[-1]
        check_usual(table["tfr"])
        return f"TFR {table['tfr']:.3f}" + (f" in {year}" if year else "")

    return Trials(read, outcome, "tfr.").reading()


def _page(path: str | Path, selection: Selection) -> Table:
    try:
        return read_page(path, selection.sheet, selection.where or {})
    except SeveralSheetsError as error:
        cause = f"several sheets hold tables: {listing(error.sheets, 60)}."
        raise ChoiceError(cause, [{"sheet": sheet} for sheet in error.sheets]) from None


def _levels(
    table: Table, selection: Selection, inherited: Where, chosen: list[str]
) -> list[tuple[Period, float]]:
    """The shortest periods first."""
    where = selection.where or {name: x for name, x in inherited.items() if table.find_all(name)}
    chosen += [f"{name} = {value}" for name, value in where.items()]
    for name in (name for name in where if name != "heading"):
        table = rows_where(table, name, where[name])
    if across := matrix.years_across(table):
        table = matrix.melt(table, across, "year")
    if "heading" in where:
        table = rows_where(table, "heading", where["heading"])
    years = axes.find_year_column(table)
    if years is None:
        raise InputError(
            f"there is no column of years. The columns are: {listing(table.names, 30)}."
        )
    table = table.take(np.array(table.parsed(years, lambda label: bool(split_period(label)[0]))))
    column = len(table.names) - 1 if across else _column(table, years, selection)
    given = zip(table.parsed(years, split_period), table.numbers(column).tolist(), strict=True)
    rows: dict[Period, list[int]] = {}
    levels = {}
    for row, ((period, _), level) in enumerate(given):
        if period and not math.isnan(level):
            rows.setdefault(period, []).append(row)
            levels[period] = level
    if not rows:
        raise InputError("the chosen rows have no values. Choose another population.")
    if len(repeats := max(rows.values(), key=len)) > 1:
        keys = [
            (name, table.take(repeats).text(key).tolist())
            for key, name in enumerate(table.names)
            if name and key != column and len(table.labels(key)) <= 2 * len(repeats)
        ]
        raise several_tables(keys, where) or InputError(
            f"a year is given more than once, on lines {listing(table.lines[repeats])}. Keep one."
        )
    for period, level in levels.items():
        if not 0 <= level <= HIGHEST_TFR:
            raise InputError(
                f"{table.place(rows[period][0])}: {level:g} in {period} is not a plausible TFR. "
                "Give births per woman."
            )
    return sorted(levels.items(), key=lambda each: each[0].last - each[0].first)


def _column(table: Table, years: int, selection: Selection) -> int:
    if selection.column:
        return table.require(selection.column)
    numeric = [
        column
        for column in range(len(table.names))
        if column != years
        and not all(is_missing(label) or is_word(label) for label in table.labels(column))
    ]
    named = [column for column in numeric if measure_named(table.names[column]) == "tfr"]
    plain = [column for column in numeric if name_key(table.names[column]) in VALUE_NAMES]
    if len(found := named or plain or numeric) == 1:
        return found[0]
    raise ChoiceError(
        f"no single column is named for the TFR. The columns are: {listing(table.names, 30)}.",
        [{"column": table.names[column]} for column in found],
    )


def _reading(levels: dict[int, float], selection: Selection, chosen: list[str]) -> Reading:
    known = sorted(levels)
    years = years_asked(selection) or range(known[0], known[-1] + 1)
    if outside := [year for year in (years[0], years[-1]) if not known[0] <= year <= known[-1]]:
        key = "years" if selection.years else "year"
        raise InputError(
            f"there is no TFR for {outside[0]}. The years are {known[0]} to {known[-1]}. Change "
            f"`{key}`, or list another file."
        )
    values = np.interp(years, known, [levels[year] for year in known]).tolist()
    is_one = selection.years is None and len(years) == 1
    tables = {None if is_one else year: {"tfr": x} for year, x in zip(years, values, strict=True)}
    span = f"year {years[0]}" if is_one else f"years {years[0]} to {years[-1]}"
    gaps = [year for year in years if year not in levels]
    note = f"There is no TFR for {listing(gaps, 4)}, so it is interpolated linearly there."
    return Reading(tables, "; ".join([*chosen, span]), (note,) * bool(gaps))
