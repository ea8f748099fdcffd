from pathlib import Path

import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim.errors import InputError
from genealogy_sim.readers import Selection, read_fertility
from genealogy_sim.readers.rates.exposure import read_exposure
from genealogy_sim.readers.surveys.births import read_births

CASES = Path(__file__).parent / "cases"
TRIANGLES = CASES / "lexis-triangles" / "birthsTRbo.txt"
BIRTHS = [[400, 100, 0], [300, 500, 200], [100, 200, 300]]
AGES = ("20-24", "25-29", "30-34")


def wide(header="age,B1,B2,B3+", extra=("", "", "")):
    rows = (
        f"{age},{a},{b},{c}{more}" for age, (a, b, c), more in zip(AGES, BIRTHS, extra, strict=True)
    )
    return "\n".join([header, *rows]) + "\n"


def long(orders=("1", "2", "3+"), header="age,order,births"):
    rows = (
        f"{age},{order},{births}"
        for age, counts in zip(AGES, BIRTHS, strict=True)
        for order, births in zip(orders, counts, strict=True)
        if births
    )
    return "\n".join([header, *rows]) + "\n"


@pytest.fixture
def file(tmp_path):
    def with_text(text):
        (tmp_path / "births.csv").write_text(text)
        return tmp_path / "births.csv"

    return with_text


@pytest.mark.parametrize(
    "text",
    [
        wide(),
        wide("age,1st,2nd,3rd and over"),
        wide("age,First births,Second births,Third or more"),
        wide("age,births_1,births_2,births_3plus"),
        wide("Age,B1,B2,B3p,Total", (",500", ",1000", ",600")),
        wide() + "Total,800,800,500\n",
        wide().replace(",0", ",-"),
        "Age,Total,B1,B2\n20-24,500,400,100\n25-29,1000,300,500\n30-34,600,100,200\n",
        long(),
        long(("1", "2", "GE3"), "age,ord_brth,OBS_VALUE"),
        long(("0", "1", "2+"), "age,parity,births"),
    ],
)
def test_layouts_give_the_same_births(file, text):
    reading = read_births(file(text))
    assert reading.births.tolist() == BIRTHS
    assert reading.edges.tolist() == [20, 25, 30, 35]
    assert reading.last_is_open
    assert not (reading.unknown.any() or reading.are_rates or reading.exposure)


@pytest.mark.parametrize(
    "text",
    [
        wide("age,B1,B2,B3+,unknown", (",0", ",50", ",0")),
        wide("age,B1,B2,B3+,total", (",500", ",1050", ",600")),
        long() + "25-29,not stated,50\n",
    ],
)
def test_births_of_unknown_order_are_kept_apart(file, text):
    reading = read_births(file(text))
    assert (reading.births.tolist(), reading.unknown.tolist()) == (BIRTHS, [0, 50, 0])
    assert "unknown order" in reading.notes[-1]


def test_bare_numbers_serve_as_headings(file):
    reading = read_births(file("Age,1,2,3,4,5+\n20,90,70,30,9,1\n25,80,90,50,20,10\n"))
    assert (reading.births.sum(axis=0).tolist(), reading.last_is_open) == (
        [170, 160, 80, 29, 11],
        True,
    )


@pytest.mark.parametrize("header", ["Age,1,2,3+", "Births in 2019\nAge,1,2,3"])
def test_three_bare_numbers_serve_too(file, header):
    assert read_births(file(wide(header))).births.tolist() == list(map(list, BIRTHS))


def test_a_small_tally_may_lack_single_ages_and_orders(file):
    reading = read_births(file("age,order,births\n20,1,2\n21,1,1\n22,2,1\n23,1,3\n25,4,1\n"))
    assert reading.edges.tolist() == list(range(20, 27))
    assert reading.births.sum(axis=0).tolist() == [6, 1, 0, 1]
    assert "no births, at ages 24" in reading.notes[0]


def test_the_groups_at_either_end_are_as_wide_as_their_neighbours(file):
    reading = read_births(file("age,B1,B2\n<15,1,0\n15-19,5,1\n20-24,5,3\n25+,1,4\n"))
    assert reading.edges.tolist() == [10, 15, 20, 25, 30]


def test_a_year_is_chosen_from_a_file_or_a_dataframe(file):
    frame = pd.concat(pd.read_csv(file(long())).assign(year=year) for year in (2000, 2001))
    for source in (frame, file(frame.to_csv(index=False))):
        reading = read_births(source, Selection(year=2001))
        assert (reading.births.tolist(), reading.year) == (BIRTHS, 2001)
        with pytest.raises(InputError, match="several"):
            read_births(source)


