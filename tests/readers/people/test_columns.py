"""Columns that change the answer are read, or else named."""

import math

import numpy as np
import pytest

from genealogy_sim.errors import InputError
from genealogy_sim.readers import read_pedigree
from tests.readers.people.test_pedigrees import FAMILY, WOMEN, counts, notes, sexes, women


@pytest.mark.parametrize(
    "text",
    [
        sexes("Sex (1=M 2=F)", 2, 1),
        sexes("gender_code", 1, 2),
        sexes("S", "F", "M"),
        sexes("sexe", "F", "H"),
        sexes("sexo", "H", "M"),
        FAMILY.replace(",\n", ",0\n"),
        FAMILY.replace(",\n", ",-9\n"),
    ],
)
def test_odd_names_and_codes_give_the_same_women(saved, text):
    assert women(saved(text)) == WOMEN


def test_a_third_code_of_sex_is_unknown(saved):
    assert "1 person of unknown sex" in notes(saved(sexes("sex", 2, 1) + "gil,ann,0,1931,1990\n"))


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("date_transferred", "exit=date_transferred does not work"),
        ("status", "dead=status (2 women"),
        ("sex_at_birth", "sex=sex_at_birth does not work"),
        ("sample weight", "one person"),
        ("moved_out", "left observation"),
        ("birth_month", "join each date"),
    ],
)
def test_an_unused_column_that_may_matter_is_named(saved, name, hint):
    path = saved(f"id,mother,birth,death,{name}\n1,,1900,1980,1\n2,1,1925,,0\n")
    assert f"Not used: '{name}'" in notes(path)
    assert hint in notes(path)


def test_a_column_of_deaths_under_another_name_is_named_and_can_be_given(saved):
    path = saved(FAMILY.replace("death", "year died"))
    assert "Not used: 'year died'" in notes(path)
    assert women(path, columns={"death": "year died"}) == WOMEN


@pytest.mark.parametrize(("name", "cell"), [("burial", "Holt"), ("exit", "sold"), ("exit", "1")])
def test_a_column_that_holds_no_dates_is_not_taken_for_its_name(saved, name, cell):
    path = saved(f"id,mother,birth,death,{name}\n1,,1900,1980,{cell}\n2,1,1925,,{cell}\n")
    assert women(path) == {"1": (None, 1900, 1980), "2": ("1", 1925, math.inf)}
    assert ("Not used: 'exit'" in notes(path)) == (name == "exit")


def test_a_column_can_be_turned_off(saved):
    path = saved("id,mother,birth,death,exit\n1,,1900,1980,1910\n2,1,1925,2000,\n")
    assert counts(path, "daughters", 30) == {"2": 0}
    assert counts(path, "daughters", 30, columns={"exit": ""}) == {"1": 1, "2": 0}


def test_a_status_that_the_deaths_contradict_is_refused_with_a_fix_that_works(saved):
    path = saved("id,mother,birth,death,status\n1,,1900,1980,1\n2,1,1925,,0\n3,1,1927,,1\n")
    with pytest.raises(InputError, match="--column dead=status"):
        read_pedigree(path, columns={"alive": "status"})
    deaths = [death for *_, death in women(path, columns={"dead": "status"}).values()]
    np.testing.assert_equal(deaths, [1980, np.inf, np.nan])


def test_with_no_column_of_deaths_the_exit_of_the_dead_is_their_death(saved):
    path = saved("id,mother,birth,exit,status\n1,,1900,1980,dead\n2,1,1925,1950,sold\n")
    (part,) = read_pedigree(path).pedigree.parts
    assert (part.death.tolist(), part.exit.tolist()) == ([1980, math.inf], [math.inf, 1950])


def test_one_who_is_gone_with_no_date_is_not_taken_to_be_alive(saved):
    path = saved("id,mother,birth,death,status\n1,,1950,,Alive\n2,1,1975,,Shipped\n")
    np.testing.assert_equal([death for *_, death in women(path).values()], [np.inf, np.nan])


def test_daughters_of_a_mother_who_left_are_unknown_from_then_on(saved):
    path = saved("id,mother,birth,death,exit\n1,,1900,,1930\n2,1,1925,2000,\n")
    assert counts(path, "sisters", 5) == {"2": 0}
    assert counts(path, "sisters", 6) == {}


@pytest.mark.parametrize(
    ("rows", "mothers"),
    [
        ("0,,F,1900,1980 1,0,F,1925,2000 2,0,F,1927,2001", [-1, 0, 0]),
        ("0,-1,F,,1980 1,0,F,1925,2000", [-1, 0]),
        ("0,0,F,1900,1980 1,0,F,1902,1990 2,1,F,1927,2001", [-1, -1, 1]),
        ("unknown,,,, 1,unknown,F,1902,1990 2,unknown,F,1903,2001", [-1, -1]),
    ],
)
def test_an_id_like_0_is_a_person_only_if_the_row_is_one(saved, rows, mothers):
    path = saved("id,mother,sex,birth,death\n" + "\n".join(rows.split()))
    assert read_pedigree(path).pedigree.parts[0].mother.tolist() == mothers


def test_households_do_not_cut_a_daughter_off_from_her_mother(saved):
    text = "family,id,mother,birth,death\nA,1,,1900,1980\nB,2,1,1925,2000\nC,3,2,1950,2010\n"
    assert women(saved(text))["3"][0] == "2"
    with pytest.raises(InputError, match="duplicate ids: 3"):
        read_pedigree(saved(text + "D,3,2,1952,2011\n"))


def test_a_baptism_and_a_burial_stand_in_only_for_missing_dates(saved):
    path = saved(
        "id,mother,birth,baptism,death,burial\n1,,,1700,bef 1761,1760\n2,1,1725,lost,1790,1791\n"
    )
    assert women(path) == {"1": (None, 1700, 1760), "2": ("1", 1725, 1790)}
    assert "The baptism stands in for the birth of 1 person" in notes(path)
