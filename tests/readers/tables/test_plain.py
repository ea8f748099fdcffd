"""A well-formed table with its header on line 1 is read as it stands, and no row goes uncounted."""

import csv

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from genealogy_sim.readers import read_pedigree, read_table
from genealogy_sim.readers.tables import files

NAMES = ["ann", "bea", "Mary Ann Lee", "Lee, Ann", 'Ann "Nan" Lee', "O'Neil; Jo", "Zoë", "Stand"]
NAMES += ["Note", "Source", "#7", "#bea", "I1", "P 12", "X15", "12", "1950", "007", "3-4", "F"]
DATES = ["1900", "1925", "1950.5", "1927-09-02", "MAR 1837", "7 SEP 1901", "BEF 12 MAY 1664"]
DATES += ["ABT 1640", "14mar1950", "340 BC", "1708/9", "3/4/1950", "unknown", None, None]
REMARKS = ["died young", "see page 3, line 4", "moved\n1901, 1902", "a; b | c", "1", None]
PEOPLE = {
    "mother": [*NAMES, None, None],
    "sex": ["F", "M", "2", None],
    "birth": DATES,
    "death": [*DATES, "living"],
    "remarks": REMARKS,
}
WOMEN = {
    "age": ["15", "19", "40", "35-39", "50+", None],
    "older_sisters": ["0", "1", "2", "3", None],
    "younger_sisters": ["0", "1", "2", "3", None],
    "weight": ["1", "0.5", "1.234", "1000000", "2019"],
    "region": ["north", "far north east", None],
}


@st.composite
def tables(draw):
    """The rows of a pedigree or a survey, below their header. None is a missing value."""
    choices = draw(st.sampled_from([PEOPLE, WOMEN]))
    ids = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=12, unique=True))
    columns = {"animal": ids} if choices is PEOPLE else {}
    for name in draw(st.permutations(list(choices)))[: draw(st.integers(4, 5))]:
        pool = draw(st.lists(st.sampled_from(choices[name]), min_size=1, max_size=8))
        columns[name] = [draw(st.sampled_from(pool)) for _ in ids]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def by_pandas(index=False, **options):
    def write(rows):
        text = pd.DataFrame(rows[1:], columns=rows[0]).to_csv(index=index, **options)
        return text, "", index

    return write


def by_r(separator, corner, quote='""'):
    """As write.csv and write.table do, with quoted text, NA, and the numbers of the rows."""

    def spelt(cell):
        if cell is None or cell.isdigit():
            return cell or "NA"
        return '"' + cell.replace('"', quote) + '"'

    def write(rows):
        lines = [corner + separator.join(map(spelt, rows[0]))]
        lines += [separator.join([f'"{i}"', *map(spelt, r)]) for i, r in enumerate(rows[1:], 1)]
        return "\n".join(lines) + "\n", "NA", True

    return write


WRITERS = {
    "pandas, and Stata's export delimited": by_pandas(),
    "pandas with its index": by_pandas(index=True),
    "tabs": by_pandas(sep="\t"),
    "semicolons": by_pandas(sep=";", lineterminator="\r\n"),
    "all quoted": by_pandas(quoting=csv.QUOTE_ALL),
    "write.csv": by_r(",", '"",'),
    "write.csv2": by_r(";", '"";'),
    "write.table with commas": by_r(",", ""),
    "write.table": by_r(" ", "", '\\"'),
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("plain") / "table.csv"


@settings(max_examples=400)
@given(tables(), st.sampled_from(list(WRITERS)))
def test_what_a_program_writes_reads_back_the_same(path, rows, writer):
    if writer == "write.table":  # its cells are each on one line
        rows = [[cell and cell.replace("\n", " ") for cell in row] for row in rows]
    text, missing, numbered = WRITERS[writer](rows)
    path.write_bytes(text.encode())
    table = read_table(path)
    assert list(table.names[numbered:]) == rows[0]
    expected = [[cell or missing for cell in row] for row in rows[1:]]
    assert table.cells[:, int(numbered) :].tolist() == expected
    assert not table.notes


@settings(max_examples=40)
@given(tables(), st.sampled_from(["to_stata", "to_parquet"]))
def test_what_a_program_stores_reads_back_the_same(path, rows, writer):
    frame = pd.DataFrame(rows[1:], columns=rows[0]).fillna("").astype(str)
    getattr(frame, writer)(path, **{"write_index" if writer == "to_stata" else "index": False})
    table = read_table(path)
    assert [list(table.names), *table.cells.tolist()] == [rows[0], *frame.to_numpy().tolist()]


HERD = "id,mother,sex,birth,death\nbea,ann,F,1925,2005\nann,,F,1900-02-11,1980-06-03\n"
HERD += "cat,ann,F,1927-09-02,1990-01-17\ndot,cat,F,1950-03-30,2011-06-05\n"
PARISH = "id,mother,sex,birth,death\nP1,,F,ABT 1640,\nP2,P1,M,ABT 1660,ABT 1696\n"
PARISH += "P3,P1,F,4 DEC 1662,BEF 9 JUN 1699\nP4,P1,M,,AUG 1702\nP5,P1,F,FEB 1666,16 JUN 1705\n"


@pytest.mark.parametrize("title", ["", "A family\n\n", "A family,,,,\n"])
@pytest.mark.parametrize("text", [HERD, PARISH], ids=["years like headings", "spaces in dates"])
def test_a_pedigree_keeps_all_its_people(saved, text, title):
    table = read_table(saved(title + text))
    assert [table.names, *map(tuple, table.cells)] == [
        tuple(line.split(",")) for line in text.splitlines()
    ]


def test_a_separator_at_the_end_of_each_row_shifts_nothing(saved):
    assert read_table(saved("age\tlx\n0\t100\t\n1\t90\t\n")).cells.tolist() == [
        ["0", "100"],
        ["1", "90"],
    ]


def test_every_line_that_is_no_data_is_counted(saved):
    header, *rows = HERD.splitlines(keepends=True)
    text = "".join([header, rows[0], "# checked\n", header, *rows[1:], "Source: a herd book,,,,\n"])
    table = read_table(saved(text))
    assert (len(table), [line for line, _ in table.left_out]) == (4, [3, 4, 8])
    assert "3 lines (3, 4, 8)" in table.notes[0]
    assert table.notes[0] in read_pedigree(saved(text)).notes


def test_a_large_file_counts_them_too(saved, monkeypatch):
    monkeypatch.setattr(files, "_LARGE_FILE", 0)
    rows = "".join(f"{i},0,1900\n" for i in range(1, 400))
    table = read_table(saved(f"id,mother,birth\n{rows}# checked\n400,0,1900\n"))
    assert (len(table), table.left_out) == (400, ((401, "# checked"),))
