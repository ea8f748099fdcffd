"""Tallies, totals and sibling histories give what a row for each woman gives."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import genealogy_sim as gs
from genealogy_sim.cli.app import app
from genealogy_sim.errors import InputError
from genealogy_sim.readers.surveys import design, siblings
from genealogy_sim.readers.surveys.roles import Roles
from genealogy_sim.readers.tables.sources import table_from

CASES = Path(__file__).parent / "cases"
SIDES = ["older_sisters", "younger_sisters"]
RANDOM = np.random.default_rng(1)
WOMEN = pd.DataFrame(
    {
        "age": RANDOM.choice(["20-24", "30-34", "40-44"], 600),
        "older_sisters": RANDOM.poisson(1, 600),
        "younger_sisters": RANDOM.poisson(1.2, 600),
        "weight": RANDOM.choice([1, 3], 600),
        "psu": RANDOM.integers(0, 5, 600),
    }
)
LONG = pd.read_csv(CASES / "stata-and-long-siblings" / "long.csv")


@pytest.mark.parametrize(
    ("name", "z"),
    [
        ("frequency-column-ignored/tally.csv", 2),
        ("frequency-column-ignored/wwgt.csv", 2),
        ("stata-and-long-siblings/wide.dta", 2),
        ("stata-and-long-siblings/long.csv", 2),
        ("stata-and-long-siblings/totals.csv", 1640 / 1100),
    ],
)
def test_each_case_gives_its_ratio(name, z):
    assert gs.estimate_r(CASES / name).z == pytest.approx(z)


@pytest.mark.parametrize("design", [[], ["weight"], ["weight", "psu"]])
def test_a_tally_has_the_estimates_and_errors_of_its_women(design):
    women = WOMEN[["age", *SIDES, *design]]
    tally = women.value_counts().rename("freq").reset_index()
    each, tallied = (gs.estimate_r(table, config="fast_growing") for table in (women, tally))
    assert len(tally) < tallied.women == 600
    assert tallied.warnings == each.warnings
    pd.testing.assert_frame_equal(tallied.estimates, each.estimates)
    pd.testing.assert_frame_equal(tallied.by_age, each.by_age)


@pytest.mark.parametrize("name", ["women", "N"])
def test_totals_have_the_estimates_of_their_women_and_no_errors(name):
    women = WOMEN[["age", *SIDES]]
    totals = women.assign(**{name: 1}).groupby("age").sum()
    totals.loc["All ages"] = totals.sum()
    each, summed = (gs.estimate_r(table, config="fast_growing") for table in (women, totals))
    assert summed.estimates["r"].tolist() == pytest.approx(each.estimates["r"][:3].tolist())
    assert summed.women == 600
    assert np.isnan([summed.z_se, *summed.estimates["se"]]).all()
    with pytest.raises(InputError, match="'15-49' overlaps"):
        gs.estimate_r(totals.rename(index={"All ages": "15-49"}))


def test_small_counts_beside_women_are_read_as_the_user_says():
    table = pd.DataFrame({"women": [3, 1], "older_sisters": [2, 2], "younger_sisters": [4, 0]})
    with pytest.raises(InputError, match=r"--column frequency=women.*\n  --column women=women"):
        gs.estimate_r(table)
    assert gs.estimate_r(table, columns={"frequency": "women"}).z == pytest.approx(12 / 8)
    assert gs.estimate_r(table, columns={"women": "women"}).z == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "role"),
    [("pond", "weight"), ("finalWt", "weight"), ("_freq2", "frequency"), ("grappe", "cluster")],
)
def test_an_unused_column_is_named_with_an_option_that_uses_it(saved, name, role):
    path = saved(WOMEN[[*SIDES, "weight"]].rename(columns={"weight": name}).to_csv(index=False))
    assert f"--column {role}={name}" in gs.estimate_r(path).warnings[-1]
    shown = CliRunner().invoke(app, ["estimate-r", str(path), "--json", f"--column={role}={name}"])
    answer = json.loads(shown.stdout)
    assert f"from '{name}'" in answer["source"]
    assert not any("not used" in warning for warning in answer["warnings"])


def test_columns_are_renamed_turned_off_and_checked():
    plain = gs.estimate_r(WOMEN, weighted=False)
    swapped = gs.estimate_r(
        WOMEN, columns={"weight": "", **dict(zip(SIDES, SIDES[::-1], strict=True))}
    )
    assert swapped.z == pytest.approx(1 / plain.z)
    with pytest.raises(InputError, match="Did you mean 'weight'"):
        gs.estimate_r(WOMEN, columns={"wieght": "psu"})
    with pytest.raises(InputError, match="no column 'w'"):
        gs.estimate_r(WOMEN, columns={"weight": "w"})


def test_the_numbers_of_the_rows_are_no_frequencies():
    numbered = WOMEN.assign(n=WOMEN.index + 1)
    with pytest.raises(InputError, match="may number the rows"):
        gs.estimate_r(numbered)
    assert gs.estimate_r(numbered, columns={"frequency": ""}).z == gs.estimate_r(WOMEN).z


def test_an_empty_column_of_weights_is_not_used():
    found = gs.estimate_r(WOMEN.assign(weight=np.nan))
    assert found.z == gs.estimate_r(WOMEN, weighted=False).z
    assert "'weight' is empty" in found.source


def test_one_cluster_gives_a_ratio_and_no_error():
    found = gs.estimate_r(WOMEN.assign(psu=1), sigma=6)
    assert found.z == pytest.approx(gs.estimate_r(WOMEN).z)
    assert np.isnan(found.z_se)
    assert any("cannot be measured" in warning for warning in found.warnings)


def test_a_long_history_may_have_its_own_names_dates_and_a_key_of_two_columns():
    table = pd.DataFrame(
        {
            "village": [1, 2, 1, 2, 2],
            "line": [1, 1, 1, 1, 1],
            "own": ["1975-01-20", "1973-05-02", "1975-01-20", "1973-05-02", "1973-05-02"],
            "gender": ["F", "Female", "female", "M", "don't know"],
            "dob": ["1971-09-30", "1975-11-11", "1977-07-04", "1970-11-01", "don't know"],
        }
    )
    names = {"sex": "gender", "born": "dob", "respondent_born": "own"}
    found = gs.estimate_r(table, columns=names | {"respondent": "village+line"})
    assert (found.z, found.women) == (2, 2)
    with pytest.raises(InputError, match="differs from her first row's"):
        gs.estimate_r(table, columns=names | {"respondent": "line"})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.concat([LONG, LONG[:1]]), "line 5, column 'mmidx': '1' is given twice"),
        (LONG.assign(v011=1975), "over 40 years from the respondent"),
        (LONG.drop(columns="v011"), "no column 'respondent_born'"),
        (LONG.assign(mm1="sister?"), "is not understood"),
    ],
)
def test_a_history_that_cannot_be_trusted_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        gs.estimate_r(table)


@pytest.mark.parametrize("is_wide", [False, True])
def test_a_history_tells_of_deaths_by_code_or_by_label(is_wide):
    table = LONG.assign(
        v008=1386,
        mm2=["alive", 0, 8, "dead"],
        mm7=[None, 25, 98, "don't know"],
        mm8=[None, 1230, None, 9998],
        mm9=[None, "died during delivery", 98, 1],
    )
    if is_wide:
        table = table.pivot(index=["caseid", "v008", "v011", "v005"], columns="mmidx")
        table.columns = [f"{item}_{slot:02d}" for item, slot in table.columns]
    roles, items = Roles(siblings.ALIASES | design.ALIASES), list(siblings.ITEMS)
    table = table_from(table, keep=lambda name: siblings.wants(name, roles, items))
    history, nan = siblings.read_history(table, roles, items), np.nan
    np.testing.assert_equal(history.respondent, [0, 0, 1, 1])
    np.testing.assert_equal(history.is_alive(), [1, 0, nan, 0])
    np.testing.assert_equal(history.years("age_at_death"), [nan, 25, nan, nan])
    np.testing.assert_equal(history.months("died"), [nan, 1230, nan, nan])
    np.testing.assert_equal(history.died_in_pregnancy(), [nan, 1, nan, 0])
    np.testing.assert_equal(history.own_months("interview"), [1386, 1386])
    assert not history.has("years_since_death")


def test_the_dhs_model_data_gives_one_ratio_wide_long_and_from_stata(outside, tmp_path):
    wide = pd.read_csv(outside / "siblings" / "dhs_model_wide.reexport.csv")
    long = pd.wide_to_long(
        wide.copy().assign(resp=wide.index), ["mm1", "mm4"], "resp", "mmidx", sep="_"
    )
    wide.to_stata(tmp_path / "recode.dta")
    first, *others = map(gs.estimate_r, (wide, long, tmp_path / "recode.dta"))
    for each in others:
        assert (each.women, each.z, each.z_se) == pytest.approx((911, first.z, first.z_se))


def test_expect_takes_the_column_of_a_file_of_rates(saved, tmp_path):
    rates = saved(
        "age,north,south\n" + "".join(f"{x}-{x + 4},0.1,0.05\n" for x in range(15, 45, 5))
    )
    options = ["--fertility", str(rates), "--column", "fertility=south", "--no-report", "--json"]
    shown = CliRunner().invoke(app, ["expect", "fast_growing", *options, f"--out={tmp_path / 'o'}"])
    assert json.loads(shown.stdout)["stable"]["tfr"] == pytest.approx(1.5)
