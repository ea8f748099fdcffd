"""What cannot be true in a pedigree, or cannot be read: refused with the ids, or else set aside."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Sex
from genealogy_sim.readers.people.fates import Mask
from genealogy_sim.readers.people.links import Rows
from genealogy_sim.readers.people.records import People
from genealogy_sim.readers.people.roles import candidates
from genealogy_sim.readers.tables.choices import ChoiceError, Fix
from genealogy_sim.readers.tables.dates import how_to_write
from genealogy_sim.readers.tables.labels import OLDEST_AGE
from genealogy_sim.readers.tables.options import naming

_USUAL_AGES = {"mother": (10, 60), "father": (10, 90)}  # a parent outside them is doubtful
_YOUNGEST_USUALLY = 15  # of human parents
_DATES_LISTED = 20


def settle_faults(people: People, set_aside: bool) -> int:
    """Corrects `people` in place, and counts the rows at fault. One message names every fault."""
    _refuse_other_units(people)
    faults: list[tuple[str, str]] = []
    at_fault = np.zeros_like(people.usable)

    def found(rows: Mask, fault: str, hint: str) -> Mask:
        at_fault[rows] = True
        if rows.any():
            faults.append((f"{fault}: {people.naming(rows)}", hint))
        return rows

    no_id = found(people.ids == "", "rows with no id", "The rows were left out.")
    repeated, unusable = _repeated(people)
    found(
        repeated,
        "duplicate ids",
        "Identical rows were kept once, and rows that differ were all left out.",
    )
    people.usable &= ~(no_id | unusable)
    for parent in people.parents.values():
        parent[~people.usable[parent] | ~people.usable] = -1
    circle = linked(people.parents.values(), "strong")
    for role, parent in people.parents.items():
        cut = f"Their {role}s count as unknown."
        looped = (parent >= 0) & (circle == circle[parent])
        parent[found(looped, "people who are their own ancestors (a cycle)", cut)] = -1
        other = Sex.MALE if role == "mother" else Sex.FEMALE
        miscast = (parent >= 0) & (people.sex[parent] == other)
        parent[found(miscast, f"people whose {role} is {str(other.name).lower()}", cut)] = -1
        elder = (parent >= 0) & (people.birth <= people.birth[parent])
        parent[found(elder, f"children as old as their {role}, or older", cut)] = -1
    lifespan = people.death - people.birth
    for rows, fault in (
        (lifespan < 0, "people who die before they are born"),
        (lifespan > OLDEST_AGE, f"people who live over {OLDEST_AGE} years"),
    ):
        people.death[found(rows, fault, "Their deaths count as unknown.")] = np.nan
        people.fates.in_doubt[rows] = True
    early = found(
        people.exit < people.birth, "people who leave before they are born", "They leave at birth."
    )
    people.exit[early] = people.birth[early]
    advice = "Correct them."
    if people.unreadable:
        faults.append((f"unreadable dates: {_cells(people)}", "They count as unknown."))
        advice += " " + how_to_write([people.table.cells[at] for at in people.unreadable])
        at_fault[
            [row for row, column in people.unreadable if column == people.roles.get("birth")]
        ] = True
    if faults and not set_aside:
        fixes: list[Fix] = [{"set_aside": True}]
        if repeated.any() and "family" not in people.roles:
            fixes += naming("family", *candidates(people.table, people.roles, "family"))
        raise ChoiceError(f"there are {'; and '.join(f for f, _ in faults)}. {advice}", fixes)
    people.notes += [f"Set aside {fault}. {hint}" for fault, hint in faults]
    return int(at_fault.sum())


def linked(parents: Iterable[Rows], connection: str, couples: Sequence[Rows] = ()) -> NDArray[Any]:
    """A number for each group: "weak" if joined by descent or as couples, "strong" for a cycle."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    stacked = np.stack(list(parents))
    children, size = np.nonzero(stacked >= 0)[1], stacked.shape[1]
    ends = np.hstack([[children, stacked[stacked >= 0]], np.reshape(couples, (2, -1))])
    ends = ends[:, (ends >= 0).all(axis=0)].astype(np.int32)
    graph = coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(size, size))
    return connected_components(graph, connection=connection)[1]


def _cells(people: People) -> str:
    table, more = people.table, len(people.unreadable) - _DATES_LISTED
    return ", ".join(
        f"'{table.cells[row, column][:40]}' (line {table.lines[row]}, "
        f"column '{table.names[column]}')"
        for row, column in people.unreadable[:_DATES_LISTED]
    ) + (f" and {more:,} more" if more > 0 else "")


def _repeated(people: People) -> tuple[Mask, Mask]:
    """The rows that share an id, and those of them that cannot be used."""
    import pandas as pd

    ids = pd.Series(people.ids.astype(object))
    repeated = ids.duplicated(keep=False).to_numpy() & (people.ids != "")
    facts = {name: getattr(people, name) for name in ("sex", "birth", "death", "exit")}
    rows = pd.DataFrame({"id": ids} | facts | people.parents)[repeated]
    copies = rows.duplicated()
    disputed = rows["id"][~copies][rows["id"][~copies].duplicated()]
    unusable = np.zeros_like(repeated)
    unusable[repeated] = copies | rows["id"].isin(disputed)
    return repeated, unusable


def _ages_at_birth(people: People, parent: Rows) -> NDArray[np.float64]:
    return np.where(parent >= 0, people.birth - people.birth[parent], np.nan)


def _refuse_other_units(people: People) -> None:
    ages = _ages_at_birth(people, people.parents["mother"])
    known = ages[~np.isnan(ages)]
    if known.size and (usual := np.median(known)) > 1.5 * _USUAL_AGES["mother"][1]:
        raise InputError(
            f"mothers are usually {usual:,.0f} at a birth, so the times are not years. They may be "
            "months, or a spreadsheet's day numbers. Give years or dates."
        )


def note_doubts(people: People, counted: Mask) -> None:
    for role, parent in people.parents.items():
        ages, (youngest, oldest) = _ages_at_birth(people, parent), _USUAL_AGES[role]
        if 2 * np.count_nonzero(ages < _YOUNGEST_USUALLY) > np.count_nonzero(ages >= 0):
            youngest = 0  # these are not humans
        under = f"under {youngest} or " * bool(youngest)
        posthumous = (parent >= 0) & (people.birth > people.death[parent] + 1)
        for rows, doubt in (
            ((ages < youngest) | (ages > oldest), f"to a {role} {under}over {oldest}"),
            (posthumous, f"over a year after their {role}'s death"),
        ):
            if (children := rows & counted).any():
                people.notes.append(
                    f"These people were kept, though born {doubt}: {people.naming(children)}."
                )
