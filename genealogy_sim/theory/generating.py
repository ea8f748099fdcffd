"""Generating functions of counts of kin, under fixed rates and Poisson births.

This is the recursion of `means`, run on E[z^count] in place of E[count]. A person's children are a
Poisson stream that death cuts off, so a person and all the descendants are handled together, and so
are a mother's older and younger branches: they share her age and her death. The father's age is
taken given the mother's, since the two are far from independent. See docs/recursions.md.

Arrays have the shape (age at the time of observation, z). Most hold the function less 1.
"""

import math
from collections.abc import Callable
from functools import cached_property, reduce
from operator import add

import numpy as np

from genealogy_sim.kinship import Counted, Measure, Member, Query, Sex, Side
from genealogy_sim.rates import Regime
from genealogy_sim.rates.fathers import YOUNGEST_FATHER
from genealogy_sim.rates.grid import CELLS_PER_YEAR, MIDDLES, Floats, between, coarsen
from genealogy_sim.theory.courses import Complexes, LifeCourse, Ranges

Kin = frozenset[Member]  # who counts, by the paths that are left from some person


def _after(kin: Kin, to: str, sex: Sex, side: Side = "both") -> Kin:
    """As seen from the person whom one step leads to."""
    return frozenset(
        (path.without_first, ages)
        for path, ages in kin
        if path.steps
        and (first := path.steps[0]).to == to
        and first.sex & sex
        and first.side == side
    )


def _oneself(kin: Kin) -> Ranges:
    return tuple(sorted({ages for path, ages in kin if not path.steps}))


def _upward(kin: Kin) -> Kin:
    return frozenset(each for each in kin if each[0].up)


