"""One sex's course of life on the coarse grid of the generating functions."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from genealogy_sim.kinship import ALL_CAUSES, AgeRange, Counted
from genealogy_sim.rates.grid import (
    CELL,
    EDGES,
    Floats,
    between,
    coarsen,
    mean_decay,
    running_total,
)
from genealogy_sim.rates.life_rates import LifeRates

Complexes = NDArray[np.complex128]
Ranges = tuple[AgeRange, ...]  # the ages at which a person counts: none, if never


class LifeCourse:
    """The chances of one status, and births as a Poisson stream that death cuts off.

    Kin lost depend on ego's age itself, so that status holds at `ego_age` alone. Kin recently lost
    do not, once ego is older than the years that they go back.
    """

    def __init__(self, life: LifeRates, counted: Counted, ego_age: float, per_year: int) -> None:
        self._status, self._per_year = counted.status, per_year
        self._years_back = min(ego_age, counted.years_back)
        self._mortality = life.first_mortality
        self._share = None if counted.cause == ALL_CAUSES else life.cause_share(counted.cause)[0]
        self.first, self.last = life.first_age * per_year, life.last_age * per_year
        self._daughters = life.realised_at(np.zeros(1), per_year)[0]
        self._daughters *= life.female_share / per_year
        # By node of age: the chance to live long enough to become a parent there.
        self._conceiving = np.arange(self.last + 1) / per_year - life.gestation
        self.able = self._mortality.survival(self._conceiving)
        self.able_in_cell = between(self.able)

    def over_fertile_ages(
        self,
        offspring: Complexes | None,
        nodes: int,
        alive: Floats | None = None,
        forward: bool = False,
    ) -> Iterator[Complexes]:
        """Go through a parent's fertile ages, from the last back unless `forward`.

        `offspring` is the function less 1 for each girl born, by cell of her age. At each node,
        yield E[product - 1] over the children of the ages passed. `alive` is the chance to be alive
        by cell, or by (cell, node), and is 1 if not given. Each array is valid until the next is
        asked for.
        """
        cells = range(self.first, self.last)
        if offspring is None:
            yield from [np.zeros((nodes, 1), dtype=complex)] * (len(cells) + 1)
            return
        excess = np.zeros((nodes, offspring.shape[1]), dtype=complex)
        yield excess
        powers, terms = self._series(offspring)
        alive = np.ones(self.last) if alive is None else alive
        has_births, points = (self._daughters > 0).tolist(), offspring.shape[1]
        flat = excess.ravel()
        for cell in cells if forward else cells[::-1]:
            if has_births[cell] and cell + 1 < nodes:
                later = flat[(cell + 1) * points :]
                growth = (terms[cell] @ powers[:, : len(later) * 2]).view(complex)
                chance = alive[cell] if alive.ndim == 1 else alive[cell, cell + 1 :].repeat(points)
                growth *= later + chance
                later += growth
            yield excess

    def _series(self, offspring: Complexes) -> tuple[Floats, Floats]:
        """expm1(daughters * offspring) as a power series: matrices beat a complex exp."""
        largest, degree = max(2, np.abs(offspring).max()) * self._daughters.max(), 2
        while largest ** (degree + 1) / math.factorial(degree + 1) > 1e-10:
            degree += 1
        powers = np.tile(offspring.ravel(), (degree, 1))
        for lower, higher in pairwise(powers):
            higher *= lower
        terms = np.cumprod(self._daughters[:, None] / np.arange(1, degree + 1), axis=1)
        return powers.view(float), terms

    def _yet_to_die(self, age: ArrayLike) -> Floats:
        """The chance to die after each age, of the cause. For all causes, that is survival."""
        if self._share is None:
            return self._mortality.survival(age)
        return np.interp(np.asarray(age), EDGES, self._of_the_cause_after)

    @cached_property
    def _of_the_cause_after(self) -> Floats:
        assert self._share is not None
        dying = -np.diff(self._mortality.survival(EDGES)) * self._share
        return running_total(dying[::-1])[::-1]

    def counted(self, ranges: Ranges, nodes: int) -> Floats:
        """By (fertile node, age at observation): the chance to pass it and have the status."""
        passed = self._yet_to_die(self._conceiving)[:, None]
        now = np.arange(nodes) / self._per_year
        if self._status == "ever_born":
            return passed * np.ones(nodes)
        if self._status == "living":
            return np.minimum(passed, self._yet_to_die(now))
        earlier = self._yet_to_die(now - self._years_back)
        return self._dying(ranges, np.minimum(passed, earlier), self._yet_to_die(now))

    def _dying(self, ranges: Ranges, alive_before: Floats, alive_after: Floats) -> Floats:
        """The chance to die between two points of the survival curve, at an age in the ranges."""
        return np.sum(
            [
                np.maximum(np.minimum(alive_before, first) - np.maximum(alive_after, last), 0)
                for first, last in self._yet_to_die(ranges)
            ],
            axis=0,
        )

    def own_chance(self, ranges: Ranges, cells: int) -> Floats:
        """The chance of the status, averaged on the fine grid: infants' deaths need it."""
        if self._status == "ever_born":
            return np.ones(cells)
        starts = np.arange(cells * round(1 / CELL) // self._per_year) * CELL

        def alive(ages: Floats) -> Floats:
            cell = np.searchsorted(EDGES[1:-1], ages + CELL / 2)
            decay = np.where(ages < -CELL / 2, 1, mean_decay(self._mortality.hazard[cell] * CELL))
            gone = self._mortality.survival(ages) * (1 - decay)
            gone *= 1 if self._share is None else self._share[cell]
            return coarsen(self._yet_to_die(ages) - gone, self._per_year)

        return (
            alive(starts)
            if self._status == "living"
            else self._dying(ranges, alive(starts - self._years_back), alive(starts))
        )

    def within(self, ranges: Ranges, cells: int) -> Floats:
        if self._status == "lost":  # the ranges are ages at death, which `_dying` sees to
            return np.ones(cells)
        age = (np.arange(cells) + 0.5) / self._per_year
        return np.any([(age > low) & (age < high) for low, high in ranges], axis=0).astype(float)
