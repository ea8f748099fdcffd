"""SOCSIM's population file (.opop) and marriage file (.omar), and a table of who is who.

`retrieve_kin` takes an id for a row's number, so ids run from 1 without gaps, and 0 is nobody.
"""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Sex
from genealogy_sim.pedigree.columns import SEPARATION, Floats, Integers
from genealogy_sim.readers.people import socsim
from genealogy_sim.results.tables import as_text
from genealogy_sim.writers.excerpt import Chosen, Excerpt

_SINGLE, _DIVORCED, _WIDOWED, _MARRIED = 1, 2, 3, 4
_NO_EVENT = 65
_ROWS_AT_ONCE = 100_000


def paths(opop: Path) -> list[Path]:
    return [opop, socsim.beside(opop, socsim.MARRIAGES), socsim.beside(opop, socsim.IDS)]


def write(chosen: Chosen, files: Sequence[TextIO]) -> None:
    opop, omar, ids = files
    if chosen.earliest + chosen.added_years < 1:
        raise InputError(
            "SOCSIM's dates start in the year 1. Leave out --add-years, or give at least "
            f"{np.ceil(1 - chosen.earliest):.0f}."
        )
    who = csv.writer(ids, lineterminator="\n")
    who.writerow(["pid", "id", "lineage", "is_ego"])
    people = marriages = 0
    for excerpt in chosen:
        _check(excerpt, chosen.pedigree.coverage.has_deaths)
        part = excerpt.part
        persons, unions = _tables(excerpt, people, marriages)
        _write_numbers(opop, persons)
        _write_numbers(omar, unions)
        numbers = (each.tolist() for each in (part.lineage, part.is_ego.astype(int)))
        who.writerows(zip(persons[0].tolist(), map(as_text, excerpt.ids), *numbers, strict=True))
        people, marriages = people + len(part), marriages + len(excerpt.unions.start)


def _check(excerpt: Excerpt, has_deaths: bool) -> None:
    part, unions = excerpt.part, excerpt.unions
    gaps = {
        "an unknown date": part.has_unknown_dates or not has_deaths,
        "an unknown sex": (excerpt.sex == int(Sex.UNKNOWN)).any(),
        "an exit from observation": part.exit is not None and np.isfinite(part.exit).any(),
        "a marriage with an unknown date or partner": np.isnan(unions.start + unions.end).any()
        or (np.minimum(unions.woman, unions.man) < 0).any(),
    }
    for gap in (gap for gap, is_there in gaps.items() if is_there):
        raise InputError(
            f"SOCSIM's files cannot show {gap}, which this pedigree has. Write a .ged instead."
        )


def _tables(excerpt: Excerpt, people: int, marriages: int) -> tuple[list[Integers], list[Integers]]:
    """The columns of the two files, after so many people and marriages."""
    part, unions, size = excerpt.part, excerpt.unions, len(excerpt.part)

    def pid(rows: Integers) -> Integers:
        return np.where(rows < 0, 0, rows + people + 1)

    def mid(rows: Integers) -> Integers:
        return np.where(rows < 0, 0, rows + marriages + 1)

    (elder_by_mother, elder_by_father), last_child = _chains([part.mother, excerpt.father], size)
    (wifes_prior, husbands_prior), last_union = _chains([unions.woman, unions.man], size)
    is_divorce, lasts = unions.ended_by == SEPARATION, unions.end == np.inf
    status = np.append(np.where(is_divorce, _DIVORCED, _WIDOWED), _SINGLE)[last_union]
    for partner in (unions.woman, unions.man):  # the dead keep the status in which they died
        status[partner[~is_divorce & (unions.end >= part.death[partner])]] = _MARRIED
    ones = np.ones(size, dtype=int)
    persons = [
        *(pid(np.arange(size)), excerpt.sex == int(Sex.FEMALE), ones, ones * _NO_EVENT),
        *(_months(part.birth), pid(part.mother), pid(excerpt.father)),
        *(pid(elder_by_mother), pid(elder_by_father), pid(last_child)),
        *(mid(last_union), status, _months(part.death), ones),
    ]
    reason = np.select([lasts, is_divorce], [socsim.LASTS, socsim.DIVORCE], socsim.DEATH)
    return persons, [
        *(mid(np.arange(len(lasts))), pid(unions.woman), pid(unions.man)),
        *(_months(unions.start), _months(unions.end), reason),
        *(mid(wifes_prior), mid(husbands_prior)),
    ]


def _chains(columns: list[Integers], people: int) -> tuple[list[Integers], Integers]:
    """In each column, the row before that names the same person; and each person's last row."""
    last, chains = np.full(people + 1, -1), []
    for named in columns:
        order = np.argsort(named, kind="stable")
        follows = np.flatnonzero((np.diff(named[order]) == 0) & (named[order[1:]] >= 0))
        before = np.full(len(named), -1)
        before[order[follows + 1]] = order[follows]
        chains.append(before)
        np.maximum.at(last, named, np.arange(len(named)))
    return chains, last[:-1]


def _months(years: Floats) -> Integers:
    """The month in which each falls, or 0 for never. A twelfth is not exact, hence the margin."""
    return np.floor(np.where(years == np.inf, 0, years) * 12 + 1e-6).astype(np.int64)


def _write_numbers(file: TextIO, columns: list[Integers]) -> None:
    line = " ".join(["%d"] * len(columns)) + "\n"
    for first in range(0, len(columns[0]), _ROWS_AT_ONCE):
        rows = np.column_stack([each[first : first + _ROWS_AT_ONCE] for each in columns])
        file.write(line * len(rows) % tuple(rows.ravel().tolist()))
