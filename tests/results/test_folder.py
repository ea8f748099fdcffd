import shutil
from collections import namedtuple

import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim.results import folder as folders
from genealogy_sim.results.tables import write_csv
from tests.populations import study

SMALL = study(simulation={"egos": 500, "kin": "sisters", "ages": [30]})


def run(folder, config=SMALL, **options):
    return gs.run(config, out=folder, report=False, **options)


def names_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def test_with_no_seed_the_same_run_twice_takes_the_folders(tmp_path):
    config = gs.load_config(SMALL, overrides={"simulation.seed": None})
    assert run(tmp_path / "a", config).summary == run(tmp_path / "a", config).summary
    assert (
        run(tmp_path / "b", config).summary["seed"] != run(tmp_path / "a", config).summary["seed"]
    )


def test_a_different_run_is_refused_and_force_removes_only_our_own_files(tmp_path):
    run(tmp_path, egos=40_000)
    theirs = {"notes.txt", "report.html", "pedigree/part-mine.parquet"}
    for name in theirs:
        (tmp_path / name).write_text("mine")
    with pytest.raises(gs.InputError, match=r"simulation\.egos is 40000, not 500.*--force"):
        run(tmp_path)
    run(tmp_path, force=True)
    assert theirs < names_in(tmp_path)
    assert "pedigree/part-000001.parquet" not in names_in(tmp_path)
    gs.expect(SMALL, out=tmp_path, force=True, report=False)
    assert {name for name in names_in(tmp_path) if "pedigree" in name} == {
        "pedigree/part-mine.parquet"
    }


@pytest.mark.parametrize("name", ["kin.csv", "run.json", "pedigree"])
def test_somebody_elses_file_is_never_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(gs.InputError, match=f"{name} is in the way"):
        run(tmp_path, force=True)
    assert names_in(tmp_path) == {name}


def test_a_folder_copied_without_its_hidden_files_is_still_its_run(tmp_path):
    first = run(tmp_path)
    shutil.rmtree(tmp_path / ".genealogy-sim")
    assert run(tmp_path).summary == first.summary


def test_two_runs_cannot_write_one_folder_at_once(tmp_path):
    job = gs.run(SMALL).summary
    with (
        folders.claimed(tmp_path, job, []),
        pytest.raises(gs.InputError, match="Another run is writing"),
    ):
        run(tmp_path)


def test_a_count_cannot_replace_the_run_that_it_counts(tmp_path):
    run(tmp_path)
    for source in (tmp_path, tmp_path / "pedigree"):
        with pytest.raises(gs.InputError, match="holds the pedigree itself"):
            gs.count(source, out=tmp_path, force=True)


def test_a_pedigree_too_large_for_the_disk_is_refused_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: namedtuple("Usage", "free")(1000))
    with pytest.raises(gs.InputError, match="--no-pedigree"):
        run(tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_result_saves_itself(tmp_path):
    result = gs.run(SMALL)
    result.save(tmp_path, report=False)
    assert pd.read_csv(tmp_path / "kin.csv")["mean"].tolist() == pytest.approx(
        result.kin["mean"].tolist()
    )
    assert run(tmp_path).kin.equals(result.kin)


def test_text_that_a_spreadsheet_would_run_stays_text(tmp_path):
    table = pd.DataFrame({"=name": ["=1+1", "@a", "-b", "+c", "né", None], "value": -1.5})
    write_csv(tmp_path / "table.csv", table)
    lines = (tmp_path / "table.csv").read_bytes().decode().splitlines()
    assert [line.removesuffix(",-1.5") for line in lines] == [
        "\ufeff'=name,value",
        "'=1+1",
        "'@a",
        "'-b",
        "'+c",
        "né",
        "",
    ]
