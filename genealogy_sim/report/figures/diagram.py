"""The kinship diagram: ego among her kin, a row for each generation, with their mean numbers."""

import textwrap
from dataclasses import replace

import numpy as np
import pandas as pd

from genealogy_sim.kinship import ANY_AGE, Relation
from genealogy_sim.report.figures import choice
from genealogy_sim.report.figures.chart import Axis, Box, Chart, Panel, Series
from genealogy_sim.report.figures.styles import GUIDE, PALE_BLUE
from genealogy_sim.results.findings import Findings

_CELL = (0.86, 0.64)  # inches
_FEWEST_COLUMNS = 4
_EGO, _LINEAL = "#f8d9a0", "#e9edf0"


def diagram(
    findings: Findings,
    *,
    status: str | None = None,
    age: float | None = None,
    year: int | None = None,
) -> Chart:
    table, scope = choice.at_moment(findings.tables["kin"], age, year)
    if table.empty:
        return Chart()
    if status is None:
        statuses = pd.concat(choice.by_kin(table, None, None).values())["status"]
        status = statuses.value_counts().index[0]
    table = pd.concat(choice.by_kin(table, None, status).values())
    source = "mean" if "mean" in table and not _all_exact(table) else "expected"
    values = _placed(dict(zip(table["kin"], choice.column(table, source), strict=True)))
    if len(values) < 2:
        return Chart()
    branches = sorted({0, *map(_branch, values)})
    trunk = branches.index(0)
    boxes = [Box(trunk, 0, "", "Ego", _EGO)]
    links: list[tuple[float, float]] = []
    for each, value in values.items():
        x, y = branches.index(_branch(each)), each.up - each.down
        colour = PALE_BLUE if _branch(each) else _LINEAL
        boxes.append(Box(x, y, _name(each), f"{value:.{2 if value < 100 else 0}f}", colour))
        fork = each.up - 0.5 if _branch(each) else 0
        links += [(trunk, 0), (trunk, fork), (x, fork), (x, y), (np.nan, np.nan)]
    for up in range(1, max(each.up for each in values) + 1):
        if (link := Relation(up=up, down=0)) not in values:  # not counted, but others hang on her
            boxes.append(Box(trunk, up, _name(link), "", _LINEAL))
            links += [(trunk, 0), (trunk, up), (np.nan, np.nan)]
    xs, ys = np.transpose(links)
    top, bottom = np.nanmax(ys) + 0.5, np.nanmin(ys) - 0.5
    columns, middle = max(len(branches), _FEWEST_COLUMNS), (len(branches) - 1) / 2
    across = Axis(limits=(middle - columns / 2, middle + columns / 2))
    panel = Panel("", across, Axis(limits=(bottom, top)), [Series(GUIDE, xs, ys)], boxes)
    kind = "exact" if source == "expected" else "simulated" if "expected" in table else "counted"
    return Chart(
        "Ego's kin",
        f"The {kind} mean number of each relative. Ego's own line runs down the page, a generation "
        "to a row, and the other lines branch from it.",
        [panel],
        size=(_CELL[0] * columns, _CELL[1] * (top - bottom)),
        scope=f"{scope}: kin {choice.status_title(table).lower()}",
    )


def _all_exact(table: pd.DataFrame) -> bool:
    return bool(choice.is_known(table, "expected").all())


def _placed(means: dict[str, float]) -> dict[Relation, float]:
    """A relation stands whole or as its two sides. Sides need room, which far kin take up."""
    known = {
        found: mean
        for name, mean in means.items()
        if (found := choice.relation_named(name)) and found.age_range == ANY_AGE and mean >= 0
    }
    has_room = all(abs(_branch(each)) <= 2 for each in known)

    def is_split(whole: Relation) -> bool:
        if whole not in known:
            return True
        if not (_branch(whole) and has_room):
            return False
        return {replace(whole, side="older"), replace(whole, side="younger")} <= known.keys()

    return {
        each: mean
        for each, mean in known.items()
        if (each.side != "both") == is_split(replace(each, side="both"))
    }


def _branch(of: Relation) -> float:
    """Older lines stand to the left, and younger ones furthest to the right."""
    if not (of.up and of.down):
        return 0
    return {"older": -of.up, "both": of.up - 0.5, "younger": of.up}[of.side]


def _name(of: Relation) -> str:
    name = choice.kin_title(of.name).lower().split(" via ")[0]
    if (greats := name.count("great-")) > 2:
        name = name.replace("great-" * greats, f"{greats}x great-")
    if " via " in choice.kin_title(of.name):
        name += f" via {of.side}"
    name = name.replace("granddaughters", "grand-daughters").replace(" removed", " rem.")
    return textwrap.fill(name, 12, break_long_words=False)
