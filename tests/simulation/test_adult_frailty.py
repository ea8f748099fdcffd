"""A frailty that siblings share into adult life: whole populations, samples and the formula."""

import numpy as np
import pytest

import genealogy_sim as gs
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.rates import ChildMortality, Regime
from genealogy_sim.rates.adjusted import averaged_over_frailty
from genealogy_sim.simulation.lives import Lives
from tests.populations import assert_within_error, curve, families, famine, model_rates, study

CONFIG = study(
    child_mortality={"frailty_cv": 1, "until_age": 70},
    simulation={"egos": 40_000, "kin": ["mother", "sisters"], "ages": [10, 30, 50]},
)


@pytest.fixture(scope="module")
def average():
    return averaged_over_frailty(Scenario.of(gs.load_config(CONFIG)).regime, 0)


def test_the_average_life_table_is_the_gamma_mixture(average):
    ages = np.array([1, 15, 40, 70])
    hazard = -np.log(model_rates().mortality.survival(ages))
    assert average.rates.mortality.survival(ages) == pytest.approx(1 / (1 + hazard))


@pytest.mark.parametrize("born", [1930.2, 1958.7])
def test_it_follows_adults_who_have_met_a_famine(born):
    rates = gs.Rates(famine(), model_rates().fertility)
    regime = Regime(rates, child_mortality=ChildMortality(frailty_cv=1, until_age=70))
    rng, size = np.random.default_rng(1), 100_000
    frail = Lives(regime).ages_at_death(rng, np.full(size, born), frailty=rng.gamma(1, 1, size))
    alike = Lives(averaged_over_frailty(regime, 2030)).ages_at_death(rng, np.full(size, born))
    frail, alike = (each[each > 15] for each in (frail, alike))
    shares = np.array([[(each > age).mean() for age in (35, 60)] for each in (frail, alike)])
    variance = (shares * (1 - shares)).T @ [1 / len(frail), 1 / len(alike)]
    assert_within_error((shares[0] - shares[1]) / np.sqrt(variance))


def test_the_pilot_finds_the_growth_rate(average):
    assert Scenario.of(gs.load_config(CONFIG)).plan._r == pytest.approx(average.stable.r, abs=3e-4)


def test_a_population_agrees_with_the_average_table_and_with_sampled_sibships(average, tmp_path):
    result = gs.run(CONFIG, out=tmp_path, report=False, workers=1)
    exact = curve(gs.expected_kin(average.rates, kin="mother", ages=[10, 30, 50]), "mother")
    mean, se = (curve(result.kin, "mother", column=name) for name in ("mean", "se"))
    assert_within_error((mean - exact) / se)

    of_run = gs.estimate_mortality(tmp_path).estimates.query("method == 'exact'")
    sampled = gs.mortality_error(CONFIG, women=20_000, replicates=10).query("method == 'exact'")
    both = of_run.merge(sampled, on=["kin", "age"]).query("kin == 'sisters'")
    assert (both["bias"] < -3 * both["bias_se"]).all()
    gap = both["q45_15"] - both["true"] - both["bias"]
    assert_within_error(gap / np.hypot(both["se"], both["bias_se"]))


def test_a_shard_of_several_islands_sums_the_births_of_each():
    config = families(
        tfr=4,
        child_mortality=CONFIG["child_mortality"],
        simulation={"method": "population", "egos": 1000, "kin": ["mother"], "ages": [0]},
    )
    plan = Scenario.of(gs.load_config(config)).plan
    part = plan._draw(np.random.default_rng(2), np.arange(3), 0)
    assert part.lineage[0] > part.lineage.min()  # people are in order of birth
    middle = plan.coverage.end - plan.growth_years
    assert plan.growth_sums(part)[0] == np.count_nonzero(part.birth >= middle)
