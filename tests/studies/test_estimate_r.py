import numpy as np
import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim.errors import InputError
from genealogy_sim.studies.estimate_r import estimate_r, survey_error
from tests.estimators.regimes import MORTALITY, PATTERN, growing
from tests.populations import study

RATES = growing(0.02).rates
FRAIL = gs.load_config(RATES, overrides={"child_mortality.frailty_cv": 1})
METHODS = ["goldman_kappa", "goldman_sigma", "exact", "oldest_youngest"]
SURVEY = pd.DataFrame(
    {
        "age": [17, 18, 36, 37, 38, 39, 41, 42, 43],
        "older_sisters": [0, 0, 1, 2, 0, 1, 2, 0, 2],
        "younger_sisters": [1, 2, 2, 0, 3, 1, 1, 2, 1],
    }
)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    config = gs.load_config("fast_growing", overrides={"simulation.kin": ["nieces", "aunts"]})
    return folder, gs.run(config, egos=30_000, out=folder, report=False, workers=1).summary


@pytest.mark.parametrize("kin", ["sisters", "aunts", "nieces"])
def test_a_stored_run_gives_back_its_own_r(run, kin):
    folder, summary = run
    exact = estimate_r(folder, kin=kin).estimates.set_index("method").loc["exact"]
    assert abs(exact["r"] - summary["stable"]["r"]) < 3.5 * exact["se"] < 0.015


def test_a_stored_run_has_the_z_of_its_own_record(run):
    folder, summary = run
    for source in (folder, folder / "pedigree"):
        found = estimate_r(source)
        assert found.z == pytest.approx(summary["goldman"]["z_simulated"], rel=1e-12)
        assert (found.estimates["method"].tolist(), found.warnings) == (METHODS, ())


def test_counts_by_ego_are_a_survey_at_exact_ages():
    kin = ["nieces_via_older_sisters", "nieces_via_younger_sisters"]
    pedigree = gs.simulate(RATES, kin=kin, ages=[60], egos=3000, seed=1)
    from_table = estimate_r(gs.kin_by_ego(pedigree), config=RATES, kin="nieces")
    direct = estimate_r(pedigree, config=RATES, kin="nieces")
    pd.testing.assert_frame_equal(from_table.estimates, direct.estimates)


def test_age_groups_have_estimates_of_their_own_where_they_can():
    found = estimate_r(SURVEY, sigma=6)
    assert found.by_age[["age_from", "age_to", "women", "z"]].to_numpy().tolist() == [
        [35, 39, 4, 1.5],
        [40, 44, 3, 1],
    ]
    assert found.warnings[0].startswith("2 of 9 respondents are under 35, too young")
    assert found.warnings[-1].startswith("Ages 15-19 have too few sisters")


def test_a_minimum_age_leaves_the_young_out():
    found = estimate_r(SURVEY, sigma=6, min_age=35)
    assert (found.women, found.z) == (7, 10 / 8)
    assert not any("too young" in each for each in found.warnings)


def test_with_no_schedule_there_is_z_alone():
    found = estimate_r(SURVEY.drop(columns="age"))
    assert found.estimates.empty
    assert found.by_age.empty
    assert "no ages" in found.warnings[0]
    assert "Z alone does not give r" in found.warnings[1]


@pytest.mark.parametrize(
    ("survey", "options", "message"),
    [
        (SURVEY.assign(older_sisters=0), {}, "No woman in the sample has older sisters"),
        (SURVEY, {"min_age": 60}, "No respondent is old enough"),
        (SURVEY.drop(columns="age"), {"min_age": 30}, "needs ages"),
        (SURVEY, {"sigma": 0}, "sigma is 0"),
        (SURVEY, {"kappa": float("nan")}, "kappa is nan"),
        (SURVEY, {"kin": "cousins"}, "cannot be estimated from 'cousins'"),
        (SURVEY, {"kin": "nieces"}, "Give a config"),
        (SURVEY, {"config": "fertility_decline"}, "The rates change by year"),
        (SURVEY, {"config": gs.Rates(MORTALITY, {0: PATTERN, 1: PATTERN})}, "rates change"),
        (SURVEY[:0], {}, "is empty"),
        ([1, 2], {}, "Give a file or a pandas DataFrame"),
    ],
)
def test_what_cannot_be_estimated_is_explained(survey, options, message):
    with pytest.raises(InputError, match=message):
        estimate_r(survey, **options)


def test_four_times_the_women_halve_the_spread():
    errors = survey_error(RATES, women=[250, 1000], replicates=400, seed=1)
    assert errors["method"].tolist() == METHODS * 2
    exact = errors[errors["method"] == "exact"]
    # Each spread is known to 3.5%, so their ratio to 5%; a coverage is known to 0.011.
    assert exact["sd"].iloc[0] / exact["sd"].iloc[1] == pytest.approx(2, rel=3.5 * 0.05)
    assert (exact["bias"].abs() < 3.5 * exact["bias_se"]).all()
    assert exact["coverage"].tolist() == pytest.approx([0.95] * 2, abs=3.5 * 0.011)


def test_tiny_surveys_that_give_no_estimate_are_counted_out():
    errors = survey_error("canada_1981", women=range(10, 11), replicates=50, seed=1)
    assert (errors["surveys"] < 50).all()
    assert np.isfinite(errors.drop(columns="method")).all(axis=None)


@pytest.mark.parametrize(
    ("config", "options", "message"),
    [
        (RATES, {"women": 5}, "each 10 or more"),
        (RATES, {"women": 10**9}, "at most"),
        (RATES, {"women": 100, "ages": (49, 15)}, "youngest and the oldest"),
        (RATES, {"women": 100, "seed": -1}, "from 0 up"),
        (FRAIL, {"women": 100}, "true r is not known"),
    ],
)
def test_surveys_that_cannot_be_simulated_are_explained(config, options, message):
    with pytest.raises(InputError, match=message):
        survey_error(config, **options)


def test_kappa_is_that_of_the_realised_rates_when_they_change_too():
    births = {"parity_factors": [1, 1, 0.1], "calibrate": False}
    asked = {"cohorts": [1980], "kin": ["sisters"]}
    fixed, changing = (
        gs.expect(study(tfr, births=births, simulation=asked)) for tfr in (6, {1970: 6, 1971: 6})
    )
    assert changing.summary["goldman"]["kappa"] == pytest.approx(fixed.summary["goldman"]["kappa"])
    realised = changing.tables["rates_by_year"]["tfr_realised"].tolist()
    assert realised == pytest.approx([fixed.summary["stable"]["tfr"]] * 2)
