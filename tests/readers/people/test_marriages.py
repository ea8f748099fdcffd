"""Kin through the marriages in GEDCOM's families and in SOCSIM's .omar."""

import gzip
import json
import math
import zipfile

import pandas as pd
import pytest
from typer.testing import CliRunner

import genealogy_sim as gs
from genealogy_sim.cli.app import app

pytestmark = pytest.mark.filterwarnings("ignore::genealogy_sim.GenealogySimWarning")
PEOPLE = {  # sex, birth, death
    "ann": ("F", "1 MAR 1900", "1 MAR 1980"),
    "bob": ("M", "1 MAR 1898", "1 MAR 1970"),
    "cal": ("M", "1 MAR 1895", "1 MAR 1945"),
    "dot": ("F", "1 MAR 1922", "1 MAR 1999"),
}
MARRIED, DIVORCED = "1 MARR\n2 DATE 1 JUN 1921\n", "1 DIV\n2 DATE 1 JUN 1928\n"
OPOP = """1 1 1 65 1200 0 0 0 0 4 2 3 2160 1
2 0 1 65 1176 0 0 0 0 4 1 2 2040 0
3 0 1 65 1140 0 0 0 0 0 2 4 1740 0
4 1 1 65 1464 1 2 0 0 0 0 1 2388 1
"""
OMAR = "1 1 2 1455 1539 2 0 0\n2 1 3 1587 1740 3 1 0\n"
# Ann marries Bob at 21, divorces at 28, marries Cal at 32, and is widowed at 45.
AGES = [20, 25, 30, 40, 50, 75]
ANNS = {"partner_living": [0, 1, 0, 1, 0, 0], "partner_lost": [0, 0, 0, 0, 1, 1]}
ANNS |= {"former_partners_living": [0, 0, 1, 1, 1, 0], "former_partners_lost": [0, 0, 0, 0, 0, 1]}


@pytest.fixture
def tree(tmp_path):
    def saved(first=MARRIED + DIVORCED, second="1 MARR\n2 DATE 1 JUN 1932\n", **changed):
        text = "0 HEAD\n"
        for name, (sex, birth, death) in (PEOPLE | changed).items():
            text += f"0 @{name}@ INDI\n1 SEX {sex}\n1 BIRT\n2 DATE {birth}\n"
            text += f"1 DEAT\n2 DATE {death}\n" if death else "1 DEAT Y\n"
        text += f"0 @F1@ FAM\n1 WIFE @ann@\n1 HUSB @bob@\n1 CHIL @dot@\n{first}"
        text += f"0 @F2@ FAM\n1 WIFE @ann@\n1 HUSB @cal@\n{second}0 TRLR\n"
        (path := tmp_path / "tree.ged").write_text(text)
        return path

    return saved


def counts(path, ego, ages=AGES, **options):
    pedigree = gs.read_pedigree(path, sexes="both", **options)
    kin = ["partner", "former_partners", "stepparents"]
    table = gs.kin_by_ego(pedigree, kin=kin, ages=ages, statuses=["living", "lost"])
    return table[table["id"] == ego].to_dict("list")


def notes(path):
    return " ".join(gs.read_pedigree(path, sexes="both").notes)


def test_a_gedcom_family_is_a_union(tree):
    assert ANNS.items() <= counts(tree(), "ann").items()
    found = counts(tree(), "dot", [5, 15, 30])
    assert (found["stepparents_living"], found["stepparents_lost"]) == ([0, 1, 0], [0, 0, 1])
    assert "Read 2 marriages, and 1 divorce." in notes(tree())


@pytest.mark.parametrize("packed", [False, True])
def test_an_omar_beside_the_opop_is_read(packed, tmp_path):
    for name, text in (("a.opop", OPOP), ("a.omar", OMAR)):
        content = gzip.compress(text.encode()) if packed else text.encode()
        (tmp_path / (name + ".gz" * packed)).write_bytes(content)
    assert ANNS.items() <= counts(tmp_path / ("a.opop" + ".gz" * packed), "1").items()


def test_the_files_beside_an_opop_are_found_in_a_zip(tmp_path):
    marks = "".join(f"{line.split()[0]},{int(line[0] == '1')}\n" for line in OPOP.splitlines())
    with zipfile.ZipFile(path := tmp_path / "run.zip", "w") as archive:
        for name, text in (("a.opop", OPOP), ("a.omar", OMAR), ("b.omar", "1 2 3 4 5 6 7 8")):
            archive.writestr(f"run/{name}", text)
        archive.writestr("run/a.ids.csv", "pid,is_ego\n" + marks)
    assert ANNS.items() <= counts(path, "1").items()
    assert gs.read_pedigree(path, sexes="both").parts[0].is_ego.sum() == 1


