import numpy as np
import pytest
from scipy.optimize import brentq

import genealogy_sim as gs
from tests.populations import MADAGASCAR, curve, madagascar, model_rates

NODES, WEIGHTS = np.polynomial.legendre.leggauss(40)


def integral(function, low, high):
    """Gauss-Legendre, along a new first axis, so that integrals nest."""
    low, high = np.broadcast_arrays(low, np.maximum(low, high))
    points = low + np.multiply.outer((NODES + 1) / 2, high - low)
    return np.tensordot(WEIGHTS, function(points), 1) * (high - low) / 2


def test_the_recursion_equals_the_nested_integrals_of_the_1974_paper():
    def alive(x):
        return np.exp(-0.01 * x - (np.maximum(x, 0) / 75) ** 6)

    def m(x):
        return 0.16 * np.sin(np.pi * (x - 15) / 30) ** 2

    r = brentq(lambda r: integral(lambda x: np.exp(-r * x) * alive(x) * m(x), 15, 45) - 1, -1, 1)

    def by_mothers_age(function, like):
        return integral(lambda x: np.exp(-r * x) * alive(x) * m(x) * function(x), 15 + 0 * like, 45)

    def daughters(age):
        """Living, of a girl born that long ago."""
        return integral(lambda y: alive(y) * m(y) * alive(age - y), 15, np.minimum(age, 45))

    def older(age, each):
        return by_mothers_age(lambda x: integral(lambda y: m(y) * each(age + x - y), 15, x), age)

    def younger(age, each):
        def after(x):
            return integral(
                lambda y: alive(y) / alive(x) * m(y) * each(age + x - y), x, np.minimum(x + age, 45)
            )

        return by_mothers_age(after, age)

    def mother(age):
        return by_mothers_age(lambda x: alive(x + age) / alive(x), age)

    ages = np.array([0.0, 22, 47, 80])
    nested = {
        "granddaughters": integral(lambda x: m(x) * daughters(ages - x), 15, np.minimum(ages, 45)),
        "grandmother": by_mothers_age(lambda x: mother(ages + x), ages),
        "older_sisters": older(ages, alive),
        "younger_sisters": younger(ages, alive),
        "nieces_via_older_sisters": older(ages, daughters),
        "younger_aunts": by_mothers_age(lambda x: younger(ages + x, alive), ages),
        "cousins_via_younger_aunts": by_mothers_age(lambda x: younger(ages + x, daughters), ages),
    }
    fertility = gs.Fertility.from_function(m, first_age=15, last_age=45, daughters_only=True)
    exact = gs.expected_kin(gs.Rates(gs.Mortality.from_function(alive), fertility), ages=ages)
    for kin, values in nested.items():
        assert curve(exact, kin).to_numpy() == pytest.approx(values, abs=1e-4), kin


@pytest.mark.parametrize("row", MADAGASCAR)
def test_the_madagascar_table(outside, row):
    births, *printed = MADAGASCAR[row]
    asked = {
        "kin": ["older_sisters", "younger_sisters", "cousins"],
        "ages": [60],
        "statuses": "ever_born",
    }
    result = gs.expect(madagascar(outside) | {"births": births, "simulation": asked})
    ours = [*result.kin["expected"], result.summary["goldman"]["z_expected"]]
    assert ours == pytest.approx(printed, abs=0.003)
    assert result.kin["classical"].tolist() == pytest.approx(MADAGASCAR["Poisson"][1:4], abs=0.003)


def test_heterogeneity_and_sterility_multiply_collateral_kin_by_goldmans_k():
    exact = gs.expected_kin(
        model_rates(), births=gs.BirthProcess(heterogeneity_cv=0.6, sterile_share=0.2)
    )
    k = np.where(exact["kin"].str.contains("sisters|nieces|aunts|cousins"), 1.36 / 0.8, 1)
    assert exact["expected"].to_numpy() == pytest.approx(k * exact["classical"], rel=1e-3, abs=1e-6)


def test_without_mortality_a_girl_has_as_many_sisters_as_a_woman_has_daughters():
    rates = gs.Rates(gs.Mortality.from_lx([0, 120], [1, 1]), model_rates(5).fertility)
    exact = gs.expected_kin(rates, kin=["sisters", "daughters"], ages=[60], statuses="ever_born")
    assert exact["expected"].tolist() == pytest.approx([rates.stable.grr] * 2, abs=1e-4)


def test_kin_lost_are_those_born_and_no_longer_alive_since_egos_birth():
    exact = gs.expected_kin(
        model_rates(), statuses=["ever_born", "living", "lost"], exact_distributions=False
    )
    dead = curve(exact, "aunts", "ever_born") - curve(exact, "aunts")
    assert curve(exact, "aunts", "lost").to_numpy() == pytest.approx(dead - dead[0], abs=1e-9)
    assert curve(exact, "mother", "lost").to_numpy() == pytest.approx(
        1 - curve(exact, "mother"), abs=1e-4
    )


@pytest.mark.parametrize("chosen", [{"cohorts": [1990]}, {"periods": [2010]}])
def test_a_series_of_identical_years_gives_the_stable_answer(chosen):
    rates, years = model_rates(), range(1980, 2001)
    series = gs.Rates(dict.fromkeys(years, rates.mortality), dict.fromkeys(years, rates.fertility))
    stable = gs.expected_kin(rates)["expected"].to_numpy()
    assert gs.expected_kin(series, **chosen)["expected"].to_numpy() == pytest.approx(
        stable, abs=1e-4, rel=1e-4
    )


@pytest.mark.parametrize(
    "births",
    [
        {"heterogeneity_cv": 0.6, "sterile_share": 0.1},
        {"non_susceptible_months": 11, "parity_factors": [1, 2.5, 0.4], "heterogeneity_cv": 0.3},
        {"parity_factors": [1, 1, 0], "calibrate": False},
    ],
    ids=["no memory", "all", "two at most"],
)
def test_collateral_kin_tend_to_those_of_fixed_rates_as_change_vanishes(births):
    asked = {"kin": ["older_sisters", "younger_sisters", "cousins"], "ages": [0, 2, 10, 50]}
    asked |= {"births": gs.BirthProcess(**births), "cohorts": [2000]}
    fixed = gs.expected_kin(model_rates(3), **asked)["expected"]
    changing = gs.expected_kin(model_rates({1999: 3, 2000: 3.0001}), **asked)["expected"]
    assert changing.to_numpy() == pytest.approx(fixed, rel=3e-4, abs=3e-4)
