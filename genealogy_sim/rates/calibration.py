"""Calibrate a birth process, by following cohorts through one cell of age at a time.

Each step carries the share of women in each state: parity, multiplier, susceptible or not. This
finds the baseline hazard that realises given rates, the rates that a given baseline realises, and
the births that follow a birth. Arrays of shares have the shape (parity, cohort, multiplier).
"""

from dataclasses import dataclass, replace

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, EDGES, Floats, mean_decay, running_total
from genealogy_sim.rates.processes import BirthProcess
from genealogy_sim.system import progress

_GREATEST_BOOST = 1e4  # a baseline this far above the rate means that nobody is left to give birth
_MOST_SHARES_AT_ONCE = 4_000_000


def multiplier_nodes(process: BirthProcess) -> tuple[Floats, Floats]:
    """The multiplier's values (a gamma's quadrature nodes), and the share of all women at each."""
    from scipy.special import gammaincinv, ndtr

    cv, fertile = process.heterogeneity_cv, 1 - process.sterile_share
    if given := process.discrete:
        return np.array(given.values), np.array(given.shares) * fertile
    if cv < 1e-4:
        return np.ones(1), np.array([fertile])
    # Even steps of a normal score reach the tiny multipliers that a high baseline leaves in play.
    scores = np.arange(-5.2, 6.4, 0.6 / max(1, 2 * cv))
    weights = np.exp(-(scores**2) / 2)
    weights /= weights.sum()
    nodes = gammaincinv(cv**-2, ndtr(scores))
    return nodes / (nodes @ weights), weights * fertile


def after_a_birth(shares: Floats) -> Floats:
    moved = np.zeros_like(shares)
    moved[1:] = shares[:-1]
    moved[-1] += shares[-1]
    return moved


class Women:
    """Cohorts of women between two cells of age, `per_year` of them to a year."""

    def __init__(
        self, process: BirthProcess, susceptible: Floats, cells: int, per_year: int = CELLS_PER_YEAR
    ) -> None:
        self.susceptible, self.step = susceptible, 1 / per_year
        nodes = multiplier_nodes(process)[0]
        self.relative_hazard = np.multiply.outer(process.parity_factors, nodes)[:, None]
        whole, self._fraction = divmod(round(process.pause * per_year, 9), 1)
        self._delay = min(int(whole), cells)
        self._returning = np.zeros((self._delay + 2, *susceptible.shape))  # a ring, by cell
        self._cell, self._pauses = 0, process.pause > 0

    @classmethod
    def childless(
        cls, process: BirthProcess, cohorts: int, cells: int, per_year: int = CELLS_PER_YEAR
    ) -> "Women":
        weights = multiplier_nodes(process)[1]
        shares = np.zeros((len(process.parity_factors), cohorts, len(weights)))
        shares[0] = weights
        return cls(process, shares, cells, per_year)

    def births(self, baseline: Floats) -> Floats:
        """Births in the next cell, by the mother's state before each."""
        return self.births_at(*self.chances(baseline))

    def chances(self, baseline: Floats) -> tuple[Floats, Floats]:
        """Of a birth in the next cell: if susceptible at its start, and if from some time in it."""
        exposure = self.relative_hazard * (baseline[:, None] * self.step)
        waiting = mean_decay(exposure)
        return exposure * waiting, 1 - waiting

    def births_at(self, if_susceptible: Floats, if_returning: Floats) -> Floats:
        births = self.susceptible * if_susceptible
        if self._pauses:
            births += self._due(0) * if_returning
        if self._delay == 0:
            again = (1 - self._fraction) * if_returning
            for parity in range(1, len(births)):
                births[parity] += births[parity - 1] * again[parity]
            births[-1] /= 1 - again[-1]
        return births

    def advance(self, births: Floats) -> None:
        if not self._pauses:  # the same as below, with fewer passes
            self.susceptible[:-1] -= births[:-1]
            self.susceptible[1:] += births[:-1]
            np.maximum(self.susceptible, 0, out=self.susceptible)
            return
        mothers = after_a_birth(births)
        self._due(self._delay)[...] += (1 - self._fraction) * mothers
        self._due(self._delay + 1)[...] += self._fraction * mothers
        self.susceptible = np.maximum(self.susceptible + self._due(0) - births, 0)
        self._due(0)[...] = 0
        self._cell += 1

    def next_mothers(self) -> Floats:
        """In the first cohort, the weight of each state among those who give birth next."""
        return self.susceptible[:, 0] * self.relative_hazard[:, 0]

    def readiness(self) -> Floats:
        """Roughly, births in the next cell for each unit of baseline."""
        return ((self.susceptible + self._due(0) / 2) * self.relative_hazard).sum(axis=(0, 2))

    def by_parity(self) -> Floats:
        """By (parity, cohort): the shares of all women, less the sterile."""
        return (self.susceptible + self._returning.sum(axis=0)).sum(axis=-1)

    def _due(self, cells_ahead: int) -> Floats:
        return self._returning[(self._cell + cells_ahead) % len(self._returning)]


@dataclass(frozen=True)
class Calibration:
    """By (cohort, cell of age): the baseline and the realised rate, as multiples of the given."""

    baseline_factor: Floats
    realised_factor: Floats
    mothers: Floats  # (edge, parity, multiplier): who gives birth at each age, in the first cohort


