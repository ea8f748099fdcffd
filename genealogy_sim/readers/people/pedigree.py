"""Anybody's pedigree as the female lines that the counter walks, up to an end of observation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.errors import InputError, located
from genealogy_sim.pedigree import Coverage, Part, Pedigree
from genealogy_sim.readers.people.faults import roots, settle_faults
from genealogy_sim.readers.people.records import Mask, People, read_people
from genealogy_sim.readers.tables.cells import so_many

LONGEST_UNRECORDED_LIFE = 110  # beyond this age, no date of death means that it is unknown


@dataclass(frozen=True)
class PedigreeReading:
    pedigree: Pedigree
    notes: tuple[str, ...]


def read_pedigree(
    path: str | Path,
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    born: tuple[float, float] | None = None,
    end: float | None = None,
    set_aside: bool = False,
) -> PedigreeReading:
    """The women of a table of people, or of a SOCSIM `.opop`, in the file's order.

    `columns` gives the file's name for any of id, mother, sex, birth, death, alive and ego. `born`
    is the first and the last calendar year of birth of egos. `end` is the end of observation, by
    default the last date in the file.
    """
    with located(path):
        people = read_people(path, sheet, columns or {})
        settle_faults(people, set_aside)
        end = _end_of_observation(people, end)
        women = people.female & ~(people.birth > end)
        if late := (people.female & ~women).sum():
            people.notes.append(f"Left out {_women(late)} born after the end.")
        row_among_women = np.where(women, np.cumsum(women) - 1, -1)
        mother = np.where(people.mother >= 0, row_among_women[people.mother], -1)[women]
        birth, death = people.birth[women], _deaths(people, women, end)
        is_ego = _egos(birth, death, people.may_be_ego[women], born, people.notes)
        lineage = np.unique(roots(mother), return_inverse=True)[1].astype(np.int64)
        part = Part(
            mother=mother.astype(np.int32),
            birth=birth,
            death=death,
            lineage=lineage,
            is_ego=is_ego,
            labels=people.ids[women].tolist(),
        )
        summary = (
            f"Read {so_many(len(women), 'person', 'people')}: {_women(len(birth))} in "
            f"{so_many(lineage.max() + 1, 'female line', 'female lines')}, with "
            f"{so_many(is_ego.sum(), 'ego', 'egos')}."
        )
        return PedigreeReading(
            Pedigree(parts=(part,), coverage=Coverage(end=end)), (summary, *people.notes)
        )


def _women(number: int) -> str:
    return so_many(number, "woman", "women")


def _end_of_observation(people: People, end: float | None) -> float:
    if np.isnan(people.birth[people.female]).all():
        raise InputError("no woman has a date of birth. Kin are counted by age, so add the dates.")
    last = float(np.nanmax([people.birth, people.death]))
    if end is None:
        people.notes.append(f"Observation ends at {last:.6g}, the last date in the file.")
        return last
    if not np.nanmin(people.birth[people.female]) <= end < math.inf:
        raise InputError(f"no woman is born by the end of observation, {end:g}. Give a later year.")
    beyond = f", though the last date in the file is {last:.6g}" if end > last + 1 else ""
    people.notes.append(f"Observation ends at {end:.6g}{beyond}.")
    return float(end)


def _deaths(people: People, women: Mask, end: float) -> NDArray[np.float64]:
    """Infinite for those alive at the end, and NaN where that is not known."""
    undated = np.isnan(people.death) & women
    blank = undated & ~people.said_alive & ~people.said_dead
    last = max(end, np.nanmax([people.birth, people.death]))
    presumed_alive = blank & (last - people.birth <= LONGEST_UNRECORDED_LIFE)
    alive = people.said_alive | presumed_alive | (people.death > end)
    if presumed_alive.any():
        people.notes.append(
            f"Taken to be alive at the end: {_women(presumed_alive.sum())} with no date of death. "
            "If any is not, living kin are overcounted: mark them in a column 'alive'."
        )
    if unknown := (undated & ~alive).sum():
        people.notes.append(
            f"An unknown death for {_women(unknown)} with no date of death: marked as dead, with "
            f"no date of birth, or over {LONGEST_UNRECORDED_LIFE} if alive."
        )
    return np.where(alive, np.inf, people.death)[women]


def _egos(
    birth: NDArray[np.float64],
    death: NDArray[np.float64],
    allowed: Mask,
    born: tuple[float, float] | None,
    notes: list[str],
) -> Mask:
    chosen = allowed
    if born is not None:
        chosen = allowed & (birth >= born[0]) & (np.floor(birth) <= born[1])
    egos = chosen & ~np.isnan(birth) & ~np.isnan(death)
    if undated := (chosen & ~egos).sum():
        notes.append(f"Not among the egos: {_women(undated)} whose birth or death is unknown.")
    if not egos.any():
        when = f" was born from {born[0]:g} to {born[1]:g}" if born else " can be an ego"
        raise InputError(
            f"no woman with usable dates{when}. Births run from {np.nanmin(birth):.0f} to "
            f"{np.nanmax(birth):.0f}. Choose other years, or add dates."
        )
    return egos
