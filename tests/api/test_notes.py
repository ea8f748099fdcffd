"""What a command prints as a note is not lost to somebody who calls the functions."""

import warnings
from dataclasses import replace
from functools import partial

import pytest

import genealogy_sim as gs
from tests.populations import study

FEW = {"kin": ["sisters"], "ages": [20]}
LIFE_TABLE = "sex,age,lx\n" + "".join(f"male,{age},{1000 - 9 * age}\n" for age in range(101))
FAMILY = "id,mother,birth,death,sex\n1,,1900,1980,F\n2,1,1925,2000,F\n3,1,1890,1950,F\n"


def test_reading_rates_warns_of_what_was_assumed(tmp_path):
    (path := tmp_path / "men.csv").write_text(LIFE_TABLE)
    with pytest.warns(gs.GenealogySimWarning, match="Mortality: This table is for males"):
        gs.read_rates("demo", mortality=path)


@pytest.mark.parametrize("example", ["demo", "canada_1981", "both_sexes"])
def test_plain_rates_are_read_with_no_warning(example):
    with warnings.catch_warnings(action="error"):
        gs.read_rates(example)


@pytest.fixture
def family(tmp_path):
    (path := tmp_path / "family.csv").write_text(FAMILY)
    pedigree = gs.read_pedigree(path, set_aside=True)
    assert any("Set aside" in note for note in pedigree.notes)
    return pedigree


@pytest.mark.parametrize("count", ["count_kin", "kin_by_ego"])
def test_a_table_of_kin_warns_of_what_was_set_aside(family, count):
    with pytest.warns(gs.GenealogySimWarning) as issued:
        getattr(gs, count)(family, kin=["daughters"], ages=[40])
    assert set(family.notes) <= {str(each.message) for each in issued}


def test_an_export_keeps_the_notes_on_its_source(family, tmp_path):
    assert set(family.notes) <= set(gs.export(family, tmp_path / "family.ged").notes)


def test_reading_a_short_life_table_warns_that_it_is_extended(tmp_path):
    rows = "".join(f"{age},{1000 - 5 * age}\n" for age in range(81))
    (path := tmp_path / "short.csv").write_text("age,lx\n" + rows)
    with pytest.warns(gs.GenealogySimWarning, match="outlive the table at age 80"):
        gs.read_rates("demo", mortality=path)


@pytest.mark.parametrize(
    "step",
    [
        partial(gs.simulate, egos=100, seed=1, **FEW),
        partial(gs.expected_kin, **FEW),
        gs.eventual_kin,
    ],
    ids=["simulate", "expected_kin", "eventual_kin"],
)
def test_each_step_warns_that_inheritance_raises_fertility(step):
    births = gs.BirthProcess(heterogeneity_cv=0.5, inheritance=0.4)
    with pytest.warns(gs.GenealogySimWarning, match="With inheritance, the realised TFR is"):
        step(gs.read_rates("demo"), births=births)


@pytest.mark.parametrize("step", [partial(gs.simulate, egos=100, seed=1), gs.expected_kin])
def test_each_step_warns_of_mens_rates_that_are_not_used(step):
    early = gs.Fertility.from_asfr([10, 20, 40], [0.02, 0.08, 0.02])
    rates = replace(gs.read_rates("both_sexes"), male_fertility=early)
    with pytest.warns(gs.GenealogySimWarning, match="that part is not used"):
        step(rates, sexes="both", **FEW)


def test_exact_means_say_why_a_relation_has_none():
    with pytest.warns(gs.GenealogySimWarning, match="no exact value for half_siblings"):
        gs.expected_kin(gs.read_rates("both_sexes"), sexes="both", kin="half_siblings", ages=[20])


def test_a_crisis_on_fixed_rates_is_not_taken_for_a_short_series():
    rates = gs.read_rates(study(crises={"war": {"years": 2023, "factor": 2}}))
    with warnings.catch_warnings(action="error"):
        gs.expected_kin(rates, periods=[2025], statuses="lost", **FEW)


def test_an_export_says_that_causes_are_not_written(tmp_path):
    rates = gs.read_rates(study(crises={"war": {"years": 2023, "factor": 2}}))
    pedigree = gs.simulate(rates, egos=50, seed=1, periods=[2025], statuses="lost", **FEW)
    assert "Causes of death are not" in " ".join(gs.export(pedigree, tmp_path / "war.ged").notes)


def test_a_count_of_cohorts_that_were_not_simulated_says_so():
    pedigree = gs.simulate(gs.read_rates("demo"), egos=50, seed=1, periods=[2025], **FEW)
    assert not gs.count(pedigree).summary["notes"]
    (note,) = gs.count(pedigree, periods=[2024]).summary["notes"]
    assert "no egos born in 2004" in note and "were born in 2005" in note
