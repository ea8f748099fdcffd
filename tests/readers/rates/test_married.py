import pytest

import genealogy_sim as gs
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.errors import InputError
from genealogy_sim.readers import Selection
from genealogy_sim.readers.rates.married import read_married


@pytest.fixture
def read(tmp_path):
    def from_text(text, **selection):
        (tmp_path / "married.csv").write_text(text)
        return read_married(tmp_path / "married.csv", Selection(**selection))

    return from_text


@pytest.mark.parametrize(
    ("text", "selection"),
    [
        ("age,married\n15,0.1\n20,0.5\n25,0.8\n", {}),
        ("Age;Proportion married\n15-19;0,1\n20-24;0,5\n25+;0,8\n", {}),
        ("age,married\n15,10\n20,50\n25,80\n", {}),
        ("age,married\n15,10%\n20,50%\n25,80%\n", {}),
        ("age,married,women\n15,100,1000\n20,450,900\n25,4000,5000\n", {}),
        ("age,married\n10,\n15,0.1\n20,0.5\n25,0.8\n", {}),
        ("age,male,female\n15,0,0.1\n20,0.2,0.5\n25,0.7,0.8\n", {"column": "female"}),
        ("year,age,married\n1990,15,0.3\n2000,15,0.1\n2000,20,0.5\n2000,25,0.8\n", {"year": 2000}),
    ],
)
def test_shares_percentages_and_counts_give_the_same_proportions(read, text, selection):
    assert read(text, **selection) == ([15, 20, 25], pytest.approx([0.1, 0.5, 0.8]), [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,married\n15,0.1\n20,5\n25,0.8\n", "no share from 0 to 1 at age 20"),
        ("age,married\n15,0.1\n20,50\n25,0.8\n", "no share from 0 to 1 at age 20"),
        ("age,married\n15,100\n20,450\n25,4000\n", "no share from 0 to 1 at age 15"),
        ("age,married\n15,-0.1\n20,0.5\n", "no share from 0 to 1 at age 15"),
        ("age,married,women\n15,10,90\n20,50,80\n", "may be a count or a percentage"),
        ("age,married\n15,NA\n20,0.5\n25,0.8\n", "no value at age 15"),
        ("age,married\n15-19,0.1\n20-24,0.5\n", r"Add a row for 25\+"),
        ("age,single\n15,0.9\n20,0.5\n", "no column 'married'"),
    ],
)
def test_values_that_are_no_proportions_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "fixes"),
    [
        (
            "place,age,married\nA,15,0.1\nA,20,0.7\nB,15,10\nB,20,700\n",
            ['where = { place = "A" }  (at most 70%, from age 20)'],
        ),
        (
            "year,age,married\n1990,15,0.3\n1990,20,0.6\n2000,15,\n2000,20,0.5\n",
            ["year = 1990  (at most 60%, from age 20)"],
        ),
        ("age,wed,n2\n15,0.1,900\n20,0.5,800\n", ['column = "wed"  (at most 50%, from age 20)']),
    ],
)
def test_only_the_fixes_that_give_proportions_are_offered(read, text, fixes):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert str(refusal.value).split("\n  ")[1:] == fixes


def test_a_year_that_selects_nothing_is_refused(read):
    with pytest.raises(InputError, match="year = 2000 selects nothing"):
        read("age,married\n15,0.1\n20,0.5\n", year=2000)


def test_a_row_of_totals_is_counted_in_a_note_that_reaches_the_user(saved):
    path = saved("age,married\n15,0.1\n20,0.5\nTotal,0.4\n")
    with pytest.warns(gs.GenealogySimWarning, match=r"1 line \(4\)"):
        gs.household_size(gs.read_rates("fast_growing"), married=path)
    config = gs.load_config("canada_1981", overrides={"households.file": str(path)})
    assert "Households: Left out as notes, totals" in " ".join(Scenario.of(config).notes)
