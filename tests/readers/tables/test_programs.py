"""Stata, SPSS and R files, zip archives, and code pages."""

import bz2
import gzip
import io
import lzma
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from genealogy_sim.errors import InputError
from genealogy_sim.readers import read_mortality, read_table
from genealogy_sim.readers.tables.formats import archives
from tests.readers.tables.test_containers import LX, TEXT, xlsx

HERE = Path(__file__).parent
CSV = "age,lx\n0,100\n1,90\n"
CELLS = [["0", "100"], ["1", "90"]]
FRAME = pd.DataFrame(
    {
        "sex": [1, 2, 9, 1],
        "age": [20, 97, 98, 31],
        "sisters": [0, 1, 2, 0],
        "weight": np.array([0.1, 1.234, np.nan, 2], dtype="float32"),
        "name": ["Zoë", "", "b", "c"],
    }
)
LABELS = {
    "sex": {1: "female", 2: "male"},
    "age": {97: "97+", 98: "Don't know"},
    "sisters": {0: "none", 1: "1", 2: "2"},
}
READ = [
    ["female", "20", "0", "0.1", "Zoë"],
    ["male", "97", "1", "1.2340", ""],
    ["9", "", "2", "", "b"],
    ["female", "31", "0", "2", "c"],
]


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, each in members.items():
            archive.writestr(name, each)
    return content.getvalue()


def stata(frame=FRAME, **options):
    frame.to_stata(content := io.BytesIO(), write_index=False, **options)
    return content.getvalue()


@pytest.mark.parametrize("version", [114, 117, 118, 119])
@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzip"])
def test_stata_gives_categories_by_label_and_quantities_by_number(saved, version, pack):
    table = read_table(saved(pack(stata(version=version, value_labels=LABELS))))
    assert (table.names, table.cells.tolist()) == (tuple(FRAME), READ)
    assert table.numbers(3)[1] == 1.234


@pytest.mark.parametrize("compress", [False, True])
def test_spss_does_too_and_honours_its_missing_values(tmp_path, compress):
    pyreadstat.write_sav(
        FRAME.assign(weight=[0.1, 1.234, -1, 2]),
        path := tmp_path / "women",
        variable_value_labels=LABELS,
        missing_ranges={"weight": [-1]},
        compress=compress,
    )
    assert read_table(path).cells.tolist() == READ
    assert read_table(path, where={"sex": "F"}).lines.tolist() == [1, 4]


def test_only_the_columns_needed_are_read(saved, monkeypatch):
    asked, read = [], pyreadstat.read_dta

    def watched(file, **options):
        asked.append(options.get("usecols", options.get("metadataonly")))
        return read(file, **options)

    monkeypatch.setattr(pyreadstat, "read_dta", watched)
    table = read_table(saved(stata()), keep="age".__eq__, where={"sex": 2})
    assert (asked, table.cells.tolist()) == ([True, ["sex", "age"]], [["97"]])
    with pytest.raises(InputError, match="Did you mean 'sisters'"):
        table.require("sister")


def test_a_row_that_is_blank_in_the_columns_kept_is_still_a_row(saved):
    assert len(read_table(saved(FRAME.to_parquet()), keep="name".__eq__)) == 4


def test_an_r_data_frame_has_its_factors_dates_and_labels():
    assert read_table(HERE / "women.rds").cells.tolist() == [
        ["ann", "F", "1850-03-14", "1.2340", "1", "TRUE", "15-19", ""],
        ["Zoë", "", "", "", "2", "", "20-24", ""],
        ["", "M", "1999-12-31", "2", "3", "FALSE", "", ""],
    ]


def test_sheet_chooses_among_r_objects_and_a_matrix_keeps_its_names():
    with pytest.raises(InputError, match=r"several tables: women, rates\$female"):
        read_table(HERE / "several.rda")
    table = read_table(HERE / "several.rda", sheet="rates$female")
    assert table.names == ("", "2000", "2001")
    assert table.cells.tolist() == [["0", "0.9", "0.95"], ["1", "0.8", "0.85"]]


@pytest.mark.parametrize("pack", [bz2.compress, lzma.compress])
def test_other_compressions_are_read(saved, pack):
    assert read_table(saved(pack(CSV.encode()))).cells.tolist() == CELLS


def test_an_archive_with_one_table_among_its_papers_is_that_table(saved):
    papers = {"README.txt": "a", "ZZ.DO": "b", "__MACOSX/._ZZ.DTA": "c"}
    table = read_table(saved(zipped(**papers, **{"ZZ/ZZ.DTA": stata()})))
    assert table.names == tuple(FRAME)
    assert table.source.endswith("table.csv, file 'ZZ/ZZ.DTA'")


