import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from genealogy_sim import simulation
from genealogy_sim.errors import InputError
from genealogy_sim.estimators.curves import AGES, kin_curve, rank_curve
from genealogy_sim.estimators.growth import Methods, summed_kappa
from genealogy_sim.estimators.samples import simulated_surveys, survey_of
from genealogy_sim.estimators.survey import Survey
from genealogy_sim.kinship import Query
from genealogy_sim.pedigree import Pedigree
from genealogy_sim.rates import Fertility
from genealogy_sim.theory.means import Means
from tests.estimators.regimes import growing

BOUND = 3.5  # standard errors
REPLICATES = 800  # a spread is then known to 2.5%, so 10% is four of its standard errors


def survey(older, younger, **columns):
    size = len(older)
    columns = {"weight": np.ones(size), "cluster": np.arange(size)} | columns
    arrays = {name: np.array(values) for name, values in columns.items()}
    return Survey(np.array(older, float), np.array(younger, float), **arrays)


def estimates(methods, surveys):
    rows = []
    for each in surveys:
        found = methods.apply(each)
        rows += [*found.estimates, ("z", found.z, found.z_se)]
    return dict(list(pd.DataFrame(rows, columns=["method", "r", "se"]).groupby("method")))


def one_large_survey(regime, kin="sisters", ages=None, women=400_000):
    return next(simulated_surveys(regime, kin, women=women, replicates=1, ages=ages, seed=1))


def errors_in_se(methods, sample, r):
    return {each.method: (each.r - r) / each.se for each in methods.apply(sample).estimates}


def assert_errors_match_spread(by_method):
    for method, rows in by_method.items():
        assert np.sqrt((rows["se"] ** 2).mean()) == pytest.approx(rows["r"].std(), rel=0.1), method


@pytest.mark.parametrize("r", [-0.02, 0, 0.02, 0.04])
def test_exact_recovers_r_from_the_schedules_of_a_population_that_grows_at_another_rate(r):
    methods = Methods("sisters", growing(0.01))
    surveys = simulated_surveys(
        growing(r), "sisters", women=10_000, replicates=100, ages=None, seed=1
    )
    found = estimates(methods, surveys)
    for method in ("exact", "oldest_youngest"):
        assert found[method]["r"].sem() < 0.0004
        assert abs(found[method]["r"].mean() - r) < BOUND * found[method]["r"].sem(), method


@pytest.mark.parametrize(
    ("kin", "ages"), [("sisters", (15, 49)), ("nieces", (20, 59)), ("aunts", (15, 49))]
)
def test_standard_errors_match_the_spread_over_surveys(kin, ages):
    regime = growing(0.02)
    surveys = simulated_surveys(regime, kin, women=1500, replicates=REPLICATES, ages=ages, seed=1)
    found = estimates(Methods(kin, regime), surveys)
    assert_errors_match_spread(found)
    assert abs(found["exact"]["r"].mean() - 0.02) < BOUND * found["exact"]["r"].sem()


def test_standard_errors_respect_weights_and_clusters():
    """Each cluster is one woman who answers three times, so ignoring it is wrong by a root of 3."""
    regime, rng, women = growing(0.02), np.random.default_rng(1), 800
    surveys = [
        replace(each, weight=rng.gamma(3, size=women)).take(np.repeat(np.arange(women), 3))
        for each in simulated_surveys(
            regime, "sisters", women=women, replicates=REPLICATES, ages=None, seed=2
        )
    ]
    assert_errors_match_spread(estimates(Methods("sisters", regime), surveys))


def test_standard_errors_hold_in_whole_populations_where_sisters_are_both_egos():
    regime, query = growing(0), Query.of(kin="sisters", ages=[0])
    plan = simulation.plan(regime, query, method="population", egos=2500, seed=1)
    assert plan.shards == 1
    pedigrees = (Pedigree([plan.simulate(shard)], plan.coverage) for shard in range(REPLICATES))
    surveys = (survey_of(each, "sisters") for each in pedigrees)
    assert_errors_match_spread(estimates(Methods("sisters", regime), surveys))


def test_exact_allows_for_young_respondents_and_goldmans_formulas_do_not():
    regime = growing(0.03)
    methods, sample = Methods("sisters", regime), one_large_survey(regime, ages=(5, 24))
    errors = errors_in_se(methods, sample, 0.03)
    assert max(abs(errors["exact"]), abs(errors["oldest_youngest"])) < BOUND
    assert errors["goldman_sigma"] < -20
    assert "too young to have all their sisters" in methods.cautions(sample)[0]
    assert not methods.cautions(one_large_survey(regime, ages=(40, 49), women=100))


