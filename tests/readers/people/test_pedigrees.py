"""Tables of people into female lines."""

import io
import math
from datetime import date

import numpy as np
import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim.errors import InputError
from genealogy_sim.pedigree.by_ego import counts_by_ego
from genealogy_sim.readers import read_pedigree
from tests.readers.tables.test_containers import xlsx

FAMILY = """\
id,mother,sex,birth,death
ann,,F,1900,1980
bea,ann,F,1925,2005
carl,ann,M,1927,1990
dora,ann,F,1930,1931
eve,bea,F,1950,
fay,carla,F,1955,
"""
WOMEN = {
    "ann": (None, 1900, 1980),
    "bea": ("ann", 1925, 2005),
    "dora": ("ann", 1930, 1931),
    "eve": ("bea", 1950, math.inf),
    "fay": (None, 1955, math.inf),
}
HEADER, *BODY = FAMILY.splitlines(keepends=True)


def women(path, **options):
    (part,) = read_pedigree(path, **options).pedigree.parts
    mothers = [part.labels[row] if row >= 0 else None for row in part.mother]
    return dict(zip(part.labels, zip(mothers, part.birth, part.death, strict=True), strict=True))


def counts(path, kin, age, **options):
    pedigree = read_pedigree(path, **options).pedigree
    query = pedigree.query(kin=kin, statuses="ever_born", ages=[age])
    return counts_by_ego(pedigree, query).set_index("id")[f"{kin}_ever_born"].dropna().to_dict()


def notes(path, **options):
    return " ".join(read_pedigree(path, **options).notes)


def sexes(name, female, male):
    return FAMILY.replace("sex", name).replace(",M,", f",{male},").replace(",F,", f",{female},")


SAVED_AS = {
    "plain": FAMILY,
    "daughters_first": HEADER + "".join(BODY[::-1]),
    "utf_16_tabs": FAMILY.replace(",", "\t").encode("utf-16"),
    "titles_and_notes": f"Our family\n\n{FAMILY}\nSource: the parish register\n",
    "other_names": "Person ID,momID,Gender,Date of birth,DOD\n" + "".join(BODY),
    "missing_marks": FAMILY.replace(",,", ",0,").replace(",\n", ",NA\n"),
    "death_in_9999": FAMILY.replace(",\n", ",9999\n"),
    "sex_as_1_and_2": sexes("sex", 2, 1),
    "sex_as_0_and_1": sexes("sex", 0, 1),
    "sex_in_spanish": sexes("sexo", "M", "H"),
    "female_as_truth": sexes("female", "TRUE", "FALSE"),
    "male_as_truth": sexes("male", 0, 1),
    "mothers_in_another_case": FAMILY.replace("eve,bea", "eve,Bea"),
    "parquet": pd.read_csv(io.StringIO(FAMILY)).to_parquet(),
    "xlsx": xlsx(People=[line.split(",") for line in FAMILY.splitlines()]),
}


@pytest.mark.parametrize("kind", SAVED_AS)
def test_a_pedigree_gives_the_same_women_however_it_is_saved(saved, kind):
    assert women(saved(SAVED_AS[kind])) == WOMEN


@pytest.mark.parametrize(
    ("own", "named"),
    [("1200", "1200.0"), ("007", "7"), ('"1,200"', "1200"), ("1200", "1 200"), ("a", "\uff41")],
)
def test_a_mother_is_found_though_her_id_is_formatted_otherwise(saved, own, named):
    path = saved(f"id,mother,birth,death\n{own},,1900,1980\n2,{named},1925,2000\n")
    assert read_pedigree(path).pedigree.parts[0].mother.tolist() == [-1, 0]


def test_columns_can_be_named(saved):
    path = saved(FAMILY.replace("mother", "mère"))
    with pytest.raises(InputError, match=r"id, mère, sex.*\n  --column mother=mère"):
        read_pedigree(path)
    assert women(path, columns={"mother": "mère"}) == WOMEN
    with pytest.raises(InputError, match="Did you mean 'mother'"):
        read_pedigree(path, columns={"mothr": "mère"})


