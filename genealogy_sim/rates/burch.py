"""Burch's (1995) two functions of age, and their fit to grouped data.

Burch fitted each group's value at its midpoint. Here a group's integral is fitted, and the open
group keeps its person-years, so that a table of any spacing will do.
"""

from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import ArrayLike

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import CELL, MIDDLES, Floats


@dataclass(frozen=True)
class FertilityCurve:
    """f(x) = exp(a + b x sqrt(x) + c sqrt(x))."""

    a: float
    b: float
    c: float

    def __call__(self, age: ArrayLike) -> Floats:
        root = np.sqrt(np.asarray(age, dtype=float))
        return np.exp(self.a + self.b * root**3 + self.c * root)


@dataclass(frozen=True)
class SurvivalCurve:
    """l(x) = p + q / (1 + exp(-(x - r) / s)), until that reaches 0."""

    p: float
    q: float
    r: float
    s: float

    def __call__(self, age: ArrayLike) -> Floats:
        from scipy.special import expit

        logistic = expit((np.asarray(age, dtype=float) - self.r) / self.s)
        return np.maximum(self.p + self.q * logistic, 0)


def fit_fertility(starts: np.ndarray, totals: Floats) -> tuple[Floats, str]:
    """The rate in each cell, with the same total, and a note of the fit.

    `starts` are the cells at which groups begin, and the last ends. The curve is 0 outside the
    groups with births.
    """
    from scipy.optimize import least_squares

    fertile = np.flatnonzero(totals)
    _require_groups(len(fertile), 3, "with births")
    rate = np.zeros(starts[-1])
    starts, totals = starts[fertile[0] : fertile[-1] + 2], totals[fertile[0] : fertile[-1] + 1]
    ages, cells = MIDDLES[starts[0] : starts[-1]], np.diff(starts)
    given = totals / (cells * CELL)

    def by_group(values: Floats) -> Floats:
        return np.add.reduceat(values, starts[:-1] - starts[0]) / cells

    def curve(shape: Floats) -> FertilityCurve:
        logs = shape[0] * ages**1.5 + shape[1] * np.sqrt(ages)
        level = np.log(totals.sum() / (np.exp(logs - logs.max()).sum() * CELL)) - logs.max()
        return FertilityCurve(float(level), *map(float, shape))

    def misfit(shape: Floats) -> Floats:
        return (by_group(curve(shape)(ages)) - given) / given.max()

    # The logarithm is linear in a, b and c, which gives a close start.
    root = np.sqrt(by_group(ages))
    terms = np.column_stack([np.ones_like(root), root**3, root]) * given[:, None]
    start = np.linalg.lstsq(terms, np.log(np.maximum(given, 1e-300)) * given, rcond=None)[0]
    fit = least_squares(misfit, start[1:], x_scale="jac")
    fitted, worst = curve(fit.x), np.abs(fit.fun).argmax()
    rate[starts[0] : starts[-1]] = fitted(ages)
    return rate, (
        f"Burch's fertility function was fitted ({_parameters(fitted)}); the largest misfit is "
        f"{abs(fit.fun[worst]):.1%} of the peak rate, at age {starts[worst] * CELL:g}."
    )


def fit_survival(starts: np.ndarray, alive: Floats) -> tuple[SurvivalCurve, str]:
    """The curve nearest to `alive` in each cell, by groups from `starts`; the last is open."""
    from scipy.optimize import least_squares
    from scipy.special import expit

    _require_groups(len(starts), 4, "in the life table")
    cells = np.append(np.diff(starts), starts[-1] - starts[-2])

    def curve(shape: Floats) -> SurvivalCurve:
        """In these terms, bounds keep the curve at or below 1 and falling to 0."""
        at_birth, cut, middle, spread = map(float, shape)
        scale = at_birth / (1 - cut)
        return SurvivalCurve(-cut * scale, scale / float(expit(middle / spread)), middle, -spread)

    def misfit(shape: Floats) -> Floats:
        return np.add.reduceat(curve(shape)(MIDDLES) - alive, starts) / cells

    adults = min(float(np.interp(10, MIDDLES, alive)), 0.999)
    start = [max(adults, 0.02), 0.1, max(MIDDLES[np.argmax(alive < adults / 2)], 1), 10]
    fit = least_squares(
        lambda shape: misfit(shape) * np.sqrt(cells / cells.max()),
        start,
        bounds=([0.01, 0, 0, 0.5], [1, 0.99, 300, 200]),
        x_scale=[1, 1, 50, 10],
    )
    fitted, errors = curve(fit.x), np.abs(misfit(fit.x))
    return fitted, (
        f"Burch's survival function was fitted ({_parameters(fitted)}): {1 - fit.x[0]:.1%} die at "
        f"birth, and the largest misfit is {errors.max():.3f} in the share alive, at age "
        f"{starts[errors.argmax()] * CELL:g}."
    )


def _require_groups(groups: int, parameters: int, which: str) -> None:
    if groups < parameters:
        raise InputError(
            f"Burch's function has {parameters} parameters, and there are only {groups} age groups "
            f'{which}. Set interpolation = "smooth" or "step".'
        )


def _parameters(curve: FertilityCurve | SurvivalCurve) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in asdict(curve).items())
