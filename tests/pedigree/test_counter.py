import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import genealogy_sim as gs
from genealogy_sim.kinship import DEFAULT_KIN, STATUSES, relation
from genealogy_sim.pedigree import Coverage, Part, Pedigree
from tests.populations import model_rates
from tests.reference.counter import PlainPedigree

KIN = [*DEFAULT_KIN, "great_aunts", "second_cousins", "daughters_under_15", "mother_over_40"]
GROUP = ["mother", "sisters", "older_sisters", "daughters"]


@st.composite
def pedigrees(draw):
    """On a coarse grid of times, so that twins, and events on a birthday, are common."""
    unknown = [math.nan] * draw(st.integers(0, 1))
    mother, birth, death, lineage = [], [], [], []
    for woman in range(draw(st.integers(1, 25))):
        her_mother = draw(st.integers(max(-1, woman - 6), woman - 1) | st.integers(-1, woman - 1))
        mother.append(her_mother)
        birth.append((birth[her_mother] if her_mother >= 0 else 0) + 2.5 * draw(st.integers(4, 12)))
        death.append(birth[-1] + draw(st.sampled_from([0, 2.5, 20, 45, 70, math.inf, *unknown])))
        lineage.append(lineage[her_mother] if her_mother >= 0 else woman)
    birth = np.array([each + draw(st.sampled_from([0] * 8 + unknown)) for each in birth])
    order = np.array(draw(st.permutations(range(len(mother)))))
    mother = np.append(np.argsort(order), -1)[mother]
    death = np.array(death, dtype=float)
    columns = (mother, birth, death, np.array(lineage), ~np.isnan(birth + death))
    return Pedigree(
        [Part(*(each[order] for each in columns))], Coverage(end=draw(st.integers(60, 200)))
    )


def plain_counts(pedigree, names, status, age):
    part = pedigree.parts[0]
    plain, egos = PlainPedigree(part.mother, part.birth, part.death), np.flatnonzero(part.is_ego)
    known = [
        plain.counts(egos, relation(name), status, age, pedigree.coverage.end) for name in names
    ]
    return {ego: sum(each[ego] for each in known) for ego in set.intersection(*map(set, known))}


@given(pedigrees(), st.sampled_from([[0, 10, 25, 50], [2.5, 17.5, 60], [45]]))
def test_the_counter_equals_the_plain_one(pedigree, ages):
    asked = {"kin": KIN, "groups": {"close": GROUP}, "statuses": STATUSES, "ages": ages}
    result, by_ego = gs.count(pedigree, **asked, workers=1), gs.kin_by_ego(pedigree, **asked)
    shares = {}
    for row in result.distribution.itertuples():
        shares.setdefault((row.kin, row.status, row.age), []).append(row.probability)
    rows = by_ego.to_dict("records")
    for row in result.kin.itertuples():
        names = ["mother", "sisters", "daughters"] if row.kin == "close" else [row.kin]
        plain = plain_counts(pedigree, names, row.status, row.age)
        column = f"{row.kin}_{row.status}"
        assert plain == {
            each["id"]: each[column]
            for each in rows
            if each["age"] == row.age and each[column] >= 0
        }
        counts = list(plain.values())
        assert row.egos == len(counts)
        if counts:
            assert math.isclose(row.mean, np.mean(counts))
            assert math.isclose(row.p_none, counts.count(0) / len(counts))
            assert (
                shares[row.kin, row.status, row.age] == (np.bincount(counts) / len(counts)).tolist()
            )
            assert row.median == sorted(counts)[(len(counts) - 1) // 2]
        if len(counts) > 1:
            assert math.isclose(row.variance, np.var(counts, ddof=1), abs_tol=1e-12)


def test_ages_of_kin_are_those_of_the_plain_counter():
    pedigree = gs.simulate(model_rates(), egos=300, seed=1, kin="nieces")
    part = pedigree.parts[0]
    plain = PlainPedigree(part.mother, part.birth, part.death)
    ages = [
        part.birth[ego] + 50 - part.birth[niece]
        for ego in np.flatnonzero(part.is_ego & (part.death > part.birth + 50))
        for niece in plain.counted(ego, relation("nieces"), "living", 50)
    ]
    row = gs.count_kin(pedigree, ages=50, statuses="living", kin_ages=True).iloc[0]
    assert (row["mean_age"], row["sd_age"]) == pytest.approx((np.mean(ages), np.std(ages, ddof=1)))


def test_the_standard_error_is_that_of_a_ratio_between_lineages():
    pedigree = gs.simulate(model_rates(6), egos=5000, seed=1, kin="cousins")
    asked = {"ages": 30, "statuses": "living"}
    lineages = (
        gs.kin_by_ego(pedigree, **asked).groupby("lineage")["cousins_living"].agg(["sum", "size"])
    )
    row = gs.count_kin(pedigree, **asked).iloc[0]
    residuals = lineages["sum"] - row["mean"] * lineages["size"]
    assert row["se"] == pytest.approx(np.sqrt((residuals**2).sum()) / row["egos"], rel=0.01)
    assert row["se"] > 1.5 * np.sqrt(row["variance"] / row["egos"])


def test_cohorts_and_periods_choose_egos_by_calendar_year():
    pedigree = gs.simulate(
        model_rates(), egos=3000, seed=1, periods=[2000], ages=[10, 40], kin="mother"
    )
    by_ego = gs.kin_by_ego(pedigree)
    assert set(np.floor(by_ego["birth"] + by_ego["age"])) == {2000}
    in_period = gs.count_kin(pedigree).set_index("age")["mean"]
    assert gs.count_kin(pedigree, cohorts=[1960]).set_index("age")["mean"][40] == in_period[40]
