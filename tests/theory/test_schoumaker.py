"""Men's fertility beside Schoumaker's (2019) estimates from surveys, censuses and registers."""

import numpy as np
import pandas as pd
import pytest

import genealogy_sim as gs
from benchmarks.mens_fertility import errors, ratios


@pytest.fixture
def countries(outside):
    return pd.read_csv(outside / "men" / "schoumaker_2019.csv")


def test_the_default_age_gap_is_the_line_through_his_countries(countries):
    tfr, gap = countries["tfr_f"], countries["mac_m"] - countries["mac_f"]
    default = tfr.map(gs.Fathers().gap_at)
    np.testing.assert_allclose(default, np.polyval(np.polyfit(tfr, gap, 1), tfr), atol=0.04)
    assert (gap - default).std() == pytest.approx(2, abs=0.05)


def test_men_who_father_womens_births_have_about_the_tfr_that_he_finds(outside, countries):
    # From the lowest ratio of men's TFR to women's to the highest, which is about 2.
    ranked = countries.iloc[(countries["tfr_m"] / countries["tfr_f"]).argsort()]
    chosen = ranked.iloc[np.linspace(0, len(ranked) - 1, 5).round().astype(int)]
    table = pd.DataFrame(ratios(outside / "wpp2024", chosen))
    off = errors(table).abs()
    assert off["own_gap"].median() < 0.1
    assert off["own_gap"].mean() < off["no_model"].mean()
    assert table["own_gap"].iloc[0] < 1.1 < 1.5 < table["own_gap"].iloc[-1]
