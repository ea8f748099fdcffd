import genealogy_sim as gs
from tests.populations import study


def test_the_many_cohorts_of_totals_crowd_no_scenario_out():
    config = study(
        crises={"war": {"years": 2020, "factor": 2}},
        population={"age_bands": {"young": [0, 29]}},
        simulation={"periods": [2025], "kin": ["mother"], "ages": [10], "egos": 3000},
        sweep={"crises.war.factor": [2, 3]},
    )
    text = repr(gs.sweep(config, workers=1))
    kin, z = (block.splitlines() for block in text.split("\n\n")[1:3])
    assert "the first" not in kin[0] + z[0]
    assert (len(kin), len(z)) == (2 + 2, 2 + 2 * 6)
