"""Mortality and fertility from SOCSIM's blocks, whose lines give the age at which a rate ends."""

import math
from collections.abc import Callable
from typing import Any

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import OLDEST
from genealogy_sim.readers.rates.layout.sheets import idle_year_note, period_of_page, years_of_page
from genealogy_sim.readers.rates.socsim_files import KEYS, Block, RateFile
from genealogy_sim.readers.tables.cells import fold, listing
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.selection import Reading, Selection, labels_of_years


def read_deaths(file: RateFile, selection: Selection) -> Reading:
    """A rate is the chance of dying in one month."""

    def table(block: Block) -> dict[str, Any]:
        months, alive = [0], [1.0]
        for upper, rate in block.rates:
            end = min(upper, 12 * (OLDEST - 1))
            if end > months[-1] and alive[-1] > 1e-12:
                end = months[-1] + 1 if rate == 1 else end
                alive.append(alive[-1] * math.pow(1 - rate, end - months[-1]))
                months.append(end)
        return {"ages": [month / 12 for month in months], "lx": alive}

    return _reading(file, "death", selection, table)


def read_births(file: RateFile, selection: Selection, daughters_only: bool) -> Reading:
    """A rate is the births expected in one month."""

    def table(block: Block) -> dict[str, Any]:
        size = max((row + 1 for row, (_, rate) in enumerate(block.rates) if rate), default=1)
        ends, rates = zip(*block.rates[:size], strict=True)
        starts = [0, *ends[:-1]]
        return {
            "ages": [start / 12 for start in starts],
            "asfr": [12 * rate for rate in rates],
            "widths": [(end - start) / 12 for start, end in zip(starts, ends, strict=True)],
            "daughters_only": daughters_only,
        }

    return _reading(file, "birth", selection, table)


def _reading(
    file: RateFile, event: str, selection: Selection, table: Callable[[Block], dict[str, Any]]
) -> Reading:
    if selection.column:
        raise InputError("a SOCSIM rate file has no columns. Remove `column`.")
    blocks = [b for b in file.blocks if (b.event, b.sex) == (event, selection.sex)]
    if not blocks:
        found = listing(dict.fromkeys(f"{b.event} ({b.sex})" for b in file.blocks)) or "none"
        raise InputError(
            f"there are no {event} rates for {selection.sex}s. Found: {found}. "
            "Is this the right file?"
        )
    if (segment := (selection.where or {}).get("segment")) is not None:
        blocks = _labelled(blocks, "segment", segment)
    years, blocks_of_year = _by_year(file, blocks, selection)
    chosen = {year: _block(each, selection) for year, each in blocks_of_year.items()}
    notes = list(dict.fromkeys(note for _, of_block in chosen.values() for note in of_block))
    if selection.year is not None and not years:
        notes.append(idle_year_note(file.source, file.titles, selection.year))
    parts = [f"SOCSIM's monthly {event} rates", selection.sex]
    parts += [f"{key} = {value}" for key, value in (selection.where or {}).items()]
    if labels := list(dict.fromkeys(years.values())):
        parts.append(f"years {labels[0]} to {labels[-1]}" if labels[1:] else f"year {labels[0]}")
    tables = {year: table(block) for year, (block, _) in chosen.items()}
    is_idle = selection.year is not None and not years
    return Reading(tables, "; ".join(parts), tuple(notes), selection.sex, year_is_idle=is_idle)


def _by_year(
    file: RateFile, blocks: list[Block], selection: Selection
) -> tuple[dict[int | None, str], dict[int | None, list[Block]]]:
    """The label and the blocks of each year. Included files are dated by their own names."""
    dated: dict[str | None, list[Block]] = {}
    for block in blocks:
        dated.setdefault(period_of_page(block.origin.source, block.origin.titles), []).append(block)
    if len(dated) > 1 and None not in dated:
        years = labels_of_years(list(map(str, dated)), selection, "year")
        return years, {year: dated[label] for year, label in years.items()}
    origin = file if None in dated else blocks[0].origin
    years = years_of_page(origin.source, origin.titles, selection)
    return years, dict.fromkeys(years or [None], blocks)


def _labelled(blocks: list[Block], key: str, value: object) -> list[Block]:
    if key not in KEYS:
        raise InputError(f"SOCSIM's blocks have no '{key}'. Use one of: {listing(KEYS)}.")
    if not (found := [block for block in blocks if block.labels[key] == fold(str(value))]):
        labels = listing(dict.fromkeys(block.labels[key] for block in blocks))
        raise InputError(f"no block has {key} = '{value}'. Found: {labels}.")
    return found


def _block(everyone: list[Block], selection: Selection) -> tuple[Block, list[str]]:
    """The block that `where` leaves, and a note if it is not for everyone."""
    blocks, where = everyone, selection.where or {}
    for key, value in where.items():
        blocks = _labelled(blocks, key, value)
    block = blocks[0]
    if any(other.rates != block.rates for other in blocks):
        raise _several(blocks, selection)
    if not block.rates:
        raise InputError(f"the block on line {block.line} has no rates. Add them.")
    statuses = {each.labels["status"] for each in everyone}
    is_of_some = any(other.rates != block.rates for other in everyone) or "single" not in statuses
    keys = KEYS[: 3 if block.event == "birth" else 2]
    named = ", ".join(f"{key} {block.labels[key]}" for key in keys)
    note = f"The rates of one block ({named}) are used for everyone, at all ages."
    return block, [note] * is_of_some


def _several(blocks: list[Block], selection: Selection) -> InputError:
    event = blocks[0].event
    keys = [key for key in KEYS if len({each.labels[key] for each in blocks}) > 1]
    keys = [key for key in keys if _differ_by(key, blocks)] or keys
    if not keys:
        lines = listing(each.line for each in blocks)
        return InputError(f"one block is given again with other rates, on lines {lines}. Keep one.")
    if event == "birth" and {"status", "parity"} & set(keys):
        # Each block gives a plausible TFR, and none gives the population's, so none is offered.
        return InputError(
            f"the birth rates differ by {' and '.join(keys)}, so no block holds the fertility of "
            "everyone. Give rates by age alone. If everyone is to have the rates of one block, "
            "name it with `where`."
        )
    choices = dict.fromkeys(tuple(block.labels[key] for key in keys) for block in blocks)
    where = selection.where or {}
    return ChoiceError(
        f"the {event} rates differ by {' and '.join(keys)}, and everyone must have the same "
        "schedule.",
        [{"where": {**where, **dict(zip(keys, labels, strict=True))}} for labels in choices],
    )


def _differ_by(key: str, blocks: list[Block]) -> bool:
    """Whether two blocks that are labelled alike but for this key have different rates."""
    first: dict[tuple[str, ...], Block] = {}
    for block in blocks:
        other = first.setdefault(tuple(block.labels[k] for k in KEYS if k != key), block)
        if other.labels[key] != block.labels[key] and other.rates != block.rates:
            return True
    return False
