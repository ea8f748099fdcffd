"""The text of SOCSIM's rate files and supervisory files, as blocks of monthly rates."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from zlib import error as ZlibError

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import fold, parse_number
from genealogy_sim.readers.tables.files import opening
from genealogy_sim.readers.tables.formats.text import text_lines
from genealogy_sim.system.file_names import user_path

KEYS = ("group", "status", "parity", "segment")
_HEADING = re.compile(
    r"(death|birth|marriage|divorce|transit)(?: (\d+))? ([fm]) ([a-z]+)(?: (\d+))?", re.ASCII
)
_SEGMENT = re.compile(r"(?:segments|duration) \d+")
_LARGEST = 5_000_000  # bytes in one file
_LINES_BEFORE_A_BLOCK = 300
_MOST_INCLUDES = 5000
_DEEPEST_INCLUDE = 5


@dataclass(frozen=True)
class Origin:
    """A file, and what in it may name its year."""

    source: str
    titles: tuple[str, ...]  # the first comment


@dataclass
class Block:
    event: str
    sex: str
    labels: dict[str, str]  # what `where` may choose by
    origin: Origin
    line: int
    rates: list[tuple[int, float]] = field(default_factory=list)  # upper age in months, and rate


@dataclass(frozen=True)
class RateFile(Origin):
    blocks: list[Block] = field(compare=False)  # with those of the files that it includes


def read_rate_file(path: str | Path) -> RateFile | None:
    """The file's blocks, or None if it is not one of SOCSIM's."""
    head: list[str] = []
    with suppress(InputError, OSError, EOFError, ZlibError):  # the reader of tables says why
        if (file := user_path(path)).stat().st_size < _LARGEST:
            lines = islice(text_lines(file), _LINES_BEFORE_A_BLOCK)
            head = [" ".join(_words(line[:200])) for line in lines]
    includes = any(line.startswith("include ") for line in head)
    if not any(_HEADING.fullmatch(x) or (includes and _SEGMENT.fullmatch(x)) for x in head):
        return None
    parser = _Parser(file)
    origin = parser.read(file, str(path), depth=0)
    return RateFile(origin.source, origin.titles, parser.blocks)


def _words(line: str) -> list[str]:
    return fold(line.partition("*")[0]).split()


class _Parser:
    def __init__(self, top: Path) -> None:
        self.blocks: list[Block] = []
        self._folders = top.absolute().parents
        self._segment = 1
        self._includes = 0

    def read(self, file: Path, source: str, depth: int) -> Origin:
        with opening(source):
            lines = list(text_lines(file))
            titles = tuple(line.strip("* \t\r\n") for line in lines[:1] if line.startswith("*"))
            origin, block = Origin(source, titles), None
            for number, words in enumerate(map(_words, lines), 1):
                if not words:
                    continue
                if words[0] in ("death", "birth") or _HEADING.fullmatch(" ".join(words)):
                    self.blocks.append(block := self._block(words, origin, number))
                elif re.fullmatch(r"[a-z_]{3,}\d*", words[0]):  # a directive
                    block = None
                    self._segment += words[0] == "run"
                    if words[0] == "include":
                        self._include(lines[number - 1], number, depth)
                elif block:
                    _add_rate(block, words, number)
                elif self.blocks:
                    raise InputError(
                        f"line {number} has a rate outside any block. Put a heading above it."
                    )
        return origin

    def _block(self, words: list[str], origin: Origin, line: int) -> Block:
        if not (heading := _HEADING.fullmatch(" ".join(words))):
            raise InputError(f"line {line} is not a valid heading. Write it like: death 1 F single")
        event, group, sex, status, parity = heading.groups()
        values = (group or "1", status, parity or "0", str(self._segment))
        labels = dict(zip(KEYS, values, strict=True))
        return Block(event, "female" if sex == "f" else "male", labels, origin, line)

    def _include(self, line: str, number: int, depth: int) -> None:
        """SOCSIM starts a path at its working folder: the first file's, or one above that."""
        name = "".join(line.partition("*")[0].split()[1:2]).replace("\\", "/")
        self._includes += 1
        if depth >= _DEEPEST_INCLUDE or self._includes > _MOST_INCLUDES:
            raise InputError(
                f"line {number} is one `include` too many. Check that no file includes itself."
            )
        for file in (folder / name for folder in self._folders):
            if file.is_file() and file.stat().st_size < _LARGEST:
                self.read(file, str(file), depth + 1)
                return
        raise InputError(
            f"line {number} includes '{name[:200]}', and there is no such rate file. Correct the "
            f"path, which starts at {self._folders[0]}."
        )


def _add_rate(block: Block, words: list[str], line: int) -> None:
    values = [number.value for number in map(parse_number, words) if number]
    if len(words) != 3 or len(values) != 3 or min(values) < 0 or values[0] % 1 or values[1] % 1:
        raise InputError(
            f"line {line} should have whole years, whole months and a monthly rate, such as: "
            "25 0 0.0075. Correct it."
        )
    end, rate = int(12 * min(values[0], 1000) + min(values[1], 12_000)), values[2]
    if rate > 1:
        raise InputError(f"line {line} has a monthly rate above 1. Correct it.")
    if block.rates and end <= block.rates[-1][0]:
        raise InputError(f"the age on line {line} is not above the one before it. Correct it.")
    if end:  # SOCSIM passes over an upper age of zero
        block.rates.append((end, rate))
