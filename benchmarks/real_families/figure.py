"""The comparison as one sheet of panels."""

from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from benchmarks.real_families.models import HALVES_COHORT, SIZES_COHORT, YEAR
from benchmarks.real_families.registers import MEAN
from genealogy_sim.report.figures.chart import Axis, Chart, Panel, Series
from genealogy_sim.report.figures.sheet import sheet
from genealogy_sim.report.figures.styles import BARS, BLUE, CLASSICAL, EXACT, Style

_LAST_WITH_CHILDREN = 1980  # most of those born later have no child yet
_LABELS = {
    "registers": "Registers (Kolk and others, 2023)",
    "classical": "Classical: Poisson births, kin through mothers",
    "ours": "Fitted family sizes, and unions",
}
_LINES = {"registers": Style(BLUE, "-", width=2.6), "classical": CLASSICAL, "ours": EXACT}
_POINTS = {
    "registers": BARS,
    "classical": replace(CLASSICAL, line="none", marker="s"),
    "ours": replace(EXACT, line="none", marker="o"),
}
_BY_COHORT = [
    ("Women's children", "women's children", MEAN),
    ("Men's children", "men's children", MEAN),
    ("Women with no child", "women's children", 0),
    ("Men with no child", "men's children", 0),
    *(
        (name.capitalize(), name, MEAN)
        for name in (
            *("mother's other children", "full siblings"),
            *("maternal half-siblings", "paternal half-siblings"),
            *("parents", "grandparents", "aunts and uncles", "cousins"),
        )
    ),
]
_DISTRIBUTIONS = [
    (f"Women of {SIZES_COHORT} (fitted)", "women's children", SIZES_COHORT),
    (f"Men of {SIZES_COHORT} (0 fitted)", "men's children", SIZES_COHORT),
    (f"Born in {HALVES_COHORT}", "siblings", HALVES_COHORT),
    (f"Born in {HALVES_COHORT}", "cousins", HALVES_COHORT),
]


def draw(table: pd.DataFrame) -> Figure:
    panels = [_by_cohort(table, *each) for each in _BY_COHORT]
    panels += [_distribution(table, *each) for each in _DISTRIBUTIONS]
    return sheet(Chart(panels=panels, scope=f"Living kin in Sweden at the end of {YEAR}"), 4)


def _by_cohort(table: pd.DataFrame, title: str, measure: str, least: int) -> Panel:
    rows = table.loc[measure].xs(least, level="class")
    if least != MEAN:
        rows = rows.loc[:_LAST_WITH_CHILDREN]
    known = {source: rows[source].dropna() for source in _LINES}
    series = [Series(_LINES[each], seen.index, seen, _LABELS[each]) for each, seen in known.items()]
    years = range(1940, rows.index[-1] + 1, 20)
    up = Axis("Mean" if least == MEAN else "Share", (0, None))
    return Panel(
        title, Axis("Year of birth", ticks={year: str(year) for year in years}), up, series
    )


def _distribution(table: pd.DataFrame, title: str, measure: str, cohort: int) -> Panel:
    rows = table.loc[measure].loc[cohort].drop(MEAN)
    names = [
        f"{least}+"
        if beyond is None
        else str(least)
        if beyond == least + 1
        else f"{least}-\n{beyond - 1}"
        for least, beyond in zip(rows.index, [*rows.index[1:], None], strict=True)
    ]
    series = [Series(style, range(len(rows)), rows[source]) for source, style in _POINTS.items()]
    across = Axis(measure.split()[-1].capitalize(), ticks=dict(enumerate(names)))
    return Panel(title, across, Axis("Share", (0, None)), series)
