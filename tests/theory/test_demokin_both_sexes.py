"""DemoKin's `kin2sex` beside ours, and its model at finer steps, which closes the gap."""

import numpy as np
import pandas as pd
import pytest

import genealogy_sim as gs
from tests.reference.matrix import changing_kin, stable_kin

DEMOKIN = {
    "d": "children", "gd": "grandchildren", "ggd": "great_grandchildren",
    "m": "parents", "gm": "grandparents", "ggm": "great_grandparents",
    "os": "older_siblings", "nos": "nieces_and_nephews_via_older_siblings",
    "ys": "younger_siblings", "nys": "nieces_and_nephews_via_younger_siblings",
    "oa": "older_aunts_and_uncles", "coa": "cousins_via_older_aunts_and_uncles",
    "ya": "younger_aunts_and_uncles", "cya": "cousins_via_younger_aunts_and_uncles",
}  # fmt: skip
BORN, FIRST_YEAR, COHORTS = [0.5, 0.5], 1900, [1900, 1950]
pytestmark = pytest.mark.filterwarnings("ignore::genealogy_sim.GenealogySimWarning")


def france(outside):
    """Survival and fertility by (sex, age), and DemoKin's kin of a woman."""
    rates = pd.read_csv(outside / "demokin" / "france_2012_rates.csv")
    theirs = pd.read_csv(outside / "demokin" / "france_2012_two_sex.csv").query("sex_focal == 'f'")
    return np.array(rates[["pf", "pm"]]).T, np.array(rates[["ff", "fm"]]).T, theirs


def sweden(outside):
    """The same by (year, sex, age). The men's rates are made up, as they were for DemoKin."""
    px, asfr = (
        pd.read_csv(outside / "demokin" / f"swe_{name}.csv", index_col=0).to_numpy().T
        for name in ("px", "asfr")
    )
    return (
        np.stack([px, px**1.5], axis=1),
        np.stack([asfr, 1.05 * np.roll(asfr, 5, axis=1)], axis=1),
        pd.read_csv(outside / "demokin" / "sweden_two_sex_cohorts.csv"),
    )


def schedules(px, asfr):
    ages = np.arange(px.shape[1])
    for alive, births in zip(px, asfr, strict=True):
        yield gs.Mortality.from_table(ages, px=alive, interpolation="step")
        yield gs.Fertility.from_asfr(
            ages[10:80], births[10:80], interpolation="step", female_share=BORN[0]
        )


def ours(px, asfr, cells, suffix="", keep_level=True):
    """For the rows of DemoKin's table. It has no gestation, and keeps the level of men's rates."""
    parts, years = schedules(px, asfr) if px.ndim == 2 else None, {}
    if parts is None:
        by_part = zip(*map(schedules, px, asfr), strict=True)
        parts, years = (dict(enumerate(each, FIRST_YEAR)) for each in by_part), {"cohorts": COHORTS}
    sexes = cells["sex_kin"].map({"f": "female_", "m": "male_"})
    cells = cells.assign(kin=sexes + cells["kin"].map(DEMOKIN) + suffix, age=cells["age_focal"])
    table = gs.expected_kin(
        gs.Rates(*parts),
        fathers=gs.Fathers(gestation_months=0, keep_level=keep_level),
        sexes="both",
        ego_sex="female",
        statuses="living",
        kin=cells["kin"].unique(),
        ages=cells["age"].unique(),
        exact_distributions=False,
        **years,
    )
    return cells.merge(table, how="left")["expected"].to_numpy()


def matrix(px, asfr, cells, steps):
    places = [cells["age_focal"], (cells["sex_kin"] == "m").astype(int)]
    if px.ndim == 2:
        kin = stable_kin(px, asfr, BORN, steps)
    else:
        places.insert(0, cells["cohort"] - FIRST_YEAR + cells["age_focal"])
        years = places[0].max() + 1
        kin = changing_kin(px[:years], asfr[:years], BORN, steps, cells["age_focal"].max())
    return np.array([kin[code][tuple(at)] for code, *at in zip(cells["kin"], *places, strict=True)])


@pytest.mark.parametrize(("country", "furthest"), [(france, 0.16), (sweden, 0.3)])
def test_demokin_is_the_yearly_matrix_model_and_is_near_ours(outside, country, furthest):
    px, asfr, theirs = country(outside)
    assert np.abs(matrix(px, asfr, theirs, 1) - theirs["living"]).max() < 1e-4
    assert np.abs(ours(px, asfr, theirs) - theirs["living"]).max() < furthest


@pytest.mark.parametrize(("country", "steps", "within"), [(france, 4, 3e-4), (sweden, 2, 3e-3)])
def test_demokins_model_comes_to_our_values_as_its_step_shrinks(outside, country, steps, within):
    px, asfr, theirs = country(outside)
    cells = theirs.query("age_focal <= 60")
    asfr[..., 1, :15] = 0  # our fathers are 15 or older
    # px is 0 at 100, which kills at once in the matrix and over the year here: leave that age out.
    coarse, fine = (matrix(px[..., :100], asfr[..., :100], cells, n) for n in (steps, 2 * steps))
    assert np.abs(2 * fine - coarse - ours(px, asfr, cells, "_under_100")).max() < within
