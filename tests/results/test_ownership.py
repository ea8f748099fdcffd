"""Nothing of the user's is lost: not an input, not an edited copy, not in a folder of 1.0.0."""

import errno
import json
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim.results import folder as folders
from genealogy_sim.studies import shards
from genealogy_sim.system import safe_files
from tests.populations import study

SMALL = study(simulation={"egos": 500, "kin": "sisters", "ages": [30]})
FORMAT_1 = Path(__file__).parents[1] / "pedigree" / "format_1"
OWN_RATES = "age,asfr\n15,0.02\n20,0.1\n25,0.12\n30,0.09\n35,0.04\n40,0.01\n45,0.001\n"


def run(folder, config=SMALL, **options):
    return gs.run(config, out=folder, report=False, **options)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def released(tmp_path):
    """A folder of release 1.0.0, with the user's rates under one of its names."""
    folder = shutil.copytree(FORMAT_1, tmp_path / "old")
    record = json.loads((folder / "run.json").read_text())
    record["files"] = sorted({*record["files"], "rates.csv"})
    (folder / "run.json").write_text(json.dumps(record))
    (folder / "rates.csv").write_text(OWN_RATES)
    return folder


@pytest.mark.parametrize("force", [False, True])
@pytest.mark.parametrize("job", [gs.run, gs.expect, gs.sweep])
def test_rates_under_one_of_our_names_are_never_replaced(released, job, force):
    own = {"fertility": {"file": str(released / "rates.csv")}, "sweep": {"replicates": 1}}
    before = contents(released)
    with pytest.raises(gs.InputError, match=r"holds the input.*rates\.csv"):
        job(gs.load_config(SMALL, overrides=own), out=released, force=force)
    assert contents(released) == before


def test_an_input_is_known_through_a_link_a_sweep_and_a_saved_result(released, tmp_path):
    (link := tmp_path / "link.csv").symlink_to(released / "rates.csv")
    swept = gs.load_config(SMALL, overrides={"sweep": {"fertility": [{"file": str(link)}]}})
    with pytest.raises(gs.InputError, match="holds the input"):
        gs.sweep(swept, out=released, force=True)
    result = gs.expect(gs.load_config(SMALL, overrides={"fertility": {"file": str(link)}}))
    with pytest.raises(gs.InputError, match="holds the input"):
        result.save(released, force=True)


def test_a_married_table_or_a_pedigree_file_is_never_replaced(released):
    (table := released / "rates.csv").write_text("age,married\n15,0.1\n25,0.8\n")
    with pytest.raises(gs.InputError, match="holds the input"):
        run(released, gs.load_config(SMALL, overrides={"households.file": str(table)}), force=True)
    table.write_text("id,mother,birth,death\n1,,1900,1980\n2,1,1925,2000\n3,1,1928,2001\n")
    with pytest.raises(gs.InputError, match="holds the input"):
        gs.count(table, out=released, force=True)


def test_a_record_repeats_its_run_in_place_but_is_not_replaced_by_another(tmp_path):
    first = run(tmp_path)
    assert run(tmp_path, tmp_path / "run.json").kin.equals(first.kin)
    with pytest.raises(gs.InputError, match=r"holds the input.*run\.json"):
        run(tmp_path, tmp_path / "run.json", egos=600, force=True)


def test_an_input_under_another_name_may_share_the_folder(tmp_path):
    (tmp_path / "mine.csv").write_text(OWN_RATES)
    config = gs.load_config(SMALL, overrides={"fertility": {"file": str(tmp_path / "mine.csv")}})
    run(tmp_path, config)
    run(tmp_path, config, egos=600, force=True)
    assert (tmp_path / "mine.csv").read_text() == OWN_RATES


@pytest.mark.parametrize("hidden", [True, False], ids=["journal", "no journal"])
@pytest.mark.parametrize("name", ["rates.csv", "run.json"])
def test_an_edited_file_is_kept_and_the_advice_works(tmp_path, name, hidden):
    run(out := tmp_path / "out")
    if not hidden:
        shutil.rmtree(out / ".genealogy-sim")
    (out / name).write_text((out / name).read_text().replace("5", "6"))
    before = contents(out)
    for force in (False, True):
        with pytest.raises(gs.InputError, match="is in the way"):
            run(out, force=force)
    assert contents(out) == before
    if hidden:
        (out / name).rename(tmp_path / name)
        assert run(out).summary["egos"] > 0


def test_force_leaves_edited_files_that_it_has_no_need_to_write(tmp_path):
    gs.sweep(gs.load_config(SMALL, overrides={"sweep.replicates": 1}), out=tmp_path, report=False)
    inner = tmp_path / "scenario-0001"
    for path in (inner / "kin.csv", inner / "pedigree" / "part-000000.parquet"):
        path.write_text("mine")
    notes = run(tmp_path, force=True).summary["notes"]
    assert list(contents(inner).values()) == [b"mine", b"mine"]
    assert "_part-000000.parquet.bak" in notes[-1]


def test_a_file_put_there_during_the_run_is_kept(tmp_path, monkeypatch):
    run_shard = shards.run_shard
    monkeypatch.setattr(
        shards, "run_shard", lambda *a: (tmp_path / "kin.csv").write_text("mine") and run_shard(*a)
    )
    with pytest.raises(gs.InputError, match=r"kin\.csv is in the way"):
        run(tmp_path)
    assert (tmp_path / "kin.csv").read_text() == "mine"


def test_a_folder_of_the_first_release_is_reused_and_its_files_are_kept(released):
    notes = run(released, force=True).summary["notes"]
    assert (released / "rates.csv.bak").read_text() == OWN_RATES
    assert "rates.csv.bak" in notes[-1]
    assert gs.count(released).summary["egos"] == run(released).summary["egos"]


def test_a_job_stopped_between_its_renames_still_owns_old_and_new_files(tmp_path, monkeypatch):
    def write(text):
        with folders.claimed(tmp_path, job, ["a.csv", "b.csv"]) as claim:
            claim.finish(dict.fromkeys(claim.files, lambda path: path.write_text(text)), job)

    def stopping(draft, path, replace=Path.replace):
        if path.name == "a.csv":
            raise KeyboardInterrupt
        replace(draft, path)

    job = folders.heading("run", {})
    write("old")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", stopping)
        write("new")
    assert {path.read_text() for path in tmp_path.glob("*.csv")} == {"old", "new"}
    write("newer")
    assert {path.read_text() for path in tmp_path.glob("*.csv")} == {"newer"}


def test_a_file_is_on_disk_before_it_has_its_name(tmp_path, monkeypatch):
    named = []
    monkeypatch.setattr(os, "fsync", lambda _: named.append((tmp_path / "a").exists()))
    with safe_files.replacing(tmp_path / "a") as draft:
        draft.write_text("whole")
    assert named == [False, True]


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_works_and_is_noted(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    assert "has no locks" in run(tmp_path).summary["notes"][-1]


def test_a_colon_does_not_make_a_path_an_address(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    simulated = run("run-10:30")
    assert gs.count("run-10:30").kin["mean"].equals(simulated.kin["mean"])
    gs.write_pedigree(gs.read_pedigree("run-10:30"), "copy-10:30")
    women = {"id": [1, 2], "mother": [None, 1], "birth": [1900, 1925], "death": [1980, 2000]}
    pd.DataFrame(women).to_parquet(tmp_path / "women-10:30.parquet")
    assert len(gs.read_pedigree("women-10:30.parquet").to_frame()) == 2
