"""Rates and a birth process together: all that the simulator and the theory need to know."""

import math
from copy import copy
from dataclasses import replace

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Query, Sex
from genealogy_sim.rates.calibration import births_after_a_birth
from genealogy_sim.rates.fathers import OLDEST_FATHER, Fathers
from genealogy_sim.rates.fertility import Fertility
from genealogy_sim.rates.grid import CELL, Floats
from genealogy_sim.rates.inheritance import Selection
from genealogy_sim.rates.life_rates import LifeRates
from genealogy_sim.rates.men import Men, process_for_men
from genealogy_sim.rates.processes import BirthProcess, ChildMortality
from genealogy_sim.rates.schedules import Rates
from genealogy_sim.rates.stable import StablePopulation
from genealogy_sim.rates.unions import Unions

_FURTHEST_YEAR = 300


class Regime(LifeRates):
    """The women's tables, which drive the population. With `fathers`, men's follow from them."""

    def __init__(
        self,
        rates: Rates,
        births: BirthProcess | None = None,
        child_mortality: ChildMortality | None = None,
        fathers: Fathers | None = None,
        male_births: BirthProcess | None = None,
        unions: Unions | None = None,
    ) -> None:
        self.rates = rates = rates if fathers else rates.of_women()
        schedules = [rates.in_year(year) for year in rates.years or [0]]
        super().__init__(
            rates,
            [mortality for mortality, _ in schedules],
            births or BirthProcess(),
            child_mortality or ChildMortality(),
        )
        self._set_birth_rate(np.stack([fertility.rate for _, fertility in schedules]))
        self._fit_family_sizes(rates.years)
        self.calibration  # noqa: B018 (a birth process that cannot give the rates is refused here)
        if self.births.inheritance:
            self._allow_for_selection()
        self.stable = self._stable()
        self._after_a_birth: list[Floats] = []  # costly, so shared with twins at other r
        self.fathers, self.male_births = fathers, process_for_men(self.births, male_births)
        self.unions = unions
        self._men: dict[int, Men] = {}

    def _allow_for_selection(self) -> None:
        """The baseline stays as calibrated without selection, and the realised rates rise."""
        self.selection = Selection(self)
        factor, before = self.selection.factor, self.calibration.realised_factor
        realised = factor * before[np.minimum(np.arange(len(factor)), len(before) - 1)]
        self.calibration = replace(self.calibration, realised_factor=realised)

    def men(self, query: Query, *, simulated: bool = True) -> Men:
        """Their rates move with the age structure, so they are found up to the query's end.

        Exact values need them only until the last count, and a simulation goes on after it.
        """
        until = self._last_year_of_men(query, simulated) if self.is_changing else 0
        if until not in self._men:
            self._men[until] = Men(self, until)
        return self._men[until]

    def _last_year_of_men(self, query: Query, simulated: bool) -> int:
        end = math.ceil(self.end_of(query, query.birth_years()[-1] + 1))
        if (cohort := self.male_births.family_sizes_cohort) is not None:
            return max(end, min(cohort, self.rates.years[-1]) + 1 + OLDEST_FATHER)
        return query.periods[-1] + 1 if query.periods and not simulated else end

    def by_sex(self, query: Query, *, simulated: bool = True) -> dict[Sex, LifeRates]:
        men = {Sex.MALE: self.men(query, simulated=simulated)} if query.sexes == "both" else {}
        return {Sex.FEMALE: self, **men}

    def end_of(self, query: Query, last_birth: float) -> float:
        """When the last ego has been counted, and has all her sisters."""
        if query.periods:
            return max(query.periods[-1] + 1, last_birth + self.childbearing_span)
        return last_birth + max(query.ages[-1], self.childbearing_span)

    @property
    def childbearing_span(self) -> int:
        """By this age a woman has all her sisters."""
        return self.last_age - self.first_age

    def _stable(self) -> StablePopulation:
        """The stable population of the realised rates; of the first year's, if they change."""
        given = self.rates.stable
        if self.births.keeps_rates:
            return given
        rate = given.fertility.rate.copy()
        rate[: self.birth_rate.shape[1]] *= self.calibration.realised_factor[0]
        return StablePopulation.of(given.mortality, replace(given.fertility, rate=rate))

    def realised_in(self, year: int) -> Fertility:
        """A calendar year's fertility, after selection or a process that is not calibrated."""
        given = self.rates.in_year(year)[1]
        if self.births.keeps_rates:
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

    @property
    def unions_held(self) -> str | None:
        if self.unions is None:
            return None
        return "all" if self.unions.in_union else "at_births"

    def check(self, query: Query) -> None:
        """Refuse a question that these rates cannot answer."""
        query.check_unions(self.unions_held)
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
