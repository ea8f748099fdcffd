"""Who each ego's kin are: pairs of ego and relative, expanded one step of a path at a time."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.kinship import KinPath, Sex, Siblings, Step
from genealogy_sim.pedigree.columns import Integers, Part

_SORTED_BLOCK = 128
_LOW_BITS = (1 << 32) - 1


class Pairs(NamedTuple):
    ego: Integers  # a place among the egos; never falling
    kin: Integers  # a row of the part

    def where(self, chosen: NDArray[np.bool_]) -> "Pairs":
        places = np.flatnonzero(chosen)
        return Pairs(self.ego.take(places), self.kin.take(places))


class Children:
    """An index from each parent to the children. Chunks of one part share it."""

    def __init__(self, part: Part) -> None:
        self._part, self.has_fathers = part, part.father is not None

    @cached_property
    def _index(self) -> tuple[Integers, Integers, Integers | None]:
        """Each person's number of children, and where they start in an order of the rows."""
        mother, people = self._part.mother, len(self._part)
        if self._part.father is None and (mother[1:] >= mother[:-1]).all():
            number = np.bincount(mother + 1, minlength=people + 1)
            return number[1:], number.cumsum()[:-1], None
        links = []
        for parent in self._part.parents.values():
            known = (parent >= 0).nonzero()[0]
            links.append(_keys(Pairs(parent[known], known)))
        keys = np.concatenate(links)
        keys.sort(kind="stable")  # in a simulated part, this only has to merge
        number = np.bincount(keys >> 32, minlength=people)
        keys &= _LOW_BITS
        return number, number.cumsum() - number, keys

    def mean_sibship(self) -> float:
        """The number of children in the family of the average child."""
        number = self._index[0]
        return float(number @ number / max(number.sum(), 1))

    def of(self, parents: Integers) -> tuple[Integers, Integers]:
        """For each child of theirs: its parent's place, and its row."""
        number, first, order = self._index
        source, place = in_ranges(first[parents], number[parents])
        return source, place if order is None else order[place]


def in_ranges(first: Integers, counts: Integers) -> tuple[Integers, Integers]:
    """For each number in some ranges, laid end to end: which range it is in, and the number."""
    ends = counts.cumsum()
    source = np.bincount(ends)[:-1].cumsum()  # several times as quick as np.repeat
    numbers = (first - ends + counts)[source]
    numbers += np.arange(len(numbers))
    return source, numbers


def _keys(pairs: Pairs) -> Integers:
    """One integer for each pair, which sorts by ego and then by relative."""
    return pairs.ego.astype(np.int64, copy=False) << 32 | pairs.kin


def _each_once(ego: Integers, kin: Integers) -> Pairs:
    keys = _keys(Pairs(ego, kin))
    sort_nearly_sorted(keys)
    if (repeats := np.flatnonzero(keys[1:] == keys[:-1])).size:
        keys = np.delete(keys, repeats)
    return Pairs(keys >> 32, keys & _LOW_BITS)


def sort_nearly_sorted(values: Integers) -> None:
    """Short blocks first, then a merge. One plain sort is two to ten times as slow."""
    values[: len(values) - len(values) % _SORTED_BLOCK].reshape(-1, _SORTED_BLOCK).sort()
    values.sort(kind="stable")


def nearer(path: KinPath) -> list[KinPath]:
    """Kin of the same generation through a nearer ancestor: a sibling is not also a cousin.

    The female line has none, so that it counts the same with men as without.
    """
    if not path.across or path.is_matrilineal:
        return []
    by_fathers = path.across.siblings & Siblings.PATERNAL_HALF
    kinds = Siblings.ANY if by_fathers else Siblings.SAME_MOTHER
    return [
        KinPath(tuple(x._replace(siblings=kinds) if x.to == "sibling" else x for x in steps))
        for less in range(1, min(path.up, path.down) + 1)
        if (steps := KinPath.of(path.up - less, path.down - less, sex=Sex.EITHER).steps)
    ]


class _Reached(NamedTuple):
    """The end of a path."""

    pairs: Pairs
    doubted: list[Integers]  # egos for whom the last step may have missed or misplaced somebody
    parents: Pairs | None = None  # those whose children the last step took


