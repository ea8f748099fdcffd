"""Whether a simulation agrees with the exact values, allowing for how many figures are compared."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from genealogy_sim.kinship import ALL_CAUSES
from genealogy_sim.pedigree import Ratio, Tally
from genealogy_sim.pedigree.inference import FEWEST_EVENTS
from genealogy_sim.pedigree.summaries import mean_count
from genealogy_sim.rates.grid import Floats
from genealogy_sim.results.exact import Exact
from genealogy_sim.results.goldman import cohorts_of, sisters_sums

FALSE_ALARMS = 0.001  # the most that a correct simulator is called wrong, by Bonferroni's bound
_FEWEST_GROUPS = 20  # of lineages that a total's error rests on, where islands are few


@dataclass(frozen=True)
class Agreement:
    compared: int = 0
    smallest_p: float = 1
    furthest: str | None = None  # the figure that has it
    well_filled: int = 0  # the means compared that are not rare
    shown: int = 0  # the simulated means of kin, and values of Z
    with_exact: int = 0  # those of them that have an exact value
    without_exact: Sequence[str] = ()  # the relations that have none

    @classmethod
    def among(cls, several: Sequence["Agreement"]) -> "Agreement":
        worst = min(several, key=lambda each: each.smallest_p)
        return replace(
            worst,
            compared=sum(each.compared for each in several),
            well_filled=sum(each.well_filled for each in several),
            shown=sum(each.shown for each in several),
            with_exact=sum(each.with_exact for each in several),
            without_exact=list(dict.fromkeys(n for each in several for n in each.without_exact)),
        )

    @property
    def agrees(self) -> bool | None:
        return self.smallest_p * self.compared >= FALSE_ALARMS if self.compared else None

    def sentence(self) -> str:
        if self.with_exact == self.shown:
            return f"{self._outcome()} All {self.shown:,} figures shown have an exact value."
        return (
            f"{self._outcome()} Only {self.with_exact:,} of the {self.shown:,} figures shown have "
            f"an exact value, so these were not checked: {', '.join(self.without_exact)}."
        )

    def _outcome(self) -> str:
        if not self.compared:
            return "No simulated figure could be compared with an exact value."
        if self.agrees and not self.well_filled:
            return (
                "The simulation agrees with the exact values, but has too few egos for that to "
                "say much: every mean rests on very few kin."
            )
        if self.agrees:
            return "The simulation agrees with the exact values, within Monte Carlo error."
        return (
            f"The simulation DISAGREES with the exact values: {self.furthest} is further off than "
            f"chance allows among {self.compared:,} figures (p = {self.smallest_p:.1g}). This "
            f"happens to one correct run in {1 / FALSE_ALARMS:,.0f}. If it also happens with "
            "another seed, it is a bug."
        )


def agreement(
    tally: Tally, exact: Exact, kin: pd.DataFrame, goldman: pd.DataFrame, growth_years: float
) -> Agreement:
    """Over every mean of kin, every Z, and the growth of births."""
    estimate = mean_count(tally, exact.query)
    nearest = _nearest(exact.columns["expected"], estimate.ratio.value, exact.accuracy)
    p_values = estimate.p_value(nearest).ravel()
    labels = kin["kin"] + " " + kin["status"].str.replace("_", " ")
    if "cause" in kin:
        labels += (" to " + kin["cause"]).where(kin["cause"] != ALL_CAUSES, "")
    labels += " at age " + kin["age"].astype(str)
    if column := exact.query.year_column:
        labels += f" in {column} " + kin[column].astype(str)
    if "ego_sex" in kin:
        labels += " of " + kin["ego_sex"] + " egos"
    cohorts = cohorts_of(exact.query, exact)
    z = _ratio_p_values(
        sisters_sums(tally, cohorts), goldman["z_expected"].to_numpy(), exact.accuracy
    )
    parts = [
        _of(p_values, labels.tolist()),
        _of(z, ["Z" if year is None else f"Z of cohort {year}" for year in cohorts]),
    ]
    if exact.regime.child_mortality.is_independent:
        growth = np.exp(np.array([exact.regime.stable.r * growth_years]))
        of_growth = _ratio_p_values(tally.growth[None], growth, exact.accuracy)
        parts.append(_of(of_growth, ["the growth of births"]))
    well_filled = int(np.count_nonzero(np.isfinite(p_values) & ~estimate.rare.ravel()))
    if not np.isfinite(p_values).any():  # only Z and growth have exact values
        well_filled = sum(each.compared for each in parts)
    means, zs = kin[kin["mean"].notna()], goldman[goldman["z_simulated"].notna()]
    return replace(
        Agreement.among(parts),
        well_filled=well_filled,
        shown=len(means) + len(zs),
        with_exact=int(means["expected"].count() + zs["z_expected"].count()),
        without_exact=_without_exact(means) + ["Z"] * bool(zs["z_expected"].isna().any()),
    )


def with_totals(check: Agreement, totals: pd.DataFrame, exact: Exact) -> Agreement:
    """Shares of the bereaved are checked here alone. Those with none say the same again."""
    from scipy.special import stdtr

    rows = totals[totals["value"].notna() & (totals["figure"] != "none")]
    expected, value = rows["expected"].to_numpy(), rows["value"].to_numpy()
    score = (
        np.where(
            rows["z_score"].notna(),
            value - _nearest(expected, value, exact.accuracy),
            np.nan,
        )
        / rows["se"]
    )
    keys = rows.loc[:, "band":"figure"].astype(str)
    labels = ["the total for " + ", ".join(row) for row in keys.to_numpy()]
    lacking = rows["kin"][rows["expected"].isna() & (rows["figure"] != "mean")].unique()
    named = {each.partition(" (")[0] for each in check.without_exact}
    own = replace(
        _of(2 * stdtr(_FEWEST_GROUPS - 1, -np.abs(score.to_numpy())), labels),
        shown=len(rows),
        with_exact=int(rows["expected"].count()),
        without_exact=[f"{name} (shares)" for name in lacking if name not in named],
    )
    return Agreement.among([check, own])


def _without_exact(means: pd.DataFrame) -> list[str]:
    """A relation that lacks an exact value only in some statuses, or for one sex, says so."""
    names = []
    affected = means["kin"].isin(means.loc[means["expected"].isna(), "kin"])
    for name, rows in means[affected].groupby("kin", sort=False):
        lacking = rows[rows["expected"].isna()]
        limits = [
            " and ".join(lacking[column].unique()).replace("_", " ")
            + " egos" * (column == "ego_sex")
            for column in ("status", "ego_sex")
            if column in rows and lacking[column].nunique() < rows[column].nunique()
        ]
        names.append(f"{name} ({', '.join(limits)})" if limits else name)
    return names


def _nearest(expected: Floats, simulated: Floats, accuracy: float) -> Floats:
    slack = np.minimum(accuracy * np.maximum(expected, 1), 0.02 * expected + 1e-8)
    return np.clip(simulated, np.maximum(expected - slack, 0), expected + slack)


def _ratio_p_values(sums: Floats, expected: Floats, accuracy: float) -> Floats:
    """Student's test of the logarithm, which is nearer to normal. Few events are not tested."""
    from scipy.special import stdtr

    ratio = Ratio.of(sums)
    testable = (sums[:, :2].min(axis=1) >= FEWEST_EVENTS) & (ratio.se > 0) & (expected > 0)
    value = np.where(testable, ratio.value, np.nan)
    score = np.log(value / _nearest(expected, value, accuracy)) * value / ratio.se
    return 2 * stdtr(ratio.degrees_of_freedom, -np.abs(score))


def _of(p_values: Floats, labels: list[str]) -> Agreement:
    compared = int(np.isfinite(p_values).sum())
    if not compared:
        return Agreement()
    worst = int(np.nanargmin(p_values))
    return Agreement(compared, float(p_values[worst]), labels[worst])
