from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim.studies import run as run_study
from tests.populations import study

ASKED = {"egos": 2000, "kin": ["sisters"], "ages": [20, 60], "method": "ego"}
SWEEP = {
    "births": {"sterile_share": [0, 0.2]},
    "births.parity_factors": [[1], [1, 1.5]],
    "replicates": 2,
}
CONFIG = study(simulation=ASKED, sweep=SWEEP)


def test_a_sweep_has_a_row_for_each_scenario_and_cell(tmp_path):
    gs.sweep(CONFIG, out=tmp_path, report=False)
    rows, scenarios = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("sweep", "scenarios"))
    assert list(rows)[:7] == [
        "scenario",
        "replicate",
        "births.sterile_share",
        "births.parity_factors",
        "kin",
        "status",
        "age",
    ]
    assert (len(rows), len(scenarios)) == (8 * 4, 8)
    assert rows["ratio"].to_numpy() == pytest.approx(rows["mean"] / rows["classical"])
    assert rows.query("scenario == 3")["ratio_expected"].to_numpy() == pytest.approx(1.25, abs=1e-3)
    assert scenarios["r_estimated"].to_numpy() == pytest.approx(
        np.log(scenarios["z_simulated"]) / scenarios["kappa"]
    )
    assert scenarios["r_true"].to_numpy() == pytest.approx(gs.read_rates(CONFIG).stable.r)
    assert scenarios.groupby("replicate")["seed"].nunique().tolist() == [1, 1]
    assert scenarios["z_simulated"].is_unique
    alone = gs.run(tmp_path / "scenario-0004-0002")
    assert alone.kin["mean"].tolist() == pytest.approx(rows["mean"].tail(4).tolist())
    assert gs.sweep(tmp_path).kin["mean"].tolist() == pytest.approx(rows["mean"].tolist())


def test_a_stopped_sweep_resumes_and_force_clears_its_scenarios(tmp_path, monkeypatch):
    run = run_study.run

    def stopping(scenario, output, pool):
        if "scenario-0003" in output.folder.name:
            raise KeyboardInterrupt
        return run(scenario, output, pool)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(run_study, "run", stopping)
        gs.sweep(CONFIG, out=tmp_path, report=False)
    written = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("part-*")}
    assert len(written) >= 4
    assert not (tmp_path / "run.json").exists()
    resumed = gs.sweep(CONFIG, out=tmp_path, report=False)
    pd.testing.assert_frame_equal(resumed.kin, gs.sweep(CONFIG, workers=1).kin, check_exact=True)
    assert written == {path: path.stat().st_mtime_ns for path in written}
    gs.sweep(CONFIG | {"sweep": {"fertility.tfr": [3]}}, out=tmp_path, report=False, force=True)
    assert [path.name for path in tmp_path.glob("scenario-*")] == ["scenario-0001"]


