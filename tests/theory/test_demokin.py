import numpy as np
import pandas as pd
import pytest

import genealogy_sim as gs
from tests.populations import curve, sweden
from tests.reference.matrix import matrix_kin

DEMOKIN = {
    "d": "daughters", "gd": "granddaughters", "ggd": "great_granddaughters", "m": "mother",
    "gm": "grandmother", "ggm": "great_grandmother", "os": "older_sisters", "ys": "younger_sisters",
    "nos": "nieces_via_older_sisters", "nys": "nieces_via_younger_sisters", "oa": "older_aunts",
    "ya": "younger_aunts", "coa": "cousins_via_older_aunts", "cya": "cousins_via_younger_aunts",
}  # fmt: skip


def their_results(outside, file):
    return pd.read_csv(outside / "demokin" / file).rename(columns={"age_focal": "age"})


@pytest.mark.parametrize(
    ("file", "when", "chosen"),
    [
        ("stable_2015.csv", {"year": 2015}, {}),
        ("period_2015.csv", {"years": [1900, 2018]}, {"periods": [2015]}),
    ],
)
def test_sweden_2015_is_within_the_error_of_demokins_yearly_step(outside, file, when, chosen):
    ours = gs.expected_kin(
        gs.read_rates(sweden(outside, **when)),
        ages=range(102),
        statuses=["living", "lost"],
        kin_ages=True,
        exact_distributions=False,
        **chosen,
    )
    for code, theirs in their_results(outside, file).groupby("kin"):
        kin, theirs = DEMOKIN[code], theirs.set_index("age")
        assert (curve(ours, kin) - theirs["count_living"]).abs().max() < 0.05
        if not chosen:  # their deaths at an age run to the end of that year of age
            assert (
                curve(ours, kin, "lost").shift(-1) - theirs["count_cum_dead"]
            ).abs().max() < 0.05
        theirs = theirs[theirs["count_living"] > 0.05]
        # They count completed years, and lose up to half a year at each step of the relation.
        older = (curve(ours, kin, column="expected_mean_age") - theirs["mean_age"]).dropna()
        assert 0.25 < older.min() <= older.max() < 2
        assert (curve(ours, kin, column="expected_sd_age") - theirs["sd_age"]).abs().max() < 0.35


def test_demokins_model_comes_to_our_values_as_its_step_shrinks(outside):
    px, asfr = (
        pd.read_csv(outside / "demokin" / f"swe_{name}.csv")["2015"].to_numpy()
        for name in ("px", "asfr")
    )
    yearly = matrix_kin(px, asfr / 2.04, 1)
    # px is 0 at 100, which kills at once in the matrix and over the year here: leave that age out.
    coarse, fine = (matrix_kin(px[:100], asfr[:100] / 2.04, steps) for steps in (4, 8))
    config = {
        name: table | {"interpolation": "step"}
        for name, table in sweden(outside, year=2015).items()
    }
    kin = {code: f"{name}_under_100" for code, name in DEMOKIN.items()}
    ours = gs.expected_kin(gs.read_rates(config), kin=kin.values(), ages=range(61))
    for code, theirs in their_results(outside, "stable_2015.csv").query("age <= 60").groupby("kin"):
        assert yearly[code][theirs["age"]] == pytest.approx(theirs["count_living"], abs=0.002)
        limit = 2 * fine[code] - coarse[code]
        assert np.abs(limit[:61] - curve(ours, kin[code])).max() < 0.001
