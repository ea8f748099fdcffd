import pytest

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import DEFAULT_KIN, MAX_DOWN, MAX_UP, Query, Relation, relation


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("great_great_granddaughters", (0, 4, "both")),
        ("great_great_grandmother", (4, 0, "both")),
        ("nieces_via_older_sisters", (1, 2, "older")),
        ("Great-Nieces", (1, 3, "both")),
        ("younger_aunts", (2, 1, "younger")),
        ("great_aunts", (3, 1, "both")),
        ("second_cousins", (3, 3, "both")),
        ("third cousins", (4, 4, "both")),
        ("cousins_once_removed_down", (2, 3, "both")),
        ("up3_down2_older", (3, 2, "older")),
    ],
)
def test_a_name_gives_its_steps(name, steps):
    found = relation(name)
    assert (found.up, found.down, found.side) == steps


def test_every_relation_has_a_name_of_its_own_that_reads_back():
    every = [
        Relation(up=up, down=down, side=side, **ages)
        for up in range(MAX_UP + 1)
        for down in range(not up, MAX_DOWN + 1)
        for side in (("both", "older", "younger") if up and down else ("both",))
        for ages in ({}, {"max_age": 14}, {"min_age": 75}, {"min_age": 15, "max_age": 49})
    ]
    assert [relation(each.name) for each in every] == every


def test_the_nineteen_defaults_have_both_statuses_but_for_ancestors():
    measures = Query.of().measures
    assert len(DEFAULT_KIN) == 19
    assert len(measures) == 15 * 2 + 4
    assert [each.status for each in measures if each.kin == "grandmother"] == ["living"]


def test_a_group_counts_nobody_twice():
    query = Query.of(kin="sisters", groups={"all": ["sisters", "older_sisters"]}, statuses="living")
    assert query.measures[0].members == query.measures[1].members


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"kin": "sister"}, "Did you mean 'sisters'"),
        ({"kin": "up40_down40"}, "closer relative"),
        ({"kin": []}, "no kin to count"),
        ({"statuses": "alive"}, "no status 'alive'"),
        ({"ages": [500]}, "cannot be aged 500"),
        ({"ages": []}, "0 ages"),
        ({"groups": {"aunts": ["mother"]}}, "name of a relation"),
        ({"cohorts": [1950], "periods": [2000]}, "Keep one"),
        ({"cohorts": [1950], "ages": [0.5]}, "whole ages"),
    ],
)
def test_a_question_that_has_no_answer_is_refused(asked, message):
    with pytest.raises(InputError, match=message):
        Query.of(**asked)


def test_kin_of_limited_ages_keep_the_status_lost_alone_and_in_a_group():
    query = Query.of(
        kin="daughters_under_5", groups={"g": ["sisters", "daughters_under_5"]}, statuses="lost"
    )
    assert [each.status for each in query.measures] == ["lost", "lost"]
    assert not query.notes


@pytest.mark.parametrize(
    ("asked", "note"),
    [
        ({"kin": "daughters_under_5"}, "no 'ever_born' rows for daughters_under_5"),
        ({"groups": {"close": ["mother", "sisters"]}}, "no 'ever_born' rows for close"),
        ({"kin": "mother", "statuses": "ever_born"}, "'living' rows are given instead"),
        ({"statuses": "lost", "kin_ages": True}, "Add 'living'"),
    ],
)
def test_a_request_that_is_not_met_gets_a_note(asked, note):
    (given,) = Query.of(**asked).notes
    assert note in given
