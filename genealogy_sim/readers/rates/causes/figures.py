"""Where each cause's figures are, and how they become shares of all deaths, or rates."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from genealogy_sim.errors import InputError, located
from genealogy_sim.readers.rates.causes import exports
from genealogy_sim.readers.rates.causes.names import (
    TOTAL,
    Chooser,
    columns_of_causes,
    is_all,
    is_rest,
    words_in,
)
from genealogy_sim.readers.rates.layout.by_age import Series
from genealogy_sim.readers.rates.layout.series import VALUE_NAMES
from genealogy_sim.readers.rates.strata import Figures, Strata, Stratum
from genealogy_sim.readers.tables.cells import fold, listing, name_key
from genealogy_sim.readers.tables.labels import parse_sex, without_sex
from genealogy_sim.readers.tables.selection import Selection

MEASURES = ("deaths", "rates", "shares")
_NAMED = {
    "shares": r"^(?:shares?|proportions?|fractions?|percent(?:age)?|pct|csmf|%)$"
    r"|of (?:total|all) deaths",
    "rates": r"rate|^n?mx$|\bper \d|hazard",
    "deaths": r"deaths?|\bdths\b|^(?:number|count|dx)$|gestorbene|deces|defunciones",
    "population": r"population|exposure|person.years|^pop$",
}
_NOT_BY_AGE = re.compile(r"standardi[sz]ed|adjusted|\b(?:low|high|lower|upper|error)\b")
_PER = re.compile(r"(?:per|pour|je|por) ?(1[0 ,.]*0|100k)\b")
_PEOPLE = " population"  # ends the name of a cause's series of people


class CauseTable(NamedTuple):
    """For one sex and year. `rates` are deaths for each person-year; `shares` are of all deaths."""

    measure: str
    ages: list[float]
    values: dict[str, list[float]]


class CausesReading(NamedTuple):
    tables: dict[Stratum, CauseTable]
    understood: str
    notes: list[str]


class Options(NamedTuple):
    keep: Mapping[str, Sequence[str]] | None = None  # each cause's name, and the file's labels
    measure: str | None = None
    per: float | None = None
    complete: bool = False  # the file's causes are all the deaths
    one_cause: str | None = None  # the file has nothing but the rates of this one


def read_causes(
    path: Path, selection: Selection, options: Options, *, every_year: bool = False
) -> CausesReading:
    with located(path):
        strata = Strata.read(path, selection, every_year=every_year)
        layout = _Layout(strata, options, path.name.split(".")[0])
        tables = {}
        for stratum, figures in strata.figures(layout.series).items():
            with located(str(stratum)):
                tables[stratum] = layout.table_of(figures)
        notes = [*strata.notes, *layout.notes]
        return CausesReading(tables, layout.understood, list(dict.fromkeys(notes)))


def _measure_named(name: str) -> str | None:
    words = words_in(without_sex(name) if len(name) < 30 else name)
    return next((measure for measure, text in _NAMED.items() if re.search(text, words)), None)


class _Layout:
    """Where each cause's figures are, and what they are of."""

    def __init__(self, strata: Strata, options: Options, file_name: str) -> None:
        self._table, self._options = strata.table, options
        self._columns = [
            column
            for column in strata.figure_columns()
            if not _NOT_BY_AGE.search(words_in(strata.table.names[column]))
            and not exports.is_of_all_ages(strata.table, strata.table.names[column])
        ]
        if exports.is_of_all_ages(strata.table, strata.selection.column or ""):
            raise InputError(
                f"'{strata.selection.column}' is a share of the deaths at all ages together, and "
                "not of those at each age. Remove `column`."
            )
        self.notes: list[str] = []
        if (stated := exports.stated_metric(self._table)) and options.measure in (None, stated[0]):
            options = options._replace(measure=stated[0], per=options.per or stated[1])
            self._options = options
        self._cause_columns = (
            [] if options.one_cause else columns_of_causes(self._table, self._columns)
        )
        cause = next(iter(self._cause_columns), None)
        self._columns = [column for column in self._columns if column not in self._cause_columns]
        self._people = self._named("population")
        self._columns = [column for column in self._columns if column not in self._people]
        is_wide = not (cause is not None or options.one_cause or strata.selection.column) and (
            len(self._columns) > 1
            and any(is_all(self._table.names[c]) or not self._is_values(c) for c in self._columns)
        )
        if is_wide:
            self._measure, values = options.measure, self._columns
            places: dict[str, list[tuple[int, np.ndarray | None]]] = {}
            for column in values:
                label = self._table.names[column]
                places.setdefault(without_sex(label) or TOTAL, []).append((column, None))
        else:
            labels = [] if cause is None else [x for x in self._table.labels(cause) if x]
            values = self._values(strata.selection.column, any(map(is_all, labels)))
            if cause is None:
                own = options.one_cause or self._lone_name(values[0], file_name)
                places = {own: [(column, None) for column in values]}
            else:
                text = self._table.text(cause)
                places = {x: [(column, text == x) for column in values] for x in labels}
        self._heading = " ".join([self._table.names[values[0]], *self._table.titles])
        chooser = Chooser(self._table, self._cause_columns, self.notes)
        self._labels = chooser.chosen(list(places), options.keep)
        self._settle(list(places))
        counts = self._measure in ("deaths", None)
        wanted = {label for each in self._labels.values() for label in each}
        self.series = {
            label: [Series(column, rows, counts=counts) for column, rows in each]
            for label, each in places.items()
            if label in wanted or self._is_complete
        }
        if self._uses_people:
            exports.check_people(self._table, self._people)
            for label in list(self.series):
                rows = places[label][0][1]
                self.series[label + _PEOPLE] = [Series(c, rows, counts=True) for c in self._people]

    def _named(self, measure: str) -> list[int]:
        return [c for c in self._columns if _measure_named(self._table.names[c]) == measure]

    def _is_values(self, column: int) -> bool:
        """Whether its name says what is measured, or for whom, and so names no cause."""
        name = self._table.names[column]
        bare = name_key(without_sex(name))
        is_plain = bare in (*VALUE_NAMES, *MEASURES, "", "share", "number", "count", "mx")
        return is_plain or bool(_measure_named(name) and len(words_in(name).split()) > 3)

    def _values(self, asked: str | None, has_total: bool) -> list[int]:
        """The columns of figures: one, or one for each sex. It sets their measure."""
        table, told = self._table, self._options.measure
        if asked:
            self._measure = told or _measure_named(asked)
            return [table.require(asked)]
        if self._options.one_cause:
            order = ["deaths"] * bool(self._people) + ["rates", "deaths"]
        else:
            order = ["shares"] * (not has_total) + ["deaths"] * bool(has_total or self._people)
            order += ["rates", "shares", "deaths"]
        for self._measure in [told] if told else order:
            if columns := self._named(self._measure or ""):
                return columns
        self._measure = told
        plain = [
            column
            for column in self._columns
            if name_key(table.names[column]) in VALUE_NAMES or parse_sex(table.names[column])
        ]
        if not plain and len(self._columns) != 1:
            raise InputError(
                f"there is no column of deaths, rates or shares. The columns are: "
                f"{listing(table.names, 30)}. Name one with `column`."
            )
        return plain or self._columns

    def _lone_name(self, column: int, file_name: str) -> str:
        name = file_name if self._is_values(column) else self._table.names[column]
        self.notes.append(f"There is no column 'cause', so the figures are of one cause, '{name}'.")
        return name

    def _settle(self, labels: list[str]) -> None:
        """What the causes are shares of. Some causes' deaths alone say nothing of that."""
        options, has_total = self._options, TOTAL in self._labels
        has_rest = any(map(is_rest, labels))
        self._is_complete = not has_total and (
            options.complete or (has_rest and self._measure in ("deaths", None))
        )
        if self._is_complete:
            exports.check_not_nested(self._table, self._cause_columns)
        self._uses_people = bool(self._people) and self._measure in ("deaths", None)
        self._uses_people &= not (has_total or self._is_complete)
        self._per = options.per or 1
        if has_total or self._is_complete:
            whole = f"'{self._labels[TOTAL][0]}'" if has_total else "their sum"
            self._gives, self.understood = "shares", f"each cause as a share of {whole}"
            return
        if self._uses_people:
            self._gives, self.understood = "rates", "deaths over population"
            return
        if self._measure is None and options.one_cause:
            self._measure = "rates"
        if self._measure == "deaths" and options.one_cause:
            raise InputError("deaths alone give no rate. Add a column 'population' beside them.")
        if self._measure == "deaths":
            raise InputError(
                "there are deaths by cause, but nothing to show what share of all deaths they are. "
                "Add rows for 'all causes', or a column 'population'. If every death is in the "
                "file, add complete = true."
            )
        if self._measure is None:
            raise InputError(
                'nothing says what the figures are. Add measure = "rates" or "shares"; for '
                "numbers of deaths, add 'all causes' to the file, or complete = true."
            )
        if not options.per and self._measure == "shares":
            self._per = 100 if re.search(r"percent|pct|%", fold(self._heading)) else 1
        elif not options.per and (per := _PER.search(words_in(self._heading))):
            self._per = int(re.sub(r"\D", "", per[1].replace("k", "000")))
        self._gives = self._measure
        self.understood = self._measure + f" per {self._per:,g}" * (self._per != 1)

    def table_of(self, figures: Figures) -> CauseTable:
        if blank := [name for name, each in figures.values.items() if np.isnan(each).any()]:
            self.notes.append(f"Empty cells were taken as no deaths, as for '{blank[0]}'.")
        none = np.zeros(len(figures.groups))
        found = {name: np.nan_to_num(each) for name, each in figures.values.items()}
        if self._uses_people:
            found = {
                label: _over(each, found.get(label + _PEOPLE, none), figures.ages, "people")
                for label, each in found.items()
                if not label.endswith(_PEOPLE)
            }
        values = {
            name: sum((found.get(label, none) for label in labels), none)
            for name, labels in self._labels.items()
        }
        if self._is_complete or TOTAL in values:
            whole = sum(found.values(), none) if self._is_complete else values.pop(TOTAL)
            values = {
                name: _over(x, whole, figures.ages, "deaths in all") for name, x in values.items()
            }
        elif not self._uses_people:
            values = {name: each / self._per for name, each in values.items()}
        ends = [figures.end] * bool(np.isfinite(figures.end))
        if ends or figures.ages[0]:
            span = f"{figures.ages[0]:g}" + (f" to {ends[0] - 1:g}" if ends else " and over")
            self.notes.append(f"The ages are {span}. At other ages nobody dies of this.")
        listed = {name: [*each.tolist(), *[0.0] * len(ends)] for name, each in values.items()}
        return CauseTable(self._gives, figures.ages + ends, listed)


def _over(part: np.ndarray, whole: np.ndarray, ages: list[float], of: str) -> np.ndarray:
    if (wrong := (part > 0) & (whole == 0)).any():
        raise InputError(
            f"a cause has deaths at age {ages[wrong.argmax()]:g}, where there are no {of}. Fill "
            "in or correct that figure."
        )
    return part / np.where(whole > 0, whole, 1)