class ParentsAges:
    """Both parents' ages at a birth, on a grid with `per_year` nodes to a year."""

    def __init__(self, regime: Regime, query: Query, per_year: int) -> None:
        self._regime, self._query, self.per_year = regime, query, per_year
        self.lives, stable = regime.by_sex(query), regime.stable
        rate = stable.fertility.rate[: regime.last_age * CELLS_PER_YEAR]
        self._fine = rate * np.exp(-stable.r * MIDDLES[: len(rate)])
        # W(x) / l(x), with an empty cell each side.
        self.mothers = np.pad(coarsen(self._fine, per_year), 1)

    @cached_property
    def fathers(self) -> tuple[Floats, Floats]:
        """By (mother's node, father's node): the shares of those just below, and just above it."""
        men = self._regime.men(self._query)
        joint = men.preferences[0].fathers_given_mother(men.available[0])
        alive = self._regime.first_mortality.survival(MIDDLES[: len(self._fine)])
        joint = np.add(*self._onto_nodes(len(joint))).T @ (joint * (self._fine * alive)[:, None])
        joint /= np.maximum(joint.sum(axis=1, keepdims=True), 1e-300)
        below, above = self._onto_nodes(joint.shape[1])
        return joint @ below, joint @ above

    def _onto_nodes(self, cells: int) -> tuple[Floats, Floats]:
        """By (fine cell, node): linear interpolation, from the cells below and above a node."""
        offset = MIDDLES[:cells, None] * self.per_year
        offset = offset - np.arange(cells * self.per_year // CELLS_PER_YEAR + 1)
        share = np.maximum(1 - np.abs(offset), 0)
        return share * (offset < 0), share * (offset > 0)


class GeneratingFunctions:
    """For one status, at the points `z`. Kin lost hold at `last_age` alone."""

    def __init__(
        self, parents: ParentsAges, counted: Counted, last_age: float, z: Complexes
    ) -> None:
        self._parents, self._z = parents, z
        self._nodes = math.ceil(last_age * parents.per_year) + 1
        self._courses = {
            sex: LifeCourse(life, counted, last_age, parents.per_year)
            for sex, life in parents.lives.items()
        }
        self._for_each_girl = parents.lives[Sex.FEMALE].for_each_girl
        self._known: dict[object, Complexes] = {}

    def at_ages(self, measure: Measure, ego: Sex) -> Complexes:
        """E[z^count] at each node of ego's age. Asking for the furthest up first saves work."""
        kin, course = frozenset(measure.members), self._courses[ego]
        offspring = self._offspring(kin, "child", "both", self._nodes - course.first)
        *_, descendants = course.over_fertile_ages(offspring, self._nodes)
        return (1 + descendants) * self._ancestry(_upward(kin), self._nodes)

    def _remembered(self, key: object, size: int, compute: Callable[[], Complexes]) -> Complexes:
        if key not in self._known or len(self._known[key]) < size:
            self._known[key] = compute()
        return self._known[key][:size]

    def _offspring(self, kin: Kin, to: str, side: Side, cells: int) -> Complexes | None:
        """By cell of age: the function less 1, summed over the children born for each girl."""
        found = [
            self._for_each_girl[sex] * self._person(sex, onward, max(cells - 1, 1))
            for sex in self._courses
            if (onward := _after(kin, to, sex, side))
        ]
        return reduce(add, found) if found else None

    def _person(self, sex: Sex, kin: Kin, cells: int) -> Complexes:
        """By cell of age: the function less 1, for a person and the descendants."""
        return self._remembered((sex, kin), cells, lambda: self._new_person(sex, kin, cells))

    def _new_person(self, sex: Sex, kin: Kin, cells: int) -> Complexes:
        course, nodes = self._courses[sex], cells + 1
        offspring = self._offspring(kin, "child", "both", nodes - course.first)
        *_, whole = course.over_fertile_ages(offspring, nodes, course.able_in_cell)
        if not (oneself := _oneself(kin)):
            return _in_cells(whole)  # it has a column for each z, since some descendant counts
        counts = between(course.counted(oneself, nodes).T).T
        *_, marked = course.over_fertile_ages(offspring, nodes, counts)
        part = course.own_chance(oneself, cells)[:, None] + _in_cells(marked)
        return _in_cells(whole) + (self._z - 1) * course.within(oneself, cells)[:, None] * part

    def _ancestry(self, kin: Kin, nodes: int) -> Complexes:
        """By node of a person's age: the function for the parents, siblings, and all beyond."""
        if not kin:
            return np.ones((nodes, len(self._z)), dtype=complex)
        return self._remembered(kin, nodes, lambda: self._new_ancestry(kin, nodes))

    def _new_ancestry(self, kin: Kin, nodes: int) -> Complexes:
        mother, mothers = self._courses[Sex.FEMALE], self._parents.mothers
        size, hers = nodes + mother.last, _after(kin, "parent", Sex.FEMALE)
        his = _after(kin, "parent", Sex.MALE)
        fathers_side = self._fathers_side(his, nodes) if his else None
        above = self._ancestry(_upward(hers), size)
        older, younger = (
            self._offspring(kin, "sibling", side, size - mother.first)
            for side in ("older", "younger")
        )
        ages, before = range(mother.first, mother.last + 1), []  # the mother's, at the birth
        older_lines = mother.over_fertile_ages(older, size, forward=True)
        for age, lines in zip(ages, older_lines, strict=True):
            now = slice(age, age + nodes)
            earlier = above[now] if older is None else above[now] * (1 + lines[now])
            before.append(earlier if fathers_side is None else earlier * fathers_side[age])
        alive, weights = mother.able, between(mothers)
        total = np.zeros_like(before[0])
        after = mother.over_fertile_ages(younger, size, mother.able_in_cell)
        for age, earlier, later in zip(ages[::-1], before[::-1], after, strict=True):
            total += earlier * (weights[age] * (alive[age] + later[age : age + nodes]))
        if herself := _oneself(hers):
            counted = mother.counted(herself, size)
            within, counts = np.append(0, mother.within(herself, size)), between(counted.T).T
            after = mother.over_fertile_ages(younger, size, counts)
            for age, earlier, later in zip(ages[::-1], before[::-1], after, strict=True):
                now = slice(age, age + nodes)
                weight = (mothers[age] * within[now] + mothers[age + 1] * within[1:][now]) / 2
                marked = (counted[age, now, None] + later[now]) * (self._z - 1)
                total += earlier * weight[:, None] * marked
        return total / (weights @ alive)

    def _fathers_side(self, kin: Kin, nodes: int) -> Complexes:
        """By (node of the mother's age at the birth, node of the child's age, z)."""
        father, (below, above) = self._courses[Sex.MALE], self._parents.fathers
        ages = np.arange(YOUNGEST_FATHER * self._parents.per_year, father.last + 1)[:, None]
        now, size = ages + np.arange(nodes), nodes + father.last
        his_side = self._ancestry(_upward(kin), size)[now]
        total = _mixed(below + above, his_side)
        if himself := _oneself(kin):
            able = np.maximum(father.able[ages], 1e-300)
            chance = father.counted(himself, size)[ages, now] / able
            within = np.append(0, father.within(himself, size))
            for shares, counts in ((below, within[now]), (above, within[now + 1])):
                total += (self._z - 1) * _mixed(shares, his_side * (chance * counts)[..., None])
        return total


def _mixed(shares: Floats, values: Complexes) -> Complexes:
    """Sum over the first axis of `values`, in real arithmetic, which is four times as quick."""
    flat = shares @ values.reshape(len(values), -1).view(float)
    return flat.view(complex).reshape(len(shares), *values.shape[1:])


def _in_cells(at_nodes: Complexes) -> Complexes:
    return (at_nodes[:-1] + at_nodes[1:]) / 2