def test_a_finished_sweep_repeats_only_the_scenarios_that_are_not_whole(tmp_path, monkeypatch):
    config = study(simulation=ASKED, sweep={"fertility.tfr": [2, 3, 4]})
    config["population"] = {"age_bands": {"01": [0, 4]}}
    run, repeated = run_study.run, []

    def counted(scenario, output, pool):
        repeated.append(output.folder.name[-1])
        return run(scenario, output, pool)

    def again(**options):
        repeated.clear()
        result = gs.sweep(config, out=tmp_path, report=False, workers=1, **options)
        for name, table in first.tables.items():
            pd.testing.assert_frame_equal(result.tables[name], table, check_exact=True)
        return "".join(repeated)

    first = gs.sweep(config, out=tmp_path, report=False, workers=1, pedigree=False)
    monkeypatch.setattr(run_study, "run", counted)
    assert (again(pedigree=False), again(pedigree=True), again(pedigree=True)) == ("", "123", "")
    (tmp_path / "scenario-0001" / "distribution.csv").unlink()
    (tmp_path / "scenario-0003" / "pedigree" / "part-000000.parquet").write_text("damaged")
    assert (again(pedigree=True), again(pedigree=True, force=True)) == ("13", "123")


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({}, "nothing to sweep"),
        ({"births.sterile_share": 0.1}, "Give a list"),
        ({"births.steril_share": [0.1]}, "Did you mean 'sterile_share'"),
        (
            {"births.non_susceptible_months": [0, 200]},
            r"Scenario 2 \(births.non_susceptible_months = 200\)",
        ),
        ({"replicates": 0}, "whole number"),
        ({"replicates": 101, "fertility.tfr": list(range(1, 101))}, "10,100 runs"),
    ],
)
def test_a_bad_sweep_is_refused_before_anything_is_written(tmp_path, sweep, message):
    with pytest.raises(gs.InputError, match=message):
        gs.sweep(study(sweep=sweep), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_sweep_fits_a_life_table_once(monkeypatch):
    fits, fit = [], gs.Mortality.from_table
    monkeypatch.setattr(gs.Mortality, "from_table", lambda **table: fits.append(1) or fit(**table))
    changes = {"simulation": ASKED, "sweep.fertility.tfr": [2, 3, 4]}
    result = gs.sweep(gs.load_config("canada_1981", overrides=changes), workers=1)
    assert len(fits) == 1
    assert result.kin.groupby("scenario")["expected"].max().is_unique


def test_the_summary_gives_kin_and_z_as_the_mean_of_the_replicates():
    result = gs.sweep(CONFIG)
    kin = result.kin.query("scenario == 4 and status == 'living' and age == 20")
    z = result.tables["scenarios"].query("scenario == 4")
    for shown in (str(result), result._repr_html_()):
        assert shown.count("the mean of 2 replicates") == 2
        assert f"{kin['mean'].mean():.3f} / {kin['expected'].mean():.3f}" in shown
        assert f"{z['z_simulated'].mean():.3f}" in shown


def test_the_summary_gives_each_scenario_its_own_age_and_kin_where_those_are_swept():
    swept = {"simulation.ages": [[20], [60]], "simulation.kin": [["sisters"], ["mother"]]}
    result = gs.sweep(study(simulation=ASKED, sweep=swept))
    line = next(each for each in str(result).splitlines() if each.startswith("  4"))
    mother = result.kin.query("scenario == 4 and status == 'living'").iloc[0]
    assert line.split()[3:8] == ["60", "-", "/", "-", f"{mother['mean']:.3f}"]


def test_a_sweep_whose_table_cannot_fit_in_memory_is_refused_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr("genealogy_sim.studies.sweep.memory_limit", lambda: 2e9)
    config = gs.load_config("canada_1981", overrides={"sweep.replicates": 10_000})
    with pytest.raises(gs.InputError, match=rf"{10_000 * len(gs.expect(config).kin):,} rows"):
        gs.sweep(config, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_small_scenarios_give_the_same_in_other_processes(tmp_path):
    config = study(simulation={"kin": "sisters", "egos": 300}, sweep={"replicates": 24})
    alone, shared = (
        gs.sweep(config, workers=workers, out=tmp_path / str(workers), report=False)
        for workers in (1, 2)
    )
    assert alone.kin.equals(shared.kin)
    assert len(list((tmp_path / "2").glob("scenario-*/run.json"))) == 24


def test_an_option_that_the_sweep_replaces_is_noted():
    config = study(simulation=ASKED, sweep={"simulation.seed": [100, 200], "fertility.tfr": [2]})
    found = gs.sweep(gs.load_config(config, overrides={"fertility.tfr": 6}), egos=100, seed=5)
    assert [note.split()[5] for note in found.summary["notes"]] == [
        "fertility.tfr,",
        "simulation.seed,",
    ]
    assert "seed 5" not in repr(found)
    assert not gs.sweep(config, egos=100).summary["notes"]


def test_a_note_names_its_scenario_unless_it_concerns_them_all():
    sweep = {"births.non_susceptible_months": [0, 12], "replicates": 2}
    asked = ASKED | {"egos": 100, "recent_years": 2}
    shared, own = gs.sweep(study(simulation=asked, sweep=sweep)).summary["notes"]
    assert shared.startswith("recent_years is not used") and own.startswith("Scenario 2: Only")


def test_a_finished_scenario_is_not_reused_for_a_file_in_other_units(tmp_path):
    config = study(simulation=ASKED | {"egos": 100}, sweep={"births.sterile_share": [0]})
    config["fertility"] = {"file": (path := tmp_path / "asfr.csv")}
    for rate, is_noted in (("0.125", False), ("125", True), ("0.125", False)):
        path.write_text(f"age,asfr\n20-24,{rate}\n25-29,{rate}\n30-34,{rate}\n")
        notes = gs.sweep(config, out=tmp_path / "out", report=False).summary["notes"]
        assert ("per 1,000 women" in " ".join(notes)) == is_noted


@pytest.mark.parametrize(
    "sweep", [{"simulation.periods": [[2020], [2025]]}, {"simulation.sexes": ["both", "female"]}]
)
def test_a_sweep_repeats_where_its_scenarios_read_a_file_differently(sweep, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = (f"{y},{s},{a},{y}\n" for y in (2020, 2025) for s in "FM" for a in ("0-9", "10+"))
    Path("census.csv").write_text("year,sex,age,population\n" + "".join(rows))
    Path("men.csv").write_text("age,lx\n" + "".join(f"{a},{1000 - 10 * a}\n" for a in range(101)))
    asked = {"egos": 200, "kin": ["mother"], "ages": [5], "periods": [2025], "method": "ego"}
    people = {"file": "census.csv", "age_bands": {"young": [0, 4]}}
    config = study(
        simulation=asked, population=people, male_mortality={"file": "men.csv"}, sweep=sweep
    )
    first = gs.sweep(config, out="out", report=False, pedigree=False)
    pd.testing.assert_frame_equal(gs.sweep("out/run.json").tables["totals"], first.tables["totals"])


def test_counting_a_sweeps_folder_points_to_one_of_its_runs(tmp_path):
    config = study(simulation=ASKED | {"egos": 100}, sweep={"fertility.tfr": [2]})
    gs.sweep(config, out=tmp_path, report=False)
    with pytest.raises(gs.InputError, match=r"Give one of them, such as .*scenario-0001\.$"):
        gs.count(tmp_path)
    assert gs.count(tmp_path / "scenario-0001").summary["egos"] == 100
