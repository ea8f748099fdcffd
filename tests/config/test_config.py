import json

import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim.config.loading import EXAMPLES, example_names
from tests.populations import PATTERN, model_rates, study


@pytest.mark.parametrize("name", example_names())
def test_every_example_runs_and_agrees(name):
    config = gs.load_config(name)
    if config.unions:  # each scenario is over a million people, so take one, and fewer ages
        changes = {"sweep.unions.separation_rate": [0.05], "simulation.ages": [0, 35]}
        config = config.changed(changes)
    result = (gs.sweep if config.sweep else gs.run)(config, egos=5000)
    assert result.summary["agrees"] is True


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (
            {"births.sterile_shar": 0.1},
            r"no key 'sterile_shar' in \[births\]. Did you mean 'sterile_share'",
        ),
        ({"simulaton.egos": 5}, "Did you mean 'simulation'"),
        ({"egos": 5}, r"goes under \[simulation\]"),
        ({"simulation.egos": "many"}, "simulation.egos is 'many', and should be a valid integer"),
        ({"simulation.egos": 0}, "greater than or equal to 1"),
        ({"simulation.egos": 10**11}, "the limit is"),
        ({"simulation.method": "egos"}, "'population' or 'ego'"),
        ({"simulation.ages": {"stpo": 80}}, "Did you mean 'stop'"),
        ({"simulation.ages": {"stop": 1e9, "step": 1e-9}}, "1 to 250 ages"),
        ({"simulation.kin": ["cusins"]}, "Did you mean 'cousins'"),
        ({"simulation.kin": [{"up": 50}]}, "closer relative"),
        ({"births": 3}, "should be a table"),
        ({"births.sterile_share": 1.5}, r"\[births\] sterile_share is 1.5"),
        ({"births.heterogeneity_cv": float("nan")}, "finite"),
        ({"births.non_susceptible_months": 200}, "longest pause possible"),
        ({"mortality": None}, "mortality is missing"),
        ({"mortality.model": "siler"}, "both file and model"),
        ({"mortality.file": "absent.csv"}, r"no file .*absent\.csv"),
        ({"mortality": {"values": {"ages": [0, 5], "ix": [1, 0.9]}}}, "no column 'ix'"),
        ({"fertility.tfr": 0}, "no births"),
        ({"fertility.tfr": 2, "fertility.grr": 1}, "Keep one"),
        ({"fertility.m": 1}, "applies to a model"),
        ({"fertility": PATTERN}, "Add tfr or grr"),
        ({"fertility.tfr": {1950: 3, 1960: 2}}, r"add cohorts = \[1950\]"),
    ],
)
def test_a_mistake_is_refused_with_the_file_the_cause_and_the_fix(overrides, message):
    with pytest.raises(gs.InputError, match=message) as refusal:
        gs.run(gs.load_config("canada_1981", overrides=overrides))
    assert "canada_1981.toml" in str(refusal.value)


@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\n"), ("utf-8", "\r")],
)
def test_a_config_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    text = (EXAMPLES / "fast_growing.toml").read_text().replace("Fast growth", "Côte d'Ivoire")
    (tmp_path / "saved.toml").write_bytes(text.replace("\n", line_end).encode(encoding))
    clean = gs.load_config("fast_growing", overrides={"name": "Côte d'Ivoire, high mortality"})
    assert gs.load_config(tmp_path / "saved.toml").plain() == clean.plain()


def test_the_last_age_is_included():
    config = gs.load_config(study(simulation={"ages": {"stop": 25, "step": 10}}))
    assert config.simulation.ages == (0, 10, 20, 25)


def test_run_json_repeats_a_run_without_its_files(tmp_path):
    for name in ("canada_1981.toml", "canada_1981.csv"):
        (tmp_path / name).write_bytes((EXAMPLES / name).read_bytes())
    config = gs.load_config(tmp_path / "canada_1981.toml", overrides={"simulation.seed": None})
    first = gs.run(config, egos=2000, out=tmp_path / "run", report=False)
    (tmp_path / "canada_1981.csv").unlink()
    record = json.loads((tmp_path / "run" / "run.json").read_text())
    assert record["config"]["simulation"]["seed"] == record["seed"]
    pd.testing.assert_frame_equal(
        gs.run(tmp_path / "run" / "run.json").kin, first.kin, check_exact=True
    )


def test_rates_serve_as_a_config():
    rates = model_rates()
    assert gs.expect(rates).kin["expected"].to_numpy() == pytest.approx(
        gs.expected_kin(rates)["expected"], abs=1e-8
    )


def test_a_level_of_fertility_for_some_years_is_joined_by_straight_lines():
    fertility = gs.read_rates(study({1970: 6, 1974: 2})).fertility
    assert [fertility[year].tfr for year in fertility] == pytest.approx([6, 5, 4, 3, 2])
