"""Men's rates, which follow from the births that women bear and the choice of their fathers."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from genealogy_sim.errors import InputError, located
from genealogy_sim.rates.calibration import Calibration
from genealogy_sim.rates.fathers import (
    OLDEST_FATHER,
    YOUNGEST_FATHER,
    Fathers,
    Preference,
    mean_age,
)
from genealogy_sim.rates.grid import CELLS_PER_YEAR, Floats, coarsen
from genealogy_sim.rates.lexis import CHANGING_PER_YEAR, Lexis
from genealogy_sim.rates.life_rates import LifeRates
from genealogy_sim.rates.processes import BirthProcess
from genealogy_sim.rates.schedules import of_year

if TYPE_CHECKING:
    from genealogy_sim.rates.regime import Regime

_MOST_CHILDREN = 60  # of a man; the highest known in any country is under 14


class Figures(NamedTuple):
    """Men's figures at the middle of one year. They are NaN in a year with no births."""

    tfr: float  # over the men alive at the conception
    mean_age: float  # of men's schedule
    age_gap: float  # between the two schedules' mean ages
    age_gap_sd: float
    age_gap_at_births: float  # between the mean ages of fathers and of mothers
    level_factor: float  # the TFR that women's births imply over the given one, or NaN


def without_parity(women: BirthProcess) -> tuple[BirthProcess, str] | None:
    """In a whole population, what men take over from women's process; None if that is all of it."""
    inherited = process_for_men(women, None)
    note = (
        "The population method cannot apply parity_factors to men, so men follow the women's "
        "birth process without them."
    )
    if women.family_sizes:
        note = note.replace("parity_factors", "parity factors (from family_sizes)")
    plain = replace(inherited, parity_factors=(1,), family_sizes=None, family_sizes_cohort=None)
    return (plain, note) if inherited.has_memory else None


def process_for_men(women: BirthProcess, given: BirthProcess | None) -> BirthProcess:
    if given is None:
        return replace(women, non_susceptible_months=0, calibrate=True, inheritance=0)
    if given.inheritance:
        raise InputError("Only daughters inherit a multiplier. Move inheritance to [births].")
    if given.pause or not given.calibrate:
        raise InputError(
            "Men's births have no pause, and are always calibrated so that they father the births "
            "that women bear. Remove non_susceptible_months and calibrate from male_births."
        )
    return given


