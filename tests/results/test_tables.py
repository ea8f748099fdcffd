import pytest

import genealogy_sim as gs

ASKED = {"simulation.cohorts": list(range(1800, 2000)), "simulation.kin": ["sisters"]}


@pytest.mark.parametrize(("job", "limit"), [(gs.run, 251e6), (gs.run, 259e6), (gs.expect, 253e6)])
def test_tables_that_cannot_fit_are_refused_before_a_folder_is_made(
    tmp_path, monkeypatch, job, limit
):
    """With the two higher limits the table of kin would fit, but not the distributions."""
    monkeypatch.setattr("genealogy_sim.results.tables.memory_limit", lambda: limit)
    with pytest.raises(gs.InputError, match="fewer ages, cohorts or kin"):
        job(gs.load_config("canada_1981", overrides=ASKED), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
    fewer = gs.load_config("canada_1981", overrides=ASKED | {"simulation.cohorts": [1900]})
    assert len(job(fewer).kin) == 36
