"""Weighted means over ego's ages, with errors that allow for each ego's being counted at many.

The same egos stand behind neighbouring ages, so the cells' own errors cannot be added up. Instead,
lineages are dealt into a few groups, whose totals are kept, and the whole sum varies between those.
"""

from typing import NamedTuple

import numpy as np

from genealogy_sim.pedigree.columns import Floats, Integers
from genealogy_sim.pedigree.inference import FEWEST_EVENTS, Estimate
from genealogy_sim.pedigree.tally import Ratio

GROUPS = 48
_GOLDEN = (5**0.5 - 1) / 2
_MOST_UNSEEN = 0.002  # of the weight, at ages where no ego was left


def group_of(lineage: Integers) -> Integers:
    """Evenly, even among every nth lineage: cohorts and sexes take their lineages by turns."""
    return (lineage * _GOLDEN % 1 * GROUPS).astype(np.intp)


class WeightedMean(NamedTuple):
    """By (..., measure), with a last axis of groups for the influences."""

    value: Floats
    influence: Floats  # each group's part in the error
    group_weights: Floats  # by (..., group); they add up to 1
    egos: Floats  # as many, of one age, as would tell as much if no ego were counted twice

    @classmethod
    def of(cls, weights: Floats, totals: Integers, egos: Integers) -> "WeightedMean":
        """From arrays by (sum, sex, age), (sex, measure, age, group) and (sex, age, group)."""
        number = egos.sum(axis=-1)
        each = _onto_seen(weights, number > 0) / np.maximum(number, 1)
        means = totals.sum(axis=-1) / np.maximum(number, 1)[:, None]
        off = totals - means[..., None] * egos[:, None]
        return cls(
            np.einsum("ksa,sma->km", each * number, means),
            np.einsum("ksa,smag->kmg", each, off, optimize=True),
            np.einsum("ksa,sag->kg", each, egos),
            1 / np.einsum("ksa,sa->k", each**2, number)[:, None],
        )

    def over(self, measures: Integers) -> "WeightedMean":
        """Each measure's value as a share of that of another."""
        whole = np.where(self.value > 0, self.value, np.nan)[:, measures]
        value = self.value / whole
        influence = self.influence - value[..., None] * self.influence[:, measures]
        return self._replace(
            value=value, influence=influence / whole[..., None], egos=self.egos * whole
        )

    def errors(self, ceiling: Floats) -> tuple[Floats, Floats, Floats, np.ndarray]:
        """The standard error, the ends of the 95% interval, and whether the events were few."""
        squares, fourths = ((self.group_weights**n).sum(axis=-1, keepdims=True) for n in (2, 4))
        with np.errstate(divide="ignore", invalid="ignore"):
            spread = np.where(squares < 1 - 1e-9, 1 / (1 - squares), np.nan)
            se = np.sqrt((self.influence**2).sum(axis=-1) * spread)
            ratio = Ratio(self.value, se, np.maximum(squares**2 / fourths - 1, 1))
            nearest_end = np.minimum(self.value, ceiling - self.value)
            rare = ~(nearest_end**2 > FEWEST_EVENTS * se**2) | (nearest_end < 1e-12)
        value = self.value.clip(0, ceiling)
        by_cell = Ratio(*(np.broadcast_to(x, se.shape)[..., None] for x in (value, *ratio[1:])))
        egos = np.broadcast_to(self.egos, se.shape)[..., None]
        # The interval of few events knows nothing of few groups, so the wider of the two holds.
        low, high = Estimate(by_cell, egos, rare[..., None], ceiling[:, None]).interval()
        low = np.minimum(low[..., 0], (value - ratio.margin()).clip(0))
        high = np.maximum(high[..., 0], np.minimum(value + ratio.margin(), ceiling))
        return se, low, high, rare


def _onto_seen(weights: Floats, seen: np.ndarray) -> Floats:
    """As shares. An age with no egos passes its weight down, unless that is too much: then NaN."""
    with np.errstate(invalid="ignore"):
        shares = weights / weights.sum(axis=(1, 2), keepdims=True)
    unseen = (shares * ~seen).sum(axis=(1, 2))
    for age in range(seen.shape[1] - 1, 0, -1):
        shares[..., age - 1] += shares[..., age] * ~seen[:, age]
    return shares * seen * np.where(unseen <= _MOST_UNSEEN, 1, np.nan)[:, None, None]
