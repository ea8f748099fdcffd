"""On the UN's own files."""

import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim.readers.rates import wpp
from genealogy_sim.readers.rates.country_names import _OTHER_NAMES, countries_named


@pytest.fixture(autouse=True)
def published(outside, monkeypatch):
    monkeypatch.setenv("GENEALOGY_SIM_DATA", str(outside))

    def series(code, *names):
        paths = (outside / "wpp2024" / f"{name}.txt" for name in names)
        rows = [pd.read_csv(path, sep="\t", index_col=0).filter(regex=r"^\d") for path in paths]
        return pd.concat(rows, axis=1).loc[code].to_numpy()

    return series


@pytest.mark.parametrize("code", [646, 116, 492])  # the worst years, and the longest lives
def test_e0_and_tfr_are_the_uns(code, published):
    rates = gs.read_rates(country=code, variant="high")
    for series, name in ((rates.mortality, "e0F"), (rates.male_mortality, "e0M")):
        e0 = [each.e0 for each in series.values()]
        assert e0 == pytest.approx(published(code, name, f"{name}proj"), abs=0.05)
    tfr = [each.tfr for each in rates.fertility.values()]
    assert tfr == pytest.approx(published(code, "tfr", "tfrprojHigh"), abs=0.002)


def test_every_country_answers_to_its_names():
    known = wpp.prospects().locations
    countries = countries_named(["all"], known)
    assert len(countries) == 236
    assert countries_named([each.name for each in countries], known) == countries
    for names, code in _OTHER_NAMES.items():
        if code != 336:  # the Holy See has no rates
            assert [each.code for each in countries_named(names.split("; "), known)] == [code]
    typed = ["St. Kitts & Nevis", "Congo, Dem. Rep.", "U.S.A.", "Bolivia", "the Gambia", "Réunion"]
    assert [each.code for each in countries_named(typed, known)] == [659, 180, 840, 68, 270, 638]
