"""One table, however it is saved, gives the same values."""

import gzip
import io
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from genealogy_sim.errors import InputError
from genealogy_sim.readers import Selection, read_mortality, read_table
from genealogy_sim.readers.rates.layout import by_age
from genealogy_sim.readers.tables import files
from genealogy_sim.readers.tables.formats import archives, workbook
from genealogy_sim.readers.tables.formats.text import LONGEST_LINE
from tests.readers.layouts import WOMEN_5, WPP_COLUMNS, continental, wpp_rows
from tests.readers.made_up import E0, e0_of, lines, offered

LX = [round(row["lx"]) for row in WOMEN_5]
ROWS = [["age", "lx"], *([row["label"], lx] for row, lx in zip(WOMEN_5, LX, strict=True))]
TEXT = "place,age,lx,qx\n" + lines("Côte d'Ivoire,{label},{lx:.0f},{qx:.6f}", WOMEN_5)
GROUPED = "age;lx;qx\n" + lines("{label};{lx:,.0f};{qx:.6f}", WOMEN_5)
HEADER, *BODY = TEXT.splitlines(keepends=True)
IVORIAN = Selection(where={"place": "Côte d'Ivoire"})


def survivors(path, **selection):
    return read_mortality(path, Selection(**selection)).tables[None]["lx"]


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods(rows):
    def cell(value):
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="{kind}">{text}</table:table-cell>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Women">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


SAVED_AS = {
    "tabs": TEXT.replace(",", "\t"),
    "bars": TEXT.replace(",", "|"),
    "aligned": "  age      lx\n" + lines("{label:>5} {lx:7.0f}", WOMEN_5),
    "aligned_with_spaces_in_labels": "Age group      lx\n"
    + lines("{label:>5} years  {lx:7.0f}", WOMEN_5),
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "decimal_commas": continental(TEXT.replace(",", ";")),
    "thousands_commas": GROUPED,
    "thousands_points": continental(GROUPED, "."),
    "thousands_no_break_spaces": continental(GROUPED, "\xa0"),
    "titles_and_notes": f"Life table, 2019\n\n{TEXT}\nSource: made up, in 2024\n",
    "comments": f"# made up\n{HEADER}# infants\n{''.join(BODY)}",
    "empty_rows": TEXT.replace("\n", "\n,,,\n\n"),
    "upper_case": TEXT.upper(),
    "rows_in_any_order": HEADER + "".join(sorted(BODY)),
    "exponents": "age lx\n" + "".join(f"{r['age']:.18e} {round(r['lx']):.18e}\n" for r in WOMEN_5),
    "full_width_digits": TEXT.replace("100000", "\uff11" + "\uff10" * 5),
    "ages_made_dates": TEXT.replace(",1-4,", ",04-Jan,").replace(",10-14,", ",Oct-14,"),
    "gzip": gzip.compress(TEXT.encode()),
    "parquet": pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_parquet(),
    "xlsx": xlsx(Notes=[["Made up for a test."]], Women=[["Life table"], [], *ROWS]),
    "xls": (Path(__file__).parent / "life_table.xls").read_bytes(),
    "ods": ods(ROWS),
}


@pytest.mark.parametrize("kind", SAVED_AS)
def test_a_file_is_known_by_its_content_and_gives_the_same_values(saved, kind):
    assert survivors(saved(SAVED_AS[kind], "table.dat")) == LX


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_labels_survive_any_encoding(saved, encoding):
    assert read_mortality(saved(TEXT.encode(encoding)), IVORIAN).tables[None]["lx"] == LX


def test_several_sheets_are_listed_and_one_can_be_chosen(saved):
    path = saved(xlsx(Old=ROWS[:-3], New=ROWS))
    with pytest.raises(InputError, match=r'(?s)Old, New.*sheet = "Old"'):
        read_mortality(path)
    assert survivors(path, sheet="new") == LX
    with pytest.raises(InputError, match=r"no sheet 'Newer'.*Old, New"):
        survivors(path, sheet="Newer")


