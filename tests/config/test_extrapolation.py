import pytest

import genealogy_sim as gs
from tests.populations import model_rates


def rates(mortality, fertility):
    fixed = model_rates()
    return gs.Rates(
        dict.fromkeys(range(mortality[0], mortality[1] + 1), fixed.mortality),
        dict.fromkeys(range(fertility[0], fertility[1] + 1), fixed.fertility),
    )


def notes(given, **asked):
    with pytest.warns(UserWarning) as caught:
        gs.expected_kin(given, **{"kin": "sisters"} | asked)
    return [str(each.message) for each in caught]


def test_a_schedule_that_starts_later_than_the_other_is_named_with_the_results_that_rest_on_it():
    (note,) = notes(rates((1922, 2020), (1974, 2020)), cohorts=[1960, 2000], ages=[0, 10])
    assert note.startswith("Fertility: the rates are for 1974 to 2020, so those of 1974 are used")
    assert "2 of the 4 pairs of cohort and age (cohort 1960; ages 0, 10) depend mostly" in note


def test_rates_carried_forward_are_named_in_a_runs_notes():
    asked = {"simulation": {"cohorts": [2000], "ages": [80], "kin": "daughters"}}
    config = gs.load_config(rates((2000, 2002), (2000, 2002)), overrides=asked)
    for note in gs.expect(config).summary["notes"][:2]:
        assert "those of 2002 are used up to 2080. All the results depend mostly" in note


@pytest.mark.filterwarnings("error")
def test_there_is_no_note_within_the_years_given():
    table = gs.expected_kin(rates((1950, 2000), (1950, 2000)), cohorts=[1985], ages=[15])
    assert table["expected"].notna().all()
