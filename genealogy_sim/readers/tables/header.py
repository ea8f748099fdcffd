"""Finds the table on a page: the titles above it, its rows of headings, and the notes below.

A plain table, whose first row names every column, is taken as it stands. On any other page the body
gives the layout away. Its columns of numbers are found first; the header is the row that has words
(or years, or ages) where they have numbers.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from genealogy_sim.readers.tables.cells import decimal_marks, fold, is_value, is_word, parse_number
from genealogy_sim.readers.tables.labels import parse_age, parse_period, parse_sex, split_period

Row = tuple[int, list[str]]  # the line in the file, and its cells

_NOTE = re.compile(
    r"#(?!n/a)|©|\*+ ?[a-z]|_{3}|-{3}|(?:data )?(?:sources?|(?:foot)?notes?|quelle|fuente|champ"
    r"|lecture|stand|exported|generated|printed|downloaded|last (?:updated|modified))(?:$|[ :])"
)
_YEAR = re.compile(r"(?<![\d,.])(?!10+\b|000)\d{3,4}\b")  # and not the like of "per 1000"
_MOST_HEADER_ROWS = 12


@dataclass(frozen=True)
class Layout:
    headings: tuple[tuple[str, ...], ...]  # for each column, its labels from the top down
    titles: tuple[str, ...]
    body: int  # the number of rows above the body
    numeric: tuple[int, ...]  # the columns that hold numbers or dates
    decimal: str  # the decimal mark, if the first rows show one and only one
    is_plain: bool = False  # one row names every column


def find_layout(rows: Sequence[Row]) -> Layout | None:
    """The layout of a page from its first rows, none of them empty; None if it has no header."""
    page = [cells for _, cells in rows]
    numeric = _numeric_columns([cells for cells in page if not _NOTE.match(fold(cells[0]))])
    plain = _plain_header(page, numeric)
    header = _header_row(page, numeric) if plain is None else plain
    if header is None:
        return None
    top = _top_of_header(page, header, numeric) if plain is None else plain
    levels = [_spread(cells, len(page[header])) for cells in page[top:header]] + [page[header]]
    headings = [tuple(filter(None, labels)) for labels in zip_longest(*levels, fillvalue="")]
    headings[0] = tuple(label.lstrip("# ") for label in headings[0])
    if headings[0] == ("DATAFLOW",):  # SDMX: "AGE: Age of mother"
        headings = [tuple(label.partition(": ")[0] for label in labels) for labels in headings]
    body = page[header + 1 :]
    marks = decimal_marks(parse_number(cell) for cells in body for cell in _at(cells, numeric))
    return Layout(
        headings=tuple(headings),
        titles=tuple(" ".join(filter(None, cells)) for cells in page[:top]),
        body=header + 1,
        numeric=tuple(numeric),
        decimal=marks.pop() if len(marks) == 1 else "",
        is_plain=plain is not None,
    )


def _plain_header(page: list[list[str]], numeric: list[int]) -> int | None:
    """The first row below any titles, if it names every column and no second header follows."""
    top = next((i for i, cells in enumerate(page) if any(cells[1:]) and cells[0][:1] != "#"), None)
    if top is None:
        return None
    names = page[top][: _filled_width(page[top])]
    body = [cells for cells in page[top + 1 :] if cells != page[top]]
    if not all(names[1:]) or len(set(names)) < len(names) or parse_age(names[0]):
        return None
    if names[0] and any(cells[0] == names[0] for cells in body):
        return None
    if values := sum(map(is_value, names)):
        if 3 * values > len(names) or not any(map(is_word, _at(names, numeric))):
            return None
        if any(len(cells) > 1 and cells[0][:1] == "#" for cells in page[:top]):
            return None  # the header may be in a comment
    widest = len(names) + bool(names[0])  # R gives its row names no heading
    fitting = sum(len(cells) >= len(names) and _filled_width(cells) <= widest for cells in body)
    if 2 * fitting <= sum(any(cells[1:]) for cells in body):
        return None
    if any(_is_heading(body, index, numeric) for index in range(len(body))[:_MOST_HEADER_ROWS]):
        return None
    return top


def _filled_width(cells: Sequence[str]) -> int:
    return next((width for width in range(len(cells), 0, -1) if cells[width - 1]), 0)


def _is_heading(page: list[list[str]], index: int, numeric: list[int]) -> bool:
    """Whether a row cannot be data: it has names over the numbers, or years over a table by age."""
    cells, below = page[index], page[index + 1 :]
    found = [cell for cell in _at(cells, numeric) if cell]
    if not found or not below or cells[0][:1] == "#":
        return False
    if any(map(is_value, found)):
        aged = sum(parse_age(row[0]) is not None for row in below) > max(3, len(below) / 2)
        return index < 2 and aged and _is_axis(page, index, numeric, ages_too=False)
    if 2 * sum(map(is_word, found)) <= len(found) or (cells[0] and len(found) < len(numeric)):
        return False
    own = {cell for cell in cells if is_word(cell)}
    data = [row for row in below if any(map(is_value, row))]
    return bool(data) and all(map(own.isdisjoint, data)) and not any(map(_YEAR.search, cells))


def opens_notes(cells: Sequence[str], layout: Layout) -> bool:
    """Whether a row of a plain table is certainly not data. A lone name might be."""
    filled = [cell for cell in cells if cell]
    if len(cells) < len(layout.headings) or not filled:
        return True
    marked, words = _NOTE.match(fold(filled[0])), len(filled[0].split())
    if marked and (":" in filled[0] or filled[0].startswith("# ")):
        return True
    is_prose = words > 3 or (words > 1 and (bool(marked) or 0 in layout.numeric))
    return len(filled) == 1 and bool(cells[0]) and is_prose


def is_note(cells: Sequence[str], numeric: Sequence[int]) -> bool:
    """Whether a row below the last row of data is prose."""
    filled = [cell for cell in cells if cell]
    if not filled or _NOTE.match(fold(filled[0])):
        return True
    if len(filled) == 1 and (len(numeric) > 1 or " " in filled[0] or 0 in numeric):
        return is_word(filled[0]) and parse_age(filled[0]) is None
    if any((age := parse_age(cell)) and age.last is not None for cell in filled):
        return False  # "45-49, too few cases"; a bare number may be a footnote's
    prose = [_is_prose(cell) for cell in _at(cells, numeric) if cell]
    sentence = any(len(cell.split()) > 2 and not parse_age(cell) for cell in filled)
    return sentence and len(filled) <= 3 and 2 * sum(prose) >= len(prose) > 0


def _is_prose(cell: str) -> bool:
    rough_date = len(cell.split()) <= 2 and split_period(cell)[0]  # "abt 1542"
    return is_word(cell) and not parse_age(cell) and not rough_date


def _at(cells: Sequence[str], columns: Sequence[int]) -> list[str]:
    return [cells[column] for column in columns if column < len(cells)]


def _numeric_columns(page: list[list[str]]) -> list[int]:
    values: Counter[int] = Counter()
    words: Counter[int] = Counter()
    for cells in page:
        found = [column for column, cell in enumerate(cells) if is_value(cell)]
        if found and sum(map(bool, cells)) > 1:
            values.update(found)
            words.update(column for column, cell in enumerate(cells) if is_word(cell))
    most = max(values.values(), default=0)
    return sorted(c for c, count in values.items() if count > words[c] and count * 5 > most)


def _header_row(page: list[list[str]], numeric: list[int]) -> int | None:
    """The last row of headings above the first row of data."""
    if not numeric:
        widths = [0 if _NOTE.match(fold(cells[0])) else sum(map(bool, cells)) for cells in page]
        return widths.index(max(widths)) if any(widths) else None
    header = None
    for index, cells in enumerate(page):
        found = _at(cells, numeric)
        values = sum(map(is_value, found))
        words = sum(bool(c) and not is_value(c) and (is_word(c) or c.isalpha()) for c in found)
        if header is not None and cells[0].startswith("#") and not page[header][0].startswith("#"):
            continue
        if header is not None and _is_keyed(page, index, numeric):
            break
        if _is_axis(page, index, numeric, ages_too=header is None):
            header = index
        elif header is not None and values and not _NOTE.match(fold(cells[0])):
            if not _precedes_header(page, index, numeric):
                break
        elif 2 * words > len(numeric) or (words and not values and _is_full(page, index)):
            header = index if header is None or any(map(is_word, found)) else header
    if header is None or not any(any(map(is_value, cells)) for cells in page[header + 1 :]):
        return None
    above = sum(all(map(is_value, _at(cells, numeric) or [""])) for cells in page[:header])
    return header if above <= len(page) - header else None


def _is_keyed(page: list[list[str]], index: int, numeric: list[int]) -> bool:
    """Whether a row has an id or an age, and so is data even if its other cells are damaged."""
    cells, below = page[index], page[min(index + 1, len(page) - 1)]
    pairs = (pair for c, pair in enumerate(zip(cells, below, strict=False)) if c not in numeric)
    aged = any(parse_age(own) and parse_age(other) for own, other in pairs)
    return (is_value(cells[0]) or aged) and sum(map(bool, cells)) > 1


def _is_full(page: list[list[str]], index: int) -> bool:
    cells = page[index]
    over_row_names = len(cells) == len(page[-1]) == 2 and not cells[0]
    return over_row_names or sum(map(bool, cells)) >= max(2, len(page[-1]) - 1)


def _precedes_header(page: list[list[str]], index: int, numeric: list[int]) -> bool:
    """Whether a row with a number is one of the "Year, 2019" kind, with the real header to come."""
    found = _at(page[index], numeric)
    if parse_age(page[index][0]) or (sum(map(bool, found)) > 1 and not any(map(is_word, found))):
        return False
    later = (_at(cells, numeric) for cells in page[index + 1 : index + 6])
    return any(len(found) == len(numeric) and all(map(is_word, found)) for found in later)


def _is_axis(page: list[list[str]], index: int, numeric: list[int], *, ages_too: bool) -> bool:
    """Whether a row is the years, ages or orders across the top of a matrix."""
    cells = page[index]
    if is_value(cells[0]) or parse_age(cells[0]) or _NOTE.match(fold(cells[0])):
        return False
    columns = [column for column in numeric if column < len(cells) and is_value(cells[column])]
    if not columns or 2 * sum(map(bool, _at(cells, numeric))) <= len(numeric):
        return False
    if all(parse_period(cells[column]) for column in columns):
        below = [cell for row in page[index + 1 : index + 30] for cell in _at(row, columns) if cell]
        return 2 * sum(parse_period(cell) is not None for cell in below) < len(below)
    ages = [parse_age(cells[column]) for column in columns]
    starts = [age.start for age in ages if age]
    rising = all(younger < older for younger, older in pairwise(starts))
    is_orders = starts in ([0, 1], [0, 1, 2], [1, 2], [1, 2, 3])  # of birth: "Age, 1, 2, 3+"
    return ages_too and len(starts) == len(ages) and rising and (len(ages) >= 4 or is_orders)


def _top_of_header(page: list[list[str]], header: int, numeric: list[int]) -> int:
    """Rows above the header belong to it while they are full, or needed to tell columns apart."""
    top = header
    while top > 0 and any(page[top - 1][1:]) and not _NOTE.match(fold(page[top - 1][0])):
        levels = [_spread(cells, len(page[header])) for cells in page[top:header]] + [page[header]]
        names = _at(["".join(labels) for labels in zip_longest(*levels, fillvalue="")], numeric)
        above = page[top - 1]
        distinct = all(names) and len(set(names)) == len(names) and page[header][0]
        full = len(above) == len(page[header]) and all(map(is_word, _at(above, numeric)))
        if distinct and above[0] and not (full and numeric) and not parse_sex(above[0]):
            break
        if any(above[len(page[header]) :]):
            break
        top -= 1
    return top


def _spread(cells: list[str], width: int) -> list[str]:
    """A merged heading is saved in its first cell; repeat it over the columns that it spans."""
    spread = (cells + [""] * width)[:width]
    for column in range(1 if parse_sex(spread[0]) else 2, width):
        spread[column] = spread[column] or spread[column - 1]
    return spread
