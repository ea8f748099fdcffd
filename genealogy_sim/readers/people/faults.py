"""What cannot be true in a pedigree: refused with the ids, or else set aside."""

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.errors import InputError
from genealogy_sim.readers.people.records import Mask, People
from genealogy_sim.readers.tables.labels import OLDEST_AGE

_CHILDBEARING = (10, 60)  # a mother outside these ages is doubtful


def settle_faults(people: People, set_aside: bool) -> None:
    """Corrects `people` in place. One message names every kind of fault, to save the user runs."""
    _refuse_other_units(people)
    faults: list[tuple[str, str]] = []

    def found(rows: Mask, fault: str, hint: str) -> Mask:
        if rows.any():
            faults.append((f"{fault}: {people.naming(rows)}", hint))
        return rows

    mother = people.mother
    no_id = found(people.ids == "", "rows with no id", "The rows were left out.")
    repeated, unusable = _repeated(people)
    found(
        repeated, "duplicate ids", "One of identical rows was kept, and none of rows that differ."
    )
    people.female &= ~(no_id | unusable)
    mother[(mother >= 0) & unusable[mother] | no_id | unusable] = -1
    cut = "Their mothers count as unknown."
    mother[found(_in_cycles(mother), "people who are their own ancestors (a cycle)", cut)] = -1
    mother[found((mother >= 0) & people.male[mother], "people whose mother is male", cut)] = -1
    elder = (mother >= 0) & (people.birth <= people.birth[mother])
    mother[found(elder, "children as old as their mother, or older", cut)] = -1
    lifespan = people.death - people.birth
    for rows, fault in (
        (lifespan < 0, "people who die before they are born"),
        (lifespan > OLDEST_AGE, f"people who live over {OLDEST_AGE} years"),
    ):
        people.death[found(rows, fault, "Their deaths count as unknown.")] = np.nan
        people.said_dead |= rows
    if faults and not set_aside:
        raise InputError(
            f"there are {'; and '.join(fault for fault, _ in faults)}. "
            "Correct them, or set them aside with --set-aside."
        )
    people.notes += [f"Set aside {fault}. {hint}" for fault, hint in faults]
    _note_doubts(people)


def roots(mother: NDArray[np.intp]) -> NDArray[np.intp]:
    """Each one's earliest known ancestor, by doubling the steps; on a cycle, someone on it."""
    ancestor = np.where(mother < 0, np.arange(len(mother)), mother)
    for _ in range(len(mother).bit_length()):
        if (mother[ancestor] < 0).all():
            break
        ancestor = ancestor[ancestor]
    return ancestor


def _in_cycles(mother: NDArray[np.intp]) -> Mask:
    reached = np.zeros(len(mother), dtype=bool)
    reached[roots(mother)] = True
    return reached & (mother >= 0)


def _repeated(people: People) -> tuple[Mask, Mask]:
    """The rows that share an id, and those of them that cannot be used."""
    import pandas as pd

    ids = pd.Series(people.ids.astype(object))
    repeated = ids.duplicated(keep=False).to_numpy() & (people.ids != "")
    facts = ("mother", "female", "birth", "death")
    rows = pd.DataFrame({"id": ids} | {name: getattr(people, name) for name in facts})[repeated]
    copies = rows.duplicated()
    disputed = rows["id"][~copies][rows["id"][~copies].duplicated()]
    unusable = np.zeros_like(repeated)
    unusable[repeated] = copies | rows["id"].isin(disputed)
    return repeated, unusable


def _mothers_ages(people: People) -> NDArray[np.float64]:
    return np.where(people.mother >= 0, people.birth - people.birth[people.mother], np.nan)


def _refuse_other_units(people: People) -> None:
    ages = _mothers_ages(people)
    known = ages[~np.isnan(ages)]
    if known.size and (usual := np.median(known)) > 1.5 * _CHILDBEARING[1]:
        raise InputError(
            f"mothers are usually {usual:,.0f} at a birth, so the times are not years. They may be "
            "months, or a spreadsheet's day numbers. Give years or dates."
        )


def _note_doubts(people: People) -> None:
    ages = _mothers_ages(people)
    youngest, oldest = _CHILDBEARING
    posthumous = (people.mother >= 0) & (people.birth > people.death[people.mother] + 1)
    for rows, doubt in (
        ((ages < youngest) | (ages > oldest), f"to a mother under {youngest} or over {oldest}"),
        (posthumous, "over a year after their mother's death"),
    ):
        if (daughters := rows & people.female).any():
            people.notes.append(f"Kept, though born {doubt}: {people.naming(daughters)}.")
