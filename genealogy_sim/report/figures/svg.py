"""Panels as separate SVG pictures, which a page can arrange to fit its screen."""

import io
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from genealogy_sim.report.figures.chart import Panel
from genealogy_sim.report.figures.painting import paint, prepare, sample
from genealogy_sim.report.figures.styles import INK, Style

_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "genealogy-sim",
    "font.family": "DejaVu Sans",
    "axes.titley": 1,  # or each drawing measures its ticks, to place a title that it has not got
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
}
_SETTINGS_IN_USE = threading.Lock()
_LEFT, _BOTTOM, _RIGHT, _TOP = 0.58, 0.4, 0.12, 0.07  # inches
_LETTER_INCHES = 0.064
_TAG = re.compile(r"<[^>]+>")
_UNUSED = re.compile(r"""(?<=<g) id="[^"]*"|font-family: [^;"]*;? ?|'DejaVu Sans'""")
_NUMBER = re.compile(r'(?<=<g )id="number_')  # in a diagram's box, which the page's slider changes
_EXTRA_DIGITS = re.compile(r"(?<=\.\d\d)\d+")
_REFERENCE = re.compile(r'( id="|href="#|url\(#)')


class SvgRenderer:
    """Making axes takes longer than drawing them, so panels of one shape share theirs."""

    def __init__(self) -> None:
        self._axes: dict[tuple[float, ...], Axes] = {}
        self._pictures = 0

    def panel(self, panel: Panel, size: tuple[float, float]) -> Markup:
        names = (panel.y.ticks or {}).values()
        left = 0.15 + _LETTER_INCHES * max(map(_letters, names)) if names else _LEFT
        margins = (0, 0, 0, 0) if panel.boxes else (left, _BOTTOM, _RIGHT, _TOP)
        shape = (*size, *margins)
        if shape not in self._axes:
            self._axes[shape] = _axes(*shape)
        paint(self._axes[shape], panel)
        return self._svg(self._axes[shape].figure)

    def key(self, style: Style) -> Markup:
        figure = Figure(figsize=(0.32, 0.14), frameon=False)
        figure.add_artist(sample(style))
        return self._svg(figure)

    def _svg(self, figure: Any) -> Markup:
        written = io.StringIO()
        FigureCanvasSVG(figure).print_svg(written, metadata={"Date": None})
        whole = written.getvalue()
        self._pictures += 1

        def tidied(tag: re.Match[str]) -> str:
            """Only tags are touched: what stands between them may be a user's."""
            text = _NUMBER.sub('data-number="', " ".join(tag[0].split()))
            text = _EXTRA_DIGITS.sub("", _UNUSED.sub("", text))
            return _REFERENCE.sub(rf"\g<1>s{self._pictures}", text)

        body = re.sub(r">\s*\n\s*<", "><", whole[whole.index('<g id="figure_1"') :])
        width, height = 72 * figure.get_size_inches()
        opening = f'<svg viewBox="0 0 {width:g} {height:g}" aria-hidden="true">'
        return Markup(opening + _TAG.sub(tidied, body))  # matplotlib has escaped the text


@contextmanager
def svg_renderer() -> Iterator[SvgRenderer]:
    """The user's own settings are set aside meanwhile, so that a page is the same everywhere."""
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with _SETTINGS_IN_USE, matplotlib.rc_context(defaults | _SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph |Matplotlib currently")  # the browser has fonts
        yield SvgRenderer()


def _letters(text: str) -> int:
    """Chinese and Japanese letters are about twice as wide as others."""
    return sum(2 if ord(each) >= 0x2E80 else 1 for each in text)


def _axes(
    width: float, height: float, left: float, bottom: float, right: float, top: float
) -> Axes:
    across, up = width - left - right, height - bottom - top
    figure = Figure(figsize=(width, height), frameon=False)
    axes = figure.add_axes((left / width, bottom / height, across / width, up / height))
    axes.patch.set_visible(False)
    prepare(axes)
    axes.xaxis.set_label_coords(0.5, -0.23 / up)
    axes.yaxis.set_label_coords((0.15 - left) / across, 0.5)
    return axes