@pytest.mark.parametrize(
    "spelling",
    [
        "1921-05-24",
        "24.05.1921",
        "24/05/1921",
        "5/24/1921",
        "24 MAY 1921",
        '"May 24, 1921"',
        "19210524",
        "1921-05-24 00:00:00",
    ],
)
def test_a_date_is_a_year_with_a_fraction(saved, spelling):
    path = saved(
        f"id,mother,birth,death\n1,,{spelling},\n2,1,{spelling.replace('1921', '1951')},\n"
    )
    assert women(path)["1"][1] == pytest.approx(1921 + 143 / 365)


def test_a_workbooks_dates_are_read(saved):
    rows = [
        ["id", "mother", "birth", "death"],
        [1, None, date(1921, 5, 24), date(2001, 1, 1)],
        [2, 1, date(1950, 1, 1), None],
    ]
    assert women(saved(xlsx(People=rows)))["1"][1:] == pytest.approx((1921 + 143 / 365, 2001))


def test_a_bare_year_among_dates_is_put_at_its_middle(saved):
    path = saved(
        "id,mother,birth,death\nAnn,,1587-01-01,1650-01-01\nBea of the Isles,Ann,abt 1612,\n"
    )
    assert women(path)["Bea of the Isles"][:2] == ("Ann", 1612.5)
    assert "put at its middle" in notes(path)


def test_a_socsim_population_is_in_months_and_0_is_none(saved):
    people = [(1, 1, 1200, 0, 2100), (2, 0, 1500, 1, 0), (3, 1, 1506, 1, 0)]
    text = "".join(
        f"{i:4} {f} 1 3 {b} {m} 0 0 0 0 0 1 {d:4} 0.900000\n" for i, f, b, m, d in people
    )
    assert women(saved(text, "run.opop")) == {"1": (None, 100, 175), "3": ("1", 125.5, math.inf)}


def test_an_ego_with_an_unknown_mother_is_left_out_of_sisters_but_not_of_daughters(saved):
    path = saved(FAMILY)
    assert counts(path, "sisters", 30) == {"bea": 1, "eve": 0}
    assert counts(path, "daughters", 30) == {"ann": 2, "bea": 1, "eve": 0, "fay": 0}
    assert "count as unknown, for 1 person: carla" in notes(path)


def test_twins_are_ordered_by_row(saved):
    path = saved("id,mother,birth,death\n5,,1900,1990\n9,5,1930,\n2,5,1930,\n")
    assert counts(path, "older_sisters", 10) == {"9": 0, "2": 1}


def test_egos_are_chosen_by_calendar_year_of_birth(saved):
    path = saved(FAMILY.replace("1950", "1950.9"))
    assert counts(path, "daughters", 0, born=(1925, 1950)).keys() == {"bea", "dora", "eve"}
    with pytest.raises(InputError, match="Births run from 1900 to 1955"):
        read_pedigree(path, born=(1800, 1850))


def test_nothing_after_the_end_of_observation_is_known(saved):
    seen = women(saved(FAMILY), end=1940)
    assert {name: death for name, (_, _, death) in seen.items()} == {
        "ann": math.inf,
        "bea": math.inf,
        "dora": 1931,
    }
    assert read_pedigree(saved(FAMILY)).pedigree.coverage.end == 2005
    with pytest.raises(InputError, match="Give a later year"):
        read_pedigree(saved(FAMILY), end=1800)


def test_no_date_of_death_is_not_life_for_a_woman_who_would_be_over_110(saved):
    path = saved(FAMILY + "old,,F,1880,\n")
    assert np.isnan(women(path)["old"][2])
    assert "old" not in counts(path, "daughters", 0)
    assert "is unknown for" in notes(path)


@pytest.mark.parametrize(
    ("name", "alive", "dead"),
    [("alive", 1, 0), ("dead", "no", "yes"), ("deceased", "living", "deceased")],
)
def test_a_column_can_say_who_is_alive(saved, name, alive, dead):
    path = saved(f"id,mother,birth,death,{name}\n1,,1950,,{dead}\n2,1,1975,,{alive}\n")
    np.testing.assert_equal([death for _, _, death in women(path).values()], [np.nan, np.inf])


