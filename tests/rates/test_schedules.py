import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.integrate import quad

import genealogy_sim as gs

ABRIDGED = np.array([0, 1, *range(5, 100, 5)])
INTERPOLATIONS = ["smooth", "step"]


def survival(age):
    return np.exp(-0.04 * (1 - np.exp(-4 * age)) - 0.002 * age - 5e-4 * np.expm1(0.095 * age))


def life_table(ages):
    lx = survival(ages)
    lived = np.array([quad(survival, a, b)[0] for a, b in zip(ages, [*ages[1:], 130], strict=True)])
    deaths = lx - np.append(lx[1:], 0)
    return {
        "lx": 1e5 * lx,
        "Lx": 1e5 * lived,
        "qx": deaths / lx,
        "px": 1 - deaths / lx,
        "mx": deaths / lived,
    }


@pytest.mark.parametrize("ages", [ABRIDGED, np.arange(101)], ids=["abridged", "single"])
@pytest.mark.parametrize("column", ["lx", "Lx", "qx", "px", "mx"])
def test_any_column_of_a_life_table_gives_its_life_expectancy(ages, column):
    mortality = gs.Mortality.from_table(ages, **{column: life_table(ages)[column]})
    assert mortality.e0 == pytest.approx(quad(survival, 0, 130, limit=200)[0], abs=0.05)


def test_deaths_and_exposure_are_death_rates():
    rates = life_table(ABRIDGED)["mx"]
    counted = gs.Mortality.from_table(ABRIDGED, deaths=rates * 900, exposure=[900] * len(rates))
    assert counted.e0 == pytest.approx(gs.Mortality.from_table(ABRIDGED, mx=rates).e0)


def test_the_open_group_keeps_its_person_years():
    mortality = gs.Mortality.from_table([0, 40, 80], lx=[1, 0.9, 0.5], Lx=[38, 30, 4])
    assert quad(mortality.survival, 80, np.inf)[0] == pytest.approx(4, rel=1e-4)


def test_women_go_on_ageing_in_the_open_group_unless_the_curve_is_in_steps():
    ages, later = ABRIDGED[ABRIDGED <= 75], np.arange(75, 120)
    table = {name: life_table(ages)[name] for name in ("lx", "Lx")}
    smooth, step = (
        gs.Mortality.from_table(ages, **table, interpolation=each) for each in INTERPOLATIONS
    )
    assert smooth.survival(later) == pytest.approx(survival(later), abs=0.005)
    assert np.diff(np.log(step.survival(later))) == pytest.approx(
        -table["lx"][-1] / table["Lx"][-1]
    )


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
@given(st.lists(st.floats(0, 0.9), min_size=2, max_size=20))
def test_survival_never_rises_and_passes_through_the_table(interpolation, dying):
    lx, ages = np.cumprod([1, *(1 - np.array(dying))]), 5 * np.arange(len(dying) + 1)
    mortality = gs.Mortality.from_lx(ages, lx, interpolation=interpolation)
    assert mortality.survival(ages) == pytest.approx(lx, abs=1e-9)
    assert (np.diff(mortality.survival(np.linspace(0, 120, 999))) <= 0).all()


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
@given(st.lists(st.floats(0, 0.4), min_size=7, max_size=7))
@example(rates=[0, 0, 0, 0, 0, 0, 1e-313])
def test_fertility_is_never_negative_and_keeps_each_groups_total(interpolation, rates):
    fertility = gs.Fertility.from_asfr(range(15, 50, 5), rates, interpolation=interpolation)
    fine = fertility.asfr(15 + (np.arange(35 * 240) + 0.5) / 240)
    assert fine.min() >= 0
    assert fine.reshape(7, -1).mean(axis=1) == pytest.approx(rates, abs=1e-9)
    assert fertility.tfr == pytest.approx(5 * sum(rates), abs=1e-9)


def test_step_fertility_is_constant_in_a_group_and_smooth_is_not():
    step, smooth = (
        gs.Fertility.from_asfr([20, 25, 30], [0.05, 0.2, 0.1], interpolation=each).asfr(
            [20.5, 24.5]
        )
        for each in ("step", "smooth")
    )
    assert step == pytest.approx([0.05, 0.05])
    assert smooth[0] < 0.05 < smooth[1]


def test_units_and_levels_of_fertility():
    ages, rates = [20, 25], np.array([0.1, 0.2])
    assert gs.Fertility.from_asfr(ages, 1000 * rates, per=1000).tfr == pytest.approx(1.5)
    assert gs.Fertility.from_asfr(ages, rates, daughters_only=True).grr == pytest.approx(1.5)
    assert gs.Fertility.from_counts(ages, [10, 40], [100, 200]).tfr == pytest.approx(1.5)
    assert gs.Fertility.from_asfr(ages, rates).rescaled(grr=1).grr == pytest.approx(1)


def test_the_stable_population_of_a_case_solved_by_hand():
    """A constant hazard, and m(x) constant from 20 to 40."""
    hazard, r = 0.01, 0.02
    decay = hazard + r
    daughters = decay / (np.exp(-20 * decay) - np.exp(-40 * decay))
    stable = gs.Rates(
        gs.Mortality.from_table([0, 50], mx=[hazard, hazard], interpolation="step"),
        gs.Fertility.from_asfr(
            [20], [daughters], widths=[20], daughters_only=True, interpolation="step"
        ),
    ).stable
    nrr = daughters * (np.exp(-20 * hazard) - np.exp(-40 * hazard)) / hazard
    exact = {
        "r": r,
        "grr": 20 * daughters,
        "nrr": nrr,
        "e0": 100,
        "kappa": 20 / 3,
        "sigma": 20 / 12**0.5,
    }
    assert stable.figures() == pytest.approx(exact, rel=1e-6)
    assert quad(stable.mother_age_density, 20, 40)[0] == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: gs.Mortality.from_lx([0, 5, 10], [1, 0.8, 0.9]), "rises from 0.8 at age 5"),
        (
            lambda: gs.Mortality.from_table([0, 5, 10, 15], Lx=[4.8, 4.9, 4.7, 20]),
            "rises from age 0",
        ),
        (lambda: gs.Mortality.from_table([0, 5], mx=[0.1, -1]), "negative at age 5"),
        (lambda: gs.Mortality.from_table([0, 5], qx=[1.2, 1]), "above 1 at age 0"),
        (lambda: gs.Mortality.from_lx([5, 10], [1, 0.9]), "starts at age 5"),
        (lambda: gs.Mortality.from_lx([0, 5], [1]), "2 ages but 1 values"),
        (lambda: gs.Fertility.from_asfr([20, 25], [0.1, np.nan]), "missing"),
        (lambda: gs.Fertility.from_asfr([20, 25], [100, 90]), "per = 1000"),
        (lambda: gs.Fertility.from_asfr([25, 20], [0.1, 0.1]), "rising order"),
        (lambda: gs.Fertility.from_asfr([20, 25], [0.1, 0.1], interpolation="smoth"), "'smooth'"),
        (
            lambda: gs.Rates({2000: gs.siler(a1=0, b1=0, a2=0.01, a3=0, b3=0)}, None),
            "must be a Fertility",
        ),
    ],
)
def test_a_bad_schedule_is_refused_with_its_cause(build, message):
    with pytest.raises(gs.InputError, match=message):
        build()
