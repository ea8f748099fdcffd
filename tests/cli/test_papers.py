import json
import math
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from genealogy_sim.cli import estimators, papers
from genealogy_sim.errors import InputError

FILES = {
    "survey.csv": "age,older_sisters,younger_sisters\n20,1,2\n36,2,0\n37,1,1\n38,0,3\n",
    "births.csv": "year,place,age,B1,B2+\n"
    + "".join(
        f"{year},{place},{age},{first},100\n"
        for year in (2000, 2001)
        for place in ("a", "b")
        for age, first in ((20, 200), (25, 100), (30, 50), (35, 50))
    ),
    "women.csv": "age,exposure\n20,2000\n25,2000\n30,2000\n35,2000\n",
    "series.csv": "year,F,F1,gini\n1,2,0.5,1\n2,3,0.5,2\n3,4,0.5,3\n",
}
BIRTHS = "birth-order births.csv --year 2001 --where place=b"


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    app = typer.Typer()
    for each in (estimators.estimate_r, estimators.birth_order, papers.reproduce):
        app.command()(each)
    return lambda line: CliRunner().invoke(app, line, catch_exceptions=False)


def test_estimate_r_prints_json_alone_and_warns_on_standard_error(command):
    done = command("estimate-r survey.csv --sigma 6 --json")
    summary = json.loads(done.stdout)
    assert summary["z"] == 1.5
    expected = {"r": 0.921 * math.log(1.5) / 6, "se": 0.921 * summary["z_se"] / 1.5 / 6}
    assert summary["estimates"] == [pytest.approx({"method": "goldman_sigma", **expected})]
    assert "too young to have all their sisters" in done.stderr
    assert not Path("outputs").exists()


def test_birth_order_lists_indices_with_their_errors(command):
    summary = json.loads(command(f"{BIRTHS} --exposure women.csv --json").stdout)
    indices = {row["index"]: row for row in summary["indices"]}
    assert indices["gini"] == pytest.approx({"index": "gini", "value": 2, "se": math.sqrt(2 / 400)})
    assert (indices["F"]["value"], indices["F1"]["value"]) == pytest.approx((2, 1))
    assert summary["standard"].startswith("Coale-Trussell")


@pytest.mark.parametrize(
    ("line", "shown", "table"),
    [
        ("estimate-r survey.csv --config canada_1981", "Z, younger over older", "estimates"),
        ("estimate-r survey.csv", "1.5000", "by_age"),
        (
            "estimate-r --config fast_growing --set simulation.seed= --women 200 --replicates 20",
            "coverage",
            "survey_error",
        ),
        (BIRTHS, "hajnal_harmonic", "indices"),
        ("birth-order canada_1981 --egos 5000 --set simulation.seed=", "F/F1", "indices"),
        ("birth-order series.csv --calibrate", "se_of_estimate", "regressions"),
        ("reproduce burch-1995", "of 16 figures, 16 agree", "figures"),
        ("reproduce keyfitz-1986", "[1] The paper takes 5Lx / 5", "figures"),
    ],
)
def test_each_answer_is_shown_and_written_and_can_be_asked_for_twice(command, line, shown, table):
    assert shown in command(f"{line} --out found").stdout
    assert command(f"{line} --out found --quiet").stdout == ""
    printed = json.loads(command(f"{line} --out found --json").stdout)[table]
    assert printed == json.loads(Path("found/run.json").read_text())[table]
    assert len(pd.read_csv(f"found/{table}.csv")) == len(printed)


def test_a_folder_with_another_answer_needs_force(command):
    command("estimate-r survey.csv --sigma 6 --out found")
    with pytest.raises(InputError, match="holds a different run"):
        command("estimate-r survey.csv --sigma 7 --out found")
    assert command("estimate-r survey.csv --sigma 7 --out found --force").exit_code == 0


def test_a_users_own_file_is_never_written_over(command):
    with pytest.raises(InputError, match="is in the way"):
        command(f"{BIRTHS} --out . --force")
    assert Path("births.csv").read_text() == FILES["births.csv"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("estimate-r", "Give a survey; or --config and --women"),
        ("estimate-r absent.csv", "absent.csv: there is no such file"),
        ("estimate-r survey.csv --women 100", "--women applies only to simulated surveys"),
        ("estimate-r survey.csv --set fertility.tfr=2", "--set applies only to a config"),
        ("birth-order births.csv", "--year 2001 --where place=a  .800 births"),
        ("birth-order births.csv --year 2001", "--where place=b  .800 births"),
        (f"{BIRTHS} --standard births.csv", "No choice that was tried"),
        ("birth-order series.csv --calibrate --year 1", "--year applies only to births"),
        ("reproduce keyfitz", "Did you mean 'keyfitz-1986'"),
    ],
)
def test_bad_input_is_explained_in_the_commands_own_terms(command, line, message):
    with pytest.raises(InputError, match=message):
        command(line)


def test_the_commands_import_nothing_heavy_until_they_run():
    code = "import sys, genealogy_sim.cli.papers; print({'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
