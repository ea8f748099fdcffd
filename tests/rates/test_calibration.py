import re

import numpy as np
import pytest

import genealogy_sim as gs
from genealogy_sim.rates import Regime, calibration
from genealogy_sim.rates.grid import CELL, running_total
from tests.populations import model_rates


def test_the_hazard_under_a_pause_is_the_rate_over_the_share_susceptible():
    regime = Regime(model_rates(6), gs.BirthProcess(non_susceptible_months=18))
    born = running_total(regime.birth_rate[0] * CELL)
    born = (born[:-1] + born[1:]) / 2
    resting = born - np.append(np.zeros(36), born[:-36])
    fertile = regime.birth_rate[0] > 0
    assert regime.calibration.baseline_factor[0][fertile] == pytest.approx(
        1 / (1 - resting[fertile]), rel=1e-3
    )


def test_one_child_at_most_realises_the_chance_of_a_first_birth():
    births = gs.BirthProcess(parity_factors=[1, 0], calibrate=False)
    assert Regime(model_rates(2), births).stable.fertility.tfr == pytest.approx(1 - np.exp(-2))


def test_an_impossible_pause_is_refused_with_the_longest_possible():
    rates = model_rates(7)
    with pytest.raises(gs.InputError, match=r"at age \d+") as refusal:
        Regime(rates, gs.BirthProcess(non_susceptible_months=60))
    longest = float(re.search(r"longest pause possible is ([\d.]+) months", str(refusal.value))[1])
    Regime(rates, gs.BirthProcess(non_susceptible_months=longest))
    with pytest.raises(gs.InputError):
        Regime(rates, gs.BirthProcess(non_susceptible_months=longest + 0.5))


def test_rates_that_one_child_each_cannot_realise_are_refused():
    with pytest.raises(gs.InputError, match="calibrate = false"):
        Regime(model_rates(2), gs.BirthProcess(parity_factors=[1, 0]))


@pytest.mark.parametrize("calibrate", [True, False])
def test_marching_a_few_cohorts_at_a_time_changes_nothing(monkeypatch, calibrate):
    process = gs.BirthProcess(
        non_susceptible_months=7.3, parity_factors=[1, 1.5], calibrate=calibrate
    )
    regime = Regime(model_rates(3), process)
    rates = np.outer([1, 0.5, 1.2], regime.birth_rate[0])
    whole, later = calibration.calibrate(rates, process), regime.births_after_a_birth()
    monkeypatch.setattr(calibration, "_MOST_SHARES_AT_ONCE", 20_000)
    afresh = Regime(model_rates(3), process)
    np.testing.assert_allclose(afresh.births_after_a_birth(), later, atol=1e-12)
    monkeypatch.setattr(calibration, "_MOST_SHARES_AT_ONCE", 250)
    for name, values in vars(calibration.calibrate(rates, process)).items():
        np.testing.assert_allclose(values, getattr(whole, name), rtol=1e-5, atol=1e-7)


def test_no_pause_is_the_limit_of_a_short_one():
    none, short = (
        Regime(
            model_rates(3), gs.BirthProcess(non_susceptible_months=months, parity_factors=[1, 2])
        )
        for months in (0, 1e-7)
    )
    np.testing.assert_allclose(none.births_after_a_birth(), short.births_after_a_birth(), atol=1e-7)
