"""Multipliers that daughters inherit, and the selection that follows."""

import numpy as np
import pytest

import genealogy_sim as gs
from genealogy_sim.rates import Regime
from genealogy_sim.simulation.lives import Lives
from tests.populations import (
    LOW_MORTALITY,
    assert_agrees,
    assert_within_error,
    families,
    model_rates,
    study,
)

GAMMA = {"heterogeneity_cv": 0.6, "inheritance": 0.3}
TWO = {"multipliers": {"values": [1, 3], "shares": [0.7, 0.3]}, "inheritance": 0.3}
MEMORY = {"non_susceptible_months": 15, "parity_factors": [1, 1.5, 0.6], "sterile_share": 0.05}
ASKED = {"kin": ["daughters", "mother", "grandmother", "sisters"], "ages": [0, 25, 50]}


@pytest.mark.parametrize("births", [GAMMA, TWO], ids=["gamma", "two values"])
def test_before_selection_daughters_have_the_given_correlation_and_distribution(births):
    process, rng, size = gs.BirthProcess(**births), np.random.default_rng(1), 400_000
    lives, scores = Lives(Regime(model_rates(), process)), rng.standard_normal(size)
    mothers = lives.fecundity(rng, size, scores=scores)
    daughters = lives.fecundity(rng, size, scores=lives.scores(rng, size, scores))
    assert np.corrcoef(mothers, daughters)[0, 1] == pytest.approx(0.3, abs=0.007)
    spread = np.mean(daughters**2) / daughters.mean() ** 2
    assert spread == pytest.approx(process.sibling_factor, rel=0.005)


def test_weak_inheritance_raises_fertility_as_the_breeders_equation_says():
    births = gs.BirthProcess(heterogeneity_cv=0.1, inheritance=0.25)
    gain = Regime(model_rates(3), births).stable.fertility.tfr / 3 - 1
    assert gain == pytest.approx(0.1**2 * 0.25 / (1 - 0.25), rel=0.01)


@pytest.mark.parametrize("births", [GAMMA, GAMMA | MEMORY, TWO | MEMORY | {"calibrate": False}])
def test_the_simulated_population_has_the_realised_rates_and_r(births):
    result = gs.run(study(2.8, births=births, simulation=ASKED), egos=50_000)
    summary, known = result.summary, result.kin.dropna(subset="expected")
    assert_agrees(result, at_least=5)
    assert set(known["kin"]) == {"daughters", "mother"}
    assert summary["goldman"]["z_expected"] is None
    assert "expected" not in result.tables["eventual_kin"]
    r, se = summary["growth"].values()
    assert_within_error([(r - summary["stable"]["r"]) / se])
    without = Regime(model_rates(2.8), gs.BirthProcess(**births | {"inheritance": 0})).stable
    assert r > without.r + 5 * se
    assert f"realised TFR is {summary['stable']['tfr']:.3f}" in "".join(summary["notes"])


def test_selection_is_followed_through_a_sharp_fall_and_settles_at_the_new_rates():
    births = GAMMA | {"non_susceptible_months": 24, "inheritance": 0.5}
    asked = {"kin": ["daughters", "mother"], "ages": [30, 50], "cohorts": [1975, 2001, 2040]}
    config = study({1999: 4.5, 2000: 1.7}, LOW_MORTALITY, births=births, simulation=asked)
    assert_agrees(gs.run(config, egos=30_000), at_least=12)
    changing = Regime(gs.read_rates(config), gs.BirthProcess(**births))
    for year, tfr in ((1999, 4.5), (2400, 1.7)):
        fixed = Regime(model_rates(tfr, LOW_MORTALITY), gs.BirthProcess(**births))
        assert changing.realised_in(year).tfr == pytest.approx(fixed.stable.fertility.tfr, rel=1e-3)


def test_men_father_the_births_that_selection_adds():
    asked = {"method": "population", "kin": ["children", "father"], "ages": [10, 50]}
    result = gs.run(families(births=GAMMA | MEMORY, simulation=asked), egos=30_000)
    assert_agrees(result, at_least=6)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (study(births={"inheritance": 0.2, "sterile_share": 0.1}), "multipliers that differ"),
        (study(births=GAMMA | {"inheritance": 1}), "from 0 to 0.8"),
        (study(births=GAMMA | {"family_sizes": [0.2, 0.8]}), "Remove one of the two"),
        (study(births=GAMMA, simulation={"method": "ego"}), 'Set method = "population"'),
        (study(births=GAMMA, households={"ages": [0, 20], "married": [0, 0.7]}), "inheritance"),
        (families(male_births=GAMMA), "Only daughters"),
    ],
)
def test_what_cannot_hold_is_refused(config, message):
    with pytest.raises(gs.InputError, match=message):
        gs.run(config, egos=100)


def test_a_survey_of_single_families_is_refused():
    with pytest.raises(gs.InputError, match="inheritance"):
        gs.survey_error(study(births=GAMMA), women=100, replicates=10)
