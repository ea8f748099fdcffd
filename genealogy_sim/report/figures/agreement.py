"""Every simulated mean against its exact value, and its error against what chance allows."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from genealogy_sim.report.figures import choice
from genealogy_sim.report.figures.chart import MEDIUM, Axis, Chart, Panel, Series
from genealogy_sim.report.figures.choice import column
from genealogy_sim.report.figures.styles import EXACT, INK, SIMULATED, SPREAD, Style
from genealogy_sim.results.findings import Findings
from genealogy_sim.results.verdict import FALSE_ALARMS

_OUTSIDE = Style(INK, marker="X")
_DOTS_ACROSS = 150  # points that are closer than this allows would hide each other


def agreement(findings: Findings) -> Chart:
    table = findings.kin
    compared = choice.is_known(table, "mean") & choice.is_known(table, "expected")
    scored = table[choice.is_known(table, "z_score")]
    if len(scored) < 2:
        return Chart()
    exact, seen, ages, scores = (
        column(scored, name) for name in ("expected", "mean", "age", "z_score")
    )
    # Bonferroni's bound, as in the verdict. It holds however closely the errors move together.
    limit = -NormalDist().inv_cdf(FALSE_ALARMS / 2 / len(scored))
    is_outside = np.abs(scores) > limit

    def points(x: np.ndarray, y: np.ndarray) -> list[Series]:
        inside = _distinct(x[~is_outside], y[~is_outside])
        outside = _distinct(x[is_outside], y[is_outside])
        return [
            Series(SIMULATED, *inside, "A simulated mean"),
            Series(_OUTSIDE, *outside, "A mean outside the band"),
        ]

    ends = [0, max(exact.max(), seen.max())]
    means = Panel(
        "The means",
        Axis("Exact mean", (0, None)),
        Axis("Simulated mean", (0, None)),
        [Series(EXACT, ends, ends, "Perfect agreement"), *points(exact, seen)],
    )
    span, reach = [ages.min() - 2, ages.max() + 2], 1.25 * max(limit, np.abs(scores).max())
    band = Series(SPREAD, span, [limit] * 2, "What chance allows", [-limit] * 2, [limit] * 2)
    errors = Panel(
        "The differences, magnified",
        Axis("Ego's age", (span[0], span[1]), whole=True),
        Axis("Difference, in standard errors", (-reach, reach)),
        [band, Series(EXACT, span, [0, 0]), *points(ages, scores)],
    )
    caption = (
        "Each point is the mean number of one kind of relative at one age. In a correct simulation "
        "the points follow the diagonal, and their differences stay inside the band. "
        + _outcome(scored, int(is_outside.sum()), findings.summary["agrees"])
    )
    if rare := int(compared.sum()) - len(scored):
        caption += (
            f" Another {rare:,} means are not drawn, because too few egos differ to give them"
            " a standard error."
        )
    return Chart("Simulated against exact", caption, [means, errors], size=MEDIUM)


def _outcome(scored: pd.DataFrame, outside: int, agrees: bool | None) -> str:
    if not outside:
        gap = (scored["mean"] - scored["expected"]).abs().max()
        return (
            f"All {len(scored):,} of them do, and the largest difference is {gap:.2g} kin per ego."
        )
    worst = scored.iloc[int(scored["z_score"].abs().argmax())]
    where = f" in scenario {worst['scenario']}" if "scenario" in scored else ""
    where += f" in {worst['country']}" if "country" in scored else ""
    sentence = (
        f"The band leaves out {outside:,} of the {len(scored):,}, and the furthest is for "
        f"{worst['kin']} at age {worst['age']:g}{where}."
    )
    if agrees:
        sentence += (
            " The verdict passes them, because its test also allows for error in the standard "
            "errors and in the exact values."
        )
    return sentence


def _distinct(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One point from each cell of a fine grid, so that a large sweep's page stays small."""
    if not len(x):
        return x, y
    cells = [np.round(_DOTS_ACROSS * each / (np.ptp(each) or 1)) for each in (x, y)]
    kept = np.sort(np.unique(np.column_stack(cells), axis=0, return_index=True)[1])
    return x[kept], y[kept]
