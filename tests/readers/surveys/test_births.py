import pandas as pd
import pytest

from genealogy_sim.errors import InputError
from genealogy_sim.readers import Selection
from genealogy_sim.readers.rates.exposure import read_exposure
from genealogy_sim.readers.surveys.births import read_births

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
        (wide().replace("25-29,300,500,200\n", ""), "there is a hole"),
        (long(("0", "1", "2")), "a first birth has order 1"),
        (long(("1", "2", "3-4")), "'3-4' is not an order of birth"),
        (long() + "20-24,1,7\n", "more than once"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        read_births(file(text))
