"""A table of people into columns: who each is, the parents, the sex and the dates, as recorded."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.errors import NoFathersError
from genealogy_sim.kinship import Sex
from genealogy_sim.readers.people.families import Register
from genealogy_sim.readers.people.fates import Fates, Mask, read_fates, require_truths, truths
from genealogy_sim.readers.people.links import Rows, people, read_links, without_placeholders
from genealogy_sim.readers.people.roles import Roles, candidates, find_roles, notes_on_unused
from genealogy_sim.readers.people.sexes import read_sexes
from genealogy_sim.readers.tables.cells import listing, so_many
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.dates import WIDEST_RANGE, Dates, read_dates
from genealogy_sim.readers.tables.options import missing_column, naming
from genealogy_sim.readers.tables.table import Table

Years = NDArray[np.float64]  # NaN where no date is given
_STANDS_IN = {"birth": "baptism", "death": "burial"}
_CODES_FOR_NONE = (0, -1, -9, -99, -999)


class _NoFathersError(ChoiceError, NoFathersError):
    pass


@dataclass(eq=False)
class People:
    """Arrays have one entry for each row of the table."""

    table: Table
    roles: Roles
    ids: NDArray[Any]  # "" where there is none
    parents: dict[str, Rows]  # "mother", and "father" if both sexes are counted
    sex: NDArray[np.int8]
    birth: Years
    death: Years
    exit: Years
    fates: Fates
    unreadable: list[tuple[int, int]]  # the row and column of each such date
    may_be_ego: Mask
    usable: Mask
    notes: list[str]

    def naming(self, rows: Mask) -> str:
        """Some of these people, for a message."""
        found = np.flatnonzero(rows)
        named = [f"{self.ids[row] or 'no id'} (line {self.table.lines[row]})" for row in found[:8]]
        return ", ".join(named) + (f" and {len(found) - 8:,} more" if len(found) > 8 else "")


def read_people(register: Register, names: Mapping[str, str], with_fathers: bool) -> People:
    notes = [*register.people.notes, *register.notes]
    is_socsim = all(register.people.find_all(name) for name in ("fem", "nev", "dob", "dod"))
    if is_socsim and register.people.find_all("pop"):
        names = {"father": "pop", **names}
    if register.families is not None:  # the columns are ours
        names = {"baptism": "baptism", "burial": "burial", **names}
    roles = find_roles(register.people, names, notes)
    notes += notes_on_unused(register.people, roles, names)
    table = without_placeholders(register.people, roles, notes)
    ids, parents, on_parents = read_links(table, roles, bool(names.get("family")), notes)
    if with_fathers and not (parents.get("father", np.array(-1)) >= 0).any():
        raise _NoFathersError(
            "nobody's father has a row, so kin through men cannot be counted.",
            naming("father", *candidates(table, roles, "father")),
            "Add a column 'father', and rows for them.",
        )
    if "sex" in roles:
        sex = read_sexes(table, roles["sex"], parents, notes)
    elif "father" in roles:
        raise missing_column(
            "there are fathers, and no column 'sex' to tell sons from daughters.",
            "sex",
            candidates(table, roles, "sex"),
        )
    else:
        sex = np.full(len(table), Sex.FEMALE, dtype=np.int8)
        notes.append("There is no column of sex, so everyone is taken to be a woman.")
    parents = parents if with_fathers else {"mother": parents["mother"]}
    notes += [note for role in parents for note in on_parents[role]]
    birth, death, exits, unreadable = _events(table, roles, is_socsim, notes)
    fates = read_fates(table, roles, np.isnan(death), notes)
    if is_socsim or "ego" in roles:  # a simulation records every death
        fates.alive[np.isnan(death) & ~fates.in_doubt] = True
    if not {"death", "burial"} & roles.keys() and (ended := fates.dead & ~np.isnan(exits)).any():
        death[ended] = exits[ended]
        notes.append(f"The exit is taken as the death of {people(ended.sum())} marked as dead.")
    may_be_ego, usable = np.ones((2, len(table)), dtype=bool)
    if "ego" in roles:
        require_truths(table, roles["ego"])
        may_be_ego = truths(table, roles["ego"])[0]
    dates = birth, death, exits
    return People(
        table, roles, ids, parents, sex, *dates, fates, unreadable, may_be_ego, usable, notes
    )


class _Events(NamedTuple):
    birth: Years
    death: Years
    exit: Years
    unreadable: list[tuple[int, int]]


def _events(table: Table, roles: Roles, in_months: bool, notes: list[str]) -> _Events:
    dated: list[str] = [
        role for role in ("birth", "baptism", "death", "burial", "exit") if role in roles
    ]
    dates = dict(zip(dated, read_dates(table, [roles[role] for role in dated]), strict=True))
    if in_months:
        dates["death"].years[dates["death"].years == 0] = np.nan
        dates = {role: each._replace(years=each.years / 12) for role, each in dates.items()}
        notes.append("This is a SOCSIM population: its months are divided by 12 to give years.")
    else:
        _blank_codes(table, dates, roles, notes)
    events = {role: np.full(len(table), np.nan) for role in ("birth", "death", "exit")}
    rough, vague, unreadable = np.zeros(len(table), dtype=bool), 0, []
    for event, years in events.items():
        unsure = np.zeros_like(rough)
        for role in (role for role in (event, _STANDS_IN.get(event, "")) if role in dates):
            wanted, found = np.isnan(years), dates[role]
            years[wanted] = found.years[wanted]
            rough |= wanted & found.rough
            unsure |= found.vague
            unreadable += [
                (row, roles[role]) for row in np.flatnonzero(wanted & found.unreadable).tolist()
            ]
            if role != event and (filled := (wanted & ~np.isnan(years)).sum()):
                notes.append(f"The {role} stands in for the {event} of {people(filled)}.")
        vague += (unsure & np.isnan(years)).sum()
    birth, death, exits = events.values()
    if rough.any():
        for later in (death, exits):
            np.copyto(later, birth, where=rough & (later < birth) & (later // 1 == birth // 1))
        notes.append("Dates that give only a year, a month or a range were put at its middle.")
    if vague:
        notes.append(
            f"Taken as unknown: {so_many(vague, 'date', 'dates')} given only as before or after "
            f"another, or as a range of over {WIDEST_RANGE} years."
        )
    if not (np.concatenate([birth, death]) % 1 > 0).any():
        notes.append(
            "Dates are whole years, so an age stands for the end of the year in which ego reaches "
            "it: on average, half a year after her birthday."
        )
    return _Events(birth, death, exits, sorted(unreadable))


def _blank_codes(table: Table, dates: Mapping[str, Dates], roles: Roles, notes: list[str]) -> None:
    """Among years of the last millennium, 0 and -9 are codes for a missing value."""
    coded = {
        role: np.isin(each.years - 0.5 * each.rough, _CODES_FOR_NONE)
        for role, each in dates.items()
    }
    others = np.concatenate([each.years[~coded[role]] for role, each in dates.items()])
    if (others < 1000).any() or np.isnan(others).all():
        return
    for role, rows in coded.items():
        if rows.any():
            dates[role].years[rows] = np.nan
            codes = listing(table.take(rows).labels(roles[role]))
            notes.append(f"In '{table.names[roles[role]]}', {codes} is taken as an empty cell.")
