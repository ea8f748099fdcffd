"""A survey's totals with their covariance, and the standard error of any function of them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from genealogy_sim.rates.grid import Floats

_STEP = 1e-6  # of each total


class Totals(NamedTuple):
    values: Floats
    covariance: Floats  # NaN where it cannot be told

    @classmethod
    def over_clusters(
        cls, cluster: np.ndarray, place: np.ndarray, amount: Floats, size: int, clusters: int
    ) -> "Totals":
        """Each amount goes to the total at its place. Clusters were sampled independently."""
        from scipy.sparse import csr_array

        by_cluster = csr_array((amount, (cluster, place)), shape=(cluster.max(initial=0) + 1, size))
        values = np.bincount(place, amount, size)
        spread = (by_cluster.T @ by_cluster).toarray() - np.outer(values, values) / clusters
        return cls(values, spread * (clusters / (clusters - 1) if clusters > 1 else np.nan))

    def combined(self, weights: Floats) -> "Totals":
        """A new total for each row of weights."""
        return Totals(weights @ self.values, weights @ self.covariance @ weights.T)

    def estimate(self, function: Callable[[Floats], Floats]) -> tuple[float, float]:
        """The value and its linearised error. The function gets the totals down the first axis."""
        steps = np.abs(self.values) * _STEP
        nudges = np.column_stack([0 * steps, np.diag(steps)])
        value, *nudged = function(self.values[:, None] + nudges)
        slopes = (np.array(nudged) - value) / np.where(steps > 0, steps, 1)
        return float(value), float(np.sqrt(np.maximum(slopes @ self.covariance @ slopes, 0)))