def test_sheet_chooses_a_member_and_then_its_sheet(saved):
    book = xlsx(Old=[["age", "lx"], [0, 1], [1, 0]], New=[["age", "lx"], [0, 100], [1, 90]])
    path = saved(zipped(**{"data/women.csv": CSV, "book.xlsx": book, "empty.csv": ""}))
    with pytest.raises(InputError, match=r"several files: data/women.csv, book.xlsx"):
        read_table(path)
    for sheet in ("data/women.csv", "Women", "book.xlsx/New"):
        assert read_table(path, sheet=sheet).cells.tolist() == CELLS
    with pytest.raises(InputError, match=r"^[^:]*table.csv, file 'empty.csv': the file is empty"):
        read_table(path, sheet="empty")
    assert read_table(saved(zipped(**{"book.xlsx": book})), sheet="New").cells.tolist() == CELLS


def test_a_member_is_chosen_by_sex_as_a_sheet_is(saved):
    path = saved(zipped(**{"male.csv": TEXT.replace("100000", "100001"), "female.csv": TEXT}))
    assert read_mortality(path).tables[None]["lx"] == LX


def test_an_archive_may_not_unpack_without_end(saved, monkeypatch):
    content = CSV
    for _ in range(5):
        content = zipped(inner=content)
    with pytest.raises(InputError, match="archive of archives"):
        read_table(saved(content))
    monkeypatch.setattr(archives, "LARGEST_FILE", 1000)
    with pytest.raises(InputError, match="at most"):
        read_table(saved(zipped(inner=CSV * 1000)))


SOUND = [
    stata(value_labels=LABELS),
    stata(version=118, value_labels=LABELS),
    gzip.decompress((HERE / "women.rds").read_bytes()),
    lzma.decompress((HERE / "several.rda").read_bytes()),
    zipped(**{"a.csv": CSV}),
]


@given(st.sampled_from(SOUND), st.integers(0, 5000), st.binary(min_size=1, max_size=3))
def test_a_damaged_file_gives_a_table_or_our_error(tmp_path_factory, content, at, damage):
    path, at = tmp_path_factory.getbasetemp() / "damaged", at % len(content)
    path.write_bytes(content[:at] + damage + content[at + len(damage) :])
    with suppress(InputError):
        table = read_table(path)
        assert table.cells.shape == (len(table), len(table.names))


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "Âge;Femmes;Côte d\u2019Ivoire"),
        ("cp1252", "idade;População;São Tomé"),
        ("cp850", "Alter;Männer;Größe"),
        ("mac_roman", "âge;année;décès"),
        ("cp1250", "Wiek;Mężczyźni;Łódź"),
        ("cp1250", "Életkor;Férfiak;Nők"),
        ("cp1250", "Kor;Év;Nők"),
        ("cp1250", "Életkor Összesen Békés Nógrád Fejér Pécs Zalaszentgrót;Győr;Halálozás"),
        ("cp1250", "Věk;Muži;Ženy"),
        ("cp1250", "Vârstă;Bărbaţi;Femei"),
        ("cp1254", "Yaş;Erkek;Kad\u0131n"),
        ("cp1254", "İl;Ağr\u0131;İstanbul"),
        ("cp1254", "Ölüm olas\u0131l\u0131ğ\u0131;Türkiye;Nüfus"),
        ("cp1252", "Regiões;Óbitos;Nº"),
        ("cp1252", "Ár;Dánir;Þjóðskrá"),
        ("cp1252", "Türkiye Curaçao;São Tomé;Åland España"),
        ("iso8859_2", "Wiek;Mężczyźni;Śląskie"),
        ("cp1251", "Возраст;Мужчины;Женщины"),
        ("cp1251", "Москва;Тверь;Казань"),
        ("koi8_r", "Возраст;Мужчины;Женщины"),
        ("cp1256", "العمر;ذكور;إناث"),
        ("cp932", "年齢;男;女"),
        ("euc_jp", "年齢;男性;女性"),
        ("gb18030", "年龄;男;女"),
    ],
)
def test_labels_are_read_in_the_usual_code_pages(saved, page, names):
    table = read_table(saved(f"{names}\n0;1;2\n1;3;4\n".encode(page)))
    assert table.names == tuple(names.split(";"))


def test_a_file_that_joins_utf8_and_windows_text_keeps_both(saved):
    content = "name,n\nZoë Müller,1\n".encode() + "René,2\n".encode("cp1252")
    assert read_table(saved(content)).labels(0) == ["Zoë Müller", "René"]
