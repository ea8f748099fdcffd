"""The unions of a stored part, in a file of the same name in the folder `_unions`.

It is written first, and the part records its checksum, so neither is accepted without the other.
"""

from contextlib import suppress
from pathlib import Path

import numpy as np

from genealogy_sim.pedigree.columns import ENDINGS, UnionRows
from genealogy_sim.pedigree.parquet import DamagedError, write_table
from genealogy_sim.system import safe_files

FOLDER = "_unions"


def path_beside(part: Path) -> Path:
    return part.parent / FOLDER / part.name


def write(part: Path, unions: UnionRows, first_id: int) -> str | None:
    """Returns the file's checksum."""
    path = path_beside(part)
    path.parent.mkdir(exist_ok=True)
    discard(part)
    write_table(path, unions.to_arrow(first_id), {"format_version": 2})
    return safe_files.seal_of(path)


def read(part: Path, seal: str, first_id: int) -> UnionRows:
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    path = path_beside(part)
    if not path.is_file():
        raise DamagedError.of(path, "the file is missing")
    content = path.read_bytes()
    if safe_files.seal_in(content) != seal or not safe_files.is_intact(content):
        raise DamagedError.of(path, "its checksum differs")
    with pq.ParquetFile(pa.BufferReader(content)) as file:
        table = file.read(use_threads=False)
    woman, man = (table[name].to_numpy() - first_id for name in ("woman_id", "man_id"))
    ending = pc.index_in(table["ended_by"].cast(pa.string()), pa.array(ENDINGS)).fill_null(-1)
    end = table["end"].fill_null(np.inf).to_numpy()
    return UnionRows(woman, man, table["start"].to_numpy(), end, ending.to_numpy().astype(np.int8))


def discard(part: Path) -> Path | None:
    """Remove a part's unions. A file that is not as we wrote it is renamed, and returned."""
    path = path_beside(part)
    if not path.is_file():
        return None
    if not safe_files.is_intact(path.read_bytes()):
        return safe_files.set_aside(path, prefix="_")
    path.unlink()
    return None


def tidy(folder: Path) -> None:
    safe_files.remove_drafts(folder / FOLDER)
    with suppress(OSError):  # it stays if the user has put something in it
        (folder / FOLDER).rmdir()