def calibrate(rates: Floats, process: BirthProcess) -> Calibration:
    """Follow cohorts through their given rates, an array of (cohort, cell of age)."""
    weights, cells = multiplier_nodes(process)[1], rates.shape[1]
    baseline, realised = np.ones_like(rates), np.ones_like(rates)
    mothers = np.empty((cells + 1, len(process.parity_factors), len(weights)))
    first = int(rates.any(axis=0).argmax())
    blocks = _blocks(range(len(rates)), process, cells)
    steps = [(block, cell) for block in blocks for cell in range(first, cells)]
    for block, cell in progress.track(steps, "Following the birth process"):
        if cell == first:
            women = Women.childless(process, len(block), cells)
            mothers[: first + 1] = women.next_mothers()
        cohorts = slice(block.start, block.stop)
        rate = rates[cohorts, cell]
        if process.calibrate:
            boost, births = _calibrated(women, rate)
            if boost.max() > _GREATEST_BOOST:
                raise _impossible(rates[block[boost.argmax()]], process, cell)
            baseline[cohorts, cell] = boost
        else:
            births = women.births(rate)
            total, given = births.sum(axis=(0, 2)), rate * CELL
            realised[cohorts, cell] = np.divide(
                total, given, out=women.readiness(), where=given > 0
            )
        women.advance(births)
        if block.start == 0:
            mothers[cell + 1] = women.next_mothers()
    return Calibration(baseline, realised, mothers)


def _blocks(cohorts: range, process: BirthProcess, cells: int) -> list[range]:
    """Few enough cohorts at once to bound the memory, which holds each cell of a pause."""
    states = len(process.parity_factors) * len(multiplier_nodes(process)[0])
    copies = min(int(process.pause * CELLS_PER_YEAR), cells) + 40
    at_once = max(1, _MOST_SHARES_AT_ONCE // (states * copies))
    return [cohorts[start : start + at_once] for start in range(0, len(cohorts), at_once)]


def _calibrated(women: Women, rate: Floats) -> tuple[Floats, Floats]:
    """The multiple of `rate` that realises it in the next cell, and the births."""
    boost = 1 / np.maximum(women.readiness(), 1 / _GREATEST_BOOST)
    for _ in range(2000):
        births = women.births(boost * rate)
        total = np.maximum(births.sum(axis=(0, 2)), 1e-300)
        shortfall = np.where(rate > 1e-12, rate * women.step / total, 1)
        if np.abs(shortfall - 1).max() < 1e-6 or boost.max() > _GREATEST_BOOST:
            return boost, births
        boost = boost * np.minimum(shortfall, _GREATEST_BOOST)
    return np.where(shortfall > 1 + 1e-6, np.inf, boost), births


def completed_parities(
    rate: Floats, process: BirthProcess, factors: Floats, per_year: int
) -> Floats:
    """By (trial, parity): how a cohort ends under each row of parity `factors`.

    All are NaN if some trial cannot realise the rates.
    """
    process = replace(
        process, parity_factors=factors[0], family_sizes=None, family_sizes_cohort=None
    )
    women = Women.childless(process, len(factors), len(rate), per_year)
    women.relative_hazard = factors.T[..., None] * multiplier_nodes(process)[0]
    for each in np.trim_zeros(rate):
        boost, births = _calibrated(women, np.full(len(factors), each))
        if boost.max() > _GREATEST_BOOST:
            return np.full(factors.shape, np.nan)
        women.advance(births)
    shares = women.by_parity().T
    shares[:, 0] += process.sterile_share
    return shares


def _impossible(rate: Floats, process: BirthProcess, cell: int) -> InputError:
    from scipy.optimize import brentq

    ages, born = EDGES[: len(rate) + 1], running_total(rate * CELL)

    def spare(pause: float) -> float:
        return 1 - process.sterile_share - np.max(born - np.interp(ages - pause, ages, born))

    place = f"No hazard of birth can realise the given rates at age {cell * CELL:.1f}"
    if spare(process.pause * 1.01) <= 0:
        longest = 12 * brentq(spare, 0, process.pause * 1.01)
        return InputError(
            f"{place}: a pause of {process.non_susceptible_months:g} months leaves no woman "
            f"susceptible. The longest pause possible is {np.floor(longest * 9.99) / 10:g} months. "
            "Lower non_susceptible_months, or set calibrate = false."
        )
    return InputError(
        f"{place}: too few women can still give birth. Raise parity_factors, lower sterile_share "
        "or heterogeneity_cv or the spread of multipliers, or set calibrate = false."
    )


def births_after_a_birth(baseline: Floats, mothers: Floats, process: BirthProcess) -> Floats:
    """By (edge of age at a birth, cell of time since): the births expected, if she lives."""
    cells = len(baseline)
    later = np.zeros((cells + 1, cells))
    whole, fraction = divmod(round(process.pause * CELLS_PER_YEAR, 9), 1)
    delay = int(whole)
    blocks = _blocks(range(int((baseline > 0).argmax()), cells - delay), process, cells)
    # All go through the same cell of age together, so that they share its chances of a birth.
    steps = [(block, cell) for block in blocks for cell in range(block.start + delay, cells)]
    for block, cell in progress.track(steps, "Births after a birth"):
        newest = cell - delay - block.start  # her pause ends in this cell
        if newest == 0:
            edges = np.array(block)
            mix = mothers[edges]
            mix /= np.maximum(mix.sum(axis=(1, 2), keepdims=True), 1e-300)
            resting = after_a_birth(np.ascontiguousarray(mix.transpose(1, 0, 2)))
            women = Women(process, np.zeros_like(resting), cells)
        joining, joined = slice(newest, newest + 1), edges[: newest + 1]
        women.susceptible[:, joining] += (1 - fraction) * resting[:, joining]
        births = women.births(baseline[cell : cell + 1])
        later[joined, cell - joined] = births.sum(axis=(0, 2))[: len(joined)]
        women.advance(births)
        women.susceptible[:, joining] += fraction * resting[:, joining]
    return later