@pytest.mark.parametrize("wrong", ["1 9 1587 1740", "1 4 1587 2160", "1 3 1587 1741"])
def test_the_omar_of_another_run_is_refused(wrong, tmp_path):
    (opop := tmp_path / "a.opop").write_text(OPOP)
    (tmp_path / "a.omar").write_text(OMAR.replace("1 3 1587 1740", wrong))
    with pytest.raises(gs.InputError, match=r"a\.omar, line 2: this marriage does not fit"):
        gs.read_pedigree(opop, sexes="both")
    assert len(gs.read_pedigree(opop).parts[0]) == 2
    (tmp_path / "a.omar").unlink()
    with pytest.raises(gs.InputError, match=r"beside its \.omar"):
        counts(opop, "1")


def test_the_ids_of_another_run_are_refused(tmp_path):
    (opop := tmp_path / "a.opop").write_text(OPOP)
    (tmp_path / "a.ids.csv").write_text("pid,id,lineage,is_ego\n1,7,0,1\n2,8,0,0\n")
    with pytest.raises(gs.InputError, match="does not list the same people"):
        gs.read_pedigree(opop)


@pytest.mark.parametrize(
    ("first", "note"),
    [
        (DIVORCED, "1 with no date"),
        ("1 MARR Y\n" + DIVORCED, "1 with no date"),
        ("1 MARR\n2 DATE BEF 1922\n" + DIVORCED, "1 with no date"),
        ("1 MARR\n2 DATE in the spring\n" + DIVORCED, "An unreadable date"),
        ("1 MARR\n2 DATE 1821\n" + DIVORCED, "outside a partner's life"),
        (MARRIED + "1 DIV Y\n", "1 divorce"),
        (
            MARRIED,
            "The wife marries again with no divorce, so the end is unknown for 1 marriage: F1",
        ),
    ],
)
def test_an_unknown_date_leaves_out_those_who_need_it(first, note, tree):
    path = tree(first)
    assert all(map(math.isnan, counts(path, "bob")["partner_living"]))
    assert counts(path, "cal")["partner_living"] == [0, 0, 0, 1]
    assert note in notes(path)


def test_an_unknown_death_hides_the_end_of_a_union_but_not_a_divorce(tree):
    path = tree(cal=("M", "1 MAR 1895", ""))
    found = counts(path, "ann")
    assert all(map(math.isnan, found["partner_living"]))
    assert found["former_partners_living"] == ANNS["former_partners_living"]


@pytest.mark.parametrize("never", ["1 _NMR Y\n", "1 NO MARR\n", "1 MARR N\n"])
def test_parents_who_never_married_are_no_partners(never, tree):
    assert counts(tree(never), "bob")["partner_living"] == [0] * 5


def test_a_bare_year_stands_among_the_peoples_full_dates(tree):
    path = tree("1 MARR\n2 DATE 1921\n1 DIV\n2 DATE 1928\n", "1 MARR\n2 DATE 1945\n")
    unions = gs.read_pedigree(path, sexes="both").unions_frame()
    assert unions["start"][0] == 1921.5 and unions["start"][1] == unions["end"][1] < 1945.5
    assert counts(path, "ann")["partner_lost"] == ANNS["partner_lost"]


def test_nothing_after_the_end_is_seen(tree):
    unions = gs.read_pedigree(tree(), sexes="both", end=1925).unions_frame()
    assert len(unions) == 1 and unions[["end", "ended_by"]].isna().all(axis=None)


def test_a_file_with_no_date_of_marriage_has_no_unions(tree):
    with pytest.raises(gs.InputError, match="that has dates of marriage"):
        counts(tree("", ""), "ann")


def test_count_says_how_many_were_left_out(tree, tmp_path):
    line = (
        f"count {tree(DIVORCED)} --sexes both --kin partner --no-report --json --out {tmp_path}/o"
    )
    shown = " ".join(json.loads(CliRunner().invoke(app, line.split()).stdout)["notes"])
    assert "of 4 in all: partner 2." in shown and "too few such kin" in shown


def test_partners_in_a_real_socsim_run_are_those_of_its_marital_status(outside):
    path = outside / "pedigrees" / "rsocsim_usa.opop"
    opop = pd.read_csv(path, sep=" ", header=None, index_col=0)
    pedigree = gs.read_pedigree(path, sexes="both")
    unions = pedigree.unions_frame()
    lasting = unions.loc[unions["end"].isna(), ["woman_id", "man_id"]].to_numpy()
    assert len(unions) == 1671
    assert sorted(lasting.ravel() + 1) == list(opop.index[(opop[11] == 4) & (opop[12] == 0)])


@pytest.mark.parametrize(("name", "marriages"), [("shakespeare.ged", 11), ("tudor.ged", 175)])
def test_real_genealogies_keep_their_families(name, marriages, outside):
    pedigree = gs.read_pedigree(outside / "pedigrees" / name, sexes="both", set_aside=True)
    assert len(pedigree.unions_frame()) == marriages
