"""The counter of kin through a union, against a plain one."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import genealogy_sim as gs
from genealogy_sim.kinship import Sex
from genealogy_sim.pedigree import Coverage, Part, Pedigree
from genealogy_sim.pedigree.columns import SEPARATION, UnionRows
from tests.reference.union_counter import PlainKin, Union

RELATIONS = ["partner", "former_partners", "parents_in_law", "children_in_law", "siblings_in_law"]
RELATIONS += ["stepparents", "stepchildren", "stepsiblings"]
NAMES = {name: ([name], None) for name in RELATIONS} | {
    "stepmothers": (["stepparents"], Sex.FEMALE),
    "brothers_in_law": (["siblings_in_law"], Sex.MALE),
    "stepsisters": (["stepsiblings"], Sex.FEMALE),
    "everybody": (RELATIONS, None),
}
ASKED = {"kin": list(NAMES)[:-1], "groups": {"everybody": RELATIONS}}
ASKED |= {"statuses": ["living", "lost"], "ages": [0, 5, 10, 20, 30, 45, 60], "sexes": "both"}
SHARES = st.sampled_from(["mother", "either", "both"])
QUICK = settings(max_examples=15, phases=[Phase.generate])  # a smaller seed is no simpler case
pytestmark = pytest.mark.filterwarnings("ignore::genealogy_sim.GenealogySimWarning")


def random_part(rng, on_grid):
    """So few people that kin pair, and couples unite again. On a grid, events coincide."""

    def years(low, high, size=None):
        drawn = rng.uniform(low, high, size)
        return np.round(drawn / 5) * 5 if on_grid else drawn

    size = rng.integers(8, 24)
    sex = np.append([1, 2, 1, 2], rng.integers(1, 3, size - 4)).astype(np.int8)
    parents, birth = np.full((2, size), -1), np.zeros(size)
    for child in range(4, size):
        parents[:, child] = [rng.choice(np.flatnonzero(sex[:child] == x)[-4:]) for x in (1, 2)]
        birth[child] = birth[parents[:, child]].max() + years(5, 20)
    death = np.where(rng.random(size) < 0.3, np.inf, birth + years(0, 90, size))
    couples = [tuple(each) for each in parents.T[4:]]
    couples += [tuple(rng.choice(np.flatnonzero(sex == x)) for x in (1, 2)) for _ in range(size)]
    unions, free = [], {}
    for couple in couples:
        start = free.get(couple, birth[list(couple)].max()) + years(0, 20)
        parted = start + years(5, 30) if rng.random() < 0.5 else np.inf
        ends = [parted, *death[list(couple)]]
        if start <= min(ends) and start < np.inf:
            free[couple] = min(ends) if parted < min(ends[1:]) else np.inf
            unions.append(
                (*couple, start, min(ends), -1 if min(ends) == np.inf else np.argmin(ends))
            )
    rows = np.array(unions, dtype=float).reshape(-1, 5)[rng.permutation(len(unions))].T
    unions = UnionRows(*rows[:2].astype(int), *rows[2:4], rows[4].astype(np.int8))
    everybody = np.ones(size, bool)
    return Part(
        parents[0], birth, death, 0 * sex, everybody, father=parents[1], sex=sex, unions=unions
    )


def plain_of(part, share):
    unions = [Union(*row[:4], row[4] == SEPARATION) for row in zip(*part.unions, strict=True)]
    return PlainKin(part.mother, part.father, part.birth, part.death, unions, share)


def counted(part, share, recorded_only=True):
    coverage = Coverage(end=400, sexes="both", unions="all", recorded_only=recorded_only)
    return gs.kin_by_ego(Pedigree([part], coverage), siblings_share=share, **ASKED)


def cells(table, part, share):
    """Ego, name, our count and the plain one."""
    plain = plain_of(part, share)
    for row in table.to_dict("records"):
        for status in ASKED["statuses"]:
            found = {x: plain.kin(row["id"], x, status, row["age"]) for x in RELATIONS}
            for name, (relations, sex) in NAMES.items():
                kin = {x for each in relations for x in found[each] if sex in (None, part.sex[x])}
                yield row["id"], name, row[f"{name}_{status}"], len(kin)


@settings(QUICK)
@given(st.integers(0, 10**6), st.booleans(), SHARES)
def test_the_counter_equals_the_plain_one(seed, on_grid, share):
    part = random_part(np.random.default_rng(seed), on_grid)
    assert [each for each in cells(counted(part, share), part, share) if each[2] != each[3]] == []


def test_the_random_pedigrees_have_every_kind_of_kin():
    tables = [counted(random_part(np.random.default_rng(x), True), "mother") for x in range(4)]
    assert (sum(each.filter(regex="_living|_lost").sum() for each in tables) > 0).all()


def with_gaps(rng, part):
    """As a file might have it. Also the people who are touched by what it lacks."""

    def some(size):
        return rng.random(size) < 0.06

    unions, no_birth, no_death = part.unions, some(len(part)), some(len(part))
    no_start, no_end, no_cause = some((3, len(unions.start)))
    by_death = (unions.ended_by != SEPARATION) & (no_death[unions.woman] | no_death[unions.man])
    no_end = (no_end & (unions.ended_by == SEPARATION)) | by_death | no_cause
    unions = unions._replace(
        start=np.where(no_start, np.nan, unions.start),
        end=np.where(no_end, np.nan, unions.end),
        ended_by=np.select([no_cause, by_death], [-1, 1], unions.ended_by).astype(np.int8),
    )
    return replace(
        part,
        birth=np.where(no_birth, np.nan, part.birth),
        death=np.where(no_death, np.nan, part.death),
        is_ego=~(no_birth | no_death),
        unions=unions,
    )


@settings(QUICK)
@given(st.integers(0, 10**6), st.booleans(), SHARES)
def test_an_ego_with_unknown_dates_is_left_out_or_counted_right(seed, on_grid, share):
    rng = np.random.default_rng(seed)
    whole = random_part(rng, on_grid)
    part = with_gaps(rng, whole)
    plain = plain_of(part, share)

    def meets_a_gap(ego, relation):
        links = {ego}
        if relation in ("stepparents", "stepsiblings", "children_in_law"):
            links = plain.children(ego) if relation == "children_in_law" else plain.parents(ego)
        links |= plain.siblings(ego) if relation == "siblings_in_law" else set()
        dates = [union.start + union.end for _, union in plain.partners(links)]
        dates += [part.birth[kin] + part.death[kin] for kin, _ in plain.ties(ego, relation)]
        return any(map(math.isnan, dates))

    for ego, name, ours, truth in cells(counted(part, share), whole, share):
        if math.isnan(ours):
            assert any(meets_a_gap(ego, relation) for relation in NAMES[name][0]), (ego, name)
        else:
            assert ours == truth, (ego, name)


@settings(QUICK, max_examples=5)
@given(st.integers(0, 10**6), SHARES)
def test_an_unknown_parent_leaves_out_only_those_who_need_one(seed, share):
    part = random_part(np.random.default_rng(seed), on_grid=False)
    plain = plain_of(part, share)
    for ego, name, ours, truth in cells(counted(part, share, recorded_only=False), part, share):
        partners = {partner for partner, _ in plain.partners({ego})}
        needed = {"parents_in_law": partners, "siblings_in_law": {ego, *partners}}
        needed |= {"stepparents": {ego}, "stepsiblings": {ego}}
        if name in RELATIONS:
            lacks = any(not plain.parents(each) for each in needed.get(name, ()))
            assert math.isnan(ours) if lacks else ours == truth, (ego, name)
