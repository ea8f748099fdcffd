"""What is peculiar to the exports of CDC WONDER and of the Global Burden of Disease."""

import re
from collections.abc import Sequence

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.readers.rates.layout import axes
from genealogy_sim.readers.tables.cells import fold, is_word, listing
from genealogy_sim.readers.tables.labels import parse_age
from genealogy_sim.readers.tables.table import Table

_METRICS = {"number": ("deaths", 1), "rate": ("rates", 100_000), "percent": ("shares", 1)}
_NESTED = re.compile(r"\b1(?:13|30) cause list")


def stated_metric(table: Table) -> tuple[str, float] | None:
    """The Global Burden of Disease says in its rows what `val` is, and for how many people."""
    metric, measure = (table.find(f"{x}_name", x) for x in ("metric", "measure"))
    if metric is None or measure is None or "val" not in table.names:
        return None
    for column, example in ((measure, "Deaths"), (metric, "Number")):
        if len(labels := table.labels(column)) > 1:
            raise InputError(
                f"'{table.names[column]}' has several values ({listing(labels)}). Add, for "
                f'example, {table.names[column]} = "{example}" to `where`.'
            )
    if is_word(of := table.labels(measure)[0]) and fold(of) != "deaths":
        raise InputError(f"the figures are of {of}. Give a file whose measure is Deaths.")
    return _METRICS.get(fold(table.labels(metric)[0]))


def is_of_all_ages(table: Table, heading: str) -> bool:
    """CDC WONDER's percentages are of the whole table."""
    return fold(heading) == "% of total deaths" and table.names[0] == "Notes"


def check_not_nested(table: Table, causes: Sequence[int]) -> None:
    """Some of CDC WONDER's lists have subtotals among their rows."""
    if any(_NESTED.search(fold(table.names[column])) for column in causes):
        raise InputError(
            "in this list some causes contain others, so their sum is not all deaths. Remove "
            "`complete`, so that deaths are divided by the population."
        )


def check_people(table: Table, people: Sequence[int]) -> None:
    """CDC WONDER has no population for the five-year groups from 85."""
    age = axes.require_age_column(table)
    rows = np.any([table.text(column) == "Not Applicable" for column in people], axis=0)
    if ages := [x for x in table.take(rows).labels(age) if parse_age(x)]:
        raise InputError(
            f"the population is 'Not Applicable' for {listing(ages, 2)}, so these deaths give "
            "no rate. Join the oldest ages in one group with its population, such as 85+. If "
            "every death is in the file just once, add complete = true instead."
        )
