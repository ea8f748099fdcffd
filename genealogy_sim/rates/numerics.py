"""A root, a monotone curve and a least-squares fit, for the rates that every run builds.

SciPy has all three, but importing them from it takes a sixth of a small run's time. The tests
compare these with SciPy's.
"""

from collections.abc import Callable

import numpy as np

from genealogy_sim.rates.grid import Floats


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """Between two points where the function has opposite signs, by Ridders' method."""
    at_low, at_high = function(low), function(high)
    found = np.inf
    for _ in range(100):
        middle = (low + high) / 2
        at_middle = function(middle)
        spread = np.hypot(at_middle, np.sqrt(abs(at_low)) * np.sqrt(abs(at_high))) or 1
        last, found = (
            found,
            middle + (middle - low) * np.sign(at_low - at_high) * at_middle / spread,
        )
        if abs(found - last) < 1e-14 or not (at_found := function(found)):
            break
        if (at_found > 0) != (at_middle > 0):
            low, at_low, high, at_high = middle, at_middle, found, at_found
        elif (at_found > 0) != (at_low > 0):
            high, at_high = found, at_found
        else:
            low, at_low = found, at_found
    return float(found)


def monotone_tangents(widths: Floats, slopes: Floats) -> Floats:
    """Those of Fritsch and Butland's cubic (PCHIP) through three or more points that never fall."""
    before, after = widths[:-1], widths[1:]
    left, right = 2 * after + before, after + 2 * before
    tangents = np.empty(len(slopes) + 1)
    with np.errstate(divide="ignore", over="ignore"):  # beside a flat group, the tangent is 0
        waits = 1 / np.abs(slopes)
        tangents[1:-1] = (left + right) / (left * waits[:-1] + right * waits[1:])
    for near, far in ((0, 1), (-1, -2)):
        lean = (slopes[near] - slopes[far]) * widths[near] / (widths[near] + widths[far])
        tangents[near] = max(slopes[near] + lean, 0)
    return tangents


def least_squares(
    misfits: Callable[[Floats], Floats], start: Floats, low: float, high: float
) -> Floats:
    """Levenberg and Marquardt's method. `misfits` takes a row of values for each trial."""
    found, nudge = start, 1e-7
    for _ in range(300):
        values = misfits(found + nudge * np.eye(len(found) + 1, len(found), -1))
        left, sizes, right = np.linalg.svd((values[1:] - values[0]).T / nudge, full_matrices=False)
        damping = sizes[0] ** 2 * np.logspace(-16, 3, 20)[:, None]  # all are tried at once
        steps = (sizes / (sizes**2 + damping) * (values[0] @ left)) @ right
        trials = np.clip(found - steps.clip(-2, 2), low, high)
        costs = (misfits(trials) ** 2).sum(axis=1)
        if not costs.min() < (1 - 1e-8) * values[0] @ values[0]:
            break
        found = trials[costs.argmin()]
    return found
