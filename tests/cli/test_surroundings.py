"""Commands in awkward surroundings: streams that fail, and odd names of files."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.test_commands import FERTILITY, FILES, LIFE_TABLE, call, folder  # noqa: F401

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and any bytes")
SMALL = "--egos 300 --seed 1 --set simulation.kin=sisters --set simulation.ages=40"
RUN = f"run {FILES} {SMALL} --no-report --out out"
LONG, LATIN_1 = "x" * 300, os.fsdecode(b"caf\xe9")


def in_shell(line, **streams):
    root = {"PYTHONPATH": str(Path(__file__).parents[2])}
    command = f"'{sys.executable}' -m genealogy_sim {line}"
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run(command, shell=True, text=True, env=os.environ | root, **streams)


@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full", "<&- >&- 2>&-"])
def test_a_run_needs_no_standard_error(redirection):
    with_a_note = "--set sweep.replicates=2"
    assert in_shell(f"{RUN} {with_a_note} {redirection}").returncode == 0
    assert "is not used here" in Path("out/run.json").read_text()


def test_a_full_standard_output_is_explained_and_the_run_is_kept():
    ended = in_shell(f"{RUN} >/dev/full")
    assert ended.returncode == 1
    assert ended.stderr.splitlines()[-1].startswith("Error: Standard output cannot be written")
    assert Path("out/run.json").exists()


def test_a_pipe_that_nobody_reads_ends_in_silence():
    reading, writing = os.pipe()
    os.close(reading)
    ended = in_shell("--help", stdout=writing)
    os.close(writing)
    assert (ended.returncode, ended.stderr) == (1, "")


def test_bad_input_keeps_its_status_when_the_message_cannot_be_shown():
    assert in_shell("init life.csv 2>/dev/full").returncode == 2


@pytest.mark.parametrize(
    "line",
    [
        "run {}",
        "run canada_1981 --out {}",
        "expect canada_1981 --out new/{}",
        "expect canada_1981 --mortality {}",
        "expect canada_1981 --set households.file={}",
        "sweep birth_spacing --out {}",
        "count {}",
        "estimate-r {}",
        "birth-order {}",
        "birth-order {} --calibrate",
        "reproduce gkp-1974 --data {}",
        "reproduce goldman-1978 --out {}",
        "init {}",
    ],
)
def test_a_name_that_is_too_long_is_bad_input(line):
    assert "too long" in call(line.format(LONG), status=2).stderr


@pytest.mark.parametrize(
    "name", ["~nobody-here", LATIN_1, "y" * 250], ids=["tilde", "latin", "long"]
)
def test_any_name_that_the_system_allows_serves_for_input_and_output(name):
    Path(name).mkdir()
    Path(name, f"{name}.csv").write_text(FERTILITY)
    Path(name, "life.csv").write_text(LIFE_TABLE)
    files = f"--mortality {name}/life.csv --fertility {name}/{name}.csv"
    call(RUN)
    assert "Written to" in in_shell(f"run {files} {SMALL} --out {name}/{name}").stdout
    assert Path(name, name, "kin.csv").read_text() == Path("out/kin.csv").read_text()
    call(f"run {name}/{name} --no-report --json")
    call(f"count {name}/{name} --no-report -q")
    call(f"estimate-r {name}/{name} --out {name}/r -q")
    call(f"expect {files} --set simulation.kin=sisters --no-report -q")
    call(f"sweep {files} {SMALL} --set sweep.fertility.per=[1] --no-report -q")
    assert in_shell(f"init {name}/{name}.toml --example canada_1981").returncode == 0
    call(f"run {name}/{name}.toml {SMALL} --no-report --out again -q")


def test_a_key_that_is_not_utf_8_is_bad_input():
    assert "not UTF-8" in call(f"expect {FILES} --set groups.{LATIN_1}=sisters", status=2).stderr


def test_faults_in_both_files_are_told_together_each_with_its_own_fix():
    for name, text in (("life.csv", LIFE_TABLE), ("births.csv", FERTILITY)):
        header, *rows = text.splitlines()
        body = [f"{place},{row}" for place in ("Niger", "Mali") for row in rows]
        Path(name).write_text("\n".join([f"country,{header}", *body]))
    first, second = call(f"expect {FILES}", status=2).stderr.split("\n\n")
    assert "life.csv" in first and "--set 'mortality.where" in first
    assert "births.csv" in second and "--set 'fertility.where" in second
    hints = (each.splitlines()[-1].partition("  (")[0] for each in (first, second))
    call(f"expect {FILES} --no-report {' '.join(hints)}")


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_life_table_that_runs_out_of_survivors_raises_no_warning():
    Path("life.csv").write_bytes(Path(__file__).with_name("ends_in_zero.csv").read_bytes())
    assert "Pydantic" not in call(f"expect {FILES} --no-report").output


@pytest.mark.filterwarnings("ignore:flock not supported")
def test_a_file_system_with_no_flock_can_hold_a_run(monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", unsupported)
    call(RUN)
    call(RUN)
    assert Path("out/run.json").exists()