@pytest.mark.parametrize(
    ("rows", "message", "left"),
    [
        ("gil,,F,1960,\ngil,eve,F,1975,\n", r"duplicate ids: gil \(line 8\), gil \(line 9\)", {}),
        ("eve,bea,F,1950,\n", r"duplicate ids: eve \(line 6\), eve \(line 8\)", {}),
        ("gil,hil,F,1960,\nhil,gil,F,1980,\n", r"cycle\): gil .*, hil", {"gil": None, "hil": None}),
        ("gil,eve,F,1940,\n", "as old as their mother, or older: gil", {"gil": None}),
        ("gil,carl,F,1960,\n", "mother is male: gil", {"gil": None}),
        ("gil,bea,F,1960,1959\n", "die before they are born: gil", {"gil": "bea"}),
        (",bea,F,1960,\n", r"no id \(line 8\)", {}),
    ],
)
def test_an_impossible_row_is_refused_with_its_id_or_set_aside(saved, rows, message, left):
    path = saved(FAMILY + rows)
    with pytest.raises(InputError, match=f"{message}.*\n  --set-aside"):
        read_pedigree(path)
    mothers = {name: mother for name, (mother, _, _) in women(path, set_aside=True).items()}
    assert mothers == {name: mother for name, (mother, _, _) in WOMEN.items()} | left
    assert "Set aside" in notes(path, set_aside=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,mother,birth,death\n1,,01/02/1900,\n2,1,03/04/1925,\n", "the day or the month first"),
        ("id,mother,birth,death\n1,,1900-02-30,\n2,1,1925-01-01,\n", "line 2, column 'birth'"),
        ("id,mother,birth,death\n1,,24/05/19,\n2,1,24/05/45,\n", "with its century"),
        ("id,mother,birth,death\n1,,1200,2000\n2,1,1500,2400\n", "not years"),
        ("id,mother,father,birth,death\n1,,,1900,1980\n2,1,,1925,2000\n", "no column 'sex'"),
        ("id,mother,birth,death\n1,Ann,1900,1980\n2,Bea,1925,2000\n", "has a row of her own"),
        ("id,mother,sex,birth,death\n1,,1,1900,1980\n2,,2,1925,2000\n", "means female"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_an_unclear_pedigree_is_refused_with_the_cause(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_pedigree(saved(text))


def test_whole_years_are_explained(saved):
    assert "half a year after her birthday" in notes(saved(FAMILY))
    assert "half a year" not in notes(saved(FAMILY.replace("1950", "1950.9")))


def counted(saved, rows, **asked):
    return gs.count_kin(saved("id,mother,birth,death\n" + "\n".join(rows.split())), **asked)


def test_a_mother_who_dies_in_childbirth_is_lost(saved):
    rows = "a,,1900-01-05,1925-06-01 b,a,1925-06-01,2000-01-01"
    found = counted(saved, rows, kin="mother", statuses=["living", "lost"], ages=[10])
    assert dict(zip(found["status"], found["mean"], strict=True)) == {"living": 0, "lost": 1}


def test_each_cell_counts_its_own_egos_left_out(saved):
    rows = "a,,1900,1980 b,a,1925,2000 c,,1900,1950 d,c,1925,2000"
    found = counted(saved, rows, kin="mother", ages=[10, 60], cohorts=[1900, 1925])
    assert found["left_out"].tolist() == [2, 1, 0, 0]


def test_kins_ages_are_of_those_with_a_date_of_birth(saved):
    rows = "a,,,1980 b,a,1925,2000 c,,1900,1980 d,c,1925,2000 e,,1895,1980 f,e,1925,2000"
    found = counted(saved, rows, kin="mother", ages=[0], kin_ages=True)
    assert found[["egos", "mean_age", "sd_age"]].iloc[0].tolist() == pytest.approx(
        [3, 27.5, np.std([25, 30], ddof=1)]
    )
