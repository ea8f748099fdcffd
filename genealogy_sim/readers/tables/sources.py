"""A DataFrame in place of a file, so that both meet the same checks and messages."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from genealogy_sim.errors import InputError, located
from genealogy_sim.readers.tables.cells import name_key
from genealogy_sim.readers.tables.files import read_table
from genealogy_sim.readers.tables.selection import EVERYTHING, Selection
from genealogy_sim.readers.tables.table import TEXT, Table
from genealogy_sim.readers.tables.where import Condition, Where

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | Path | pd.DataFrame"
_FRAME = "The DataFrame"


def name_of(source: Source) -> str:
    return str(source) if isinstance(source, str | Path) else _FRAME


def table_from(
    source: Source, selection: Selection = EVERYTHING, keep: Callable[[str], bool] | None = None
) -> Table:
    """The rows that the selection's `where` chooses. A DataFrame's lines are its rows, from 1."""
    if isinstance(source, str | Path):
        return read_table(source, sheet=selection.sheet, where=selection.where, keep=keep)
    if not hasattr(source, "reset_index"):
        raise InputError(f"Give a file or a pandas DataFrame, not a {type(source).__name__}.")
    if source.empty:
        raise InputError(f"{_FRAME} is empty. Give it columns and rows.")
    frame = source.copy().reset_index() if any(source.index.names) else source
    names = list(map(str, frame.columns))
    chosen = set(map(name_key, selection.where or ()))
    kept = [at for at, name in enumerate(names) if not keep or keep(name)] or range(len(names))
    kept = sorted({*kept, *(at for at, name in enumerate(names) if name_key(name) in chosen)})
    columns = [frame.iloc[:, at].to_numpy().astype(str) for at in kept]
    cells = np.strings.strip(np.column_stack([column.astype(TEXT) for column in columns]))
    headings = tuple((names[at],) for at in kept)
    unread = tuple(np.delete(np.array(names, dtype=object), kept))
    table = Table(_FRAME, headings, cells, np.arange(1, len(frame) + 1), decimal=".", unread=unread)
    for name in (where := selection.where or {}):
        table = rows_where(table, name, where)
    return table


def rows_where(table: Table, name: str, where: Where) -> Table:
    """The rows that meet one entry of `where`."""
    condition = Condition(name, where[name], table.require(name))
    rows = np.array(table.parsed(condition.column, condition.accepts))
    with located(table.source):
        condition.check_met(where)
    return table.take(rows)
