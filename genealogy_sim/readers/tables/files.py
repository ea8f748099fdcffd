"""`read_table`: any file that holds a table, whatever its format, as a `Table`.

    table = read_table(path, sheet=sheet, where={"country": "Niger"})
    weight = table.find("weight", "v005")           # a position, or None; any case
    older = table.numbers(table.require("older_sisters"))   # NaN where missing
    raise InputError(f"{table.place(row, weight)}: ...")    # file, line and column

For a table by age, `read_by_age` also applies a `Selection`.
"""

import lzma
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from genealogy_sim.errors import InputError, located
from genealogy_sim.readers.tables import body
from genealogy_sim.readers.tables.cells import is_value, parse_number
from genealogy_sim.readers.tables.formats import archives, r_data, stata_spss, text
from genealogy_sim.readers.tables.formats.variables import Dataset
from genealogy_sim.readers.tables.formats.workbook import sheet_rows
from genealogy_sim.readers.tables.header import Layout, Row, find_layout
from genealogy_sim.readers.tables.table import TEXT, Batch, Table
from genealogy_sim.readers.tables.where import Condition, Where, too_many_rows, where_line
from genealogy_sim.system.file_names import user_path

MOST_CELLS = 120_000_000  # kept in memory, at about 16 bytes each
_LARGE_FILE = 2_000_000  # bytes; from here on, loading Arrow pays
_DEEPEST_ARCHIVE = 3
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PACKED_NAMES = re.compile(r"(\w+(?:,\w+)+)\\\w+")  # SDMX: "unit,age,geo\TIME_PERIOD"


def read_table(
    path: str | Path,
    *,
    sheet: str | None = None,
    where: Where | None = None,
    keep: Callable[[str], bool] | None = None,
    names: Sequence[str] | None = None,
    most_cells: int = MOST_CELLS,
) -> Table:
    """Read the rows that `where` chooses, without titles, empty rows and notes.

    `sheet` also chooses a file in a zip archive, or a table in an R file.
    `keep` chooses columns by name, to save memory in a wide file. `names` are the columns of a
    file with no header.
    """
    with opening(path):
        reader = _Reader(user_path(path), str(path), where or {}, keep, most_cells)
        return reader.read(sheet, names)


@contextmanager
def opening(path: str | Path) -> Iterator[None]:
    """Turns a failure to read the file's bytes into a message."""
    with located(path):
        try:
            yield
        except FileNotFoundError:
            raise InputError("there is no such file. Check the path.") from None
        except IsADirectoryError:
            raise InputError("this is a folder. Name a file in it.") from None
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise InputError(
                f"the file cannot be read ({error}). Check that it is complete and that you may "
                "read it."
            ) from None


