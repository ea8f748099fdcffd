"""Whole families by the ego method, against the exact values."""

import numpy as np
import pytest

import genealogy_sim as gs
from tests.populations import assert_agrees, assert_within_error, families, famine, model_rates

EVERYTHING = {
    "statuses": ["ever_born", "living", "lost"],
    "kin_ages": True,
    "ages": [0, 15, 40, 70],
}
MEN = {"values": {"ages": [20, 30, 40, 55], "asfr": [0.08, 0.1, 0.02, 0.002]}}
CASES = {
    "wide gap": families(6, 11, 8),
    "default gap": families(fathers={}),
    "narrow spread, no gestation": families(
        fathers={"age_gap": -1, "age_gap_sd": 0.25, "gestation_months": 0}
    ),
    "men's rates": families(male_fertility=MEN, fathers={}),
    "men's level kept": families(male_fertility=MEN | {"keep_level": True}, fathers={}),
    "birth processes": families(
        births={"non_susceptible_months": 15, "heterogeneity_cv": 0.4, "calibrate": False},
        male_births={"sterile_share": 0.2, "parity_factors": [1, 1.5, 0.5]},
    ),
}


def assert_ages_agree(kin):
    filled = kin[(kin["egos"] * (1 - kin["p_none"]) > 500) & kin["mean_age"].notna()]
    filled = filled[filled["expected_mean_age"].notna()]
    assert_within_error((filled["mean_age"] - filled["expected_mean_age"]) / filled["mean_age_se"])


@pytest.mark.parametrize("name", CASES)
def test_means_and_ages_agree(name):
    asked = CASES[name]["simulation"] | EVERYTHING | {"exact_distributions": False}
    groups = {"men": ["father_over_50", "brothers", "FBS", "sons_under_5"]}
    result = gs.run(CASES[name] | {"simulation": asked, "groups": groups}, egos=24_000)
    assert_agrees(result, at_least=140)
    assert_ages_agree(result.kin)


def test_distributions_agree():
    asked = {"kin": ["parents", "grandparents", "uncles", "grandchildren"], "ages": [15, 60]}
    config = families(simulation=asked, groups={"close": ["father", "siblings", "sons"]})
    result = gs.run(config, egos=80_000)
    bars = result.distribution.merge(result.kin[["ego_sex", "kin", "status", "age", "egos"]])
    bars = bars[(bars["expected"] * bars["egos"] > 50) & (bars["expected"] < 0.999)]
    se = np.sqrt(bars["expected"] * (1 - bars["expected"]) / bars["egos"])
    assert len(bars) > 150
    assert_within_error((bars["probability"] - bars["expected"]) / se)


@pytest.mark.parametrize(
    ("when", "births", "own_rates"),
    [
        ({"cohorts": [1959, 1961, 1985]}, {}, False),
        ({"periods": [1960, 1990]}, {"non_susceptible_months": 12, "sterile_share": 0.1}, True),
    ],
)
def test_a_war_that_kills_men_and_halts_births(when, births, own_rates):
    usual = model_rates().fertility
    fertility = {1959: usual, 1960: usual.rescaled(tfr=1), 1961: usual.rescaled(tfr=6)}
    fertility[1962] = usual.rescaled(tfr=2.5)
    men = gs.Fertility.from_asfr(**MEN["values"]) if own_rates else None
    rates = gs.Rates(famine(3), fertility, famine(40, level=1.2), men)
    asked = EVERYTHING | when | {"ages": [0, 1, 30, 60], "sexes": "both"}
    asked["kin"] = ["children", "grandsons", "father", "grandparents", "paternal_uncles"]
    config = gs.load_config(rates, overrides={"simulation": asked, "births": births})
    result = gs.run(config, egos=60_000, seed=1)
    assert_agrees(result, at_least=100)
    assert_ages_agree(result.kin)


def test_men_are_alive_at_the_conception_and_of_age():
    pedigree = gs.simulate(gs.read_rates(families(6, 11, 8)), sexes="both", egos=3000, seed=1)
    people = pedigree.to_frame().set_index("id")
    children = people[people["father_id"].notna()]
    fathers = people.loc[children["father_id"]].set_index(children.index)
    assert not fathers["is_female"].any()
    assert people.loc[people["mother_id"].dropna(), "is_female"].all()
    assert (children["birth"] - fathers["birth"]).between(15, 80).all()
    assert 0.7 < (children["birth"] - fathers["death"]).max() <= 0.75
