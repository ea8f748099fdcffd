"""The tidy tables of kin and of distributions, and how any table is written."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from genealogy_sim.kinship import Query
from genealogy_sim.pedigree import Tally
from genealogy_sim.pedigree.store import replacing
from genealogy_sim.pedigree.summaries import QUANTILES, cell_figures
from genealogy_sim.study.exact import Exact

_FIRST = ("egos", "mean", "se", "variance", "p_none", "expected", "classical", "z_score")
_LEAST_PROBABILITY = 1e-8
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")


def _cells(query: Query) -> pd.DataFrame:
    """A row for each cell, in the order of arrays by (cohort or period, measure, age)."""
    year, measure, age = np.indices((len(query.years) or 1, len(query.measures), len(query.ages)))
    cells = {
        "kin": np.array([each.kin for each in query.measures], dtype=object)[measure],
        "status": np.array([each.status for each in query.measures], dtype=object)[measure],
        "age": np.array(query.ages)[age],
    }
    if query.year_column:
        cells[query.year_column] = np.array(query.years)[year]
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
    table = _cells(query)
    for name in dict.fromkeys([*(name for name in _FIRST if name in columns), *columns]):
        table[name] = columns[name].ravel()
    if tally:
        table[list(QUANTILES)] = table[list(QUANTILES)].astype("Int64").mask(table["egos"] == 0)
    return table


def distribution_table(query: Query, tally: Tally | None, exact: Exact | None) -> pd.DataFrame:
    """For each cell, the counts from 0 to the last that was seen or has a chance worth listing."""
    cells = _cells(query)
    known = {
        index: spread.probabilities
        for index, measure in enumerate(query.measures)
        if exact and (spread := exact.spreads.get(measure)) and spread.probabilities is not None
    }
    widths = [each.shape[-1] for each in (*known.values(), *([tally.histogram] if tally else []))]
    shape = (len(query.years) or 1, len(query.measures), len(query.ages), max(widths, default=1))
    columns, listed = {}, np.zeros(shape, dtype=bool)
    if tally:
        egos = tally.histogram.sum(axis=-1, keepdims=True)
        columns["probability"] = np.zeros(shape)
        columns["probability"][..., : tally.histogram.shape[-1]] = tally.histogram / egos.clip(1)
        listed |= columns["probability"] > 0
    if exact:
        columns["expected"] = np.full(shape, np.nan)
        for index, probabilities in known.items():
            columns["expected"][:, index] = 0
            columns["expected"][:, index, :, : probabilities.shape[-1]] = probabilities
        listed |= columns["expected"] >= _LEAST_PROBABILITY
    listed = np.logical_or.accumulate(listed[..., ::-1], axis=-1)[..., ::-1]
    if tally:
        listed &= egos > 0
    cell, count = np.nonzero(listed.reshape(len(cells), -1))
    values = {name: each[listed] for name, each in columns.items()}
    return cells.take(cell).reset_index(drop=True).assign(count=count, **values)


def _as_text(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula. An apostrophe keeps it text."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def write_csv(path: Path, table: pd.DataFrame) -> None:
    safe = table.rename(columns=_as_text)
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        changed = {
            cell: _as_text(cell) for cell in safe[name].unique() if _as_text(cell) is not cell
        }
        if changed:
            safe[name] = safe[name].replace(changed)
    text = safe.to_csv(index=False, lineterminator="\n")
    with replacing(path) as draft:
        # Without the mark, Excel takes other letters than English ones for a Windows code page.
        draft.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
