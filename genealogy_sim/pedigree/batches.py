"""Egos in batches of whole lineages, between which standard errors are found."""

import numpy as np

from genealogy_sim.pedigree.columns import Floats, Integers
from genealogy_sim.pedigree.relatives import Spans


class Batches:
    """Each ego's batch. Where no two egos share a lineage, each is a unit by herself."""

    def __init__(self, of_ego: Integers, egos_are_independent: bool) -> None:
        self.of_ego, self.egos_are_independent = of_ego, egos_are_independent
        self.number = int(of_ego.max(initial=0)) + 1

    def among(self, chosen: np.ndarray) -> "Batches":
        """Renumbered without the batches that hold no chosen ego, to save summing over them."""
        of_ego = np.zeros_like(self.of_ego)
        of_ego[chosen] = ranks(self.of_ego[chosen])
        return Batches(of_ego, self.egos_are_independent)

    def by_age(self, spans: Spans, ages: int, weights: Floats | None = None) -> Floats:
        """By (batch, age): the total weight of the spans that cover the age."""
        row, size = self.of_ego.take(spans.ego) * (ages + 1), self.number * (ages + 1)
        changes = np.bincount(row + spans.start, weights, size) - np.bincount(
            row + spans.stop, weights, size
        )
        return changes.reshape(-1, ages + 1)[:, :-1].cumsum(axis=1).astype(float)


def ranks(numbers: Integers) -> Integers:
    """Each one's place among those that occur. They are whole numbers that lie close together."""
    above_least = numbers - (numbers.min() if len(numbers) else 0)
    return ((np.bincount(above_least) > 0).cumsum() - 1)[above_least]
