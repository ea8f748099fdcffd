"""The rates as given, and as the simulated lives realise them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from genealogy_sim.report.figures.chart import MEDIUM, Axis, Chart, Panel, Series, differ
from genealogy_sim.report.figures.choice import column
from genealogy_sim.report.figures.styles import (
    CLASSICAL,
    EXACT,
    GREEN,
    INK,
    PURPLE,
    SIMULATED,
    Style,
)
from genealogy_sim.results.findings import Findings

_MATCHED, _WOMEN, _MEN = Style(GREEN, "-."), Style(PURPLE, "-", width=2), Style(INK, ":", width=1.6)


def rates(findings: Findings) -> Chart:
    if "rates" not in findings.tables:
        return Chart()
    table, years = findings.tables["rates"], findings.summary.get("years")
    when, has_men = f" in {years[0]}" if years else "", "male_survival" in table
    panels = _by_age(table, "woman", "Women's {}" if has_men else "{}", when)
    caption = "Survival and fertility are shown by single years of age. Births are of both sexes."
    if has_men:
        his = table.filter(regex="^(age$|male_)").rename(columns=lambda c: c.removeprefix("male_"))
        keeps_level = findings.summary["men"]["keep_level"]
        panels += _by_age(his, "man", "Men's {}", when, is_given=keeps_level)
        caption += " Men's rates count the men who are alive at the time of conception."
    if (by_year := findings.tables.get("rates_by_year")) is not None:
        panels += _by_year(by_year)
    if "asfr_simulated" in table:
        caption += " The points come from a separate cohort, simulated in the same way as the run."
        if has_men and findings.summary["config"]["simulation"].get("method") != "ego":
            caption += " Men's births are an exception: the run chooses a father for each birth."
    if (unions := findings.tables.get("unions")) is not None:
        panels.append(_in_union(unions))
        caption += " The share in a union is measured in the run itself."
    return Chart("The rates", caption, panels, size=MEDIUM)


def _by_age(
    table: pd.DataFrame, person: str, title: str, when: str, is_given: bool = True
) -> list[Panel]:
    some, age = table.iloc[::5], Axis("Age", whole=True)
    survival = [
        Series(EXACT, table["age"], table["survival"], "Given"),
        Series(SIMULATED, some["age"], column(some, "survival_simulated"), "Simulated"),
    ]
    fertile = np.flatnonzero(table["asfr"] > 1e-4 * table["asfr"].max())
    if len(fertile):
        table = table.iloc[max(fertile[0] - 2, 0) : fertile[-1] + 3]
    middles = table["age"] + 0.5
    style, label = (EXACT, "Given") if is_given else (_MATCHED, "Matched to women's births")
    every = 1 + len(table) // 50  # men's many ages would make the points too small to see
    fertility = [
        Series(style, middles, table["asfr"], label),
        Series(SIMULATED, middles[::every], column(table, "asfr_simulated")[::every], "Simulated"),
    ]
    if "asfr_realised" in table and differ(table["asfr"], table["asfr_realised"]):
        fertility.append(Series(CLASSICAL, middles, table["asfr_realised"], "Realised, exactly"))
    titles = [title.format(what).capitalize() + when for what in ("survival", "fertility")]
    return [
        Panel(titles[0], age, Axis("Share alive", (0, 1.04)), survival),
        Panel(titles[1], age, Axis(f"Births per {person} per year", (0, None)), fertility),
    ]


def _in_union(table: pd.DataFrame) -> Panel:
    share, margin = column(table, "in_union"), 1.96 * column(table, "se")
    series = [
        Series(EXACT, table["age"], column(table, "given"), "Given"),
        Series(SIMULATED, table["age"], share, "Simulated", share - margin, share + margin),
    ]
    return Panel("Women in a union", Axis("Age", whole=True), Axis("Share", (0, 1.04)), series)


def _by_year(table: pd.DataFrame) -> list[Panel]:
    styles = {"": (EXACT, "")}
    if "male_e0" in table:
        styles = {"": (_WOMEN, "Women, by year"), "male_": (_MEN, "Men, by year")}
    marker, panels = "s" if len(table) < 10 else "none", []
    for name, title, unit in (
        ("e0", "Life expectancy at birth", "Years"),
        ("tfr", "Total fertility", f"Births per {'person' if 'male_e0' in table else 'woman'}"),
    ):
        series = [
            Series(replace(style, marker=marker), table["year"], table[prefix + name], label)
            for prefix, (style, label) in styles.items()
        ]
        panels.append(Panel(title, Axis("Year", whole=True), Axis(unit, (0, None)), series))
    return panels
