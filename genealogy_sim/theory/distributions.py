"""The exact variance, chance of none, and whole distribution of each count.

All are read off the generating function: near z = 1, at z = 0, and around the unit circle.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from genealogy_sim.kinship import Counted, Measure, Query
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import Floats
from genealogy_sim.system import progress
from genealogy_sim.theory.courses import Complexes
from genealogy_sim.theory.generating import GeneratingFunctions, ParentsAges

MOST_KIN = 1024  # a distribution that reaches further is left out; its variance is still given
_FIRST_SUPPORT = 16
_TAIL = 1e-7
_POINTS_AT_ONCE = 32
_FOR_MEAN, _FOR_VARIANCE = 1e-9, 1e-4  # angles of z


@dataclass(frozen=True)
class Spread:
    """By (sex of ego, age)."""

    variance: Floats
    p_none: Floats
    probabilities: Floats | None  # (sex, age, count)


def spreads(regime: Regime, query: Query, *, whole: bool) -> dict[Measure, Spread]:
    """Needs fixed rates, Poisson births and independent deaths. `whole` adds probabilities."""
    support = _FIRST_SUPPORT
    probes = np.append(0, np.exp(1j * np.array([_FOR_MEAN, _FOR_VARIANCE])))
    turns = np.arange(1, support // 2 + 1 if whole else 0) / support
    points = np.append(probes, _on_circle(turns))
    looks_back = {each.years_back for each in query.measures} - {np.inf}
    per_year = 4 if any(years % 1 for years in (*query.ages, *looks_back)) else 1
    grids = [ParentsAges(regime, query, each) for each in (per_year, 2 * per_year)]
    first = _evaluate(grids, query, list(query.measures), points, "Exact variances")
    means = {each: values[..., 1].imag / _FOR_MEAN for each, values in first.items()}
    variances = {
        each: np.maximum(-2 * np.log(np.abs(values[..., 2])) / _FOR_VARIANCE**2, 0).round(7)
        for each, values in first.items()
    }
    circles = {
        each: np.insert(values[..., len(probes) :], 0, 1, axis=-1)
        for each, values in first.items()
        if whole and (means[each] + 5 * np.sqrt(variances[each])).max() < MOST_KIN
    }
    probabilities: dict[Measure, Floats] = {}
    while circles:
        for measure, circle in list(circles.items()):
            found = np.fft.irfft(circle.conj(), support)
            # Counts beyond the support wrap round to its start, and so lower the mean.
            if np.abs(means[measure] - found @ np.arange(support)).max() < _TAIL * support:
                probabilities[measure] = _probability(found)
                del circles[measure]
        if support == MOST_KIN:
            break
        support *= 2
        new_points = _on_circle(np.arange(1, support // 2, 2) / support)
        doing = f"Exact distributions up to {support} kin"
        for measure, values in _evaluate(grids, query, list(circles), new_points, doing).items():
            circles[measure] = np.insert(
                circles[measure], np.arange(1, support // 4 + 1), values, axis=-1
            )
    return {
        each: Spread(variances[each], _probability(values[..., 0].real), probabilities.get(each))
        for each, values in first.items()
    }


def _on_circle(turns: Floats) -> Complexes:
    return np.exp(2j * np.pi * turns)


def _probability(values: Floats) -> Floats:
    return np.clip(values.round(10), 0, 1) + 0.0


def _evaluate(
    grids: list[ParentsAges], query: Query, measures: list[Measure], z: Complexes, description: str
) -> dict[Measure, Complexes]:
    """E[z^count] by (sex, age, z). Two coarse grids, extrapolated, do the work of a fine one."""
    ages = np.array(query.ages, dtype=float)
    shape = (len(query.ego_sexes), len(ages), len(z))
    values = {each: np.zeros(shape, dtype=complex) for each in measures}
    furthest_first = sorted(measures, key=lambda each: -max(path.up for path in each.paths))
    passes = [
        (counted, grid, weight, reading, slice(start, start + _POINTS_AT_ONCE))
        for counted in dict.fromkeys(each.counted for each in measures)
        for grid, weight in zip(grids, (-1 / 3, 4 / 3), strict=True)
        for reading in _readings(counted, ages, grid.per_year)
        for start in range(0, len(z), _POINTS_AT_ONCE)
    ]
    for counted, grid, weight, reading, points in progress.track(passes, description):
        last_age, rows, position, share = reading
        functions = GeneratingFunctions(grid, counted, last_age, z[points])
        for measure, (place, sex) in product(furthest_first, enumerate(query.ego_sexes)):
            if measure.counted == counted:
                at_ages = _interpolated(functions.at_ages(measure, sex), position)
                values[measure][place, rows, points] += weight * share * at_ages
    return values


def _readings(
    counted: Counted, ages: Floats, nodes: int
) -> Iterator[tuple[float, slice, Floats, float]]:
    """Each function's last age, the ages that it serves, their places on its grid, and its share.

    Kin lost go back to ego's birth at most. Where they do, each node needs a function of its own.
    """
    young = int(np.searchsorted(ages, counted.years_back)) if counted.status == "lost" else 0
    if young < len(ages):
        yield ages[-1], slice(young, None), ages[young:] * nodes, 1
    for row, position in enumerate(ages[:young] * nodes):
        below, beyond = divmod(position, 1)
        for node, share in ((below, 1 - beyond), (below + 1, beyond)):
            if share:
                yield node / nodes, slice(row, row + 1), np.array([node]), share


def _interpolated(at_nodes: Complexes, position: Floats) -> Complexes:
    below, fraction = position.astype(int), (position % 1)[:, None]
    return at_nodes[below] * (1 - fraction) + at_nodes[np.ceil(position).astype(int)] * fraction
