"""Tell a GEDCOM, Gramps or SOCSIM file from a plain table of people, and open it."""

from functools import partial
from itertools import islice
from pathlib import Path

from genealogy_sim.errors import InputError
from genealogy_sim.readers.people import socsim
from genealogy_sim.readers.people.families import Register
from genealogy_sim.readers.people.gedcom import is_gedcom, read_gedcom
from genealogy_sim.readers.people.gramps import read_gramps
from genealogy_sim.readers.tables.files import opening, read_table
from genealogy_sim.readers.tables.formats import archives
from genealogy_sim.readers.tables.formats.text import text_lines
from genealogy_sim.system.file_names import user_path


def open_register(path: str | Path, sheet: str | None, with_marriages: bool = False) -> Register:
    file, member = user_path(path), None
    with opening(path):
        archives.check_size(file.stat().st_size)
        if archives.is_archive(file):  # as GEDCOM 7's .gdz is
            sheet = sheet or socsim.only_population(file)
            with archives.unpacked(file, sheet) as (copy, member, inner):
                register = None if inner else _genealogy(copy, f"{path}, file '{member}'")
        else:
            register = None if sheet else _genealogy(file, str(path))
    if register:
        return register
    if socsim.is_opop(member or file.name):
        people = read_table(path, sheet=sheet, names=socsim.OPOP.split())
        return socsim.with_companions(people, file, member, with_marriages)
    return Register(read_table(path, sheet=sheet))


def _genealogy(file: Path, source: str) -> Register | None:
    try:
        first_lines = list(islice(filter(str.strip, text_lines(file)), 10))
    except InputError:  # it is not text, so `read_table` opens it or says why it cannot
        return None
    if is_gedcom(first_lines):
        return read_gedcom(text_lines(file), source)
    return read_gramps(first_lines, partial(text_lines, file), source)
