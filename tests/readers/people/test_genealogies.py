"""GEDCOM files, and Gramps's CSV."""

import csv
import gzip
import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from genealogy_sim.errors import InputError
from genealogy_sim.readers import read_pedigree
from tests.readers.people.test_cases import CASES
from tests.readers.people.test_pedigrees import notes, women

GEDCOM = (CASES / "gedcom/family.ged").read_text()
GRAMPS = (CASES / "gedcom/gramps.csv").read_text()
CATS_LINK = "1 FAMC @F1@\n0 @F1@"
OTHER_FAMILY = "0 @I5@ INDI\n1 SEX F\n0 @F2@ FAM\n1 WIFE @I5@\n1 CHIL @I4@\n0 TRLR"


def with_link(lines):
    return GEDCOM.replace(CATS_LINK, f"1 FAMC @F1@\n{lines}\n0 @F1@")


SAVED_AS = {
    "windows": GEDCOM.replace("\n", "\r\n").encode("utf-8-sig"),
    "old_mac": GEDCOM.replace("\n", "\r"),
    "utf_16": GEDCOM.replace("UTF-8", "UNICODE").encode("utf-16"),
    "utf_16_with_no_mark": GEDCOM.replace("UTF-8", "UNICODE").encode("utf-16-be"),
    "ansel": GEDCOM.replace("UTF-8", "ANSEL").encode().replace(b"Holt", b"H\xe8olt\x85\x8d"),
    "version_7": GEDCOM.replace("5.5.1\n1 CHAR UTF-8", "7.0").replace(
        "1 CHIL", "1 CHIL @VOID@\n1 CHIL", 1
    ),
    "indented": GEDCOM.replace("\n1", "\n  1").replace("\n2", "\n\n\t2"),
    "gzip": gzip.compress(GEDCOM.encode()),
    "links_in_families_only": GEDCOM.replace("1 FAMC @F1@\n", ""),
    "links_in_children_only": GEDCOM.replace("1 CHIL @I3@\n1 CHIL @I4@\n", ""),
    "partners_swapped": GEDCOM.replace("HUSB @I2@\n1 WIFE @I1@", "HUSB @I1@\n1 WIFE @I2@"),
    "christened": GEDCOM.replace("BIRT", "CHR").replace("DEAT", "BURI"),
    "note_with_a_line_break": GEDCOM.replace("1 SEX M", "1 NOTE one\n12 May, two\n1 SEX M"),
    "date_of_a_source": GEDCOM.replace("1 BIRT\n", "1 BIRT\n2 SOUR a\n3 DATE 2001\n"),
    "second_birth": GEDCOM.replace("1 DEAT", "1 BIRT\n2 DATE 1800\n1 DEAT"),
}


@pytest.mark.parametrize("kind", SAVED_AS)
def test_a_gedcom_gives_the_same_women_however_it_is_saved(saved, kind):
    assert women(saved(SAVED_AS[kind], "tree.txt")) == women(CASES / "gedcom/family.ged")


@pytest.mark.parametrize(
    ("text", "mother"),
    [
        (with_link("2 PEDI birth"), "I1"),
        (with_link("2 PEDI ADOPTED"), None),
        (with_link("2 PEDI foster"), None),
        (with_link("2 STAT disproven"), None),
        (with_link("1 ADOP\n2 FAMC @F1@"), None),
        (with_link("1 ADOP\n2 FAMC @F1@\n3 ADOP HUSB"), "I1"),
        (GEDCOM.replace("CHIL @I4@", "CHIL @I4@\n2 _FREL Natural\n2 _MREL Step"), None),
        (GEDCOM.replace("CHIL @I4@", "CHIL @I4@\n2 _FREL Step\n2 _MREL Natural"), "I1"),
        (with_link("2 PEDI adopted").replace("0 TRLR", OTHER_FAMILY), "I5"),
        (with_link("2 PEDI birth").replace("0 TRLR", OTHER_FAMILY), "I1"),
        (GEDCOM.replace("0 TRLR", OTHER_FAMILY), None),
    ],
    ids=lambda value: "" if value and "\n" in value else str(value),
)
def test_only_a_birth_mother_is_a_mother(saved, text, mother):
    path = saved(text)
    assert women(path)["I4"][0] == mother
    assert mother or "for 1 person: I4" in notes(path)


@pytest.mark.parametrize(
    ("death", "header", "expected"),
    [
        ("", "", math.inf),
        ("", "1 DATE 1 JAN 2040\n", math.nan),
        ("1 DEAT Y\n", "", math.nan),
        ("1 BURI\n2 PLAC Holt\n", "", math.nan),
        ("1 DEAT\n2 DATE (in the war)\n", "", math.nan),
        ("1 DEAT\n2 DATE AFT 1950\n", "", math.nan),
    ],
)
def test_who_is_alive_with_no_date_of_death(saved, death, header, expected):
    text = GEDCOM.replace("1 DEAT\n2 DATE 1990\n", death).replace("1 GEDC", header + "1 GEDC")
    np.testing.assert_equal(women(saved(text))["I4"][2], expected)


