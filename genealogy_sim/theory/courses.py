"""One sex's course of life on the coarse grid of the generating functions."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.kinship import AgeRange
from genealogy_sim.rates.grid import CELL, EDGES, Floats, between, coarsen, mean_decay
from genealogy_sim.rates.life_rates import LifeRates

Complexes = NDArray[np.complex128]
Ranges = tuple[AgeRange, ...]  # the ages at which a person counts: none, if never


class LifeCourse:
    """The chances of one status, and births as a Poisson stream that death cuts off.

    Kin lost depend on ego's age itself, so that status holds at `ego_age` alone.
    """

    def __init__(self, life: LifeRates, status: str, ego_age: float, per_year: int) -> None:
        self._status, self._ego_age, self._per_year = status, ego_age, per_year
        self._mortality = life.first_mortality
        self.first, self.last = life.first_age * per_year, life.last_age * per_year
        self._daughters = life.realised_along(np.zeros((1, 1)), per_year)[0]
        self._daughters *= life.female_share / per_year
        # By node of age: the chance to live long enough to become a parent there.
        self.able = self._survival(np.arange(self.last + 1) - life.gestation * per_year)
        self.able_in_cell = between(self.able)

    def over_fertile_ages(
        self,
        offspring: Complexes | None,
        nodes: int,
        weight: Callable[[int], Floats | float],
        forward: bool = False,
    ) -> Iterator[Complexes]:
        """Go through a parent's fertile ages, from the last back unless `forward`.

        `offspring` is the function less 1 for each girl born, by cell of her age. At each node,
        yield E[product - 1] over the children of the ages passed, where `weight` is the chance to
        be alive in a cell. Each array is valid until the next is asked for.
        """
        cells = range(self.first, self.last)
        if offspring is None:
            yield from [np.zeros((nodes, 1), dtype=complex)] * (len(cells) + 1)
            return
        excess = np.zeros((nodes, offspring.shape[1]), dtype=complex)
        yield excess
        powers, terms = self._series(offspring)
        for cell in cells if forward else cells[::-1]:
            if self._daughters[cell] and cell + 1 < nodes:
                later = excess[cell + 1 :]
                growth = (terms[cell] @ powers[:, : later.size * 2]).view(complex)
                chance = weight(cell)
                growth = growth.reshape(later.shape)
                growth *= later + (chance[cell + 1 :] if np.ndim(chance) else chance)  # type: ignore[index]
                later += growth
            yield excess

    def _series(self, offspring: Complexes) -> tuple[Floats, Floats]:
        """expm1(daughters * offspring) as a power series: matrices beat a complex exp."""
        largest, degree = max(2, np.abs(offspring).max()) * self._daughters.max(), 2
        while largest ** (degree + 1) / math.factorial(degree + 1) > 1e-10:
            degree += 1
        powers = np.cumprod(np.broadcast_to(offspring.ravel(), (degree, offspring.size)), axis=0)
        terms = np.cumprod(self._daughters[:, None] / np.arange(1, degree + 1), axis=1)
        return np.ascontiguousarray(powers).view(float), terms

    def _survival(self, node: np.ndarray) -> Floats:
        return self._mortality.survival(node / self._per_year)

    def counted(self, ranges: Ranges, nodes: int) -> Floats:
        """By (fertile node, age at observation): the chance to pass it and have the status."""
        passed = self.able[:, None]
        now = np.arange(nodes)
        if self._status == "ever_born":
            return passed * np.ones(nodes)
        if self._status == "living":
            return np.minimum(passed, self._survival(now))
        at_egos_birth = self._survival(now - self._ego_age * self._per_year)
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

    def own_chance(self, ranges: Ranges, cells: int) -> Floats:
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
            else self._dying(ranges, alive(starts - self._ego_age), alive(starts))
        )

    def within(self, ranges: Ranges, cells: int) -> Floats:
        if self._status == "lost":  # the ranges are ages at death, which `_dying` sees to
            return np.ones(cells)
        age = (np.arange(cells) + 0.5) / self._per_year
        return np.any([(age > low) & (age < high) for low, high in ranges], axis=0).astype(float)
