import pytest

import genealogy_sim as gs
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.execution.pool import Pool
from genealogy_sim.kinship import Sex
from genealogy_sim.rates import Regime
from genealogy_sim.results.findings import Output
from genealogy_sim.simulation.lives import Lives
from genealogy_sim.studies.run import run
from tests.populations import study


@pytest.mark.parametrize("method", ["population", "ego"])
def test_a_simulator_with_fertility_two_percent_off_is_caught(method):
    scenario = Scenario.of(gs.load_config("canada_1981", overrides={"simulation.method": method}))
    rates = scenario.regime.rates
    scenario.plan.lives[Sex.FEMALE] = Lives(
        Regime(gs.Rates(rates.mortality, rates.fertility.rescaled(tfr=1.02 * rates.fertility.tfr)))
    )
    summary = run(scenario, Output(), Pool(1)).summary
    assert summary["agrees"] is False
    assert "DISAGREES" in summary["verdict"]


@pytest.mark.parametrize("method", ["population", "ego"])
def test_small_runs_full_of_rare_cells_raise_no_false_alarm(method):
    asked = {"method": method, "ages": [0, 15, 35, 55, 100], "exact_distributions": False}
    result = gs.sweep(
        study(simulation=asked, sweep={"simulation.egos": [3, 30, 300], "replicates": 10})
    )
    assert result.kin["rare"].mean() > 0.7
    assert result.summary["agrees"] is True
    assert result.kin.loc[result.kin["rare"], "z_score"].isna().all()
