"""Islands with unions, against a simulator that takes one event after another."""

import math

import numpy as np
import pytest
from scipy.stats import norm, t

import genealogy_sim as gs
from genealogy_sim.kinship import Query
from genealogy_sim.pedigree import Coverage, Part, Pedigree
from genealogy_sim.pedigree.columns import UnionRows
from genealogy_sim.rates import Regime
from genealogy_sim.simulation import islands
from tests import populations
from tests.pedigree.test_partners import RELATIONS
from tests.reference.couples import Island, Rules

BIRTHS, PLAIN_ISLANDS = 30, 8  # a year, on an island of either simulator
TFR = 2.45  # at which an island keeps its size
FIRST_EGO, EGO_YEARS, AGES = 60, 20, [20, 40]
SHARES = {15: 0, 20: 0.2, 30: 0.7, 50: 0.7, 70: 0.4, 80: 0}
KIN = [*RELATIONS, "father", "children", "full_siblings"]
KIN += ["maternal_half_siblings", "paternal_half_siblings"]
ASKED = {"kin": KIN, "ages": AGES, "statuses": ["living", "lost"], "sexes": "both"}


def as_part(island, number):
    def rows(people):
        return np.array([each.row if each else -1 for each in people])

    def columns(things, *names):
        return ([getattr(each, name) for each in things] for name in names)

    mother, father = map(rows, columns(island.people, "mother", "father"))
    birth, death, is_woman = map(np.array, columns(island.people, "birth", "death", "is_woman"))
    unions = UnionRows(
        *map(rows, columns(island.unions, "woman", "man")),
        *map(np.array, columns(island.unions, "start", "end", "ended_by")),
    )
    is_ego = (birth > FIRST_EGO) & (birth < FIRST_EGO + EGO_YEARS)
    sex, lineage = (2 - is_woman).astype(np.int8), np.full(len(birth), number)
    return Part(mother, birth, death, lineage, is_ego, father=father, sex=sex, unions=unions)


@pytest.mark.filterwarnings("ignore::genealogy_sim.GenealogySimWarning")
def test_a_plain_simulator_gives_the_same_kin(monkeypatch):
    for least in ("_FEWEST_BIRTHS", "_FEWEST_BIRTHS_FOR_UNIONS"):
        monkeypatch.setattr(islands, least, BIRTHS)
    config = populations.families(TFR)
    rates, fathers = gs.read_rates(config), gs.Fathers(**config["fathers"])
    fast = gs.simulate(
        rates,
        fathers=fathers,
        male_births=gs.BirthProcess(sterile_share=0.05),
        unions=gs.Unions(separation_rate=0.03, in_union=SHARES),
        egos=32 * BIRTHS * EGO_YEARS,
        seed=1,
        workers=1,
        **ASKED,
    )
    rules = Rules(
        ages=populations.STEP_AGES,
        death_rates={True: populations.WOMENS_DEATH_RATES, False: populations.MENS_DEATH_RATES},
        birth_rates=[TFR * share / 5 for share in config["fertility"]["values"]["asfr"]],
        shift=Regime(rates, fathers=fathers).men(Query.of(**ASKED)).preferences[0].shift,
        spread=fathers.age_gap_sd,
        separation_rate=0.03,
        in_union=SHARES,
        never_partnered=0.05,
    )
    end = FIRST_EGO + EGO_YEARS + AGES[-1]
    parts = [as_part(Island(rules, seed, BIRTHS, end), seed) for seed in range(PLAIN_ISLANDS)]
    plain = Pedigree(parts, Coverage(end=end, sexes="both", unions="all"))
    ours, theirs = (gs.count_kin(each, workers=1, **ASKED) for each in (fast, plain))
    assert sum(len(np.unique(part.lineage)) for part in fast.parts) == 32
    # The islands are alike, so the spread between our 32 serves both. Rare kin are too skewed.
    common = ours["p_none"].between(0.02, 0.95)
    assert set(ours["kin"][common]) == set(KIN)
    scores = [
        ((ours[figure] - theirs[figure]) / ours[error])[common] / math.sqrt(1 + 32 / PLAIN_ISLANDS)
        for figure, error in (("mean", "se"), ("p_none", "p_none_se"))
    ]
    populations.assert_within_error(norm.isf(t.sf(np.abs(scores), 31)))
