"""The simulation's errors against the normal curve that they should follow."""

import numpy as np

from genealogy_sim.report.figures.chart import MEDIUM, Axis, Chart, Panel, Series
from genealogy_sim.report.figures.choice import column
from genealogy_sim.report.figures.styles import BARS, EXACT
from genealogy_sim.results.findings import Findings

_FEWEST_SCORES = 10
_FURTHEST, _BIN = 8, 0.5


def z_scores(findings: Findings) -> Chart:
    scores = column(findings.kin, "z_score")
    scores = scores[np.isfinite(scores)]
    if len(scores) < _FEWEST_SCORES:
        return Chart()
    largest = np.abs(scores).max()
    reach = np.clip(np.ceil(largest), 4, _FURTHEST)
    edges = np.arange(-reach, reach + _BIN, _BIN)
    density, _ = np.histogram(scores.clip(-reach, reach), edges, density=True)
    fine = np.linspace(-reach, reach, 121)
    series = [
        Series(BARS, edges[:-1] + _BIN / 2, density, f"{len(scores):,} means"),
        Series(EXACT, fine, np.exp(-(fine**2) / 2) / np.sqrt(2 * np.pi), "Standard normal"),
    ]
    x = Axis("(simulated \N{MINUS SIGN} exact) / standard error", whole=True)
    caption = (
        f"{np.mean(np.abs(scores) < 1.96):.0%} of the simulated means lie within 1.96 standard "
        f"errors of the exact ones, and the furthest is {largest:.1f} away. The same kin are "
        "counted at many ages, so the errors move together, and even a correct run's bars can be "
        "lumpy or off centre. A mean that rests on very few kin has no score."
    )
    if largest > reach:
        caption += f" Scores beyond {reach:g} are in the outermost bars."
    panel = Panel("", x, Axis("Density", (0, None)), series)
    return Chart("Simulated against exact", caption, [panel], size=MEDIUM)
