"""Pedigrees written as GEDCOM and as SOCSIM's files, and read back."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import genealogy_sim as gs
from genealogy_sim.cli.app import app
from genealogy_sim.pedigree import Coverage, Pedigree
from genealogy_sim.readers.people.socsim import OMAR, OPOP
from genealogy_sim.simulation import islands
from tests.pedigree.test_partners import RELATIONS, random_part, with_gaps
from tests.populations import families, model_rates
from tests.writers.rsocsim import differences

pytestmark = pytest.mark.filterwarnings("ignore::genealogy_sim.GenealogySimWarning")
BLOOD = ["children", "father", "grandparents", "siblings", "half_siblings", "cousins"]
ASKED = {"kin": BLOOD + RELATIONS, "statuses": ["living", "lost"], "ages": [0, 20, 40]}
SUFFIXES = [".ged", ".opop"]
TABLE = """id,mother,father,sex,birth,death
=ann,,,F,1900-02-28,1980-12-31
@bob/,,,M,1896-02-29,1960-01-01
"cy
1 DEAT Y",=ann,@bob/,M,1925-03-01,
"""


@pytest.fixture(scope="module")
def island():
    """Four small islands, in two parts."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(islands, "_FEWEST_BIRTHS_FOR_UNIONS", 20)
        patch.setattr(islands, "_FEWEST_BIRTHS", 20)
        patch.setattr(islands, "_FEWEST_ISLANDS", 4)
        patch.setattr(islands.IslandMethod, "_shards_wanted", lambda self: 2)
        unions = gs.Unions(separation_rate=0.03, in_union={15: 0, 30: 0.7, 60: 0.5, 70: 0})
        rates = gs.read_rates(families())
        return gs.simulate(rates, unions=unions, egos=600, seed=1, sexes="both", **ASKED)


def in_months(pedigree):
    def floor(times):
        return np.floor(times * 12) / 12

    parts = [
        replace(
            each,
            birth=floor(each.birth),
            death=floor(each.death),
            unions=each.unions._replace(start=floor(each.unions.start), end=floor(each.unions.end)),
        )
        for each in pedigree.parts
    ]
    return replace(pedigree, parts=parts)


def sums(pedigree, **asked):
    """How many egos have each row of counts, whatever their ids."""
    table = gs.kin_by_ego(pedigree, **asked).drop(columns=["id", "lineage", "birth"]).fillna(-1)
    return table.value_counts().to_dict()


def read_back(done, sexes="both", **options):
    return gs.read_pedigree(done.files[0], sexes=sexes, end=done.end, **options)


def test_socsims_files_are_read_back_to_the_same_kin(island, tmp_path):
    assert len(island.parts) == 2
    done = gs.export(island, tmp_path / "a.opop")
    assert done.people == sum(map(len, island.parts)) and done.added_years == 1800
    assert sums(read_back(done), **ASKED) == sums(in_months(island), **ASKED)


def test_gedcom_is_read_back_to_the_same_people_and_unions(island, tmp_path):
    done = gs.export(island, tmp_path / "a.ged", lineages=[2])
    (part,) = read_back(done).parts
    people, unions = island.to_frame(), island.unions_frame()
    people = people[people["lineage"] == 2].set_index("id")
    lines = done.files[0].read_text().splitlines()
    ids = np.array([int(x[7:]) for x in lines if x.startswith("1 NAME") and x[7].isdigit()])
    assert sorted(ids) == list(people.index)
    people = people.loc[ids]
    for rows, name in ((part.mother, "mother_id"), (part.father, "father_id")):
        np.testing.assert_array_equal(np.append(ids, np.nan)[rows], people[name])
    np.testing.assert_array_equal(part.is_ego, people["is_ego"])
    np.testing.assert_array_equal(part.sex == 1, people["is_female"])
    read = pd.DataFrame(part.unions._asdict())
    read = read.assign(woman=ids[read["woman"]]).sort_values(["woman", "start", "end"])
    unions = unions[unions["woman_id"].isin(ids)].sort_values(["woman_id", "start"])
    assert list(ids[read["man"]]) == list(unions["man_id"])
    assert list(read["ended_by"] == 0) == list(unions["ended_by"] == "separation")
    for ours, theirs in (
        *((part.birth, people["birth"]), (part.death, people["death"])),
        *((read["start"], unions["start"]), (read["end"], unions["end"])),
    ):
        middle = np.asarray(ours) - done.added_years + 0.5 / 365
        np.testing.assert_allclose(middle, theirs.fillna(np.inf), rtol=0, atol=0.51 / 365)


