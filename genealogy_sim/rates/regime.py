"""Rates and a birth process together: all that the simulator and the theory need to know."""

from copy import copy
from dataclasses import replace

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Query
from genealogy_sim.rates.calibration import Calibration, births_after_a_birth, calibrate
from genealogy_sim.rates.fertility import Fertility
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, Floats
from genealogy_sim.rates.processes import BirthProcess, ChildMortality
from genealogy_sim.rates.schedules import Rates
from genealogy_sim.rates.stable import StablePopulation

_COHORTS_PER_YEAR = 4  # the calibration is made for these, and interpolated between them
_GREATEST_CHANGING_HAZARD = 24.0  # the simulator's work grows with the worst year's hazard
_FURTHEST_YEAR = 300


class Regime:
    """Tables by (year, cell of age). Fixed rates are a table of one year."""

    def __init__(
        self,
        rates: Rates,
        births: BirthProcess | None = None,
        child_mortality: ChildMortality | None = None,
    ) -> None:
        self.rates = rates
        self.births = births or BirthProcess()
        self.child_mortality = child_mortality or ChildMortality()
        self.is_changing = bool(rates.years)
        self.first_year = rates.years.start
        self.female_share = rates.stable.fertility.female_share
        schedules = [rates.in_year(year) for year in rates.years or [0]]
        self.death_hazard = np.stack([mortality.hazard for mortality, _ in schedules])
        if self.is_changing:
            self.death_hazard = np.minimum(self.death_hazard, _GREATEST_CHANGING_HAZARD)
        given = np.stack([fertility.rate for _, fertility in schedules])
        fertile = np.flatnonzero(given.any(axis=0)) // CELLS_PER_YEAR
        # Whole years that enclose all childbearing: alpha and beta.
        self.first_age, self.last_age = int(fertile[0]), int(fertile[-1]) + 1
        self.birth_rate = given[:, : self.last_age * CELLS_PER_YEAR]
        self.calibration = self._calibration()
        self.stable = self._stable()
        self._after_a_birth: list[Floats] = []  # costly, so shared with twins at other r

    def _calibration(self) -> Calibration:
        cells = self.birth_rate.shape[1]
        if self.births.is_poisson:
            factor, ones = self.births.parity_factors[0], np.ones((1, cells))
            scale = 1 / factor if self.births.calibrate else 1
            return Calibration(ones * scale, ones * scale * factor, np.zeros(0))
        years = len(self.rates.years) + self.last_age if self.is_changing else 0
        born = np.arange(years * _COHORTS_PER_YEAR + 1) / _COHORTS_PER_YEAR - self.last_age
        times = self.first_year + born[:, None] + (np.arange(cells) + 0.5) * CELL
        return calibrate(self.birth_rate[self.year_row(times), np.arange(cells)], self.births)

    @property
    def childbearing_span(self) -> int:
        """By this age a woman has all her sisters."""
        return self.last_age - self.first_age

    def year_row(self, time: Floats) -> np.ndarray:
        """The row of the tables that holds at each calendar time."""
        return np.clip(time - self.first_year, 0, len(self.birth_rate) - 1).astype(np.intp)

    def for_cohort(self, factor: Floats, born: Floats, cell: np.ndarray) -> Floats:
        """One of the calibration's factors, for women born at any times."""
        if len(factor) == 1:
            return factor[0][cell]
        position = (born - self.first_year + self.last_age) * _COHORTS_PER_YEAR
        position = np.clip(position, 0, len(factor) - 1 - 1e-9)
        row = position.astype(np.intp)
        below = factor[row, cell]
        return below + (position - row) * (factor[row + 1, cell] - below)

    def _stable(self) -> StablePopulation:
        """The stable population of the realised rates; of the first year's, if they change."""
        given = self.rates.stable
        if self.births.calibrate:
            return given
        rate = given.fertility.rate.copy()
        rate[: self.birth_rate.shape[1]] *= self.calibration.realised_factor[0]
        return StablePopulation.of(given.mortality, replace(given.fertility, rate=rate))

    def realised_in(self, year: int) -> Fertility:
        """A calendar year's fertility, after a birth process that is not calibrated."""
        given = self.rates.in_year(year)[1]
        if self.births.calibrate:
            return given
        cell, rate = np.arange(self.birth_rate.shape[1]), given.rate.copy()
        born = year + 0.5 - (cell + 0.5) * CELL
        rate[cell] *= self.for_cohort(self.calibration.realised_factor, born, cell)
        return replace(given, rate=rate)

    def births_after_a_birth(self) -> Floats:
        """Under fixed rates and births that are not Poisson: see the function of this name."""
        if not self._after_a_birth:
            baseline = self.birth_rate[0] * self.calibration.baseline_factor[0]
            later = births_after_a_birth(baseline, self.calibration.mothers, self.births)
            self._after_a_birth.append(later)
        return self._after_a_birth[0]

    def growing_at(self, r: float) -> "Regime":
        """The same lives, in a stream of births that grows at `r`."""
        twin = copy(self)
        twin.stable = replace(self.stable, r=r)
        return twin

    def check(self, query: Query) -> None:
        """Refuse a question that these rates cannot answer."""
        if not self.is_changing:
            return
        first, last = self.rates.years[0], self.rates.years[-1]
        if not query.years:
            raise InputError(
                f"The rates change from {first} to {last}, so kin depend on ego's year of birth. "
                f"Under [simulation], add cohorts = [{first}] or periods = [{last}]."
            )
        if query.years[0] < first - _FURTHEST_YEAR or query.years[-1] > last + _FURTHEST_YEAR:
            raise InputError(
                f"The rates are for {first} to {last}. Give {query.year_column}s within "
                f"{_FURTHEST_YEAR} years of those."
            )
