"""Small files, each made after a real one that was once misread, with their right values."""

from pathlib import Path

import numpy as np
import pytest

import genealogy_sim as gs
from genealogy_sim.errors import InputError

CASES = Path(__file__).parent / "cases"


def cell(name, kin="sisters", status="ever_born", age=20, **options):
    pedigree = gs.read_pedigree(CASES / name, **options)
    (row,) = gs.count_kin(pedigree, kin=kin, statuses=status, ages=[age]).itertuples()
    return row


def notes(name, **options):
    return " ".join(gs.read_pedigree(CASES / name, **options).notes)


def column(name, which, **options):
    return gs.read_pedigree(CASES / name, **options).to_frame().set_index("label")[which]


@pytest.mark.parametrize(
    ("name", "people", "sisters", "options"),
    [
        ("first-row-dropped/herd.csv", 5, 1, {"columns": {"id": "animal"}}),
        ("data-row-as-header/a.csv", 4, 2 / 3, {}),
        ("data-row-as-header/b.csv", 4, 1, {}),
        ("id-zero-is-a-mother/ped.csv", 4, 0, {}),
        ("hermaphrodite-as-male/colony.csv", 4, 1, {"age": 10}),
        ("no-death-column/stud.csv", 5, 2 / 3, {"age": 2, "end": 1980}),
        ("plink-pid-and-family-ids/plink.txt", 4, 1, {}),
        ("plink-pid-and-family-ids/families.csv", 7, 2 / 3, {}),
        ("gedcom/family.ged", 4, 1, {}),
        ("gedcom/gramps.csv", 4, 1, {}),
        ("odd-date-stops-all/stata.csv", 3, 1, {}),
        ("csv-split-at-spaces/family.csv", 11, 4 / 3, {}),
        ("csv-split-at-spaces/spaces.csv", 11, 3, {}),
    ],
)
def test_everybody_is_read_and_has_her_sisters(name, people, sisters, options):
    assert f"Read {people} people" in notes(name)
    assert cell(name, **options).mean == pytest.approx(sisters)


def test_a_row_for_the_unknown_parent_is_named():
    assert "The row of '0'" in notes("id-zero-is-a-mother/ped.csv")


def test_a_dual_year_is_early_in_the_later_year():
    name = "dual-year-as-month/parish.csv"
    assert 1709 < column(name, "death")["cat"] < 1709.23
    assert cell(name, status="living", age=3.5, born=(1705, 1705)).mean == 1


def test_years_bc_run_forwards():
    assert column("bc-as-ad/a.csv", "birth")[["bea", "cat"]].tolist() == [-339, -329]
    assert cell("bc-as-ad/b.csv", "mother", "living", age=39).mean == 1
    assert cell("bc-as-ad/b.csv", "mother", "living", age=41).mean == 0


def test_unreadable_dates_are_listed_together_or_set_aside():
    name = "odd-date-stops-all/dual.csv"
    with pytest.raises(InputError, match=r"'10 JAN'.*'1719 or 1721'.*'.Probably.*\n  --set-aside"):
        notes(name)
    births = column(name, "birth", set_aside=True)
    assert births["2"] == pytest.approx(1714 + 14 / 365)
    assert np.floor(births).tolist() == pytest.approx([1690, 1714, 1716, 1718, np.nan], nan_ok=True)


def test_an_ego_who_left_is_not_counted_afterwards():
    found = cell("departure-ignored/colony.csv", "daughters", born=(1986, 1988))
    assert (found.egos, found.mean) == (1, 2)


def test_the_fate_of_a_relative_who_left_is_unknown_from_then_on():
    name = "departure-ignored/colony.csv"
    assert cell(name, "daughters", "living", age=7, born=(1980, 1980)).mean == 1
    assert cell(name, "daughters", "living", age=9, born=(1980, 1980)).egos == 0
    assert cell(name, "daughters", "ever_born", age=9, born=(1980, 1980)).mean == 2


def test_the_status_dead_is_not_alive():
    name = "status-dead-ignored/colony.csv"
    assert np.isnan(gs.read_pedigree(CASES / name).parts[0].death[1])


@pytest.mark.parametrize("columns", [None, {"sex": "sexF1M2"}])
def test_sex_is_read_under_an_odd_name_and_0_is_unknown(columns):
    name = "sex-column-missed/pod.csv"
    assert cell(name, "daughters", age=40, born=(1950, 1950), columns=columns).mean == 1
    assert "1 person of unknown sex" in notes(name, columns=columns)


def test_a_pedigree_with_no_deaths_gives_kin_ever_born_and_no_others(tmp_path):
    path = CASES / "no-death-column/stud.csv"
    assert set(gs.count(path, out=tmp_path / "out").kin["status"]) == {"ever_born"}
    for asked in ({"statuses": "living"}, {"kin": "mother"}):
        with pytest.raises(InputError, match="no dates of death"):
            gs.count(path, **asked)
