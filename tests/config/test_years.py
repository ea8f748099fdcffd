"""A value for some years never stands for other years in silence."""

import pytest

import genealogy_sim as gs
from tests.populations import study

FEW = {"kin": ["mother"], "ages": [10]}


@pytest.fixture
def life_tables(tmp_path):
    rows = (
        f"{year},{sex},{age},{rate * (1.5 if sex == 'male' else 1)}\n"
        for year, rate in ((1950, 0.03), (1951, 0.02))
        for sex in ("female", "male")
        for age in range(101)
    )
    (path := tmp_path / "mx.csv").write_text("year,sex,age,mx\n" + "".join(rows))
    return path


def test_a_year_that_is_given_applies_to_men_too(life_tables):
    table = {"file": life_tables, "year": 1951}
    config = study(mortality=table, male_mortality=table, simulation={"sexes": "both"})
    config["fertility"] = {"file": (path := life_tables.with_name("asfr.csv"))}
    path.write_text("year,age,asfr\n1950,20-24,0.3\n1950,25-29,0.3\n")
    rates = gs.read_rates(config, year=1950)
    assert rates.male_mortality.survival(10) == pytest.approx(rates.mortality.survival(10) ** 1.5)


def test_a_level_that_starts_after_its_file_is_noted(life_tables):
    config = study(mortality={"file": life_tables, "years": [1950, 1951], "e0": {1960: 60}})
    with pytest.warns(gs.GenealogySimWarning, match="value of 60 is also used for 1950 to 1959"):
        gs.read_rates(config)


@pytest.mark.parametrize("periods", [[2025], [2025, 2060]])
def test_one_total_for_several_periods_is_noted(periods):
    people = {"total": 1e6, "age_bands": {"young": [0, 4]}}
    found = gs.expect(study(population=people, simulation=FEW | {"periods": periods}))
    assert ("The same total" in " ".join(found.summary["notes"])) == (len(periods) > 1)
