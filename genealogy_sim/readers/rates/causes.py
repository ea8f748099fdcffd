"""Deaths by cause, as counts, rates or shares, with a row or a column for each cause."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from genealogy_sim.errors import InputError, located, suggestion
from genealogy_sim.rates.causes import OTHER, check_names
from genealogy_sim.readers.rates.layout import axes
from genealogy_sim.readers.rates.layout.by_age import Series
from genealogy_sim.readers.rates.layout.series import VALUE_NAMES
from genealogy_sim.readers.rates.strata import Figures, Strata, Stratum
from genealogy_sim.readers.tables.cells import fold, is_word, listing, name_key, parted
from genealogy_sim.readers.tables.labels import parse_age, parse_sex, without_sex
from genealogy_sim.readers.tables.selection import Selection

MEASURES = ("deaths", "rates", "shares")
_CAUSE = re.compile(r"cause|\bicd|todesursache|causa|ursache|oorzaak|orsak|indicator name|diagnos")
_ALL = re.compile(
    r"(?:\W*[a-z]\d\d\S* )*(?:all|total|all (?:deaths|causes)\b.*|all.cause.*"
    r"|total (?:deaths|all).*|aaa|1000|a-r_v-y|insgesamt|toutes causes.*|ensemble"
    r"|todas las causas.*)"
)
_REST = re.compile(r"others?|(?:all )?other causes|all others?|rest|remainder|residual")
_NAMED = {
    "shares": r"^(?:shares?|proportions?|fractions?|percent(?:age)?|pct|csmf|%)$"
    r"|of (?:total|all) deaths",
    "rates": r"rate|^n?mx$|\bper \d|hazard",
    "deaths": r"deaths?|\bdths\b|^(?:number|count|dx)$|gestorbene|deces|defunciones",
    "population": r"population|exposure|person.years|^pop$",
}
_NOT_BY_AGE = re.compile(r"standardi[sz]ed|adjusted|\b(?:low|high|lower|upper|error)\b")
_PER = re.compile(r"(?:per|pour|je|por) ?(1[0 ,.]*0|100k)\b")
_METRICS = {"number": ("deaths", 1), "rate": ("rates", 100_000), "percent": ("shares", 1)}  # IHME's
_NESTED = re.compile(r"\b1(?:13|30) cause list")  # CDC WONDER's lists with subtotals among the rows
_OF_ALL_AGES = "% of Total Deaths"  # CDC WONDER's, which is of the whole table
_TOTAL, _PEOPLE = "all causes", " population"  # names that no cause keeps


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


def _words(name: str) -> str:
    return fold(parted(name)).replace("_", " ")


def _measure_named(name: str) -> str | None:
    words = _words(without_sex(name) if len(name) < 30 else name)
    return next((measure for measure, text in _NAMED.items() if re.search(text, words)), None)


class _Layout:
    """Where each cause's figures are, and what they are of."""

    def __init__(self, strata: Strata, options: Options, file_name: str) -> None:
        self._table, self._options = strata.table, options
        self._columns = [
            column
            for column in strata.figure_columns()
            if not _NOT_BY_AGE.search(_words(strata.table.names[column]))
            and not self._is_of_all_ages(strata.table.names[column])
        ]
        if self._is_of_all_ages(strata.selection.column or ""):
            raise InputError(
                f"'{_OF_ALL_AGES}' is a share of the deaths at all ages together, and not of those "
                "at each age. Remove `column`."
            )
        self.notes: list[str] = []
        self._options = options = self._with_metric(options)
        self._cause_columns = [] if options.one_cause else self._columns_of_causes()
        cause = next(iter(self._cause_columns), None)
        self._columns = [column for column in self._columns if column not in self._cause_columns]
        self._people = self._named("population")
        self._columns = [column for column in self._columns if column not in self._people]
        is_wide = not (cause is not None or options.one_cause or strata.selection.column) and (
            len(self._columns) > 1
            and any(_is_all(self._table.names[c]) or not self._is_values(c) for c in self._columns)
        )
        if is_wide:
            self._measure, values = options.measure, self._columns
            places: dict[str, list[tuple[int, np.ndarray | None]]] = {}
            for column in values:
                label = self._table.names[column]
                places.setdefault(without_sex(label) or _TOTAL, []).append((column, None))
        else:
            labels = [] if cause is None else [x for x in self._table.labels(cause) if x]
            values = self._values(strata.selection.column, any(map(_is_all, labels)))
            if cause is None:
                own = options.one_cause or self._lone_name(values[0], file_name)
                places = {own: [(column, None) for column in values]}
            else:
                text = self._table.text(cause)
                places = {x: [(column, text == x) for column in values] for x in labels}
        self._heading = " ".join([self._table.names[values[0]], *self._table.titles])
        self._labels = self._chosen(list(places))
        self._settle(list(places))
        counts = self._measure in ("deaths", None)
        wanted = {label for each in self._labels.values() for label in each}
        self.series = {
            label: [Series(column, rows, counts=counts) for column, rows in each]
            for label, each in places.items()
            if label in wanted or self._is_complete
        }
        if self._uses_people:
            self._check_people()
            for label in list(self.series):
                rows = places[label][0][1]
                self.series[label + _PEOPLE] = [Series(c, rows, counts=True) for c in self._people]

    def _is_of_all_ages(self, name: str) -> bool:
        return fold(name) == fold(_OF_ALL_AGES) and self._table.names[0] == "Notes"

    def _with_metric(self, options: Options) -> Options:
        """The Global Burden of Disease says in its rows what `val` is."""
        table = self._table
        metric, measure = (table.find(f"{x}_name", x) for x in ("metric", "measure"))
        if metric is None or measure is None or "val" not in table.names:
            return options
        for column, example in ((measure, "Deaths"), (metric, "Number")):
            if len(labels := table.labels(column)) > 1:
                raise InputError(
                    f"'{table.names[column]}' has several values ({listing(labels)}). Add, for "
                    f'example, {table.names[column]} = "{example}" to `where`.'
                )
        if is_word(of := table.labels(measure)[0]) and fold(of) != "deaths":
            raise InputError(f"the figures are of {of}. Give a file whose measure is Deaths.")
        kind, per = _METRICS.get(fold(table.labels(metric)[0]), (None, None))
        if options.measure not in (None, kind):
            return options
        return options._replace(measure=kind, per=options.per or per)

    def _check_people(self) -> None:
        """CDC WONDER has no population for the five-year groups from 85."""
        age = axes.require_age_column(self._table)
        rows = np.any([self._table.text(c) == "Not Applicable" for c in self._people], axis=0)
        if ages := [x for x in self._table.take(rows).labels(age) if parse_age(x)]:
            raise InputError(
                f"the population is 'Not Applicable' for {listing(ages, 2)}, so these deaths give "
                "no rate. Join the oldest ages in one group with its population, such as 85+. If "
                "every death is in the file just once, add complete = true instead."
            )

    def _columns_of_causes(self) -> list[int]:
        """Of a cause's code and its name, the name is first."""
        table = self._table
        found = [
            column
            for column, name in enumerate(table.names)
            if _CAUSE.search(_words(name))
            and (column not in self._columns or name_key(name) in ("cause", "causeid", "causecode"))
        ]
        return sorted(found, key=lambda c: (-len(table.labels(c)), -self._wordiness(c)))

    def _wordiness(self, column: int) -> float:
        labels = self._table.labels(column)
        return sum(len(label) * is_word(label) for label in labels) / max(len(labels), 1)

    def _matching(self, asked: str, labels: list[str]) -> list[str]:
        """A star at the end stands for anything. Codes go first: "C*" is not for "Cholera"."""
        start, is_open = name_key(asked.removesuffix("*")), asked.endswith("*")
        for known_as in self._spellings or [{(x, x) for x in labels}]:
            matched = {
                label: spelling
                for spelling, label in sorted(known_as)
                if (key := name_key(spelling)) == start or (is_open and key.startswith(start))
            }
            if found := [label for label in labels if label in matched]:
                if is_open:
                    shown = listing([matched[label] for label in found], 4)
                    self.notes.append(f"'{asked}' matches {len(found)} of the causes: {shown}.")
                return found
        raise InputError(f"there is no cause '{asked}'. {suggestion(asked, labels[:200])}")

    @cached_property
    def _spellings(self) -> list[set[tuple[str, str]]]:
        """For each column of causes, its text beside the cause's label."""
        text, columns = self._table.text, self._cause_columns
        return [
            set(zip(text(column), text(columns[0]), strict=True))
            for column in sorted(columns, key=self._wordiness)
        ]

    def _named(self, measure: str) -> list[int]:
        return [c for c in self._columns if _measure_named(self._table.names[c]) == measure]

    def _is_values(self, column: int) -> bool:
        """Whether its name says what is measured, or for whom, and so names no cause."""
        name = self._table.names[column]
        bare = name_key(without_sex(name))
        is_plain = bare in (*VALUE_NAMES, *MEASURES, "", "share", "number", "count", "mx")
        return is_plain or bool(_measure_named(name) and len(_words(name).split()) > 3)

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

    def _chosen(self, labels: list[str]) -> dict[str, list[str]]:
        """Each name's labels, with the total's."""
        totals = [label for label in labels if _is_all(label) and not self._options.one_cause]
        if len(totals) > 1:
            raise InputError(f"several rows may be all causes: {listing(totals)}. Remove some.")
        causes = [label for label in labels if label not in totals]
        if self._options.keep is None:
            chosen = {x: [x] for x in causes if not _REST.fullmatch(fold(x))}
        else:
            chosen = {
                name: list(dict.fromkeys(x for one in asked for x in self._matching(one, causes)))
                for name, asked in self._options.keep.items()
            }
            taken = [label for each in chosen.values() for label in each]
            if twice := [label for label in taken if taken.count(label) > 1]:
                raise InputError(f"`keep` puts '{twice[0]}' under two causes. Keep it under one.")
        if not chosen.keys() - {OTHER}:
            raise InputError("there is a total but no causes. Give a file of deaths by cause.")
        check_names(list(chosen))
        return chosen | ({_TOTAL: totals} if totals else {})

    def _settle(self, labels: list[str]) -> None:
        """What the causes are shares of. Some causes' deaths alone say nothing of that."""
        options, has_total = self._options, _TOTAL in self._labels
        has_rest = any(_REST.fullmatch(fold(label)) for label in labels)
        self._is_complete = not has_total and (
            options.complete or (has_rest and self._measure in ("deaths", None))
        )
        headings = (fold(self._table.names[column]) for column in self._cause_columns)
        if self._is_complete and any(map(_NESTED.search, headings)):
            raise InputError(
                "in this list some causes contain others, so their sum is not all deaths. Remove "
                "`complete`, so that deaths are divided by the population."
            )
        self._uses_people = bool(self._people) and self._measure in ("deaths", None)
        self._uses_people &= not (has_total or self._is_complete)
        self._per = options.per or 1
        if has_total or self._is_complete:
            whole = f"'{self._labels[_TOTAL][0]}'" if has_total else "their sum"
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
        elif not options.per and (per := _PER.search(_words(self._heading))):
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
        if self._is_complete or _TOTAL in values:
            whole = sum(found.values(), none) if self._is_complete else values.pop(_TOTAL)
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


def _is_all(label: str) -> bool:
    return bool(_ALL.fullmatch(fold(label)) or _ALL.fullmatch(_words(label)))


def _over(part: np.ndarray, whole: np.ndarray, ages: list[float], of: str) -> np.ndarray:
    if (wrong := (part > 0) & (whole == 0)).any():
        raise InputError(
            f"a cause has deaths at age {ages[wrong.argmax()]:g}, where there are no {of}. Fill "
            "in or correct that figure."
        )
    return part / np.where(whole > 0, whole, 1)