class Walk:
    """Paths that start alike share their first steps.

    Where a parent is not on record, the egos whose count depends on that parent are `doubted`. With
    `recorded_only` they are not, and siblings who share one recorded parent are half-siblings.
    """

    def __init__(
        self, part: Part, egos: Integers, children: Children | None, recorded_only: bool
    ) -> None:
        self._part, self._egos, self._recorded_only = part, egos, recorded_only
        self._children = children or Children(part)
        self._reached = {KinPath(): _Reached(Pairs(np.arange(len(egos)), egos), [])}
        self._final: dict[KinPath, Pairs] = {}

    def pairs(self, path: KinPath) -> Pairs:
        """Each relative once, without ego, and without those who are nearer kin."""
        pairs = self._reach(path).pairs
        if not (self._part.lines_may_cross and path.steps):
            return pairs
        if path not in self._final:
            kept, keys = pairs.kin != self._egos.take(pairs.ego), _keys(pairs)
            for other in nearer(path) if len(keys) else ():
                taken = _keys(self._reach(other).pairs)
                place = np.searchsorted(keys, taken).clip(max=len(keys) - 1)
                kept[place[keys.take(place) == taken]] = False
            self._final[path] = pairs.where(kept)
        return self._final[path]

    def doubted(self, path: KinPath) -> list[Integers]:
        return [egos for each in self._along(path) for egos in each.doubted]

    def parents_passed(self, path: KinPath) -> list[Pairs]:
        """Those whose further children would add to the kin."""
        return [each.parents for each in self._along(path) if each.parents]

    def _along(self, path: KinPath) -> list[_Reached]:
        return [self._reach(KinPath(path.steps[: end + 1])) for end in range(len(path.steps))]

    def _reach(self, path: KinPath) -> _Reached:
        if path not in self._reached:
            step = path.steps[-1]
            if step.to == "parent":
                found = self._to_parents(self._reach(path.without_last).pairs, step)
            elif step.sex != Sex.EITHER and self._part.sex is not None:
                anyone = self._reach(path.with_step(-1, step._replace(sex=Sex.EITHER)))
                found = self._of_sex(anyone, step.sex)
            elif step.to == "child":
                found = self._to_children(self._reach(path.without_last).pairs)
            else:
                self._to_siblings(path)
                return self._reached[path]
            self._reached[path] = found
        return self._reached[path]

    def _joined(self, found: list[Pairs]) -> Pairs:
        """In the order of the egos, and with nobody twice."""
        if len(found) == 1 and not self._part.lines_may_cross:
            return found[0]
        ego, kin = (np.concatenate(each) for each in zip(*found, strict=True))
        if not self._part.lines_may_cross:
            order = np.argsort(ego, kind="stable")  # which only has to merge
            return Pairs(ego.take(order), kin.take(order))
        return _each_once(ego, kin)

    def _with_parent(self, of: Pairs, role: Sex, doubted: list[Integers]) -> tuple[Pairs, Pairs]:
        """Those whose mother, or father, is on record; and that parent of each."""
        parents = Pairs(of.ego, self._part.parents[role].take(of.kin).astype(np.intp, copy=False))
        known = parents.kin >= 0
        if known.all():
            return of, parents
        if not self._recorded_only:
            doubted.append(of.ego[~known])
        return of.where(known), parents.where(known)

    def _to_parents(self, of: Pairs, step: Step) -> _Reached:
        doubted: list[Integers] = []
        found = [self._with_parent(of, role, doubted)[1] for role in step.sexes]
        return _Reached(self._joined(found), doubted)

    def _to_children(self, of: Pairs) -> _Reached:
        source, kin = self._children.of(of.kin)
        return _Reached(self._joined([Pairs(of.ego.take(source), kin)]), [], of)

    def _of_sex(self, anyone: _Reached, wanted: Sex) -> _Reached:
        assert self._part.sex is not None
        sex, doubted = self._part.sex.take(anyone.pairs.kin), anyone.doubted
        if Sex.UNKNOWN not in wanted:
            doubted = [*doubted, anyone.pairs.ego[sex == int(Sex.UNKNOWN)]]
        return _Reached(anyone.pairs.where((sex & int(wanted)) > 0), doubted, anyone.parents)

    def _to_siblings(self, path: KinPath) -> None:
        """When one side is asked for, the other is found at the same time."""
        of, kinds = self._reach(path.without_last).pairs, path.steps[-1].siblings
        doubted: list[Integers] = []
        parents, both, older, younger = [], [], [], []
        # Full siblings are found through the mother, unless it is the father alone who matters.
        by_mother = 0 if kinds == Siblings.SAME_FATHER else kinds & Siblings.SAME_MOTHER
        for role, wanted in ((Sex.FEMALE, by_mother), (Sex.MALE, kinds & ~by_mother)):
            if not wanted:
                continue
            own, parent = self._with_parent(of, role, doubted)
            source, kin = self._children.of(parent.kin)
            ego, line = own.ego.take(source), own.kin.take(source)
            kept = kin != line
            if self._part.lines_may_cross:  # one person can be a mother and a father, in plants
                kept &= self._part.parents[role].take(kin) == parent.kin.take(source)
            if wanted.bit_count() == 1 and kinds != Siblings.ANY:
                other = self._part.parents[Sex.KNOWN ^ role]
                mine, theirs = other.take(line), other.take(kin)
                if not self._recorded_only:
                    # Even an only child, or those who stay would too often have no siblings.
                    doubted += [own.ego[other.take(own.kin) < 0], ego[theirs < 0]]
                kept &= ((mine == theirs) & (mine >= 0)) == (wanted == Siblings.FULL)
            elif role == Sex.MALE and kinds == Siblings.ANY:
                mine = self._part.mother.take(line)
                kept &= (mine != self._part.mother.take(kin)) | (mine < 0)
            others = np.flatnonzero(kept)
            siblings, line = Pairs(ego.take(others), kin.take(others)), line.take(others)
            parents.append(parent)
            if path.side == "both":
                both.append(siblings)
                continue
            gap = self._part.birth.take(siblings.kin) - self._part.birth.take(line)
            is_older = (gap < 0) | ((gap == 0) & (siblings.kin < line))  # twins are ordered by row
            older.append(siblings.where(is_older))
            younger.append(siblings.where(~is_older))
        passed = Pairs(*map(np.concatenate, zip(*parents, strict=True)))
        if path.side == "both":
            self._reached[path] = _Reached(self._joined(both), doubted, passed)
        else:
            self._reached[path.on_side("older")] = _Reached(self._joined(older), doubted)
            self._reached[path.on_side("younger")] = _Reached(
                self._joined(younger), doubted, passed
            )
