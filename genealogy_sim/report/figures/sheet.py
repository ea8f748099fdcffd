"""A whole chart as one matplotlib figure, for a notebook or a paper."""

import io
import math
import textwrap

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from genealogy_sim.report.figures.chart import SMALL, Chart
from genealogy_sim.report.figures.painting import (
    AS_TYPED,
    FONT_SIZE,
    paint,
    prepare,
    printable,
    sample,
)

_LETTERS_PER_INCH = 13
_LEAST_WIDTH = 3.6
_LINE_INCHES = 0.2


class Sheet(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been used."""
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def sheet(chart: Chart, per_row: int | None) -> Figure:
    count = len(chart.panels)
    usual = (count if count <= 5 else 3 if count in (6, 9) else 4) if chart.size == SMALL else 2
    columns = min(per_row or usual, count)
    rows, width = math.ceil(count / columns), max(chart.size[0] * columns, _LEAST_WIDTH)
    letters = int(width * _LETTERS_PER_INCH)
    labels = [_wrapped(label, letters - 8) for label in chart.legend]
    abreast = _keys_abreast(labels, letters)
    scope = _wrapped(chart.scope, letters)
    lines = len(scope.splitlines()) + math.ceil(
        sum(1 + label.count("\n") for label in labels) / abreast
    )
    height = (chart.size[1] + 0.25) * rows + _LINE_INCHES * lines
    figure = Sheet(figsize=(width, height), layout="constrained")
    title_letters = int(width / columns * (_LETTERS_PER_INCH - 3))
    for index, panel in enumerate(chart.panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        prepare(axes)
        paint(axes, panel)
        title = _wrapped(panel.title, title_letters)
        axes.set_title(title, loc="left", size=FONT_SIZE + 0.5, weight="bold", **AS_TYPED)
        if index % columns and panel.y.label == chart.panels[index - 1].y.label:
            axes.set_ylabel("")
    if scope:
        figure.suptitle(scope, size=FONT_SIZE + 1, **AS_TYPED)
    if labels:
        # Labelled afterwards, since a legend drops any label that starts with an underscore.
        legend = figure.legend(
            [sample(style) for style in chart.legend.values()],
            ["key"] * len(labels),
            loc="outside lower center",
            ncols=abreast,
            frameon=False,
            fontsize=FONT_SIZE,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, **AS_TYPED)
    ticks = [
        name
        for panel in chart.panels
        for a in (panel.x, panel.y)
        for name in (a.ticks or {}).values()
    ]
    _add_fonts(figure, "".join(ticks))
    return figure


def _wrapped(text: str, letters: int) -> str:
    return textwrap.fill(printable(text), letters, max_lines=4, placeholder="…")


def _keys_abreast(labels: list[str], letters: int) -> int:
    widths = [len(label) + 8 for label in labels] or [1]
    return len(widths) if sum(widths) <= letters else max(1, letters // max(widths))


def _add_fonts(figure: Figure, ticks: str) -> None:
    """Letters that the usual font lacks, such as Chinese ones, come from any font that has them."""
    texts = figure.findobj(Text)
    letters = ticks + "".join(text.get_text() for text in texts)
    wanted = {ord(each) for each in letters if not each.isascii() and each.isprintable()}
    usual = font_manager.findfont(font_manager.FontProperties())
    wanted -= font_manager.get_font(usual).get_charmap().keys()
    families = []
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.fname):
        if not wanted:
            break
        if font.name.startswith("Last Resort"):
            continue
        try:
            found = wanted & font_manager.get_font(font.fname).get_charmap().keys()
        except (OSError, RuntimeError):  # removed since matplotlib listed it, or unreadable
            continue
        if found:
            families.append(font.name)
            wanted -= found
    for text in texts if families else []:
        text.set_fontfamily([*text.get_fontfamily(), *families])
        text.set_fontweight("normal")  # such fonts seldom have a bold face
