"""Lexis triangles: at one age in one year there are two birth cohorts, each with a row."""

import math
import re
from collections.abc import Sequence

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.labels import Age, split_period
from genealogy_sim.readers.tables.table import Table

AgedRows = list[tuple[Age, int]]
_COHORT = ("cohort", "birth_cohort", "year_of_birth", "birth_year")
_FEW_PEOPLE = 100  # from this age on, a triangle may be blank because nobody was in it


def refuse_one_half(sheet: str) -> None:
    """Either triangle alone gives plausible rates, which are not those of the whole age."""
    if re.search(r"(?:lower|upper).?triangle", sheet, re.IGNORECASE):
        raise InputError(
            "this table has only one of each age's two Lexis triangles. Put both in one table, "
            "with a column 'cohort'."
        )


def triangles(table: Table, rows: AgedRows) -> list[AgedRows]:
    """The rows of each age's later cohort, and those of its earlier; or all, if not so split."""
    if (column := table.find(*_COHORT)) is None:
        return [rows]
    periods = {row: split_period(table.cells[row, column])[0] for _, row in rows}
    born = {row: period.first if period else 0 for row, period in periods.items()}
    cohorts: dict[Age, set[int]] = {}
    for age, row in sorted(rows, key=lambda each: each[0].start):
        cohorts.setdefault(age, set()).add(born[row])
    spans = [max(years) - min(years) for years in cohorts.values()]
    if max(spans, default=0) != 1:
        return [rows]
    if len(cohorts) > 2 and len(set(born.values())) == 2:  # two cohorts, each over all ages
        return [rows]
    if 0 in spans[1:-1]:  # the open ages at either end are not split
        raise InputError(
            f"age {list(cohorts)[spans.index(0, 1)].start:g} has one cohort, and other ages have "
            "two. Add its other Lexis triangle."
        )
    return [
        [(age, row) for age, row in rows if (born[row] == max(cohorts[age])) == later]
        for later in (True, False)
    ]


def joined(halves: Sequence[dict[Age, float]], *, counts: bool) -> dict[Age, float]:
    """Counts add up, and rates are averaged. An age is NaN only if both its triangles are."""
    whole = {}
    for age in halves[0]:
        given = [half[age] for half in halves if age in half]
        known = [value for value in given if not math.isnan(value)]
        if any(known) and len(known) < len(given) and age.start < _FEW_PEOPLE:
            raise InputError(
                f"one Lexis triangle of age {age.start:g} has no value. Fill it in, with 0 if none."
            )
        whole[age] = sum(known) / (1 if counts else len(known)) if known else math.nan
    return whole
