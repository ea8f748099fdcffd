"""Unions in a whole population: their rules, their kin, and their store."""

import shutil

import numpy as np
import pandas as pd
import pytest

import genealogy_sim as gs
from genealogy_sim.kinship import Query
from genealogy_sim.pedigree.relatives import Relatives
from tests.populations import assert_agrees, assert_within_error, curve, families

SHARES = {15: 0, 20: 0.3, 30: 0.8, 60: 0.6, 80: 0.1}
KIN = ["partner", "children", "father", "siblings", "maternal_aunts", "stepparents"]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unions") / "run"
    config = families(
        unions={"separation_rate": 0.03, "in_union": SHARES},
        births={"non_susceptible_months": 10},
        male_births={"sterile_share": 0.05, "heterogeneity_cv": 0.3},
        simulation={"kin": KIN, "ages": [0, 20, 35], "egos": 30_000},
    )
    return gs.run(config, out=folder, report=False), folder


@pytest.fixture(scope="module")
def tables(stored):
    folder = stored[1] / "pedigree"
    people = pd.read_parquet(folder).set_index("id").fillna({"death": np.inf})
    return people, pd.read_parquet(folder / "_unions").fillna({"end": np.inf})


def test_kin_through_no_father_keep_their_exact_means(stored):
    kin = stored[0].kin
    assert_agrees(stored[0], at_least=25)
    known = kin[kin["expected"].notna()]
    assert set(zip(known["kin"], known["ego_sex"], strict=True)) == {
        ("children", "female"),
        *((name, sex) for name in ("siblings", "maternal_aunts") for sex in ("female", "male")),
    }
    assert curve(kin, "father", column="classical").notna().all()


def test_where_no_man_is_too_young_the_formula_holds_under_any_separation():
    config = families(gap=12, sd=2.5, unions={"separation_rate": 0.1})
    config["simulation"] |= {"kin": ["father", "children"], "ages": [0, 20, 40]}
    kin = gs.run(config, egos=100_000).kin
    kin = kin[~kin["rare"]]
    assert_within_error((kin["mean"] - kin["classical"]) / kin["se"], 1e-4)


def test_no_woman_has_two_partners_at_once(tables):
    unions = tables[1].sort_values(["woman_id", "start"])
    assert not (unions["start"] < unions.groupby("woman_id")["end"].shift()).any()
    assert unions["woman_id"].duplicated().any()


def test_a_union_ends_as_it_says(tables):
    people, unions = tables
    hers, his = (people.loc[unions[each], "death"].to_numpy() for each in ("woman_id", "man_id"))
    assert (unions["start"] < unions["end"]).all() and (
        unions["end"] <= np.minimum(hers, his)
    ).all()
    assert list(unions["ended_by"] == "woman_died") == list(
        (unions["end"] == hers) & (hers < np.inf)
    )
    assert list(unions["ended_by"].isna()) == list(unions["end"] == np.inf)
    last = people["birth"].max()
    separations = (unions["ended_by"] == "separation").sum()
    rate = separations / (unions["end"].clip(upper=last) - unions["start"]).sum()
    assert_within_error([(rate / 0.03 - 1) * np.sqrt(separations)])


def test_the_father_is_the_partner_at_the_conception(tables):
    people, unions = tables
    children = people[people["mother_id"].notna()].reset_index()
    pairs = children.merge(unions, left_on="mother_id", right_on="woman_id")
    conceived = pairs["birth"] - 0.75
    pairs = pairs[(pairs["start"] <= conceived) & (conceived < pairs["end"])]
    assert sorted(pairs["id"]) == list(children["id"])
    assert (pairs["father_id"] == pairs["man_id"]).all()


def test_close_kin_do_not_pair(tables):
    people, unions = tables

    def lines(ids):
        found = [ids.astype(float).to_numpy()]
        for place in range(3):
            found += list(people.reindex(found[place])[["mother_id", "father_id"]].to_numpy().T)
        return np.array(found)

    hers, his = lines(unions["woman_id"]), lines(unions["man_id"])
    assert np.isfinite(hers).mean() > 0.5  # most are on record, so there is something to check
    assert not (hers[:, None] == his[None]).any()