@pytest.mark.parametrize(
    ("suffix", "has_gaps"), [(".ged", False), (".ged", True), (".opop", False)]
)
def test_tangled_families_are_read_back_to_the_same_kin(suffix, has_gaps, tmp_path):
    rngs = [np.random.default_rng(seed) for seed in range(8)]
    parts = [random_part(rng, on_grid=True) for rng in rngs]
    for number, (rng, part) in enumerate(zip(rngs, parts, strict=True)):
        # A woman's unions must not overlap, so each keeps her first.
        first = np.unique(part.unions.woman, return_index=True)[1]
        part = replace(part, unions=type(part.unions)(*(each[first] for each in part.unions)))
        if has_gaps:
            starts = with_gaps(rng, part).unions.start
            part = replace(part, unions=part.unions._replace(start=starts))
        parts[number] = part
    coverage = Coverage(end=400, sexes="both", unions="all", recorded_only=True)
    pedigree = Pedigree(parts, coverage, {"sexes": "both"})
    done = gs.export(pedigree, tmp_path / f"a{suffix}", add_years=1500)
    assert sums(read_back(done, recorded_only=True), **ASKED) == sums(pedigree, **ASKED)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("sexes", ["female", "both"])
def test_a_pedigree_without_unions_is_read_back(suffix, sexes, tmp_path):
    rates = gs.read_rates(families()) if sexes == "both" else model_rates()
    asked = {"kin": ["daughters", "older_sisters", "aunts"], "ages": [50], "sexes": sexes}
    pedigree = gs.simulate(rates, egos=200, seed=1, method="ego", **asked)
    done = gs.export(pedigree, tmp_path / f"a{suffix}")
    back = gs.read_pedigree(done.files[0], sexes=sexes, end=done.end + 1)
    assert back.parts[0].is_ego.sum() == done.egos and back.coverage.unions is None
    asked["statuses"] = ["ever_born"]
    assert sums(back, **asked) == sums(pedigree, **asked)
    assert any("Other kin, and other people's, may be missing" in note for note in done.notes)


def test_socsims_lists_link_up(island, tmp_path):
    done = gs.export(island, tmp_path / "a.opop", lineages=[0, 3])
    opop, omar = (
        pd.read_csv(file, sep=" ", names=names.split(), index_col=0)
        for file, names in zip(done.files, (OPOP, OMAR), strict=False)
    )
    assert list(opop.index) == list(range(1, done.people + 1)) and opop["dob"].min() > 0

    def chain(row, earlier):
        return [row, *chain(earlier[row], earlier)] if row else []

    for fem, parent, elder, partner, prior in (
        (1, "mom", "nesibm", "wpid", "wprior"),
        (0, "pop", "nesibp", "hpid", "hprior"),
    ):
        children, unions = opop.groupby(parent).groups, omar.groupby(partner).groups
        elders, priors = opop[elder].to_dict(), omar[prior].to_dict()
        married = set(omar.loc[omar["dend"] == 0, partner])
        for person in opop[opop["fem"] == fem].itertuples():
            assert chain(person.lborn, elders)[::-1] == list(children.get(person.Index, []))
            assert chain(person.marid, priors)[::-1] == list(unions.get(person.Index, []))
            assert (person.mstat == 1) == (person.marid == 0)
            assert person.dod or (person.mstat == 4) == (person.Index in married)


def test_rsocsim_finds_the_same_kin(island, tmp_path):
    check = ["Rscript", "-e", "library(rsocsim)"]
    if not shutil.which("Rscript") or subprocess.run(check, capture_output=True).returncode:
        pytest.skip("R with rsocsim is not installed")
    found = differences(island, [0, 3], tmp_path, egos=20)
    assert (found["kin"] > 0).all() and not found["differ"].any(), found


