"""One sex's rates seen along cohorts' diagonals.

Rows are cohorts born at evenly spaced nodes of time, and columns are cells of age of the same
width. Under fixed rates every cohort is alike, so one row stands for all.
"""

from functools import cached_property

import numpy as np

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

    @cached_property
    def daughters_if_alive(self) -> Floats:
        rate = self.life.realised_along(self._born, self.per_year)
        return rate * self.life.female_share * self.step

    @cached_property
    def alive_in_cell(self) -> Floats:
        """The share who can become parents in each cell: for men, those alive at the conception."""
        cell, survival = np.arange(self.fertile_cells), self._survival_to(self.fertile_cells)
        alive = self._mean_in_cell(survival[:, :-1], survival[:, 1:], self._year_rows(cell), cell)
        if not self.life.gestation:
            return alive
        whole, part = divmod(self.life.gestation * self.per_year, 1)
        later, earlier = (alive[:, (cell - int(whole) - each).clip(0)] for each in (0, 1))
        return later + part * (earlier - later)

    @cached_property
    def daughters(self) -> Floats:
        return self.daughters_if_alive * self.alive_in_cell

    def node(self, time: float | Floats) -> np.ndarray:
        return np.round((np.asarray(time) - self.start) * self.per_year).astype(np.intp)

    def _year_rows(self, cell: np.ndarray) -> np.ndarray:
        return self.life.year_row(self._born + (cell + 0.5) * self.step)

    def _survival_to(self, cells: int) -> Floats:
        hazard, cell = coarsen(self.life.death_hazard, self.per_year), np.arange(cells)
        along = hazard[self._year_rows(cell), np.minimum(cell, hazard.shape[1] - 1)]
        return np.exp(-running_total(along * self.step))

    @cached_property
    def _death_timing(self) -> Floats:
        """By (year, cell): how much of a cell is lost to those who die in it. Infants lose most."""
        hazard = self.life.death_hazard * CELL
        hazard = hazard.reshape(len(hazard), -1, CELLS_PER_YEAR // self.per_year)
        before = running_total(hazard)
        lost = 1 - (np.exp(-before[..., :-1]) * mean_decay(hazard)).mean(axis=-1)
        dying = -np.expm1(-before[..., -1])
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
        row, column = np.arange(len(table))[:, None], np.arange(table.shape[1])
        return table[(row - column - lag).clip(0), column]
