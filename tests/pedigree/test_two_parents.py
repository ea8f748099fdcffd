"""The counter on pedigrees with fathers, where lines cross."""

import math
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import genealogy_sim as gs
from genealogy_sim.kinship import STATUSES, Query, Sex
from genealogy_sim.kinship.family_names import DEFAULT_FAMILY, SIBLINGS_SHARE, kin_named
from genealogy_sim.pedigree import Coverage, Part, Pedigree, chunks, count_part
from tests.reference.counter import PlainFamily

KIN = [*DEFAULT_FAMILY, "sons", "brothers", "uncles", "FBS", "paternal_cousins", "second_cousins"]
KIN += ["full_siblings", "half_siblings", "maternal_half_siblings", "paternal_half_sisters"]
KIN += ["paternal_siblings", "older_siblings", "younger_aunts_and_uncles", "children_under_15"]
GROUPS = {
    "elders": ["parents", "grandparents", "aunts_and_uncles"],
    "juniors": ["children_under_15", "grandchildren", "siblings_over_10", "cousins", "nieces"],
    "close": ["full_siblings", "half_siblings", "children"],
}
LABELS = {Sex.FEMALE: "female", Sex.MALE: "male", Sex.UNKNOWN: None}


@st.composite
def families(draw):
    """A few founders, whose descendants breed with each other. Times are on a coarse grid."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    size, gaps = draw(st.integers(4, 26)), draw(st.sampled_from([0, 0, 0.05, 0.2]))
    sex = rng.choice(list(LABELS), size, p=[0.5, 0.5 - gaps / 2, gaps / 2]).astype(np.int8)
    parents, birth = np.full((2, size), -1), np.zeros(size)
    for child in range(3, size):
        for role, of_role in enumerate((Sex.FEMALE, Sex.MALE)):
            able = np.flatnonzero(sex[:child] == of_role)[-draw(st.integers(2, 5)) :]
            parents[role, child] = rng.choice(able) if len(able) and rng.random() >= gaps else -1
        birth[child] = birth[parents[:, child]].max() + 5 * rng.integers(1, 4)
    lives = [0, 5, 20, 45, 70, math.inf]
    death = birth + np.where(rng.random(size) < gaps / 2, np.nan, rng.choice(lives, size))
    left = np.where(np.isinf(death) & (rng.random(size) < 3 * gaps), birth + 20, np.inf)
    order = rng.permutation(size)
    mother, father = np.append(np.argsort(order), -1)[parents][:, order]
    is_ego = (~np.isnan(death) & (sex != Sex.UNKNOWN))[order]
    columns = {"father": father, "sex": sex[order], "exit": left[order]}
    part = Part(mother, birth[order], death[order], np.zeros(size, int), is_ego, **columns)
    coverage = Coverage(
        end=draw(st.integers(60, 200)), sexes="both", recorded_only=draw(st.booleans())
    )
    return Pedigree([part], coverage)


@settings(max_examples=20)
@given(families(), st.sampled_from(list(SIBLINGS_SHARE)), st.sampled_from([[0, 20, 45], [7.5, 25]]))
def test_the_counter_equals_the_plain_one(pedigree, share, ages):
    (part,), coverage = pedigree.parts, pedigree.coverage
    sexes = [LABELS[each] for each in part.sex]
    plain = PlainFamily(
        part.mother, part.father, sexes, part.birth, part.death, part.exit, coverage.recorded_only
    )
    asked = {"kin": KIN, "groups": GROUPS, "statuses": STATUSES, "ages": ages}
    asked |= {"sexes": "both", "siblings_share": share}
    each = gs.kin_by_ego(pedigree, **asked).to_dict("list")
    seen = [
        (ego, age)
        for ego in np.flatnonzero(part.is_ego).tolist()
        for age in ages
        if part.death[ego] > part.birth[ego] + age <= min(part.exit[ego], coverage.end)
    ]
    assert list(zip(each["id"], each["age"], strict=True)) == seen
    expected = {}
    for kin, status, *_ in pedigree.query(**asked).measures:
        named = [kin_named(name, "both", share) for name in GROUPS.get(kin, [kin])]
        relations = [(path, name.ages) for name in named for path in name.paths]
        counts = [plain.count(ego, relations, status, age) for ego, age in seen]
        assert [n if n >= 0 else None for n in each[f"{kin}_{status}"]] == counts, (kin, status)
        for (ego, age), count in zip(seen, counts, strict=True):
            expected.setdefault((kin, status, age, sexes[ego]), []).append(count)
    for row in gs.count_kin(pedigree, **asked, workers=1).itertuples():
        counts = expected.get((row.kin, row.status, row.age, row.ego_sex), [])
        known = [count for count in counts if count is not None]
        assert (row.egos, row.left_out) == (len(known), len(counts) - len(known))
        if known:
            assert math.isclose(row.mean, np.mean(known))
            assert math.isclose(row.p_none, known.count(0) / len(known))


def herd(offspring):
    """One sire, and a dam for every two of his offspring."""
    dams = offspring // 2
    mother = np.concatenate([[-1] * (1 + dams), 1 + np.arange(offspring) // 2])
    father = np.where(mother < 0, -1, 0)
    sex = np.concatenate([[2], [1] * dams, 1 + np.arange(offspring) % 2]).astype(np.int8)
    birth = np.where(mother < 0, 0, np.linspace(1, 9, len(mother)))
    return Part(mother, birth, birth + 30, mother * 0, mother >= 0, father=father, sex=sex)


def test_a_sires_offspring_are_counted_without_holding_all_their_pairs(monkeypatch):
    monkeypatch.setattr(chunks, "_PAIRS_AT_ONCE", 50_000)
    kin = ["full_siblings", "paternal_half_siblings"]
    query = Query.of(kin=kin, statuses="ever_born", ages=[20], sexes="both", ego_sex="male")
    pedigree = Pedigree([herd(1600)], Coverage(end=200, sexes="both"), {"sexes": "both"})
    tracemalloc.start()
    tally = count_part(pedigree.parts[0], 0, query, pedigree.coverage)
    each = gs.kin_by_ego(pedigree, kin=kin, ages=[20], ego_sex="female", statuses="ever_born")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert tally.histogram.tolist() == [[0, 1], [1, 1598], [800, 800]]
    assert each["paternal_half_siblings_ever_born"].tolist() == [1598] * 800
    assert peak < 4 * 1600**2


def test_counting_in_pieces_gives_the_same_table(monkeypatch):
    pedigree = Pedigree([herd(40)], Coverage(end=200, sexes="both"), {"sexes": "both"})
    asked = {"siblings_share": "either", "ages": [3, 25], "kin_ages": True, "workers": 1}
    whole = gs.count_kin(pedigree, **asked)
    monkeypatch.setattr(chunks, "_PAIRS_AT_ONCE", 1000)
    pd.testing.assert_frame_equal(gs.count_kin(pedigree, **asked), whole)


def test_too_many_pairs_are_refused_at_once_with_the_limit():
    pedigree = Pedigree([herd(40_000)], Coverage(end=200, sexes="both"), {"sexes": "both"})
    with pytest.raises(gs.InputError, match=r"siblings.*limit is .*--born"):
        gs.count(pedigree, kin="siblings", siblings_share="either")
    assert gs.count_kin(pedigree, kin="siblings", ages=[20])["mean"].tolist() == [1] * 4
