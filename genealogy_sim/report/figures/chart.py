"""A figure as plain data, which Python lays out on one sheet, and the page panel by panel."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from genealogy_sim.report.figures.styles import GUIDE, SEVERAL, Style

SMALL, MEDIUM = (2.3, 1.8), (3.9, 2.6)  # inches; a phone holds two small panels abreast


@dataclass(frozen=True, eq=False)
class Series:
    """A line, points or bars. `low` and `high` bound a band, or else an interval at each point."""

    style: Style
    x: ArrayLike
    y: ArrayLike
    label: str = ""
    low: ArrayLike | None = None
    high: ArrayLike | None = None

    @property
    def is_blank(self) -> bool:
        return not np.isfinite(np.asarray(self.y, dtype=float)).any()


class Box(NamedTuple):
    """A relative in the kinship diagram."""

    x: float
    y: float
    name: str
    value: str
    colour: str
    columns: float = 1
    kin: str = ""  # as the tables name it


class Frame(NamedTuple):
    """The diagram at one of the ages of ego that a reader of the page can move between."""

    age: float
    scope: str
    values: Sequence[str]  # one for each box


@dataclass(frozen=True, eq=False)
class Axis:
    label: str = ""
    limits: tuple[float | None, float | None] = (None, None)
    ticks: Mapping[float, str] | None = None
    whole: bool = False  # ticks fall on whole numbers


@dataclass(frozen=True, eq=False)
class Panel:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    boxes: Sequence[Box] = ()  # a panel of boxes has no frame


@dataclass(frozen=True, eq=False)
class Chart:
    """With no panels, there is nothing to show."""

    title: str = ""
    caption: str = ""
    panels: Sequence[Panel] = ()
    size: tuple[float, float] = SMALL  # of each panel
    scope: str = ""  # which egos or scenarios, where the axes do not say
    keys: Mapping[str, Style] = field(default_factory=dict)  # beyond the series' own labels
    frames: Sequence[Frame] = ()

    @property
    def legend(self) -> dict[str, Style]:
        drawn = (each for panel in self.panels for each in panel.series if not each.is_blank)
        return {each.label: each.style for each in drawn if each.label} | dict(self.keys)


def points_on_line(style: Style, x: ArrayLike, exact: ArrayLike, *seen: ArrayLike) -> list[Series]:
    """One of several cohorts or scenarios. `seen` is the points, and their lows and highs."""
    points = Series(replace(style, line="none"), x, seen[0], "", *seen[1:])
    return [Series(style if points.is_blank else replace(style, marker="none"), x, exact), points]


def with_keys(chart: Chart, keys: Mapping[str, Style], seen: str) -> Chart:
    """Name the styles of `points_on_line`, and say what its points and lines are."""
    drawn = [each.style for panel in chart.panels for each in panel.series if not each.is_blank]
    has_lines = any(each.line != "none" and each != GUIDE for each in drawn)
    caption = chart.caption
    if keys and any(each.line == "none" for each in drawn):
        lows = (each.low for panel in chart.panels for each in panel.series)
        has_intervals = any(np.isfinite(np.asarray(each, dtype=float)).any() for each in lows)
        caption += f" Points are {seen.lower()}{', with 95% intervals' * has_intervals}."
    if keys and has_lines:
        caption += " Lines are exact."
    shown = {name: each if has_lines else replace(each, line="none") for name, each in keys.items()}
    return replace(chart, caption=caption, keys=shown | dict(chart.keys))


def evenly(values: Sequence, most: int = len(SEVERAL)) -> list:
    """The first, the last, and as many between them as can be told apart."""
    places = np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int)
    return [values[place] for place in places]


def differ(one: ArrayLike, other: ArrayLike) -> bool:
    """Whether a second curve would be seen beside the first, or fill a gap in it."""
    return not np.allclose(one, other, rtol=1e-3, atol=1e-6, equal_nan=True)
