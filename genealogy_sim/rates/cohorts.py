"""One sex's rates on a grid of time and age, whose cells have one width.

A table by period has a row for each time, and a table by cohort has one for each node of birth.
Columns are ages. Until the rates change all times are alike, so tables by period start at the last
such time, and their first row stands for the earlier ones. Under fixed rates it is the only row.
"""

from copy import copy
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import as_strided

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
    """Those born over so many `cells` of time from the year `start`, `per_year` cells to a year.

    Their births are followed to the end of childbearing, or else only to the last of those cells.
    """

    def __init__(
        self, life: LifeRates, start: int, cells: int, per_year: int, *, to_the_end: bool = True
    ) -> None:
        self.life, self.start, self.cells = life, start, cells
        self.per_year, self.step = per_year, 1 / per_year
        self.fertile_cells = life.last_age * per_year
        self.rows = cells + 1 if life.is_changing else 1  # of a table by cohort
        self.first_period = int(self.node(life.first_year - 1).clip(0, self.rows - 1))
        self.periods = self.rows - self.first_period  # up to the last node
        followed = self.periods + self.fertile_cells * (to_the_end and life.is_changing)
        self._times = start + (self.first_period + np.arange(followed) + 0.5) * self.step
        self._years = life.year_row(self._times)
        self._spared: dict[str, Cohorts] = {}

    def node(self, time: float | Floats) -> np.ndarray:
        return np.round((np.asarray(time) - self.start) * self.per_year).astype(np.intp)

    def period_row(self, node: np.ndarray) -> np.ndarray:
        """The row of a table by period that holds at each node. The last node's holds after it."""
        return np.clip(node - self.first_period, 0, self.periods - 1)

    @property
    def first_cohort(self) -> int:
        """The last who bear all their children at the first year's rates."""
        return max(self.first_period - self.fertile_cells, 0)

    def every_row(self, last_rows: Floats) -> Floats:
        """A table with its first row repeated for the earlier ones, which were left out."""
        return _with_rows(last_rows, self.rows - len(last_rows), 0)

    def by_cohort(self, by_period: Floats, first: int = 0) -> Floats:
        """From the `first` cohort on: out[c, k] = by_period[c + k, k]."""
        if self.rows == 1:
            return by_period
        rows, columns, before = self.rows - first, by_period.shape[1], self.first_period - first
        padded = _with_rows(by_period, before, max(rows + columns - before - len(by_period), 0))
        down, along = padded.strides
        return as_strided(padded, (rows, columns), (down, down + along), writeable=False)

    @staticmethod
    def by_period(by_cohort: Floats, lag: int = 0) -> Floats:
        """With the same rows: out[t, k] = by_cohort[t - k - lag, k]."""
        rows, columns = by_cohort.shape
        if rows == 1:
            return by_cohort
        padded = _with_rows(by_cohort, columns + lag, 0)
        down, along = padded.strides
        return as_strided(padded[columns:], (rows, columns), (down, along - down), writeable=False)

    @cached_property
    def daughters_if_alive_by_period(self) -> Floats:
        rate = self.life.realised_at(self._times, self.per_year)
        return rate * (self.life.female_share * self.step)

    @cached_property
    def able_by_period(self) -> Floats:
        """The share who can become parents in each cell: for men, those alive at the conception."""
        dying = -np.expm1(-self._hazard_in_cell[:, : self.fertile_cells])
        lived = 1 - dying * self._fertile_timing
        return self._at_conception(self._fertile_survival[:, :-1] * lived[self._years])

    @cached_property
    def daughters_by_period(self) -> Floats:
        return self.daughters_if_alive_by_period * self.able_by_period

    @cached_property
    def daughters_if_alive(self) -> Floats:
        return self.by_cohort(self.daughters_if_alive_by_period).copy()

    @cached_property
    def daughters(self) -> Floats:
        return self.by_cohort(self.daughters_by_period).copy()

    def able_at_nodes(self) -> Floats:
        """By (period of a birth, cell of the parent's age): the share who lived long enough."""
        survival = self._fertile_survival[: self.periods]
        timing = self._fertile_timing[self.life.year_row(self._times[: self.periods] - self.step)]
        return self._at_conception(survival[:, :-1] + np.diff(survival) * timing)

    def _at_conception(self, by_period: Floats) -> Floats:
        """The same people's values a gestation earlier."""
        if not self.life.gestation:
            return by_period
        whole, part = divmod(self.life.gestation * self.per_year, 1)
        rows, columns = by_period.shape
        padded = np.pad(by_period, (int(whole) + 1, 0), "edge")
        later, earlier = padded[1 : rows + 1, 1 : columns + 1], padded[:rows, :columns]
        return later + part * (earlier - later)

    def baseline(self) -> Floats:
        """By cohort, the baseline hazard of birth. It is never quite 0, so that it can divide."""
        life, cell = self.life, np.arange(self.fertile_cells)
        born = self.start + np.arange(self.rows)[:, None] * self.step
        rate = life.birth_rate_in(self.per_year)
        rate = rate[life.birth_row(born + (cell + 0.5) * self.step), cell]
        factor = coarsen(life.calibration.baseline_factor, self.per_year)
        return np.maximum(rate * life.for_cohort(factor, born, cell), 1e-6)

    def _survival_to(self, ages: int, periods: int) -> Floats:
        """By (period, node of age)."""
        hazard = _with_ages(self._hazard_in_cell, ages)
        alive, passing = np.empty((periods, ages + 1)), np.exp(-hazard)
        alive[0], alive[:, 0] = np.exp(-running_total(hazard[0])), 1
        for row, year in enumerate(self._years[: periods - 1].tolist()):
            np.multiply(alive[row, :-1], passing[year], out=alive[row + 1, 1:])
        return alive

    @cached_property
    def _fertile_survival(self) -> Floats:
        return self._survival_to(self.fertile_cells, len(self._years))

    @cached_property
    def _lifelong_survival(self) -> Floats:
        if not self.life.is_changing:
            return self._survival_to(self.cells, 1)
        survival = self._survival_to(_OLDEST_FOLLOWED * self.per_year, self.periods)
        survival[:, -1] = 0
        return survival

    @cached_property
    def _hazard_in_cell(self) -> Floats:
        return coarsen(self.life.death_hazard[: self._years[-1] + 1], self.per_year) * self.step

    @cached_property
    def _fertile_timing(self) -> Floats:
        return self._death_timing(slice(len(self._hazard_in_cell)), self.fertile_cells)

    def _death_timing(self, years: slice, ages: int) -> Floats:
        """By (year, cell): how much of a cell is lost to those who die in it. Infants lose most."""
        parts = CELLS_PER_YEAR // self.per_year
        dying = -np.expm1(-self._hazard_in_cell[years, :ages])
        alive, lived = np.ones(dying.shape), np.zeros(dying.shape)
        for part in range(parts):
            hazard = self.life.death_hazard[years, part : ages * parts : parts] * CELL
            in_part = alive * mean_decay(hazard)
            lived += in_part
            alive -= in_part * hazard
        lost = 1 - lived / parts
        return np.divide(lost, dying, out=np.full_like(lost, 0.5), where=dying > 1e-9)

    def spared_by(self, cause: str) -> "Cohorts":
        """A twin whose `survival` and `alive` are the share who have not died of one cause."""
        if cause == ALL_CAUSES:
            return self
        if cause not in self._spared:
            survival = self._lifelong_survival
            share = _with_ages(self._share_in_cell(cause), survival.shape[1] - 1)
            spared = np.ones_like(survival)
            spared[0] += running_total(np.diff(survival[0]) * share[0])
            for row, year in enumerate(self._years[: len(survival) - 1].tolist()):
                dying = survival[row, :-1] - survival[row + 1, 1:]
                spared[row + 1, 1:] = spared[row, :-1] - dying * share[year]
            self._spared[cause] = twin = copy(self)
            twin._lifelong_survival = spared
        return self._spared[cause]

    def _share_in_cell(self, cause: str) -> Floats:
        """By (year, cell): the cause's share of the deaths."""
        years = len(self._hazard_in_cell)
        shape = (years, -1, CELLS_PER_YEAR // self.per_year)
        hazard = self.life.death_hazard[:years].reshape(shape) * CELL
        dying = np.exp(-running_total(hazard)[..., :-1]) * -np.expm1(-hazard) + 1e-300
        share = self.life.cause_share(cause)[:years].reshape(shape)
        return (dying * share).sum(axis=-1) / dying.sum(axis=-1)

    def survival(self, born: np.ndarray, age: np.ndarray) -> Floats:
        """The share of the cohorts at nodes `born` alive `age` cells later, up to the last node."""
        table = self._lifelong_survival
        age = np.clip(age, 0, table.shape[1] - 1)
        return table.take(self.period_row(born + age) * table.shape[1] + age)

    def survival_by_period(self) -> Floats:
        """By (period, node of age), up to the end of childbearing."""
        return self._fertile_survival[: self.periods]

    def alive(self, node: np.ndarray, cell: np.ndarray) -> Floats:
        """The share alive at a node of time, of those whose age is then in `cell`."""
        at_start = self.survival(node - cell, cell)
        at_end = self.survival(node - cell - 1, cell + 1)
        year, ages = self._years[self.period_row(node - 1)], self._hazard_in_cell.shape[1]
        timing = self._death_timing(slice(year.min(), year.max() + 1), ages)
        return at_start - (at_start - at_end) * timing[year - year.min(), cell.clip(0, ages - 1)]


def _with_rows(table: Floats, before: int, after: int) -> Floats:
    """With its first and last rows repeated."""
    return table[np.arange(-before, len(table) + after).clip(0, len(table) - 1)]


def _with_ages(table: Floats, ages: int) -> Floats:
    """Cut to so many columns, or with its last one repeated."""
    return np.pad(table[:, :ages], ((0, 0), (0, max(ages - table.shape[1], 0))), "edge")
