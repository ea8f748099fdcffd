"""GEDCOM 5.5.1. Tags of our own start with `_`, and other programs ignore them."""

import calendar
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import TextIO

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Sex
from genealogy_sim.pedigree.columns import SEPARATION
from genealogy_sim.writers.excerpt import Chosen, Excerpt

_MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]
_DAYS = {
    calendar.isleap(year): [
        f"{day + 1} {name}"
        for month, name in enumerate(_MONTHS, 1)
        for day in range(calendar.monthrange(year, month)[1])
    ]
    for year in (2000, 2001)
}
_SEXES = {int(Sex.FEMALE): "F", int(Sex.MALE): "M", int(Sex.UNKNOWN): "U"}
_LAST_YEAR, _LONGEST_NAME = 9998, 120
_HEAD = """0 HEAD
1 SOUR GENEALOGY_SIM
2 VERS {version}
2 NAME genealogy-sim
1 SUBM @U1@
1 GEDC
2 VERS 5.5.1
2 FORM LINEAGE-LINKED
1 CHAR UTF-8
0 @U1@ SUBM
1 NAME genealogy-sim
"""

Event = Callable[[str, float], str]


def paths(file: Path) -> list[Path]:
    return [file]


def write(chosen: Chosen, files: Sequence[TextIO]) -> None:
    (file,), coverage = files, chosen.pedigree.coverage
    if chosen.end > _LAST_YEAR or chosen.earliest + chosen.added_years < 1 - _LAST_YEAR:
        raise InputError(
            "GEDCOM's years have four digits at most. Move the dates with --add-years, such as "
            f"{2000 - math.ceil(chosen.pedigree.coverage.end)}."
        )

    def event(tag: str, time: float) -> str:
        if math.isnan(time):
            return f"1 {tag} Y\n"
        return (
            "" if time == math.inf else f"1 {tag}\n2 DATE {_date(time, chosen.has_whole_years)}\n"
        )

    file.write(_HEAD.format(version=version("genealogy-sim")))
    people = families = 0
    for excerpt in chosen:
        found = _families(excerpt)
        file.writelines(
            _persons(excerpt, found, people + 1, families + 1, event, coverage.has_deaths)
        )
        for number, family in enumerate(found, families + 1):
            file.write(f"0 @F{number}@ FAM\n{_links(family, people + 1)}")
            if family.start is not None:
                # A union with no date may have been no marriage, so none is claimed.
                married = "" if math.isnan(family.start) else event("MARR", family.start)
                file.write(married + event("DIV", family.divorce))
            elif coverage.unions:
                file.write("1 _NMR Y\n")  # not married, as against a union with no date
        people, families = people + len(excerpt.part), families + len(found)
    file.write("0 TRLR\n")


def _date(time: float, is_whole: bool) -> str:
    year = math.floor(time)
    written = f"{year:03d}" if year > 0 else f"{1 - year:03d} B.C."
    if is_whole:
        return written
    days = _DAYS[calendar.isleap(year)]
    # The start of a day is not an exact fraction of a year, hence the margin.
    return f"{days[min(int((time - year) * len(days) + 1e-6), len(days) - 1)]} {written}"


@dataclass(slots=True)
class _Family:
    wife: int
    husband: int
    start: float | None = None  # of its union, if it has one
    divorce: float = math.inf
    children: list[int] = field(default_factory=list)


def _families(excerpt: Excerpt) -> list[_Family]:
    """One for each union, and one for each pair of parents who had none."""
    part, unions = excerpt.part, excerpt.unions
    divorce = np.where(unions.ended_by == SEPARATION, unions.end, np.inf)
    columns = (each.tolist() for each in (unions.woman, unions.man, unions.start, divorce))
    families = [_Family(*row) for row in zip(*columns, strict=True)]
    of_couple: dict[tuple[int, int], list[_Family]] = defaultdict(list)
    for family in families:
        of_couple[family.wife, family.husband].append(family)
    couples = zip(part.mother.tolist(), excerpt.father.tolist(), strict=True)
    for child, (couple, born) in enumerate(zip(couples, part.birth.tolist(), strict=True)):
        if couple == (-1, -1):
            continue
        if not (theirs := of_couple[couple]):
            theirs.append(_Family(*couple))
            families += theirs
        begun = [each for each in theirs if each.start is not None and each.start <= born]
        (begun[-1] if begun else theirs[0]).children.append(child)
    return families


def _links(family: _Family, first: int) -> str:
    linked = [("HUSB", family.husband), ("WIFE", family.wife)]
    linked += [("CHIL", child) for child in family.children]
    return "".join(f"1 {tag} @I{row + first}@\n" for tag, row in linked if row >= 0)


def _persons(
    excerpt: Excerpt,
    families: list[_Family],
    first: int,
    first_family: int,
    event: Event,
    has_deaths: bool,
) -> Iterator[str]:
    part = excerpt.part
    links = [""] * (len(part) + 1)  # the last serves the partners who are not on record
    for number, family in enumerate(families, first_family):
        for partner in (family.wife, family.husband):
            links[partner] += f"1 FAMS @F{number}@\n"
        for child in family.children:
            links[child] += f"1 FAMC @F{number}@\n"
    exits = np.full(len(part), np.inf) if part.exit is None else part.exit
    columns = (each.tolist() for each in (excerpt.sex, part.birth, part.death, exits, part.is_ego))
    for row, (sex, birth, death, left, is_ego) in enumerate(zip(*columns, strict=True)):
        yield (
            f"0 @I{row + first}@ INDI\n1 NAME {_name(excerpt.ids[row])}\n1 SEX {_SEXES[sex]}\n"
            + ("" if math.isnan(birth) else event("BIRT", birth))
            + event("DEAT", death)
            + event("_EXIT", left)
            + f"1 _EGO {'Y' if is_ego else 'N'}\n" * has_deaths  # with it, no DEAT means alive
            + links[row]
        )


def _name(label: str) -> str:
    """On one line, and with no pointer or surname in it."""
    return " ".join(label.replace("/", "-").split())[:_LONGEST_NAME].replace("@", "@@")
