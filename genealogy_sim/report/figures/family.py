"""One family on a time line."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from genealogy_sim.report.figures import choice
from genealogy_sim.report.figures.chart import Axis, Chart, Panel, Series
from genealogy_sim.report.figures.styles import BLUE, GUIDE, INK, SKY, VERMILION, Style
from genealogy_sim.results.findings import Findings

_MOST_PEOPLE = 60
_LONGEST_LABEL = 16
_ROW_INCHES = 0.19
_WITH_MEN = (
    ", and a dashed one joins it to the father's. Siblings here are the mother's children. Kin by "
    "marriage are not shown, so most people are joined to one parent only."
)


def family(findings: Findings, *, ego_sex: str | None = None) -> Chart:
    table, scope = choice.of_sex(findings.family() if findings.family else pd.DataFrame(), ego_sex)
    if len(table) < 2:
        return Chart()
    has_men = choice.sexes_of(table) == "both"
    caption = (
        "These are the near kin of one ego, who was chosen for having a fairly full family. Each "
        "bar is a life. A thin line joins a birth to the mother's life"
    )
    caption += _WITH_MEN if has_men else "."
    if len(table) > _MOST_PEOPLE:
        people = "people" if has_men else "women"
        caption += f" These are the nearest {_MOST_PEOPLE} of its {len(table)} {people}."
        table = table.head(_MOST_PEOPLE)
    table = table.set_index("id").loc[list(_in_order_of_descent(table))]
    table = table.assign(row=-np.arange(len(table)), end=table["death"].fillna(table["seen_until"]))
    is_ego = table["kin"] == "ego"
    is_lineal = table["is_lineal"] & ~is_ego
    lives = {
        "Ego": (is_ego, Style(VERMILION, "-", width=5)),
        "Ancestors and descendants": (is_lineal, Style(BLUE, "-", width=3.2)),
        "Collateral kin": (~is_ego & ~is_lineal, Style(SKY, "-", width=2.2)),
    }
    series = []
    for parent, style in (("mother_id", GUIDE), ("father_id", replace(GUIDE, line="--"))):
        ties = table.assign(parent_row=table[parent].map(table["row"])).dropna(subset="parent_row")
        series.append(
            Series(style, _pairs(ties, "birth", "birth"), _pairs(ties, "parent_row", "row"))
        )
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
    return Chart(title, caption, [panel], size=(4.4, 0.6 + _ROW_INCHES * len(table)), scope=scope)


def _in_order_of_descent(table: pd.DataFrame) -> Iterator[int]:
    """Each person, then the lines of the children from the eldest.

    A child follows the mother if she is there. A father with no parent here stands just before her.
    """
    table = table.sort_values("birth", kind="stable")
    mothers, fathers = (
        table[parent].where(table[parent].isin(table["id"]), -1)
        for parent in ("mother_id", "father_id")
    )
    follows = mothers.where(mothers >= 0, fathers)
    heads = list(table["id"][follows < 0])

    def line(person: int) -> Iterator[int]:
        for father in fathers[mothers == person]:
            if father in heads:
                heads.remove(father)
                yield from line(father)
        yield person
        for child in table["id"][follows == person]:
            yield from line(child)

    heads.sort(key=lambda person: person not in set(mothers))
    while heads:
        yield from line(heads.pop(0))


def _pairs(table: pd.DataFrame, start: str, end: str) -> np.ndarray:
    """One coordinate of many separate strokes."""
    gaps = np.full(len(table), np.nan)
    return np.column_stack([choice.column(table, start), choice.column(table, end), gaps]).ravel()


def _name(kin: str, label: object) -> str:
    words = choice.kin_title(kin).replace("s and ", " or ")
    name, text = words.removesuffix("s").removesuffix("ren").capitalize(), str(label)
    if len(text) > _LONGEST_LABEL:
        text = f"{text[: _LONGEST_LABEL - 1]}…"
    return f"{name} ({text})" if text else name
