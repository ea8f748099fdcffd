"""SOCSIM's files: the people in an .opop, and what stands beside it under the same name."""

from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.readers.people.families import Register
from genealogy_sim.readers.tables.files import read_table
from genealogy_sim.readers.tables.table import Table

OPOP = "pid fem group nev dob mom pop nesibm nesibp lborn marid mstat dod fmult"
OMAR = "mid wpid hpid dstart dend rend wprior hprior"
DIVORCE, DEATH, LASTS = 2, 3, 16  # the codes of `rend`
MARRIAGES, IDS = ".omar", ".ids.csv"  # the second is ours, and says who the egos are
_BLANK = 8  # bytes: a byte order mark and line ends, at most


def is_opop(name: str) -> bool:
    return ".opop" in Path(name.lower()).suffixes


def beside(opop: Path, suffix: str) -> Path:
    return opop.with_name(opop.name[: opop.name.lower().rindex(".opop")] + suffix)


def only_population(archive: Path) -> str | None:
    """The .opop in a zip archive, if there is just one. The files beside it are then no choice."""
    names = [name for name in _members(archive) if is_opop(name) and "__MACOSX" not in name]
    return names[0] if len(names) == 1 else None


def with_companions(
    people: Table, file: Path, member: str | None, with_marriages: bool
) -> Register:
    """`member` is the name of the .opop, if `file` is an archive."""
    notes, omar = [], None
    if ids := _companion(file, member, IDS):
        people = _with_egos(people, ids)
        notes.append(f"The egos are those marked in {ids.source}.")
    if with_marriages:
        omar = _companion(file, member, MARRIAGES, OMAR.split())
    return Register(people, notes=tuple(notes), omar=omar)


def _companion(
    file: Path, member: str | None, suffix: str, names: list[str] | None = None
) -> Table | None:
    """From the archive, or else from the folder. A run with no marriages leaves an empty file."""
    if member:
        wanted = beside(Path(member), suffix).as_posix().lower()
        for name, size in _members(file).items():
            if Path(name).as_posix().lower() == wanted and size > _BLANK:
                return read_table(file, sheet=name, names=names)
    if is_opop(file.name):
        packing = file.name.lower().rpartition(".opop")[2]
        for path in (beside(file, each) for each in (suffix + packing, suffix, suffix.upper())):
            if path.is_file() and path.stat().st_size > _BLANK:
                return read_table(path, names=names)
    return None


def _members(archive: Path) -> dict[str, int]:
    with ZipFile(archive) as opened:
        return {each.filename: each.file_size for each in opened.infolist()}


def _with_egos(people: Table, ids: Table) -> Table:
    if not np.array_equal(ids.text(ids.require("pid")), people.text(people.require("pid"))):
        raise InputError(f"{ids.source} does not list the same people as this file. Move it away.")
    cells = np.column_stack([people.cells, ids.text(ids.require("is_ego"))])
    return replace(people, headings=(*people.headings, ("is_ego",)), cells=cells)
