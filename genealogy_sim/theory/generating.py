"""Generating functions of counts of kin, under fixed rates and Poisson births.

This is the recursion of `means`, run on E[z^count] in place of E[count]. A woman's daughters are a
Poisson stream that her death cuts off, so she and all her descendants are handled together, and so
are an ancestor's older and younger branches: they share her age and her death.

Arrays have the shape (age at the time of observation, z). Most hold the function less 1.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.kinship import AgeRange, KinPath, Measure, Side
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import CELL, EDGES, MIDDLES, Floats, between, coarsen, mean_decay

Complexes = NDArray[np.complex128]
Ranges = tuple[AgeRange, ...]  # the ages at which a woman counts: none, if she never does
Line = tuple[Ranges, ...]  # for a girl, her daughters, and so on down


class Level(NamedTuple):
    """Who counts at one ancestor: herself, and her lines on either side of ego's."""

    herself: Ranges
    older: Line
    younger: Line


def _shape(measure: Measure) -> tuple[Line, tuple[Level, ...]]:
    def ranges(branch: KinPath) -> Ranges:
        return tuple(ages for each, ages in measure.members if each == branch)

    def line(up: int, side: Side) -> Line:
        branches = [each for each in measure.paths if (each.up, each.side) == (up, side)]
        depth = max((each.down for each in branches), default=0)
        return tuple(ranges(KinPath.of(up, down + 1, side)) for down in range(depth))

    height = max(branch.up for branch, _ in measure.members)
    return line(0, "both"), tuple(
        Level(ranges(KinPath.of(up, 0)), line(up, "older"), line(up, "younger"))
        for up in range(1, height + 1)
    )


