"""From totals by age group to a rate in every cell, keeping each group's total."""

import numpy as np

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, EDGES, Floats, mean_decay, running_total
from genealogy_sim.rates.numerics import monotone_curve

INTERPOLATIONS = ("smooth", "step", "burch")


def cell_of(ages: Floats) -> np.ndarray:
    return np.round(ages * CELLS_PER_YEAR).astype(int)


def graduate(edges: Floats, totals: Floats, interpolation: str) -> Floats:
    """The rate in each cell from age 0 to the last edge, given its integral over each group.

    "burch" keeps no group's total, so `Fertility` and `Mortality` turn to `burch` for it instead.
    """
    if interpolation not in INTERPOLATIONS:
        known = suggestion(interpolation, INTERPOLATIONS)
        raise InputError(f"There is no interpolation '{interpolation}'. {known}")
    rate = np.repeat(totals / np.diff(edges), np.diff(cell_of(edges)))
    if interpolation == "step" or len(totals) == 1:
        return rate
    # A monotone curve through the running total can give no negative rate.
    cumulative = monotone_curve(edges, running_total(totals), EDGES[: len(rate) + 1])
    return np.where(rate > 0, np.maximum(np.diff(cumulative), 0) / CELL, 0)


def years_lived(hazard: Floats, edges: Floats) -> Floats:
    """Person-years in each group, for each woman who enters it."""
    starts = cell_of(edges)
    before = running_total(hazard * CELL)
    since_entry = before[:-1] - np.repeat(before[starts[:-1]], np.diff(starts))
    return np.add.reduceat(np.exp(-since_entry) * mean_decay(hazard * CELL) * CELL, starts[:-1])


def time_deaths(hazard: Floats, edges: Floats, mean_wait: Floats) -> Floats:
    """Tilt each group's hazard early or late, until those who die in it live `mean_wait` years.

    A group keeps its total hazard, and one with a `mean_wait` of NaN keeps its shape too.
    """
    hazard = hazard.copy()
    starts = cell_of(edges)
    for group in np.flatnonzero(np.isfinite(mean_wait)):
        cells = slice(starts[group], starts[group + 1])
        if hazard[cells].any() and len(hazard[cells]) > 1:
            hazard[cells] = _leaned(hazard[cells], mean_wait[group])
    return hazard


_LEANS = np.sinh(np.linspace(-4.5, 4.5, 91))[:, None]


def _leaned(hazard: Floats, mean_wait: float) -> Floats:
    position = (np.arange(len(hazard)) + 0.5) / len(hazard)

    def lean(by: Floats) -> Floats:
        shape = hazard * np.exp(by * (position - 0.5))
        return shape * hazard.sum() / shape.sum(axis=-1, keepdims=True)

    deaths = -np.diff(np.exp(-running_total(lean(_LEANS) * CELL)))
    waits = deaths @ position * len(hazard) * CELL / deaths.sum(axis=1)
    return lean(np.interp([mean_wait], waits, _LEANS[:, 0]))
