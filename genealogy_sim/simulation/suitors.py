"""Choosing a man from among those who are alive on a woman's island.

A year of birth is proposed by an upper bound of the weights, then a man born in it, and he is kept
with the chance that makes the weights exact. So fathers' ages emerge from who is really there.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from genealogy_sim.errors import GenealogySimError
from genealogy_sim.kinship import Sex
from genealogy_sim.pedigree import Part
from genealogy_sim.rates.fathers import OLDEST_FATHER, YOUNGEST_FATHER
from genealogy_sim.rates.grid import Floats, running_total
from genealogy_sim.rates.men import Men

_ROUNDS = 12  # of proposals; the few women who are left get the slow, direct draw
_TRIES_AT_ONCE = 1500
Barred = Callable[[np.ndarray, np.ndarray], np.ndarray]  # given the rows of women and of men


class Weights:
    """The preference for men of each age. Past childbearing, only the age gap matters."""

    def __init__(self, men: Men, oldest_mother: int, oldest_woman: int) -> None:
        self.men, self._oldest_mother = men, oldest_mother + 1
        self.oldest = OLDEST_FATHER if oldest_woman <= oldest_mother else oldest_woman + 10
        self._shift, self._spread = np.array([(e.shift, e.spread) for e in men.preferences]).T
        by_age = np.stack([each.by_age for each in men.preferences])
        by_age = np.pad(by_age, ((0, 0), (0, (self.oldest - OLDEST_FATHER) * men.per_year)))
        with np.errstate(divide="ignore"):
            self._by_age = np.log(by_age)
        most = self._by_age.reshape(len(by_age), -1, men.per_year).max(axis=-1)
        most = np.pad(most, ((0, 0), (1, 1)), constant_values=-np.inf)
        # Ages are differences of calendar years here, and men's run from the oldest down.
        his, hers = np.arange(self.oldest, YOUNGEST_FATHER - 1, -1), np.arange(oldest_woman + 3)
        most = np.maximum(most[:, 1:], most[:, :-1])[:, None, ::-1]
        nearest = np.maximum(np.abs(his - hers[:, None] - self._shift[:, None, None]) - 1, 0)
        self.log_bound = np.where(hers[:, None] > self._oldest_mother, 0, most).copy(order="C")
        self.log_bound -= (nearest / self._spread[:, None, None]) ** 2 / 2
        self.bound = np.exp(self.log_bound - self.log_bound.max(axis=-1, keepdims=True))

    def log_weight(self, time: Floats, her_birth: Floats, his_birth: Floats) -> Floats:
        """For a child who would be born at `time`."""
        year, age = self.men.preference_row(time), time - his_birth
        cell = ((age - YOUNGEST_FATHER) * self.men.per_year).astype(np.intp)
        by_age = self._by_age[year, cell.clip(0, self._by_age.shape[1] - 1)]
        by_age[np.floor(time) - np.floor(her_birth) > self._oldest_mother] = 0
        by_age[(age < YOUNGEST_FATHER) | (age >= self.oldest)] = -np.inf
        return by_age - ((her_birth - his_birth - self._shift[year]) / self._spread[year]) ** 2 / 2


class Groups:
    """People in the order of their groups: a group is a year of birth on an island."""

    def __init__(self, part: Part, rows: np.ndarray, first_year: int) -> None:
        self.first_year, self.island = first_year, part.lineage - part.lineage.min()
        self.islands = int(self.island.max()) + 1
        self.of_row = (
            np.floor(part.birth).astype(np.intp) - first_year
        ) * self.islands + self.island
        self._rows = rows.take(np.argsort(self.of_row.take(rows), kind="stable"))
        self._sorted, self._death = self.of_row.take(self._rows), part.death.take(self._rows)

    def first_of(self, year: int) -> int:
        return (year - self.first_year) * self.islands

    def alive(self, time: float, first_year: int, stop_year: int) -> np.ndarray:
        """The rows of those who were born in some years and outlive a time."""
        first, stop = np.searchsorted(
            self._sorted, [self.first_of(first_year), self.first_of(stop_year)]
        )
        return self._rows[first:stop][self._death[first:stop] > time]


class Urn:
    """Some men, to be picked by group in proportion to their own multipliers."""

    def __init__(self, rows: np.ndarray, groups: np.ndarray, size: int, own: Floats | None) -> None:
        self.rows, self.counts = rows, np.bincount(groups, minlength=size)
        self.firsts = self.counts.cumsum() - self.counts
        self._running = None if own is None else running_total(own.take(rows))
        self.totals = self.counts if own is None else np.bincount(groups, own.take(rows), size)

    def pick(self, rng: Generator, groups: np.ndarray) -> np.ndarray:
        """A row for each group, none of which is empty."""
        first, draw = self.firsts.take(groups), rng.random(len(groups)) * self.totals.take(groups)
        if self._running is None:
            return self.rows.take(first + draw.astype(np.intp))
        place = np.searchsorted(self._running, self._running.take(first) + draw, side="right") - 1
        return self.rows.take(np.minimum(place, first + self.counts.take(groups) - 1))


class Years(NamedTuple):
    """The men who can be chosen during some years."""

    living: Urn
    first_group: int
    first_year: int  # of their births


class Suitors:
    def __init__(
        self, part: Part, weights: Weights, multipliers: Floats | None, barred: Barred | None = None
    ) -> None:
        """`multipliers` are by row. A man whose multiplier is 0 is never chosen."""
        self._part, self._weights, self._barred = part, weights, barred
        self.gestation = weights.men.gestation
        rows = np.flatnonzero(part.has_sex(Sex.MALE, np.arange(len(part))))
        if multipliers is not None:
            rows = rows[multipliers.take(rows) > 0]
            multipliers = None if (multipliers.take(rows) == 1).all() else multipliers
        self._multipliers = multipliers
        self.men = Groups(part, rows, int(np.floor(part.birth.min())) - weights.oldest)

    def during(self, first: int, stop: int) -> Years:
        oldest = first - self._weights.oldest
        rows = self.men.alive(first, oldest, stop + 1 - YOUNGEST_FATHER)
        start, size = (
            self.men.first_of(oldest),
            self.men.first_of(stop + 1) - self.men.first_of(oldest),
        )
        return Years(self.urn(rows, start, size), start, oldest)

    def urn(self, rows: np.ndarray, first_group: int, groups: int) -> Urn:
        return Urn(rows, self.men.of_row.take(rows) - first_group, groups, self._multipliers)

    def own_multipliers(self, men: np.ndarray) -> Floats:
        return np.ones(len(men)) if self._multipliers is None else self._multipliers.take(men)

    def choose(self, rng: Generator, years: Years, women: np.ndarray, time: Floats) -> np.ndarray:
        """A living man's row for each woman, at the time of a conception or of a union."""
        part, weights, islands = self._part, self._weights, self.men.islands
        due, born, island = (
            time + self.gestation,
            part.birth.take(women),
            self.men.island.take(women),
        )
        year, width = np.floor(due).astype(np.intp), weights.bound.shape[-1]
        box = (
            weights.men.preference_row(due) * weights.bound.shape[1]
            + year
            - np.floor(born).astype(np.intp)
        )
        oldest = year - weights.oldest - years.first_year
        by_island = np.ascontiguousarray(years.living.totals.reshape(-1, islands).T)
        there = np.lib.stride_tricks.sliding_window_view(by_island, width, axis=1)[island, oldest]
        running = running_total((weights.bound.reshape(-1, width)[box] * there).ravel())
        edges, chosen = running[::width].copy(), np.full(len(women), -1)
        pending = np.arange(len(women))
        for _ in range(_ROUNDS):
            if not len(pending):
                return chosen
            her = np.repeat(pending, np.clip(_TRIES_AT_ONCE // len(pending), 1, 8))
            low = edges.take(her)
            draw = low + rng.random(len(her)) * (edges.take(her + 1) - low)
            column = (np.searchsorted(running, draw, side="right") - 1 - her * width).clip(
                0, width - 1
            )
            group = (oldest.take(her) + column) * islands + island.take(her)
            held = np.flatnonzero(years.living.counts.take(group))
            her, column, man = (
                her.take(held),
                column.take(held),
                years.living.pick(rng, group.take(held)),
            )
            excess = weights.log_bound.take(box.take(her) * width + column)
            with np.errstate(invalid="ignore"):
                excess -= weights.log_weight(due.take(her), born.take(her), part.birth.take(man))
            kept = np.flatnonzero(rng.standard_exponential(len(her)) > excess)
            kept = kept[
                self.may_pair(women.take(her.take(kept)), man.take(kept), time.take(her.take(kept)))
            ]
            chosen[her.take(kept)] = man.take(kept)  # of several tries, any one will do
            pending = pending[chosen.take(pending) < 0]
        for her_place in pending:
            chosen[her_place] = self._directly(rng, years, women[her_place], time[her_place])
        return chosen

    def may_pair(self, women: np.ndarray, men: np.ndarray, time: Floats) -> np.ndarray:
        part = self._part
        allowed = part.death.take(men) > time
        allowed &= time + self.gestation - part.birth.take(men) >= YOUNGEST_FATHER
        return allowed & ~self._barred(women, men) if self._barred else allowed

    def _directly(self, rng: Generator, years: Years, woman: int, time: float) -> int:
        men, birth = years.living.rows, self._part.birth
        men = men[self.men.island.take(men) == self.men.island[woman]]
        women, times = np.full(len(men), woman), np.full(len(men), time)
        weight = self._weights.log_weight(
            times + self.gestation, birth.take(women), birth.take(men)
        )
        weight[~self.may_pair(women, men, times)] = -np.inf
        if not np.isfinite(weight).any():
            raise GenealogySimError(
                f"An island has no man who could be the partner of a woman aged "
                f"{time - birth[woman]:.0f}. Ask for more egos, which makes the islands larger, or "
                'set method = "ego".'
            )
        weight += np.log(self.own_multipliers(men)) + rng.gumbel(size=len(men))
        return int(men[weight.argmax()])
