"""Kin through a union: whom a path with a step to a partner reaches, and from when until when.

A partner is one until the union ends. In-laws and step-kin stay so after a death, and stop at a
separation. Two people are never joined by a union that ended before either was born, and one's own
parents, children and siblings are not also step-kin or in-laws.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from genealogy_sim.kinship import KinPath, Sex, Siblings, Step
from genealogy_sim.pedigree.columns import SEPARATION, Floats, Integers, Part, UnionRows
from genealogy_sim.pedigree.walk import Pairs, Walk, in_ranges

_SIBLINGS = KinPath((Step("sibling", Sex.EITHER, siblings=Siblings.ANY),))


class Ties(NamedTuple):
    """One person may be tied to an ego several times, through several unions."""

    pairs: Pairs
    since: Floats
    until: Floats
    doubted: list[Integers]  # egos for whom somebody, or some date, is not on record
    watched: list[Pairs]  # those whose further unions or children would add to the kin


class Partners:
    def __init__(
        self, part: Part, egos: Integers, walk: Walk, walk_from: Callable[[Integers], Walk]
    ) -> None:
        assert part.unions is not None
        self._part, self._egos, self._unions = part, egos, part.unions
        self._walk_from, self._walk = walk_from, walk
        people = np.concatenate(part.unions[:2])
        self._order = np.argsort(people, kind="stable")
        self._edges = np.searchsorted(people.take(self._order), np.arange(len(part) + 1))
        self._others = np.concatenate(part.unions[1::-1])

    def ties(self, path: KinPath) -> Ties:
        place, unions, birth = path.union_step, self._unions, self._part.birth
        assert place is not None
        before, step = KinPath(path.steps[:place]), path.steps[place]
        after = KinPath(path.steps[place + 1 :])
        links = self._walk.pairs(before)
        source, entry = self._unions_of(links.kin)
        ego, union = links.ego.take(source), entry % max(len(unions.start), 1)
        partner, own_row = self._others.take(entry), self._egos.take(ego)
        is_relevant = ~(unions.end.take(union) < birth.take(own_row)) & (partner != own_row)
        ego, union, partner = (each[is_relevant] for each in (ego, union, partner))
        since, until = self._period(step, path, union, ego, partner)
        is_known = (partner >= 0) & ~np.isnan(since) & ~np.isnan(until)
        doubted = [*self._walk.doubted(before), ego[~is_known]]
        if Sex.UNKNOWN not in step.sex:
            doubted.append(ego[self._part.has_sex(Sex.UNKNOWN, partner)])
        is_ever = (since <= until) & (since < np.inf)  # one may be widowed in the wedding's month
        kept = np.flatnonzero(is_known & is_ever & self._part.has_sex(step.sex, partner))
        onward = self._walk_from(partner.take(kept))
        which, kin = onward.pairs(after)
        doubted += [ego.take(kept).take(each) for each in onward.doubted(after)]
        watched = [
            links,
            *self._walk.parents_passed(before),
            Pairs(ego.take(kept), partner.take(kept)),
        ]
        watched += [Pairs(ego.take(kept).take(e), k) for e, k in onward.parents_passed(after)]
        tie = kept.take(which)
        pairs = Pairs(ego.take(tie), kin)
        holds = ~(unions.end.take(union.take(tie)) < birth.take(kin))
        holds &= ~self._is_own(pairs, KinPath(before.steps + after.steps))
        # With no date for its end, a union may have been over before one of the two was born.
        later = np.maximum(birth.take(kin), birth.take(self._egos).take(pairs.ego))
        may_be_over = np.isnan(unions.end).take(union.take(tie))
        may_be_over &= unions.start.take(union.take(tie)) < later
        doubted.append(pairs.ego[holds & may_be_over])
        return Ties(
            pairs.where(holds), since.take(tie)[holds], until.take(tie)[holds], doubted, watched
        )

    def _unions_of(self, people: Integers) -> tuple[Integers, Integers]:
        """For each of their unions: the person's place, and the entry in the index."""
        first = self._edges.take(people)
        source, places = in_ranges(first, self._edges.take(people + 1) - first)
        return source, self._order.take(places)

    def _period(
        self, step: Step, path: KinPath, union: Integers, ego: Integers, partner: Integers
    ) -> tuple[Floats, Floats]:
        start, end = self._unions.start.take(union), self._unions.end.take(union)
        separated = _separations(self._unions).take(union)
        if step.to == "partner":
            return start, end if len(path.steps) == 1 else separated
        # A former partner stops being one if the two unite again.
        couple = ego * len(self._part) + partner
        order = np.lexsort((start, couple))
        again = np.flatnonzero(np.diff(couple.take(order)) == 0)
        until = np.full(len(union), np.inf)
        until[order.take(again)] = start.take(order.take(again + 1))
        return separated, until

    def _is_own(self, pairs: Pairs, by_blood: KinPath) -> np.ndarray:
        """Whether each person is ego, or is reached by the same path without its union."""
        is_own, people = pairs.kin == self._egos.take(pairs.ego), len(self._part)
        if not by_blood.steps:
            return is_own
        if by_blood.shape in (("parent", "child"), ("sibling",)):
            paths = [_SIBLINGS]
        else:
            last = by_blood.steps[-1]
            sex = Sex.KNOWN if last.to == "parent" else Sex.EITHER
            paths = [by_blood.with_step(-1, last._replace(sex=sex))]
        for ego, kin in map(self._walk.pairs, paths):
            is_own |= np.isin(pairs.ego * people + pairs.kin, ego * people + kin)
        return is_own


def _separations(unions: UnionRows) -> Floats:
    """When each ended by separation: inf if it did not, and NaN if that is unknown."""
    is_unknown = (unions.ended_by < 0) & (unions.end != np.inf)
    return np.where(unions.ended_by == SEPARATION, unions.end, np.where(is_unknown, np.nan, np.inf))
