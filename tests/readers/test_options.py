"""The options that a message offers for a pedigree or a survey work, and give what it says."""

import json
import re
import shlex
import zipfile

import pandas as pd
import pytest
from typer.testing import CliRunner

import genealogy_sim as gs
from genealogy_sim.cli.app import app
from genealogy_sim.errors import InputError

FAMILY = """id,mother,father,sex,birth,death
ann,,,F,1900,1980
abe,,,M,1898,1970
bea,ann,abe,F,1925,2005
cy,ann,abe,M,1927,1990
di,ann,abe,F,1930,2011
"""
AGES = ("20-24", "25-29", "30-34", "35-39")
SISTERS = "id,elder,junior\n1,1,2\n2,0,3\n3,2,1\n"
HISTORY = """v001,caseid,v011,mm1,mm4
1,1,900,2,860
1,1,900,2,930
2,1,950,2,990
"""


def offers(read, *arguments, **options):
    """What each option gives, by its text."""
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return dict(re.findall(r"\n  (--.*?)  \((.*)\)", str(caught.value)))


def z_with(path, option):
    shown = CliRunner().invoke(app, ["estimate-r", str(path), "--json", *shlex.split(option)])
    return json.loads(shown.stdout)["z"]


def test_every_column_that_a_pedigree_lacks_is_found_in_one_message(saved):
    path = saved(FAMILY.replace("id,mother,father,sex,birth", "Nr.,Mutter,Vater,sex,geboren"))
    assert offers(gs.read_pedigree, path) == {
        "--column id=Nr. --column mother=Mutter --column birth=geboren": "3 women born 1900 to "
        "1930, 2 with a mother, 3 dead"
    }


def test_fathers_are_not_offered_as_mothers_by_setting_them_aside(saved):
    path = saved(FAMILY.replace("mother,father", "p1,p2"))
    assert list(offers(gs.read_pedigree, path)) == ["--column mother=p1"]


def test_ids_that_recur_are_offered_their_families_and_not_set_aside(saved):
    rows = (f"{tribe},{row}" for tribe in "AB" for row in ("1,,1900", f"2,1,19{ord(tribe) - 40}"))
    path = saved("tribe,id,mother,birth\n" + "\n".join(rows))
    assert offers(gs.read_pedigree, path) == {
        "--column family=tribe": "4 women born 1900 to 1926, 2 with a mother"
    }


def test_a_status_that_fits_both_ways_is_offered_both_ways(saved):
    path = saved("id,mother,birth,death,status\n1,,1950,,1\n2,1,1975,,0\n3,1,1977,,0\n")
    (note,) = (each for each in gs.read_pedigree(path).notes if "Not used" in each)
    assert re.search(r"alive=status \(.* 2 of unknown.* --column dead=status \(.* 1 of unk", note)


def test_two_readings_of_a_survey_are_listed_with_the_ratio_that_each_gives(saved):
    path = saved(SISTERS)
    found = offers(gs.estimate_r, path)
    assert sorted(z_with(path, option) for option in found) == pytest.approx([0.5, 2])
    assert all(f"Z {z_with(path, option):.4f}" in outcome for option, outcome in found.items())


def test_no_few_of_many_columns_are_favoured():
    table = pd.DataFrame({f"q{number}": [1, 2, 0] for number in range(6)})
    assert offers(gs.estimate_r, table) == {}


def test_a_respondent_is_told_apart_by_her_cluster_too(saved):
    path = saved(HISTORY)
    (option,) = offers(gs.estimate_r, path)
    assert (option, z_with(path, option)) == ("--column respondent=v001+caseid", 2)


def test_only_the_files_of_an_archive_that_can_be_read_are_offered(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "all.zip", "w") as archive:
        archive.writestr("my people.csv", FAMILY)
        archive.writestr("sisters.csv", "older_sisters,younger_sisters\n1,2\n2,3\n")
    assert list(offers(gs.read_pedigree, path)) == ['--sheet "my people.csv"']
    assert list(offers(gs.estimate_r, path)) == ["--sheet sisters.csv"]


def test_a_weight_that_cannot_be_used_is_named_with_the_reason():
    table = pd.DataFrame({"older_sisters": [1, 2], "younger_sisters": [2, 3], "pond": [1, -1]})
    assert re.search("weight=pond does not work: .*line 2", gs.estimate_r(table).warnings[-1])


def test_the_dead_are_not_offered_as_the_living():
    table = pd.DataFrame({"age": ["20-24"], "respondents": [900], "a": [810], "b": [90]})
    assert offers(gs.estimate_mortality, table, mothers_age=27) == {
        "--column mother_alive=a": "900 respondents, ages 20 to 24; dead: mother 10.0%"
    }


def test_births_are_offered_their_order_and_a_standard_its_year(saved):
    rows = [(age, order, 300 // order) for age in AGES for order in (1, 2)]
    births = pd.DataFrame(rows, columns=["age", "order", "births"])
    found = offers(gs.birth_order, births.rename(columns={"order": "Rang", "births": "Anzahl"}))
    assert found == {"--column order=Rang --column births=Anzahl": "1,800 births, gini 1.5000"}
    standard = pd.concat([births.assign(year=year) for year in (2000, 2001)])
    found = offers(gs.birth_order, births, standard=saved(standard.to_csv(index=False)))
    assert list(found) == ["--standard-year 2001", "--standard-year 2000"]


def test_a_column_is_offered_as_the_age_only_if_orphans_increase_with_it():
    table = pd.DataFrame({"n": [15, 20, 25], "sn": [0.95, 0.9, 0.8], "mn": [27.5, 26.1, 24.2]})
    assert list(offers(gs.estimate_mortality, table, mothers_age=27)) == [
        "--column mother_alive=sn --column age=n"
    ]
    named = {"mother_alive": "sn", "age": "n"}
    notes = gs.estimate_mortality(table, mothers_age=27, columns=named).warnings
    assert any("exact_age=n (a table, ages 15 to 25;" in note for note in notes)


def test_stacked_shares_need_a_choice_and_stacked_counts_get_a_note():
    table = pd.DataFrame(
        {"sex": [*"FFMM"], "age": ["10-14", "15-19"] * 2, "mother_alive": [0.9, 0.8, 1.2, 0.7]}
    )
    assert list(offers(gs.estimate_mortality, table, mothers_age=27)) == ["--where sex=F"]
    counts = table.assign(respondents=100, mother_alive=[90, 80, 80, 70], DK=[1, 2, 3, 4])
    notes = " ".join(gs.estimate_mortality(counts, mothers_age=27).warnings)
    assert "--where sex=M (200 respondents, ages 10 to 19; dead: mother 25.0%)" in notes
    assert "'DK' is not used" in notes
    assert len(offers(gs.estimate_mortality, counts.replace("M", "Both sexes"))) == 2
