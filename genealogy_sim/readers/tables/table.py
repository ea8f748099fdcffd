"""A table of text cells, with the one place where a file's cells become numbers."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.readers.tables.cells import (
    MISSING_MARKS,
    Number,
    decimal_marks,
    is_missing,
    is_no_answer,
    listing,
    name_key,
    parse_number,
    so_many,
)

TEXT = np.dtypes.StringDType()
Cells = NDArray[Any]  # of TEXT
Batch = tuple[Cells, NDArray[np.int64]]  # rows of cells, and their lines
LeftOut = tuple[tuple[int, str], ...]  # the line and text of each row that is not data
Parsed = TypeVar("Parsed")
_MANY_ROWS = 20_000
_MISSING_SPELLINGS = sorted({"NaN"} | {s for m in MISSING_MARKS for s in (m, m.upper(), m.title())})


def left_out_notes(of_tables: Sequence[LeftOut]) -> list[str]:
    """One note for all the tables, or none if nothing was left out."""
    rows = [row for each in of_tables for row in each]
    if not rows:
        return []
    lines = f"({listing((line for line, _ in rows), 5)})"
    return [
        f"Left out as notes, totals or headings: {so_many(len(rows), 'line', 'lines')} "
        f"{lines if len(of_tables) == 1 else f'of {len(of_tables)} tables'}. "
        f"The first is '{rows[0][1][:40]}'."
    ]


@dataclass(frozen=True, eq=False)
class Table:
    """Columns are known by their position, which `find` and `require` give."""

    source: str  # the file, and the sheet, as a message names them
    headings: tuple[tuple[str, ...], ...]  # for each column, its labels from the top down
    cells: Cells  # (rows, columns), trimmed
    lines: NDArray[np.int64]  # the line of the file on which each row starts
    titles: tuple[str, ...] = ()  # the lines above the header
    decimal: str = ""  # the file's decimal mark, if it shows one
    separator: str = ""
    left_out: LeftOut = ()
    unread: tuple[str, ...] = ()  # the names of the file's columns that were not asked for

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def notes(self) -> list[str]:
        """What whoever reads the table must pass on to the user."""
        return left_out_notes([self.left_out])

    def with_left_out(self, rows: NDArray[np.bool_]) -> "Table":
        """The same table, with the rows under this mask counted in its notes as unused."""
        texts = (" ".join(filter(None, cells)) for cells in self.cells[rows].tolist())
        more = dict(zip(self.lines[rows].tolist(), texts, strict=True))
        return replace(self, left_out=tuple(sorted((more | dict(self.left_out)).items())))

    def with_blanked(self, column: int, mark: str) -> "Table":
        """The same table, with this word of a column, in any case, taken as a missing value."""
        cells = self.cells.copy()
        cells[np.strings.lower(cells[:, column]) == mark, column] = ""
        return replace(self, cells=cells)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(" ".join(" ".join(labels).split()) for labels in self.headings)

    def find_all(self, alias: str) -> list[int]:
        """The columns with this name, or this label in a header of several rows."""
        exact = [column for column, name in enumerate(self.names) if name == alias]
        return exact or [
            column
            for column, labels in enumerate(self.headings)
            if name_key(alias) in {name_key(x) for x in (self.names[column], *labels)} - {""}
        ]

    def find(self, *aliases: str) -> int | None:
        """The column named by the first alias that names any, whatever its case and punctuation."""
        for alias in aliases:
            found = self.find_all(alias)
            if any((self.cells[:, other] != self.cells[:, found[0]]).any() for other in found[1:]):
                raise InputError(
                    f"{self.source}: columns {listing(column + 1 for column in found)} are all "
                    f"called '{alias}'. Rename or remove all but one."
                )
            if found:
                return found[0]
        return None

    def require(self, *aliases: str) -> int:
        column = self.find(*aliases)
        if column is None:
            names = (*self.names, *self.unread)
            hint = suggestion(aliases[0], names)
            raise InputError(
                f"{self.source}: there is no column '{aliases[0]}'. The columns are: "
                f"{listing(filter(None, names), 30)}." + (f" {hint}" if hint.endswith("?") else "")
            )
        return column

    def place(self, row: int, column: int | None = None) -> str:
        """Where a cell is, to open a message with."""
        name = "" if column is None else f", column '{self.names[column] or column + 1}'"
        return f"{self.source}, line {self.lines[row]}{name}"

    def take(self, rows: NDArray[Any] | Sequence[int] | slice) -> "Table":
        """The rows at these positions, or under this mask."""
        index = rows if isinstance(rows, np.ndarray | slice) else np.array(rows, dtype=np.intp)
        return replace(self, cells=self.cells[index], lines=self.lines[index])

    def text(self, column: int) -> Cells:
        return self.cells[:, column]

    def labels(self, column: int) -> list[str]:
        """The column's distinct cells, in order of appearance."""
        return list(dict.fromkeys(self.text(column).tolist()))

    def parsed(self, column: int, parse: Callable[[str], Parsed]) -> list[Parsed]:
        """Every cell through a parser of labels, which sees each distinct cell once."""
        meanings = {label: parse(label) for label in self.labels(column)}
        return list(map(meanings.__getitem__, self.text(column).tolist()))

    def missing(self, column: int) -> NDArray[np.bool_]:
        return np.isin(self.text(column), np.array(_MISSING_SPELLINGS, TEXT))

    def without_non_answers(self, column: int) -> "Table":
        """The column alone, with "don't know" and the like made empty."""
        cells = self.cells[:, [column]]
        cells[np.array(self.parsed(column, is_no_answer), dtype=bool)] = ""
        return replace(self, headings=(self.headings[column],), cells=cells)

    def renamed(self, names: Mapping[str, str]) -> "Table":
        """Gives each new name to the old name's column alone, or to none if that is empty."""
        columns = {self.require(old): new for new, old in names.items() if old}
        displaced = {column for new in names for column in self.find_all(new)}
        headings = (
            (columns[column],) if column in columns else () if column in displaced else labels
            for column, labels in enumerate(self.headings)
        )
        return replace(self, headings=tuple(headings))

    def numbers(self, column: int, *, counts: bool = False) -> NDArray[np.float64]:
        """The column as finite numbers, NaN where missing. Any other cell is an error.

        `counts` says that these are numbers of people, so that "12,345" has a thousands
        separator unless the file shows otherwise.
        """
        if len(self) > _MANY_ROWS and (plain := self._plain_numbers(column)) is not None:
            return plain
        numbers = {label: parse_number(label) for label in self.labels(column)}
        for label, number in numbers.items():
            if number is None and not is_missing(label):
                raise InputError(
                    f"{self.place_of(label, column)}: '{label[:60]}' is not a number. "
                    "Correct it, or leave the cell empty if the value is unknown."
                )
        decimal = self._decimal_mark(column, numbers, counts)

        def value(label: str) -> float:
            number = numbers[label]
            if number is None:
                return np.nan
            grouped = number.doubtful and number.mark != decimal
            return round(number.value * 1000) if grouped else number.value

        return np.array(self.parsed(column, value), dtype=np.float64)

    def place_of(self, label: str, column: int) -> str:
        """Where a column first has this cell."""
        return self.place(self.text(column).tolist().index(label), column)

    def _plain_numbers(self, column: int) -> NDArray[np.float64] | None:
        """The whole column at once, where nothing in it needs interpreting."""
        present = ~self.missing(column)
        cells = self.text(column)[present]
        if (np.strings.find(cells, "_") >= 0).any():  # Python would read 1_0 as ten
            return None
        if self.decimal != "." and (np.strings.find(cells, ".") >= 0).any():
            return None
        values = np.full(len(self), np.nan)
        try:
            values[present] = cells.astype(np.float64)
        except ValueError:
            return None
        return values if np.isfinite(values[present]).all() else None

    def _decimal_mark(self, column: int, numbers: dict[str, Number | None], counts: bool) -> str:
        """How to read a number such as "1,234": as its column does, or else as the file does."""
        doubtful = {label: n.mark for label, n in numbers.items() if n and n.doubtful}
        if not doubtful:
            return ""
        label, mark = next(iter(doubtful.items()))
        shown = decimal_marks(numbers.values()) or set(self.decimal)
        if len(shown) == 1:
            return shown.pop()
        if not shown and len(set(doubtful.values())) == 1:
            if mark == "." and self.separator != ";" and not (counts and self._groups_integers()):
                return "."
            if counts or self.separator == mark == ",":
                return ""
        raise InputError(
            f"{self.place_of(label, column)}: '{label}' may have a decimal mark or a thousands "
            "separator, and the file does not show which. Save it without thousands separators, "
            "and with one kind of decimal mark."
        )

    def _groups_integers(self) -> bool:
        """Whether any column mixes numbers such as "1.234" and "987".

        All columns are asked, so that deaths and exposure are not read on different scales.
        """
        columns = (self.labels(column) for column in range(len(self.names)))
        return any(
            any(re.fullmatch(r"[1-9]\d{0,2}", cell) for cell in cells)
            and any(number.doubtful for number in map(parse_number, cells) if number)
            for cells in columns
        )
