import numpy as np
import pandas as pd
import pytest

from genealogy_sim.errors import InputError
from genealogy_sim.estimators.birth_order import (
    BirthTable,
    Standard,
    birth_indices,
    model_standard,
    regression,
    total_fertility,
)
from genealogy_sim.estimators.samples import Register
from genealogy_sim.rates import Rates, Regime
from genealogy_sim.simulation.lives import Lives
from tests.estimators.regimes import MORTALITY, PATTERN, growing

EDGES = np.array([20.0, 25, 30])
EVEN = Standard("even", EDGES, np.array([1.0, 1]), np.array([3.0, 1]))


def table(births, edges=EDGES, unknown=None, last_is_open=False):
    unknown = np.zeros(len(births)) if unknown is None else np.array(unknown, float)
    return BirthTable(edges, np.array(births, float), unknown, last_is_open)


def by_name(indices):
    return {each.name: (each.value, each.se) for each in indices}


def test_indices_and_errors_are_those_of_appendix_one():
    found = by_name(birth_indices(table([[50, 50, 0], [50, 50, 100]]), EVEN)[0])
    harmonic = 1 / (0.5 / 2 + 0.5 / 4)
    expected = {
        "gini": (3, np.sqrt(3 * 2 / 100)),
        "hajnal_arithmetic": (2.5, np.sqrt(0.75**2 * 2 / 50 + 0.25**2 * 12 / 50)),
        "hajnal_harmonic": (harmonic, harmonic**2 * np.sqrt((0.25 / 100 + 0.1875 / 200) / 4)),
        "mean_order_25_29": (2.25, np.sqrt(0.6875 / 200)),
        "mean_order_weighted": (1.875, np.sqrt((0.25 / 100 + 0.6875 / 200) / 4)),
    }
    assert list(found) == list(expected)
    assert np.array(list(found.values())) == pytest.approx(np.array(list(expected.values())))


def test_with_its_own_rates_as_the_standard_both_of_hajnals_means_are_f_over_f1():
    births, women = table([[50, 50, 0], [50, 50, 100]]), np.array([1000.0, 4000])
    own = Standard("own", EDGES, births.births.sum(axis=1) / women, births.births[:, 0] / women)
    found = by_name(birth_indices(births, own)[0] + total_fertility(births, EDGES, women))
    assert (found["F"][0], found["F1"][0]) == pytest.approx((0.75, 0.3125))
    assert found["hajnal_arithmetic"][0] == pytest.approx(2.4) == found["hajnal_harmonic"][0]
    assert found["F/F1"][0] == pytest.approx(2.4)


@pytest.mark.parametrize("tfr", [1.7, 4])
def test_standard_errors_match_the_spread_over_a_registers_years(tfr):
    rates = Rates(MORTALITY, PATTERN.rescaled(tfr=tfr))
    register = Register(Regime(rates, growing(0, non_susceptible_months=12).births))
    rng, standard, rows = np.random.default_rng(1), model_standard(), []
    for _ in range(800):  # a spread is then known to 2.5%
        births, women = register.draw(rng, 25_000)
        rows += birth_indices(births, standard)[0] + total_fertility(births, births.edges, women)
    found = dict(list(pd.DataFrame(rows).groupby("name")))
    assert len(found) == 10
    for name, each in found.items():
        assert np.sqrt((each["se"] ** 2).mean()) == pytest.approx(each["value"].std(), rel=0.1), (
            name
        )
    assert abs(found["F"]["value"].mean() - tfr) < 3.5 * found["F"]["value"].sem()


def test_first_births_of_poisson_women_add_up_to_the_chance_of_any_birth():
    regime = growing(0)
    births, women = Register(regime).draw(np.random.default_rng(1), 1_000_000)
    value, se = by_name(total_fertility(births, births.edges, women))["F1"]
    assert abs(value + np.expm1(-regime.stable.fertility.tfr)) < 3.5 * se


def test_a_register_under_changing_rates_records_the_year_asked_for():
    fertility = {2000 + year: PATTERN.rescaled(tfr=4 - year) for year in range(3)}
    regime = Regime(Rates(MORTALITY, fertility))
    births, women = Register(regime, 2001).draw(np.random.default_rng(1), 200_000)
    value, se = by_name(total_fertility(births, births.edges, women))["F"]
    assert abs(value - 3) < 3.5 * se < 0.2
    with pytest.raises(InputError, match="Choose one, such as 2002"):
        Register(regime)


