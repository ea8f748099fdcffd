"""The regime seen along cohorts' diagonals, and the stream of births that follows from it.

Rows are cohorts born at evenly spaced nodes of time, and columns are cells of age of the same
width. Under fixed rates every cohort is alike, so one row stands for all.
"""

from functools import cached_property

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import (
    CELL,
    CELLS_PER_YEAR,
    Floats,
    between,
    coarsen,
    mean_decay,
    running_total,
)
from genealogy_sim.rates.regime import Regime

_OLDEST_FOLLOWED = 200  # years; bounds the tables when there are many rows


class Lexis:
    """Cohorts born from `start` to `stop`, `per_year` of them to a year."""

    def __init__(self, regime: Regime, start: int, stop: int, per_year: int) -> None:
        self.regime, self.per_year, self.step = regime, per_year, 1 / per_year
        if regime.is_changing:
            start = min(start, regime.first_year)
        self.start = start - regime.last_age - 1  # room for the mothers of the first cohort
        self.cells = (max(stop, start) + 1 - self.start) * per_year
        self.fertile_cells = regime.last_age * per_year
        rows = self.cells + 1 if regime.is_changing else 1
        self._born = (self.start + np.arange(rows) * self.step)[:, None]
        cell = np.arange(self.fertile_cells)
        rate = coarsen(regime.birth_rate, per_year)[self._year_rows(cell), cell]
        factor = coarsen(regime.calibration.realised_factor, per_year)
        self.daughters_if_alive = (
            rate * regime.for_cohort(factor, self._born, cell) * regime.female_share * self.step
        )
        survival = self._survival_to(self.fertile_cells)
        self.alive_in_cell = self._mean_in_cell(
            survival[:, :-1], survival[:, 1:], self._year_rows(cell), cell
        )
        self.daughters = self.daughters_if_alive * self.alive_in_cell

    def node(self, time: float | Floats) -> np.ndarray:
        return np.round((np.asarray(time) - self.start) * self.per_year).astype(np.intp)

    def _year_rows(self, cell: np.ndarray) -> np.ndarray:
        return self.regime.year_row(self._born + (cell + 0.5) * self.step)

    def _survival_to(self, cells: int) -> Floats:
        hazard, cell = coarsen(self.regime.death_hazard, self.per_year), np.arange(cells)
        along = hazard[self._year_rows(cell), np.minimum(cell, hazard.shape[1] - 1)]
        return np.exp(-running_total(along * self.step))

    @cached_property
    def _death_timing(self) -> Floats:
        """By (year, cell): how much of a cell is lost to those who die in it. Infants lose most."""
        hazard = self.regime.death_hazard * CELL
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
        if not self.regime.is_changing:
            return self._survival_to(self.cells)
        survival = self._survival_to(_OLDEST_FOLLOWED * self.per_year)
        survival[:, -1] = 0
        return survival

    def survival(self, born: np.ndarray, age: np.ndarray) -> Floats:
        """The share of the cohorts at nodes `born` that is alive `age` cells later."""
        table = self._lifelong_survival
        return table[born.clip(0, len(table) - 1), age.clip(0, table.shape[1] - 1)]

    def alive(self, node: np.ndarray, cell: np.ndarray) -> Floats:
        """The share alive at a node of time, of the girls whose age is then in `cell`."""
        at_start = self.survival(node - cell, cell)
        at_end = self.survival(node - cell - 1, cell + 1)
        year_row = self.regime.year_row(self.start + (node - 0.5) * self.step)
        return self._mean_in_cell(at_start, at_end, year_row, cell)

    @staticmethod
    def by_period(table: Floats, lag: int = 0) -> Floats:
        """Turn rows of cohorts into rows of times: out[t, k] = table[t - k - lag, k]."""
        row, column = np.arange(len(table))[:, None], np.arange(table.shape[1])
        return table[(row - column - lag).clip(0), column]

    @cached_property
    def births(self) -> Floats:
        """B(t) in each cell of time, from the renewal equation, on an arbitrary scale."""
        regime = self.regime
        times = self.start + (np.arange(self.cells + 1) + 0.5) * self.step
        if not regime.is_changing:
            return np.exp(regime.stable.r * (times - times[-1]))
        births = np.exp(regime.stable.r * np.minimum(times - regime.first_year, 0))
        by_mother_age = self.by_period(self.daughters)[:, ::-1]
        for cell in range(int(self.node(regime.first_year)), self.cells + 1):
            births[cell] = by_mother_age[cell] @ between(
                births[cell - self.fertile_cells : cell + 1]
            )
        return births

    def births_in_year(self, year: int) -> Floats:
        """B(t) in the cells of one year, which has to have some."""
        births = self.births[int(self.node(year)) : int(self.node(year + 1))]
        if not births.any():
            raise InputError(f"Under these rates no girl is born in {year}. Choose another year.")
        return births

    def earlier(self, stream: Floats, lags: int) -> Floats:
        """By (row, lag): a stream over time, that many steps before each row's node."""
        rows = np.arange(self.cells + 1) if self.regime.is_changing else np.array([self.cells])
        return stream[(rows[:, None] - np.arange(lags)).clip(0)]

    @cached_property
    def births_at_nodes(self) -> Floats:
        return between(np.append(self.births[0], self.births))

    def mother_ages_in_cells(self) -> Floats:
        """W(x | t) by (cell of time, cell of age)."""
        mothers = self.earlier(self.births_at_nodes, self.fertile_cells)
        return _shares(mothers * self.by_period(self.daughters))

    def mother_ages_at_nodes(self) -> Floats:
        """W(x | t) by (node of time, cell of age)."""
        mothers = self.earlier(self.births, self.fertile_cells + 1)[:, 1:]
        return _shares(
            mothers * (self.by_period(self.daughters) + self.by_period(self.daughters, 1))
        )


def _shares(weights: Floats) -> Floats:
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
