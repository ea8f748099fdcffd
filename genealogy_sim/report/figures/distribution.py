"""How many kin each ego has: the distribution behind a mean."""

import numpy as np

from genealogy_sim.report.figures import choice
from genealogy_sim.report.figures.chart import Axis, Chart, Panel, Series
from genealogy_sim.report.figures.choice import Kin, column
from genealogy_sim.report.figures.styles import BARS, EXACT_POINT
from genealogy_sim.results.findings import Findings

_SHARE_SHOWN = 0.998


def distribution(
    findings: Findings,
    *,
    kin: Kin = None,
    status: str | None = None,
    age: float | None = None,
    year: int | None = None,
    ego_sex: str | None = None,
) -> Chart:
    means, scope = choice.at_moment(findings.tables["kin"], age, year, ego_sex)
    rows = choice.by_kin(means, kin, status)
    if kin is None:
        rows = {name: rows[name] for name in choice.main_kin(means[means["kin"].isin(rows)])}
    rows, left_out = choice.worth_showing(rows, kin)
    table = findings.tables["distribution"]
    for by in {"age", "cohort", "period", "ego_sex"} & set(table):
        table = table[table[by].isin(means[by])]
    label = choice.source_title(findings)
    panels = []
    for name, mean in rows.items():
        each = table[(table["kin"] == name) & table["status"].isin(mean["status"])]
        if not choice.is_known(each, "probability", "expected").any():
            continue
        at_most = np.fmin(*(column(each, share).cumsum() for share in ("probability", "expected")))
        each = each.head(max(int(np.searchsorted(at_most, _SHARE_SHOWN)) + 1, 3))
        seen, exact = (100 * column(each, share) for share in ("probability", "expected"))
        counts = each["count"]
        series = [Series(BARS, counts, seen, label), Series(EXACT_POINT, counts, exact, "Exact")]
        if "probability" not in each:
            series = [Series(BARS, counts, exact, "Exact")]
        limits = (-0.7, max(counts.max(), 2) + 0.7)
        x = Axis(f"Number {choice.status_title(mean).lower()}", limits, whole=True)
        panels.append(Panel(choice.kin_title(name), x, Axis("% of egos", (0, None)), series))
    caption = (
        "The bars show the share of egos with each number of kin. The largest numbers, which very "
        "few egos have, are not drawn."
    )
    return Chart("Distributions", caption + left_out, panels, scope=scope)
