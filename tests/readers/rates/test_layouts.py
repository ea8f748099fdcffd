import pytest

from tests.readers.layouts import FERTILITY, LIFE_TABLES
from tests.readers.made_up import E0, TFR, e0_of, tfr_of


@pytest.mark.parametrize("layout", LIFE_TABLES)
def test_every_layout_of_a_life_table_gives_the_womens_e0(saved, layout):
    text, selection = LIFE_TABLES[layout]
    assert e0_of(saved(text), **selection) == pytest.approx(E0, abs=0.05)


@pytest.mark.parametrize("layout", FERTILITY)
def test_every_layout_of_fertility_gives_the_tfr(saved, layout):
    text, selection = FERTILITY[layout]
    assert tfr_of(saved(text), **selection) == pytest.approx(TFR, abs=0.002)
