"""The unions in a genealogy's families or in SOCSIM's .omar, up to the end of observation."""

from typing import Any, NamedTuple

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Sex
from genealogy_sim.pedigree import Part
from genealogy_sim.pedigree.columns import ENDINGS, SEPARATION, UnionRows
from genealogy_sim.readers.people import socsim
from genealogy_sim.readers.people.families import NEVER, PARTNERS, Register
from genealogy_sim.readers.people.fates import Mask
from genealogy_sim.readers.people.links import Rows, rows_of
from genealogy_sim.readers.people.records import People, Years
from genealogy_sim.readers.tables.cells import listing, so_many
from genealogy_sim.readers.tables.dates import read_dates
from genealogy_sim.readers.tables.table import TEXT, Table


class _Marriages(NamedTuple):
    ids: np.ndarray
    woman: Rows
    man: Rows
    start: Years
    divorce: Years  # inf if there is none

    def where(self, chosen: Mask) -> "_Marriages":
        columns: Any = (each[chosen] for each in self)
        return _Marriages(*columns)

    def note(self, notes: list[str], chosen: Mask, text: str) -> None:
        if chosen.any():
            many = so_many(chosen.sum(), "marriage", "marriages")
            notes.append(f"{text.format(many)}: {listing(self.ids[chosen].tolist(), 5)}.")


def read_unions(
    register: Register, people: People, part: Part, new_row: Rows, end: float
) -> UnionRows | None:
    """None, if no marriage has a date. `new_row` is each person's row in the part, or -1."""
    if register.omar is not None:
        found = _in_omar(register.omar, people)
    elif register.families is not None:
        found = _in_families(register.families, people)
    else:
        return None
    notes, birth = people.notes, np.append(people.birth, np.nan)
    found = found.where(
        ~(np.fmax(found.start, np.fmax(birth[found.woman], birth[found.man])) > end)
    )
    rows = np.append(new_row, -1)
    found = found._replace(woman=rows[found.woman], man=rows[found.man])
    found = found.where(found.woman != found.man)
    if np.isnan(found.start).all():
        return None
    unions = _ended(found, part, end, notes)
    if register.omar is None:
        _note_overlaps(found, unions, notes)
    undated = np.isnan(unions.start).sum()
    divorces = (unions.ended_by == SEPARATION).sum()
    notes.append(
        f"Read {so_many(len(unions.start), 'marriage', 'marriages')}"
        + f", {undated:,} with no date" * bool(undated)
        + f", and {so_many(divorces, 'divorce', 'divorces')}."
    )
    return unions


def _in_omar(table: Table, people: People) -> _Marriages:
    woman, man = (rows_of(people.ids, table.text(table.require(x))) for x in ("wpid", "hpid"))
    start, end, reason = (table.numbers(table.require(x)) for x in ("dstart", "dend", "rend"))
    start, end = start / 12, np.where(end == 0, np.inf, end / 12)
    first_death = np.nan_to_num(np.fmin(people.death[woman], people.death[man]), nan=np.inf)
    is_divorce = reason == socsim.DIVORCE
    fits = (woman >= 0) & (man >= 0) & (people.sex[woman] != people.sex[man])
    fits &= np.where(is_divorce, end <= first_death, end == first_death)
    if not (fits | people.fates.in_doubt[woman] | people.fates.in_doubt[man]).all():
        raise InputError(
            f"{table.place(int(np.argmin(fits)))}: this marriage does not fit the ids, sexes or "
            "deaths of the population. Put the .omar of the same run there, or move this one away."
        )
    return _Marriages(table.text(0), woman, man, start, np.where(is_divorce, end, np.inf))


def _in_families(table: Table, people: People) -> _Marriages:
    table = table.take(table.text(table.require("marriage")) != NEVER)
    wife, husband = (rows_of(people.ids, table.text(table.require(x))) for x in PARTNERS)
    sex = np.append(people.sex, Sex.UNKNOWN)
    woman, man = np.where(
        (sex[wife] == Sex.MALE) | (sex[husband] == Sex.FEMALE), (husband, wife), (wife, husband)
    )
    # People's dates go with them, since they show whether a bare year stands among full dates.
    own = [table.text(table.require(x)) for x in ("marriage", "divorce")]
    others = [people.table.labels(people.roles[x]) for x in ("birth", "death") if x in people.roles]
    cells = np.concatenate([*own, *(np.array(each, dtype=TEXT) for each in others)])[:, None]
    (dates,) = read_dates(Table(table.source, (("date",),), cells, np.zeros(len(cells), int)), [0])
    start, divorce = dates.years[: 2 * len(table)].reshape(2, -1)
    found = _Marriages(table.text(0), woman, man, start, np.where(own[1] == "", np.inf, divorce))
    unreadable = np.logical_or(*dates.unreadable[: 2 * len(table)].reshape(2, -1))
    found.note(people.notes, unreadable, "An unreadable date counts as unknown, for {}")
    return found


def _ended(found: _Marriages, part: Part, end: float, notes: list[str]) -> UnionRows:
    """By the divorce, or else by the first death. If either death is unknown, so is that."""
    birth, death = np.append(part.birth, np.nan), np.append(part.death, np.nan)
    hers, his = death[found.woman], death[found.man]
    first_known = np.fmin(hers, his)
    is_divorce = ~(found.divorce > np.fmin(first_known, end))
    is_late = np.isfinite(found.divorce) & (found.divorce > first_known)
    found.note(notes, is_late, "A divorce after a partner's death is ignored, for {}")
    stop = np.where(is_divorce, found.divorce, np.minimum(hers, his))
    ended_by = np.select(
        [is_divorce, stop == np.inf, np.isnan(hers) | (hers == stop)],
        [SEPARATION, -1, ENDINGS.index("woman_died")],
        ENDINGS.index("man_died"),
    )
    # A bare year was put at its middle, which may be after the end in that same year.
    latest = np.fmin(stop, first_known)
    start = np.where(
        (found.start > latest) & (found.start < np.floor(latest) + 1), latest, found.start
    )
    is_impossible = (start > latest) | (start < np.fmax(birth[found.woman], birth[found.man]))
    found.note(
        notes,
        is_impossible,
        "A date outside a partner's life, or after the divorce, counts as unknown, for {}",
    )
    start[is_impossible] = np.nan
    return UnionRows(found.woman, found.man, start, stop, ended_by.astype(np.int8))


def _note_overlaps(found: _Marriages, unions: UnionRows, notes: list[str]) -> None:
    """A wife who marries again has left her husband, at a date that the file lacks."""
    left = _is_overtaken(unions, unions.woman, unions.man) & (unions.ended_by != SEPARATION)
    found.note(notes, left, "The wife marries again with no divorce, so the end is unknown for {}")
    unions.end[left], unions.ended_by[left] = np.nan, -1
    found.note(
        notes,
        _is_overtaken(unions, unions.man, unions.woman),
        "The husband takes a second wife, unless a divorce is missing, in {}",
    )


def _is_overtaken(unions: UnionRows, who: Rows, other: Rows) -> Mask:
    """Whether that partner's next union, with somebody else, starts while this one lasts."""
    order = np.lexsort((unions.start, who))
    this, following = order[:-1], order[1:]
    found = np.zeros(len(who), dtype=bool)
    found[this] = (
        (who[this] >= 0)
        & (who[this] == who[following])
        & (other[this] != other[following])
        & (unions.start[following] < unions.end[this])
    )
    return found
