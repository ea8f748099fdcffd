"""Matrices of age by year, either way round, turned into long tables."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from genealogy_sim.readers.rates.layout.measures import measure_named
from genealogy_sim.readers.tables.labels import parse_age, parse_period, split_age, split_period
from genealogy_sim.readers.tables.table import TEXT, Table

Across = Mapping[int, tuple[str, str]]  # by column: its age or year, and the rest of its heading
# Such a column is kept, to be refused by name: passed over, it would take its births with it.
_STARTS_LIKE_AN_AGE = re.compile(r"(?:under |< ?)?\d\d(?!\d)", re.IGNORECASE)


def years_across(table: Table) -> Across:
    """The columns headed by a year: "1950", or "lx_1950" beside "lx_1960"."""
    found, bare = {}, False
    for column, labels in enumerate(table.headings):
        for level in reversed(range(len(labels))):
            period, rest = split_period(labels[level])
            if period:
                alone = parse_period(labels[level]) is not None and rest in ("", "X", "x")
                others = [*labels[:level], "" if alone else rest, *labels[level + 1 :]]
                year = "-".join(map(str, dict.fromkeys(period)))
                found[column], bare = (year, " ".join(others).strip()), bare or alone
                break
    return found if bare or len({year for year, _ in found.values()}) > 1 else {}


def ages_across(table: Table) -> Across:
    found = {
        column: (labels[-1], " ".join(labels[:-1]))
        for column, labels in enumerate(table.headings)
        if labels and (parse_age(labels[-1]) or _STARTS_LIKE_AN_AGE.match(labels[-1]))
    }
    if len(found) < 4:  # "asfr_15_19"
        split = {column: split_age(name) for column, name in enumerate(table.names)}
        found = {c: (age, rest) for c, (age, rest) in split.items() if age and measure_named(rest)}
    return found if len(found) >= 4 else {}


def melted_names(name: str) -> tuple[str, ...]:
    return name, "heading", "value"


def melt(table: Table, across: Across, name: str, *, dropped: Across | None = None) -> Table:
    """A row for each cell of the columns `across`, with the `melted_names` as its last columns."""
    kept = [column for column in range(len(table.names)) if column not in (dropped or across)]
    cells = np.empty((len(across), len(table), len(kept) + 3), dtype=TEXT)
    cells[:, :, :-3] = table.cells[:, kept]
    cells[:, :, -3:-1] = np.array(list(across.values()), dtype=TEXT)[:, None, :]
    cells[:, :, -1] = table.cells[:, list(across)].T
    return replace(
        table,
        headings=(*(table.headings[column] for column in kept), *zip(melted_names(name))),
        cells=cells.reshape(-1, len(kept) + 3),
        lines=np.tile(table.lines, len(across)),
    )
