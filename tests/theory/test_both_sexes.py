"""Exact values of whole families, against an independent solver with cells of 1/40 year."""

from functools import cache

import numpy as np
import pytest

import genealogy_sim as gs
from genealogy_sim.kinship import DEFAULT_FAMILY, DEFAULT_KIN
from tests.populations import curve, families, model_rates

SETTINGS = [(2.4, 3, 4.5), (6, 11, 8)]
LIVING = {
    ("children", 40, "female"): (1.897, 4.743),
    ("children", 40, "male"): (1.696, 3.887),
    ("grandchildren", 70, "female"): (3.228, 19.964),
    ("grandchildren", 70, "male"): (2.935, 16.627),
    ("father", 0, "male"): (0.995, 0.993),
    ("father", 15, "female"): (0.851, 0.808),
    ("grandparents", 15, "male"): (1.264, 1.169),
    ("great_grandparents", 0, "female"): (0.801, 0.749),
    ("siblings", 40, "male"): (1.715, 4.342),
    ("nieces_and_nephews", 40, "female"): (2.928, 17.066),
    ("aunts_and_uncles", 40, "male"): (1.601, 4.131),
    ("cousins", 40, "female"): (6.297, 46.579),
    ("paternal_cousins", 15, "male"): (3.139, 21.179),
}


def exact(config, **asked):
    rates = gs.read_rates(config)
    fathers = gs.Fathers(**config.get("fathers", {}))
    return gs.expected_kin(rates, fathers=fathers, sexes="both", statuses="living", **asked)


@cache
def means(column):
    kin = [*DEFAULT_FAMILY, "paternal_cousins"]
    table = exact(families(*SETTINGS[column]), kin=kin, exact_distributions=False)
    return table.set_index(["kin", "age", "ego_sex"])["expected"].to_dict()


@pytest.mark.parametrize("column", [0, 1])
def test_means_match_the_solver_to_its_rounding(column):
    for cell, values in LIVING.items():
        assert means(column)[cell] == pytest.approx(values[column], abs=6e-4), cell


@pytest.mark.parametrize(
    ("column", "r", "tfr", "gap", "orphans"),
    [
        (0, -0.00177, 2.410, 31.65 - 28.87, [0.0159, 0.3527]),
        (1, 0.03096, 8.687, 35.62 - 27.15, [0.0187, 0.3526]),
    ],
)
def test_mens_rates_and_orphans_match_the_solver(column, r, tfr, gap, orphans):
    asked = {"kin": "parents", "ages": [15, 40], "ego_sex": "male"}
    result = gs.expect(families(*SETTINGS[column], simulation=asked))
    assert result.summary["stable"]["r"] == pytest.approx(r, abs=5e-6)
    assert result.summary["men"]["tfr"] == pytest.approx(tfr, abs=5e-4)
    assert result.summary["men"]["age_gap_at_births"] == pytest.approx(gap, abs=0.01)
    assert list(result.kin["expected_p_none"]) == pytest.approx(orphans, abs=5e-5)


def test_the_distribution_has_the_mean_that_the_other_recursion_gives():
    kin = ["father_over_60", "grandparents", "FBS", "grandsons", "nephews_under_15"]
    asked = {"kin": kin, "ages": [10, 55], "statuses": ["living", "lost"]}
    result = gs.expect(families(simulation=asked, groups={"some": ["parents", "uncles", "sons"]}))
    bars, cells = result.distribution, ["ego_sex", "kin", "status", "age"]
    mean = (bars["count"] * bars["expected"]).groupby([bars[each] for each in cells]).sum()
    assert np.abs(mean - result.kin.set_index(cells)["expected"]).max() < 3e-4


@pytest.mark.parametrize("births", [None, gs.BirthProcess(non_susceptible_months=15)])
def test_the_female_line_is_inside_the_family(births):
    rates, ages = gs.read_rates(families()), [0, 30, 65]
    one = gs.expected_kin(rates, births=births, ages=ages)
    names = [f"matrilineal_{name}" for name in DEFAULT_KIN]
    two = gs.expected_kin(
        rates, births=births, ages=ages, kin=names, sexes="both", ego_sex="female"
    )
    for column in ("expected", "expected_variance", "expected_p_none"):
        np.testing.assert_allclose(two[column], one[column], atol=1e-6)


def test_men_like_women_give_the_powers_of_two():
    women = model_rates()
    fertility = gs.Fertility(women.fertility.rate * (np.arange(2400) >= 16 * 24), female_share=0.5)
    rates = gs.Rates(women.mortality, fertility, women.mortality)
    one = gs.expected_kin(rates, ages=[50], exact_distributions=False)
    powers = {
        "children": ("daughters", 2),
        "grandchildren": ("granddaughters", 4),
        "grandparents": ("grandmother", 4),
        "siblings": ("sisters", 2),
        "nieces_and_nephews": ("nieces", 4),
        "aunts_and_uncles": ("aunts", 4),
        "cousins": ("cousins", 8),
    }

    def worst(sd):
        fathers = gs.Fathers(age_gap=0, age_gap_sd=sd, gestation_months=0)
        two = gs.expected_kin(
            rates,
            fathers=fathers,
            sexes="both",
            ego_sex="male",
            ages=[50],
            exact_distributions=False,
        )
        return max(
            abs(curve(two, name)[50] / curve(one, line)[50] / power - 1)
            for name, (line, power) in powers.items()
        )

    assert worst(0.25) < 0.005 < worst(2)


def test_mens_own_rates_set_the_pattern_and_women_set_the_level():
    men = {"values": {"ages": [20, 30, 40, 55], "asfr": [0.08, 0.1, 0.02, 0.002]}}
    config = families(male_fertility=men, fathers={}, simulation={"kin": "children", "ages": [85]})
    given = gs.read_rates(config).male_fertility
    result = gs.expect(config)
    level, rates = result.summary["men"]["level_factor"], result.tables["rates"]
    by_age = given.rate.reshape(-1, 24).mean(axis=1)
    np.testing.assert_allclose(rates["male_asfr"][:100], by_age * level, atol=1e-5)
    assert 1.05 < level < 1.2
    kept = gs.expect(config | {"male_fertility": men | {"keep_level": True}}).kin
    assert curve(kept[kept["ego_sex"] == "male"], "children", "ever_born")[85] == pytest.approx(
        given.tfr
    )


def test_rates_that_hardly_change_give_the_stable_values():
    config = families(6, 11, 8)
    config["fertility"]["tfr"] = {1950: 6, 1951: 6.000001}
    changing = exact(config, cohorts=[1975], ages=[0, 15, 40, 70])
    for row in changing.itertuples():
        assert row.expected == pytest.approx(
            means(1)[row.kin, row.age, row.ego_sex], rel=3e-4, abs=1e-4
        )
