"""SOCSIM's rate files: blocks of monthly rates, each line giving the age at which its rate ends."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any
from zlib import error as ZlibError

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import OLDEST
from genealogy_sim.readers.rates.layout.sheets import idle_year_note, years_of_page
from genealogy_sim.readers.tables.cells import fold, listing, parse_number
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.formats.text import text_lines
from genealogy_sim.readers.tables.selection import Reading, Selection
from genealogy_sim.system.file_names import user_path

_HEADING = re.compile(
    r"(death|birth|marriage|divorce|transit)(?: (\d+))? ([fm]) ([a-z]+)(?: (\d+))?", re.ASCII
)
_KEYS = ("group", "status", "parity")
_LARGEST = 5_000_000  # bytes
_LINES_BEFORE_A_BLOCK = 300


@dataclass
class Block:
    event: str
    sex: str
    labels: dict[str, str]  # what `where` may choose by
    line: int
    rates: list[tuple[int, float]] = field(default_factory=list)  # upper age in months, and rate


@dataclass(frozen=True)
class RateFile:
    source: str
    titles: tuple[str, ...]  # the first comment
    blocks: list[Block]


def _words(line: str) -> list[str]:
    return fold(line.partition("*")[0]).split()


def read_rate_file(path: str | Path) -> RateFile | None:
    """None if the file is of another kind."""
    lines: list[str] = []
    with suppress(InputError, OSError, EOFError, ZlibError):  # the reader of tables says why
        if (file := user_path(path)).stat().st_size < _LARGEST:
            head = islice(text_lines(file), _LINES_BEFORE_A_BLOCK)
            if any(_HEADING.fullmatch(" ".join(_words(line[:200]))) for line in head):
                lines = list(text_lines(file))
    if not lines:
        return None
    blocks: list[Block] = []
    is_in_block = False
    for number, words in enumerate(map(_words, lines), 1):
        if heading := _HEADING.fullmatch(" ".join(words)):
            event, group, sex, status, parity = heading.groups()
            labels = dict(zip(_KEYS, (group or "1", status, parity or "0"), strict=True))
            blocks.append(Block(event, "female" if sex == "f" else "male", labels, number))
            is_in_block = True
        elif words and words[0] in ("death", "birth"):
            raise InputError(
                f"line {number} is not a valid heading. Write it like: death 1 F single"
            )
        elif words and re.fullmatch(r"[a-z_]{3,}\d*", words[0]):
            is_in_block = False  # a directive, as in a supervisory file
        elif words and is_in_block:
            _add_rate(blocks[-1], words, number)
        elif words and blocks:
            raise InputError(
                f"line {number} has a rate outside any block. Remove the line above it."
            )
    titles = tuple(line.strip("* \t\r\n") for line in lines[:1] if line.startswith("*"))
    return RateFile(str(path), titles, blocks)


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


def read_deaths(file: RateFile, selection: Selection) -> Reading:
    """A rate is the chance of dying in one month."""
    block, notes = _block(file, "death", selection)
    months, alive = [0], [1.0]
    for upper, rate in block.rates:
        end = min(upper, 12 * (OLDEST - 1))
        if end > months[-1] and alive[-1] > 1e-12:
            end = months[-1] + 1 if rate == 1 else end
            alive.append(alive[-1] * math.pow(1 - rate, end - months[-1]))
            months.append(end)
    table = {"ages": [month / 12 for month in months], "lx": alive}
    return _reading(file, block, selection, table, notes)


def read_births(file: RateFile, selection: Selection, daughters_only: bool) -> Reading:
    """A rate is the births expected in one month."""
    block, notes = _block(file, "birth", selection)
    starts = [0, *(end for end, _ in block.rates)]
    table = {
        "ages": [start / 12 for start in starts[:-1]],
        "asfr": [12 * rate for _, rate in block.rates],
        "widths": [
            (end - start) / 12 for start, (end, _) in zip(starts, block.rates, strict=False)
        ],
    }
    size = max((row + 1 for row, (_, rate) in enumerate(block.rates) if rate), default=1)
    kept = {name: values[:size] for name, values in table.items()}
    return _reading(file, block, selection, kept | {"daughters_only": daughters_only}, notes)


def _block(file: RateFile, event: str, selection: Selection) -> tuple[Block, list[str]]:
    if selection.column:
        raise InputError("a SOCSIM rate file has no columns. Remove `column`.")
    everyone = [b for b in file.blocks if (b.event, b.sex) == (event, selection.sex)]
    if not everyone:
        found = listing(dict.fromkeys(f"{b.event} ({b.sex})" for b in file.blocks))
        raise InputError(
            f"there are no {event} rates for {selection.sex}s. Found: {found}. "
            "Is this the right file?"
        )
    blocks, where = everyone, selection.where or {}
    for key, value in where.items():
        if key not in _KEYS:
            raise InputError(f"SOCSIM's blocks have no '{key}'. Use one of: {listing(_KEYS)}.")
        labels = listing(dict.fromkeys(block.labels[key] for block in blocks))
        if not (blocks := [block for block in blocks if block.labels[key] == fold(str(value))]):
            raise InputError(f"no block has {key} = '{value}'. Found: {labels}.")
    block = blocks[0]
    if any(other.rates != block.rates for other in blocks):
        keys = [key for key in _KEYS if len({each.labels[key] for each in blocks}) > 1]
        if not keys:
            lines = listing(each.line for each in blocks)
            raise InputError(
                f"one block is given again with other rates, on lines {lines}. Keep one."
            )
        if event == "birth" and keys != ["group"]:
            # Each block gives a plausible TFR, and none gives the population's, so none is offered.
            raise InputError(
                f"the birth rates differ by {' and '.join(keys)}, so no block holds the fertility "
                "of everyone. Give rates by age alone. (`where` may name one block by its "
                f"{listing(keys)}, if everyone is to have those rates.)"
            )
        raise ChoiceError(
            f"the {event} rates differ by {' and '.join(keys)}, and everyone must have the same "
            "schedule.",
            [{"where": {**where, **{key: b.labels[key] for key in keys}}} for b in blocks],
        )
    if not block.rates:
        raise InputError(f"the block on line {block.line} has no rates. Add them.")
    statuses = {each.labels["status"] for each in everyone}
    is_of_some = any(other.rates != block.rates for other in everyone) or "single" not in statuses
    note = f"The rates of one block ({_named(block)}) are used for everyone, at all ages."
    return block, [note] * is_of_some


def _named(block: Block) -> str:
    keys = _KEYS if block.event == "birth" else _KEYS[:2]
    return ", ".join(f"{key} {block.labels[key]}" for key in keys)


def _reading(
    file: RateFile, block: Block, selection: Selection, table: dict[str, Any], notes: list[str]
) -> Reading:
    years = years_of_page(file.source, file.titles, selection)
    is_idle = selection.year is not None and not years
    if selection.year is not None and is_idle:
        notes.append(idle_year_note(file.source, file.titles, selection.year))
    parts = [f"SOCSIM's monthly {block.event} rates", block.sex]
    parts += [f"{key} = {value}" for key, value in (selection.where or {}).items()]
    parts += [f"year {label}" for label in set(years.values())]
    tables = dict.fromkeys(years or [None], table)
    return Reading(tables, "; ".join(parts), tuple(notes), block.sex, year_is_idle=is_idle)
