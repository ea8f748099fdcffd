"""Rates and checks that many tests share."""

import numpy as np
import pandas as pd
from scipy.stats import norm

import genealogy_sim as gs

HIGH_MORTALITY = {"model": "siler", "a1": 0.3, "b1": 1.2, "a2": 0.006, "a3": 1e-4, "b3": 0.09}
LOW_MORTALITY = {"model": "siler", "a1": 0.01, "b1": 2, "a2": 2e-4, "a3": 1e-5, "b3": 0.105}
PATTERN = {"model": "coale_trussell", "a0": 14, "k": 0.6, "m": 0.5}
# Older sisters, younger sisters and cousins ever born by 60, and Z, from an independent solver.
MADAGASCAR = {
    "Poisson": ({}, 1.373, 1.660, 5.658, 1.209),
    "12 months": ({"non_susceptible_months": 12}, 1.271, 1.557, 5.276, 1.225),
    "21 months": ({"non_susceptible_months": 21}, 1.216, 1.501, 5.070, 1.235),
    "cv 0.5": ({"heterogeneity_cv": 0.5}, 1.716, 2.075, 7.073, 1.209),
    "all": (
        {"non_susceptible_months": 18, "heterogeneity_cv": 0.5, "sterile_share": 0.05},
        1.423,
        1.754,
        5.929,
        1.233,
    ),
}


def study(tfr=4.0, mortality=HIGH_MORTALITY, **tables):
    """A config on model schedules."""
    tables["simulation"] = {"seed": 1} | tables.get("simulation", {})
    return {"mortality": mortality, "fertility": PATTERN | {"tfr": tfr}} | tables


def model_rates(tfr=4.0, mortality=HIGH_MORTALITY):
    return gs.read_rates(study(tfr, mortality))


def madagascar(outside):
    """The config's two tables for Madagascar 1966, as the 1974 paper has it."""
    counts = pd.read_csv(outside / "rates" / "gkp_1974_counts.csv")
    counts = counts[counts["population"] == "madagascar_1966"]
    ages, exposure = counts["age"].tolist(), counts["exposure"]
    deaths, births = (counts["deaths"] / exposure).tolist(), (counts["births"] / exposure).tolist()
    return {
        "mortality": {"values": {"ages": ages, "mx": deaths}, "interpolation": "step"},
        "fertility": {
            "values": {"ages": ages, "asfr": births},
            "interpolation": "step",
            "female_share": 0.486,
        },
    }


def sweden(outside, **when):
    return {
        "mortality": {"file": str(outside / "demokin" / "swe_px.csv"), **when},
        "fertility": {
            "file": str(outside / "demokin" / "swe_asfr.csv"),
            "female_share": 1 / 2.04,
            **when,
        },
    }


def curve(table, kin, status="living", column="expected"):
    """One column of a table of kin, by ego's age."""
    return table[(table["kin"] == kin) & (table["status"] == status)].set_index("age")[column]


def assert_within_error(scores, false_alarms=0.001):
    """No score in standard errors is further out than so many of them allow."""
    scores = np.asarray(scores, dtype=float).ravel()
    assert len(scores) and np.isfinite(scores).all()
    assert np.abs(scores).max() < norm.isf(false_alarms / 2 / len(scores))


def assert_agrees(result, at_least=1):
    """The product's own verdict, and a plain bound on the scores that does not rely on it."""
    summary = result.summary
    assert summary["agrees"] is True, summary["verdict"]
    scores = result.kin["z_score"].dropna()
    assert len(scores) >= at_least
    # Student's tails, and counts that come in clumps, need a little more room than normal ones.
    assert_within_error(scores, false_alarms=1e-4)


def famine(factor=8, year=1960, level=1.0):
    """Mortality by year, with every death rate multiplied in one of them."""
    usual = {name: HIGH_MORTALITY[name] * level for name in ("a1", "a2", "a3")}
    return {
        each: gs.siler(**{k: v * times for k, v in usual.items()}, b1=1.2, b3=0.09)
        for each, times in ((year - 1, 1), (year, factor), (year + 1, 1))
    }


STEP_AGES = [0, 1, 5, 15, 30, 45, 55, 65, 75, 85]
WOMENS_DEATH_RATES = [0.08, 0.012, 0.002, 0.004, 0.006, 0.011, 0.024, 0.058, 0.135, 0.3]
MENS_DEATH_RATES = [0.095, 0.013, 0.0025, 0.005, 0.008, 0.016, 0.033, 0.072, 0.155, 0.33]


def families(tfr=2.4, gap=3, sd=4.5, **tables):
    """A config of both sexes, on step schedules that an independent solver was given too."""
    tables["simulation"] = {"seed": 1, "sexes": "both"} | tables.get("simulation", {})
    shares = [0.10, 0.23, 0.25, 0.20, 0.14, 0.06, 0.02]
    return {
        name: {"values": {"ages": STEP_AGES, "mx": rates}, "interpolation": "step"}
        for name, rates in (("mortality", WOMENS_DEATH_RATES), ("male_mortality", MENS_DEATH_RATES))
    } | {
        "fertility": {
            "values": {"ages": list(range(15, 50, 5)), "asfr": shares},
            "interpolation": "step",
            "female_share": 0.488,
            "tfr": tfr,
        },
        "fathers": {"age_gap": gap, "age_gap_sd": sd},
        **tables,
    }
