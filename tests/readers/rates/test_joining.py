"""Files and sheets joined over years, and the TFR from a file."""

import io
from contextlib import suppress

import pandas as pd
import pytest
import rdata
from hypothesis import given
from hypothesis import strategies as st

import genealogy_sim as gs
from genealogy_sim.errors import InputError
from genealogy_sim.readers.rates.total_fertility import read_tfr
from tests.readers.layouts import MEN_5, WOMEN_5, F, beside
from tests.readers.made_up import CASES, E0, e0_of, lines, offered, rates_and_notes
from tests.readers.tables.test_programs import zipped

HIGH, LOW = (pytest.approx(e0, abs=0.05) for e0 in (E0, MEN_5[0]["ex"]))
PAIRS = beside(WOMEN_5, MEN_5)
LEVELS = "place,2000,2001,2002\nChad,7,6.5,6\nMali,5,4.5,4\n"
PATTERNS = "place,age,2000,2001\n" + lines("Chad,{label},{f},{f}\nMali,{label},{f},{f}", F)


def e0_by_year(files, first, last):
    rates, notes = rates_and_notes({"file": files, "years": [first, last]})
    return [table.e0 for table in rates.mortality.values()], notes


def tfr_by_year(**keys):
    rates, notes = rates_and_notes(fertility={"file": CASES / "births.csv", **keys})
    return {year: round(each.tfr, 9) for year, each in rates.fertility.items()}, notes


def test_the_year_that_ends_one_files_period_starts_the_next_files(saved):
    past = saved("age,2005-2010\n" + lines("{age},{m_lx}", PAIRS), "past.csv")
    future = saved("period,age,lx\n" + lines("2010-2015,{age},{lx}", PAIRS), "future.csv")
    for files in ([past, future], [future, past]):
        e0, notes = e0_by_year(files, 2009, 2011)
        assert e0 == [LOW, HIGH, HIGH]
        assert "More than one" not in notes
    assert e0_of([past, future], year=2012) == HIGH
    with pytest.raises(InputError, match="nothing for 2016"):
        e0_by_year([past, future], 2009, 2016)


def test_where_files_overlap_the_first_listed_is_used_and_said(saved):
    wide = saved("age,2000-2005\n" + lines("{age},{m_lx}", PAIRS), "wide.csv")
    narrow = saved("age,2002\n" + lines("{age},{lx}", PAIRS), "narrow.csv")
    e0, notes = e0_by_year([narrow, wide], 2001, 2003)
    assert e0 == [LOW, HIGH, LOW]
    assert "More than one file has 2002." in notes
    assert e0_by_year([wide, narrow], 2001, 2003)[0] == [LOW] * 3


def test_a_file_with_no_years_is_dated_by_its_name_or_refused(saved):
    texts = {"lx2000.csv": "{m_lx}", "lx2001.csv": "{lx}", "lx.csv": "{lx}"}
    files = [saved("age,lx\n" + lines("{age}," + x, PAIRS), name) for name, x in texts.items()]
    assert e0_by_year(files[:2], 2000, 2001)[0] == [LOW, HIGH]
    with pytest.raises(InputError, match=r"lx\.csv: nothing says which years"):
        e0_by_year(files, 2000, 2001)


def test_of_moving_periods_a_year_takes_the_one_that_it_is_the_middle_of(workbook):
    sheets = {"2016-2018": "{m_lx}", "2017-2019": "{lx}", "2018-2020": "{m_lx}"}
    path = workbook({name: "age,lx\n" + lines("{age}," + x, PAIRS) for name, x in sheets.items()})
    assert e0_by_year(path, 2016, 2020)[0] == [LOW, LOW, HIGH, LOW, LOW]


def test_the_tfr_file_follows_the_patterns_population_and_years(saved):
    keys = {
        "file": saved(PATTERNS),
        "where": {"place": "Mali"},
        "tfr": {"file": saved(LEVELS, "tfr.csv")},
    }
    levels, notes = tfr_by_year(**keys, years=[2000, 2001])
    assert levels == {2000: 5, 2001: 4.5}
    assert "beyond" not in notes
    assert rates_and_notes(fertility=keys | {"year": 2001})[0].fertility.tfr == pytest.approx(4.5)


