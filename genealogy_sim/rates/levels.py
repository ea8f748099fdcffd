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
    hazards, notes = [], []
    for place in np.interp(years, known, range(len(known))):
        before, part = patterns[known[int(place)]], place % 1
        hazard = before.hazard
        if part:
            hazard = _between(hazard, patterns[known[int(place) + 1]].hazard, part)
        hazards.append(hazard)
        notes.append(before.notes)
    wanted = np.interp(years, sorted(e0), [e0[year] for year in sorted(e0)])
    factors = _factors(np.array(hazards), wanted)
    return {year: Mortality(hazards[at] * factors[at], notes[at]) for at, year in enumerate(years)}


def _between(before: Floats, after: Floats, part: float) -> Floats:
    if before.all() and after.all():
        return before * np.exp(part * np.log(after / before))
    return before + part * (after - before)  # a rate of 0 has no logarithm


def _factors(hazards: Floats, wanted: Floats) -> Floats:
    """By secants in the factor's logarithm, for all years at once."""
    totals, final = np.add.reduceat(hazards, _STARTS, axis=1) * CELL, hazards[:, -1]

    def excess(logs: Floats) -> Floats:
        scaled = totals * np.exp(logs)[:, None]
        alive = np.exp(-running_total(scaled))
        beyond = alive[:, -1] / (final * np.exp(logs))
        return (alive[:, :-1] * mean_decay(scaled)) @ _WIDTHS + beyond - wanted

    logs, slope = np.zeros(len(wanted)), np.full(len(wanted), -15.0)
    off = excess(logs)
    for _ in range(60):
        if not (unmet := np.abs(off) > _E0_TO).any():
            return np.exp(logs)
        step = np.where(unmet, np.clip(-off / slope, -0.5, 0.5), 0)
        logs, before = logs + step, off
        off = excess(logs)
        slope = np.minimum(np.divide(off - before, step, out=slope, where=unmet), -1e-3)
    raise InputError(
        f"No multiple of these death rates gives an e0 of {wanted[np.abs(off).argmax()]:g}. Give "
        "one nearer to the table's own."
    )
