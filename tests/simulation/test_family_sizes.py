"""Parity factors that are fitted to a census's family sizes."""

import numpy as np
import pytest
from scipy.stats import poisson

import genealogy_sim as gs
from genealogy_sim.rates import Regime
from genealogy_sim.rates.calibration import completed_parities
from tests.populations import (
    LOW_MORTALITY,
    assert_agrees,
    assert_within_error,
    families,
    model_rates,
    study,
)

SIZES = [0.14, 0.13, 0.42, 0.23, 0.08]
CHILDREN = {"kin": "children", "statuses": "ever_born", "ages": [80]}


def fit_of(tfr, **births):
    return Regime(model_rates(tfr), gs.BirthProcess(**births)).size_fit


def assert_simulated(result, sex):
    """The distribution of the egos' own children is the one that the fit reports."""
    table = result.distribution.query("kin == 'children' and ego_sex == @sex")
    fitted = np.array(result.summary["family_sizes"][sex]["fitted"])
    seen = np.bincount(table["count"].clip(upper=len(fitted) - 1), table["probability"])
    egos = result.kin.query("kin == 'children' and ego_sex == @sex")["egos"].item()
    assert_within_error((seen - fitted) / np.sqrt(fitted * (1 - fitted) / egos))


def test_poisson_shares_need_no_parity_factors():
    shares = [*poisson.pmf(range(4), 2), poisson.sf(3, 2)]
    fit = fit_of(2, family_sizes=shares)
    assert fit.parity_factors == pytest.approx([1] * 5, abs=0.005)
    assert fit.misfit < 5e-4


def test_known_factors_are_found_again_from_the_shares_that_they_give():
    others = {"non_susceptible_months": 11, "heterogeneity_cv": 0.3, "sterile_share": 0.04}
    factors, rate = np.array([[1, 2.5, 0.4, 0.6, 0.6]]), Regime(model_rates(2.2)).birth_rate[0]
    shares = completed_parities(rate, gs.BirthProcess(**others), factors, 24)[0]
    assert shares.sum() == pytest.approx(1)
    fit = fit_of(2.2, family_sizes=shares, **others)
    assert fit.parity_factors == pytest.approx(factors[0], rel=0.005)


def test_the_share_childless_alone_can_be_fitted():
    assert fit_of(2, family_sizes=[0.25, 0.75]).fitted == pytest.approx([0.25, 0.75], abs=1e-3)


def test_both_sexes_end_with_their_own_family_sizes_at_the_given_rates():
    births = {"family_sizes": SIZES, "non_susceptible_months": 12}
    men = {"family_sizes": [0.2, 0.1, 0.34, 0.24, 0.12]}
    asked = CHILDREN | {"kin": ["children", "siblings"]}
    result = gs.run(families(2.02, births=births, male_births=men, simulation=asked), egos=80_000)
    assert_agrees(result, at_least=4)
    assert result.summary["stable"]["tfr"] == pytest.approx(2.02)
    for sex, fit in result.summary["family_sizes"].items():
        assert fit["misfit"] < 0.01
        assert fit["parity_factors"][-1] == fit["parity_factors"][-2]
        assert_simulated(result, sex)
    assert "by parity factors [1.0, " in str(result)


def test_under_a_sharp_change_the_named_cohort_has_the_sizes():
    births = {"family_sizes": SIZES, "family_sizes_cohort": 1960, "non_susceptible_months": 10}
    men = {"family_sizes": [0.23, 0.15, 0.37, 0.18, 0.07], "family_sizes_cohort": 1960}
    config = study({1984: 2.73, 1985: 1.73}, LOW_MORTALITY, births=births, male_births=men)
    config["simulation"] |= CHILDREN | {"cohorts": [1960], "sexes": "both"}
    result = gs.run(config | {"male_mortality": LOW_MORTALITY}, egos=60_000)
    for sex in ("female", "male"):
        assert_simulated(result, sex)
    assert result.summary["family_sizes"]["female"]["misfit"] < 0.02


def test_a_mean_that_does_not_quite_match_gives_tame_factors_and_a_note():
    births = gs.BirthProcess(family_sizes=SIZES)
    with pytest.warns(
        gs.GenealogySimWarning, match=r"differ from family_sizes by up to 0\.0.*rates give 2\.15"
    ):
        gs.expected_kin(model_rates(2.15), births=births, kin="mother", ages=[0])
    assert max(fit_of(2.15, family_sizes=SIZES).parity_factors) < 5


@pytest.mark.parametrize("tfr", [1.5, 3.5])
def test_shares_that_the_rates_rule_out_are_refused_with_the_mean_that_they_need(tfr):
    with pytest.raises(gs.InputError, match=rf"need a mean of 1\.98 .* 2\.06 .* give {tfr:.2f}"):
        fit_of(tfr, family_sizes=SIZES)
    assert fit_of(2.02, family_sizes=SIZES).misfit < 0.01


def test_in_a_whole_population_women_are_fitted_and_men_are_refused():
    asked = CHILDREN | {"method": "population"}
    config = families(2.02, births={"family_sizes": SIZES}, simulation=asked)
    summary = gs.expect(config).summary
    assert list(summary["family_sizes"]) == ["female"]
    assert any("(from family_sizes)" in note for note in summary["notes"])
    with pytest.raises(gs.InputError, match='family_sizes need method = "ego"'):
        gs.run(config | {"male_births": {"family_sizes": SIZES}})


@pytest.mark.parametrize(
    ("tfr", "births", "message"),
    [
        (2, {"family_sizes": [14, 13, 42, 23, 8]}, "Divide each by 100"),
        (2, {"family_sizes": [1]}, "number of family_sizes"),
        (2, {"parity_factors": [1, 2]}, "Keep one"),
        (2, {"calibrate": False}, "Remove calibrate"),
        (2, {"sterile_share": 0.2}, "Lower sterile_share"),
        (2, {"non_susceptible_months": 400}, "longest pause possible"),
        (2, {"family_sizes": None, "family_sizes_cohort": 1960}, "which is missing"),
        ({1990: 2, 2000: 2.1}, {}, "Give family_sizes_cohort"),
        ({1990: 2, 2000: 2.1}, {"family_sizes_cohort": 60}, "Give family_sizes_cohort"),
    ],
)
def test_keys_that_clash_are_refused(tfr, births, message):
    with pytest.raises(gs.InputError, match=message):
        fit_of(tfr, **{"family_sizes": SIZES} | births)
