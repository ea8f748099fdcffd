"""Any input gives a table or our own error, and labels mean what they say."""

import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from genealogy_sim.errors import InputError
from genealogy_sim.rates import Fertility, Mortality
from genealogy_sim.readers import Selection, read_fertility, read_mortality, read_pedigree
from genealogy_sim.readers.tables.cells import parse_number
from genealogy_sim.readers.tables.labels import OLDEST_AGE, Age, parse_age
from tests.readers.layouts import FERTILITY, LIFE_TABLES
from tests.readers.people.test_pedigrees import FAMILY
from tests.readers.tables.test_containers import SAVED_AS

WORDS = ["age", "lx", "Lx", "qx", "mx", "asfr", "births", "deaths", "exposure", "year", "sex"]
WORDS += ["id", "mother", "birth", "death", "F", "Male", "Total", "value", "#", '"', "", "", "."]
WORDS += ["0", "1", "5", "15", "1-4", "85+", "<1", "2019", "0.5", "-1", "1,234", "1e308", "inf"]
CELLS = st.sampled_from(WORDS)
SAMPLES = [(t, s) for t, s in (*LIFE_TABLES.values(), *FERTILITY.values()) if len(t) < 2500]
SAMPLES += [(FAMILY, {})] * 8


@pytest.fixture(scope="module")
def read_every_way(tmp_path_factory):
    path = tmp_path_factory.mktemp("any") / "table.csv"

    def read(content, selection=None):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        chosen = Selection(**selection or {})
        with suppress(InputError):
            assert Mortality.from_table(**read_mortality(path, chosen).tables[None]).e0 > 0
        with suppress(InputError):
            assert Fertility.from_asfr(**read_fertility(path, chosen).tables[None]).tfr >= 0
        with suppress(InputError):
            assert read_pedigree(path, set_aside=True).pedigree.parts[0].is_ego.any()

    return read


@given(st.binary(max_size=200) | st.text(max_size=200))
def test_any_bytes_give_a_table_or_our_error(read_every_way, content):
    read_every_way(content)


@given(st.lists(st.lists(CELLS, max_size=5), max_size=8), st.sampled_from(",;\t "))
def test_any_grid_of_likely_cells_gives_a_table_or_our_error(read_every_way, rows, separator):
    read_every_way("\n".join(map(separator.join, rows)))


@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.integers(0, 30), st.integers(0, 9), CELLS), max_size=4),
)
def test_a_table_with_corrupted_cells_gives_a_table_or_our_error(read_every_way, sample, changes):
    rows = [line.split(",") for line in sample[0].splitlines()]
    for row, column, cell in changes:
        cells = rows[row % len(rows)]
        cells[column % len(cells)] = cell
    read_every_way("\n".join(map(",".join, rows)), sample[1])


@given(
    st.sampled_from(["gzip", "parquet", "xlsx", "xls", "ods"]),
    st.integers(0, 6000),
    st.binary(min_size=1, max_size=4),
)
def test_a_damaged_container_gives_a_table_or_our_error(read_every_way, kind, at, damage):
    content = SAVED_AS[kind]
    at %= len(content)
    read_every_way(content[:at] + damage + content[at + len(damage) :])


@pytest.mark.parametrize(
    ("age", "labels"),
    [
        (Age(0), ["0", "0.0", "0 Jahre", "0 years", "Y0", "0e+00"]),
        (Age(0, 0), ["<1", "Under 1 year", "Y_LT1", "&lt;1 year", "unter 1 Jahr"]),
        (Age(12), ["12-", "Y12", "12 ans"]),
        (
            Age(15, 19),
            [
                "15-19",
                "15\u201319",
                "15 to 19 years",
                "Y15-19",
                "[15,20)",
                "15 bis unter 20",
                "A1519: 15 - 19",
                "15-19 . . .",
            ],
        ),
        (Age(50, math.inf), ["50+", "Y_GE50", "50 and over", "50 ans ou plus", ">=50"]),
        (None, ["", "Total", "2019", "151", "19-15", "-1", "Y_OPEN", "1-4-9"]),
    ],
)
def test_labels_of_age_are_understood(age, labels):
    assert {label: parse_age(label) for label in labels} == dict.fromkeys(labels, age)


@given(
    st.integers(0, 120),
    st.integers(1, 10),
    st.sampled_from(["{}-{}", "{} \u2013 {}", "Y{}-{}", " {} TO {} YEARS", "{}_{}"]),
)
def test_any_range_of_ages_is_read_back(start, width, spelling):
    assert parse_age(spelling.format(start, start + width)) == Age(start, start + width)


@given(st.text(max_size=12) | st.text("0123456789-+<>=., eY_[)", max_size=8))
def test_any_label_is_a_possible_age_or_none(label):
    if age := parse_age(label):
        assert 0 <= age.start <= OLDEST_AGE
        assert age.last is None or age.last >= age.start


@given(st.floats(0, 1e9), st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]))
def test_a_number_is_read_back_in_any_countrys_spelling(value, marks):
    text = f"{value:,.4f}".translate(str.maketrans(",.", marks))
    assert parse_number(text).value == round(value, 4)
