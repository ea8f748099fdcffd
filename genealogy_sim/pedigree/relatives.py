"""At which of ego's ages each relative counts, and up to which age a count can be known.

Each pair of ego and relative becomes a span of indices into the list of ages, so that the work does
not grow with the number of ages.
"""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.kinship import ALL_CAUSES, ANY_AGE, AgeRange, Counted, KinPath, Measure
from genealogy_sim.pedigree.columns import Floats, Integers, Part
from genealogy_sim.pedigree.partners import Partners, Ties
from genealogy_sim.pedigree.walk import Children, Pairs, Walk

SAME_TIME = 1e-9  # years: an event on ego's birthday has happened, however the dates were rounded


class Spans(NamedTuple):
    """Each relative counts from the index `start` into the ages, up to but not at `stop`."""

    ego: Integers
    start: Integers
    stop: Integers
    born: Floats  # years after ego


class Relatives:
    def __init__(
        self,
        part: Part,
        egos: Integers,
        ages: tuple[float, ...],
        children: Children | None = None,
        recorded_only: bool = False,
    ) -> None:
        self.part, self.egos = part, egos
        self.ego_birth = part.birth.take(egos)
        self._walk_from = partial(
            Walk, part, children=children or Children(part), recorded_only=recorded_only
        )
        self._walk = self._walk_from(egos)
        self._ties: dict[KinPath, Ties] = {}
        self._ages = np.array(ages, dtype=float)
        self._whole_ages = not (self._ages % 1).any()
        self._index_of_year = np.searchsorted(self._ages, np.arange(ages[-1] + 2)).astype(np.int32)
        self._has_gaps = part.has_unknown_dates
        self._lives: dict[KinPath, Spans] = {}

    @cached_property
    def _partners(self) -> Partners:
        return Partners(self.part, self.egos, self._walk, self._walk_from)

    def _by_union(self, path: KinPath) -> Ties | None:
        if path not in self._ties and path.union_step is not None:
            self._ties[path] = self._partners.ties(path)
        return self._ties.get(path)

    def pairs(self, path: KinPath) -> Pairs:
        ties = self._by_union(path)
        return ties.pairs if ties else self._walk.pairs(path)

    def index(self, age: Floats) -> Integers:
        """The index of the first of the ages that is at least `age`."""
        age = age - SAME_TIME
        if self._has_gaps:
            age = np.nan_to_num(age)
        if not self._whole_ages:
            return np.searchsorted(self._ages, age).astype(np.int32)
        year = np.ceil(age, out=age).clip(0, len(self._index_of_year) - 1, out=age)
        return self._index_of_year.take(year.astype(np.intp))

    def _life(self, path: KinPath) -> Spans:
        if path not in self._lives:
            ego, kin = self.pairs(path)
            ego_birth = self.ego_birth.take(ego)
            born = self.part.birth.take(kin) - ego_birth
            before_ego = path.is_ancestor or path.steps[-1].side == "older"
            before_ego &= path.union_step is None
            start = np.zeros(len(ego), np.int32) if before_ego else self.index(born)
            self._lives[path] = Spans(
                ego, start, self.index(self.part.death.take(kin) - ego_birth), born
            )
        return self._lives[path]

    def spans(self, path: KinPath, counted: Counted, ages: AgeRange) -> Spans:
        """A span may be empty, or even end before it starts."""
        spans, ties = self._spans(path, counted, ages), self._by_union(path)
        if not ties:
            return spans
        if counted.status == "living":
            since, until = (self.index(each - self.ego_birth.take(spans.ego)) for each in ties[1:3])
            return spans._replace(
                start=np.maximum(spans.start, since), stop=np.minimum(spans.stop, until)
            )
        death = self.part.death.take(ties.pairs.kin)  # they are lost if they died while tied to ego
        return spans._replace(stop=spans.stop * ((ties.since <= death) & (death <= ties.until)))

    def _spans(self, path: KinPath, counted: Counted, ages: AgeRange) -> Spans:
        life, status = self._life(path), counted.status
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
        kin = self.pairs(path).kin
        died = self.part.death.take(kin) - self.ego_birth.take(life.ego)
        # A death on the date of ego's birth came after it for the mother, and for a twin.
        is_mother = kin == self.part.mother.take(self.egos).take(life.ego)
        since = died > np.where(is_mother | (life.born > -SAME_TIME), -SAME_TIME, SAME_TIME)
        if ages != ANY_AGE:
            lifespan = died - life.born + SAME_TIME
            since &= (lifespan >= ages[0]) & (lifespan < ages[1])
        if counted.cause != ALL_CAUSES:
            assert self.part.causes
            names, codes = self.part.causes
            since &= codes.take(kin) == names.index(counted.cause)
        stop = for_good if counted.years_back == np.inf else self.index(died + counted.years_back)
        return life._replace(start=life.stop, stop=stop * since)

    def may_repeat(self, measure: Measure) -> bool:
        """Whether two of its members can hold the same person."""
        if all(path.shape == ("sibling",) for path in measure.paths):
            return False  # there is one way to be ego's sibling, and the members are disjoint
        if measure.needs_unions:
            return True
        return self.part.lines_may_cross and len(measure.paths) > 1

    def all_spans(self, measure: Measure, *, lifespans: bool = False) -> list[Spans]:
        """Those of every member, in which nobody counts twice at one age.

        With `lifespans`, they carry the age at death in the place of `born`.
        """
        found = [self.spans(path, measure.counted, ages) for path, ages in measure.members]
        if lifespans:
            rows = (self.pairs(path).kin for path, _ in measure.members)
            found = [
                spans._replace(born=self.part.death.take(kin) - self.part.birth.take(kin))
                for spans, kin in zip(found, rows, strict=True)
            ]
        if not self.may_repeat(measure):
            return found
        spans = Spans(*map(np.concatenate, zip(*found, strict=True)))
        kin = np.concatenate([self.pairs(path).kin for path, _ in measure.members])
        person, room = spans.ego * len(self.part) + kin, len(self._ages) + 1
        order = np.argsort(person * room + spans.start, kind="stable")
        spans, offset = Spans(*(each.take(order) for each in spans)), person.take(order) * room
        # Each span starts no earlier than the end of the same person's spans before it.
        covered = np.maximum.accumulate(offset + spans.stop)
        spans.start[1:] = np.maximum(spans.start[1:], covered[:-1] - offset[1:])
        return [spans]

    def unknown(self, measure: Measure) -> NDArray[np.bool_]:
        """The egos whose count cannot be known, because a parent, a sex or a date is missing."""
        unknown = np.zeros(len(self.egos), dtype=bool)
        for path, ages in measure.members:
            ties = self._by_union(path)
            for egos in ties.doubted if ties else self._walk.doubted(path):
                unknown[egos] = True
            if not self._has_gaps:
                continue
            ego, kin = self.pairs(path)
            if path.down or ties or ages != ANY_AGE:
                unknown[ego[np.isnan(self.part.birth.take(kin))]] = True
            if measure.status != "ever_born":
                unknown[ego[np.isnan(self.part.death.take(kin))]] = True
            if (
                path.across
                and not ties
                and not {path.on_side("older"), path.on_side("younger")} <= {*measure.paths}
            ):
                # A sibling with no date of birth could belong to either side.
                siblings = KinPath(path.steps[: path.up]).on_side("younger")
                for ego, kin in map(self.pairs, (siblings, siblings.without_last)):
                    unknown[ego[np.isnan(self.part.birth.take(kin))]] = True
        return unknown

    def known_until(self, measure: Measure) -> Integers | None:
        """For each ego, the index of the first age at which the count cannot be known, if any.

        After an exit from observation, a person's death and further children go unrecorded.
        """
        unknown = self.unknown(measure)
        if self.part.exit is None and not unknown.any():
            return None
        until = ~unknown * np.int32(len(self._ages))
        if self.part.exit is None:
            return until
        for path in measure.paths:
            ties = self._by_union(path)
            watched = list(ties.watched) if ties else self._walk.parents_passed(path)
            watched += [self.pairs(path)] if measure.status != "ever_born" else []
            for pairs in watched:
                ego, kin = pairs.where(np.isfinite(self.part.exit.take(pairs.kin)))
                age = self.part.exit.take(kin) - self.ego_birth.take(ego)
                np.minimum.at(until, ego, self.index(age + 3 * SAME_TIME))
        return until
