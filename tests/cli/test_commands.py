import json
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from genealogy_sim.cli.app import app

LIFE_TABLE = "age,lx\n0,1000\n20,900\n50,800\n80,300\n100,0\n"
FERTILITY = "age,asfr\n15,0.05\n20,0.15\n25,0.15\n30,0.1\n35,0.05\n40,0.01\n45,0\n"
FILES = "--mortality life.csv --fertility births.csv"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("life.csv").write_text(LIFE_TABLE)
    Path("births.csv").write_text(FERTILITY)


def call(line, status=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def test_run_writes_the_files_and_columns_of_the_contract():
    shown = call("run canada_1981 --egos 3000").stdout
    for phrase in (
        "e0 80.78",
        "TFR 1.669",
        "simulated / exact",
        "Goldman's Z",
        "agrees",
        "report.html",
    ):
        assert phrase in shown
    out = Path("outputs/canada_1981")
    assert ",".join(pd.read_csv(out / "kin.csv")).startswith(
        "kin,status,age,egos,mean,se,variance,p_none,expected,classical,z_score,"
    )
    assert list(pd.read_csv(out / "distribution.csv")) == [
        "kin",
        "status",
        "age",
        "count",
        "probability",
        "expected",
    ]
    record = json.loads((out / "run.json").read_text())
    assert record.keys() >= {"format_version", "versions", "config", "women", "egos", "agrees"}
    assert record["stable"].keys() >= {"r", "grr", "nrr", "e0", "kappa", "sigma"}
    assert record["goldman"].keys() >= {"z_simulated", "z_se", "z_expected", "z_approximation"}
    assert len(pd.read_parquet(out / "pedigree")) == record["women"]
    assert (out / "report.html").is_file()


def test_json_is_all_that_standard_output_holds_and_quiet_leaves_it_empty():
    line = "run canada_1981 --egos 500 --no-report --no-pedigree --out run"
    result = call(f"{line} --json")
    assert json.loads(result.stdout) == json.loads(Path("run/run.json").read_text())
    assert "Simulating" in result.stderr
    assert not {"report.html", "pedigree"} & {path.name for path in Path("run").iterdir()}
    assert call(f"{line} --quiet").stdout == ""


def test_expect_and_count_write_their_own_columns():
    call(f"run {FILES} --egos 1000 --seed 3 --no-report --set births.sterile_share=0.1")
    call(f"expect {FILES} --no-report")
    call(
        "count outputs/births --no-report --kin sisters,aunts --ages 0:40:20 "
        """--set 'groups.both=["mother", "aunts"]'"""
    )
    run, expect, count = (
        pd.read_csv(f"outputs/births{end}/kin.csv") for end in ("", "_expect", "_count")
    )
    assert "mean" not in expect
    assert "expected" not in count
    assert expect["expected"].tolist() == pytest.approx(run["classical"].tolist())
    assert set(count["kin"]) == {"sisters", "aunts", "both"}
    shared = count.merge(run, on=["kin", "status", "age"])
    assert len(shared) == 12
    assert shared["mean_x"].equals(shared["mean_y"])


def test_count_reads_anybodys_pedigree_and_says_who_was_left_out():
    Path("family.csv").write_text(
        "id,mum,sex,birth,death\nAda,,F,1900,1980\nBea,Ada,F,1925,2000\nCy,Ada,M,1927,1990\nDi,Ada,F,1930,\n"
    )
    result = call(
        "count family.csv --column mother=mum --end 2010 --kin sisters --ages 40 --no-report"
    )
    row = pd.read_csv("outputs/family_count/kin.csv").iloc[0]
    assert (row["egos"], row["mean"], row["left_out"]) == (2, 1, 1)
    assert "sisters 1. This biases" in result.stderr


def test_init_writes_a_config_that_runs_and_loses_no_file():
    call("init")
    call("init")
    call("run config.toml --egos 200 --no-report")
    Path("config.toml").write_text("mine")
    assert "exists" in call("init", status=2).stderr
    call("init --example canada_1971 --force")
    assert Path("config.toml.bak").read_text() == "mine"
    assert "Canada 1971" in call("expect config.toml --no-report").stdout


def test_the_summary_says_when_a_file_is_rescaled_or_hard_to_believe():
    quick = f"expect {FILES} --no-report --force --set simulation.kin=sisters,aunts"
    plain, rescaled = call(quick), call(f"{quick} --set fertility.tfr=12")
    assert plain.stdout.startswith("births\n") and "aunts" in plain.stdout
    assert "rescaled" not in plain.stdout and "TFR" not in plain.stderr
    assert "rescaled to the config's tfr" in rescaled.stdout
    assert "the TFR is 12.0" in rescaled.stderr


def test_the_summary_gives_households_and_says_why_variances_are_not_exact():
    married = "--set households.ages=[0,20] --set households.married=[0,0.8]"
    done = call(f"expect postpartum --no-report {married}")
    size = pd.read_csv("outputs/postpartum_expect/households.csv")["size"][0]
    assert f"{size:.2f} nuclear" in done.stdout
    assert "exact variances need Poisson births" in done.stderr


def test_an_ambiguous_file_gets_the_option_that_settles_it():
    rows = [f"{place},{line}" for place in ("Niger", "Chad") for line in FERTILITY.splitlines()[1:]]
    Path("births.csv").write_text("\n".join(["Location,age,asfr", *rows]))
    message = call(f"expect {FILES}", status=2).stderr
    assert "Chad" in message
    call(f"expect {FILES} --no-report {message.splitlines()[-1].partition('  (')[0]}")


@pytest.mark.parametrize(
    ("line", "files", "phrases"),
    [
        (
            f"run {FILES}",
            {"life.csv": LIFE_TABLE.replace("800", "950")},
            ["life.csv", "rises", "50"],
        ),
        (
            f"run {FILES}",
            {"births.csv": FERTILITY.replace("0.1\n", "-0.1\n")},
            ["births.csv", "negative", "30"],
        ),
        (f"run {FILES}", {"births.csv": "age,asfr\n20,0\n25,0\n"}, ["no births"]),
        (f"run {FILES} --set births.non_susceptible_months=200", {}, ["longest pause"]),
        (f"run {FILES} --set births.steril_share=0.1", {}, ["Did you mean 'sterile_share'"]),
        (f"run {FILES} --set egos", {}, ["no '='"]),
        (f"run {FILES} --workers 0", {}, ["workers is 0"]),
        (f"run {FILES} --out life.csv", {}, ["life.csv", "another --out"]),
        ("run --mortality absent.csv --fertility births.csv", {}, ["no file", "absent.csv"]),
        ("run canda_1981", {}, ["Did you mean 'canada_1981'"]),
        ("run", {}, ["Give a config"]),
        ("run bad.toml", {"bad.toml": "name = Canada"}, ["bad.toml", "line 1"]),
        ("sweep canada_1981", {}, ["nothing to sweep"]),
        ("count absent.csv", {}, ["absent.csv"]),
        ("count .", {}, ["no finished pedigree"]),
        ("count life.csv --set births.sterile_share=0.1", {}, ["what to count"]),
    ],
)
def test_bad_input_gets_status_2_and_one_message_and_writes_nothing(line, files, phrases):
    for name, text in files.items():
        Path(name).write_text(text)
    result = call(line, status=2)
    assert result.stdout == ""
    assert result.stderr.count("Error:") == 1
    assert [phrase for phrase in phrases if phrase not in result.stderr] == []
    assert not Path("outputs").exists()


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "genealogy_sim", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "pydantic", "scipy", "matplotlib", "pyarrow"}
