"""One sex's rates of death and birth as tables, and the birth process that realises them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Sex
from genealogy_sim.rates.calibration import Calibration, calibrate
from genealogy_sim.rates.causes import share_of
from genealogy_sim.rates.family_sizes import SizeFit, fit_family_sizes
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, Floats, coarsen
from genealogy_sim.rates.mortality import Mortality
from genealogy_sim.rates.processes import BirthProcess, ChildMortality
from genealogy_sim.rates.schedules import Rates

if TYPE_CHECKING:
    from genealogy_sim.rates.inheritance import Selection

COHORTS_PER_YEAR = 4  # the calibration is made for these, and interpolated between them
_GREATEST_CHANGING_HAZARD = 24.0  # the simulator's work grows with the worst year's hazard


class LifeRates:
    """Tables by (time, cell of age). Fixed rates are a table of one row."""

    birth_rate: Floats  # children of both sexes; `birth_row` says which row holds when
    first_age: int  # with `last_age`, whole years that enclose all births: alpha and beta
    last_age: int
    gestation: float = 0  # a parent need only be alive this many years before a birth
    size_fit: SizeFit | None = None  # where `births` has parity factors that were fitted
    selection: "Selection | None" = None  # where multipliers are inherited

    def __init__(
        self,
        rates: Rates,
        mortality: Sequence[Mortality],
        births: BirthProcess,
        child_mortality: ChildMortality,
    ) -> None:
        self.births, self.child_mortality = births, child_mortality
        self.is_changing, self.first_year = bool(rates.years), rates.years.start
        self._years_of_births = len(rates.years)
        self.female_share = rates.stable.fertility.female_share
        self.for_each_girl = {Sex.FEMALE: 1, Sex.MALE: 1 / self.female_share - 1}  # born
        self.first_mortality, self._mortality = mortality[0], mortality
        self._cause_shares: dict[str, Floats] = {}
        self.death_hazard = np.stack([each.hazard for each in mortality])
        if self.is_changing:
            self.death_hazard = np.minimum(self.death_hazard, _GREATEST_CHANGING_HAZARD)

    def cause_share(self, cause: str) -> Floats:
        """Its share of each cell of `death_hazard`."""
        if cause not in self._cause_shares:
            self._cause_shares[cause] = np.stack(
                [share_of(each, cause) for each in self._mortality]
            )
        return self._cause_shares[cause]

    def _set_birth_rate(self, given: Floats) -> None:
        fertile = np.flatnonzero(given.any(axis=0)) // CELLS_PER_YEAR
        self.first_age, self.last_age = int(fertile[0]), int(fertile[-1]) + 1
        self.birth_rate = given[:, : self.last_age * CELLS_PER_YEAR]

    def _fit_family_sizes(self, years: range) -> None:
        if not self.births.family_sizes:
            return
        cohort = self.births.family_sizes_cohort
        if self.is_changing:
            first, last = years[0] - self.last_age, years[-1]
            if cohort is None or not first <= cohort <= last:
                raise InputError(
                    f"The rates change from {years[0]} to {last}, so family sizes depend on the "
                    f"year of birth. Give family_sizes_cohort, from {first} to {last}."
                )
        else:  # every cohort is alike
            self.births = replace(self.births, family_sizes_cohort=None)
        rate = self._given_along(np.array([(cohort or 0) + 0.5]))[0]
        self.size_fit = fit_family_sizes(rate, self.births)
        self.births = self.size_fit.process(self.births)

    def _given_along(self, born: Floats) -> Floats:
        """By (cohort, cell of age)."""
        cell = np.arange(self.birth_rate.shape[1])
        return self.birth_rate[self.birth_row(born[:, None] + (cell + 0.5) * CELL), cell]

    @cached_property
    def calibration(self) -> Calibration:
        cells = self.birth_rate.shape[1]
        if self.births.is_poisson:
            factor, ones = self.births.parity_factors[0], np.ones((1, cells))
            scale = 1 / factor if self.births.calibrate else 1
            return Calibration(ones * scale, ones * scale * factor, np.zeros(0))
        years = self._years_of_births + self.last_age if self.is_changing else 0
        born = np.arange(years * COHORTS_PER_YEAR + 1) / COHORTS_PER_YEAR - self.last_age
        try:
            return calibrate(self._given_along(self.first_year + born), self.births)
        except InputError as error:
            if self.size_fit is None:
                raise
            raise InputError(
                f"The parity factors that fit family_sizes, {list(self.births.parity_factors)}, "
                "do not suit every cohort's rates. Give them as parity_factors and adjust them. "
                f"{error}"
            ) from None

    def year_row(self, time: Floats) -> np.ndarray:
        """The row of `death_hazard` that holds at each calendar time."""
        return np.clip(time - self.first_year, 0, len(self.death_hazard) - 1).astype(np.intp)

    def birth_row(self, time: Floats) -> np.ndarray:
        return self.year_row(time)

    def for_cohort(self, factor: Floats, born: Floats, cell: np.ndarray) -> Floats:
        """One of the calibration's factors, for people born at any times."""
        if len(factor) == 1:
            return factor[0][cell]
        position = (born - self.first_year + self.last_age) * COHORTS_PER_YEAR
        position = np.clip(position, 0, len(factor) - 1 - 1e-9)
        row = position.astype(np.intp)
        below = factor[row, cell]
        return below + (position - row) * (factor[row + 1, cell] - below)

    def birth_rate_in(self, per_year: int) -> Floats:
        """`birth_rate` in wider cells of age."""
        return coarsen(self.birth_rate, per_year)

    def realised_at(self, times: Floats, per_year: int) -> Floats:
        """By (time, cell of age): the rate of birth among the living."""
        rate = self.birth_rate_in(per_year)[self.birth_row(times)]
        if self.births.keeps_rates:
            return rate
        cell = np.arange(rate.shape[1])
        factor = coarsen(self.calibration.realised_factor, per_year)
        return rate * self.for_cohort(factor, times[:, None] - (cell + 0.5) / per_year, cell)
