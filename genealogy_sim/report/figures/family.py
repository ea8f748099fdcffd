"""One family on a time line."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from genealogy_sim.report.figures import choice
from genealogy_sim.report.figures.chart import Axis, Chart, Panel, Series
from genealogy_sim.report.figures.styles import BLUE, GUIDE, INK, SKY, VERMILION, Style
from genealogy_sim.results.findings import Findings

_MOST_WOMEN = 60
_LONGEST_LABEL = 16
_ROW_INCHES = 0.19


def family(findings: Findings) -> Chart:
    table = findings.family() if findings.family else None
    if table is None or len(table) < 2:
        return Chart()
    caption = (
        "The near kin of one ego, chosen for a fairly full family. Each bar is a life, and a thin "
        "line joins its start to the mother's."
    )
    if len(table) > _MOST_WOMEN:
        caption += f" These are the nearest {_MOST_WOMEN} of its {len(table)} women."
        table = table.head(_MOST_WOMEN)
    table = table.set_index("id").loc[list(_in_order_of_descent(table))]
    table = table.assign(row=-np.arange(len(table)), end=table["death"].fillna(table["seen_until"]))
    table["mother_row"] = table["mother_id"].map(table["row"])
    is_ego = table["kin"] == "ego"
    is_lineal = table["kin"].str.endswith(("mother", "daughters"))
    lives = {
        "Ego": (is_ego, Style(VERMILION, "-", width=5)),
        "Her own line": (is_lineal, Style(BLUE, "-", width=3.2)),
        "Collateral kin": (~is_ego & ~is_lineal, Style(SKY, "-", width=2.2)),
    }
    series = [Series(GUIDE, _pairs(table, "birth", "birth"), _pairs(table, "mother_row", "row"))]
    for label, (chosen, style) in lives.items():
        rows = table[chosen]
        series.append(
            Series(style, _pairs(rows, "birth", "end"), _pairs(rows, "row", "row"), label)
        )
    is_dead = table["death"].notna()
    for label, chosen, marker in (("Death", is_dead, "X"), ("Alive when last seen", ~is_dead, ">")):
        rows = table[chosen]
        series.append(Series(Style(INK, marker=marker), rows["end"], rows["row"], label))
    names = dict(zip(table["row"], map(_name, table["kin"], table["label"]), strict=True))
    y = Axis(limits=(0.3 - len(table), 0.7), ticks=names)
    panel = Panel("", Axis("Years since ego's birth"), y, series)
    title = "One family" if findings.summary["command"] == "count" else "One simulated family"
    return Chart(title, caption, [panel], size=(4.4, 0.6 + _ROW_INCHES * len(table)))


def _in_order_of_descent(table: pd.DataFrame) -> Iterator[int]:
    """Each woman, then the lines of her daughters from the eldest."""
    table = table.sort_values("birth", kind="stable")

    def lines(women: pd.DataFrame) -> Iterator[int]:
        for woman in women["id"]:
            yield woman
            yield from lines(table[table["mother_id"] == woman])

    return lines(table[~table["mother_id"].isin(table["id"])])


def _pairs(table: pd.DataFrame, start: str, end: str) -> np.ndarray:
    """One coordinate of many separate strokes."""
    gaps = np.full(len(table), np.nan)
    return np.column_stack([choice.column(table, start), choice.column(table, end), gaps]).ravel()


def _name(kin: str, label: object) -> str:
    name, text = choice.kin_title(kin).removesuffix("s").capitalize(), str(label)
    if len(text) > _LONGEST_LABEL:
        text = f"{text[: _LONGEST_LABEL - 1]}…"
    return f"{name} ({text})" if text else name
