"""The stream of births that the women's cohorts lead to, and the parents' ages in it."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from genealogy_sim.errors import InputError
from genealogy_sim.rates.cohorts import Cohorts
from genealogy_sim.rates.grid import Floats, between
from genealogy_sim.rates.life_rates import LifeRates

if TYPE_CHECKING:
    from genealogy_sim.rates.regime import Regime

CHANGING_PER_YEAR = 6  # cells to a year, where the rates change


class Lexis(Cohorts):
    """Women born from `start` to `stop`, in `per_year` cohorts to a year."""

    def __init__(self, regime: "Regime", start: int, stop: int, per_year: int) -> None:
        self.regime = regime
        if regime.is_changing:
            start = min(start, regime.first_year)
        first = start - regime.last_age - 1  # room for the mothers of the first cohort
        super().__init__(regime, first, (max(stop, start) + 1 - first) * per_year, per_year)

    def cohorts_of(self, life: LifeRates) -> Cohorts:
        """Either sex, on this grid."""
        if life is self.life:
            return self
        return Cohorts(life, self.start, self.cells, self.per_year, to_the_end=False)

    @cached_property
    def births(self) -> Floats:
        """B(t) in each cell of time, from the renewal equation, on an arbitrary scale."""
        regime = self.regime
        times = self.start + (np.arange(self.cells + 1) + 0.5) * self.step
        if not regime.is_changing:
            return np.exp(regime.stable.r * (times - times[-1]))
        births = np.exp(regime.stable.r * np.minimum(times - regime.first_year, 0))
        # The births of a span as short as the youngest mother's age do not depend on each other.
        span = regime.first_age * self.per_year
        by_mother_age = self.daughters_by_period[: self.periods, span:][:, ::-1]
        for cell in range(int(self.node(regime.first_year)), self.cells + 1, span):
            rows = by_mother_age[cell - self.first_period :][:span]
            mothers = between(births[cell - self.fertile_cells : cell + len(rows) - span])
            births[cell : cell + span] = np.vecdot(
                rows, sliding_window_view(mothers, rows.shape[1])
            )
        return births

    def births_in_year(self, year: int) -> Floats:
        """B(t) in the cells of one year, which has to have some."""
        births = self.births[int(self.node(year)) : int(self.node(year + 1))]
        if not births.any():
            raise InputError(f"Under these rates no girl is born in {year}. Choose another year.")
        return births

    def living_by_age(self, year: int, ages: int) -> Floats:
        """Women in the middle of a year, by so many completed ages, on the scale of `births`."""
        node, cell = self.node(year + 0.5), np.arange(ages * self.per_year)
        living = self.births[node - 1 - cell] * self.alive(node, cell)
        return living.reshape(ages, -1).sum(axis=1)

    def earlier(self, stream: Floats, lags: int) -> Floats:
        """By (node, lag): a stream over time, that many steps before the node."""
        table = sliding_window_view(np.pad(stream, (lags - 1, 0), "edge"), lags)[:, ::-1]
        return table if self.regime.is_changing else table[-1:]

    @cached_property
    def births_at_nodes(self) -> Floats:
        return between(np.append(self.births[0], self.births))

    def mother_ages_by_period(self) -> Floats:
        """W(x | t) by (cell of time, cell of age)."""
        mothers = self.earlier(self.births_at_nodes, self.fertile_cells)[self.first_period :]
        return _shares(mothers * self.daughters_by_period[: self.periods])

    def mother_ages_in_cells(self) -> Floats:
        """The same, with a row for every cell of time."""
        return self.every_row(self.mother_ages_by_period())

    def parent_ages_at_nodes(self, parents: Cohorts) -> Floats:
        """W(x | t) for women, or V(y | t) for men, by (period, cell of age)."""
        born = self.earlier(self.births, parents.fertile_cells + 1)[self.first_period :, 1:]
        daughters = parents.daughters_by_period[: self.periods]
        return _shares(born * (daughters + daughters[np.arange(-1, self.periods - 1).clip(0)]))


def _shares(weights: Floats) -> Floats:
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
