import math

import numpy as np
import pytest

from genealogy_sim.config.loading import load_config
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.errors import InputError
from genealogy_sim.rates import Fertility, Mortality
from genealogy_sim.rates.burch import FertilityCurve, SurvivalCurve
from genealogy_sim.rates.grid import EDGES, MIDDLES

FERTILITY = FertilityCurve(a=-35.1, b=-0.122, c=9.66)
SURVIVAL = SurvivalCurve(p=-0.148, q=1.13, r=84.4, s=-8.85)


def test_the_fit_recovers_a_fertility_curve_from_its_five_year_rates():
    ages = np.arange(10, 50, 5)
    rates = [FERTILITY(MIDDLES[(age < MIDDLES) & (age + 5 > MIDDLES)]).mean() for age in ages]
    fitted = Fertility.from_asfr(ages, rates, interpolation="burch")
    assert fitted.asfr(MIDDLES[240:1200]) == pytest.approx(FERTILITY(MIDDLES[240:1200]), abs=1e-7)
    assert fitted.asfr([9.9, 50.1]).tolist() == [0, 0]
    assert "a = -35.1, b = -0.122, c = 9.66" in fitted.notes[0]


def test_the_fit_recovers_a_survival_curve_from_its_life_table():
    ages = np.array([0, 1 / 24, *range(5, 105, 5)])
    years_lived = np.add.reduceat(SURVIVAL(MIDDLES), np.searchsorted(MIDDLES, ages)) / 24
    lx = [1, *SURVIVAL(ages[1:])]
    fitted = Mortality.from_table(ages, lx=lx, Lx=years_lived, interpolation="burch")
    assert fitted.survival(np.arange(1, 100)) == pytest.approx(
        SURVIVAL(np.arange(1, 100)), abs=0.002
    )
    assert "1.8% die at birth" in fitted.notes[0]


def test_canada_keeps_its_total_fertility_and_life_expectancy():
    burch = {f"{table}.interpolation": "burch" for table in ("mortality", "fertility")}
    given, fitted = (
        Scenario.of(load_config("canada_1981", overrides=each)).regime.stable
        for each in ({}, burch)
    )
    assert fitted.grr == pytest.approx(given.grr)
    assert fitted.e0 == pytest.approx(given.e0, abs=0.1)
    assert fitted.r == pytest.approx(given.r, abs=0.0005)
    assert (np.diff(fitted.mortality.survival(EDGES)) <= 0).all()


@pytest.mark.parametrize(
    "rates",
    [[0.1, 0.1, 0.1, 0.1], [0.3, 0, 0.01, 0.3], [1e-6, 0.4, 1e-6, 0], [0.3, 0.2, 0.1, 0.01]],
)
def test_any_shape_of_fertility_gives_a_finite_curve_with_the_same_total(rates):
    fitted = Fertility.from_asfr([15, 20, 25, 30], rates, interpolation="burch")
    assert fitted.tfr == pytest.approx(5 * sum(rates))
    assert "largest misfit" in fitted.notes[0]


@pytest.mark.parametrize("hazard", [0, 0.001, 0.05, 1])
def test_any_level_of_mortality_gives_a_survival_curve(hazard):
    fitted = Mortality.from_table([0, 1, 5, 30, 60], mx=[hazard] * 5, interpolation="burch")
    assert (fitted.hazard >= 0).all()
    assert 0 < fitted.e0 < 151


def test_too_few_groups_for_the_parameters_are_refused():
    with pytest.raises(InputError, match="3 parameters, and there are only 2"):
        Fertility.from_asfr([20, 30], [0.1, 0.1], interpolation="burch")
    with pytest.raises(InputError, match="4 parameters, and there are only 3"):
        Mortality.from_lx([0, 40, 80], [1, 0.9, 0.4], interpolation="burch")


def test_any_function_of_age_is_a_schedule_though_it_takes_no_arrays():
    assert Mortality.from_function(lambda age: math.exp(-age / 20)).e0 == pytest.approx(20)
    assert Fertility.from_function(lambda age: 0.1 if 20 < age < 40 else 0).tfr == pytest.approx(2)


def test_a_survival_curve_that_rises_is_refused():
    def quadratic(age):
        return 0.01 + 0.99 * (1 - age / 100) ** 2

    with pytest.raises(InputError, match=r"Survival rises from 0\.01 at age 100"):
        Mortality.from_function(quadratic)
    assert Mortality.from_function(quadratic, last_age=100).e0 == pytest.approx(34, abs=0.01)
    with pytest.raises(InputError, match="Survival rises"):
        Mortality.from_lx([0, 20, 40, 60, 80], [1, 0.9, 0.95, 0.5, 0.1], interpolation="burch")
