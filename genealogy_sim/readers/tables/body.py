"""The rows below a header: made one width, and freed of comments, repeated headers and notes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import fold, is_missing, is_word
from genealogy_sim.readers.tables.header import Layout, Row, is_note, opens_notes
from genealogy_sim.readers.tables.labels import parse_age
from genealogy_sim.readers.tables.table import Table

_MOST_NOTES = 300  # rows at the foot of a file that may be notes
_MOST_SECTIONED_ROWS = 50_000


def data_rows(
    rows: Iterator[Row], layout: Layout, left_out: list[Row], *, aligned: bool
) -> Iterator[Row]:
    """Rows as wide as the header; the others are added to `left_out`.

    Where spaces align the columns, a short row cannot be placed.
    """
    width = len(layout.headings)
    header = [labels[-1] if labels else "" for labels in layout.headings]
    for line, cells in _above_notes(rows, layout, left_out):
        if cells == header or (cells[0][:1] == "#" and _is_comment(cells, layout)):
            left_out.append((line, cells))
            continue
        if len(cells) != width:
            if not any(cells[1:]) or (any(cells[:width]) and _is_prose(cells, layout)):
                cells = [" ".join(cells).strip()]
            elif any(cells[width:]) or aligned:
                raise InputError(
                    f"line {line} has {len(cells)} cells and the header has {width}. "
                    + _advice_on_width(header, aligned)
                )
            cells = (cells + [""] * width)[:width]
        yield line, cells


def _advice_on_width(header: Sequence[str], aligned: bool) -> str:
    if not aligned:
        return (
            "Put quotation marks around any cell that holds the separator, such as a decimal "
            "comma, or name the extra column."
        )
    return (
        f"Write NA in empty cells, or save the table as CSV. If '{' '.join(header)[:40]}' is not "
        "the header, put a row of column names above the numbers."
    )


def _is_prose(cells: Sequence[str], layout: Layout) -> bool:
    padded = len(cells) > len(layout.headings) and not any(cells[len(layout.headings) :])
    return is_note(cells, layout.numeric) and not (padded and layout.is_plain)


def _is_comment(cells: Sequence[str], layout: Layout) -> bool:
    return _may_be_note(cells, ()) and (not layout.is_plain or opens_notes(cells, layout))


def _may_be_note(cells: Sequence[str], numeric: Sequence[int]) -> bool:
    """Not every "#" opens a comment: "#12" may be an id, and "#REF!" is a damaged cell."""
    return is_note(cells, numeric) and not re.fullmatch(r"#(?:[A-Z]?\d+|[A-Z/0]+[!?])", cells[0])


def _above_notes(rows: Iterator[Row], layout: Layout, left_out: list[Row]) -> Iterator[Row]:
    last: list[Row] = []
    while batch := list(islice(rows, _MOST_NOTES)):
        yield from last[:-_MOST_NOTES]
        last = last[-_MOST_NOTES:] + batch
    end = _end_of_data([cells for _, cells in last], layout)
    yield from last[:end]
    left_out += last[end:]


def _end_of_data(page: list[list[str]], layout: Layout) -> int:
    end = len(page)
    while end and _may_be_note(page[end - 1], layout.numeric):
        end -= 1
    while layout.is_plain and end < len(page) and not opens_notes(page[end], layout):
        end += 1
    totals = [index for index, cells in enumerate(page[:end]) if fold(cells[0]) == "total"]
    return end - 1 if end > 1 and totals == [end - 1] else end


def without_last_notes(table: Table, layout: Layout, left_out: list[Row]) -> Table:
    last = table.cells[-_MOST_NOTES:].tolist()
    end = len(table) - len(last) + _end_of_data(last, layout)
    left_out += zip(table.lines[end:].tolist(), table.cells[end:].tolist(), strict=True)
    return table.take(slice(end))


def unpack_first_column(
    layout: Layout, rows: Iterator[Row], names: list[str]
) -> tuple[Layout, Iterator[Row]]:
    """Gives a column to each of the labels that share the first cell."""
    unpacked = replace(
        layout,
        headings=(*((name,) for name in names), *layout.headings[1:]),
        numeric=tuple(column + len(names) - 1 for column in layout.numeric),
    )
    return unpacked, ((line, cells[0].split(",") + cells[1:]) for line, cells in rows)


def with_sections(layout: Layout, rows: Iterator[Row]) -> tuple[Layout, Iterator[Row]]:
    """Adds a column `section` where blocks of rows stand under captions ("Males", "2021/23")."""
    page = list(islice(rows, _MOST_SECTIONED_ROWS))
    if len(page) == _MOST_SECTIONED_ROWS:
        return layout, chain(page, rows)
    _fill_merged_cells([cells for _, cells in page])
    caption = layout.titles[-1] if layout.titles else ""
    captioned = []
    for line, cells in page:
        filled = [cell for cell in cells if cell]
        placed = not is_missing(cells[0]) or (not layout.is_plain and any(map(is_word, filled)))
        if len(filled) == 1 and parse_age(filled[0]) is None and placed:
            caption = filled[0]
        else:
            captioned.append((line, [*cells, caption]))
    captions = {cells[-1] for _, cells in captioned}
    blocks_repeat = 3 * len({cells[0] for _, cells in captioned}) < 2 * len(captioned)
    by_age = 2 * sum(parse_age(cells[0]) is not None for _, cells in captioned[:50]) > len(
        captioned[:50]
    )
    by_age |= sum(bool(each and parse_age(each[-1])) for each in layout.headings) >= 4
    if len(captions) < 2 or not (blocks_repeat and by_age):
        return layout, iter(page)
    return replace(layout, headings=(*layout.headings, ("section",))), iter(captioned)


def _fill_merged_cells(page: list[list[str]]) -> None:
    """Repeats a label that stands only on the first row of its block, to the left of the ages."""
    if len(page) < 8:
        return
    column = next((c for c in range(len(page[0])) if all(cells[c] for cells in page)), 0)
    if not column or not all(page[0][:column]):
        return
    firsts = [cells[column] == page[0][column] for cells in page]
    labelled = [any(cells[:column]) for cells in page]
    if parse_age(page[0][column]) and labelled == firsts and 1 < sum(firsts) <= len(page) / 4:
        for above, cells in pairwise(page):
            cells[:column] = [
                own or other for own, other in zip(cells[:column], above, strict=False)
            ]
