"""Loss: the share bereaved at each age, cause by cause, and the same over bands of age."""

from dataclasses import replace

import numpy as np
import pandas as pd

from genealogy_sim.kinship import ALL_CAUSES, LOSSES
from genealogy_sim.rates.causes import OTHER
from genealogy_sim.report.figures import choice
from genealogy_sim.report.figures.chart import (
    Axis,
    Chart,
    Panel,
    Series,
    evenly,
    with_keys,
)
from genealogy_sim.report.figures.choice import Kin, column
from genealogy_sim.report.figures.styles import SEVERAL, Style
from genealogy_sim.results.findings import Findings

_MOST_POINTS, _MOST_BANDS, _MOST_KIN = 22, 6, 12
_EVERYBODY = {"female": "Women", "male": "Men", "both": "Both sexes"}


def causes(
    findings: Findings,
    *,
    kin: Kin = None,
    status: str | None = None,
    year: int | None = None,
    ego_sex: str | None = None,
) -> Chart:
    table = choice.observed(findings.tables["kin"])
    table = table[table["status"].isin(LOSSES)]
    if "cause" not in table or table.empty:
        return Chart()
    table, whose = choice.of_sex(table[table["cause"] != ALL_CAUSES], ego_sex)
    table, when = choice.in_year(table, year)
    table, styles, left_out = _with_styles(table, "mean", "expected")
    panels = []
    for name, rows in list(choice.by_kin(table, kin, status).items())[: None if kin else _MOST_KIN]:
        series = []
        for cause, style in styles.items():
            part = rows[rows["cause"] == cause]
            shown = part[part["age"].isin(evenly(part["age"].tolist(), _MOST_POINTS))]
            shown = shown[column(shown, "mean") > 0]
            seen = [column(shown, each) for each in ("mean", "ci_low", "ci_high")]
            line = replace(style, marker="none") if "mean" in part else style
            series += [
                Series(line, part["age"], column(part, "expected")),
                Series(replace(style, line="none"), shown["age"], seen[0], "", *seen[1:]),
            ]
        if not all(each.is_blank for each in series) and (kin or choice.has_any(rows)):
            y = Axis(f"{choice.status_title(rows)}, per ego", (0, None))
            panels.append(Panel(choice.kin_title(name), Axis("Ego's age", whole=True), y, series))
    caption = (
        "Each panel shows the mean number of kin whom ego has lost to each named cause." + left_out
    )
    chart = Chart("Loss by cause", caption, panels, scope=choice.scope_of(whose, when))
    return with_keys(chart, styles, choice.source_title(findings))


def bereaved(
    findings: Findings,
    *,
    kin: Kin = None,
    status: str | None = None,
    year: int | None = None,
    ego_sex: str | None = None,
) -> Chart:
    if "totals" not in findings.tables:
        return Chart()
    table = findings.tables["totals"]
    table = table[(table["figure"] == "at_least_one") & table["status"].isin(LOSSES)]
    if table.empty:
        return Chart()
    sexes = choice.ego_sexes(table)
    sex = sexes.iloc[-1] if ego_sex is None else choice.one_of("ego_sex", ego_sex, sexes.unique())
    table, when = choice.in_year(table[sexes == sex], year)
    bands = evenly(list(table["band"].unique()), _MOST_BANDS)
    table = table[table["band"].isin(bands)].assign(cause=lambda t: t.get("cause", ALL_CAUSES))
    table, styles, left_out = _with_styles(table, "value", "expected")
    ages = findings.summary["config"]["population"]["age_bands"]
    ticks = {float(place): _span(*ages[band]) for place, band in enumerate(bands)}
    x = Axis("Ego's age", (-0.5, len(bands) - 0.5), ticks)
    panels = []
    for name, rows in list(choice.by_kin(table, kin, status).items())[: None if kin else _MOST_KIN]:
        series = []
        for place, (cause, style) in enumerate(styles.items()):
            at = np.arange(len(bands)) + (place - (len(styles) - 1) / 2) * 0.8 / len(styles)
            series += _point_on_dash(style, at, 0.4 / len(styles), rows[rows["cause"] == cause])
        if not all(each.is_blank for each in series):
            y = Axis(f"{choice.status_title(rows)}: % with any", (0, None))
            panels.append(Panel(choice.kin_title(name), x, y, series))
    caption = (
        "Each panel shows the share of people in each band of age who have lost at least one such "
        "relative."
    )
    scope = choice.scope_of(_EVERYBODY[sex], when)
    return with_keys(
        Chart("The bereaved", caption + left_out, panels, scope=scope), styles, "Simulated"
    )


def _span(first: int, last: int) -> str:
    return f"{first}+" if last >= 100 else f"{first}-{last}"


def _point_on_dash(style: Style, at: np.ndarray, half: float, rows: pd.DataFrame) -> list[Series]:
    seen = [100 * column(rows, name) for name in ("value", "ci_low", "ci_high")]
    ends = (at[:, None] + [-half, half, np.nan]).ravel()
    dashes = Series(
        replace(style, marker="none", line="-"), ends, np.repeat(100 * column(rows, "expected"), 3)
    )
    points = Series(replace(style, line="none"), at, seen[0], "", *seen[1:])
    exact_points = Series(replace(style, line="none"), at, 100 * column(rows, "expected"))
    return [dashes, points if "value" in rows else exact_points]


def _with_styles(table: pd.DataFrame, *sizes: str) -> tuple[pd.DataFrame, dict[str, Style], str]:
    """The largest causes, as many as can be told apart, and a sentence if there are more."""
    table = table[table["cause"] != OTHER]  # it would dwarf the rest
    size = np.fmax(*(column(table, name) for name in sizes))
    largest = table.assign(size=size).groupby("cause")["size"].sum().nlargest(len(SEVERAL)).index
    names = [name for name in table["cause"].unique() if name in largest]
    names.sort(key=ALL_CAUSES.__eq__)  # last, so that a cause has one colour in both figures
    more = f" These are the {len(names)} largest." * (table["cause"].nunique() > len(names))
    return table[table["cause"].isin(names)], dict(zip(names, SEVERAL, strict=False)), more
