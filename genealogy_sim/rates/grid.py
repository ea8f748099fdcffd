"""The cells of age on which every schedule is held.

Inside a cell the hazard of death and the rate of birth are constant. The simulator and the theory
both take that curve as the truth, so time stays continuous and their agreement has no step error.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from genealogy_sim.errors import InputError

Floats = NDArray[Any]  # of float64, which numpy's type stubs lose track of in arithmetic

CELLS_PER_YEAR = 24
CELL = 1 / CELLS_PER_YEAR  # years
OLDEST = 150  # the last cell's hazard holds for ever after
OLDEST_MOTHER = 100  # well past any woman, so that men's schedules fit too
EDGES = np.arange(OLDEST * CELLS_PER_YEAR + 1) / CELLS_PER_YEAR
MIDDLES = EDGES[:-1] + CELL / 2


def running_total(amounts: NDArray[Any]) -> Floats:
    """Sums along the last axis, starting with a zero: from cells to their edges."""
    totals = np.zeros((*amounts.shape[:-1], amounts.shape[-1] + 1))
    amounts.cumsum(axis=-1, out=totals[..., 1:])
    return totals


def between(at_edges: NDArray[Any]) -> Floats:
    """Means of neighbours along the last axis: from edges to their cells."""
    return (at_edges[..., :-1] + at_edges[..., 1:]) / 2


def coarsen(cells: Floats, per_year: int) -> Floats:
    """Means over wider cells, `per_year` of them to a year."""
    parts = CELLS_PER_YEAR // per_year
    # A product, as numpy is slow to sum along a short last axis.
    return (cells.reshape(-1, parts) @ np.ones(parts) / parts).reshape(*cells.shape[:-1], -1)


def mean_decay(exponent: NDArray[Any]) -> Floats:
    """The mean of exp(-t) for t from 0 to `exponent`."""
    safe = -1e-300 - exponent  # it is 1 at an exponent of 0
    return np.expm1(safe) / safe


def frozen(values: ArrayLike) -> Floats:
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


def numbers(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} holds something that is not a number. Give numbers.") from None
    if array.ndim != 1 or not array.size:
        raise InputError(f"{name} must be a list of numbers, one for each age group.")
    return array


def checked_ages(ages: ArrayLike) -> Floats:
    """The starts of age groups: rising, and each on the edge of a cell."""
    starts = numbers("ages", ages)
    if not 0 <= starts.min() <= starts.max() < OLDEST:
        raise InputError(f"Ages must lie from 0 to under {OLDEST}. Check the age column.")
    starts = (starts * CELLS_PER_YEAR).round() / CELLS_PER_YEAR
    if (stalls := (starts[1:] <= starts[:-1]).nonzero()[0]).size:
        raise InputError(
            f"Age {starts[stalls[0] + 1]:g} follows age {starts[stalls[0]]:g}. Give each age "
            "once, in rising order, and at least half a month apart."
        )
    return starts


def checked_column(name: str, values: ArrayLike, ages: Floats, most: float = np.inf) -> Floats:
    column = numbers(name, values)
    if len(column) != len(ages):
        raise InputError(
            f"There are {len(ages)} ages but {len(column)} values of {name}. Give one for each age."
        )
    for wrong, cause in (
        (~np.isfinite(column), "is missing or not finite"),
        (column < 0, "is negative"),
        (column > most, f"is above {most:g}"),
    ):
        if wrong.any():
            at = wrong.argmax()
            raise InputError(
                f"{name} {cause} at age {ages[at]:g} ({column[at]:g}). Correct that value."
            )
    return column


def checked_ratio(name: str, events: ArrayLike, exposure: ArrayLike | None, ages: Floats) -> Floats:
    """A rate from counts."""
    if exposure is None:
        raise InputError(f"{name} also needs exposure. Add the person-years lived.")
    counts, years = checked_column(name, events, ages), checked_column("exposure", exposure, ages)
    if (years == 0).any():
        raise InputError(
            f"exposure is 0 at age {ages[years.argmin()]:g}, so there is no rate. "
            "Join that group to its neighbour."
        )
    return counts / years


def sampled(name: str, function: Callable[[Any], Any], ages: Floats) -> Floats:
    """A user's function at each age. It need not take arrays."""
    values = numbers(name, [function(age) for age in ages.tolist()])
    if (wrong := ~np.isfinite(values)).any():
        raise InputError(f"{name} is not finite at age {ages[wrong.argmax()]:.4g}. Correct it.")
    return values
