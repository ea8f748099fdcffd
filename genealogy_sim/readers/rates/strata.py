"""Figures by age that may also be by sex, year and a label: deaths by cause, and censuses.

Unlike a life table, such a file is wanted whole, so nothing is narrowed to one sex.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.readers.rates.layout import axes, matrix
from genealogy_sim.readers.rates.layout.age_groups import Group, finest_groups
from genealogy_sim.readers.rates.layout.by_age import ByAge, Series, read_page, under_heading
from genealogy_sim.readers.rates.who_database import is_who_database, who_by_age
from genealogy_sim.readers.rates.who_estimates import estimates_by_age, is_who_estimates
from genealogy_sim.readers.tables.cells import fold, is_missing, is_word, listing, name_key
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.labels import (
    Age,
    is_sex_name,
    is_total_or_unknown,
    letters_mislead,
    parse_age,
    parse_sex,
    sex_within,
    split_period,
)
from genealogy_sim.readers.tables.selection import Selection, labels_of_years
from genealogy_sim.readers.tables.table import Table

SEXES = ("female", "male")
_CODES = {"1": "male", "2": "female"}  # of ISO 5218
_OLD = 60
_NO_SEX = ("unk", "not", "unspec", "unb", "9")
_NOT_FIGURES = ("id", "code", "order", "start", "span")  # how the names of such columns end


class Stratum(NamedTuple):
    sex: str | None  # None for both together
    year: int | None

    def __str__(self) -> str:
        return ", ".join(str(each) for each in self if each)


class Figures(NamedTuple):
    """By age group, youngest first. A cell that is empty is NaN, and a row that is absent is 0."""

    groups: tuple[Group, ...]
    values: dict[str, np.ndarray]

    @property
    def ages(self) -> list[float]:
        return [group.start for group in self.groups]

    @property
    def end(self) -> float:
        """Where the last group ends. A bare age is open if old, or else as wide as the last."""
        *earlier, (_, start, end) = self.groups
        if end is None and earlier and start < _OLD:
            return 2 * start - earlier[-1].start
        return end or math.inf


@dataclass
class Strata:
    """One file. With `every_year`, all its years are read unless the selection names some."""

    table: Table
    selection: Selection
    every_year: bool = False
    notes: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, path: Path, selection: Selection, *, every_year: bool = False) -> "Strata":
        table = read_page(path, selection.sheet, selection.where or {})
        if is_who_database(table):
            table = who_by_age(table)
        elif is_who_estimates(table):
            table = estimates_by_age(table)
        elif across := matrix.years_across(table):
            table = matrix.melt(table, across, "year")
        elif (across := _ages_across(table)) and axes.find_age_column(table) in (None, *across):
            captions = (table.cells[:, list(across)] == "").all(axis=1)
            table = matrix.melt(table.with_left_out(captions).take(~captions), across, "age")
        return cls(under_heading(table, selection), selection, every_year)

    def __post_init__(self) -> None:
        table = self.table
        self._age, self._year = axes.require_age_column(table), axes.find_year_column(table)
        ages = axes.with_widths(table, table.parsed(self._age, parse_age))
        if not any(ages):
            raise InputError(
                f"'{table.names[self._age]}' holds no ages, only "
                f"{listing(table.labels(self._age), 3)}. Give a row for each age or age group."
            )
        self._ages, self._sex = ages, self._sex_column()

    def _sex_column(self) -> int | None:
        table = self.table
        holding = [
            column
            for column, name in enumerate(table.names)
            if {*map(_sex_named, table.labels(column))} & {*SEXES}
            and (is_sex_name(name) or {*map(_sex_named, table.labels(column))} >= {*SEXES})
            and len(table.labels(column)) <= 5
        ]
        named = [column for column, name in enumerate(table.names) if is_sex_name(name)]
        return next(iter(holding + named), None)

    @property
    def stated_years(self) -> list[str]:
        return [] if self._year is None else self.table.labels(self._year)

    def figure_columns(self) -> list[int]:
        """The columns of numbers, other than keys and codes."""
        aged = self.table.take(np.array([age is not None for age in self._ages]))
        return [
            column
            for column, name in enumerate(aged.names)
            if column not in (self._age, self._year, self._sex)
            and name
            and not axes.is_axis_name(name)
            and fold(name).replace("_", " ").split()[-1] not in _NOT_FIGURES
            and (cells := [cell for cell in aged.labels(column) if not is_missing(cell)])
            and 2 * sum(map(is_word, cells)) < len(cells)
        ]

    def figures(self, series: Mapping[str, Sequence[Series]]) -> dict[Stratum, Figures]:
        """A name may have several series, which are then the columns of the sexes."""
        found: dict[Stratum, dict[str, dict[Age, float]]] = {}
        years = self._rows_of_years()
        wanted = np.any(list(years.values()), axis=0)
        data = ByAge(self.table, self._age, self._ages, years, self.selection, notes=self.notes)
        by_sex = self._rows_of_sexes()
        for name, columns in series.items():
            for one, sex, rows in self._by_sex(columns, by_sex):
                own = Series(one.column, rows & wanted, counts=one.counts)
                for year, by_age in data.values(own).items():
                    if by_age and name in found.setdefault(Stratum(sex, year), {}):
                        names = [self.table.names[each.column] for each in columns]
                        raise ChoiceError(
                            f"several columns may hold the figures: {listing(names)}.",
                            [{"column": each} for each in names],
                            "Choose one with `column`.",
                        )
                    if by_age:
                        found[Stratum(sex, year)][name] = by_age
        if {*SEXES} <= {stratum.sex for stratum in found}:
            found = {stratum: each for stratum, each in found.items() if stratum.sex}
        unused = wanted & np.array([age is None for age in self._ages])
        if unused.any() and self.table.names[-3:-1] == matrix.melted_names("age")[:2]:
            headings = listing(self.table.take(unused).labels(self._age))
            self.notes.append(f"The columns that are of no age group were left out: {headings}.")
            unused[:] = False
        if self._year is not None:
            unused |= np.array(self.table.parsed(self._year, lambda x: not split_period(x)[0]))
        self.notes[:] = dict.fromkeys([*self.notes, *self.table.with_left_out(unused).notes])
        if not found:
            raise InputError("the chosen rows have no figures. Choose other rows, or another file.")
        return {stratum: _in_groups(each) for stratum, each in found.items()}

    def _by_sex(
        self, columns: Sequence[Series], by_sex: Mapping[str | None, np.ndarray]
    ) -> Iterator[tuple[Series, str | None, np.ndarray]]:
        for one in columns:
            heading = self.table.names[one.column]
            own = _sex_named(heading) if self._sex is None else None
            for sex, rows in by_sex.items():
                sex = own if own in SEXES else sex
                yield one, sex, one.among(rows)

    def _rows_of_sexes(self) -> dict[str | None, np.ndarray]:
        table, column = self.table, self._sex
        if column is None:
            return {None: np.ones(len(table), bool)}
        labels, sexes = table.labels(column), {}
        codes = _CODES | ({"0": "total"} if _CODES.keys() <= {*labels} else {})
        for label in labels:
            sexes[label] = _sex_named(label) or codes.get(label)
            if not sexes[label] and fold(label).startswith(_NO_SEX):
                self.notes.append(f"The rows of unknown sex ('{label}') were left out.")
            elif (label and not sexes[label]) or letters_mislead(labels):
                raise InputError(
                    f"{table.place_of(label, column)}: '{label[:60]}' is not a clear label of "
                    "sex. Write female, male or total."
                )
        if _CODES.keys() & sexes.keys():
            self.notes.append("The sexes are coded, and 1 was taken as male and 2 as female.")
        if "0" in sexes:  # both sexes for the US Census Bureau, and unknown in ISO 5218
            self.notes.append("The rows of sex 0 were left out.")
        sexes |= {"": "total"}
        of_rows = np.array(table.parsed(column, sexes.__getitem__), dtype=object)
        return {sex if sex in SEXES else None: of_rows == sex for sex in (*SEXES, "total")}

    def _rows_of_years(self) -> dict[int | None, np.ndarray]:
        table, column, selection = self.table, self._year, self.selection
        if column is None:
            return {None: np.ones(len(table), bool)}
        labels = [label for label in table.labels(column) if split_period(label)[0]]
        if self.every_year and len(labels) > 1 and not (selection.year or selection.years):
            periods = [period for label in labels if (period := split_period(label)[0])]
            chosen = {
                year: labels_of_years(labels, Selection(year), table.names[column])[None]
                for year in sorted({y for each in periods for y in range(each[0], each[1] + 1)})
            }
            return {year: table.text(column) == label for year, label in chosen.items()}
        asked = labels_of_years(labels, selection, table.names[column])
        return {year: table.text(column) == label for year, label in asked.items()}


def _ages_across(table: Table) -> matrix.Across:
    """With the columns of all ages and of unknown age, which would be taken for other figures."""
    across = matrix.ages_across(table)
    ageless = {
        column: (labels[-1], " ".join(labels[:-1]))
        for column, labels in enumerate(table.headings)
        if labels and is_total_or_unknown(labels[-1])
    }
    return {**across, **ageless} if across else {}


def _sex_named(label: str) -> str | None:
    return "total" if name_key(label) == "all" else parse_sex(label) or sex_within(label)


def _in_groups(by_name: Mapping[str, Mapping[Age, float]]) -> Figures:
    groups = finest_groups(tuple(dict.fromkeys(age for each in by_name.values() for age in each)))
    kept = {group.age for group in groups}
    for name, by_age in by_name.items():
        # A subtotal may be dropped, but only where the finer rows of the same name stand for it.
        for age in (age for age in by_age.keys() - kept if by_age[age] > 0):
            last = age.start if age.last is None else age.last
            overlapping = [g for g in groups if g.start <= last and age.start < (g.end or math.inf)]
            if not any(group.age in by_age for group in overlapping):
                raise InputError(
                    f"'{name}' has other age groups than the rest, from age {age.start:g}. Give "
                    "all the figures in the same groups."
                )
    values = {
        name: np.array([by_age.get(group.age, 0) for group in groups], dtype=float)
        for name, by_age in by_name.items()
    }
    for name, each in values.items():
        if (each < 0).any():
            raise InputError(
                f"'{name}' is negative at age {groups[(each < 0).argmax()].start:g}. Correct it."
            )
    return Figures(groups, values)