def test_tfr_files_are_joined_and_gaps_are_bridged_with_a_note(saved):
    files = [saved("year,TFR,e0\n1990,6,50\n1992,5,51\n"), saved("place,1993-1995\nA,4\n", "b.csv")]
    levels, notes = tfr_by_year(tfr={"file": files})
    assert levels == {1990: 6, 1991: 5.5, 1992: 5, 1993: 4, 1994: 4, 1995: 4}
    assert "no TFR for 1991" in notes
    with pytest.raises(InputError, match="no TFR for 1999"):
        tfr_by_year(tfr={"file": files, "years": [1990, 1999]})


def test_a_model_takes_its_level_from_a_file(saved):
    model = {"model": "coale_trussell", "a0": 15, "k": 0.7, "m": 0.5}
    keys = model | {"tfr": {"file": saved(LEVELS)}, "year": 2002, "where": {"place": "Chad"}}
    assert rates_and_notes(fertility=keys)[0].fertility.tfr == pytest.approx(6)


def test_a_path_in_the_place_of_a_number_points_to_the_key():
    with pytest.raises(InputError, match=r"name a file with tfr\.file"):
        tfr_by_year(tfr="tfr.txt")


def test_an_ambiguous_tfr_file_lists_its_populations(saved):
    with pytest.raises(InputError) as refusal:
        tfr_by_year(tfr={"file": saved(LEVELS + "Share,0.01,0.01,0.01\n")})
    chad, mali = ({"tfr": {"where": {"place": place}}} for place in ("Chad", "Mali"))
    assert offered(refusal.value) == [(chad, 6), (mali, 4)]


@pytest.mark.parametrize(
    ("years", "phrase"),
    [
        ({"years": [2000, 2001]}, "2000 is used back to 1990 and that of 2001 is used up to 2010"),
        ({"year": 2000}, "of 2000, is used for all of tfr's years, 1990 to 2010"),
    ],
)
def test_a_pattern_carried_beyond_its_years_is_noted(saved, years, phrase):
    keys = {"file": saved(PATTERNS), "where": {"place": "Mali"}, "tfr": {1990: 6, 2010: 2}}
    assert phrase in tfr_by_year(**keys, **years)[1]


def test_a_sweep_over_tfr_files_is_repeated_from_its_record(saved, tmp_path, monkeypatch):
    saved(LEVELS, "tfr.csv")
    saved(PATTERNS, "asfr.csv")
    config = saved(
        "[mortality]\nvalues = { ages = [0], mx = [0.02] }\n"
        '[fertility]\nfile = ["asfr.csv"]\nyear = 2000\nwhere = { place = "Mali" }\n'
        'tfr = { file = "tfr.csv" }\n[simulation]\nkin = ["sisters"]\nages = [20]\negos = 200\n'
        '[sweep]\n"fertility.tfr.year" = [2000, 2002]\n',
        "study.toml",
    )
    monkeypatch.chdir(tmp_path.parent)
    gs.sweep(config, out=tmp_path / "out")
    again = gs.load_config(tmp_path / "out", overrides={"fertility.tfr.year": 2002})
    assert rates_and_notes(fertility=again.plain()["fertility"])[0].fertility.tfr == pytest.approx(
        4
    )


CELLS = ["year", "tfr", "value", "A", "2000", "2001", "2000-2005", "2299", "2.1", "-1", "", "1e308"]


