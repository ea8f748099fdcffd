"""What the two methods share: a run is a list of shards, each a pure function of its number."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.random import Generator

from genealogy_sim.kinship import Query
from genealogy_sim.pedigree import Coverage, Part
from genealogy_sim.pedigree.tally import RATIO_SUMS
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import Floats
from genealogy_sim.simulation.lives import Lives

# Small enough to stay in the processor's cache, large enough to hide Python's overhead.
EGOS_PER_SHARD = 32_000
WOMEN_PER_SHARD = 400_000


class Plan(ABC):
    """Shards past the last can be drawn too, of the same size, when more precision is wanted."""

    coverage: Coverage
    shards: int
    women: float  # expected, in all the shards
    women_per_unit: float  # expected in one lineage or family, which cannot be split

    def __init__(self, regime: Regime, query: Query, egos: int, seed: int) -> None:
        regime.check(query)
        self.lives, self.egos, self.seed = Lives(regime), egos, seed
        self.last_age = max(query.ages[-1], regime.childbearing_span)
        self._periods, self._span = query.periods, regime.childbearing_span

    def _cover(self, last_birth: float, depths: tuple[int, ...]) -> None:
        end = last_birth + self.last_age
        if self._periods:
            end = max(self._periods[-1] + 1, last_birth + self._span)
        self.coverage = Coverage(
            end=end, depths=depths, last_age=self.last_age, sisters_born_by=self._span
        )

    def _split(self, units: int) -> None:
        self._units = units
        self.women = units * self.women_per_unit
        self.shards = min(
            units, math.ceil(max(self.egos / EGOS_PER_SHARD, self.women / WOMEN_PER_SHARD))
        )

    def simulate(self, number: int) -> Part:
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(number,)))
        first, stop = (each * self._units // self.shards for each in (number, number + 1))
        return self._draw(rng, np.arange(first, stop), number)

    @abstractmethod
    def _draw(self, rng: Generator, lineages: np.ndarray, number: int) -> Part: ...

    def growth_sums(self, part: Part) -> Floats:
        """`ratio_sums` of later births to earlier ones, where a method has a stream of births."""
        return np.zeros(RATIO_SUMS)

    growth_years: float = math.nan  # between those two spans of births
