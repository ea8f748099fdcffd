import pandas as pd
import pytest

from genealogy_sim.errors import InputError
from genealogy_sim.readers import Selection
from genealogy_sim.readers.surveys.kin_counts import read_survey

HEADER = "older_sisters,younger_sisters"
HISTORY = """v005,v011,v012,v021,mm1_01,mm1_02,mm1_03,mm4_01,mm4_02,mm4_03,mm10_1
2000000,1000,40,7,2,2,1,950,1030,1060,5
1000000,1100,32,7,2,2,2,1100,1130,9998,5
1000000,1200,23,9,,,,,,,
"""


@pytest.fixture
def read(tmp_path):
    def from_text(text, *selection, encoding="utf-8", **options):
        (tmp_path / "survey.csv").write_text(text, encoding=encoding)
        reading = read_survey(tmp_path / "survey.csv", *selection, **options)
        return {name: each.tolist() for name, each in reading.columns.items()}, reading.notes

    return from_text


def test_counts_alone_have_equal_weights_and_no_clusters(read):
    columns, _ = read(f"{HEADER}\n1,2\n0,3\n")
    assert columns == {"older": [1, 0], "younger": [2, 3], "weight": [1, 1], "cluster": [0, 1]}


def test_a_spreadsheets_spelling_is_the_same_survey(read):
    plain = read(f"{HEADER},age,weight,cluster\n1,2,40,0.5,a\n0,3,45,1,b\n")
    text = "Sisters\n\nOlder Sisters;Younger Sisters;Age;Weight;PSU\n1;2;40;0,5;a\n0;3;45;1;b\n"
    assert read(text, encoding="utf-16") == plain


@pytest.mark.parametrize(
    ("column", "cells", "ages", "widths"),
    [
        ("age", (36, 41), [36, 41], [1, 1]),
        ("age", (36.5, 41), [36.5, 41], [0, 0]),
        ("exact_age", (36, 41), [36, 41], [0, 0]),
        ("age", ("35-39", "50+"), [35, 50], [5, 5]),
    ],
)
def test_ages_are_completed_years_exact_ages_or_groups(read, column, cells, ages, widths):
    columns, _ = read(f"{HEADER},{column}\n1,2,{cells[0]}\n0,3,{cells[1]}\n")
    assert (columns["age"], columns["age_width"]) == (ages, widths)


def test_women_with_a_missing_answer_are_left_out_and_counted(read):
    columns, notes = read(f"{HEADER},age\n1,2,40\nNA,3,41\n2,1,\n4,0,43\n")
    assert columns["older"] == [1, 4]
    assert notes == ["2 of 4 women are left out for a missing count or age, the first on line 3."]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("-1,2,40,1,a", "line 3, column 'older_sisters': '-1' is not a valid number of kin"),
        ("1,2.5,40,1,a", "'2.5' is not a valid number of kin"),
        ("1,99,40,1,a", "'99' looks like a code for no answer"),
        ("1,2,old,1,a", "'old' is not an age"),
        ("1,2,40,-1,a", "'-1' is not a valid weight"),
        ("1,2,40,,a", "'' is not a valid weight"),
        ("1,2,40,1,", "'' is not a valid cluster"),
    ],
)
def test_a_bad_cell_is_named(read, row, message):
    with pytest.raises(InputError, match=message):
        read(f"{HEADER},age,weight,cluster\n1,2,40,1,a\n{row}\n1,2,40,1,a\n")


def test_a_mistyped_column_gets_a_suggestion(read):
    with pytest.raises(InputError, match="--column older_sisters=older_sister "):
        read("older_sister,younger_sisters\n1,2\n")


@pytest.mark.parametrize("mark", ["_", "$", "."])
def test_a_sibling_history_counts_sisters_by_month_of_birth(read, mark):
    columns, notes = read(HISTORY.replace("_", mark))
    assert (columns["older"], columns["younger"]) == ([1, 0, 0], [1, 1, 0])
    assert (columns["weight"], columns["cluster"]) == ([1, 0.5, 0.5], [0, 0, 1])
    assert columns["age"] == [40, 32, 23]
    assert "own month" in notes[0]
    assert "unknown sex or date" in notes[1]


def test_a_sibling_history_needs_dates_and_holds_no_nieces(read):
    with pytest.raises(InputError, match="no column 'mm4_03'"):
        read(HISTORY.replace("mm4_03", "mm5_03"))
    with pytest.raises(InputError, match="only sisters"):
        read(HISTORY, names=("older_aunts", "younger_aunts"))


def test_a_dataframe_meets_the_same_checks():
    frame = pd.DataFrame(
        {"older_sisters": [1, None, 2], "younger_sisters": [0, 1, 3], "weight": [1.234, 1, 2.468]}
    ).assign(region=["n", "n", "s"])
    assert read_survey(frame).columns["weight"].tolist() == [0.5, 1]
    assert read_survey(frame, Selection(where={"region": "s"})).columns["younger"].tolist() == [3]
    with pytest.raises(InputError, match="The DataFrame, line 1, column 'older_sisters'"):
        read_survey(frame.assign(older_sisters=-1))


def test_the_dhs_model_data_has_the_known_numbers_of_sisters(outside):
    reading = read_survey(outside / "siblings" / "dhs_model_wide.reexport.csv")
    older, younger = reading.columns["older"], reading.columns["younger"]
    assert (len(older), older.sum(), younger.sum()) == (911, 830, 1221)
    assert "(23)" in reading.notes[0]
