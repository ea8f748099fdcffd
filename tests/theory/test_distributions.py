import numpy as np
import pytest
from scipy.stats import poisson

import genealogy_sim as gs
from tests.populations import curve, study

SPLIT = ("", "_under_60", "_over_60")


@pytest.fixture(scope="module")
def exact():
    asked = {"ages": [0, 25, 50, 80], "statuses": ["ever_born", "living", "lost"]}
    return gs.expect(
        study(4, simulation=asked, groups={"close": ["mother", "sisters", "daughters"]})
    )


def test_daughters_ever_born_are_poisson(exact):
    table = exact.distribution.query("kin == 'daughters' and status == 'ever_born' and age == 25")
    mean = curve(exact.kin, "daughters", "ever_born")[25]
    assert table["expected"].to_numpy() == pytest.approx(
        poisson.pmf(table["count"], mean), abs=1e-6
    )


def test_a_living_mother_is_bernoulli(exact):
    alive, variance, none = (
        curve(exact.kin, "mother", column=name).to_numpy()
        for name in ("expected", "expected_variance", "expected_p_none")
    )
    assert variance == pytest.approx(alive * (1 - alive), abs=1e-4)
    assert none == pytest.approx(1 - alive, abs=1e-4)


def test_each_distribution_has_the_mean_of_the_recursion_and_its_own_variance(exact):
    table, kin = exact.distribution, exact.kin.set_index(["kin", "status", "age"])
    cells = [table[name] for name in kin.index.names]
    total, first, second = (
        (table["expected"] * table["count"] ** k).groupby(cells).sum()[kin.index] for k in range(3)
    )
    assert total.to_numpy() == pytest.approx(1, abs=1e-6)
    assert first.to_numpy() == pytest.approx(kin["expected"], abs=1e-4)
    assert (second - first**2).to_numpy() == pytest.approx(
        kin["expected_variance"], abs=1e-4, rel=1e-4
    )


def test_older_and_younger_sisters_are_not_independent(exact):
    older, younger, both = (
        curve(exact.kin, name, "ever_born", "expected_variance")[50]
        for name in ("older_sisters", "younger_sisters", "sisters")
    )
    assert both < 0.9 * (
        older + younger
    )  # an older mother means more of one, and fewer of the other


def test_other_birth_processes_have_no_exact_distribution():
    result = gs.expect(study(births={"non_susceptible_months": 12}))
    assert np.isnan(result.kin["expected_variance"]).all()
    assert result.distribution.empty


def test_a_lost_mother_is_bernoulli_between_the_nodes_too():
    rates = gs.read_rates(study())
    lost = gs.expected_kin(rates, kin="mother", statuses="lost", ages=[1 / 12, 0.3, 20.1])
    assert (1 - lost["expected_p_none"]).to_numpy() == pytest.approx(lost["expected"], rel=2e-3)


def test_daughters_lost_under_five_are_those_who_die_so_young_and_the_ages_add_up():
    rates = gs.read_rates(study())
    kin = [f"{name}{ages}" for name in ("daughters", "aunts", "grandmother") for ages in SPLIT]
    lost = gs.expected_kin(rates, kin=kin, statuses="lost", ages=[30, 70])
    whole, young, old = (lost["expected"].to_numpy().reshape(3, 3, 2)[:, each] for each in range(3))
    assert young + old == pytest.approx(whole, abs=1e-8)
    lost = gs.expected_kin(rates, kin="daughters_under_5", statuses="lost", ages=[70]).iloc[0]
    mean = rates.fertility.grr * (1 - rates.mortality.survival(5))
    assert lost["expected"] == pytest.approx(mean, abs=1e-6)
    assert lost["expected_p_none"] == pytest.approx(np.exp(-mean), abs=1e-5)
