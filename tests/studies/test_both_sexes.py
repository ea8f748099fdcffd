"""Both sexes through the verbs: stores, sweeps, resuming and refusals."""

import json
from pathlib import Path

import pandas as pd
import pytest

import genealogy_sim as gs
from tests.populations import families, study

SMALL = {"ages": [0, 40], "exact_distributions": False, "egos": 2000}
FORMAT_2 = Path(__file__).parents[1] / "pedigree" / "format_2"
SIMULATED = ["ego_sex", "kin", "status", "age", "egos", "mean", "se", "p_none"]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("both") / "run"
    return gs.run(families(simulation=SMALL), out=folder, report=False), folder


def test_a_stored_run_counts_the_same_and_repeats_from_its_record(stored):
    result, folder = stored
    assert json.loads((folder / "run.json").read_text())["format_version"] == 2
    assert list(pd.read_parquet(folder / "pedigree"))[-2:] == ["father_id", "is_female"]
    for again in (gs.count(folder), gs.run(folder / "run.json")):
        pd.testing.assert_frame_equal(again.kin[SIMULATED], result.kin[SIMULATED])


def test_format_2_keeps_opening():
    recorded = pd.read_csv(FORMAT_2 / "kin.csv")
    pd.testing.assert_frame_equal(
        gs.count(FORMAT_2).kin[SIMULATED], recorded[SIMULATED], check_dtype=False
    )


def test_the_female_line_of_a_stored_family_is_its_matrilineal_kin(stored):
    line = gs.count(stored[1], sexes="female", kin=["nieces", "cousins"])
    both = gs.count(stored[1], ego_sex="female", kin=["matrilineal_nieces", "MZD"])
    assert "ego_sex" not in line.kin
    assert list(line.kin["mean"]) == list(both.kin["mean"])
    assert line.summary["goldman"]["z_simulated"] == stored[0].summary["goldman"]["z_simulated"]


def test_each_egos_counts_average_to_the_table(stored):
    egos = gs.kin_by_ego(gs.read_pedigree(stored[1]), kin="cousins", ages=[40])
    table = stored[0].kin.query("kin == 'cousins' and status == 'living' and age == 40")
    assert list(egos.groupby("ego_sex")["cousins_living"].mean()) == pytest.approx(
        list(table["mean"])
    )


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"kin": "half_siblings"}, 'method = "population"'),
        ({"siblings_share": "either"}, "does not draw the fathers of siblings"),
        ({"kin": "second_cousins"}, "does not hold all"),
    ],
)
def test_a_store_refuses_what_it_does_not_hold(stored, asked, message):
    with pytest.raises(gs.InputError, match=message):
        gs.count(stored[1], **asked)


def test_a_pedigree_without_men_or_without_male_egos_refuses_them():
    rates = gs.read_rates(families())
    with pytest.raises(gs.InputError, match="only the female line"):
        gs.count(gs.simulate(rates, egos=10, seed=1), sexes="both")
    with pytest.raises(gs.InputError, match="only female egos"):
        gs.count(
            gs.simulate(rates, egos=10, seed=1, sexes="both", ego_sex="female"), ego_sex="male"
        )


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (study(simulation={"sexes": "both"}), r"Add \[male_mortality\]"),
        (families(gap=60), "age gap.* is not possible"),
        (families(gap=-20), "age gap.* is not possible"),
        (families(6, gap=45), "age gap.* is not possible"),
        (families(male_births={"non_susceptible_months": 9}), "no pause"),
        (families(male_fertility=families()["fertility"]), "Keep one"),
        (families(male_births={"parity_factors": [1, 1, 0]}), r"\[male_births\]"),
    ],
)
def test_a_model_that_cannot_be_is_refused(config, message):
    with pytest.raises(gs.InputError, match=message):
        gs.run(config, egos=10)


def test_the_summary_tells_of_defaults_and_of_unused_tables():
    assert "a default, from the TFR" in str(gs.expect(families(fathers={}, simulation=SMALL)))
    assert "default" not in str(gs.expect(families(simulation=SMALL)))
    notes = gs.expect(families(simulation=SMALL), sexes="female").summary["notes"]
    assert any("[male_mortality], [fathers]" in note for note in notes)


def test_a_sweep_and_precision_work_on_several_workers(tmp_path):
    asked = SMALL | {"kin": ["father", "sons"], "precision": 0.02}
    config = families(simulation=asked, sweep={"fathers.age_gap": [0, 10]})
    result = gs.sweep(config, out=tmp_path / "sweep", workers=2, report=False)
    table = result.kin.query("kin == 'father' and age == 40 and ego_sex == 'male'")
    assert result.summary["agrees"]
    assert result.kin["se"].max() < 0.02
    assert table["expected"].iloc[0] > table["expected"].iloc[1]
    assert "of a woman" in str(result)
    pd.testing.assert_frame_equal(gs.sweep(tmp_path / "sweep", workers=1).kin, result.kin)


def test_the_method_follows_the_sexes_unless_it_is_given():
    config = gs.load_config(families())
    assert config.simulation.method == "ego"
    assert config.changed({"simulation.sexes": "female"}).simulation.method == "population"


def test_fathers_who_are_younger_than_mothers_get_a_note():
    men = {"values": {"ages": [16, 22, 28, 34], "asfr": [0.1, 0.15, 0.1, 0.05]}}
    config = families(male_fertility=men, fathers={}, simulation=SMALL)
    assert any("below women's" in note for note in gs.expect(config).summary["notes"])
