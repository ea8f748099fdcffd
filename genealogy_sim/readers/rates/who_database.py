"""The raw files of the WHO Mortality Database, whose columns of age are numbered, not labelled."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.readers.rates.layout import matrix
from genealogy_sim.readers.tables.table import TEXT, Table

_STARTS = [0, 1, 2, 3, 4, *range(5, 100, 5)]  # of Deaths2 to Deaths25, or Pop2 to Pop25
_MEASURES = {"Deaths": "deaths", "Pop": "population"}
# In the older and shorter lists. In those of ICD-10, named 101 to 10M, some are single diseases.
_ALL_CAUSES = np.array(["A000", "B000", "B00", "C001", "CH00"], dtype=TEXT)


def _numbered(stem: str) -> list[str]:
    """The first is all ages, and the last is unknown age."""
    return [f"{stem}{number}" for number in range(1, 27)]


def _stem(table: Table) -> str | None:
    return next((x for x in _MEASURES if {"Sex", *_numbered(x)} <= set(table.names)), None)


def is_who_database(table: Table) -> bool:
    return _stem(table) is not None and bool({"Cause", "Frmat"} & set(table.names))


def _with_totals_named(table: Table) -> Table:
    revision, cause = table.find("List"), table.find("Cause")
    if revision is None or cause is None:
        return table
    cells, is_icd10 = table.cells.copy(), np.strings.startswith(table.text(revision), "10")
    cells[np.isin(table.text(cause), _ALL_CAUSES) & ~is_icd10, cause] = "All causes"
    return replace(table, cells=cells)


def who_by_age(table: Table) -> Table:
    """A long table. A wider age group stands in its first column, and leaves the others empty."""
    table, stem = _with_totals_named(table), _stem(table) or ""
    names = _numbered(stem)
    columns = [table.names.index(name) for name in names[1:-1]]
    filled = np.array([~table.missing(column) for column in columns]).T
    layouts, layout = np.unique(filled, axis=0, return_inverse=True)
    dropped = {
        column: ("", "")
        for column, name in enumerate(table.names)
        if name.startswith((stem, "IM_")) or name in ("Frmat", "Lb")
    }
    parts = []
    for number, used in enumerate(layouts):
        starts = [start for start, is_used in zip(_STARTS, used, strict=True) if is_used]
        if not starts:
            continue
        labels = [f"{start}-{stop - 1}" for start, stop in pairwise(starts)] + [f"{starts[-1]}+"]
        across = dict(zip(np.array(columns)[used].tolist(), ((x, "") for x in labels), strict=True))
        across[table.names.index(names[-1])] = ("unknown", "")
        parts.append(matrix.melt(table.take(layout == number), across, "age", dropped=dropped))
    if not parts:
        raise InputError("these rows give no figures by age. Choose another country or year.")
    return replace(
        parts[0],
        headings=(*parts[0].headings[:-1], (_MEASURES[stem],)),
        cells=np.concatenate([each.cells for each in parts]),
        lines=np.concatenate([each.lines for each in parts]),
    )
