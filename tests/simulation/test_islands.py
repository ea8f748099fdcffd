"""Whole populations of both sexes, with a father drawn afresh for each birth."""

import numpy as np
import pytest

import genealogy_sim as gs
from tests.populations import assert_agrees, assert_within_error, families, famine, model_rates

NEAR = ["children", "father", "parents", "grandparents", "brothers", "paternal_uncles"]
ASKED = {"method": "population", "kin": NEAR, "ages": [0, 20, 45], "statuses": ["living", "lost"]}
MEN = {"values": {"ages": [20, 30, 40, 55], "asfr": [0.08, 0.1, 0.02, 0.002]}}


@pytest.mark.parametrize(
    "config",
    [
        families(1.8, 3, 4.5),
        families(6, 11, 8),
        families(male_fertility=MEN, fathers={"gestation_months": 0}),
        families(fathers={"age_gap": 2, "age_gap_sd": 1}),
    ],
    ids=["shrinking", "growing", "men's rates", "narrow"],
)
def test_means_and_the_chance_of_none_agree_with_the_exact_values(config):
    result = gs.run(config | {"simulation": config["simulation"] | ASKED}, egos=60_000)
    assert_agrees(result, at_least=45)
    kin = result.kin
    kin = kin[kin["egos"] * np.minimum(kin["p_none"], 1 - kin["p_none"]) > 1000]
    assert_within_error((kin["p_none"] - kin["expected_p_none"]) / kin["p_none_se"], 1e-4)


def test_the_two_methods_agree_in_distribution_where_nothing_is_exact():
    tables = {
        "births": {"non_susceptible_months": 12, "heterogeneity_cv": 0.4},
        "male_births": {"heterogeneity_cv": 0.7, "sterile_share": 0.15},
    }
    asked = {"kin": ["children", "grandchildren", "nephews"], "ages": [60], "statuses": "living"}
    ego, population = (
        gs.run(families(simulation=asked | {"method": method}, **tables), egos=60_000).kin
        for method in ("ego", "population")
    )
    for value, se in (("mean", "se"), ("p_none", "p_none_se")):
        assert_within_error((ego[value] - population[value]) / np.hypot(ego[se], population[se]))
    # Without men's own multipliers, the variance of their children would be half as large.
    np.testing.assert_allclose(population["variance"], ego["variance"], rtol=0.1)


def test_fathers_follow_a_war_that_kills_men():
    usual = model_rates(3.2).fertility
    fertility = {1959: usual, 1960: usual.rescaled(tfr=0), 1961: usual}
    rates = gs.Rates(famine(2), fertility, famine(40))
    asked = ASKED | {"sexes": "both", "cohorts": [1959, 1961, 1985]}
    assert_agrees(
        gs.run(gs.load_config(rates, overrides={"simulation": asked}), egos=20_000, seed=1), 100
    )


def test_every_birth_has_a_father_who_was_alive_on_the_same_island():
    pedigree = gs.simulate(
        gs.read_rates(families()),
        child_mortality=gs.ChildMortality(frailty_cv=1, older_sibling_factor=1.3),
        method="population",
        sexes="both",
        kin="father",
        ages=[0],
        egos=100,
        seed=1,
    )
    people = pedigree.to_frame().set_index("id")
    children = people[people["mother_id"].notna()]
    fathers = people.loc[children["father_id"]].set_index(children.index)
    assert people["lineage"].nunique() >= 30
    assert (fathers["lineage"] == children["lineage"]).all() and not fathers["is_female"].any()
    assert (children["birth"] - fathers["birth"]).between(15, 80).all()
    assert 0.7 < (children["birth"] - fathers["death"]).max() < 0.75


def test_women_keep_parity_factors_that_men_cannot_take():
    config = families(births={"parity_factors": [1, 0.7]}, simulation=ASKED | {"kin": "father"})
    assert any("parity_factors" in note for note in gs.run(config, egos=100).summary["notes"])
    with pytest.raises(gs.InputError, match='need method = "ego"'):
        gs.run(config | {"male_births": config["births"]})


def test_a_run_that_is_too_large_points_to_the_ego_method():
    with pytest.raises(gs.InputError, match=r'in an island.*method = "ego"'):
        gs.run(families(9, simulation={"method": "population", "kin": "fourth_cousins"}))


def test_half_siblings_without_unions_get_a_note():
    def notes(**tables):
        asked = {"method": "population", "kin": ["half_siblings", "mother"], "ages": [30]}
        return " ".join(gs.expect(families(simulation=asked, **tables)).summary["notes"])

    assert "nearly all siblings are half-siblings" in notes()
    assert "nearly all siblings" not in notes(unions={})


def test_a_count_of_half_siblings_says_that_the_simulation_had_no_unions():
    rates = gs.read_rates("both_sexes", sexes="both")
    asked = {"sexes": "both", "kin": ["half_siblings", "mother"], "ages": [30]}
    pedigree = gs.simulate(rates, egos=200, seed=1, method="population", **asked)
    assert "nearly all siblings" in " ".join(gs.count(pedigree).summary["notes"])
    assert not gs.count(pedigree, kin=["mother"]).summary["notes"]
