"""Patterns of mortality by age, raised or lowered at every age alike to give a life expectancy."""

from collections.abc import Mapping

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, OLDEST, Floats, mean_decay, running_total
from genealogy_sim.rates.mortality import Mortality
from genealogy_sim.rates.schedules import MAX_YEARS

_E0_TO = 1e-9  # years, on the cells below
# Whole cells through infancy, where the hazard falls fast, and then quarters of a year.
_STARTS = np.append(
    np.arange(2 * CELLS_PER_YEAR), np.arange(2 * CELLS_PER_YEAR, OLDEST * CELLS_PER_YEAR, 6)
)
_WIDTHS = np.diff(_STARTS, append=OLDEST * CELLS_PER_YEAR) * CELL


def with_e0(patterns: Mapping[int, Mortality], e0: Mapping[int, float]) -> dict[int, Mortality]:
    """A table for every year that either spans.

    Between the years given, e0 follows a straight line, and so does the logarithm of the pattern.
    """
    first, last = min(*patterns, *e0), max(*patterns, *e0)
    if last - first >= MAX_YEARS:
        raise InputError(f"e0 spans {first} to {last}. Give {MAX_YEARS} years at most.")
    years, known = range(first, last + 1), sorted(patterns)
    before, parts = np.divmod(np.interp(years, known, range(len(known))), 1)
    tables = [patterns[year] for year in known]
    hazards = np.array([tables[int(at)].hazard for at in before])
    for at in np.unique(before[parts > 0]).astype(int):
        rows = (before == at) & (parts > 0)
        hazards[rows] = _between(tables[at].hazard, tables[at + 1].hazard, parts[rows, None])
    wanted = np.interp(years, sorted(e0), [e0[year] for year in sorted(e0)])
    hazards *= _factors(hazards, wanted)[:, None]
    return {
        year: Mortality(hazard, tables[int(at)].notes)
        for year, hazard, at in zip(years, hazards, before, strict=True)
    }


def _between(before: Floats, after: Floats, part: Floats) -> Floats:
    if before.all() and after.all():
        return before * np.exp(part * np.log(after / before))
    return before + part * (after - before)  # a rate of 0 has no logarithm


def _factors(hazards: Floats, wanted: Floats) -> Floats:
    """By Newton's method in the factor's logarithm, for all years at once."""
    totals, final = np.add.reduceat(hazards, _STARTS, axis=1) * CELL, hazards[:, -1]
    passed, factors = running_total(totals), np.ones(len(wanted))
    for _ in range(60):
        alive = np.exp(passed * -factors[:, None])
        in_cell = alive[:, :-1] * mean_decay(totals * factors[:, None])
        beyond = alive[:, -1] / (final * factors)
        e0 = in_cell @ _WIDTHS + beyond
        if (np.abs(off := e0 - wanted) < _E0_TO).all():
            return factors
        lost = (in_cell * passed[:, :-1]) @ _WIDTHS + beyond * passed[:, -1]
        fall = e0 - alive[:, 1:] @ _WIDTHS + lost * factors
        factors = factors * np.exp(np.clip(off / np.maximum(fall, 1e-3), -0.5, 0.5))
    raise InputError(
        f"No multiple of these death rates gives an e0 of {wanted[np.abs(off).argmax()]:g}. Give "
        "one nearer to the table's own."
    )
