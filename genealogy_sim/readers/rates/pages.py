"""One reading out of several pages: the sheets of a workbook, and files joined over years."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import TypeAlias

from genealogy_sim.errors import InputError, located
from genealogy_sim.readers.rates.layout import sheets
from genealogy_sim.readers.rates.layout.by_age import read_page, years_in
from genealogy_sim.readers.rates.socsim_files import RateFile, read_rate_file
from genealogy_sim.readers.tables.cells import listing
from genealogy_sim.readers.tables.choices import (
    ChoiceError,
    Fix,
    SeveralSheetsError,
    WrongTableError,
)
from genealogy_sim.readers.tables.formats.workbook import opened_once
from genealogy_sim.readers.tables.labels import split_period
from genealogy_sim.readers.tables.selection import (
    NoSuchYearError,
    Reading,
    Selection,
)
from genealogy_sim.readers.tables.sources import rows_where
from genealogy_sim.readers.tables.table import Table, left_out_notes
from genealogy_sim.readers.tables.where import Where
from genealogy_sim.system.file_names import legible

Paths: TypeAlias = str | Path | Sequence[str | Path]
Page: TypeAlias = Table | RateFile
Interpret: TypeAlias = Callable[[Page, Selection], Reading]
_MOST_NOTES = 8
_HOLDS_SHEETS = re.compile(r"\.(?:xls[xmb]?|ods|rds|rda|rdata)$", re.IGNORECASE)


def as_list(paths: Paths) -> list[str | Path]:
    if not (listed := [paths] if isinstance(paths, str | Path) else list(paths)):
        raise InputError("the list of files is empty. Name one.")
    return listed


@dataclass(frozen=True)
class _Part:
    """What may hold the table of some years: a file, or its candidate sheets."""

    path: str | Path
    sheets: tuple[str | None, ...]
    others: tuple[str, ...] = ()  # sheets with no such sex or year in their names
    period: str | None = None  # in the sheets' names

    @property
    def name(self) -> str:
        return f"sheet '{self.sheets[0]}'" if self.period else legible(Path(self.path).name)


class PageCache:
    """Keeps the pages that were read, so that other selections can be tried at little cost."""

    def __init__(self) -> None:
        self._tables: dict[tuple[str | Path, str | None], list[tuple[Where, Table]]] = {}
        self._several: dict[tuple[str | Path, str | None], SeveralSheetsError] = {}
        self._rate_file = cache(read_rate_file)

    def page(self, path: str | Path, sheet: str | None, where: Where) -> Page:
        return (None if sheet else self._rate_file(path)) or self.table(path, sheet, where)

    def table(self, path: str | Path, sheet: str | None, where: Where) -> Table:
        if (path, sheet) in self._several:
            raise self._several[path, sheet]
        held = self._tables.setdefault((path, sheet), [])
        for chosen, table in held:
            if chosen.items() <= where.items():
                for name in (name for name in where if name not in (*chosen, "heading")):
                    table = rows_where(table, name, where)
                return table
        try:
            held.append((where, read_page(path, sheet, where)))
        except SeveralSheetsError as error:
            self._several[path, sheet] = error
            raise
        return held[-1][1]


class Pages:
    """The files of one table of the config."""

    def __init__(self, paths: Paths) -> None:
        self._paths = as_list(paths)
        self._cache = PageCache()

    def reading(self, selection: Selection, interpret: Interpret) -> Reading:
        with opened_once():
            parts = [part for path in self._paths for part in self._parts(path, selection)]
            part_of: dict[int | None, _Part] = {None: parts[0]}
            notes: list[str] = []
            if len(parts) > 1:
                part_of, notes = self._by_year(parts, selection)
            readings = []
            for part, run in groupby(part_of, key=part_of.__getitem__):
                years = [year for year in run if year is not None]
                asked = replace(selection, years=(years[0], years[-1])) if years else selection
                readings.append((part, self._of_part(part, asked, interpret)))
        joined = self._joined(readings, notes)
        counted = left_out_notes([each.left_out for _, each in readings])
        return replace(joined, notes=(*joined.notes, *counted), left_out=())

    def _page(self, path: str | Path, sheet: str | None, selection: Selection) -> Page:
        return self._cache.page(path, sheet, selection.where or {})

    def _parts(self, path: str | Path, selection: Selection) -> list[_Part]:
        with located(path):
            if not (every := self._sheets(path, sheets.sheet_asked(selection), selection)):
                return [_Part(path, (sheets.sheet_asked(selection),))]
            names = sheets.sheets_of_sex(every, selection)
        dated = sheets.dated_sheets(names, selection)
        others = tuple(
            name
            for name in every
            if name not in (dated or names) and not sheets.of_other_sex(name, selection)
        )
        by_period: dict[str, list[str]] = {}
        for name in dated:
            by_period.setdefault(str(sheets.period_of(name)), []).append(name)
        parts = [_Part(path, tuple(rivals), others, period) for period, rivals in by_period.items()]
        return parts or [_Part(path, tuple(names), others)]

    def _sheets(self, path: str | Path, sheet: str | None, selection: Selection) -> list[str]:
        """The sheets of a file, or of its member `sheet`. A single table has none."""
        try:
            self._page(path, sheet, selection)
        except SeveralSheetsError as error:
            found = []
            for name in (f"{sheet}/{each}" if sheet else each for each in error.sheets):
                inner: list[str] = []
                if _HOLDS_SHEETS.search(name):
                    with suppress(InputError):  # told if that member is chosen
                        inner = self._sheets(path, name, selection)
                found += inner or [name]
            return found
        return []

    def _periods(self, part: _Part, selection: Selection) -> list[str]:
        if part.period:
            return [part.period]
        found: list[str] = []
        for sheet in part.sheets:
            with suppress(InputError):
                page = self._page(part.path, sheet, selection)
                own = years_in(page) if isinstance(page, Table) else []
                found += own or filter(None, [sheets.period_of_page(page.source, page.titles)])
        if not found:
            raise InputError(
                f"{part.path}: nothing says which years this is for, so it cannot be joined to the "
                "other files. Put the year in its name, or add a column of years."
            )
        return found

    def _by_year(
        self, parts: list[_Part], selection: Selection
    ) -> tuple[dict[int | None, _Part], list[str]]:
        """Where files overlap, the one listed first is taken."""
        periods = {part: self._periods(part, selection) for part in parts}
        with located(self._paths[0] if len(self._paths) == 1 else ""):
            dated = [sheet for part in parts if part.period for sheet in part.sheets if sheet]
            of_files = [label for part in parts if not part.period for label in periods[part]]
            labels = sheets.periods_taken(dated, selection, of_files)
        first_with = {label: part for part in reversed(parts) for label in periods[part]}
        part_of = {year: first_with[label] for year, label in labels.items()}
        shared = []
        for key, part in part_of.items():
            year = key or selection.year or 0
            having = [each for each in parts if _goes_on_in(periods[each], year)]
            if len(paths := list(dict.fromkeys(each.path for each in having))) > 1:
                shared.append(year)
                part_of[key] = part if part.path == paths[0] else having[0]
        span = " to ".join(map(str, dict.fromkeys(shared[:1] + shared[-1:])))
        note = f"More than one file has {span}. The one listed first is used."
        return part_of, [note] * bool(shared)

    def _of_part(self, part: _Part, selection: Selection, interpret: Interpret) -> Reading:
        def read(sheet: str | None) -> Reading:
            return interpret(self._page(part.path, sheet, selection), selection)

        with located(part.path):
            if len(part.sheets) == 1 and not part.others:
                return read(part.sheets[0])
            readings, unclear, missed, wrong = {}, [], [], []
            for sheet in part.sheets:
                try:
                    readings[sheet] = read(sheet)
                except WrongTableError as error:
                    wrong.append(error)
                except NoSuchYearError as error:
                    missed.append(error)
                except InputError:
                    unclear.append(sheet)
            own = [sheet for sheet in readings if readings[sheet].sex == selection.sex]
            rivals = [s for s in part.sheets if s in unclear or s in (own or readings)]
            if len(rivals) == 1:
                reading = readings.get(rivals[0]) or read(rivals[0])
                named = f"sheet '{rivals[0]}'; " * (len(part.sheets) > 1)
                return replace(reading, understood=named + reading.understood)
            if missed and not rivals:
                several = f"none of its {len(missed)} tables covers the years asked for. "
                raise NoSuchYearError(several * (len(missed) > 1) + str(missed[0]))
            others: list[Fix] = [] if rivals else [{"sheet": sheet} for sheet in part.others]
            if len(part.sheets) == 1:
                wrong[0].fixes += others
                raise wrong[0]
            rivals = rivals or list(part.sheets)
            fixes = [*({"sheet": sheet} for sheet in rivals), *others]
            raise ChoiceError(
                f"several sheets hold tables: {listing(map(_tail, rivals), 60)}.", fixes
            )

    def _joined(self, readings: list[tuple[_Part, Reading]], notes: list[str]) -> Reading:
        (first_part, first), *later = readings
        if not later:
            elsewhere = f"from {first_part.name}; " * (first_part.path != self._paths[0])
            understood = elsewhere + first.understood
            return replace(first, understood=understood, notes=(*notes, *first.notes))
        tables = {year: table for _, each in readings for year, table in each.tables.items()}
        if len({table.get("daughters_only") for table in tables.values()}) > 1:
            raise InputError(
                "some years count daughters only, and some all births. Make them agree."
            )
        places: dict[str, list[str]] = {}
        for part, reading in readings:
            for note in reading.notes:
                places.setdefault(note, []).append(part.name)
        notes += [
            note if len(names) == len(readings) else f"In {listing(names, 3)}: {note}"
            for note, names in places.items()
        ]
        if len(notes) > _MOST_NOTES + 1:
            more = (
                f"There are {len(notes) - _MOST_NOTES} more notes. Ask for fewer years to see them."
            )
            notes[_MOST_NOTES:] = [more]
        told = [f"{part.name}: {reading.understood}" for part, reading in later]
        if len(told) > 2:
            told = [f"{len(told) - 1} more", told[-1]]
        return Reading(tables, "; then ".join([first.understood, *told]), tuple(notes))


def _tail(sheet: str | None) -> str | None:
    """The end of a long path in an archive is the part that tells it from the others."""
    return f"...{sheet[-45:]}" if sheet and len(sheet) > 60 else sheet


def _goes_on_in(labels: list[str], year: int) -> bool:
    """The year that ends a period such as 2005-2010 may be the first of the next file."""
    periods = filter(None, (split_period(label)[0] for label in labels))
    return any(first == year or first < year < last for first, last in periods)
