"""Goldman's Z beside exp(r kappa), the approximation that turns it into a growth rate."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from genealogy_sim.report.figures.chart import MEDIUM, Axis, Chart, Panel, Series, differ
from genealogy_sim.report.figures.choice import column, is_known, source_title
from genealogy_sim.report.figures.styles import APPROXIMATE, CLASSICAL, EXACT, SIMULATED
from genealogy_sim.results.findings import Findings

TITLE = "Goldman's Z"
Z_LABEL = "Z, younger / older sisters"
CAPTION = (
    "Z is the ratio of younger to older sisters ever born. In a stable population it is close to "
    "exp(rκ), where κ is the mean gap between sisters' births, so counts of sisters reveal "
    "the growth rate r."
)


def goldman(findings: Findings) -> Chart:
    table = findings.tables["goldman"]
    if not is_known(table, "z_simulated", "z_expected").any():
        return Chart()
    seen = source_title(findings)
    panels = _by_cohort(table, seen) if len(table) > 1 else _side_by_side(table, seen)
    return Chart(TITLE, CAPTION, panels, size=MEDIUM)


def z_series(table: pd.DataFrame, x: ArrayLike, seen: str) -> list[Series]:
    exact, classical = column(table, "z_expected"), column(table, "z_classical")
    low, high = column(table, "z_low"), column(table, "z_high")
    return [
        Series(EXACT, x, exact, "Exact"),
        *([Series(CLASSICAL, x, classical, "Classical")] if differ(exact, classical) else []),
        Series(APPROXIMATE, x, column(table, "z_approximation"), "exp(rκ)"),
        Series(SIMULATED, x, column(table, "z_simulated"), f"{seen}, 95% interval", low, high),
    ]


def _side_by_side(table: pd.DataFrame, seen: str) -> list[Panel]:
    *formulas, counted = z_series(table, [0], seen)
    known = [each for each in (counted, *formulas) if not each.is_blank]
    if len(known) < 2:
        return []
    values = [float(np.ravel(each.y)[0]) for each in known]
    ticks = {
        float(place): f"{each.label.split(',')[0]}\n{value:.3f}"
        for place, (each, value) in enumerate(zip(known, values, strict=True))
    }
    series = [
        replace(each, x=[place], label="", style=replace(each.style, line="none", marker="D"))
        if each is not counted
        else each
        for place, each in enumerate(known)
    ]
    # A scale of at least a few per cent, so that a trifling gap looks like one.
    span = [*values, *column(table, "z_low"), *column(table, "z_high")]
    low, high = np.nanmin(span), np.nanmax(span)
    margin = max(0.15 * (high - low), 0.01)
    y = Axis(Z_LABEL, (low - margin, high + margin))
    return [Panel("", Axis(limits=(-0.6, len(known) - 0.4), ticks=ticks), y, series)]


def _by_cohort(table: pd.DataFrame, seen: str) -> list[Panel]:
    years, x = table["cohort"], Axis("Ego's year of birth", whole=True)
    panels = [Panel("Z by cohort", x, Axis(Z_LABEL), z_series(table, years, seen))]
    r, margin = 100 * column(table, "r_estimated"), 196 * column(table, "r_se")
    if np.isfinite(r).any():
        style = SIMULATED if is_known(table, "z_simulated").any() else EXACT
        truth = replace(CLASSICAL, line="-.")
        series = [
            Series(truth, years, 100 * column(table, "r_true"), "Growth of births"),
            Series(style, years, r, "", r - margin, r + margin),
        ]
        panels.append(Panel("The growth rate that Z suggests", x, Axis("r, % a year"), series))
    return panels
