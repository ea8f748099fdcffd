"""One sex's rates seen along cohorts' diagonals.

Rows are cohorts born at evenly spaced nodes of time, and columns are cells of age of the same
width. Under fixed rates every cohort is alike, so one row stands for all.
"""

from copy import copy
from functools import cached_property

import numpy as np

from genealogy_sim.kinship import ALL_CAUSES
from genealogy_sim.rates.grid import (
    CELL,
    CELLS_PER_YEAR,
    Floats,
    coarsen,
    mean_decay,
    running_total,
)
from genealogy_sim.rates.life_rates import LifeRates

_OLDEST_FOLLOWED = 200  # years; bounds the tables when there are many rows


class Cohorts:
    """Those born over so many `cells` of time from the year `start`, `per_year` cells to a year."""

    def __init__(self, life: LifeRates, start: int, cells: int, per_year: int) -> None:
        self.life, self.start, self.cells = life, start, cells
        self.per_year, self.step = per_year, 1 / per_year
        self.fertile_cells = life.last_age * per_year
        rows = cells + 1 if life.is_changing else 1
        self._born = (start + np.arange(rows) * self.step)[:, None]
        self._spared: dict[str, Cohorts] = {}

    def rows_before_change(self, years: int = 0) -> int:
        """How many rows lie these years or more before the rates change, and so are identical."""
        return int(self.node(self.life.first_year - 1 - years).clip(0, len(self._born) - 1))

    @property
    def stable_rows(self) -> int:
        """The cohorts who bear all their children at the first year's rates."""
        return self.rows_before_change(self.life.last_age)

    def every_row(self, last_rows: Floats) -> Floats:
        """A table with its first row repeated for the earlier ones, which were left out."""
        return np.pad(last_rows, ((len(self._born) - len(last_rows), 0), (0, 0)), "edge")

    @cached_property
    def daughters_if_alive(self) -> Floats:
        rate = self.life.realised_along(self._born[self.stable_rows :], self.per_year)
        return self.every_row(rate * self.life.female_share * self.step)

    def baseline(self) -> Floats:
        """The baseline hazard of birth. It is never quite 0, so that it can divide births."""
        life, cell = self.life, np.arange(self.fertile_cells)
        rate = coarsen(life.birth_rate, self.per_year)
        rate = rate[life.birth_row(self._born + (cell + 0.5) * self.step), cell]
        factor = coarsen(life.calibration.baseline_factor, self.per_year)
        return np.maximum(rate * life.for_cohort(factor, self._born, cell), 1e-6)

    @cached_property
    def alive_in_cell(self) -> Floats:
        """The share who can become parents in each cell: for men, those alive at the conception."""
        cell, first = np.arange(self.fertile_cells), self.stable_rows
        survival, years = self._survival_to(len(cell), first), self._year_rows(cell, first)
        alive = self._mean_in_cell(survival[:, :-1], survival[:, 1:], years, cell)
        if not self.life.gestation:
            return self.every_row(alive)
        whole, part = divmod(self.life.gestation * self.per_year, 1)
        later, earlier = (alive[:, (cell - int(whole) - each).clip(0)] for each in (0, 1))
        return self.every_row(later + part * (earlier - later))

    @cached_property
    def daughters(self) -> Floats:
        return self.daughters_if_alive * self.alive_in_cell

    def node(self, time: float | Floats) -> np.ndarray:
        return np.round((np.asarray(time) - self.start) * self.per_year).astype(np.intp)

    def _year_rows(self, cell: np.ndarray, first: int = 0) -> np.ndarray:
        """By (cohort from the `first`, cell), for the cells from birth on."""
        times = self.start + (np.arange(first, len(self._born) + len(cell) - 1) + 0.5) * self.step
        return np.lib.stride_tricks.sliding_window_view(self.life.year_row(times), len(cell))

    def _survival_to(self, cells: int, first: int = 0) -> Floats:
        hazard, cell = self._hazard_in_cell, np.arange(cells)
        years, cell = self._year_rows(cell, first), np.minimum(cell, hazard.shape[1] - 1)
        if len(years) == 1:
            return np.exp(-running_total(hazard[years, cell]))
        passing, alive = np.exp(-hazard.T, order="C"), np.ones((cells + 1, len(years)))
        for age in range(cells):  # all cohorts at once, with no table but the answer
            np.multiply(alive[age], passing[cell[age]].take(years[:, age]), out=alive[age + 1])
        return alive.T

    @cached_property
    def _hazard_in_cell(self) -> Floats:
        return coarsen(self.life.death_hazard, self.per_year) * self.step

    @cached_property
    def _death_timing(self) -> Floats:
        """By (year, cell): how much of a cell is lost to those who die in it. Infants lose most."""
        parts = CELLS_PER_YEAR // self.per_year
        alive, lost = np.ones((2, *self._hazard_in_cell.shape))
        for part in range(parts):
            hazard = self.life.death_hazard[:, part::parts] * CELL
            decay = mean_decay(hazard)
            lost -= alive * decay / parts
            alive *= 1 - hazard * decay
        dying = -np.expm1(-self._hazard_in_cell)
        return np.divide(lost, dying, out=np.full_like(lost, 0.5), where=dying > 1e-9)

    def _mean_in_cell(
        self, at_start: Floats, at_end: Floats, year_row: np.ndarray, cell: np.ndarray
    ) -> Floats:
        timing = self._death_timing
        return at_start - (at_start - at_end) * timing[year_row, cell.clip(0, timing.shape[1] - 1)]

    @cached_property
    def _lifelong_survival(self) -> Floats:
        if not self.life.is_changing:
            return self._survival_to(self.cells)
        survival = self._survival_to(_OLDEST_FOLLOWED * self.per_year)
        survival[:, -1] = 0
        return survival

    def spared_by(self, cause: str) -> "Cohorts":
        """A twin whose `survival` and `alive` are the share who have not died of one cause."""
        if cause == ALL_CAUSES:
            return self
        if cause not in self._spared:
            hazard, survival = self.life.death_hazard * CELL, self._lifelong_survival
            hazard = hazard.reshape(len(hazard), -1, CELLS_PER_YEAR // self.per_year)
            dying = np.exp(-running_total(hazard)[..., :-1]) * -np.expm1(-hazard) + 1e-300
            share = (dying * self.life.cause_share(cause).reshape(hazard.shape)).sum(axis=-1)
            share /= dying.sum(axis=-1)
            cell = np.arange(survival.shape[1] - 1)
            along = share[self._year_rows(cell), np.minimum(cell, share.shape[1] - 1)]
            self._spared[cause] = twin = copy(self)
            twin._lifelong_survival = 1 + running_total(np.diff(survival) * along)
        return self._spared[cause]

    def survival(self, born: np.ndarray, age: np.ndarray) -> Floats:
        """The share of the cohorts at nodes `born` that is alive `age` cells later."""
        table = self._lifelong_survival
        return table[born.clip(0, len(table) - 1), age.clip(0, table.shape[1] - 1)]

    def alive(self, node: np.ndarray, cell: np.ndarray) -> Floats:
        """The share alive at a node of time, of those whose age is then in `cell`."""
        at_start = self.survival(node - cell, cell)
        at_end = self.survival(node - cell - 1, cell + 1)
        year_row = self.life.year_row(self.start + (node - 0.5) * self.step)
        return self._mean_in_cell(at_start, at_end, year_row, cell)

    @staticmethod
    def by_period(table: Floats, lag: int = 0) -> Floats:
        """Turn rows of cohorts into rows of times: out[t, k] = table[t - k - lag, k]."""
        rows, columns = table.shape
        if rows == 1:
            return table
        padded = np.pad(table, ((columns + lag, 0), (0, 0)), "edge")
        down, along = padded.strides
        return np.lib.stride_tricks.as_strided(
            padded[columns:], table.shape, (down, along - down), writeable=False
        )
