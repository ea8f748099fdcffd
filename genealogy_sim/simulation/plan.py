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
from genealogy_sim.simulation.causes import with_causes
from genealogy_sim.simulation.lives import Lives

# Small enough to stay in the processor's cache, large enough to hide Python's overhead.
EGOS_PER_SHARD = 32_000
WOMEN_PER_SHARD = 400_000


class Plan(ABC):
    """Shards past the last can be drawn too, of the same size, when more precision is wanted."""

    coverage: Coverage
    draws_other_parents: bool
    shards: int
    women: float  # expected, in all the shards
    women_per_unit: float  # expected in one lineage or family, which cannot be split
    most_per_unit = 500_000  # the largest lineages are many times the mean, and must fit in memory
    unit = "a lineage"

    def __init__(self, regime: Regime, query: Query, egos: int, seed: int) -> None:
        regime.check(query)
        self._regime, self._query, self.egos, self.seed = regime, query, egos, seed
        self.lives = {
            sex: Lives(life, with_sons=query.sexes == "both")
            for sex, life in regime.by_sex(query).items()
        }
        self.last_age = max(query.ages[-1], regime.childbearing_span)

    def _cover(self, last_birth: float, depths: tuple[int, ...]) -> None:
        query, is_both = self._query, self._query.sexes == "both"
        self.coverage = Coverage(
            end=self._regime.end_of(query, last_birth),
            depths=depths,
            last_age=self.last_age,
            sisters_born_by=self._regime.childbearing_span,
            sexes=query.sexes,
            ego_sex=query.ego_sexes[0].label if is_both and len(query.ego_sexes) == 1 else None,
            has_other_parents=self.draws_other_parents or not is_both,
            unions=self._regime.unions_held,
            causes=self._regime.rates.causes,
        )
        self.coverage.check(query)

    def _split(self, units: int) -> None:
        self._units = units
        self.women = units * self.women_per_unit
        self.shards = min(units, math.ceil(self._shards_wanted()))

    def _shards_wanted(self) -> float:
        # Two sexes take about three times the calls to numpy, whatever the size of a shard.
        people = WOMEN_PER_SHARD * (2.5 if self._query.sexes == "both" else 1)
        return max(self.egos / EGOS_PER_SHARD, self.women / people)

    def simulate(self, number: int) -> Part:
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(number,)))
        first, stop = (each * self._units // self.shards for each in (number, number + 1))
        part = self._draw(rng, np.arange(first, stop), number)
        if not self.coverage.causes:
            return part
        # On a stream of its own, so that the people are the same with causes and without.
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(number, 1)))
        return with_causes(rng, part, self._regime.by_sex(self._query), self.coverage.causes)

    @abstractmethod
    def _draw(self, rng: Generator, lineages: np.ndarray, number: int) -> Part: ...

    def growth_sums(self, part: Part) -> Floats:
        """`ratio_sums` of later births to earlier ones, where a method has a stream of births."""
        return np.zeros(RATIO_SUMS)

    def union_sums(self, part: Part) -> Floats:
        """`ratio_sums` of the figures that describe the unions, where there are any."""
        return np.zeros((0, RATIO_SUMS))

    growth_years: float = math.nan  # between those two spans of births