def call(*arguments, status=0):
    result = CliRunner().invoke(app, ["export", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def test_a_users_dates_and_names_survive(tmp_path):
    (source := tmp_path / "people.csv").write_text(TABLE)
    assert "Wrote 3 people" in call(source, tmp_path / "new" / "a.ged")
    text = (tmp_path / "new" / "a.ged").read_text()
    for line in ("DATE 29 FEB 1896", "DATE 31 DEC 1980", "DATE 1 MAR 1925", "NAME @@bob-"):
        assert f" {line}\n" in text
    assert text.count("\n1 DEAT") == 2
    call(source, tmp_path / "a.opop")
    assert "\n2,'=ann," in (tmp_path / "a.ids.csv").read_text()


def test_gedcom_keeps_what_is_unknown_and_socsim_refuses_it(tmp_path):
    rows = "a,,F,-43,,,0\nb,a,F,-20,50,,0\nc,a,F,,,,0\nd,b,F,5,,30,1\n"
    (source := tmp_path / "women.csv").write_text("id,mother,sex,birth,death,exit,alive\n" + rows)
    assert "only women are written" in call(source, tmp_path / "a.ged")
    assert "DATE 044 B.C.\n" in (tmp_path / "a.ged").read_text()
    before, after = (
        gs.read_pedigree(path).to_frame()[["birth", "death", "exit", "is_ego"]].sort_values("birth")
        for path in (source, tmp_path / "a.ged")
    )
    np.testing.assert_array_equal(before.to_numpy(float), after.to_numpy(float))
    assert "cannot show an unknown date" in call(source, tmp_path / "a.opop", status=2)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["a.ged", "women.csv"]


def test_the_command_takes_a_stored_run_and_replaces_nothing_unasked(island, tmp_path):
    gs.write_pedigree(island, run := tmp_path / "run")
    (tmp_path / "a.omar").write_text("mine")
    assert "a.omar exists" in call(run, tmp_path / "a.opop", status=2)
    people = island.to_frame()["lineage"].isin([0, 2, 3]).sum()
    shown = call(run, tmp_path / "a.opop", "--lineages", "0,2-3", "--force")
    assert f"Wrote {people:,} people" in shown and "1800 years were added" in shown
    assert "pedigree itself" in call(tmp_path / "a.opop", tmp_path / "a.opop", "--force", status=2)
    for options, message in {
        ("b.csv",): "End it in .ged",
        ("b.ged", "--lineages", "4"): "There is no lineage 4. Choose among the numbers from 0 to 3",
        ("b.ged", "--lineages", "3-1"): "not a list of numbers",
        ("b.ged", "--add-years", "20000"): "four digits",
        ("b.ged", "--sexes", "female"): "written whole",
        ("b.opop", "--add-years", "0"): "start in the year 1",
    }.items():
        assert message in call(run, tmp_path / options[0], *options[1:], status=2)


def test_a_real_socsim_run_is_written_as_socsim_wrote_it(outside, tmp_path):
    source = outside / "pedigrees" / "rsocsim_usa.opop"
    opop, _, ids = gs.export(source, tmp_path / "a.opop").files
    theirs, ours = (pd.read_csv(x, sep=" ", names=OPOP.split()) for x in (source, opop))
    old_id = np.append(0, pd.read_csv(ids)["id"])
    for name in ("pid", "mom", "pop", "nesibm", "nesibp", "lborn"):
        ours[name] = old_id[ours[name]]
    theirs, ours = (x.set_index("pid").sort_index() for x in (theirs, ours))
    same = ["fem", "dob", "mom", "pop", "nesibm", "nesibp", "lborn", "mstat", "dod"]
    differs = (ours[same] != theirs[same]).stack()
    # She died in the same month as her husband, and the files do not say who was first.
    assert list(differs[differs].index) == [(1666, "mstat")]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_people_who_are_no_egos_do_not_come_back_as_egos(suffix, tmp_path):
    part = random_part(np.random.default_rng(0), on_grid=True)
    pedigree = Pedigree([replace(part, is_ego=~part.is_ego)], Coverage(end=400, sexes="both"))
    with pytest.raises(gs.InputError, match="can be an ego"):
        read_back(gs.export(pedigree, tmp_path / f"a{suffix}", add_years=1500))
