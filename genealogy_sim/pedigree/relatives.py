"""Who each ego's kin are, and at which of her ages each of them counts.

Kin are (ego, relative) pairs, expanded a generation at a time. Each pair becomes a span of indices
into the list of ages, so that the work does not grow with the number of ages.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.kinship import ANY_AGE, AgeRange, Branch, Measure
from genealogy_sim.pedigree.columns import Floats, Integers, Part

SAME_TIME = 1e-9  # years: an event on ego's birthday has happened, however the dates were rounded


class Pairs(NamedTuple):
    ego: Integers  # her place among the egos; never falling
    kin: Integers  # a row of the part


class Spans(NamedTuple):
    """Each relative counts from the index `start` into the ages, up to but not at `stop`."""

    ego: Integers
    start: Integers
    stop: Integers
    born: Floats  # years after ego


class Relatives:
    def __init__(self, part: Part, egos: Integers, ages: tuple[float, ...]) -> None:
        self.part, self.egos = part, egos
        self.ego_birth = part.birth.take(egos)
        self._ages = np.array(ages, dtype=float)
        self._whole_ages = not (self._ages % 1).any()
        self._index_of_year = np.searchsorted(self._ages, np.arange(ages[-1] + 2)).astype(np.int32)
        self._has_gaps = bool(np.isnan(part.birth.min(initial=0) + part.death.min(initial=0)))
        self._line = [egos]
        self._pairs: dict[Branch, Pairs] = {}
        self._lives: dict[Branch, Spans] = {}

    def index(self, age: Floats) -> Integers:
        """The index of the first of the ages that is at least `age`."""
        age = age - SAME_TIME
        if self._has_gaps:
            age = np.nan_to_num(age)
        if not self._whole_ages:
            return np.searchsorted(self._ages, age).astype(np.int32)
        year = np.ceil(age, out=age).clip(0, len(self._index_of_year) - 1, out=age)
        return self._index_of_year.take(year.astype(np.intp))

    def ancestor(self, up: int) -> Integers:
        """Each ego's ancestor, or -1 where she is not known."""
        while len(self._line) <= up:
            last = self._line[-1]
            self._line.append(np.where(last < 0, -1, self.part.mother.take(last)).astype(np.intp))
        return self._line[up]

    @cached_property
    def _families(self) -> tuple[Integers, Integers, Integers | None]:
        """For each woman, her daughters' number and first place in the order that groups them."""
        mother = self.part.mother
        daughters = np.bincount(mother + 1, minlength=len(mother) + 1)
        order = None if (mother[1:] >= mother[:-1]).all() else np.argsort(mother, kind="stable")
        return daughters[1:], np.cumsum(daughters)[:-1], order

    def _daughters(self, of: Pairs) -> Pairs:
        number, first, order = self._families
        counts = number.take(of.kin)
        source = np.repeat(np.arange(len(counts)), counts)
        place = (first.take(of.kin) - np.cumsum(counts) + counts).take(source)
        place += np.arange(len(place))
        return Pairs(of.ego.take(source), place if order is None else order.take(place))

    def pairs(self, branch: Branch) -> Pairs:
        if branch not in self._pairs:
            if branch.down == 0:
                ancestors = self.ancestor(branch.up)
                known = np.flatnonzero(ancestors >= 0)
                self._pairs[branch] = Pairs(known, ancestors.take(known))
            elif branch.down == 1 and branch.up:
                self._split_sisters(branch.up)
            else:
                self._pairs[branch] = self._daughters(
                    self.pairs(branch._replace(down=branch.down - 1))
                )
        return self._pairs[branch]

    def _split_sisters(self, up: int) -> None:
        ego, kin = self._daughters(self.pairs(Branch(up, 0)))
        line = self.ancestor(up - 1).take(ego)
        others = np.flatnonzero(kin != line)
        ego, kin, line = ego.take(others), kin.take(others), line.take(others)
        gap = self.part.birth.take(kin) - self.part.birth.take(line)
        older = (gap < 0) | ((gap == 0) & (kin < line))  # twins are ordered by row
        for side, chosen in (("older", np.flatnonzero(older)), ("younger", np.flatnonzero(~older))):
            self._pairs[Branch(up, 1, side)] = Pairs(ego.take(chosen), kin.take(chosen))  # type: ignore[arg-type]

    def _life(self, branch: Branch) -> Spans:
        if branch not in self._lives:
            ego, kin = self.pairs(branch)
            ego_birth = self.ego_birth.take(ego)
            born = self.part.birth.take(kin) - ego_birth
            before_ego = branch.down == 0 or (branch.down == 1 and branch.side == "older")
            start = np.zeros(len(ego), np.int32) if before_ego else self.index(born)
            self._lives[branch] = Spans(
                ego, start, self.index(self.part.death.take(kin) - ego_birth), born
            )
        return self._lives[branch]

    def spans(self, branch: Branch, status: str, ages: AgeRange) -> Spans:
        """A span may be empty, or even end before it starts."""
        life = self._life(branch)
        if status == "living" and ages == ANY_AGE:
            return life
        if status == "living":
            too_old = self.index(life.born + ages[1])
            return life._replace(
                start=self.index(life.born + ages[0]), stop=np.minimum(life.stop, too_old)
            )
        for_good = np.full(len(life.ego), len(self._ages), np.int32)
        if status == "ever_born":
            return life._replace(stop=for_good)
        died = self.part.death.take(self.pairs(branch).kin) - self.ego_birth.take(life.ego)
        # A death on the date of ego's birth came after it for her mother, and for a twin.
        was_alive = (branch == Branch(1, 0)) | (life.born > -SAME_TIME)
        since = died > np.where(was_alive, -SAME_TIME, SAME_TIME)
        if ages != ANY_AGE:
            lifespan = died - life.born + SAME_TIME
            since &= (lifespan >= ages[0]) & (lifespan < ages[1])
        return life._replace(start=life.stop, stop=for_good * since)

    def unknown(self, measure: Measure) -> NDArray[np.bool_]:
        """The egos whose count cannot be known: an ancestor is missing, or a date that it needs."""
        unknown = self.ancestor(max(branch.up for branch, _ in measure.members)) < 0
        if not self._has_gaps:
            return unknown
        branches = {branch for branch, _ in measure.members}
        no_birth, no_death = np.isnan(self.part.birth), np.isnan(self.part.death)
        for branch, ages in measure.members:
            ego, kin = self.pairs(branch)
            if branch.down or ages != ANY_AGE:
                unknown[ego[no_birth[kin]]] = True
            if measure.status != "ever_born":
                unknown[ego[no_death[kin]]] = True
            if (
                branch.side
                and not {branch._replace(side="older"), branch._replace(side="younger")} <= branches
            ):
                # A sister with no date of birth could belong to either side.
                ego, kin = self._daughters(self.pairs(Branch(branch.up, 0)))
                unknown[ego[no_birth[kin]]] = True
        return unknown
