"""Text files into rows of cells: encoding, line ends and the separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import clean, is_value
from genealogy_sim.readers.tables.formats.archives import open_bytes
from genealogy_sim.readers.tables.formats.code_pages import WINDOWS_TEXT, code_page
from genealogy_sim.readers.tables.header import Layout, Row, find_layout

HEAD_ROWS = 250
LONGEST_LINE = 1_000_000
SPACE, SPACES = " ", "  "  # columns set apart by any white space, or by two spaces or more
_ENCODING_SAMPLE = 1 << 20  # bytes
_SEPARATORS = ("\t", ";", ",", "|", SPACE, SPACES)
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_RULE = re.compile(r"(?::?-{3,}:?)?")  # under the header of a Markdown table
_TOKEN = {
    SPACE: re.compile(r'"(?:[^"\\]|\\.|"")*+"(?!\S)|[^ \t\r\n]+'),
    SPACES: re.compile(r"\S+(?:[^\S\t]\S+)*"),
}


def find_encoding(path: Path) -> str:
    with open_bytes(path) as file:
        sample = file.read(_ENCODING_SAMPLE)
    start = sample[:4096]
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes) > 0 and start.count(0) <= len(high_bytes):
            return encoding
    if 0 in start.rstrip(b"\0"):
        raise InputError(
            "this is not text, or any other kind of file that genealogy-sim reads. Save it as CSV."
        )
    if start.lstrip(codecs.BOM_UTF8 + b" \r\n").lower().startswith((b"<!doctype", b"<html")):
        raise InputError("this is a web page, not a table. Download the data file again.")
    return code_page(sample) or "utf-8-sig"


def text_lines(path: Path) -> Iterator[str]:
    encoding = find_encoding(path)
    errors = WINDOWS_TEXT if encoding == "utf-8-sig" else "replace"
    with io.TextIOWrapper(open_bytes(path), encoding=encoding, errors=errors) as file:
        while line := file.readline(LONGEST_LINE):
            if len(line) == LONGEST_LINE:
                raise InputError(f"a line has over {LONGEST_LINE:,} characters. Is this a table?")
            yield line.replace("\0", "")


def find_separator(path: Path) -> str:
    """The separator that makes a plain table, or else reveals the most numbers below a header."""
    head = list(islice((line for line in text_lines(path) if line.strip()), HEAD_ROWS))
    head = head[: max(40, 100_000 // max(map(len, head), default=1))]
    pages = {}
    for separator in _SEPARATORS:
        try:
            pages[separator] = list(split_lines(head, separator, strict=False))
        except InputError:
            continue

    def merit(separator: str) -> tuple[float, int]:
        rows = [cells for _, cells in pages[separator] if len(cells) > 1 and cells[0][:1] != "#"]
        sample = rows[:: 1 + len(rows) // 20]
        values = sum(is_value(cell) for cells in sample for cell in cells) / max(len(sample), 1)
        if separator in _TOKEN:
            # Spaces also stand inside labels and numbers, so they count for less.
            widths = [len(cells) for cells in rows]
            return values * max(map(widths.count, widths), default=0) / 2.5, 0
        return values * len(rows), len(rows)

    ranked = sorted(pages, key=merit, reverse=True)
    # Spaces stand inside names and dates, so they never win against a mark that fits every row.
    marks = [s for s in ranked if s not in _TOKEN and _is_even(pages[s])]
    plain = {s: layout for s in (*marks, SPACE) if (layout := _plain_layout(pages[s]))}
    if spaced := plain.pop(SPACE, None):
        evenly = spaced.body == 1 and "  " not in head[0] and _is_even(pages[SPACE], 1)
        if evenly and all(layout.body > 1 for layout in plain.values()):
            return SPACE
    if plain:
        return next((s for s in plain if plain[s].body == 1 and s != ","), marks[0])
    contenders = [s for s in ranked if 3 * merit(s)[0] >= merit(ranked[0])[0]]
    return next((s for s in contenders if find_layout(pages[s])), ranked[0])


def _is_even(rows: list[Row], share: float = 0.7) -> bool:
    """Whether this share of the rows below the first have one width, of two cells or more."""
    widths = [len(cells) for _, cells in rows[1:]]
    usual = max(set(widths), key=widths.count, default=0)
    return usual > 1 and widths.count(usual) >= share * len(widths)


def _plain_layout(rows: list[Row]) -> Layout | None:
    layout = find_layout(rows)
    return layout if layout and layout.is_plain else None


def _unquoted(token: str) -> str:
    if len(token) > 1 and token[0] == token[-1] == '"':
        return token[1:-1].replace('""', '"').replace('\\"', '"')
    return token.strip('"')


def split_lines(lines: Iterable[str], separator: str, *, strict: bool = True) -> Iterator[Row]:
    """The rows that are not empty, each with its line."""
    if separator in _TOKEN:
        for number, line in enumerate(lines, 1):
            cells = [clean(_unquoted(token)) for token in _TOKEN[separator].findall(line)]
            if line.strip(" \t\n-=_\x1a"):
                yield number, _without_comment_mark(cells)
        return
    comment = re.compile(rf'#[^{separator}]*[ "]')  # "#7" may be an id
    uncommented = (line.replace('"', "") if comment.match(line) else line for line in lines)
    reader = csv.reader(uncommented, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if strict and reader.line_num > number and _swallows_rows(row, separator):
                raise csv.Error("it runs on over other rows")
            cells = [clean(cell) for cell in row]
            if any(cells) and not all(map(_RULE.fullmatch, cells)):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {number}: a quotation mark is not closed ({error}).") from None


def _without_comment_mark(cells: list[str]) -> list[str]:
    """Joins a lone "#" to the next word, so that a commented header lines up with its columns."""
    return ["#" + cells[1], *cells[2:]] if cells[:1] == ["#"] and cells[1:] else cells or [""]


def _swallows_rows(row: list[str], separator: str) -> bool:
    inner = (line.split(separator) for cell in row for line in cell.split("\n")[1:])
    whole = (parts for parts in inner if len(parts) >= len(row))
    return any(sum(is_value(part.strip()) for part in parts) > 1 for parts in whole)