class _Reader:
    def __init__(
        self,
        path: Path,
        source: str,
        where: Where,
        keep: Callable[[str], bool] | None,
        most_cells: int,
    ) -> None:
        self.path, self.source, self.where = path, source, where
        self.keep, self.most_cells = keep, most_cells
        self.depth = 0  # of archives opened

    def read(self, sheet: str | None, names: Sequence[str] | None) -> Table:
        archives.check_size(self.path.stat().st_size)
        if archives.is_archive(self.path):
            with archives.unpacked(self.path, sheet) as (self.path, member, sheet):
                return self._read_inside(f"file '{member}'", sheet, names)
        with archives.open_bytes(self.path) as file, self.path.open("rb") as packed:
            start = file.read(32)
            program = stata_spss.program_of(start)
            if packed.read(32) != start and (program or start[:4] in (b"PAR1", *_WORKBOOK_STARTS)):
                file.seek(0)
                with archives.copied(file) as self.path:
                    return self._read_inside("", sheet, names)
        if r_data.is_r_data(start):
            return self._from_dataset(r_data.open_dataset(self.path, sheet))
        if start[:4] in _WORKBOOK_STARTS:
            name, rows = sheet_rows(self.path, sheet)
            self.source += f", sheet '{name}'"
            return self._from_rows(iter(rows), "", names)
        if sheet is not None:
            raise InputError(
                f"this is not a workbook, so it has no sheet '{sheet}'. Remove `sheet`."
            )
        if program:
            return self._from_dataset(stata_spss.open_dataset(self.path, program))
        if start[:4] == b"PAR1":
            return self._from_parquet()
        separator = text.find_separator(self.path)
        rows_of_text = text.split_lines(text.text_lines(self.path), separator)
        return self._from_rows(rows_of_text, separator, names)

    def _read_inside(self, part: str, sheet: str | None, names: Sequence[str] | None) -> Table:
        self.depth += 1
        if self.depth > _DEEPEST_ARCHIVE:
            raise InputError("this is an archive of archives. Unpack it first.")
        self.source += f", {part}" * bool(part)
        with located(self.source):
            return self.read(sheet, names)

    def _from_dataset(self, dataset: Dataset) -> Table:
        self.source += f", table '{dataset.part}'" * bool(dataset.part)
        empty = self._named(dataset.names)
        conditions, columns = self._conditions(empty), self._columns(empty)
        return self._gather(empty, dataset.batches(conditions, columns), conditions)

    def _named(self, names: Sequence[str]) -> Table:
        headings = tuple((name,) if name else () for name in names)
        return self._empty(Layout(headings, (), 0, (), "."), "")

    def _from_parquet(self) -> Table:
        from genealogy_sim.readers.tables.formats import columnar

        empty = self._named(columnar.parquet_names(self.path))
        conditions, columns = self._conditions(empty), self._columns(empty)
        batches = columnar.parquet_batches(self.path, conditions, columns)
        return self._gather(empty, batches, conditions)

    def _from_rows(self, rows: Iterator[Row], separator: str, names: Sequence[str] | None) -> Table:
        head = list(islice(rows, text.HEAD_ROWS))
        layout = _layout(head, names)
        if names is None and self._has_row_names(head, layout, separator):
            layout = replace(layout, headings=((), *layout.headings))
        above = head[: len(layout.titles) if names is None else layout.body]
        left_out = [row for row in above if sum(map(is_value, row[1])) > 1]
        packed = _PACKED_NAMES.fullmatch("".join(layout.headings[0]))
        rows = chain(head[layout.body :], rows)
        if packed:
            layout, rows = body.unpack_first_column(layout, rows, packed[1].split(","))
        aligned = separator in (text.SPACE, text.SPACES)
        rows = body.data_rows(rows, layout, left_out, aligned=aligned)
        if len(head) < text.HEAD_ROWS or self.path.stat().st_size < _LARGE_FILE // 4:
            layout, rows = body.with_sections(layout, rows)
        empty = self._empty(layout, separator)
        conditions, columns = self._conditions(empty), self._columns(empty)
        if not packed and len(layout.headings) == len(head[-1][1]) and self._suits_arrow(separator):
            from genealogy_sim.readers.tables.formats import columnar

            skipped = left_out.copy()
            batches = columnar.text_batches(
                self.path,
                separator=separator,
                first_line=head[layout.body][0],
                width=len(layout.headings),
                conditions=conditions,
                columns=columns,
                left_out=skipped,
            )
            try:
                table = self._gather(empty, batches, conditions)
                if len(columns) == len(layout.headings):
                    table = body.without_last_notes(table, layout, skipped)
                return _with_left_out(table, skipped)
            except columnar.IrregularTextError:
                pass
        table = self._gather(empty, _batches(rows, conditions, columns), conditions)
        return _with_left_out(table, left_out)

    def _has_row_names(self, head: list[Row], layout: Layout, separator: str) -> bool:
        """R's write.table gives them no heading. A stray comma would look the same, unquoted."""
        rows = [cells for _, cells in head[layout.body :]]
        if not separator or {len(cells) for cells in rows} != {len(layout.headings) + 1}:
            return False
        if not any(cells[-1] for cells in rows) or len({cells[0] for cells in rows}) < len(rows):
            return False
        if separator in ("\t", text.SPACE):
            return True
        return all(line[:1] == '"' for line in islice(text.text_lines(self.path), 2))

    def _suits_arrow(self, separator: str) -> bool:
        return (
            separator not in ("", text.SPACE, text.SPACES)
            and self.path.stat().st_size > _LARGE_FILE
            and text.find_encoding(self.path) == "utf-8-sig"
        )

    def _empty(self, layout: Layout, separator: str) -> Table:
        cells = np.empty((0, len(layout.headings)), dtype=TEXT)
        lines = np.empty(0, dtype=np.int64)
        return Table(
            self.source, layout.headings, cells, lines, layout.titles, layout.decimal, separator
        )

    def _conditions(self, table: Table) -> list[Condition]:
        return [Condition(name, value, table.require(name)) for name, value in self.where.items()]

    def _columns(self, table: Table) -> list[int]:
        """If `keep` wants no column, all are kept, so that the caller's message can list them."""
        wanted = [i for i, name in enumerate(table.names) if self.keep and self.keep(name)]
        return wanted or list(range(len(table.names)))

    def _gather(self, empty: Table, batches: Iterable[Batch], conditions: list[Condition]) -> Table:
        columns = self._columns(empty)
        headings = tuple(empty.headings[column] for column in columns)
        kept: list[Batch] = []
        size = 0
        for cells, lines in batches:
            kept.append((cells, lines))
            size += cells.size
            if size > self.most_cells:
                sample = np.concatenate([part[:: 1 + len(part) // 200] for part, _ in kept])
                raise too_many_rows(replace(empty, headings=headings, cells=sample), self.where)
        if not size:
            for condition in conditions:
                condition.check_met(self.where)
            if conditions:
                raise InputError(f"no row meets all of {where_line(self.where)}. Change one.")
            raise InputError("there is a header, and no rows below it.")
        cells, lines = (np.concatenate(parts) for parts in zip(*kept, strict=True))
        unread = tuple(np.delete(np.array(empty.names, dtype=object), columns))
        return replace(empty, headings=headings, cells=cells, lines=lines, unread=unread)


def _with_left_out(table: Table, rows: list[Row]) -> Table:
    texts = {line: " ".join(filter(None, cells)) for line, cells in sorted(rows)}
    return replace(table, left_out=tuple(texts.items()))


def _layout(head: list[Row], names: Sequence[str] | None) -> Layout:
    if not head:
        raise InputError("the file is empty.")
    if names is not None:
        start = next((i for i, (_, cells) in enumerate(head) if is_value(cells[0])), 0)
        numeric = tuple(i for i, cell in enumerate(head[start][1]) if parse_number(cell))
        return Layout(tuple((name,) for name in names), (), start, numeric, "")
    layout = find_layout(head)
    if layout is None:
        raise InputError(
            f"no header was found above the rows (line {head[0][0]} starts "
            f"'{' '.join(head[0][1])[:40]}'). Put a row of column names above the numbers."
        )
    return layout


def _batches(
    rows: Iterator[Row], conditions: Sequence[Condition], columns: Sequence[int]
) -> Iterator[Batch]:
    # Every condition sees every row, so that each can list the labels that it met.
    chosen = (row for row in rows if not sum(not c.accepts(row[1][c.column]) for c in conditions))
    while batch := list(islice(chosen, 2_000)):
        cells = np.array([[cells[column] for column in columns] for _, cells in batch], dtype=TEXT)
        yield cells, np.array([line for line, _ in batch], dtype=np.int64)
