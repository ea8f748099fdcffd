"""Stata and SPSS files, of which only the columns asked for are read."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.formats.variables import Dataset, as_cells
from genealogy_sim.readers.tables.table import Cells

# Before Stata 13 a file starts with its version, its byte order, and a 1.
_STARTS = {"Stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01[\0-\x08]", "SPSS": rb"\$FL[23]@\(#\)"}
_MOST_ROWS_PER_BYTE = {"Stata": 1, "SPSS": 1000}  # SPSS compresses


def program_of(start: bytes) -> str | None:
    return next((name for name, mark in _STARTS.items() if re.match(mark, start)), None)


def open_dataset(path: Path, program: str) -> Dataset:
    header = _read(path, program, metadataonly=True)[1]
    names = header.column_names
    # The library sets aside memory for as many rows as the header claims.
    if (header.number_rows or 0) > path.stat().st_size * _MOST_ROWS_PER_BYTE[program]:
        raise InputError(
            f"this {program} file is too short for its rows. Check that it is complete."
        )

    def read(columns: Sequence[int]) -> list[Cells]:
        wanted = [names[column] for column in columns]
        frame, about = _read(path, program, usecols=wanted)
        single = [name for name in wanted if about.readstat_variable_types[name] == "float"]
        frame = frame.astype({name: "float32" for name in single if frame[name].dtype == float})
        labels = about.variable_value_labels
        return [
            as_cells(frame[name].to_numpy(_kind(frame[name])), labels.get(name)) for name in wanted
        ]

    if not names or not all(names):
        raise InputError(f"this {program} file has variables with no name. Save it again.")
    return Dataset(names, read)


def _kind(column: Any) -> Any:
    return column.dtype if column.dtype.kind in "fi" else object


def _read(path: Path, program: str, **options: Any) -> tuple[Any, Any]:
    import pyreadstat

    read = pyreadstat.read_dta if program == "Stata" else pyreadstat.read_sav
    for encoding in (None, "latin1"):  # files often misstate theirs; numbers do not depend on it
        try:
            with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
                return read(file, encoding=encoding, **options)
        except Exception as error:  # damage comes out as almost any kind
            cause = str(error)[:100]
    raise InputError(
        f"this {program} file cannot be read ({cause}). Check that it is complete, or save it "
        "again."
    )