class GeneratingFunctions:
    """For one status, at the points `z`, on a grid with `per_year` nodes to a year.

    Kin lost depend on ego's age itself, so that status holds at `last_age` alone.
    """

    def __init__(
        self, regime: Regime, status: str, last_age: float, z: Complexes, per_year: int
    ) -> None:
        stable = regime.stable
        self._status, self._last_age, self._z, self._per_year = status, last_age, z, per_year
        self._mortality = stable.mortality
        self._first, self._last = regime.first_age * per_year, regime.last_age * per_year
        rate = stable.fertility.rate * regime.female_share
        self._daughters = coarsen(rate, per_year)[: self._last] / per_year
        mothers = coarsen(rate * np.exp(-stable.r * MIDDLES[: len(rate)]), per_year)
        self._mothers = np.pad(
            mothers[: self._last], 1
        )  # W(x) / l(x), with an empty cell each side
        self._known: dict[object, Complexes] = {}

    def at_ages(self, measure: Measure) -> Complexes:
        """E[z^count] at each node of ego's age. Asking for the furthest up first saves work."""
        own, levels = _shape(measure)
        nodes = math.ceil(self._last_age * self._per_year) + 1
        *_, descendants = self._over_fertile_ages(own, nodes, lambda cell: 1.0)
        return (1 + descendants) * self._ancestry(levels, nodes)

    def _remembered(self, key: object, size: int, compute: Callable[[], Complexes]) -> Complexes:
        if key not in self._known or len(self._known[key]) < size:
            self._known[key] = compute()
        return self._known[key][:size]

    def _girl(self, line: Line, cells: int) -> Complexes:
        """By cell of her age: the function less 1, for a girl and her descendants."""
        return self._remembered(line, cells, lambda: self._new_girl(line, cells))

    def _new_girl(self, line: Line, cells: int) -> Complexes:
        herself, descendants = line[0], line[1:]
        *_, whole = self._over_fertile_ages(
            descendants, cells + 1, self._alive_in_cell().__getitem__
        )
        excess = _in_cells(whole)
        if herself:
            counts = between(self._counted(herself, cells + 1).T).T
            *_, marked = self._over_fertile_ages(
                descendants, cells + 1, lambda cell: counts[cell, :, None]
            )
            part = self._own_chance(herself, cells)[:, None] + _in_cells(marked)
            excess += (self._z - 1) * self._within(herself, cells)[:, None] * part
        return excess

    def _ancestry(self, levels: tuple[Level, ...], nodes: int) -> Complexes:
        """By node of a woman's age: the function for her mother's level and all above it."""
        if not levels:
            return np.ones((nodes, len(self._z)), dtype=complex)
        return self._remembered(levels, nodes, lambda: self._new_ancestry(levels, nodes))

    def _new_ancestry(self, levels: tuple[Level, ...], nodes: int) -> Complexes:
        (herself, older, younger), size = levels[0], nodes + self._last
        above = self._ancestry(levels[1:], size)
        ages = range(self._first, self._last + 1)  # the mother's, at the birth
        before = [
            above[age : age + nodes] * (1 + older_lines[age : age + nodes])
            if older
            else above[age : age + nodes]
            for age, older_lines in zip(
                ages,
                self._over_fertile_ages(older, size, lambda cell: 1.0, forward=True),
                strict=True,
            )
        ]
        alive, weights = self._survival(np.arange(self._last + 1)), between(self._mothers)
        total = np.zeros_like(before[0])
        after = self._over_fertile_ages(younger, size, self._alive_in_cell().__getitem__)
        for age, earlier, later in zip(ages[::-1], before[::-1], after, strict=True):
            total += earlier * (weights[age] * (alive[age] + later[age : age + nodes]))
        if herself:
            counted = self._counted(herself, size)
            within = np.append(0, self._within(herself, size))
            counts = between(counted.T).T
            after = self._over_fertile_ages(younger, size, lambda cell: counts[cell, :, None])
            for age, earlier, later in zip(ages[::-1], before[::-1], after, strict=True):
                now = slice(age, age + nodes)
                weight = (
                    self._mothers[age] * within[now] + self._mothers[age + 1] * within[1:][now]
                ) / 2
                total += (
                    earlier
                    * weight[:, None]
                    * (counted[age, now, None] + later[now])
                    * (self._z - 1)
                )
        return total / (weights @ alive)

    def _over_fertile_ages(
        self, line: Line, nodes: int, weight: Callable[[int], Floats | float], forward: bool = False
    ) -> Iterator[Complexes]:
        """Go through a mother's fertile ages, from the last back unless `forward`.

        At each node, yield E[product - 1] over the daughters of the ages passed, where `weight`
        is the chance that she is alive in a cell. Each array is valid until the next is asked for.
        """
        excess = np.zeros((nodes, len(self._z)), dtype=complex)
        yield excess
        cells = range(self._first, self._last)
        if line:
            powers, terms = self._series(self._girl(line, max(nodes - 1 - self._first, 1)))
        for cell in cells if forward else cells[::-1]:
            if line and self._daughters[cell] and cell + 1 < nodes:
                later = excess[cell + 1 :]
                growth = (terms[cell] @ powers[:, : later.size * 2]).view(complex)
                chance = weight(cell)
                growth = growth.reshape(later.shape)
                growth *= later + (chance[cell + 1 :] if np.ndim(chance) else chance)  # type: ignore[index]
                later += growth
            yield excess

    def _series(self, girl: Complexes) -> tuple[Floats, Floats]:
        """expm1(daughters * girl) as a power series: a product of matrices beats a complex exp."""
        largest, degree = 2 * self._daughters.max(), 2
        while largest ** (degree + 1) / math.factorial(degree + 1) > 1e-10:
            degree += 1
        powers = np.cumprod(np.broadcast_to(girl.ravel(), (degree, girl.size)), axis=0)
        terms = np.cumprod(self._daughters[:, None] / np.arange(1, degree + 1), axis=1)
        return np.ascontiguousarray(powers).view(float), terms

    def _survival(self, node: np.ndarray) -> Floats:
        return self._mortality.survival(node / self._per_year)

    def _alive_in_cell(self) -> Floats:
        return between(self._survival(np.arange(self._last + 1)))

    def _counted(self, ranges: Ranges, nodes: int) -> Floats:
        """By (fertile node, age at observation): the chance to pass it and have the status."""
        passed = self._survival(np.arange(self._last + 1))[:, None]
        now = np.arange(nodes)
        if self._status == "ever_born":
            return passed * np.ones(nodes)
        if self._status == "living":
            return np.minimum(passed, self._survival(now))
        at_egos_birth = self._survival(now - self._last_age * self._per_year)
        return self._dying(ranges, np.minimum(passed, at_egos_birth), self._survival(now))

    def _dying(self, ranges: Ranges, alive_before: Floats, alive_after: Floats) -> Floats:
        """The chance to die between two points of the survival curve, at an age in the ranges."""
        return np.sum(
            [
                np.maximum(np.minimum(alive_before, first) - np.maximum(alive_after, last), 0)
                for first, last in self._mortality.survival(ranges)
            ],
            axis=0,
        )

    def _own_chance(self, ranges: Ranges, cells: int) -> Floats:
        """The chance of the status, averaged on the fine grid: infants' deaths need it."""
        if self._status == "ever_born":
            return np.ones(cells)
        starts = np.arange(cells * round(1 / CELL) // self._per_year) * CELL

        def alive(ages: Floats) -> Floats:
            at_start = self._mortality.survival(ages)
            hazard = self._mortality.hazard[np.searchsorted(EDGES[1:-1], ages + CELL / 2)]
            return coarsen(
                at_start * np.where(ages < -CELL / 2, 1, mean_decay(hazard * CELL)), self._per_year
            )

        return (
            alive(starts)
            if self._status == "living"
            else self._dying(ranges, alive(starts - self._last_age), alive(starts))
        )

    def _within(self, ranges: Ranges, cells: int) -> Floats:
        if self._status == "lost":  # the ranges are ages at death, which `_dying` sees to
            return np.ones(cells)
        age = (np.arange(cells) + 0.5) / self._per_year
        return np.any([(age > low) & (age < high) for low, high in ranges], axis=0).astype(float)


def _in_cells(at_nodes: Complexes) -> Complexes:
    return (at_nodes[:-1] + at_nodes[1:]) / 2