def test_a_bad_date_is_named_with_its_persons_line(saved):
    with pytest.raises(InputError, match=r"'SPE 1990' \(line 29, column 'death'\)"):
        read_pedigree(saved(GEDCOM.replace("1990", "SPE 1990")))


def test_a_file_that_is_cut_short_is_refused(saved):
    with pytest.raises(InputError, match="cut short"):
        read_pedigree(saved(GEDCOM.split("0 @F1@")[0]))


def test_families_keep_their_partners_and_dates(saved):
    text = GEDCOM.replace("0 TRLR", "1 MARR\n2 DATE 1 JUN 1923\n1 DIV Y\n0 TRLR")
    families = read_pedigree(saved(text)).families
    assert families.names == ("id", "wife", "husband", "marriage", "divorce")
    assert families.cells.tolist() == [["F1", "I1", "I2", "1 JUN 1923", "Y"]]
    assert read_pedigree(saved(GRAMPS)).families.cells.tolist() == [
        ["F1", "I1", "I2", "1923-06-01", ""]
    ]


@pytest.mark.parametrize(
    "text",
    [
        GRAMPS.replace(",", ";").replace("\n\n", "\n;;;\n").encode("utf-8-sig"),
        GRAMPS.replace(",", ", "),
        GRAMPS.replace(",", "\t").encode("utf-16"),
        GRAMPS.split("\n\n", 1)[1].replace("[", "").replace("]", ""),
        GRAMPS.replace("Marriage,Husband,Wife", "marriage,father,mother"),
    ],
    ids=["semicolons", "spaces", "tabs", "no_places_or_brackets", "parents"],
)
def test_gramps_gives_the_same_women_however_it_is_saved(saved, text):
    assert women(saved(text)) == women(CASES / "gedcom/gramps.csv")


def test_the_columns_and_tables_of_gramps_may_be_in_any_order(saved):
    tables = [csv.reader(table.splitlines()) for table in GRAMPS.split("\n\n")]
    turned = ("\n".join(",".join(row[::-1]) for row in table) for table in tables[::-1])
    assert women(saved("\n\n".join(turned))) == women(CASES / "gedcom/gramps.csv")


def test_later_tables_of_gramps_add_to_a_person(saved):
    lines = ["person,surname,birthdate", "a,Holt,1900", "b,Holt,1925", ""]
    lines += ["deathdate,person", "1980,a", "2000,b", "", "marriage,wife", "m,a", ""]
    lines += ["family,child,gender", "m,b,female"]
    assert women(saved("\n".join(lines))) == {"a": (None, 1900, 1980), "b": ("a", 1925, 2000)}


@pytest.mark.parametrize("separator", ",;")
@pytest.mark.parametrize("nickname", ["", ","], ids=["gramps_5", "gramps_6"])
def test_a_translated_export_of_gramps_is_read_by_the_places_of_its_columns(
    saved, nickname, separator
):
    def person(name, *cells):
        return "[{}]{},,,,,,,{},{},,,,,,{},,,,,,".format(name, nickname, *cells)

    lines = ["Ort" + ",x" * 8, "", "Person" + ",x" * (20 + len(nickname))]
    lines += [person("I1", "weiblich", "um 1900", 1980), person("I2", "weiblich", 1925, 2000)]
    lines += ["", "Hochzeit" + ",x" * 6, "[F1],,[I1],,,,", "", "Familie,Kind", "[F1],[I2]"]
    text = "\n".join(lines).replace(",", separator)
    assert women(saved(text)) == {"I1": (None, 1900, 1980), "I2": ("I1", 1925, 2000)}


def test_a_plain_table_with_surnames_is_not_taken_for_gramps(saved):
    path = saved("person,surname,mother,birth,death\n1,Holt,,1900,1980\n2,Holt,1,1925,2000\n")
    assert women(path)["2"][0] == "1"


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("corrupted") / "tree"


@given(
    st.sampled_from([with_link("2 PEDI birth\n1 ADOP\n2 FAMC @F2@"), GRAMPS]),
    st.lists(st.tuples(st.integers(0, 50), st.integers(0, 50), st.integers(0, 40)), max_size=6),
    st.sampled_from(["female", "both"]),
)
def test_a_corrupted_genealogy_gives_a_pedigree_or_our_error(scratch, text, changes, sexes):
    lines = text.splitlines()
    for place, source, length in changes:
        lines[place % len(lines)] = lines[source % len(lines)][:length]
    scratch.write_text("\n".join(lines))
    with suppress(InputError):
        assert read_pedigree(scratch, set_aside=True, sexes=sexes).pedigree.parts[0].is_ego.any()
