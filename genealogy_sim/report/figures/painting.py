"""A panel onto matplotlib's axes. Painting sets all that it reads, so axes can be used again."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Scale
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Rectangle
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator

from genealogy_sim.report.figures.chart import Axis, Box, Panel, Series
from genealogy_sim.report.figures.styles import GREY, INK, Style

FONT_SIZE = 9
# A user's `$`, `_` or `%` is neither mathematics nor TeX.
AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
_BOX = (0.92, 0.76)
_DENSE = 50  # more points than this run together


def printable(text: str) -> str:
    """XML has no place for control characters."""
    return "".join(each if each.isprintable() or each == "\n" else " " for each in text)


def prepare(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set(color=GREY, linewidth=0.7)
    axes.tick_params(labelsize=FONT_SIZE - 0.5, length=2.5, width=0.7, pad=2, color=GREY)


def paint(axes: Axes, panel: Panel) -> None:
    for artist in (*axes.lines, *axes.patches, *axes.collections, *axes.texts):
        artist.remove()
    series = [each for each in panel.series if not each.is_blank]
    for each in series:
        _paint_series(axes, each)
    for index, box in enumerate(panel.boxes):
        _paint_box(axes, box, index)
    across = _finite(*(each.x for each in series))
    axes.set_xlim(_limits(panel.x, across, 0.1 if panel.x.ticks else 0.04))
    axes.set_ylim(_limits(panel.y, _heights(series), 0.07))
    axes.axison = not panel.boxes
    _paint_scale(axes.xaxis, panel.x, axes.bbox.width > 2.5 * axes.figure.dpi)
    _paint_scale(axes.yaxis, panel.y)


def sample(style: Style) -> Artist:
    """For a legend."""
    if style.area:
        return Rectangle((0, 0.1), 1, 0.8, facecolor=style.colour, linewidth=0)
    return Line2D([0, 0.5, 1], [0.5] * 3, markevery=[1], **_pen(style, 1))


def _pen(style: Style, points: int) -> dict[str, Any]:
    size = 5 if points <= 8 or style.marker in "X>" else 3.4 if points <= _DENSE else 1.8
    return {
        "color": style.colour,
        "linestyle": style.line,
        "linewidth": style.width,
        "solid_capstyle": "butt",
        "marker": style.marker,
        "markersize": size * (0.8 if style.marker in "sD" else 1),
        "markeredgewidth": 0,
    }


def _paint_series(axes: Axes, series: Series) -> None:
    style = series.style
    x, y, low, high = (
        np.asarray(each, dtype=float) for each in (series.x, series.y, series.low, series.high)
    )
    is_alone = np.isfinite(y).sum() == 1

    def strokes(**pen: Any) -> None:
        gaps = np.full(len(x), np.nan)
        ends = np.column_stack([x, x, gaps]).ravel(), np.column_stack([low, high, gaps]).ravel()
        axes.add_line(Line2D(*ends, color=style.colour, solid_capstyle="butt", **pen))

    if style.area == "bars":
        half = 0.44 * (np.diff(x).min() if len(x) > 1 else 1)
        corners = (x[:, None] + half * np.array([-1, -1, 1, 1])), y[:, None] * [0, 1, 1, 0]
        axes.fill(*(each.ravel() for each in corners), color=style.colour, linewidth=0)
    elif style.area == "band" and is_alone:
        strokes(linewidth=16, zorder=1)
    elif style.area == "band":
        axes.fill_between(x, low, high, color=style.colour, linewidth=0)
    else:
        pen = _pen(style, len(x))
        if is_alone and style.marker == "none":  # a line of one point would not show
            pen |= {"marker": "_", "markersize": 16, "markeredgewidth": style.width}
        if series.low is not None:
            strokes(linewidth=0.8, alpha=0.35 if len(x) > _DENSE else None)
        layer = 3.5 if len(x) > _DENSE and style.marker == "none" else 3
        # Unclipped, a point at zero is whole.
        axes.add_line(Line2D(x, y, clip_on=False, zorder=layer, in_layout=False, **pen))


def _paint_box(axes: Axes, box: Box, index: int) -> None:
    extent = (_BOX[0] + box.columns - 1, _BOX[1])
    corner = (box.x - extent[0] / 2, box.y - extent[1] / 2)
    shape = "round,pad=0,rounding_size=0.06"
    axes.add_patch(FancyBboxPatch(corner, *extent, boxstyle=shape, fc=box.colour, lw=0, zorder=4))
    centred: dict[str, Any] = {"ha": "center", "va": "center", "color": INK, "zorder": 5}
    size = FONT_SIZE - (1.2 if box.name.count("\n") < 2 else 3.2)
    axes.text(
        box.x, box.y + (0.14 if box.value else 0), box.name, size=size, linespacing=1, **centred
    )
    drop = 0.23 if box.name else 0
    bold: dict[str, Any] = {"size": FONT_SIZE + 0.5, "weight": "bold"}
    axes.text(box.x, box.y - drop, box.value, gid=f"number_{index}", **bold, **centred)


def _finite(*arrays: Any) -> np.ndarray:
    values = np.concatenate([np.zeros(0), *(np.asarray(a, dtype=float).ravel() for a in arrays)])
    return values[np.isfinite(values)]


def _heights(series: list[Series]) -> np.ndarray:
    """The vast interval of an age with few egos runs off the panel, and does not flatten it."""
    values = _finite(*(each.y for each in series))
    bounds = _finite(*(bound for each in series for bound in (each.low, each.high)))
    reach = np.abs(values).max(initial=0) or 1
    return np.concatenate([values, bounds.clip(-1.5 * reach, 1.5 * reach)])


def _limits(axis: Axis, values: np.ndarray, margin: float) -> tuple[float, float]:
    first, last = axis.limits
    low = values.min() if first is None else first
    high = values.max() if last is None else last
    room = margin * (high - low)
    if high - low <= 1e-6 * abs(high):
        room = 1.5 if axis.whole else 0.05 * abs(high) or 1
    return (low - room if first is None else low, high + room if last is None else high)


def _paint_scale(scale: Scale, axis: Axis, is_wide: bool = False) -> None:
    scale.set_label_text(printable(axis.label), size=FONT_SIZE, **AS_TYPED)
    if axis.ticks is None:
        low, high = scale.get_view_interval()
        # Long numbers need room, so they are fewer and rounder.
        largest = max(abs(low), abs(high))
        is_long = largest >= 1000 or high - low < 0.2
        bins = 3 if largest >= 10_000 else 4 if is_long else 5
        bins += 3 if is_wide and largest < 10_000 else 0
        steps = [1, 2, 5, 10] if axis.whole or is_long else [1, 2, 2.5, 5, 10]
        scale.set_major_locator(MaxNLocator(bins, steps=steps, integer=axis.whole))
        scale.set_major_formatter(FuncFormatter(_tick))
        return
    names = {place: printable(name) for place, name in axis.ticks.items()}
    scale.set_major_locator(FixedLocator(list(names)))
    scale.set_major_formatter(FuncFormatter(lambda place, _: names.get(place, "")))
    for tick in scale.get_major_ticks(len(names)):
        tick.label1.set(**AS_TYPED)


def _tick(value: float, _: int) -> str:
    return f"{round(value, 10) + 0:.7g}".replace("-", "\N{MINUS SIGN}")
