"""The tidy tables of kin and of distributions, and how any table is written."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Query
from genealogy_sim.pedigree import Tally
from genealogy_sim.pedigree.columns import Floats, Integers
from genealogy_sim.pedigree.over_ages import GROUPS
from genealogy_sim.pedigree.summaries import QUANTILES, cell_figures
from genealogy_sim.results.exact import Exact
from genealogy_sim.system.memory import memory_limit
from genealogy_sim.system.safe_files import replacing

_FIRST = ("egos", "mean", "se", "variance", "p_none", "expected", "classical", "z_score")
_LEAST_PROBABILITY = 1e-8
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
# Of memory at the peak, as measured, and on the low side: only what is sure to fail is refused.
_PROGRAM_BYTES, _BYTES_PER_DISTRIBUTION_ROW = 250e6, 80
_BYTES_PER_EXACT_CELL, _BYTES_PER_COUNTED_CELL = 150, 1000
_BYTES_PER_EXACT_AGE, _BYTES_PER_COUNTED_AGE, _BYTES_PER_GROUP = 40, 150, 48


def check_memory(query: Query, *, counted: bool, exact: Exact | None = None) -> None:
    """Refuse tables that cannot fit. With `exact`, allow for the rows of its distributions."""
    _check_rows(query, _exact_rows(query, _exact_chances(query, exact)), counted)


def _check_rows(query: Query, rows: Integers, counted: bool) -> None:
    """`rows` are each cell's in the table of distributions."""
    needed = _PROGRAM_BYTES + rows.sum() * _BYTES_PER_DISTRIBUTION_ROW
    needed += rows.size * (_BYTES_PER_COUNTED_CELL if counted else _BYTES_PER_EXACT_CELL)
    kin_ages = len(query.kin_age_starts) * query.kin_ages
    needed += rows.size * kin_ages * (_BYTES_PER_COUNTED_AGE if counted else _BYTES_PER_EXACT_AGE)
    needed += rows.size * GROUPS * _BYTES_PER_GROUP * (counted and query.has_totals)
    if needed > (limit := memory_limit()):
        years = f", {query.year_column}s" if query.years else ""
        raise InputError(
            f"The tables would have {rows.size + rows.sum():,} rows or more. They need at least "
            f"{needed / 1e9:.1f} GB of memory, and there are {limit / 1e9:.1f} GB. Ask for fewer "
            f"ages{years} or kin in one run."
        )


def _exact_chances(query: Query, exact: Exact | None) -> dict[int, list[Floats]]:
    """By the measure's place in the query: its chances by (stratum, age, count)."""
    return {
        index: exact.for_each_year(
            chances if exact.knows(measure, sex) else np.full((len(query.ages), 1), np.nan)
            for sex, chances in zip(query.ego_sexes, spread.probabilities, strict=True)
        )
        for index, measure in enumerate(query.measures)
        if exact and (spread := exact.spreads.get(measure)) and spread.probabilities is not None
    }


def _exact_rows(query: Query, known: dict[int, list[Floats]]) -> Integers:
    """For each cell, how many counts there are up to the last with a chance worth listing."""
    rows = np.zeros(query.shape, dtype=np.int64)
    for index, chances in known.items():
        for stratum, by_age in enumerate(chances):
            listed = by_age >= _LEAST_PROBABILITY
            rows[stratum, index] = (listed * np.arange(1, listed.shape[-1] + 1)).max(axis=-1)
    return rows


def measure_labels(query: Query) -> dict[str, np.ndarray]:
    names = ["kin", "status", *["cause"] * bool(query.causes)]
    return {x: np.array([getattr(each, x) for each in query.measures], dtype=object) for x in names}


def cell_labels(query: Query) -> pd.DataFrame:
    """A row for each cell, in the order of arrays by (stratum, measure, age)."""
    stratum, measure, age = np.indices(query.shape)
    sex, year = np.divmod(stratum, len(query.years) or 1)
    cells = {name: each[measure] for name, each in measure_labels(query).items()}
    cells["age"] = np.array(query.ages)[age]
    if query.year_column:
        cells[query.year_column] = np.array(query.years)[year]
    if query.sexes == "both":
        cells["ego_sex"] = np.array([each.label for each in query.ego_sexes], dtype=object)[sex]
    return pd.DataFrame({name: values.ravel() for name, values in cells.items()})


def kin_table(
    query: Query, tally: Tally | None, exact: Exact | None, *, with_left_out: bool = False
) -> pd.DataFrame:
    columns: dict[str, Any] = cell_figures(tally, query) if tally else {}
    if tally and with_left_out:
        columns["left_out"] = tally.observed[:, None] - columns["egos"]
    columns |= exact.columns if exact else {}
    if tally and exact:
        trusted = np.where(columns["rare"] | ~(columns["se"] > 0), np.nan, columns["se"])
        columns["z_score"] = (columns["mean"] - columns["expected"]) / trusted
    table = cell_labels(query)
    for name in dict.fromkeys([*(name for name in _FIRST if name in columns), *columns]):
        table[name] = columns[name].ravel()
    if tally:
        table[list(QUANTILES)] = table[list(QUANTILES)].astype("Int64").mask(table["egos"] == 0)
    return table


def distribution_table(query: Query, tally: Tally | None, exact: Exact | None) -> pd.DataFrame:
    """For each cell, the counts from 0 to the last that was seen or has a chance worth listing."""
    known = _exact_chances(query, exact)
    rows = _exact_rows(query, known)
    if tally:
        histogram = tally.by_count()
        rows = np.maximum(rows, histogram.highest_count() + 1) * (histogram.egos > 0)
    _check_rows(query, rows, counted=tally is not None)
    first_row = rows.cumsum().reshape(rows.shape) - rows
    cell = np.repeat(np.arange(rows.size), rows.ravel())
    columns: dict[str, np.ndarray] = {"count": np.arange(len(cell)) - first_row.take(cell)}
    if tally:
        bars, columns["probability"] = histogram.bars, np.zeros(len(cell))
        shares = bars.egos / histogram.at_bars(histogram.egos)
        columns["probability"][histogram.at_bars(first_row) + bars.kin] = shares
    if exact:
        columns["expected"] = np.full(len(cell), np.nan)
        for index, chances in known.items():
            for stratum, start in enumerate(first_row[:, index, 0]):
                if np.isnan(chances[stratum]).any():
                    continue
                run = slice(start, start + rows[stratum, index].sum())
                padded = np.pad(chances[stratum], ((0, 0), (0, 1)))  # higher counts have no chance
                count = np.minimum(columns["count"][run], padded.shape[1] - 1)
                columns["expected"][run] = padded[cell[run] % len(query.ages), count]
    labels = {name: column.array.take(cell) for name, column in cell_labels(query).items()}
    return pd.DataFrame(labels | columns, copy=False)


def as_text(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula. An apostrophe keeps it text."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def write_csv(path: Path, table: pd.DataFrame) -> None:
    safe = table.rename(columns=as_text)
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        changed = {cell: as_text(cell) for cell in safe[name].unique() if as_text(cell) is not cell}
        if changed:
            safe[name] = safe[name].replace(changed)
    text = safe.to_csv(index=False, lineterminator="\n")
    with replacing(path) as draft:
        # Without the mark, Excel takes other letters than English ones for a Windows code page.
        draft.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
