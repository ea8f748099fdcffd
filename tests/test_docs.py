"""The docs' examples run, and their links and tables hold.

Blocks marked `python`, `sh` and `r` are run, and `toml` ones are read as configs. Those marked
`bash` or `text` install things, take minutes, or need the reader's own files.
"""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import jupytext
import pytest

import genealogy_sim as gs
from genealogy_sim.cli.options import overrides
from tests.populations import assert_within_error, study

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    return [(language, code) for language, code in found if language in languages]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "python", "sh", "toml")],
    ids=lambda page: page.name,
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {}
    for language, code in blocks(page, "python", "sh", "toml"):
        if language == "python":
            exec(code, names)
        elif language == "toml":
            tables = tomllib.loads(code)
            for name in ("mortality", "fertility"):
                if not tables.get(name, {}).keys() & {"file", "model", "values"}:
                    tables[name] = study()[name] | tables.get(name, {})
            assert isinstance(gs.load_config(tables), gs.Config)
        else:
            done = subprocess.run(["sh", "-ec", code], capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
    if page.name == "tutorial.md":
        for table in (names["high"], names["low"]):
            assert f"{table['expected_p_none'][80]:.1%}" in page.read_text(encoding="utf-8")


def test_the_notebook_is_the_tutorial():
    page, notebook = (
        [(cell.cell_type, cell.source) for cell in jupytext.read(ROOT / "docs" / name).cells]
        for name in ("tutorial.md", "tutorial.ipynb")
    )
    assert notebook == page, "Run `make notebook`."


def test_the_examples_in_r_give_the_same_exact_values_both_ways(tmp_path):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    script = [
        'if (!requireNamespace("reticulate", quietly = TRUE)) quit(status = 77)',
        *(code for _, code in blocks(ROOT / "docs" / "r.md", "r")),
        'both <- merge(from_files, from_python, by = c("kin", "status", "age"))',
        "stopifnot(nrow(both) == 6, abs(both$expected.x - both$expected.y) < 1e-5)",
    ]
    (tmp_path / "page.R").write_text("\n".join(script), encoding="utf-8")
    done = subprocess.run(
        ["Rscript", "page.R"],
        cwd=tmp_path,
        env=os.environ | {"VIRTUAL_ENV": sys.prefix},
        capture_output=True,
        text=True,
    )
    if done.returncode == 77:
        pytest.skip("reticulate is not installed")
    assert done.returncode == 0, done.stderr


@each_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(
        r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", each).replace(" ", "-").lower() for each in headings
            ]


def rows_of_how_wrong():
    lines = (ROOT / "docs" / "assumptions.md").read_text(encoding="utf-8").splitlines()
    return [
        [cell.strip(" `") for cell in line.split("|")[1:-1]]
        for line in lines
        if line.startswith("| `")
    ]


@pytest.mark.parametrize("row", rows_of_how_wrong(), ids=lambda row: " ".join(row[:2]))
def test_the_examples_reproduce_how_wrong_the_formulas_are(row):
    example, settings, *printed = row
    config = gs.load_config(example, overrides=overrides(settings.replace("`", "").split()))
    result = gs.run(config) if "±" in printed[0] else gs.expect(config)
    cell = "kin == 'sisters' and status == 'ever_born' and age == 60"
    sisters, goldman = result.kin.query(cell).iloc[0], result.summary["goldman"]
    classical = sisters["classical"]
    if config.simulation.cohorts:
        fixed = gs.Rates(*gs.read_rates(config).in_year(sisters["cohort"]))
        classical = gs.expected_kin(fixed, kin="sisters").query(cell)["classical"].item()
    z = goldman["z_simulated" if "mean" in sisters else "z_expected"]
    ours = [
        sisters.get("mean", sisters["expected"]),
        classical,
        z,
        goldman["r_estimated"],
        goldman["r_true"],
    ]
    for value, text in zip(ours, printed, strict=True):
        if "±" in text:
            figure, se = map(float, text.split("±"))
            assert_within_error([(value - figure) / se / 2**0.5])
        else:
            assert text == ("none" if value is None else f"{value:.{len(text.split('.')[1])}f}")
