"""From totals by age group to a rate in every cell, keeping each group's total."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, Floats, mean_decay, running_total
from genealogy_sim.rates.numerics import monotone_tangents

INTERPOLATIONS = ("smooth", "step", "burch")
_LEANS = np.sinh(np.linspace(-4.5, 4.5, 91))


def cell_of(ages: Floats) -> np.ndarray:
    return np.round(ages * CELLS_PER_YEAR).astype(int)


class _Groups(NamedTuple):
    widths: Floats  # in years
    starts: np.ndarray  # the first cell of each, and the end of the last
    sizes: np.ndarray  # in cells
    bends: Floats  # by (end of its group, cell): what a steeper tangent there adds to the rate


@lru_cache(16)
def _groups(*edges: float) -> _Groups:
    """The years of a series nearly always have the same groups."""
    starts = cell_of(np.array(edges))
    sizes = np.diff(starts)
    size = sizes.repeat(sizes)
    middle = (np.arange(starts[-1]) - starts[:-1].repeat(sizes) + 0.5) / size
    square = middle**2 + 1 / (12 * size**2)  # its mean over the cell
    bends = np.array([3 * square - 4 * middle + 1, 3 * square - 2 * middle])  # Hermite's
    return _Groups(np.diff(edges), starts, sizes, bends)


def graduate(edges: Floats, totals: Floats, interpolation: str) -> Floats:
    """The rate in each cell from age 0 to the last edge, given its integral over each group.

    "burch" keeps no group's total, so `Fertility` and `Mortality` turn to `burch` for it instead.
    """
    if interpolation not in INTERPOLATIONS:
        known = suggestion(interpolation, INTERPOLATIONS)
        raise InputError(f"There is no interpolation '{interpolation}'. {known}")
    widths, _, sizes, bends = _groups(*edges.tolist())
    slopes = totals / widths
    rate = slopes.repeat(sizes)
    if interpolation == "step" or len(totals) == 1:
        return rate
    # A monotone curve through the running total can give no negative rate.
    tangents = monotone_tangents(widths, slopes)
    rate += (tangents[:-1] - slopes).repeat(sizes) * bends[0]
    rate += (tangents[1:] - slopes).repeat(sizes) * bends[1]
    return np.maximum(rate, 0)


def years_lived(hazard: Floats, edges: Floats) -> Floats:
    """Person-years in each group, for each woman who enters it."""
    _, starts, sizes, _ = _groups(*edges.tolist())
    in_cell = hazard * CELL
    before = running_total(in_cell)
    alive = np.exp(before[starts[:-1]].repeat(sizes) - before[:-1])
    return np.add.reduceat(alive * mean_decay(in_cell), starts[:-1]) * CELL


def time_deaths(hazard: Floats, edges: Floats, mean_wait: Floats) -> Floats:
    """Tilt each group's hazard early or late, until those who die in it live `mean_wait` years.

    A group keeps its total hazard, and one with a `mean_wait` of NaN keeps its shape too.
    """
    hazard, starts = hazard.copy(), _groups(*edges.tolist()).starts
    for group in np.isfinite(mean_wait).nonzero()[0]:
        in_group = hazard[starts[group] : starts[group + 1]]
        if in_group.any() and len(in_group) > 1:
            in_group[:] = _leaned(in_group, mean_wait[group])
    return hazard


@lru_cache(16)
def _tilts(cells: int) -> tuple[Floats, Floats]:
    """The cells' places about their group's middle, and their weights by (cell, lean)."""
    place = (np.arange(cells) + 0.5) / cells - 0.5
    return place, np.exp(place[:, None] * _LEANS)


def _leaned(hazard: Floats, mean_wait: float) -> Floats:
    (place, tilts), total = _tilts(len(hazard)), hazard.sum()
    passed = (hazard[:, None] * tilts).cumsum(axis=0)
    dead = -np.expm1(passed * (-total * CELL / passed[-1]))  # by the end of each cell
    waits = (len(hazard) + 0.5 - dead.sum(axis=0) / dead[-1]) * CELL
    shape = hazard * np.exp(np.interp(mean_wait, waits, _LEANS) * place)
    return shape * (total / shape.sum())
