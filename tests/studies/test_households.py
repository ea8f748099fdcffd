import pandas as pd
import pytest

from genealogy_sim.errors import InputError
from genealogy_sim.rates import BirthProcess, ChildMortality, Rates, Regime
from genealogy_sim.studies.households import (
    HouseholdSettings,
    eventual_kin,
    household_size,
    household_tables,
)
from tests.estimators.regimes import MORTALITY, PATTERN, growing

RATES = growing(0.02).rates
CHANGING = Rates(MORTALITY, {2000: PATTERN, 2001: PATTERN})
MARRIED = {"ages": [20, 40], "married": [0.8, 0.6]}


def test_heterogeneity_multiplies_eventual_collateral_kin_by_goldmans_k():
    table = eventual_kin(RATES, births=BirthProcess(heterogeneity_cv=0.5)).set_index("kin")
    ratio = table["expected"] / table["classical"]
    assert ratio[["sisters", "third_cousins"]].tolist() == pytest.approx([1.25] * 2, rel=1e-3)
    assert ratio[["mother", "daughters"]].tolist() == [1, 1]
    assert table["expected"]["granddaughters"] == pytest.approx(RATES.stable.nrr**2)
    assert table["two_sex_approximation"]["cousins"] == 8 * table["expected"]["cousins"]


def test_where_all_marry_at_birth_a_nuclear_household_is_a_couple():
    sizes = household_size(RATES, married={0: 1}).set_index("household")
    assert sizes.loc["nuclear"].tolist() == pytest.approx([2, 1])
    assert sizes["size"]["extended"] > 2


def test_proportions_married_come_in_any_form(tmp_path):
    frame = pd.DataFrame({"age": [20, 40], "married": [0.8, 0.6]})
    frame.to_csv(tmp_path / "married.csv", index=False)
    settings, _ = HouseholdSettings(file="married.csv").resolved(tmp_path)
    assert settings.plain() == MARRIED
    expected = household_tables(Regime(RATES), settings)["households"]
    for married in (
        {40: 0.6, 20: 0.8},
        frame,
        frame.set_index("age")["married"],
        tmp_path / "married.csv",
        lambda age: 0 if age < 20 else 0.8 if age < 40 else 0.6,
    ):
        pd.testing.assert_frame_equal(household_size(RATES, married=married), expected)


def test_a_run_has_eventual_kin_under_fixed_rates_alone():
    assert list(household_tables(Regime(RATES), None)) == ["eventual_kin"]
    assert household_tables(Regime(CHANGING), None) == {}
    with pytest.raises(InputError, match="need fixed rates"):
        household_tables(Regime(CHANGING), HouseholdSettings(**MARRIED))
    with pytest.raises(InputError, match="stable population"):
        eventual_kin(CHANGING)


def test_deaths_that_run_in_families_leave_the_classical_numbers_alone():
    regime = Regime(RATES, child_mortality=ChildMortality(frailty_cv=1))
    assert "expected" not in household_tables(regime, None)["eventual_kin"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "needs the proportions married"),
        ({"ages": [20]}, "needs the proportions married"),
        (MARRIED | {"file": "married.csv"}, "Give a file, or ages and married"),
        (MARRIED | {"year": 2000}, "year applies to a file"),
        (MARRIED | {"married": [80, 60]}, "not percentages"),
        (MARRIED | {"married": [0.8]}, "2 ages but 1 values"),
    ],
)
def test_bad_settings_are_explained(given, message):
    with pytest.raises(InputError, match=message):
        HouseholdSettings.checked(given)


def test_a_population_with_no_wives_has_no_household_size():
    with pytest.raises(InputError, match="no households"):
        household_size(RATES, married={15: 0})
