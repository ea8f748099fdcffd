import numpy as np
import pytest

from genealogy_sim import simulation
from genealogy_sim.kinship import Query, relation
from genealogy_sim.pedigree.tally import Ratio, ratio_sums
from genealogy_sim.rates import Fertility, Mortality, Rates, Regime
from genealogy_sim.rates.grid import MIDDLES
from genealogy_sim.theory import households
from genealogy_sim.theory.means import Means
from tests.estimators.regimes import growing


@pytest.mark.parametrize("births", [{}, {"non_susceptible_months": 18}])
def test_eventual_kin_are_the_exact_means_at_the_oldest_age(births):
    regime = growing(0.02, **births)
    poisson = regime.births.is_poisson
    query = Query.of(kin=["sisters", "nieces", "great_aunts", "second_cousins"], ages=[120])
    sisters, means = households.eventual_sisters(regime, poisson=poisson), Means(regime, query)
    for measure in query.measures[::2]:
        eventual = households.eventual_number(relation(measure.kin), sisters, regime.stable.nrr)
        assert eventual == pytest.approx(means.mean(measure, poisson=poisson).item(), rel=1e-6)


def test_the_two_sex_multipliers_are_those_of_figure_two():
    printed = {"mother": 2, "great_grandmother": 8, "daughters": 2, "great_granddaughters": 8}
    printed |= {"sisters": 2, "nieces": 4, "aunts": 4, "cousins": 8, "great_great_aunts": 16}
    printed |= {"second_cousins": 32, "third_cousins": 128, "up4_down7": 1024}
    for name, multiplier in printed.items():
        assert relation(name) in households.EVENTUAL_RELATIONS
        assert households.two_sex_multiplier(relation(name)) == multiplier


def test_a_constant_hazard_gives_headship_in_closed_form():
    hazard, wed = 0.05, 20
    fertility = Fertility.from_asfr([20, 30], [0.5, 0.5], interpolation="step")
    regime = Regime(Rates(Mortality(np.full(len(MIDDLES), hazard)), fertility))
    decay = hazard + regime.stable.r
    wives = np.exp(-decay * wed)
    with_mother = decay / (decay + hazard) * np.exp(-(decay + hazard) * wed)
    found = households.headship(regime, 1.0 * (wed < MIDDLES))
    assert found == pytest.approx((wives, wives - with_mother), rel=1e-4)


@pytest.mark.parametrize("r", [-0.01, 0.02])
def test_household_sizes_agree_with_a_census_of_a_simulated_population(r):
    """The census knows nothing of W(x) or of the stable age distribution."""
    regime = growing(r)
    married = np.interp(MIDDLES, [15, 25, 50, 90], [0, 0.85, 0.8, 0.2])
    plan = simulation.plan(
        regime, Query.of(kin="sisters", ages=[100]), method="population", egos=150_000, seed=1
    )
    sums = 0
    for part in map(plan.simulate, range(plan.shards)):
        now = plan.coverage.end
        alive = np.flatnonzero(part.death > now)
        assert (part.mother[alive] >= 0).all()
        wife = np.interp(now - part.birth[alive], MIDDLES, married)
        orphan = part.death[part.mother[alive]] < now
        heads = np.column_stack(
            [np.bincount(part.lineage[alive], wife * each) for each in (1, orphan)]
        )
        females = np.bincount(part.lineage[alive])[:, None] + 0 * heads
        sums = sums + ratio_sums(heads, females)
    counted = Ratio.of(sums)
    assert (counted.se < 0.01 * counted.value).all()
    assert (np.abs(counted.value - households.headship(regime, married)) < 3.5 * counted.se).all()
