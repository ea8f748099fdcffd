"""However a run is spread over workers, stopped and taken up again, its tables are the same."""

import errno
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import genealogy_sim as gs
from genealogy_sim.pedigree import store
from genealogy_sim.studies import shards

EGOS = 380_000  # twelve shards
OPTIONS = {"egos": EGOS, "report": False}


def contents(folder):
    files = [*folder.glob("*.csv"), *folder.glob("pedigree/*"), folder / "run.json"]
    return {path.name: hash(path.read_bytes()) for path in files}


def parts_in(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("**/part-*.parquet")}


def wait_for_parts(folder, number):
    deadline = time.monotonic() + 120
    while len(parts_in(folder)) < number:
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    gs.run("canada_1981", out=folder, workers=1, **OPTIONS)
    return folder


@pytest.fixture
def cluster():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "scheduler_port": 0}
    with LocalCluster(**options, dashboard_address="127.0.0.1:0", silence_logs=50) as local:
        yield local


def test_two_workers_give_the_same_bits_as_one(whole, tmp_path):
    gs.run("canada_1981", out=tmp_path, workers=2, **OPTIONS)
    assert contents(tmp_path) == contents(whole)


def test_counting_a_stored_run_gives_its_numbers(whole):
    counted = gs.count(whole).kin
    again = gs.run("canada_1981", out=whole, **OPTIONS).kin
    pd.testing.assert_frame_equal(counted, again[list(counted)], check_exact=True)


def test_dask_gives_the_same_bits_and_survives_a_killed_worker(whole, tmp_path, cluster):
    gs.run("canada_1981", out=tmp_path / "calm", scheduler=cluster.scheduler_address, **OPTIONS)
    assert contents(tmp_path / "calm") == contents(whole)
    with Client(cluster, set_as_default=False) as client, ThreadPoolExecutor(1) as background:
        victim = next(iter(client.run(os.getpid).values()))
        running = background.submit(
            gs.run, "canada_1981", out=tmp_path / "rough", scheduler=client, **OPTIONS
        )
        wait_for_parts(tmp_path / "rough", 2)
        os.kill(victim, signal.SIGKILL)
        assert not running.done()
        running.result()
    assert contents(tmp_path / "rough") == contents(whole)
    small = gs.sweep("heterogeneity", egos=1000, scheduler=cluster.scheduler_address)
    pd.testing.assert_frame_equal(
        small.kin, gs.sweep("heterogeneity", egos=1000).kin, check_exact=True
    )


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT], ids=["kill", "ctrl-c"])
def test_a_stopped_run_resumes_from_its_finished_shards(whole, tmp_path, stop):
    command = [sys.executable, "-m", "genealogy_sim", "run", "canada_1981", "--no-report"]
    command += ["--egos", str(EGOS), "--out", str(tmp_path)]
    heed_ctrl_c = partial(
        signal.signal, signal.SIGINT, signal.SIG_DFL
    )  # a background job ignores it
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c
    ) as process:
        wait_for_parts(tmp_path, 3)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate()[1]
    finished = parts_in(tmp_path)
    assert not (tmp_path / "run.json").exists()
    with pytest.raises(gs.InputError, match="no finished pedigree"):
        gs.count(tmp_path)
    gs.run("canada_1981", out=tmp_path, **OPTIONS)
    assert contents(tmp_path) == contents(whole)
    assert finished.items() < parts_in(tmp_path).items()


def test_a_full_disk_is_explained_and_the_run_resumes(whole, tmp_path, monkeypatch):
    write_part = store.write_part

    def until_full(path, *arguments):
        if path.name > "part-000005":
            raise OSError(errno.ENOSPC, "No space left on device")
        write_part(path, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(store, "write_part", until_full)
        with pytest.raises(gs.GenealogySimError, match="Free some space"):
            gs.run("canada_1981", out=tmp_path, **OPTIONS)
    assert len(parts_in(tmp_path)) == 5
    gs.run("canada_1981", out=tmp_path, **OPTIONS)
    assert contents(tmp_path) == contents(whole)


def test_with_no_pedigree_a_run_resumes_from_its_checkpoint(whole, tmp_path, monkeypatch):
    run_shard, done = shards.run_shard, []

    def stopping_once(scenario, folder, counted, number):
        done.append(number)
        if done == list(range(7)):
            raise KeyboardInterrupt
        return run_shard(scenario, folder, counted, number)

    monkeypatch.setattr(shards, "run_shard", stopping_once)
    options = OPTIONS | {"out": tmp_path, "pedigree": False, "workers": 1}
    with pytest.raises(KeyboardInterrupt):
        gs.run("canada_1981", **options)
    gs.run("canada_1981", **options)
    assert done == [*range(7), *range(6, 12)]
    assert contents(tmp_path)["kin.csv"] == contents(whole)["kin.csv"]


def test_a_damaged_part_is_named_and_rebuilt(tmp_path):
    options = {"egos": 70_000, "out": tmp_path, "report": False}
    gs.run("canada_1981", **options)
    before = contents(tmp_path)
    (tmp_path / "pedigree" / "part-000001.parquet").write_bytes(b"corrupted")
    (tmp_path / ".genealogy-sim" / "tally.npz").write_bytes(b"corrupted")
    notes = gs.run("canada_1981", **options).summary["notes"]
    assert any("part-000001.parquet was damaged" in note for note in notes)
    kept = tmp_path / "pedigree" / "_part-000001.parquet.bak"
    assert kept.read_bytes() == b"corrupted"
    kept.unlink()
    assert contents(tmp_path) | {"run.json": 0} == before | {"run.json": 0}


@pytest.mark.parametrize("method", ["population", "ego"])
def test_precision_stops_at_the_fewest_shards_that_reach_it(tmp_path, method):
    def run(**settings):
        overrides = {f"simulation.{key}": settings[key] for key in settings}
        return gs.load_config("canada_1981", overrides=overrides | {"simulation.method": method})

    result = gs.run(run(precision=0.006), egos=10_000, out=tmp_path, workers=2, report=False)
    needed = result.summary["shards"]
    assert result.kin["se"].max() < 0.006
    assert len(parts_in(tmp_path)) == needed > 1
    assert np.array_equal(gs.count_kin(tmp_path)["mean"], result.kin["mean"])
    capped = gs.run(run(precision=0.006, max_egos=10_000 * (needed - 1)), egos=10_000, workers=1)
    assert capped.summary["shards"] == needed - 1
    assert capped.kin["se"].max() >= 0.006
    assert capped.summary["precision"]["reached"] is False
    assert any("stopped at its cap" in note for note in capped.summary["notes"])