@given(st.lists(st.lists(st.sampled_from(CELLS), min_size=2, max_size=3), min_size=2, max_size=4))
def test_any_grid_gives_levels_or_our_error(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "tfr.csv"
    path.write_text("\n".join(map(",".join, rows)))
    with suppress(InputError):
        assert all(0 <= each["tfr"] <= 25 for each in read_tfr(path, inherited={}).tables.values())


@pytest.mark.parametrize(
    ("text", "years", "note"),
    [
        ("year,tfr\n1990,\n1991,5\n1992,4\n", [1991, 1992], "for 1990, so its years start at 1991"),
        ("place,1990,1991,1992\nA,5,4,..\n", [1990, 1991], "for 1992, so its years end at 1991"),
    ],
)
def test_a_tfr_missing_at_either_end_is_noted(saved, text, years, note):
    levels, notes = tfr_by_year(tfr={"file": saved(text)})
    assert list(levels) == years
    assert note in notes


YEARLY = {
    (year, sex): "age,lx\n" + lines("{age},{lx}" if is_high else "{age},{m_lx}", PAIRS)
    for year, sex, is_high in [
        (2000, "female", False),
        (2001, "female", True),
        (2000, "male", True),
        (2001, "male", False),
    ]
}


@pytest.mark.parametrize("name", ["lt_{sex}_{year}.csv", "{year}/{sex}.csv", "{sex}/{year}.csv"])
def test_the_files_of_a_zip_are_chosen_by_sex_and_year(saved, name):
    members = {name.format(year=year, sex=sex): text for (year, sex), text in YEARLY.items()}
    path = saved(zipped(**members), "tables.zip")
    assert e0_by_year(path, 2000, 2001)[0] == [LOW, HIGH]
    assert e0_of(path, year=2000, sex="male") == HIGH
    with pytest.raises(InputError, match="nothing for 2002"):
        e0_of(path, year=2002)


def test_so_are_the_sheets_of_workbooks_in_a_zip(saved, workbook):
    members = {
        f"{sex}.xlsx": workbook({str(y): YEARLY[y, sex] for y in (2000, 2001)}).read_bytes()
        for sex in ("male", "female")
    }
    assert e0_by_year(saved(zipped(**members), "tables.zip"), 2000, 2001)[0] == [LOW, HIGH]


def test_so_are_the_tables_of_an_r_file(tmp_path):
    tables = {f"{sex}_{year}": pd.read_csv(io.StringIO(x)) for (year, sex), x in YEARLY.items()}
    rdata.write_rda(path := tmp_path / "tables.rda", tables)
    assert e0_by_year(path, 2000, 2001)[0] == [LOW, HIGH]
    assert e0_of(path, year=2001, sex="male") == LOW


def test_the_lines_left_out_of_several_files_are_counted_in_one_note(saved):
    files = [saved(YEARLY[y, "female"] + "Source: made up\n", f"{y}.csv") for y in (2000, 2001)]
    assert "2 lines of 2 tables. The first is 'Source: made up'" in e0_by_year(files, 2000, 2001)[1]


@pytest.mark.parametrize("row", ["Total,0.05", "15-49,0.05", "Unknown,0", "Source: made up"])
def test_a_row_that_is_not_used_is_counted(saved, row):
    notes = rates_and_notes(fertility=saved("age,asfr\n" + lines("{label},{f}", F) + row))[1]
    assert f"1 line ({len(F) + 2})" in notes


def test_the_population_is_found_under_another_heading_in_the_tfr_file(saved):
    levels = saved(LEVELS.replace("place", "name"), "tfr.csv")
    keys = {"file": saved(PATTERNS), "where": {"place": "Mali"}, "tfr": {"file": levels}}
    assert tfr_by_year(**keys, years=[2000, 2001])[0] == {2000: 5, 2001: 4.5}


def test_ages_may_be_the_row_names_of_an_r_table(tmp_path):
    frame = pd.DataFrame(WOMEN_5)[["age", "lx"]].set_index("age").rename_axis(None)
    rdata.write_rds(path := tmp_path / "table.rds", frame)
    assert e0_of(path) == HIGH


def test_no_other_column_is_taken_for_an_empty_tfr(saved):
    with pytest.raises(InputError, match="no values"):
        tfr_by_year(tfr={"file": saved("year,tfr,nrr\n1990,,1.2\n1991,,1.1\n")})
