"""Rates that jump for a single year, which smooth change would let a fault hide behind."""

import numpy as np
import pytest

import genealogy_sim as gs
from tests.populations import assert_agrees, assert_within_error, famine, model_rates

SHOCKS = {
    "famine": lambda: gs.Rates(famine(), model_rates().fertility),
    "no births for a year": lambda: model_rates({1959: 5, 1960: 0.5, 1961: 7, 1962: 5}),
    "both": lambda: gs.Rates(famine(), model_rates({1959: 5, 1960: 2, 1961: 5}).fertility),
}
EGOS = {"cohorts": [1959, 1960, 1961], "periods": [1960, 1961]}


def shocked(rates, births=None, **simulation):
    asked = {"statuses": ["living", "lost"], "ages": [0, 1, 20], "seed": 1} | simulation
    overrides = {"simulation": asked, "births": births or {}}
    return gs.run(gs.load_config(rates, overrides=overrides))


@pytest.mark.parametrize("method", ["population", "ego"])
@pytest.mark.parametrize("by", EGOS)
@pytest.mark.parametrize("shock", SHOCKS)
def test_both_methods_follow_the_exact_values_through_a_shock(method, by, shock):
    kin = ["daughters", "daughters_under_5", "mother", "mother_over_30", "grandmother", "sisters"]
    egos = 240_000 if method == "ego" else 24_000
    result = shocked(SHOCKS[shock](), method=method, kin=kin, egos=egos, **{by: EGOS[by]})
    assert_agrees(result, at_least=25)


def test_under_a_pause_and_a_famine_the_methods_agree_with_each_other_and_the_exact_values():
    ego, population = (
        shocked(
            SHOCKS["famine"](),
            {"non_susceptible_months": 18},
            **{"method": method, "egos": egos, "kin": ["sisters", "aunts", "daughters"]},
            **{"cohorts": [1959], "ages": [1, 30]},
        )
        for method, egos in (("ego", 100_000), ("population", 20_000))
    )
    scores = (ego.kin["mean"] - population.kin["mean"]) / np.hypot(
        ego.kin["se"], population.kin["se"]
    )
    assert_within_error(scores.dropna())
    for result in (ego, population):
        assert_agrees(result)
        assert "All 13 figures shown have an exact value" in result.summary["verdict"]


def test_the_exact_mean_in_a_famine_equals_its_closed_form():
    """Adults of all ages share one hazard, so only ego's birthday is left to integrate over."""
    mortality = {
        year: gs.Mortality.from_table([0, 1], mx=[0.25 * times, 0.01 * times], interpolation="step")
        for year, times in ((1959, 1), (1960, 8), (1961, 1))
    }
    rates = gs.Rates(mortality, model_rates().fertility)
    birthday = (np.arange(1000) + 0.5) / 1000
    exposure = 8 * (1 - birthday) + birthday
    egos = np.exp((rates.stable.r - 0.07) * birthday - 0.25 * exposure)
    lost = gs.expected_kin(rates, kin="mother", statuses="lost", cohorts=[1960], ages=[1])
    assert lost["expected"].item() == pytest.approx(
        np.average(1 - np.exp(-0.01 * exposure), weights=egos), abs=1e-5
    )
