"""Processes take shards off the threads, and change nothing in the result."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim.execution import pool as workers
from genealogy_sim.execution import process_pool
from genealogy_sim.studies import shards

pytestmark = pytest.mark.skipif(not Path("/proc/self").exists(), reason="it reads /proc")

UNGUARDED = """
import os, sys, time
from genealogy_sim.execution.process_pool import ProcessPool
pool = ProcessPool(1)
deadline = time.monotonic() + 60
while (process := pool.run(os.readlink, "/proc/self")) == str(os.getpid()):
    assert time.monotonic() < deadline
    time.sleep(0.01)
print(process, flush=True)
sys.stdin.read()
"""


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def process_of(pool):
    return int(pool.run(os.readlink, "/proc/self"))


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


def ready_pool(number):
    pool = process_pool.ProcessPool(number)
    wait_until(lambda: process_of(pool) != os.getpid())
    return pool


@pytest.fixture
def pool():
    ready = ready_pool(1)
    yield ready
    ready.close()


def test_a_run_and_its_count_are_the_same_to_the_bit(tmp_path, monkeypatch):
    options = {"egos": 150_000, "report": False}
    alone = gs.run("postpartum", out=tmp_path / "alone", workers=1, **options)
    here, count_part = [], shards.count_part
    monkeypatch.setattr(shards, "count_part", lambda *given: here.append(1) or count_part(*given))
    monkeypatch.setattr(workers, "FEWEST_SHARDS_FOR_PROCESSES", 1)
    monkeypatch.setattr(workers, "ProcessPool", lambda *_: ready_pool(1))
    in_processes = gs.run("postpartum", out=tmp_path / "shared", workers=2, **options)
    assert len(here) < in_processes.summary["shards"]
    pd.testing.assert_frame_equal(in_processes.kin, alone.kin, check_exact=True)
    for part in (tmp_path / "alone" / "pedigree").iterdir():
        assert part.read_bytes() == (tmp_path / "shared" / "pedigree" / part.name).read_bytes()
    here.clear()
    counted = gs.count(tmp_path / "shared", workers=2).kin
    assert len(here) < in_processes.summary["shards"]
    pd.testing.assert_frame_equal(counted, alone.kin[list(counted)], check_exact=True)


def test_the_task_of_a_killed_helper_is_done_here(pool):
    process = process_of(pool)
    os.kill(process, signal.SIGKILL)
    wait_until(lambda: not is_running(process))
    assert process_of(pool) == os.getpid()


def test_a_task_that_fails_raises_its_own_error(pool):
    with pytest.raises(gs.InputError, match="no_such_example"):
        pool.run(gs.load_config, "no_such_example")


def test_closing_ends_the_helpers(pool):
    process = process_of(pool)
    pool.close()
    assert not is_running(process)


def test_a_script_needs_no_guard_and_leaves_no_helper_when_killed(tmp_path):
    (tmp_path / "script.py").write_text(UNGUARDED)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, tmp_path / "script.py"], **pipes) as script:
        process = int(script.stdout.readline())
        assert is_running(process)
        script.kill()
    wait_until(lambda: not is_running(process))
