"""Curves over ego's age, a panel for each relation: numbers of kin, kinlessness, ages of kin."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from genealogy_sim.report.figures import choice
from genealogy_sim.report.figures.chart import (
    Axis,
    Chart,
    Panel,
    Series,
    differ,
    evenly,
    points_on_line,
    with_keys,
)
from genealogy_sim.report.figures.choice import Kin, column
from genealogy_sim.report.figures.styles import CLASSICAL, EXACT, SEVERAL, SIMULATED, SPREAD
from genealogy_sim.report.leading import EGOS, year_column
from genealogy_sim.results.findings import Findings

_FEWEST_KIN_WITH_AN_AGE = 1e-3
_WHO_COUNTS = {
    "female": "Each panel shows the mean number of kin of a woman who is alive at that age. Only "
    "women who are related to her through women are counted.",
    "both": "Each panel shows the mean number of kin of a person who is alive at that age. Kin "
    "may be related through women or men.",
}


class Curves(NamedTuple):
    """One quantity at each age. What is not known is NaN."""

    seen: np.ndarray
    low: np.ndarray
    high: np.ndarray
    exact: np.ndarray
    classical: np.ndarray | None = None
    deviation: np.ndarray | None = None


def kin(
    findings: Findings,
    *,
    kin: Kin = None,
    status: str | None = None,
    year: int | None = None,
    ego_sex: str | None = None,
) -> Chart:
    sexes = choice.sexes_of(findings.tables["kin"])

    def curves(rows: pd.DataFrame) -> Curves:
        variance = column(rows, "variance" if "mean" in rows else "expected_variance")
        names = ("mean", "ci_low", "ci_high", "expected", "classical")
        mean, low, high, exact, classical = (column(rows, name) for name in names)
        is_one_or_none = any(choice.is_one_or_none(name, sexes) for name in rows["kin"].head(1))
        deviation = None if is_one_or_none else np.sqrt(variance.clip(0))
        # Bounds at the ages where such kin cannot exist would stand as a fence across the panel.
        return Curves(mean, low, np.where(mean > 0, high, np.nan), exact, classical, deviation)

    heading = Chart(
        "Kin by ego's age",
        f"{_WHO_COUNTS[sexes]} The panels differ in scale."
        + (
            " No interval is drawn where no ego has such kin."
            if "mean" in findings.tables["kin"]
            else ""
        ),
    )
    among = "egos" if sexes == "both" else "women"
    return _by_age(
        findings, heading, curves, "{}, per ego", kin, status, year, ego_sex, among=among
    )


def kinlessness(
    findings: Findings,
    *,
    kin: Kin = None,
    status: str | None = None,
    year: int | None = None,
    ego_sex: str | None = None,
) -> Chart:
    def curves(rows: pd.DataFrame) -> Curves:
        names = ("p_none", "p_none_low", "p_none_high", "expected_p_none")
        return Curves(*(100 * column(rows, name) for name in names))

    heading = Chart("Kinlessness", "Each panel shows the share of egos who have no such relative.")
    chart = _by_age(
        findings, heading, curves, "{}: % with none", kin, status, year, ego_sex, main=True
    )
    panels = [replace(each, y=replace(each.y, limits=(0, 104))) for each in chart.panels]
    return replace(chart, panels=panels)


def kin_ages(
    findings: Findings, *, kin: Kin = None, year: int | None = None, ego_sex: str | None = None
) -> Chart:
    def curves(rows: pd.DataFrame) -> Curves:
        mean, margin = column(rows, "mean_age"), 1.96 * column(rows, "mean_age_se")
        deviation = column(rows, "sd_age" if "mean" in rows else "expected_sd_age")
        # The formula goes on giving an age to kin who have all but died out.
        exist = column(rows, "expected") > _FEWEST_KIN_WITH_AN_AGE
        exact = np.where(exist, column(rows, "expected_mean_age"), np.nan)
        return Curves(mean, mean - margin, mean + margin, exact, deviation=deviation)

    if not choice.is_known(findings.tables["kin"], "mean_age", "expected_mean_age").any():
        return Chart()
    heading = Chart("The ages of kin", "Each panel shows the mean age of ego's living kin.")
    return _by_age(
        findings, heading, curves, "Mean age of kin", kin, "living", year, ego_sex, among="kin"
    )


def _by_age(
    findings: Findings,
    heading: Chart,
    curves: Callable[[pd.DataFrame], Curves],
    y_label: str,
    kin: Kin,
    status: str | None,
    year: int | None,
    ego_sex: str | None,
    *,
    among: str = "",
    main: bool = False,
) -> Chart:
    table, scope, by, titles = _lines(choice.observed(findings.tables["kin"]), year, ego_sex)
    caption = heading.caption
    if len(titles) > len(SEVERAL):
        caption += f" Only {len(SEVERAL)} of the {len(titles)} {by}s are drawn."
    rows = choice.by_kin(table, kin, status)
    if main and kin is None:
        names = choice.main_kin(table[table["kin"].isin(rows)])
        rows = {name: rows[name] for name in names}
    rows, left_out = choice.worth_showing(rows, kin)
    seen = choice.source_title(findings)
    label = seen + ", 95% interval" * bool(choice.is_known(table, "ci_low").any())
    styles = dict(zip(evenly(list(titles)), SEVERAL, strict=False))
    panels = []
    for name, each in rows.items():
        if by and styles:
            series = []
            for one, style in styles.items():
                part = each[each[by] == one]
                values = curves(part)
                series += points_on_line(style, part["age"], values.exact, *values[:3])
        else:
            series = list(_full(each["age"], curves(each), label, among))
        if not all(one.is_blank for one in series):
            y = Axis(y_label.format(choice.status_title(each)), (0, None))
            panels.append(Panel(choice.kin_title(name), Axis("Ego's age", whole=True), y, series))
    keys = {titles[one]: style for one, style in styles.items()}
    return with_keys(Chart(heading.title, caption + left_out, panels, scope=scope), keys, seen)


def _lines(
    table: pd.DataFrame, year: int | None, ego_sex: str | None
) -> tuple[pd.DataFrame, str, str | None, dict[Any, str]]:
    """The rows and their scope; the column whose values share a panel, and each value's title."""
    if ego_sex == "both":
        sexes = choice.ego_sexes(table).unique()
        titles = {sex: f"Of {EGOS[sex]}" for sex in EGOS}
        for sex in titles if len(table) else []:
            choice.one_of("ego_sex", sex, sexes)
        return *choice.in_year(table, year), "ego_sex", titles
    table, whose = choice.of_sex(table, ego_sex)
    by = year_column(table)
    if by and year is None and len(years := sorted(table[by].unique())) > 1:
        return table, whose, by, {each: choice.year_title(by, each) for each in years}
    table, when = choice.in_year(table, year)
    return table, choice.scope_of(whose, when), None, {}


def _full(ages: pd.Series, curves: Curves, label: str, among: str) -> Iterator[Series]:
    if curves.deviation is not None:
        centre = curves.seen if np.isfinite(curves.seen).any() else curves.exact
        low, high = (centre - curves.deviation).clip(0), centre + curves.deviation
        yield Series(SPREAD, ages, high, f"±1 standard deviation between {among}", low, high)
    if curves.classical is not None and differ(curves.exact, curves.classical):
        yield Series(CLASSICAL, ages, curves.classical, "Classical formula")
    yield Series(EXACT, ages, curves.exact, "Exact")
    yield Series(SIMULATED, ages, curves.seen, label, curves.low, curves.high)
