"""Fathers and sons in users' files, and real files beside other tools' counts."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim.cli.app import app
from genealogy_sim.errors import InputError
from genealogy_sim.pedigree.relatives import Relatives
from tests.readers.people.test_genealogies import GEDCOM, GRAMPS

# Ann and Bea are sisters, and Ed has children with both. Hal's and Ida's fathers are unknown.
FAMILY = """\
id,mother,father,sex,birth,death
gran,,,F,1870,1960
gramp,,,M,1868,1950
ann,gran,gramp,F,1900,1990
bea,gran,gramp,F,1902,1991
ed,,,M,1899,1980
cy,ann,ed,M,1925,2010
di,ann,ed,F,1927,2011
flo,bea,ed,F,1930,2012
hal,bea,,M,1933,2013
ida,,,F,1934,2014
"""


def counts(path, kin, share="mother", **options):
    pedigree = gs.read_pedigree(path, sexes="both", **options)
    each = gs.kin_by_ego(pedigree, kin=kin, statuses="living", ages=20, siblings_share=share)
    found = each.set_index("id")[f"{kin}_living"].dropna()
    return {ego: found[ego] for ego in ("cy", "flo", "hal", "ida") if ego in found}


@pytest.mark.parametrize(
    ("kin", "share", "known", "on_record"),
    [
        ("siblings", "mother", {"cy": 1, "flo": 1, "hal": 1}, {"ida": 0}),
        ("siblings", "either", {"cy": 2, "flo": 3}, {"hal": 1, "ida": 0}),
        ("siblings", "both", {"cy": 1}, {"flo": 0, "hal": 0, "ida": 0}),
        ("paternal_half_siblings", "mother", {"cy": 1, "flo": 2}, {"hal": 0, "ida": 0}),
        ("maternal_cousins", "mother", {"cy": 2, "flo": 2, "hal": 2}, {"ida": 0}),
        ("maternal_cousins", "either", {"cy": 1, "flo": 0, "hal": 2}, {"ida": 0}),
        ("father", "mother", {"cy": 1, "flo": 1}, {"hal": 0, "ida": 0}),
    ],
)
def test_an_unknown_father_makes_no_siblings_and_a_sibling_is_no_cousin(
    saved, kin, share, known, on_record
):
    assert counts(saved(FAMILY), kin, share) == known
    assert counts(saved(FAMILY), kin, share, recorded_only=True) == known | on_record


@pytest.mark.parametrize("text", [GEDCOM, GRAMPS], ids=["gedcom", "gramps"])
def test_a_genealogy_in_a_zip_archive_has_its_fathers(saved, text):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("gedcom.ged" if text is GEDCOM else "tree.csv", text)
        archive.writestr("media/ann.jpg", b"\xff\xd8")
    found = gs.count_kin(saved(packed.getvalue(), "t.gdz"), sexes="both", kin="daughters", ages=40)
    assert found.query("ego_sex == 'male'")["mean"].tolist() == [2, 2]


def test_the_command_counts_both_sexes_and_says_how(saved, tmp_path):
    options = "--sexes both --siblings-share either --ego-sex male --ages 20 --recorded-only -q"
    app(
        ["count", str(saved(FAMILY)), *options.split(), "--out", str(tmp_path / "out")],
        standalone_mode=False,
    )
    table = pd.read_csv(tmp_path / "out/kin.csv").query("kin == 'siblings'")
    assert table[["ego_sex", "egos", "mean"]].values.tolist() == [["male", 4, 0.75]] * 2
    assert table["se"].isna().all()
    notes = " ".join(json.loads((tmp_path / "out/run.json").read_text())["notes"])
    assert "Siblings share either parent" in notes
    assert "1 (17%) have no father" in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FAMILY.replace("father", "father_ref"), "--column father=father_ref .*5 with a father"),
        (FAMILY + "jo,ann,bea,F,1935,\n", "whose father is female: jo"),
        (FAMILY + "jo,ann,hal,F,1930,\n", "as old as their father, or older: jo"),
        (FAMILY.replace("gramp,,,M,1868", "gramp,di,,M,"), r"cycle\): gramp"),
    ],
    ids=["no_column", "female", "too_young", "cycle"],
)
def test_faults_of_fathers_matter_only_with_both_sexes(saved, text, message):
    with pytest.raises(InputError, match=message):
        gs.read_pedigree(saved(text), sexes="both")
    assert gs.read_pedigree(saved(text)).parts[0].father is None


def kin_on_record(pedigree, egos, name):
    (part,), found = pedigree.parts, [set() for _ in egos]
    relatives = Relatives(part, np.array(egos), (0,), recorded_only=True)
    for path in pedigree.query(kin=name, siblings_share="either").measures[0].paths:
        for ego, kin in zip(*relatives.pairs(path), strict=True):
            found[ego].add(part.labels[kin])
    return found


OURS = {
    name: name
    for name in ["aunts", "brothers", "children", "daughters", "father", "mother", "nephews"]
}
OURS |= {name: name for name in ["nieces", "parents", "siblings", "sisters", "sons", "uncles"]}
OURS |= {
    f"g{x}": f"grand{x}" for x in ["children", "daughters", "sons", "fathers", "mothers", "parents"]
}
OURS |= {f"gg{x}": f"great_grand{x}" for x in ("fathers", "mothers", "parents")}
OURS |= {f"firstcousins{sex}": f"{sex}_cousins".strip("_") for sex in ("", "female", "male")}
OURS |= {"niblings": "nieces_and_nephews", "unclesaunts": "aunts_and_uncles"}
OURS |= {"gaunts": "great_aunts", "guncles": "great_uncles", "gunclesaunts": "PPG"}


def test_kin_are_those_that_rsocsim_retrieves(outside):
    pedigree = gs.read_pedigree(outside / "pedigrees/rsocsim_usa.opop", sexes="both")
    row = {label: row for row, label in enumerate(pedigree.parts[0].labels)}
    lists = pd.read_csv(outside / "pedigrees/rsocsim_usa_kin.csv", dtype=str, keep_default_na=False)
    assert {name for name in lists["kin"] if "inlaw" not in name} == {*OURS, "spouse"}
    for theirs, ours in OURS.items():
        listed = lists[lists["kin"] == theirs]
        found = kin_on_record(pedigree, [row[ego] for ego in listed["ego"]], ours)
        assert found == [set(ids.split()) for ids in listed["ids"]], ours


@pytest.mark.parametrize(
    ("name", "people", "totals"),
    [("shakespeare.ged", 31, [70, 49, 6]), ("tudor.ged", 268, [138, 229, 360])],
)
def test_real_gedcom_files_have_their_kin(outside, name, people, totals):
    pedigree = gs.read_pedigree(outside / "pedigrees" / name, sexes="both")
    assert len(pedigree.parts[0]) == people
    for kin, total in zip(("full_siblings", "grandchildren", "cousins"), totals, strict=True):
        assert sum(map(len, kin_on_record(pedigree, range(people), kin))) == total


def test_macaques_are_egos_until_they_are_shipped(outside):
    pedigree = gs.read_pedigree(outside / "pedigrees/macaques.xlsx")
    assert "Read 2,813 people" in pedigree.notes[0]
    found = gs.count_kin(pedigree, kin="daughters", statuses="ever_born", ages=[20, 40])
    assert found["egos"].tolist() == [66, 0]


def test_the_female_line_inside_a_real_pedigree_is_counted_the_same(outside):
    path, asked = outside / "pedigrees/rsocsim_usa.opop", {"ages": [10, 50]}
    kin = ["sisters", "nieces", "aunts", "cousins", "second_cousins"]
    alone = gs.count(path, kin=kin, **asked)
    within = gs.count(
        path, kin=[f"matrilineal_{x}" for x in kin], sexes="both", ego_sex="female", **asked
    )
    assert within.kin["mean"].tolist() == alone.kin["mean"].tolist()
    pd.testing.assert_frame_equal(*(x.tables["goldman"][["z_simulated"]] for x in (within, alone)))