def test_mean_birth_order_follows_from_the_mean_and_variance_of_family_size():
    lives = Lives(growing(0.02, non_susceptible_months=12, heterogeneity_cv=0.4), with_sons=True)
    rng, born = np.random.default_rng(1), np.zeros(20_000)
    births = lives.births(rng, born, born + 50, lives.fecundity(rng, len(born)))
    counts = np.zeros((50, births.parity.max() + 1))
    np.add.at(counts, (births.age.astype(int), births.parity), 1)
    edges = np.arange(51.0)
    own = Standard("own", edges, counts.sum(axis=1), counts[:, 0])
    mean_order = by_name(birth_indices(table(counts, edges), own)[0])["mean_order_weighted"][0]
    sizes = np.unique(births.parent, return_counts=True)[1]
    footnote = (1 + sizes.mean() * (1 + (sizes.std() / sizes.mean()) ** 2)) / 2
    assert mean_order == pytest.approx(footnote, rel=1e-12)


def test_an_open_last_order_counts_at_its_lower_limit_or_at_a_given_mean():
    births = table([[50, 50, 0], [50, 50, 100]], last_is_open=True)
    indices, warnings = birth_indices(births, EVEN)
    assert by_name(indices)["mean_order_25_29"][0] == 2.25
    assert "order 3+ (33.3% of all) count as order 3" in warnings[0]
    assert by_name(birth_indices(births, EVEN, 4)[0])["mean_order_25_29"][0] == 2.75
    with pytest.raises(InputError, match="from 3 to 30"):
        birth_indices(births, EVEN, 2)


def test_an_age_with_no_first_births_gives_its_weight_to_its_neighbour():
    indices, warnings = birth_indices(table([[50, 50], [0, 100]]), EVEN)
    assert by_name(indices)["hajnal_arithmetic"][0] == 2
    assert by_name(indices)["hajnal_harmonic"][0] == 4
    assert "no first births at ages 25-29" in warnings[0]
    assert np.isfinite([each[1:] for each in indices]).all()


def test_an_arithmetic_mean_that_rests_on_a_few_first_births_says_so():
    assert "Prefer hajnal_harmonic" in birth_indices(table([[500, 500], [5, 900]]), EVEN)[1][0]


def test_a_table_with_no_first_births_is_refused():
    with pytest.raises(InputError, match="no first births"):
        birth_indices(table([[0, 50], [0, 100]]), EVEN)


def test_groups_that_straddle_the_five_year_groups_are_refused():
    with pytest.raises(InputError, match="from age 20 until 30 span two"):
        birth_indices(table([[5, 5], [5, 5]], np.array([20.0, 30, 40])), EVEN)


def test_births_of_unknown_order_count_in_f_and_are_shared_out():
    births = table([[50, 50], [50, 50]], unknown=[100, 0])
    found = by_name(total_fertility(births, EDGES, np.array([1000.0, 1000])))
    assert (found["F"][0], found["F1"][0]) == pytest.approx((1.5, 0.75))


def test_exposure_may_be_grouped_otherwise_than_births():
    in_groups = table([[50, 50], [50, 150]])
    single = table(np.repeat(in_groups.births / 5, 5, axis=0), np.arange(20.0, 31))
    for births, edges, women in (
        (in_groups, np.arange(101.0), np.full(100, 200.0)),
        (single, np.arange(0.0, 90, 5), np.full(17, 1000.0)),
    ):
        assert total_fertility(births, edges, women)[0].value == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("edges", "women", "message"),
    [([20, 25], [1000], "exposure for the same ages"), (EDGES, [1, 1], "not thousands")],
)
def test_exposure_that_cannot_be_the_births_own_is_refused(edges, women, message):
    with pytest.raises(InputError, match=message):
        total_fertility(table([[5, 5], [5, 5]]), np.array(edges, float), np.array(women, float))


def test_a_regression_skips_missing_pairs_and_needs_three():
    line = regression(np.array([1, 2, 3, 4, np.nan]), np.array([3.0, 6, 6, 9, 1]))
    assert line == pytest.approx((4, 2.5, 1.8, 1.5, np.sqrt(1.8 / 2), np.sqrt(0.9)))
    assert regression(np.array([1.0, 2]), np.array([1.0, 2])) is None
    assert regression(np.ones(3), np.arange(3.0)) is None


def test_births_of_unknown_order_weigh_like_the_others_of_their_age():
    edges = np.array([20.0, 22, 25, 30])
    known = [[400, 100, 0], [300, 300, 100], [100, 300, 400]]
    partly = by_name(birth_indices(table(known, edges, [500, 0, 0]), EVEN)[0])
    wholly = by_name(birth_indices(table([[800, 200, 0], *known[1:]], edges), EVEN)[0])
    assert partly["gini"][0] == pytest.approx(2500 / 1200)
    assert [each[0] for each in partly.values()] == pytest.approx([x[0] for x in wholly.values()])
    assert partly["gini"][1] > wholly["gini"][1]
