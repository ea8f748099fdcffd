"""The simulator and the theory share nothing but the rates, so each is the check of the other."""

import numpy as np
import pytest

import genealogy_sim as gs
from tests.populations import (
    HIGH_MORTALITY,
    LOW_MORTALITY,
    MADAGASCAR,
    assert_agrees,
    assert_within_error,
    madagascar,
    study,
    sweden,
)

both_methods = pytest.mark.parametrize("method", ["population", "ego"])
REGIMES = {
    "shrinking, low mortality": (0.72, LOW_MORTALITY, -0.035),
    "shrinking, high mortality": (1.6, HIGH_MORTALITY, -0.023),
    "stationary, low mortality": (2.08, LOW_MORTALITY, 0),
    "stationary, high mortality": (3.18, HIGH_MORTALITY, 0),
    "growing, high mortality": (7.5, HIGH_MORTALITY, 0.031),
    "growing, low mortality": (7.2, LOW_MORTALITY, 0.045),
}


def z_score(goldman, against="z_expected"):
    return (goldman["z_simulated"] - goldman[against]) / goldman["z_se"]


@both_methods
@pytest.mark.parametrize("name", REGIMES)
def test_means_z_and_growth_agree_with_the_exact_values(method, name):
    tfr, mortality, r = REGIMES[name]
    egos = 15_000 if r < -0.03 and method == "population" else 60_000
    result = gs.run(study(tfr, mortality, simulation={"method": method}), egos=egos)
    summary, kin = result.summary, result.kin
    assert summary["stable"]["r"] == pytest.approx(r, abs=0.001)
    assert_agrees(result, at_least=350)
    assert_within_error([z_score(summary["goldman"])])
    # exp(r kappa) is the first term of a series in r kappa.
    z, growth = summary["goldman"], summary["stable"]["r"] * summary["stable"]["kappa"]
    assert (
        abs(np.log(z["z_expected"] / z["z_approximation"]))
        <= growth**2 / 4 + abs(growth) / 20 + 1e-3
    )
    filled = kin[kin["egos"] * np.minimum(kin["p_none"], 1 - kin["p_none"]) > 1000]
    assert_within_error((filled["p_none"] - filled["expected_p_none"]) / filled["p_none_se"], 1e-4)
    if method == "population":
        measured = summary["growth"]
        assert_within_error([(measured["r_simulated"] - summary["stable"]["r"]) / measured["r_se"]])


@both_methods
@pytest.mark.parametrize("name", ["shrinking, low mortality", "growing, low mortality"])
def test_variances_agree_with_the_exact_ones(method, name):
    """The standard error of a variance comes from its spread over replicates."""
    tfr, mortality, _ = REGIMES[name]
    kin = ["granddaughters", "grandmother", "sisters", "nieces", "cousins"]
    asked = {"method": method, "kin": kin, "ages": [45], "egos": 10_000}
    table = gs.sweep(study(tfr, mortality, simulation=asked, sweep={"replicates": 30})).kin
    ratios = (table["variance"] / table["expected_variance"]).groupby(
        [table["kin"], table["status"]]
    )
    assert ratios.sem().median() < 0.02
    assert_within_error((ratios.mean() - 1) / ratios.sem(), 1e-4)


def test_whole_distributions_agree_with_the_exact_ones():
    asked = {"method": "ego", "ages": [0, 30, 70], "statuses": ["ever_born", "living", "lost"]}
    groups = {
        "close": ["mother", "sisters", "daughters"],
        "carers": ["daughters_aged_30_to_59", "younger_sisters"],
        "early": ["mother_under_50", "sisters_under_5", "aunts_aged_20_to_39", "nieces"],
    }
    table = gs.run(study(5, simulation=asked, groups=groups), egos=200_000).distribution
    variance = 200_000 * table["expected"] * (1 - table["expected"])
    scores = (
        200_000
        * (table["probability"] - table["expected"])[variance > 200]
        / np.sqrt(variance[variance > 200])
    )
    assert len(scores) > 900
    assert_within_error(scores)


@both_methods
def test_distant_kin_kin_lost_and_kin_of_given_ages_agree(method):
    kin = [
        "great_aunts",
        "great_nieces",
        "second_cousins",
        "third_cousins",
        "great_great_granddaughters",
    ]
    kin += [{"up": 3, "down": 2, "side": "older"}, "daughters_under_15", "mother_over_75", "mother"]
    asked = {
        "method": method,
        "kin": kin,
        "statuses": ["ever_born", "living", "lost"],
        "kin_ages": True,
    }
    asked |= {"ages": [0, 12.5, 45, 95], "exact_distributions": False}
    result = gs.run(study(3.5, LOW_MORTALITY, simulation=asked), egos=60_000)
    assert_agrees(result, at_least=45)
    aged = result.kin.query("status == 'living' and egos * mean > 5000")
    assert_within_error((aged["mean_age"] - aged["expected_mean_age"]) / aged["mean_age_se"])
    assert aged["sd_age"].to_numpy() == pytest.approx(aged["expected_sd_age"], rel=0.05)


