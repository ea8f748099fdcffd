"""SOCSIM's files: the people in an .opop, and what stands beside it under the same name."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.readers.people.families import Register
from genealogy_sim.readers.tables.files import read_table
from genealogy_sim.readers.tables.table import Table

OPOP = "pid fem group nev dob mom pop nesibm nesibp lborn marid mstat dod fmult"
OMAR = "mid wpid hpid dstart dend rend wprior hprior"
DIVORCE, DEATH, LASTS = 2, 3, 16  # the codes of `rend`
MARRIAGES, IDS = ".omar", ".ids.csv"  # the second is ours, and says who the egos are


def is_opop(name: str) -> bool:
    return ".opop" in Path(name.lower()).suffixes


def beside(opop: Path, suffix: str) -> Path:
    return opop.with_name(opop.name[: opop.name.lower().rindex(".opop")] + suffix)


def with_companions(people: Table, opop: Path, with_marriages: bool) -> Register:
    notes = []
    if (ids := beside(opop, IDS)).is_file():
        people = _with_egos(people, read_table(ids))
        notes.append(f"The egos are those marked in {ids.name}.")
    packing = opop.name.lower().rpartition(".opop")[2]
    endings = (MARRIAGES + packing, MARRIAGES, MARRIAGES.upper())
    omar = next((x for each in endings if (x := beside(opop, each)).is_file()), None)
    if not (with_marriages and omar) or (omar.stat().st_size < 9 and not omar.read_bytes().strip()):
        return Register(people, notes=tuple(notes))
    return Register(people, notes=tuple(notes), omar=read_table(omar, names=OMAR.split()))


def _with_egos(people: Table, ids: Table) -> Table:
    if not np.array_equal(ids.text(ids.require("pid")), people.text(people.require("pid"))):
        raise InputError(f"{ids.source} does not list the same people as this file. Move it away.")
    cells = np.column_stack([people.cells, ids.text(ids.require("is_ego"))])
    return replace(people, headings=(*people.headings, ("is_ego",)), cells=cells)