def test_exposure_is_read_beside_the_births_or_from_its_own_file(file):
    beside = read_births(file(wide("age,B1,B2,B3+,women", (",5000", ",6000", ",7000")))).exposure
    alone = read_exposure(file("age,exposure\n20,5000\n25,6000\n30,7000\n"))
    for each in (beside, alone):
        assert (each.edges.tolist(), each.woman_years.tolist()) == (
            [20, 25, 30, 35],
            [5000, 6000, 7000],
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (wide("age,B2,B3,B4"), "no first births"),
        (wide("age,a,c,d"), "no orders of birth were found"),
        (wide("age,B1,B2+,B3"), r"order 2\+ overlaps"),
        (wide("age,B1,B2,2nd"), "'B2' and '2nd' are for the same births"),
        (wide().replace("500", "-500"), "line 3, column 'B2': the births are negative"),
        (wide().replace("500", "NA"), "nothing is given for order 2 at age 25"),
        (wide().replace("400", ""), "nothing is given for order 1 at age 20"),
        (long().replace("25-29,2,500\n", ""), "nothing is given for order 2 at age 25"),
        (wide("age,B1,B2,B3,total", (",500", ",900", ",600")), "more than the total, 900"),
        (wide().replace("25-29,300,500,200\n", ""), "there is a gap"),
        (long(("0", "1", "2")), "a first birth has order 1"),
        (long(("1", "2", "3-4")), "'3-4' is not an order of birth"),
        (long() + "20-24,1,7\n", "more than once"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        read_births(file(text))


@pytest.mark.parametrize("name", ["ons.csv", "previous.csv", "wonder.txt", "wonder_words.txt"])
def test_the_layouts_of_the_ons_and_of_wonder_give_one_index(name):
    indices = gs.birth_order(CASES / "wonder-and-ons" / name).indices.set_index("index")
    assert indices.loc["gini", "value"] == pytest.approx(2.7109, abs=5e-5)


def test_a_grand_total_with_no_age_is_not_counted(file):
    text = (CASES / "wonder-and-ons" / "wonder.txt").read_text()
    reading = read_births(file(text.replace('"---"', '"Total"\t\t\t\t\t9190\n"---"')))
    assert reading.births.sum() == 9190


def test_lexis_triangles_are_added_up():
    found = gs.birth_order(TRIANGLES)
    assert found.births["births"].sum() == 3624
    assert found.indices.set_index("index").loc["gini", "value"] == pytest.approx(2.5167, abs=5e-5)


def test_exposure_by_triangle_is_added_up_too():
    births = pd.read_csv(TRIANGLES, sep=" ", skiprows=2).assign(exposure=1000)
    for each in (read_births(births).exposure, read_exposure(births.iloc[:, [0, 1, 2, -1]])):
        assert set(each.woman_years) == {2000}
    with pytest.raises(InputError, match="age 21 has one cohort"):
        read_births(births.drop(index=2))


def test_rates_by_triangle_are_averaged_and_whole_cohorts_are_not(file):
    rows = [(age, 1980 - age - older, older) for age in range(15, 45) for older in (0, 1)]
    text = "".join(f"1980,{age},{cohort},{0.04 + 0.02 * older}\n" for age, cohort, older in rows)
    reading = read_fertility(file("Year,Age,Cohort,ASFR\n" + text))
    assert sum(reading.tables[None]["asfr"]) == pytest.approx(1.5)
    assert any("Lexis" in note for note in reading.notes)
    text = "".join(f"{age},{1950 + older},0.05\n" for age, _, older in rows)
    with pytest.raises(InputError, match="several tables"):
        read_fertility(file("Age,Cohort,ASFR\n" + text))


def test_an_empty_cell_of_exposure_is_named():
    with pytest.raises(InputError, match="line 2, column 'exposure': the cell is empty"):
        gs.birth_order(CASES / "blank-exposure" / "births.csv")


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (wide("a,Erste,Zweite,Mehr"), {"age": "a", "1": "Erste", 2: "Zweite", "3+": "Mehr"}),
        (long(header="order,Rang,Zahl"), {"age": "order", "order": "Rang", "births": "Zahl"}),
        (long(("0", "1", "2+")), {"parity": "order"}),
    ],
)
def test_columns_may_be_named(file, text, columns):
    assert read_births(file(text), columns=columns).births.tolist() == BIRTHS


def test_an_unused_weight_is_named(file):
    reading = read_births(file(wide("age,B1,B2,B3+,wgt", (",2", ",3", ",1"))))
    assert any("'wgt' is not used" in note for note in reading.notes)


def test_a_series_to_calibrate_may_name_its_columns():
    series = pd.DataFrame({"level": [2, 4, 6, 0], "gini": [1, 2, 3, 9], "land": list("aaab")})
    lines = gs.calibrate_index(series, columns={"F": "level"}, where={"land": "a"})
    assert lines[["target", "index"]].to_numpy().tolist() == [["F", "gini"]]
    assert lines["slope"][0] == pytest.approx(2)
