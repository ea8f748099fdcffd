"""The TFR that a file states: beside its rates by age, or in a table by year of its own."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from genealogy_sim.errors import InputError, located
from genealogy_sim.readers.rates.layout import axes, matrix
from genealogy_sim.readers.rates.layout.by_age import ByAge, Series
from genealogy_sim.readers.rates.layout.measures import measure_named
from genealogy_sim.readers.rates.layout.series import VALUE_NAMES
from genealogy_sim.readers.rates.pages import PageCache, Paths, as_list
from genealogy_sim.readers.tables.cells import fold, is_missing, is_word, listing, name_key
from genealogy_sim.readers.tables.choices import ChoiceError, Fix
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
    """The TFR that a table states, in a column or in a row among the ages. It may be per 1,000."""
    table = data.table
    of_rates = rates.among(np.ones(len(table), dtype=bool))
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

    `inherited` is the `where` of the rates by age. It applies as far as it fits each file.
    """
    pages = PageCache()

    def read(fix: Fix) -> Reading:
        asked = replace(selection, **fix)
        levels: dict[int, float] = {}
        last_years: dict[int, float] = {}
        chosen: list[str] = []
        listed: set[int] = set()  # with or without a value
        notes: list[str] = []
        for path in as_list(paths):
            with located(path):
                page = pages.table(path, asked.sheet, asked.where or {})
                table, years, column = _by_year(page, asked, inherited, chosen)
                listed |= {year for x in table.labels(years) for year in split_period(x)[0] or ()}
                notes += table.notes
                for period, level in _levels(table, years, column, asked.where or inherited):
                    for year in range(period.first, max(period.last, period.first + 1)):
                        levels.setdefault(year, level)
                    last_years.setdefault(period.last, level)  # unless a period starts there
        levels = last_years | levels
        if not years_asked(asked):
            notes += _on_blank_ends(listed, min(levels), max(levels))
        return _reading(levels, asked, list(dict.fromkeys(chosen)), notes)

    def outcome(reading: Reading) -> str:
        year, table = list(reading.tables.items())[-1]
        check_usual(table["tfr"])
        return f"TFR {table['tfr']:.3f}" + (f" in {year}" if year else "")

    return Trials(read, outcome, "tfr.").reading()


def _by_year(
    table: Table, selection: Selection, inherited: Where, chosen: list[str]
) -> tuple[Table, int, int]:
    """The population's rows as a long table, with its columns of years and of the TFR."""
    where = selection.where or _applicable(inherited, table)
    chosen += [f"{name} = {value}" for name, value in where.items()]
    for name in (name for name in where if name != "heading"):
        table = rows_where(table, name, where)
    if across := matrix.years_across(table):
        table = matrix.melt(table, across, "year")
    if "heading" in where:
        table = rows_where(table, "heading", where)
    years = axes.find_year_column(table)
    if years is None:
        raise InputError(
            f"there is no column of years. The columns are: {listing(table.names, 30)}."
        )
    dated = np.array(table.parsed(years, lambda label: bool(split_period(label)[0])))
    table = table.with_left_out(~dated).take(dated)
    return table, years, len(table.names) - 1 if across else _column(table, years, selection)


def _applicable(inherited: Where, table: Table) -> Where:
    """A label such as "Kenya" also applies under another heading, if one column alone has it."""
    where = {}
    for name, value in inherited.items():
        if table.find_all(name):
            where[name] = value
        elif is_word(str(value)):
            holding = [
                other
                for column, other in enumerate(table.names)
                if other and fold(str(value)) in map(fold, table.labels(column))
            ]
            where |= dict.fromkeys(holding * (len(holding) == 1), value)
    return where


def _levels(table: Table, years: int, column: int, where: Where) -> list[tuple[Period, float]]:
    """The shortest periods first."""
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
        applied = {name: value for name, value in where.items() if table.find_all(name)}
        raise several_tables(keys, applied) or InputError(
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
    if (own := table.find("tfr")) is not None and table.missing(own).all():
        return own  # to be refused as empty, so that no other column is taken in its place
    numeric = [
        column
        for column in range(len(table.names))
        if column != years
        and not all(is_missing(label) or is_word(label) for label in table.labels(column))
    ]
    named = [column for column in numeric if measure_named(table.names[column]) == "tfr"]
    exact = [column for column in named if name_key(table.names[column]) == "tfr"]
    plain = [column for column in numeric if name_key(table.names[column]) in VALUE_NAMES]
    if len(found := exact or named or plain or numeric) == 1:
        return found[0]
    raise ChoiceError(
        f"no single column is named for the TFR. The columns are: {listing(table.names, 30)}.",
        [{"column": table.names[column]} for column in found],
    )


def _on_blank_ends(listed: set[int], first: int, last: int) -> list[str]:
    """Notes on the years that the files list with no value, before or after all the others."""
    ends = (
        (sorted(year for year in listed if year < first), f"start at {first}"),
        (sorted(year for year in listed if year > last), f"end at {last}"),
    )
    return [
        f"There is no TFR for {listing(blank, 4)}, so its years {end}."
        for blank, end in ends
        if blank
    ]


def _reading(
    levels: dict[int, float], selection: Selection, chosen: list[str], notes: list[str]
) -> Reading:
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
    return Reading(tables, "; ".join([*chosen, span]), (*notes, *[note] * bool(gaps)))
