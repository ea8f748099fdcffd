"""A discrete distribution of the multiplier, in place of the gamma."""

import numpy as np
import pytest

import genealogy_sim as gs
from tests.populations import assert_agrees, families, model_rates, study

UNEVEN = {"values": [0, 0.6, 2.5], "shares": [0.1, 0.6, 0.3]}


def sisters(rates, **births):
    asked = {"kin": "sisters", "statuses": "ever_born", "ages": [50], "exact_distributions": False}
    return gs.expected_kin(rates, births=gs.BirthProcess(**births), **asked)["expected"].item()


def test_without_memory_sisters_are_multiplied_by_the_second_moment_over_the_squared_mean():
    rates, factor = model_rates(), (0.6 * 0.36 + 0.3 * 6.25) / 1.11**2
    assert sisters(rates, multipliers=UNEVEN) == pytest.approx(factor * sisters(rates), rel=1e-4)


def test_a_multiplier_of_zero_is_sterility():
    rates, pause = model_rates(), {"non_susceptible_months": 14}
    zero = sisters(rates, multipliers={"values": [3, 0], "shares": [0.8, 0.2]}, **pause)
    assert zero == pytest.approx(sisters(rates, sterile_share=0.2, **pause), rel=1e-5)


def test_values_are_kept_as_given_where_births_are_not_calibrated():
    births = {"multipliers": {"values": [1, 2]}, "calibrate": False}
    asked = {"kin": "daughters", "ages": [50]}
    summary = gs.expect(study(2, births=births, simulation=asked)).summary
    assert summary["stable"]["tfr"] == pytest.approx(3, rel=1e-4)


def test_under_a_pause_a_bounded_multiplier_gives_more_sisters_than_a_gamma_of_its_variance():
    u = (np.arange(20) + 0.5) / 20
    values = ((1.995 * u - 1.764) * u + 2.178) * u
    rates, pause = model_rates(5), {"non_susceptible_months": 18}
    gamma = sisters(rates, heterogeneity_cv=values.std() / values.mean(), **pause)
    assert 1.02 < sisters(rates, multipliers={"values": values}, **pause) / gamma < 1.06


@pytest.mark.parametrize("method", ["population", "ego"])
def test_both_methods_agree_with_the_exact_means(method):
    births = {"multipliers": UNEVEN, "non_susceptible_months": 12, "sterile_share": 0.05}
    births["parity_factors"] = [1, 1.5, 0.7]
    result = gs.run(study(3.5, births=births, simulation={"method": method}), egos=50_000)
    assert_agrees(result, at_least=350)


def test_mens_multipliers_weigh_in_the_choice_of_a_father():
    asked = {"method": "population", "kin": "children", "ages": [70], "statuses": "ever_born"}
    config = families(male_births={"multipliers": UNEVEN}, simulation=asked | {"ego_sex": "male"})
    result = gs.run(config, egos=40_000)
    assert_agrees(result)
    row = result.kin.iloc[0]
    none = np.exp(-np.array(UNEVEN["values"]) / 1.11 * row["expected"]) @ UNEVEN["shares"]
    assert abs(row["p_none"] - none) < 3.5 * row["p_none_se"]


@pytest.mark.parametrize(
    ("births", "message"),
    [
        ({"multipliers": {"values": [1, 2], "shares": [40, 60]}}, "Divide each by 100"),
        ({"multipliers": {"values": [1, 2], "shares": [1]}}, "2 values but 1 shares"),
        ({"multipliers": {"values": [1, -2]}}, "from 0 to 100"),
        ({"multipliers": {"values": [0]}}, "mean of multipliers"),
        ({"multipliers": {"values": []}}, "number of multipliers"),
        ({"multipliers": [1, 2]}, "multipliers"),
        ({"multipliers": UNEVEN, "heterogeneity_cv": 0.5}, "Keep one"),
    ],
)
def test_a_faulty_distribution_is_refused(births, message):
    with pytest.raises(gs.InputError, match=message):
        gs.BirthProcess(**births)
    with pytest.raises(gs.InputError, match=message):
        gs.expect(study(births=births))
