"""What goes wrong with workers is found and explained."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from distributed import Client, LocalCluster

import genealogy_sim as gs
from genealogy_sim.execution import cluster, progress_bar
from genealogy_sim.execution import pool as workers
from genealogy_sim.studies import shards
from tests.execution.test_process_pool import wait_until
from tests.populations import study

SMALL = study(simulation={"egos": 500, "kin": "sisters", "ages": [30], "method": "ego"})
LOCAL = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}


def test_a_worker_on_other_code_is_refused_before_it_writes(tmp_path):
    def pretend(module, **values):
        vars(__import__(module)).update(values)

    with LocalCluster(n_workers=1, **LOCAL) as local, Client(local, set_as_default=False) as client:
        client.run(pretend, "scipy", __version__="1.2")
        with pytest.raises(gs.InputError, match=r"worker has scipy 1\.2, and this machine has"):
            gs.run(SMALL, scheduler=client, out=tmp_path)
        client.run(pretend, "genealogy_sim", _source_digest="other")
        with pytest.raises(gs.InputError, match=r"worker has genealogy_sim .*source other"):
            gs.run(SMALL, scheduler=client, out=tmp_path)
    assert not list(tmp_path.glob("pedigree/*"))


@pytest.mark.parametrize("fault", ["another plan", "another shard", "half the egos"])
def test_a_shard_that_is_not_the_planned_one_is_refused(monkeypatch, fault):
    def faulty(scenario, folder, counted, number, run_shard=shards.run_shard):
        if fault == "another plan":
            scenario = scenario.of(scenario.config.changed({"simulation.egos": 250}))
        outcome = run_shard(scenario, folder, counted, number + (fault == "another shard"))
        if fault == "half the egos":
            return outcome._replace(tally=replace(outcome.tally, egos=outcome.tally.egos // 2))
        return outcome

    monkeypatch.setattr(shards, "run_shard", faulty)
    with pytest.raises(gs.GenealogySimError, match="Shard 0 is not the one that was planned"):
        gs.run(SMALL, workers=1)


def test_with_no_workers_a_run_says_so_and_goes_on_when_one_joins(monkeypatch, caplog):
    monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 0)
    with (
        ThreadPoolExecutor(1) as background,
        LocalCluster(n_workers=0, processes=False, protocol="tcp://", **LOCAL) as local,
    ):
        running = background.submit(gs.run, SMALL, scheduler=local.scheduler_address)
        wait_until(lambda: "has no workers" in caplog.text)
        local.scale(1)
        assert running.result().kin.equals(gs.run(SMALL).kin)


def test_a_scheduler_that_dies_gives_one_message(tmp_path):
    script = f"import distributed as d; c = d.LocalCluster(n_workers=0, **{LOCAL})\n"
    script += "print(c.scheduler_address, flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as scheduler:
        command = [sys.executable, "-m", "genealogy_sim", "run", "canada_1981", "--out", tmp_path]
        command += ["--scheduler", scheduler.stdout.readline().strip()]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
            assert any("has no workers" in line for line in run.stderr)
            scheduler.kill()
            said = run.stderr.read()
    assert run.returncode == 1
    assert "Dask scheduler at tcp://127.0.0.1" in said
    assert "Traceback" not in said


@pytest.mark.parametrize(
    ("membership", "files", "quotas"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, [1.5]),
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "50000 100000"}, [0.5]),
        ("1:cpu,cpuacct:/x", {"cpu/cpu.cfs_quota_us": "300", "cpu/cpu.cfs_period_us": "100"}, [3]),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, []),
    ],
)
def test_default_workers_keep_to_a_cpu_quota(tmp_path, monkeypatch, membership, files, quotas):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert list(workers._cpu_quotas(tmp_path)) == quotas
    monkeypatch.setattr(workers, "_cpu_quotas", lambda: [0.5])
    assert workers.Pool().workers == 1


def test_progress_in_a_log_is_a_line_now_and_then(capsys, monkeypatch):
    def logged():
        for _ in progress_bar.bar("Counting", range(3), True, range(3)):
            time.sleep(0.11)  # longer than a terminal waits to redraw
        return capsys.readouterr().err

    said = logged()
    assert said.startswith("Counting") and said.count("\n") == 1 and "\r" not in said
    monkeypatch.setattr(progress_bar, "_LOG_SECONDS", 0)
    assert "3/3" in logged().splitlines()[-1]