class Men(LifeRates):
    """From the stable year before the rates change, up to the year `until`.

    `birth_rate` and `available` have `per_year` rows to a year, and `preferences` has one.
    """

    def __init__(self, women: "Regime", until: int) -> None:
        rates, fathers = women.rates, women.fathers
        assert fathers is not None
        if rates.male_mortality is None:
            raise InputError("Counting both sexes needs men's mortality. Give male_mortality.")
        self._given = rates.male_fertility
        _check(fathers, has_rates=self._given is not None, female_share=women.female_share)
        mortality = [of_year(rates.male_mortality, year) for year in rates.years or [0]]
        super().__init__(rates, mortality, women.male_births, women.child_mortality)
        self.e0 = [each.e0 for each in mortality]  # by year
        self._fathers, self.gestation = fathers, fathers.gestation_months / 12
        self.last_age = OLDEST_FATHER
        self.per_year = CHANGING_PER_YEAR if self.is_changing else CELLS_PER_YEAR
        self._years_of_births = max(until - self.first_year, 0) + 1
        self.preferences: list[Preference] = []
        self.figures: list[Figures] = []
        rate = self._matched(*self._supply_and_demand(women))
        rate = np.pad(rate, ((0, 0), (YOUNGEST_FATHER * self.per_year, 0)))
        self.first_age = YOUNGEST_FATHER
        self.birth_rate = np.repeat(rate, CELLS_PER_YEAR // self.per_year, axis=1)
        with located("[male_births]"):
            self._fit_family_sizes(rates.years)

    def birth_row(self, time: Floats) -> np.ndarray:
        rows = (time - self.first_year + 1) * self.per_year
        return np.clip(rows, 0, len(self.birth_rate) - 1).astype(np.intp)

    def preference_row(self, time: Floats) -> np.ndarray:
        return self.birth_row(time) // self.per_year

    @cached_property
    def calibration(self) -> Calibration:
        with located("Men's births ([male_births], or else [births])"):
            return super().calibration

    def _supply_and_demand(self, women: "Regime") -> tuple[Floats, Floats]:
        """Sets `available`. Returns the births and women's rates, by (time, mother's age)."""
        first, stop = self.first_year - 1, self.first_year + self._years_of_births
        lexis = Lexis(women, first - OLDEST_FATHER, stop, self.per_year)
        count = (stop - first) * self.per_year if self.is_changing else 1
        men, rows = lexis.cohorts_of(self), slice(lexis.first_period, lexis.first_period + count)
        boys = lexis.earlier(lexis.births_at_nodes, men.fertile_cells)[rows]
        alive = boys * men.able_by_period[:count] * (1 - self.female_share)
        girls = lexis.births[rows if self.is_changing else [-1], None]
        scale = np.maximum(alive.max(axis=1, keepdims=True), 1e-300)
        self.available = alive[:, YOUNGEST_FATHER * self.per_year :] / scale
        births = lexis.mother_ages_by_period()[:count] * (girls / scale * self.per_year)
        return births, lexis.daughters_if_alive_by_period[:count] / self.female_share

    def _matched(self, births: Floats, of_women: Floats) -> Floats:
        """Men's rates by (time, age). Each year's preference is fitted at its middle."""
        rate, rows = np.zeros_like(self.available), self.per_year if self.is_changing else 1
        found = Preference(np.ones(rate.shape[1]), 3, 5, self.per_year, births.shape[1])
        for start in range(0, len(rate), rows):
            year, middle = self.first_year - 1 + start // rows, start + rows // 2
            figures = Figures(*[np.nan] * len(Figures._fields))
            if births[middle].any():
                with located(f"In {max(year, self.first_year)}" if self.is_changing else ""):
                    found, figures = self._fitted(
                        found, year, births[middle], of_women[middle], self.available[middle]
                    )
            level = figures.level_factor if self._fathers.keep_level and figures.tfr > 0 else 1
            for row in range(start, start + rows):
                rate[row] = found.births_to_a_man(births[row], self.available[row]) / level
            self.preferences.append(found)
            self.figures.append(figures)
        return rate

    def _fitted(
        self, before: Preference, year: int, births: Floats, of_women: Floats, men: Floats
    ) -> tuple[Preference, Figures]:
        per_year, womens_age = self.per_year, mean_age(of_women, self.per_year)
        given = None if self._given is None else self._given_in(year, men)
        if given is None:
            gap = self._fathers.gap_at(float(of_women.sum()))
            start = replace(before, spread=self._fathers.spread_at(gap))
            found = start.with_mean_age(womens_age + gap, births, men)
        else:
            gap = mean_age(given, per_year, YOUNGEST_FATHER) - womens_age
            start = replace(before, shift=gap, spread=self._fathers.spread_at(gap))
            found = start.with_pattern(given, births, men)
        rate = found.births_to_a_man(births, men)
        tfr = float(rate.sum()) / per_year
        if not (found.reaches(births, men) and tfr < _MOST_CHILDREN):
            raise InputError(
                f"An age gap of {gap:.1f} years is not possible with an age_gap_sd of "
                f"{found.spread:.2g}: too few men are alive at the ages that it needs. Under "
                "[fathers], give an age_gap nearer to 3, or a wider age_gap_sd."
            )
        at_births = mean_age(rate * men, per_year, YOUNGEST_FATHER) - mean_age(births, per_year)
        level = np.nan if given is None else float(rate.sum() / given.sum())
        return found, Figures(tfr, womens_age + gap, gap, found.spread, at_births, level)

    def _given_in(self, year: int, men: Floats) -> Floats:
        assert self._given is not None
        rate = coarsen(of_year(self._given, year).rate, self.per_year)
        rate = rate[YOUNGEST_FATHER * self.per_year : OLDEST_FATHER * self.per_year]
        if not rate @ men > 0:
            raise InputError(
                f"Women bear children, but men's rates give none to living men aged "
                f"{YOUNGEST_FATHER} to {OLDEST_FATHER}. Correct male_fertility, or leave it out."
            )
        return rate


def _check(fathers: Fathers, *, has_rates: bool, female_share: float) -> None:
    if female_share == 1:
        raise InputError("female_share is 1, so no men are born. Give a share such as 0.488.")
    if has_rates and fathers.age_gap is not None:
        raise InputError("age_gap and male_fertility both set the fathers' ages. Keep one of them.")
    if fathers.keep_level and not has_rates:
        raise InputError("keep_level keeps the level of men's own rates. Give male_fertility.")
