"""What a command prints as a note is not lost to somebody who calls the functions."""

import warnings

import pytest

import genealogy_sim as gs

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
