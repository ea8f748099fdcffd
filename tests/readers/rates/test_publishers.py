"""Real workbooks by year, SOCSIM's examples, and the UN's estimates joined to its projections."""

import numpy as np
import pandas as pd
import pytest

from tests.readers.made_up import e0_of, rates_and_notes, tfr_of


@pytest.mark.parametrize(
    ("name", "year", "women", "men"),
    [
        ("Austria_life_tables.cut.xlsx", 2000, 81.12, 75.11),
        ("Dominican_life_tables.cut.xlsx", 2025, 78.65, 72.97),
        ("ONS_nationallifetables3yearuk.xlsx", 2018, 83.06, 79.37),
    ],
)
def test_a_year_finds_its_sheet_and_each_sex_its_block(outside, name, year, women, men):
    found = [e0_of(outside / "rates" / name, year=year, sex=sex) for sex in ("female", "male")]
    assert found == pytest.approx([women, men], abs=0.02)


def test_socsims_examples_give_what_their_months_add_up_to(outside):
    deaths, births = outside / "rates/SWEmort2022", outside / "rates/SWEfert2022"
    monthly = np.loadtxt(births, skiprows=3, max_rows=100)[:, 2]
    assert tfr_of(births, year=2022) == pytest.approx(12 * monthly.sum())
    dying = np.loadtxt(deaths, skiprows=513, max_rows=100)[:, 2]
    alive = rates_and_notes(deaths)[0].mortality.survival(range(1, 101))
    assert alive == pytest.approx(np.cumprod((1 - dying) ** 12))


@pytest.mark.parametrize("country", ["Kenya", "Japan"])
def test_the_uns_files_give_its_own_tfr_and_e0(outside, country):
    def published(*names):
        tables = (pd.read_csv(folder / name, sep="\t", index_col="country") for name in names)
        return pd.concat([table.loc[country].filter(regex=r"^\d") for table in tables])

    folder, levels = outside / "wpp2024", ["tfr.txt", "tfrprojMed.txt"]
    chosen = {"where": {"country": country}, "years": [2020, 2029]}
    tfr = {"file": [folder / name for name in levels]}
    rates, _ = rates_and_notes(
        {"file": folder / "mxF5.txt", **chosen},
        {"file": folder / "percentASFR5.txt", "tfr": tfr, **chosen},
    )
    ours = [each.tfr for each in rates.fertility.values()]
    assert ours == pytest.approx(published(*levels)["2020":"2029"].tolist())
    e0 = np.trapezoid(published("e0Fproj.txt")["2025":"2030"].tolist()) / 5  # mid-year to mid-year
    assert rates.mortality[2027].e0 == pytest.approx(e0, abs=0.15)


@pytest.mark.parametrize("sex", ["female", "male"])
def test_swedens_history_joins_its_projection(outside, sex):
    files = [outside / "sweden" / f"{name}.csv" for name in (f"{sex}_mx_1751_2007", "mx_1950_2100")]
    for year, file in zip((2007, 2008), files, strict=True):
        assert e0_of(files, year=year, sex=sex) == e0_of(file, year=year, sex=sex)


def test_swedish_mens_tfr(outside):
    assert tfr_of(outside / "sweden/male_asfr.csv", year=2010, sex="male") == pytest.approx(
        1.875, abs=0.002
    )
