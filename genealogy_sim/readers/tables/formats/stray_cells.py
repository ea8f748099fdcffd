"""Take blank cells out of a sparse .xlsx sheet before it is read.

The reader allocates the whole rectangle around a sheet's cells, so that one forgotten space at
Z1048576 costs it nearly a gigabyte, and one at XFD1048576 more than any machine has.
"""

import io
import re
import zipfile
from typing import BinaryIO
from xml.etree import ElementTree

from genealogy_sim.readers.tables.cells import clean

_SMALL_AREA = 1_000_000  # cells
_LARGEST_PART = 200_000_000  # bytes, unpacked
_STRINGS = "xl/sharedStrings.xml"
_EXTENT = re.compile(rb'<dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,7})"')
_TEXT_CELL = re.compile(rb'<c [^<>]*\bt="(s|str|inlineStr)"[^<>]*(?<!/)>(.*?)</c>', re.DOTALL)
_FORMULA_OR_TAG = re.compile(rb"<f\b[^<>]*>[^<]*|<[^<>]*>")


def without_stray_blanks(file: BinaryIO) -> BinaryIO:
    """A copy with the same values in the same places, or the file itself if it needs none."""
    try:
        with zipfile.ZipFile(file) as book:
            parts = book.infolist()
            sparse = [part for part in parts if _is_sparse(book, part)]
            if sparse and sum(part.file_size for part in parts) < _LARGEST_PART:
                return _copy(book, sparse)
    except (zipfile.BadZipFile, ElementTree.ParseError, RuntimeError, UnicodeError):
        pass  # another format, or damage, which the reader will name
    file.seek(0)
    return file


def _is_sparse(book: zipfile.ZipFile, part: zipfile.ZipInfo) -> bool:
    """Whether this is a sheet that spans more cells than it has bytes."""
    if not part.filename.startswith("xl/worksheets/"):
        return False
    with book.open(part) as sheet:
        extent = _EXTENT.search(sheet.read(4096))
    if extent is None:
        return False
    width = sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(extent[1][::-1]))
    return width * int(extent[2]) > max(_SMALL_AREA, part.file_size)


def _copy(book: zipfile.ZipFile, sparse: list[zipfile.ZipInfo]) -> BinaryIO:
    strings = ElementTree.fromstring(book.read(_STRINGS)) if _STRINGS in book.namelist() else ()
    blanks = {str(i) for i, each in enumerate(strings) if not clean("".join(each.itertext()))}

    def unless_blank(cell: re.Match[bytes]) -> bytes:
        text = clean(_FORMULA_OR_TAG.sub(b"", cell[2]).decode(errors="replace"))
        return b"" if not text or (cell[1] == b"s" and text in blanks) else cell[0]

    with zipfile.ZipFile(copy := io.BytesIO(), "w") as written:
        for part in book.infolist():
            content = book.read(part)
            if part in sparse:
                content = _TEXT_CELL.sub(unless_blank, content)
            written.writestr(part.filename, content)
    copy.seek(0)
    return copy
