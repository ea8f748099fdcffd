"""Excel and OpenDocument workbooks into rows of cells, and the choice of a sheet."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from pathlib import Path
from typing import Any

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import fold, is_value, listing, typed_as_text
from genealogy_sim.readers.tables.choices import SeveralSheetsError
from genealogy_sim.readers.tables.formats.stray_cells import without_stray_blanks
from genealogy_sim.readers.tables.formats.text import HEAD_ROWS
from genealogy_sim.readers.tables.header import Row, find_layout

LARGEST_WORKBOOK = 300_000_000  # bytes; a workbook is read whole
_OPENED: ContextVar[dict[Path, Any] | None] = ContextVar("opened", default=None)


@contextmanager
def opened_once() -> Iterator[None]:
    """Keep a workbook open from one sheet to the next, since opening may parse all of it."""
    token = _OPENED.set({})
    try:
        yield
    finally:
        _OPENED.reset(token)


def sheet_rows(path: Path, sheet: str | None) -> tuple[str, list[Row]]:
    """The name and the rows of the sheet asked for, or else of the only one with a table."""
    from python_calamine import CalamineError, CalamineWorkbook

    if path.stat().st_size > LARGEST_WORKBOOK:
        raise InputError(
            f"a workbook may have {LARGEST_WORKBOOK // 10**6} MB at most. Save the sheet as CSV."
        )

    def rows_of(name: str, most: int | None = None) -> list[Row]:
        grid = workbook.get_sheet_by_name(name)
        lines = enumerate(islice(grid.iter_rows() if grid.start else (), most), 1)
        filled = ((line, cells) for line, cells in lines if cells.count("") < len(cells))
        rows = [(line, list(map(typed_as_text, cells))) for line, cells in filled]
        rows = [row for row in rows if any(row[1])]
        margin = min((next(i for i, c in enumerate(cells) if c) for _, cells in rows), default=0)
        return [(line, cells[margin:]) for line, cells in rows]

    def has_table(name: str) -> bool:
        rows = rows_of(name, HEAD_ROWS)
        layout = find_layout(rows)
        valued = sum(any(map(is_value, cells)) for _, cells in rows)
        return layout is not None and valued > 1 and 3 * valued > len(rows)

    try:
        opened = _OPENED.get()
        workbook: Any = (opened or {}).get(path)
        if workbook is None:
            with path.open("rb") as file:  # by content, as the extension may be wrong
                workbook = CalamineWorkbook.from_filelike(without_stray_blanks(file))
        if opened is not None:
            opened.clear()
            opened[path] = workbook
        names = workbook.sheet_names
        chosen = [name for name in names if sheet is not None and fold(name) == fold(str(sheet))]
        if sheet is not None and not chosen:
            raise InputError(f"there is no sheet '{sheet}'. The sheets are: {listing(names, 60)}.")
        chosen = chosen or [name for name in names if len(names) == 1 or has_table(name)]
        if not chosen:
            raise InputError(f"no sheet holds a table. The sheets are: {listing(names, 60)}.")
        if len(chosen) > 1:
            raise SeveralSheetsError(f"several sheets hold tables: {listing(chosen, 60)}.", chosen)
        return chosen[0], rows_of(chosen[0])
    except CalamineError as error:
        if "Cell limit" in str(error):
            raise InputError(
                "a sheet spans too many cells to be read, most likely because of a stray entry far "
                "from the table. Ctrl+End goes to it. Delete it, or copy the table to a new file."
            ) from None
        raise InputError(
            f"this cannot be read as a workbook or a zip archive ({error}). Check that it is "
            "complete, or save the sheet as CSV."
        ) from None
