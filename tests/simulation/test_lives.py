import math
import random
from functools import partial

import numpy as np
import pytest
from scipy.stats import kstest

import genealogy_sim as gs
from genealogy_sim.pedigree import Coverage, Part, Pedigree
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import coarsen
from genealogy_sim.simulation.lives import Lives
from tests.populations import assert_within_error, model_rates
from tests.reference.simulator import plain_life, plain_population

PROCESSES = {
    "poisson": {},
    "pause": {"non_susceptible_months": 21},
    "pause and heterogeneity": {
        "non_susceptible_months": 18,
        "heterogeneity_cv": 0.5,
        "sterile_share": 0.05,
    },
    "parity": {"parity_factors": [1, 2, 0.5, 0.2], "non_susceptible_months": 10.3},
    "not calibrated": {"non_susceptible_months": 24, "heterogeneity_cv": 0.8, "calibrate": False},
}


def test_ages_at_death_follow_the_life_table():
    rates = model_rates()
    ages = Lives(Regime(rates)).ages_at_death(np.random.default_rng(1), np.zeros(300_000))
    assert kstest(ages, lambda age: 1 - rates.mortality.survival(age)).pvalue > 0.001


@pytest.mark.parametrize("name", PROCESSES)
def test_the_realised_rates_are_the_given_ones_at_every_age(name):
    women, rates = 400_000, model_rates(5)
    regime = Regime(rates, gs.BirthProcess(**PROCESSES[name]))
    lives, rng = Lives(regime, with_sons=True), np.random.default_rng(1)
    births = lives.births(rng, np.zeros(women), np.full(women, 60.0), lives.fecundity(rng, women))
    wanted = regime.stable.fertility if name == "not calibrated" else rates.fertility
    due = women * coarsen(wanted.rate, 1)
    born = np.bincount(births.age.astype(int), minlength=len(due))
    assert not born[due == 0].any()
    assert_within_error((born - due)[due > 100] / np.sqrt(due[due > 100]))


@pytest.mark.parametrize("method", ["population", "ego"])
def test_no_two_sisters_are_closer_than_the_pause(method):
    births = gs.BirthProcess(non_susceptible_months=18)
    women = gs.simulate(model_rates(6), births=births, egos=5000, seed=1, method=method).to_frame()
    gaps = women.sort_values("birth").groupby("mother_id")["birth"].diff().dropna()
    assert 1.5 - 1e-9 <= gaps.min() < 1.501


@pytest.mark.parametrize("method", ["population", "ego"])
@pytest.mark.parametrize("pause", [0, 2])
def test_kin_are_distributed_as_in_the_woman_by_woman_simulator(method, pause):
    def birth_hazard(age):
        return 0.25 if 15 <= age < 25 else 0.1 if 25 <= age < 35 else 0

    rates = gs.Rates(
        gs.Mortality.from_table([0, 40], mx=[0.01, 0.08], interpolation="step"),
        gs.Fertility.from_asfr([15, 25], [0.25, 0.1], female_share=0.5, interpolation="step"),
    )
    births = gs.BirthProcess(non_susceptible_months=12 * pause, calibrate=False)
    life = partial(
        plain_life,
        death_hazard=lambda age: 0.01 if age < 40 else 0.08,
        birth_hazard=birth_hazard,
        ceiling=0.25,
        pause=pause,
        female_share=0.5,
    )
    draw, r = random.Random(1), Regime(rates, births).stable.r
    founders = [math.log(draw.uniform(math.exp(-35 * r), 1)) / r for _ in range(8000)]
    mother, birth, death, lineage = map(np.array, plain_population(draw, founders, 165, life))
    part = Part(mother, birth, death, lineage, (birth > 70) & (birth < 115))
    asked = {
        "kin": ["daughters", "mother", "older_sisters", "younger_sisters", "nieces", "cousins"],
        "ages": [10, 30, 50],
    }
    plain = gs.count_kin(Pedigree([part], Coverage(end=165)), **asked)
    fast = gs.count_kin(
        gs.simulate(rates, births=births, egos=100_000, seed=1, method=method, **asked)
    )
    filled = ~plain["rare"]
    assert filled.sum() > 25
    assert_within_error(
        [
            ((fast[figure] - plain[figure]) / np.hypot(fast[se], plain[se]))[filled]
            for figure, se in (("mean", "se"), ("p_none", "p_none_se"))
        ]
    )


def daughters_with_deaths(**family):
    lives = Lives(Regime(model_rates(6), None, gs.ChildMortality(**family)))
    rng, women = np.random.default_rng(1), 200_000
    daughters = lives.daughters_among(
        rng, lives.children(rng, np.zeros(women), np.full(women, 60.0))
    )
    frailty = lives.frailty(lives.family_frailty(rng, women), daughters)
    return daughters, lives.ages_at_death(rng, daughters.age, frailty=frailty)


def score(happened, chance):
    return (happened.mean() - chance) / np.sqrt(chance * (1 - chance) / len(happened))


def test_each_older_sibling_multiplies_a_childs_hazard_until_the_age_given():
    daughters, deaths = daughters_with_deaths(older_sibling_factor=1.2, until_age=5)
    at_5, at_40 = model_rates().mortality.survival([5, 40])
    assert_within_error(
        [
            score(deaths[daughters.parity == older] > age, at_5 ** (1.2**older) * later)
            for older in range(8)
            for age, later in ((5, 1), (40, at_40 / at_5))
        ]
    )


def test_sisters_share_a_gamma_frailty():
    daughters, deaths = daughters_with_deaths(frailty_cv=1)
    first = np.flatnonzero(np.diff(daughters.parent, prepend=-1)[:-1] > 0)
    first = first[daughters.parent[first] == daughters.parent[first + 1]]
    hazard, lived = -np.log(model_rates().mortality.survival(5)), deaths > 5
    assert_within_error(
        [
            score(lived[first], 1 / (1 + hazard)),
            score(lived[first] & lived[first + 1], 1 / (1 + 2 * hazard)),
        ]
    )
