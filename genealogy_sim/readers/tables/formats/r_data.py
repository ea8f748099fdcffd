"""R's .rds and .rda files: their data frames and matrices.

The library parses the file and runs none of its code. Its own conversion is not used, since that
would convert every column of every object, and lose the labels of values.
"""

import re
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import fold
from genealogy_sim.readers.tables.formats.archives import no_one_part, open_bytes
from genealogy_sim.readers.tables.formats.code_pages import WINDOWS_TEXT
from genealogy_sim.readers.tables.formats.variables import Dataset, as_cells
from genealogy_sim.readers.tables.table import TEXT, Cells

LARGEST_R_FILE = 3 * 10**9  # bytes, unpacked; it is read whole
_START = re.compile(rb"RD[XA][23]\r?\n|X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}")
_BLOCK = 10**6  # bytes
_DEEPEST_LIST = 3
_DAY = 86_400  # seconds


def is_r_data(start: bytes) -> bool:
    return bool(_START.match(start))


def open_dataset(path: Path, sheet: str | None) -> Dataset:
    """The object that `sheet` names, or else the only table."""
    from rdata.parser import parse_data

    with open_bytes(path) as file:
        blocks = iter(partial(file.read, _BLOCK), b"")
        content = b"".join(islice(blocks, LARGEST_R_FILE // _BLOCK))
    if len(content) == LARGEST_R_FILE:
        raise InputError(
            f"an R file may unpack to {LARGEST_R_FILE // 10**9} GB at most. Save fewer columns."
        )
    try:
        with warnings.catch_warnings(action="ignore"):
            root = parse_data(content).object
        objects = _pairs(root) if content.startswith(b"RD") else {"": root}
        tables = {t.part: t for name, each in objects.items() for t in _tables(each, name)}
    except Exception as error:  # damage comes out as almost any kind
        raise _unreadable(error) from None
    if not tables:
        raise InputError(
            "this R file holds no data frame, and no matrix with names on its columns. Save one."
        )
    chosen = [name for name in tables if name == sheet] or [
        name for name in tables if sheet is None or fold(name) == fold(sheet)
    ]
    if len(chosen) == 1:
        return tables[chosen[0]]
    if list(tables) == [""]:
        raise InputError(f"this R file is one table, with no part '{sheet}'. Remove `sheet`.")
    raise no_one_part("this R file", "table", tables, sheet)


def _unreadable(error: Exception) -> InputError:
    return InputError(
        f"this R file cannot be read ({str(error)[:100] or 'it is damaged'}). Check that it is "
        "complete, or save the table alone, with saveRDS or write.csv."
    )


def _tables(item: Any, name: str, depth: int = 0) -> Iterator[Dataset]:
    about = _pairs(item.attributes)
    names = _strings(about.get("names"))
    if "data.frame" in _strings(about.get("class")):
        rows = about.get("row.names")
        named = bool(_strings(rows)) or _count_from_zero(rows)
        columns = [rows] * named + item.value
        if names:
            yield Dataset([""] * named + names, partial(_frame_columns, columns), name)
    elif "dimnames" in about and len(about["dim"].value) == 2 and item.info.type.name != "VEC":
        down, across = map(_strings, about["dimnames"].value)
        if across:
            yield _matrix(item, down, across, name)
    elif item.info.type.name == "VEC" and depth < _DEEPEST_LIST:
        for number, each in enumerate(item.value):
            part = names[number] if names and names[number] else str(number + 1)
            yield from _tables(each, f"{name}${part}" if name else part, depth + 1)


def _count_from_zero(rows: Any) -> bool:
    """R numbers rows from 1, so these are labels, such as ages."""
    return rows is not None and rows.info.type.name == "INT" and rows.value[:1].tolist() == [0]


def _matrix(item: Any, down: list[str], across: list[str], name: str) -> Dataset:
    def read(wanted: Sequence[int]) -> list[Cells]:
        columns = [np.array(down, TEXT)] * bool(down) + np.split(_cells(item), len(across))
        return [columns[column] for column in wanted]

    return Dataset([""] * bool(down) + across, partial(_checked, read), name)


def _frame_columns(columns: list[Any], wanted: Sequence[int]) -> list[Cells]:
    def read(wanted: Sequence[int]) -> list[Cells]:
        rows = min(len(each.value) for each in columns if _is_flat(each))
        return [
            _cells(columns[c]) if _is_flat(columns[c]) else np.full(rows, "", TEXT) for c in wanted
        ]

    return _checked(read, wanted)


def _checked(read: Any, wanted: Sequence[int]) -> list[Cells]:
    try:
        columns: list[Cells] = read(wanted)
        if len(set(map(len, columns))) > 1:
            raise ValueError("its columns differ in length")
    except Exception as error:
        raise _unreadable(error) from None
    return columns


def _is_flat(column: Any) -> bool:
    """A column may itself be a list or a matrix, which no cell can hold."""
    shape = _pairs(column.attributes).get("dim")
    plain = column.info.type.name in ("LGL", "INT", "REAL", "STR")
    return plain and (shape is None or all(size == 1 for size in shape.value[1:]))


def _cells(vector: Any) -> Cells:
    about = _pairs(vector.attributes)
    classes, values = _strings(about.get("class")), _values(vector)
    if "factor" in classes:
        levels = np.array(["", *_strings(about["levels"])], dtype=object)
        return as_cells(levels[np.nan_to_num(values).astype(int)])
    if "integer64" in classes:  # whole numbers in a double's bytes
        whole = vector.value.view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, "", whole.astype(TEXT))
    if {"Date", "POSIXct"} & set(classes):
        known = np.isfinite(values)
        days = np.where(known, values, 0) // (_DAY if "POSIXct" in classes else 1)
        return np.where(known, days.astype("datetime64[D]").astype(str).astype(TEXT), "")
    labels = {}
    if (coded := about.get("labels")) is not None:  # as haven keeps Stata's and SPSS's
        names = _strings(_pairs(coded.attributes).get("names"))
        labels = dict(zip(_values(coded).tolist(), names, strict=False))
    if "na_values" in about:
        labels |= dict.fromkeys(_values(about["na_values"]).tolist(), "missing")
    cells = as_cells(values, labels)
    if "na_range" in about:
        low, high = about["na_range"].value
        cells[(low <= values) & (values <= high)] = ""
    if vector.info.type.name == "LGL":
        return np.where(cells == "", cells, np.where(cells == "1", "TRUE", "FALSE").astype(TEXT))
    return cells


def _values(vector: Any) -> np.ndarray:
    if vector.info.type.name == "STR":
        return np.array(_strings(vector), dtype=object)
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
        return np.ma.filled(vector.value.astype(float), np.nan) + 0.0


def _pairs(link: Any) -> dict[str, Any]:
    """A linked list of R's, such as an object's attributes, by name."""
    found = {}
    while link is not None and link.info.type.name == "LIST":
        symbol = link.tag.referenced_object or link.tag
        found[_text(symbol.value.value)], link = link.value
    return found


def _strings(vector: Any) -> list[str]:
    if vector is None or vector.info.type.name != "STR":
        return []
    return [_text(each.value) for each in vector.value]


def _text(content: bytes | None) -> str:
    return (content or b"").decode("utf-8", WINDOWS_TEXT)
