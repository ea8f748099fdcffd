"""Tell a GEDCOM, Gramps or SOCSIM file from a plain table of people, and open it."""

import zlib
from itertools import islice
from pathlib import Path

from genealogy_sim.errors import InputError
from genealogy_sim.readers.people.families import Register
from genealogy_sim.readers.people.gedcom import is_gedcom, read_gedcom
from genealogy_sim.readers.people.gramps import gramps_separator, read_gramps
from genealogy_sim.readers.tables.files import read_table
from genealogy_sim.readers.tables.text import text_lines
from genealogy_sim.system.file_names import user_path

_SOCSIM = "pid fem group nev dob mom pop nesibm nesibp lborn marid mstat dod fmult"
_UNREADABLE = (OSError, EOFError, zlib.error)


def open_register(path: str | Path, sheet: str | None) -> Register:
    file = user_path(path)
    first_lines = [] if sheet else _first_lines(file)
    try:
        if is_gedcom(first_lines):
            return read_gedcom(text_lines(file), str(path))
        if separator := gramps_separator(first_lines):
            return read_gramps(text_lines(file), separator, str(path))
    except _UNREADABLE as error:
        raise InputError(f"the file cannot be read ({error}). Check that it is complete.") from None
    headerless = ".opop" in (suffix.lower() for suffix in file.suffixes)
    return Register(read_table(path, sheet=sheet, names=_SOCSIM.split() if headerless else None))


def _first_lines(file: Path) -> list[str]:
    """None, if it is not text: `read_table` then opens it, or says why it cannot."""
    try:
        return list(islice(filter(str.strip, text_lines(file)), 10))
    except (InputError, *_UNREADABLE):
        return []