def test_age_groups_give_the_same_r_as_single_years():
    regime = growing(0)
    methods, sample = Methods("sisters", regime), one_large_survey(regime, ages=(10, 24))
    grouped = replace(sample, age=sample.age // 5 * 5, age_width=5 * sample.age_width)
    assert abs(errors_in_se(methods, grouped, 0)["exact"]) < BOUND


def test_exact_allows_for_a_pause_that_poisson_schedules_would_misread():
    regime = growing(0.035, non_susceptible_months=24)
    sample = one_large_survey(regime)
    assert abs(errors_in_se(Methods("sisters", regime), sample, 0.035)["exact"]) < BOUND
    assert errors_in_se(Methods("sisters", growing(0.035)), sample, 0.035)["exact"] > 2 * BOUND
    assert "Only 'exact'" in Methods("sisters", regime).cautions(sample)[0]


@pytest.mark.parametrize(
    "spread", [{"heterogeneity_cv": 0.7}, {"multipliers": {"values": [1, 6]}}], ids=["gamma", "two"]
)
def test_oldest_and_youngest_allow_for_differences_between_mothers(spread):
    regime = growing(0.02, **spread, sterile_share=0.2)
    sample = one_large_survey(regime)
    errors = errors_in_se(Methods("sisters", regime), sample, 0.02)
    assert max(abs(errors["exact"]), abs(errors["oldest_youngest"])) < BOUND
    assert errors_in_se(Methods("sisters", growing(0.02)), sample, 0.02)["oldest_youngest"] > BOUND


@pytest.mark.parametrize("kin", ["sisters", "aunts", "nieces"])
def test_the_curve_at_another_r_is_the_exact_ratio_of_a_population_with_that_r(kin):
    methods = Methods(kin, growing(0))
    query = Query.of(kin=methods.sides, statuses="ever_born", ages=[30, 60])
    older, younger = (
        Means(growing(0.03), query).mean(each, poisson=True)[0] for each in query.measures
    )
    above, below = kin_curve(growing(0), kin).parts(0.03)[:, np.searchsorted(AGES, query.ages)]
    assert above / below == pytest.approx(younger / older, rel=1e-6)


def test_a_stationary_population_has_as_many_oldest_sisters_as_youngest():
    oldest, youngest = rank_curve(growing(0.02)).parts(0)[:, -1]
    assert oldest == pytest.approx(youngest, rel=1e-4)


def test_goldmans_formulas_are_equations_20_and_21():
    found = Methods("sisters", sigma=6, kappa=7).apply(survey([1, 2, 1, 0], [2, 0, 1, 3]))
    assert found.z == 1.5
    expected = {
        "goldman_kappa": 0.980 * math.log(1.5) / 7,
        "goldman_sigma": 0.921 * math.log(1.5) / 6,
    }
    assert {each.method: each.r for each in found.estimates} == pytest.approx(expected)


def test_summed_kappa_counts_same_age_pairs_in_full():
    # Three equal years hold three pairs 0 years apart, two pairs 1 apart and one pair 2 apart.
    fertility = Fertility.from_asfr([20, 21, 22], [0.2] * 3, interpolation="step")
    assert summed_kappa(fertility) == pytest.approx(4 / 6)


def test_a_weight_of_two_is_a_woman_counted_twice():
    methods = Methods("sisters", sigma=6)
    weighted = methods.apply(survey([1, 2, 1], [2, 0, 3], weight=[2.0, 1, 1]))
    repeated = methods.apply(survey([1, 1, 2, 1], [2, 2, 0, 3], cluster=[0, 0, 1, 2]))
    assert weighted[:2] == pytest.approx(repeated[:2])


def test_goldmans_formulas_are_left_out_until_all_nieces_are_born():
    regime = growing(0.02)
    methods = Methods("nieces", regime)
    assert methods.names(one_large_survey(regime, "nieces", (40, 40), 100)) == ["exact"]
    assert len(methods.names(one_large_survey(regime, "nieces", (80, 80), 100))) == 3


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (survey([0, 0, 0], [1, 2, 1]), "No woman in the sample has older sisters"),
        (survey([1, 2, 1], [0, 0, 0]), "No woman in the sample has younger sisters"),
        (survey([1, 2, 1], [1, 2, 1], cluster=[0, 0, 0]), "Only one woman or cluster"),
        (survey([1, 0, 0], [1, 2, 1], weight=[0.0, 1, 1]), "No woman in the sample has older"),
    ],
)
def test_a_sample_with_no_ratio_is_refused(sample, message):
    with pytest.raises(InputError, match=message):
        Methods("sisters", sigma=6).apply(sample)


def test_a_ratio_that_no_r_gives_leaves_the_method_out():
    found = Methods("sisters", growing(0)).apply(survey([1, 1, 0], [30, 30, 30]))
    assert [each.method for each in found.estimates] == ["goldman_kappa", "goldman_sigma"]
    assert "exact is left out. No r from" in found.failures[0]
