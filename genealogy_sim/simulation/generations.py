"""The women of a shard as they are drawn, a generation at a time."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from genealogy_sim.pedigree import Part
from genealogy_sim.pedigree.columns import IDS_PER_PART
from genealogy_sim.rates.grid import Floats
from genealogy_sim.simulation.lives import Births, Lives


class Generation(NamedTuple):
    first_row: int
    mother: np.ndarray
    birth: Floats
    lifespan: Floats
    lineage: np.ndarray


class PedigreeBuilder:
    def __init__(self, lives: Lives, rng: Generator, end: float) -> None:
        self._lives, self._rng, self._end = lives, rng, end
        self._generations: list[Generation] = []
        self._rows = 0

    def add(
        self, mother: np.ndarray, birth: Floats, lifespan: Floats, lineage: np.ndarray
    ) -> Generation:
        self._generations.append(Generation(self._rows, mother, birth, lifespan, lineage))
        self._rows += len(birth)
        return self._generations[-1]

    def seen_until(self, women: Generation) -> Floats:
        """The age at which each dies, or observation ends."""
        return np.minimum(women.lifespan, self._end - women.birth)

    def draw_daughters(self, mothers: Generation) -> Births:
        return self._lives.daughters(self._rng, mothers.birth, self.seen_until(mothers))

    def add_daughters(self, mothers: Generation, daughters: Births) -> Generation:
        birth = mothers.birth.take(daughters.mother) + daughters.age
        frailty = self._lives.frailty(self._rng, daughters, len(mothers.birth))
        lifespan = self._lives.ages_at_death(self._rng, birth, frailty=frailty)
        return self.add(
            daughters.mother + mothers.first_row,
            birth,
            lifespan,
            mothers.lineage.take(daughters.mother),
        )

    def part(self, number: int) -> Part:
        """With nobody marked as an ego yet."""
        _, *columns = zip(*self._generations, strict=True)
        mother, birth, death, lineage = (np.concatenate(each) for each in columns)
        death += birth
        np.putmask(death, death > self._end, np.inf)
        return Part(
            mother, birth, death, lineage, np.zeros(len(birth), dtype=bool), number * IDS_PER_PART
        )
