"""The people of a shard as they are drawn, a generation of one sex at a time."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from genealogy_sim.kinship import Sex
from genealogy_sim.pedigree import Part
from genealogy_sim.pedigree.columns import IDS_PER_PART
from genealogy_sim.rates.grid import Floats
from genealogy_sim.simulation.lives import Births, Lives


class Generation(NamedTuple):
    first_row: int
    sex: Sex
    parents: Mapping[Sex, np.ndarray]  # the rows of those that were drawn
    birth: Floats
    lifespan: Floats
    lineage: np.ndarray
    scores: Floats | None  # where multipliers are inherited

    @property
    def rows(self) -> slice:
        return slice(self.first_row, self.first_row + len(self.birth))


class PedigreeBuilder:
    def __init__(self, lives: Mapping[Sex, Lives], rng: Generator, end: float) -> None:
        self._lives, self._rng, self._end = lives, rng, end
        self._generations: list[Generation] = []
        self._rows = 0

    def add(
        self,
        sex: Sex,
        parents: Mapping[Sex, np.ndarray],
        birth: Floats,
        lifespan: Floats,
        lineage: np.ndarray,
        mothers_scores: Floats | None = None,
    ) -> Generation:
        scores = self._lives[sex].scores(self._rng, len(birth), mothers_scores)
        self._generations.append(
            Generation(self._rows, sex, parents, birth, lifespan, lineage, scores)
        )
        self._rows += len(birth)
        return self._generations[-1]

    def fertile_until(self, people: Generation) -> Floats:
        """The age after which death, or the end of observation, allows no more births."""
        gestation = self._lives[people.sex].regime.gestation
        return np.minimum(people.lifespan + gestation, self._end - people.birth)

    def draw_children(self, people: Generation) -> Births:
        until = self.fertile_until(people)
        return self._lives[people.sex].children(self._rng, people.birth, until, people.scores)

    def add_children(self, parents: Generation, births: Births) -> dict[Sex, Generation]:
        """Sons are kept only where men are simulated."""
        rng, own = self._rng, self._lives[parents.sex]
        by_sex = own.by_sex(rng, births, self._lives)
        shared = own.family_frailty(rng, len(parents.birth))
        added = {}
        for sex, born in by_sex.items():
            birth = parents.birth.take(born.parent) + born.age
            lifespan = self._lives[sex].ages_at_death(rng, birth, frailty=own.frailty(shared, born))
            rows = {parents.sex: born.parent + parents.first_row}
            scores = None if parents.scores is None else parents.scores.take(born.parent)
            lineage = parents.lineage.take(born.parent)
            added[sex] = self.add(sex, rows, birth, lifespan, lineage, scores)
        return added

    def part(self, number: int) -> Part:
        """With nobody marked as an ego yet."""
        people = self._generations
        birth, lineage = (
            np.concatenate([getattr(each, name) for each in people])
            for name in ("birth", "lineage")
        )
        death = np.empty(self._rows)
        parents = {role: np.empty(self._rows, np.intp) for role in self._lives}
        for each in people:
            died = np.add(each.birth, each.lifespan, out=death[each.rows])
            died[(died > self._end).nonzero()[0]] = np.inf  # quicker than by a mask
            for role, rows in parents.items():
                rows[each.rows] = each.parents.get(role, -1)
        is_ego, father, sex = np.zeros(self._rows, dtype=bool), parents.get(Sex.MALE), None
        if father is not None:
            sexes = np.array([each.sex for each in people], np.int8)
            sex = np.repeat(sexes, [len(each.birth) for each in people])
        first_id = number * IDS_PER_PART
        return Part(
            parents[Sex.FEMALE], birth, death, lineage, is_ego, first_id, father=father, sex=sex
        )
