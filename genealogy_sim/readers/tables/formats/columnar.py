"""Parquet, and text files of millions of rows, read in batches by Arrow.

Rows are dropped inside each batch, so memory depends on what is kept and not on the file.
"""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.formats.archives import open_bytes
from genealogy_sim.readers.tables.header import Row, is_note
from genealogy_sim.readers.tables.table import TEXT, Batch
from genealogy_sim.readers.tables.where import Condition

_BATCH_CELLS = 10_000_000


class IrregularTextError(Exception):
    """The file has ragged rows or mixed encodings, which only the slower reader can judge."""


def parquet_names(path: Path) -> list[str]:
    import pyarrow.parquet as pq

    try:
        with path.open("rb") as source:  # Arrow would take a path with a colon for a URI
            return pq.read_schema(source).names
    except pa.ArrowException as error:
        raise InputError(f"this Parquet file is damaged ({error}). Write it again.") from None


def parquet_batches(
    path: Path, conditions: Sequence[Condition], columns: Sequence[int]
) -> Iterator[Batch]:
    import pyarrow.parquet as pq

    try:
        with (
            path.open("rb") as source,
            pq.ParquetFile(source, page_checksum_verification=True) as file,
        ):
            size = max(100, _BATCH_CELLS // max(file.metadata.num_columns, 1))
            yield from _kept(file.iter_batches(min(size, 1 << 16)), 1, conditions, columns)
    except pa.ArrowException as error:
        raise InputError(f"this Parquet file cannot be read as a table ({error}).") from None


def text_batches(
    path: Path,
    *,
    separator: str,
    first_line: int,
    width: int,
    conditions: Sequence[Condition],
    columns: Sequence[int],
    left_out: list[Row],
) -> Iterator[Batch]:
    from pyarrow import csv

    def on_ragged(row: Any) -> str:
        if not is_note(cells := row.text.split(separator), ()):
            return "error"
        left_out.append((row.number, cells))
        return "skip"

    names = [str(column) for column in range(width)]
    try:
        with open_bytes(path) as file:
            reader = csv.open_csv(
                file,
                csv.ReadOptions(column_names=names, skip_rows=first_line - 1, use_threads=False),
                csv.ParseOptions(
                    delimiter=separator,
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                    invalid_row_handler=on_ragged,
                ),
                csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
            with reader:
                yield from _kept(reader, first_line, conditions, columns)
    except (pa.ArrowInvalid, UnicodeError):
        raise IrregularTextError from None


def _kept(
    batches: Iterable[Any], line: int, conditions: Sequence[Condition], columns: Sequence[int]
) -> Iterator[Batch]:
    for batch in batches:
        keep = np.ones(batch.num_rows, dtype=bool)
        for condition in conditions:
            coded = _as_text(batch.column(condition.column)).dictionary_encode()
            accepted = np.array([condition.accepts(x) for x in coded.dictionary.to_pylist()], bool)
            keep &= accepted[coded.indices.to_numpy()]
        rows = np.flatnonzero(keep)
        if rows.size:
            cells = np.empty((rows.size, len(columns)), dtype=TEXT)
            for position, column in enumerate(columns):
                text = pc.utf8_trim_whitespace(_as_text(batch.column(column).take(rows)))
                cells[:, position] = text.to_numpy(zero_copy_only=False)
            filled = (cells != "").any(axis=1)
            for other in () if filled.all() else batch.columns:  # a row may be blank only in part
                text = pc.utf8_trim_whitespace(_as_text(other.take(rows)))
                filled |= pc.not_equal(text, "").to_numpy(zero_copy_only=False)
            yield cells[filled], (line + rows)[filled]
        line += batch.num_rows


def _as_text(values: Any) -> Any:
    if pa.types.is_nested(values.type):
        return pa.repeat("", len(values))
    return pc.fill_null(values.cast(pa.string()), "")
