"""Men's tables are found by their labels, and the women's never stand in for them."""

import pandas as pd
import pytest

from genealogy_sim.config.schedules import (
    MaleFertilitySettings,
    MaleMortalitySettings,
    MortalitySettings,
)
from genealogy_sim.config.sources import RatesCache
from genealogy_sim.errors import InputError
from genealogy_sim.readers import Selection, read_fertility
from tests.readers.layouts import LIFE_TABLES, MEN_5, WOMEN_5, F, beside
from tests.readers.made_up import E0, e0_of, lines, tfr_of

MENS_E0 = pytest.approx(MEN_5[0]["ex"], abs=0.05)
BOTH = lines("{age},{m_lx},{lx}", beside(WOMEN_5, MEN_5))
LX = "age,lx\n" + lines("{age},{lx}", MEN_5)


def built(settings, folder):
    cache = RatesCache()
    return settings.resolved(folder, cache)[0].build(cache)


@pytest.mark.parametrize(
    ("layout", "choice"),
    [
        *((name, {}) for name in ("wpp", "statcan_long", "abs", "insee", "who_long", "ine")),
        ("abs", {"column": "Females"}),
        ("abs", {"column": "Females qx"}),
        ("wpp", {"where": {"Location": "Niger", "Sex": "Female"}}),
        ("wpp", {"where": {"Location": "Niger", "SexID": 2}}),
        ("eurostat_tsv", {}),
    ],
)
def test_the_men_are_found_beside_the_women(saved, layout, choice):
    text, selection = LIFE_TABLES[layout]
    path = saved(text)
    women = MortalitySettings(file=path.name, **selection | choice)
    assert built(women, path.parent).e0 == pytest.approx(E0, abs=0.05)
    assert built(women.for_men(), path.parent).e0 == MENS_E0


@pytest.mark.parametrize(
    "text",
    [
        LX,
        "Life table, Females\n" + LX,
        "Life table, both sexes\n" + LX,
        "age,lx total,lx female\n" + BOTH,
        "age,lx,lx female\n" + BOTH,
    ],
    ids=lambda text: text.partition("\n")[0],
)
def test_no_other_table_stands_in_for_the_mens(saved, text):
    path = saved(text)
    with pytest.raises(InputError, match=r"Add \[male_mortality\]"):
        built(MortalitySettings(file=path.name).for_men(), path.parent)


def test_listed_values_have_no_men_beside_them():
    with pytest.raises(InputError, match=r"Add \[male_mortality\]"):
        MortalitySettings(values={"ages": [0], "mx": [0.02]}).for_men()


def test_a_file_named_for_men_needs_no_label(saved):
    path = saved(LX)
    assert built(MaleMortalitySettings(file=path.name), path.parent).e0 == MENS_E0


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Life table, Females\n" + LX, "life.csv"),
        (LX.replace("lx", "lx_female"), "life.csv"),
        (LX, "female_lx.csv"),
        (LX, "mxF5.txt"),
    ],
    ids=["title", "column", "name", "letter"],
)
def test_a_table_labelled_as_womens_is_refused_for_men(saved, text, name):
    with pytest.raises(InputError, match="labelled as women's"):
        e0_of(saved(text, name), sex="male")


@pytest.mark.parametrize("sheet", [None, "Females 2019"])
def test_each_sex_may_have_a_sheet(tmp_path, sheet):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, rows in (("Males 2019", MEN_5), ("Females 2019", WOMEN_5)):
            pd.DataFrame(rows)[["age", "lx"]].to_excel(book, sheet_name=name, index=False)
    women = MortalitySettings(file="book.xlsx", sheet=sheet)
    assert built(women, tmp_path).e0 == pytest.approx(E0, abs=0.05)
    assert built(women.for_men(), tmp_path).e0 == MENS_E0


def test_mens_fertility_may_run_past_80(saved):
    path = saved("age,value\n" + "".join(f"{a},{0.1 / (1 + abs(a - 45))}\n" for a in range(15, 91)))
    assert read_fertility(path, Selection(sex="male")).tables[None]["ages"][-1] == 90


def test_mens_fertility_is_their_column_and_never_the_mothers(saved):
    path = saved("age,asfr women,asfr men\n" + lines("{label},{f},0.04", F))
    assert built(MaleFertilitySettings(file=path.name), path.parent).tfr == pytest.approx(1.4)
    with pytest.raises(InputError, match="labelled as women's"):
        tfr_of(saved("Age of mother,asfr\n" + lines("{label},{f}", F)), sex="male")
