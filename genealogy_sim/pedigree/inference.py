"""Intervals and tests for a mean count, which remain valid where events are few.

A standard error from a handful of events is itself unreliable, and is 0 when there are none. So a
rare cell is treated as a number of independent clumps of events, Poisson or binomial, where a clump
is at least as large as in the same relation's well-filled cells.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from genealogy_sim.pedigree.columns import Floats
from genealogy_sim.pedigree.tally import TAIL, Ratio

FEWEST_EVENTS = 100


@dataclass(frozen=True)
class Estimate:
    """Arrays by (cohort or period, measure, age). No ego's count can be above `ceiling`."""

    ratio: Ratio
    egos: np.ndarray
    rare: np.ndarray
    ceiling: Floats

    def _clumps(self) -> tuple[Floats, Floats]:
        """The number of independent events seen, and the number of them for each unit of mean."""
        mean, se, _ = self.ratio
        with np.errstate(divide="ignore", invalid="ignore"):
            size = se**2 * self.egos / (mean * (1 - mean / self.ceiling))
        size = np.nan_to_num(size, nan=0, posinf=0)
        usual = np.where(self.rare, 0, size)
        of_relation = usual.max(axis=(0, 2), keepdims=True)
        least = np.maximum(np.where(of_relation > 0, of_relation, usual.max()), 1)
        per_mean = self.egos / np.where(self.rare | (size == 0), np.maximum(size, least), size)
        return mean * per_mean, per_mean

    def interval(self) -> tuple[Floats, Floats]:
        """95%: Student's, or for a rare cell Garwood's or Clopper and Pearson's."""
        from scipy.special import betaincinv, gammaincinv

        mean, se, margin = self.ratio.value, self.ratio.se, self.ratio.margin()
        events, per_mean = self._clumps()
        bounded, ceiling, misses = self._misses(events, per_mean)
        binomial, poisson = self.rare & bounded, self.rare & ~bounded
        with np.errstate(divide="ignore", invalid="ignore"):
            low = np.where(
                bounded,
                ceiling * _only_where(binomial, betaincinv, events, misses + 1, TAIL),
                _only_where(poisson, gammaincinv, events, TAIL) / per_mean,
            )
            share = _only_where(binomial, betaincinv, events + 1, misses, 1 - TAIL)
            high = np.where(
                bounded,
                np.where(misses > 0, ceiling * share, ceiling),
                _only_where(poisson, gammaincinv, events + 1, 1 - TAIL) / per_mean,
            )
        low = np.where(self.rare, np.where(events > 0, low, 0), np.maximum(mean - margin, 0))
        high = np.where(self.rare, high, np.minimum(mean + margin, self.ceiling))
        # One lineage shows no variation between lineages, so it supports no interval.
        return np.where(np.isnan(se), np.nan, low), np.where(np.isnan(se), np.nan, high)

    def p_value(self, expected: Floats) -> Floats:
        """Two-sided: the chance of a mean this far from `expected`, were that the true one."""
        from scipy.special import betainc, gammainc, gammaincc, ndtri, stdtr

        events, per_mean = self._clumps()
        bounded, ceiling, misses = self._misses(events, per_mean)
        share, due = np.clip(expected / ceiling, 0, 1), expected * per_mean
        as_many = np.where(bounded, betainc(events, misses + 1, share), gammainc(events, due))
        as_few = np.where(
            bounded, betainc(misses, events + 1, 1 - share), gammaincc(events + 1, due)
        )
        as_many = np.where(events > 0, as_many, 1)
        as_few = np.where(bounded & (misses == 0), 1, as_few)
        tail = np.minimum(np.minimum(as_many, as_few), 0.5)
        # The size of a clump is only estimated, which lengthens the tails as in Student's test.
        p_value = 2 * stdtr(self.ratio.degrees_of_freedom, ndtri(tail))
        return np.where(np.isnan(expected + self.ratio.se), np.nan, p_value)

    def _misses(self, events: Floats, per_mean: Floats) -> tuple[np.ndarray, Floats, Floats]:
        bounded = np.isfinite(self.ceiling)
        ceiling = np.where(bounded, self.ceiling, 1)
        return bounded, ceiling, np.maximum(ceiling * per_mean - events, 0)


def _only_where(
    needed: np.ndarray, function: Callable[..., Floats], *arguments: Floats | float
) -> Floats:
    """NaN elsewhere. Inverse distribution functions are too slow to waste on a large table."""
    values = np.full(needed.shape, np.nan)
    values[needed] = function(*(np.broadcast_to(each, needed.shape)[needed] for each in arguments))
    return values