@both_methods
@pytest.mark.parametrize(
    "births",
    [
        {"non_susceptible_months": 18},
        {"heterogeneity_cv": 0.7, "sterile_share": 0.1},
        {"parity_factors": [1, 2, 0.3], "non_susceptible_months": 11, "heterogeneity_cv": 0.4},
        {
            "parity_factors": [1, 1, 0],
            "non_susceptible_months": 24,
            "sterile_share": 0.1,
            "calibrate": False,
        },
    ],
    ids=["pause", "heterogeneity", "all", "not calibrated"],
)
def test_every_birth_process_agrees_with_its_own_exact_mean_and_not_the_classical(method, births):
    result = gs.run(study(4.5, births=births, simulation={"method": method}))
    assert_agrees(result, at_least=400)
    sisters = result.kin.query("kin == 'sisters' and status == 'ever_born' and age == 40").iloc[0]
    assert abs(sisters["mean"] - sisters["classical"]) > 10 * sisters["se"]


@both_methods
@pytest.mark.parametrize("row", MADAGASCAR)
def test_the_madagascar_table_is_simulated_within_error(outside, method, row):
    births, *printed, z = MADAGASCAR[row]
    kin = ["older_sisters", "younger_sisters", "cousins"]
    asked = {"method": method, "kin": kin, "ages": [60], "statuses": "ever_born", "seed": 1}
    result = gs.run(madagascar(outside) | {"births": births, "simulation": asked})
    goldman = result.summary["goldman"]
    scores = (result.kin["mean"] - printed) / result.kin["se"]
    assert_within_error([*scores, (goldman["z_simulated"] - z) / goldman["z_se"]])


@both_methods
def test_after_a_sudden_halving_of_fertility_every_cohort_follows_the_exact_path(method):
    cohorts = [1950, 1980, 1995, 1999, 2000, 2005, 2025, 2060]
    asked = {"method": method, "cohorts": cohorts, "ages": [0, 20, 40, 70]}
    result = gs.run(study({1999: 5, 2000: 2.5}, simulation=asked), egos=100_000)
    assert_agrees(result, at_least=700)
    goldman = result.tables["goldman"].set_index("cohort")
    assert_within_error(z_score(goldman))
    assert goldman["z_expected"][2000] < 0.6 < 1.1 < goldman["z_expected"][1950]


@both_methods
def test_a_period_under_changing_mortality_and_fertility_agrees(method):
    def siler(year):
        level = np.interp(year, [1940, 1990], [1, 0.1]) * (4 if year == 1960 else 1)
        return gs.siler(a1=0.3 * level, b1=1.2, a2=0.006 * level, a3=1e-4, b3=0.085)

    fertility = gs.read_rates(study({1940: 5, 1965: 2, 1990: 3})).fertility
    rates = gs.Rates({year: siler(year) for year in range(1940, 1991)}, fertility)
    asked = {"periods": [1975, 2000], "ages": [0, 15, 40, 75], "statuses": ["living", "lost"]}
    counted = gs.count_kin(gs.simulate(rates, egos=80_000, seed=1, method=method, **asked))
    scores = (counted["mean"] - gs.expected_kin(rates, **asked)["expected"]) / counted["se"]
    assert_within_error(scores[~counted["rare"]], 1e-4)


@both_methods
def test_sweden_seen_in_2015_agrees(outside, method):
    asked = {"method": method, "periods": [2015], "ages": [0, 20, 40, 60, 80], "seed": 1}
    assert_agrees(gs.run(sweden(outside, years=[1900, 2018]) | {"simulation": asked}), at_least=100)


@both_methods
def test_any_birth_process_agrees_through_a_baby_boom_and_bust(method):
    births = {"non_susceptible_months": 15, "parity_factors": [1, 2, 0.3], "sterile_share": 0.05}
    births |= {"multipliers": {"values": [1, 2]}, "calibrate": method == "ego"}
    tfr = {1959: 2, 1960: 3.6, 1965: 3.6, 1966: 1.3, 1970: 1.3, 1971: 2.2}
    asked = {"method": method, "cohorts": [1958, 1965, 1968, 1990], "ages": [0, 3, 20, 50]}
    asked["kin"] = ["older_sisters", "younger_sisters", "nieces", "aunts", "cousins"]
    result = gs.run(study(tfr, LOW_MORTALITY, births=births, simulation=asked), egos=40_000)
    assert_agrees(result, at_least=110)
    assert result.kin["expected"].notna().all()
    assert ((result.kin["mean"] - result.kin["classical"]).abs() > 8 * result.kin["se"]).any()
    assert_within_error(z_score(result.tables["goldman"]))


def test_where_survival_depends_on_the_family_there_is_no_exact_mean_and_r_is_measured():
    result = gs.run(study(6, child_mortality={"older_sibling_factor": 1.2}), egos=30_000)
    kin, summary = result.kin, result.summary
    assert set(kin.dropna(subset="expected")["kin"]) == {"daughters"}
    assert any("no exact mean is known" in note for note in summary["notes"])
    assert summary["goldman"]["z_expected"] is None
    assert (
        summary["goldman"]["r_true"]
        == summary["growth"]["r_simulated"]
        < summary["stable"]["r"] - 0.003
    )
    assert z_score(summary["goldman"], "z_classical") > 5  # survivors are early in their families


@both_methods
def test_under_a_one_child_rule_there_are_no_collateral_kin_and_no_z(method):
    config = gs.load_config("one_child", overrides={"simulation.method": method})
    result = gs.run(config, egos=5000)
    assert_agrees(result, at_least=80)
    collateral = result.kin[result.kin["kin"].str.contains("sisters|nieces|aunts|cousins")]
    assert not collateral[["mean", "expected"]].to_numpy().any()
    assert (
        result.summary["goldman"]["z_simulated"] is result.summary["goldman"]["z_expected"] is None
    )
