"""Fit parity factors to the shares who end with 0, 1, 2 ... children, keeping the rates as given.

The rates fix the mean, so an exact solution would leave the whole of any mismatch to the last
factor. The last two are tied instead, and the fit is by least squares.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.calibration import calibrate, completed_parities
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, Floats, coarsen
from genealogy_sim.rates.processes import BirthProcess

_SEARCH_PER_YEAR = 6  # the shares that are reported come from the usual, finer cells
_FACTORS = (1e-3, 99.0)
_NUDGE = 1e-3  # of a factor's logarithm, for the slopes
_MEAN_SLACK = 0.02  # shares are rounded, and come from another source than the rates
_MOST_MISFIT, _USUAL_MISFIT = 0.05, 0.01


@dataclass(frozen=True)
class SizeFit:
    """The fitted family sizes of people who live through their fertile ages."""

    cohort: int | None
    given: tuple[float, ...]
    fitted: tuple[float, ...]
    parity_factors: tuple[float, ...]
    misfit: float  # the largest gap between a given share and a fitted one
    mean: float  # children, by the rates
    least_mean: float  # by the given shares, with nobody beyond the start of the open class

    def process(self, given: BirthProcess) -> BirthProcess:
        return replace(_unfitted(given), parity_factors=self.parity_factors)

    @property
    def means(self) -> str:
        """The mean that the shares need, beside that of the rates."""
        last, share = len(self.given) - 1, self.given[-1]
        need = f"a mean of {self.least_mean:.2f} children"
        if share:
            need += (
                f" if nobody has over {last}, and of {self.least_mean + share:.2f} if those with "
                f"{last} or more average {last + 1}"
            )
        whose = "" if self.cohort is None else f" the cohort of {self.cohort}"
        return f"The shares need {need}. The rates give{whose} {self.mean:.2f}."

    @property
    def caution(self) -> str | None:
        if self.misfit <= _USUAL_MISFIT:
            return None
        return (
            f"The fitted shares differ from family_sizes by up to {self.misfit:.3f}. {self.means}"
        )


def _unfitted(process: BirthProcess) -> BirthProcess:
    return replace(process, family_sizes=None, family_sizes_cohort=None)


def fit_family_sizes(rate: Floats, process: BirthProcess) -> SizeFit:
    """`rate` is the cohort's, by cell of age."""
    given, mean = np.array(process.family_sizes), float(rate.sum() * CELL)
    least = float(given @ np.arange(len(given)))
    fit = SizeFit(process.family_sizes_cohort, tuple(given.tolist()), (), (), 0, mean, least)
    advice = "Give shares and rates of the same cohort, or set the rates' tfr to suit the shares."
    if least > mean * (1 + _MEAN_SLACK):
        raise InputError(f"The rates rule out these family_sizes. {fit.means} {advice}")
    process = _unfitted(process)
    factors = _search(coarsen(rate, _SEARCH_PER_YEAR), process, given)
    fitted = completed_parities(rate, process, factors[None], CELLS_PER_YEAR)[0]
    if np.isnan(fitted).any():
        calibrate(rate[None], process)  # which says so, if the pause or sterility is the cause
        raise InputError(f"No parity factors give these family_sizes. {fit.means} {advice}")
    if (misfit := float(np.abs(fitted - given).max())) > _MOST_MISFIT:
        nearest = ", ".join(f"{share:.3f}" for share in fitted)
        if process.sibling_factor > 1:
            advice += " If the means do agree, narrow the spread of the multipliers."
        raise InputError(
            f"The rates rule out these family_sizes: the nearest are {nearest}. "
            f"{fit.means} {advice}"
        )
    return replace(
        fit, fitted=tuple(fitted.tolist()), parity_factors=tuple(factors.tolist()), misfit=misfit
    )


def _search(rate: Floats, process: BirthProcess, given: Floats) -> Floats:
    """A factor for each class. The first is 1, since calibration cancels their level."""
    from scipy.optimize import least_squares

    free = max(len(given) - 2, 1)
    place = np.minimum(np.arange(len(given)), free)

    def factors(logs: Floats) -> Floats:
        return np.exp(np.pad(logs, ((0, 0), (1, 0))))[:, place]

    @lru_cache(maxsize=2)
    def trials(*logs: float) -> Floats:
        """Evaluate the point and its neighbours in one pass through the ages."""
        nudged = np.array(logs) + _NUDGE * np.eye(free + 1, free, -1)
        return completed_parities(rate, process, factors(nudged), _SEARCH_PER_YEAR)

    start = np.zeros(free)
    if np.isnan(trials(*start)).any():
        return np.ones(len(given))
    found = least_squares(
        lambda logs: trials(*logs)[0] - given,
        start,
        lambda logs: (trials(*logs)[1:] - trials(*logs)[0]).T / _NUDGE,
        bounds=np.log(_FACTORS),
        xtol=1e-4,
        ftol=1e-5,
        gtol=1e-7,
        max_nfev=40,
    )
    # Rounded, so that a run with these parity_factors typed in is the same run.
    return factors(found.x[None])[0].round(4)
