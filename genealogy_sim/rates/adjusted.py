"""Regimes that differ from a given one in their hazards of death alone."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, MIDDLES, Floats, running_total
from genealogy_sim.rates.mortality import Mortality
from genealogy_sim.rates.regime import Regime
from genealogy_sim.rates.schedules import of_year

Deaths = Mortality | Mapping[int, Mortality]


def scaled_from(regime: Regime, age: float, factor: float) -> Regime:
    """With both sexes' hazards multiplied from an age on, in every year."""
    by_age = np.where(age < MIDDLES, factor, 1)

    def scaled(deaths: Deaths) -> Deaths:
        if isinstance(deaths, Mortality):
            return Mortality(deaths.hazard * by_age)
        return {year: Mortality(each.hazard * by_age) for year, each in deaths.items()}

    return _with_deaths(regime, scaled)


def averaged_over_frailty(regime: Regime, until_year: int) -> Regime:
    """The death rates that a register would show, with deaths that are independent.

    The frail die first, so the living are hardier with age. A parent's own frailty is not handed
    on, so births, parents' ages and parents' deaths are on average those of this regime.
    Changing rates are those of the middle of each year, rough only for infants in a crisis.
    """
    family = regime.child_mortality
    if family.is_independent:
        return regime
    if family.older_sibling_factor != 1:
        raise InputError(
            "With older_sibling_factor the population's death rates are not known. Remove it from "
            "[child_mortality]."
        )
    variance, is_shared = family.frailty_cv**2, family.until_age > MIDDLES

    def among_the_living(hazard: Floats, passed: Floats) -> Mortality:
        in_cell = np.log1p(variance * hazard * CELL / (1 + variance * passed[:-1])) / variance
        return Mortality(np.where(is_shared, in_cell / CELL, hazard))

    def averaged(deaths: Deaths) -> Deaths:
        if isinstance(deaths, Mortality):
            return among_the_living(deaths.hazard, running_total(deaths.hazard * CELL))
        passed = before = running_total(deaths[min(deaths)].hazard * CELL)
        by_year = {}
        for year in range(min(deaths), max(*deaths, until_year) + 1):
            hazard = of_year(deaths, year).hazard
            now = running_total(hazard * CELL)
            # The hazard that each cohort has met, from the middle of one year to that of the next.
            passed = _aged(_aged(passed - before) + before - now) + now
            by_year[year], before = among_the_living(hazard, passed), now
        return by_year

    return _with_deaths(regime, averaged)


def _aged(by_age: Floats) -> Floats:
    """Half a year later."""
    return np.pad(by_age, (CELLS_PER_YEAR // 2, 0))[: len(by_age)]


def _with_deaths(regime: Regime, change: Callable[[Deaths], Deaths]) -> Regime:
    given = regime.rates
    rates = replace(
        given,
        mortality=change(given.mortality),
        male_mortality=given.male_mortality and change(given.male_mortality),
    )
    return Regime(rates, regime.births, None, regime.fathers, regime.male_births)
