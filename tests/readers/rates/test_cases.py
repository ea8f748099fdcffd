"""Small files made after real ones that were once misread, each with its right value."""

import pytest

from genealogy_sim.config.loading import load_config
from genealogy_sim.config.scenario import rates_of
from genealogy_sim.errors import InputError
from genealogy_sim.readers import read_fertility, read_mortality
from tests.readers.made_up import CASES, e0_of, offered, rates_and_notes, tfr_of

WOMENS = pytest.approx(77.68, abs=0.02)
PERIODS = CASES / "sheets-of-periods/periods.xlsx"


@pytest.mark.parametrize(
    "name",
    [
        "men-taken-silently/life.csv",
        "men-taken-silently/refused_german.csv",
        "men-taken-silently/refused_spanish.csv",
        "contents-sheet/book.xlsx",
    ],
)
def test_the_womens_table_is_found_with_no_help(name):
    assert e0_of(CASES / name) == WOMENS
    assert not read_mortality(CASES / name).notes


@pytest.mark.parametrize(
    ("name", "year"), [("percentASFR.txt", 2015), ("percent_single.csv", None)]
)
def test_percentages_ask_for_the_tfr(name, year):
    keys = {"file": CASES / "percent-asfr" / name, "year": year}
    with pytest.raises(InputError, match=r"percentages of the TFR.*Add `tfr`") as refusal:
        rates_and_notes(fertility=keys)
    assert "per =" not in str(refusal.value)
    fertility = rates_and_notes(fertility=keys | {"tfr": 6})[0].fertility
    assert fertility.tfr == pytest.approx(6)
    assert fertility.rate[15 * 24 : 20 * 24].mean() == pytest.approx(6 * 0.14 / 5)


def test_a_year_chooses_the_sheet_of_its_period_and_years_span_the_sheets():
    assert e0_of(PERIODS, year=2027) == WOMENS
    series = rates_and_notes({"file": PERIODS, "years": [2018, 2030]})[0].mortality
    assert list(series) == list(range(2018, 2031))
    for year, sheet in ((2019, "2015-2020"), (2020, "2020-2025"), (2030, "2025-2030")):
        assert series[year].e0 == e0_of(PERIODS, sheet=sheet)


def test_the_one_unit_that_works_is_offered():
    with pytest.raises(InputError) as refusal:
        read_fertility(CASES / "per-10000-hint/asfr.csv")
    assert offered(refusal.value) == [({"per": 10_000}, 2.5)]
    assert tfr_of(CASES / "per-10000-hint/asfr.csv", per=10_000) == pytest.approx(2.5)


def test_socsims_rate_files_are_read():
    rates, _ = rates_and_notes(CASES / "socsim-rates/mort", CASES / "socsim-rates/fert")
    assert rates.mortality.e0 == pytest.approx(77.7, abs=0.1)
    assert rates.fertility.tfr == pytest.approx(2.8, abs=0.001)


def test_the_files_own_tfr_chooses_among_blocks_of_ages():
    path = CASES / "ages-across-beside-other-indicators/fert.csv"
    assert tfr_of(path, year=2020) == pytest.approx(1.8)


@pytest.mark.filterwarnings("error")
def test_a_table_that_ends_in_zero_is_written_with_no_warning():
    tables = {"mortality": "pydantic-warning/life.csv", "fertility": "births.csv"}
    config = load_config({name: {"file": CASES / file} for name, file in tables.items()})
    assert rates_of(config)[1].plain()["mortality"]["values"]["lx"][-1] == 0


def test_a_curtate_ex_is_named_as_the_cause_of_the_gap():
    (note,) = read_mortality(CASES / "curtate-ex/life.csv").notes
    assert all(part in note for part in ("77.67", "77.18", "curtate"))