def test_a_year_chooses_the_sheet_of_its_name(saved):
    assert survivors(saved(xlsx(**{"2018": ROWS[:-3], "2019": ROWS})), year=2019) == LX


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("age,lx\n", "no rows"),
        ("0,100000\n1,99000\n5,98000\n", "no header"),
        ("<!DOCTYPE html><html>Log in</html>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (SAVED_AS["gzip"][:-40], "cannot be read"),
        (SAVED_AS["xlsx"][:-400], "cannot be read as a workbook"),
        (SAVED_AS["parquet"][:-40], "damaged"),
        (TEXT.replace("0.0", "0,0", 1), "line 2 has 5 cells"),
        (
            "# From the textbook\n1 0 0 1900 F\n2 0 0 1900 M\n",
            "'From the textbook' is not the header",
        ),
        (TEXT.replace(",5-9", ',"5-9'), "line 4: a quotation mark"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_file_with_no_sound_table_is_refused_with_its_name_and_the_cause(saved, content, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read_table(saved(content))


def test_a_missing_file_and_a_folder_are_told_apart(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read_table(tmp_path)


def test_a_number_that_may_be_read_two_ways_is_refused(saved):
    table = read_table(saved("age;value\n15;1.234\n20;2.345\n"))
    with pytest.raises(InputError, match=r"line 2.*'1.234' may have a decimal mark or a thousands"):
        table.numbers(1)


def test_deaths_and_exposure_are_read_on_one_scale(saved):
    table = read_table(saved("age\tdeaths\texposure\n0\t1.222\t98.989\n1\t132\t394.845\n"))
    assert [table.numbers(column, counts=True)[0] for column in (1, 2)] == [1222, 98989]


@pytest.fixture(scope="module")
def many_countries(tmp_path_factory):
    """Large enough to be read by Arrow, with Niger at the end."""
    other = wpp_rows("Other", 2019)
    text = "".join(
        other.replace("Other", f"Land {chr(65 + i // 26)}{chr(97 + i % 26)}") for i in range(260)
    )
    path = tmp_path_factory.mktemp("wpp") / "wpp.csv"
    path.write_text(WPP_COLUMNS + text + wpp_rows("Niger", 2019) + "Source: made up\n")
    assert path.stat().st_size > files._LARGE_FILE
    return path


def test_only_the_chosen_rows_of_a_large_file_are_held(many_countries):
    table = read_table(many_countries, where={"Location": "Niger"}, most_cells=66 * 29)
    assert table.lines.tolist() == list(range(260 * 66 + 2, 261 * 66 + 2))
    assert e0_of(many_countries, where={"Location": "Niger"}) == pytest.approx(E0, abs=0.05)


def test_too_many_rows_are_refused_with_choices_that_were_tried(many_countries, monkeypatch):
    monkeypatch.setattr(by_age, "MOST_CELLS", 10_000)
    with pytest.raises(InputError, match="too many rows") as refusal:
        read_mortality(many_countries)
    fixes = offered(refusal.value)
    assert len(fixes) == 3
    for fix, e0 in fixes:
        assert e0_of(many_countries, **fix, sex="female") == pytest.approx(e0, abs=0.005)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(archives.LARGEST_FILE + 1)  # sparse, so it takes no space
    with pytest.raises(InputError, match="20 GB at most"):
        read_table(tmp_path / "huge.csv")


def test_a_workbook_over_the_limit_is_refused_unread(saved):
    path = saved(SAVED_AS["xlsx"])
    with path.open("ab") as file:
        file.truncate(workbook.LARGEST_WORKBOOK + 1)
    with pytest.raises(InputError, match="300 MB at most"):
        read_table(path)


def test_a_line_over_the_limit_is_refused(saved):
    with pytest.raises(InputError, match="1,000,000 characters"):
        read_table(saved(gzip.compress(b"1," * LONGEST_LINE)))


def with_stray(cell, text):
    book = openpyxl.load_workbook(
        io.BytesIO(xlsx(Empty=[], Women=[[], *([None, *r] for r in ROWS)]))
    )
    book["Women"][cell] = text
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("cell", ["H40", "XFD1", "Z1048576", "XFD1048576"])
def test_a_stray_space_changes_neither_values_nor_line_numbers(saved, cell):
    path = saved(with_stray(cell, " "))
    assert survivors(path) == LX
    assert read_table(path).lines[0] == 3


def test_stray_text_that_makes_a_sheet_too_large_is_named_as_the_cause(saved):
    with pytest.raises(InputError, match="stray entry"):
        read_table(saved(with_stray("XFD1048576", "x")))