def test_the_share_in_a_union_is_at_least_the_given_one(stored):
    result = stored[0]
    table = result.tables["unions"].set_index("age")
    # Shares are met once a year, so a corner is cut by a quarter of the change of slope.
    corner = (table.index == 30) * (0.5 / 10 + 0.2 / 30) / 4
    assert (table["in_union"] - table["given"] + corner).loc[15:70].between(-0.01, 0.15).all()
    assert abs(table["in_union"][55] - table["given"][55]) < 0.02
    partners = result.kin.query("kin == 'partner' and ego_sex == 'female' and age == 35").iloc[0]
    assert partners["mean"] == pytest.approx(table["in_union"][35], abs=0.015)
    assert result.summary["unions"]["childless_men"] > result.summary["unions"]["childless_women"]


def test_siblings_add_up_and_ties_are_mutual(stored):
    part = gs.read_pedigree(stored[1]).parts[0]
    island = part.lineage == part.lineage[0]
    pedigree = gs.read_pedigree(stored[1])
    kin = ["full_siblings", "maternal_half_siblings", "paternal_half_siblings", "half_siblings"]
    egos = gs.kin_by_ego(pedigree, kin=[*kin, "siblings"], ages=[35], statuses="ever_born")
    full, maternal, paternal, half = (egos[f"{name}_ever_born"] for name in kin)
    assert (full + maternal == egos["siblings_ever_born"]).all() and (
        maternal + paternal == half
    ).all()
    assert min(maternal.mean(), paternal.mean()) > 0.3
    relatives = Relatives(part, np.flatnonzero(island & (part.father >= 0)), (0,))

    def pairs(name):
        measure = Query.of(kin=name, sexes="both", statuses="living").measures[0]
        found = (relatives.pairs(path) for path in measure.paths)
        rows = ((relatives.egos[ego], kin) for ego, kin in found)
        return {
            pair
            for ego, kin in rows
            for pair in zip(ego, kin, strict=True)
            if part.father[pair[1]] >= 0
        }

    for one, other in [
        *((name, name) for name in (*kin, "partner", "stepsiblings", "siblings_in_law")),
        ("stepparents", "stepchildren"),
        ("parents_in_law", "children_in_law"),
    ]:
        assert pairs(one) == {pair[::-1] for pair in pairs(other)} != set(), one


def test_a_damaged_file_of_unions_is_refused_and_then_rebuilt(stored, tmp_path):
    folder = shutil.copytree(stored[1], tmp_path / "run")
    file = folder / "pedigree" / "_unions" / "part-000000.parquet"
    whole = file.read_bytes()
    file.write_bytes(whole[:5000] + bytes([whole[5000] ^ 1]) + whole[5001:])
    with pytest.raises(gs.InputError, match=r"_unions.*damaged"):
        gs.count(folder)
    again = gs.run(folder, out=folder, report=False)
    assert file.read_bytes() == whole
    assert again.summary["unions"] == stored[0].summary["unions"]
    gs.expect(families(simulation={"kin": "father"}), out=folder, force=True, report=False)
    assert not list(folder.rglob("*.parquet"))


def test_shares_come_from_a_file_by_age_group(tmp_path):
    (tmp_path / "married.csv").write_text("age,married\n15-19,4\n20-24,40\n25-29,70\n")
    config = families(unions={"in_union": {"file": str(tmp_path / "married.csv")}})
    config["simulation"] |= {"kin": "mother"}
    points = gs.expect(config).summary["config"]["unions"]["in_union"]
    assert {float(age): share for age, share in points.items()} == pytest.approx(
        {15: 0, 17.5: 0.04, 22.5: 0.4, 27.5: 0.7}
    )


@pytest.mark.parametrize(
    ("unions", "asked", "message"),
    [
        (None, {"kin": "stepparents"}, "no unions"),
        ({}, {"kin": "partner"}, "Add in_union"),
        ({}, {"kin": "mothers_in_law"}, "Add in_union"),
        ({}, {"method": "ego"}, "whole population"),
        ({"in_union": {20: 30}}, {}, "not per cent"),
        ({"separation_rate": -1}, {}, "from 0"),
    ],
)
def test_what_unions_cannot_give_is_refused(unions, asked, message):
    with pytest.raises(gs.InputError, match=message):
        gs.run(families(unions=unions, simulation=asked))
