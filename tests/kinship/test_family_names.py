import pytest

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import DEFAULT_KIN, Query, Siblings, kin_named, relation


def members(*kin, **asked):
    query = Query.of(kin=[], groups={"all": kin}, statuses="living", sexes="both", **asked)
    return query.measures[0].members


@pytest.mark.parametrize(
    ("name", "letters"),
    [
        ("granddaughters", "CD"),
        ("grandsons_via_daughters", "DS"),
        ("grandmother", "PM"),
        ("paternal_grandfathers", "FF"),
        ("great_grandparents", "PPP"),
        ("Nephews", "GS"),
        ("maternal uncles", "MB"),
        ("paternal_male_cousins", "FGS"),
        ("cousins_via_paternal_aunts", "FZC"),
        ("female_second_cousins", "PPGCD"),
        ("matrilineal_cousins", "mzd"),
        ("up2_down1", "PG"),
        ("sons_under_5", "S_under_5"),
    ],
)
def test_a_name_means_what_its_letters_do(name, letters):
    assert members(name) == members(letters)


@pytest.mark.parametrize(
    ("name", "share", "kinds"),
    [
        ("siblings", "mother", Siblings.SAME_MOTHER),
        ("cousins", "either", Siblings.ANY),
        ("FBS", "both", Siblings.FULL),
        ("half_siblings", "mother", Siblings.HALF),
        ("paternal_half_brothers", "both", Siblings.PATERNAL_HALF),
        ("older_maternal_half_siblings", "either", Siblings.MATERNAL_HALF),
        ("full_sisters", "either", Siblings.FULL),
        ("matrilineal_aunts", "either", Siblings.SAME_MOTHER),
    ],
)
def test_a_name_or_else_the_key_says_which_parents_siblings_share(name, share, kinds):
    assert kin_named(name, "both", share).paths[0].across.siblings == kinds


def test_matrilineal_names_keep_the_meaning_of_the_female_line():
    for name in DEFAULT_KIN:
        assert kin_named(f"matrilineal_{name}", "both").paths == (relation(name).path,)
    assert kin_named("MZD", "female").paths == (relation("cousins").path,)


def test_overlapping_kin_count_once():
    assert members("cousins", "FBS", "female_cousins") == members("cousins")


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"kin": "brothers"}, 'Set sexes = "both"'),
        ({"kin": "children"}, 'Set sexes = "both"'),
        ({"ego_sex": "male"}, "needs men"),
        ({"siblings_share": "either"}, "needs men"),
        ({"sexes": "male"}, "one of: female, both"),
        ({"sexes": "both", "kin": "unlces"}, "Did you mean 'uncles'"),
        ({"sexes": "both", "kin": "male_aunts"}, "contradict each other"),
        ({"sexes": "both", "kin": "full_half_siblings"}, "contradict each other"),
        ({"sexes": "both", "kin": "older_cousins"}, "cousins_via_older"),
        ({"sexes": "both", "kin": "paternal_children"}, "cannot be paternal"),
        ({"sexes": "both", "kin": "MS"}, "mother's son is B"),
        ({"sexes": "both", "kin": "M" * 9}, "closer relative"),
        ({"sexes": "both", "groups": {"paternal_uncles": ["father"]}}, "name of a relation"),
    ],
)
def test_a_name_that_has_no_meaning_is_refused(asked, message):
    with pytest.raises(InputError, match=message):
        Query.of(**asked)
