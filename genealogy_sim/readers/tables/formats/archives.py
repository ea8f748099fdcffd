"""Compressed files and zip archives: the bytes inside, and the choice of a member."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, cast

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import fold, listing
from genealogy_sim.readers.tables.choices import SeveralSheetsError

LARGEST_FILE = 20 * 10**9  # bytes, unpacked
_COMPRESSIONS = {rb"\x1f\x8b": gzip, rb"BZh\d1AY&SY": bz2, rb"\xfd7zXZ\0": lzma}
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_TABLE = re.compile(
    r"\.(?:csv|tsv|tab|txt|dat|dta|z?sav|rds|rda|rdata|parquet|xls[xmb]?|ods|opop|ped|ged)"
    r"(?:\.gz|\.bz2|\.xz)?$",
    re.IGNORECASE,
)
_ABOUT = re.compile(r"read.?me|licen[cs]e|(?:^|[_ -])metadata(?:$|[_ .-])", re.IGNORECASE)


def open_bytes(path: Path) -> IO[bytes]:
    with path.open("rb") as file:
        start = file.read(10)
    for mark, module in _COMPRESSIONS.items():
        if re.match(mark, start):
            return cast(IO[bytes], module.open(path))
    return path.open("rb")


def is_archive(path: Path) -> bool:
    """Whether this is a valid zip file other than a workbook."""
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return False
    try:
        with zipfile.ZipFile(path) as archive:
            return _WORKBOOK_PARTS.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False


@contextmanager
def unpacked(path: Path, sheet: str | None) -> Iterator[tuple[Path, str, str | None]]:
    """A copy of the member that `sheet` names, or of the only table; its name; and its own sheet.

    The sheet of a workbook among several files is "book.xlsx/Women".
    """
    with zipfile.ZipFile(path) as archive:
        members = {
            part.filename: part
            for part in archive.infolist()
            if not part.is_dir() and not re.search(r"(?:^|/)(?:\.[^./]|__MACOSX)", part.filename)
        }
        name, sheet = _member(members, sheet)
        try:
            with archive.open(members[name]) as file, copied(file) as copy:
                yield copy, name, sheet
        except (zipfile.BadZipFile, RuntimeError, UnicodeError) as error:
            cause = "it has a password" if members[name].flag_bits & 1 else error
            raise InputError(
                f"'{name}' cannot be unpacked ({cause}). Unpack it with another program, or "
                "download the archive again."
            ) from None


@contextmanager
def copied(file: IO[bytes]) -> Iterator[Path]:
    """A stream as a temporary file, for readers that seek."""
    with tempfile.TemporaryDirectory(prefix="genealogy-sim-") as folder:
        with (path := Path(folder) / "table").open("wb") as copy:
            while block := file.read(1 << 20):
                copy.write(block)
                check_size(copy.tell())
        yield path


def check_size(size: int) -> None:
    if size > LARGEST_FILE:
        raise InputError(f"a file may have {LARGEST_FILE // 10**9} GB at most. Split it.")


def _member(names: Collection[str], sheet: str | None) -> tuple[str, str | None]:
    if not names:
        raise InputError("this zip archive is empty.")
    if sheet is not None:
        outer, _, inner = sheet.rpartition("/")
        for wanted, rest in ((sheet, None), (outer, inner)):
            found = [name for name in names if name == wanted] or [
                name for name in names if fold(wanted) in _spellings(name)
            ]
            if len(found) == 1:
                return found[0], rest
    tables = [name for name in names if _TABLE.search(name) and not _ABOUT.search(name)]
    if len(choices := tables or list(names)) == 1:
        return choices[0], sheet
    raise no_one_part("this zip archive", "file", choices, sheet)


def no_one_part(whole: str, part: str, names: Collection[str], sheet: str | None) -> InputError:
    """With no `sheet`, readers choose among the parts as they do among a workbook's sheets."""
    choices = f"{listing(names, 60)}."
    if sheet is None:
        return SeveralSheetsError(f"{whole} holds several {part}s: {choices}", list(names))
    return InputError(f"{whole} has no single {part} called '{sheet}'. It has: {choices}")


def _spellings(name: str) -> set[str]:
    path = PurePosixPath(fold(name))
    return {str(path), path.name, path.stem}
