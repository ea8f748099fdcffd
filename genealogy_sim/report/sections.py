"""Which figures the page shows, in what order, drawn and ready for its template."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
from markupsafe import Markup

from genealogy_sim.kinship import LOSSES
from genealogy_sim.report.figures import builders, choice, sweep
from genealogy_sim.report.figures.chart import SMALL, Chart, Panel
from genealogy_sim.report.figures.styles import Style
from genealogy_sim.report.figures.svg import SvgRenderer, svg_renderer
from genealogy_sim.results.findings import Findings

# These bound the time that a page takes. Python draws the rest on request.
_MOST_PANELS, _MOST_FOLDED_SERIES, _MOST_SWEPT_KEYS = 48, 100, 4
_MOST_OWN_KIN = 8
# The page's table of numbers stands before these. It has `agreement` in place of `z_scores`.
_LATER = ("agreement", "goldman", "distribution", "kinlessness", "kin_ages", "family", "rates")
_OF_LOSS = ("bereaved", "causes")
_OF_A_MAN = {
    "distribution": "Distributions for a man",
    "kinlessness": "Kinlessness for a man",
}


@dataclass(frozen=True)
class Section:
    name: str
    options: dict[str, Any]
    chart: Chart
    is_folded: bool = False
    pictures: list[tuple[str, str, Markup]] = field(default_factory=list)  # title, what it is, SVG
    legend: list[tuple[Markup | None, str]] = field(default_factory=list)
    fault: str = ""

    @property
    def call(self) -> str:
        """How to draw it in Python."""
        return _call(self.name, self.options)

    @property
    def is_later(self) -> bool:
        return self.name in _LATER

    @property
    def has_slider(self) -> bool:
        return len(self.chart.frames) > 1

    @property
    def frames(self) -> list[dict[str, Any]]:
        """What the page's slider shows at each of its stops."""
        return [
            {
                "age": f"{each.age:g}",
                "scope": each.scope,
                "values": each.values,
                "description": _in_words(self.chart.panels[0], each.values),
                "call": _call(self.name, self.options | {"age": _plain(each.age)}),
            }
            for each in self.chart.frames
        ]

    @property
    def first_frame(self) -> int:
        return [each.scope for each in self.chart.frames].index(self.chart.scope)

    @property
    def layout(self) -> str:
        if self.chart.size == SMALL:
            return "small" if len(self.pictures) > 3 else "small few"
        return "single" if len(self.pictures) == 1 else "medium"


def sections(findings: Findings) -> list[Section]:
    has_men = any("ego_sex" in table for table in findings.tables.values())
    drawn, room = [], _MOST_FOLDED_SERIES * (1 + has_men)
    with svg_renderer() as pictures:
        for name, options, heading in _contents(findings):
            try:
                chart = builders(findings)[name](findings, **options)
                if options.get("ego_sex") == "both":
                    chart = replace(chart, title="Women's kin beside men's")
                if heading and "kin" in options:
                    chart = replace(chart, title=heading)
                elif heading:
                    size = sum(len(panel.series) for panel in chart.panels)
                    chart = replace(chart, title=heading) if size <= room else Chart()
                    room -= size if chart.panels else 0
                if chart.panels:
                    drawn.append(_drawn(Section(name, options, chart, bool(heading)), pictures))
            except Exception as error:  # hours of simulation must not be lost to a picture
                fault = f"{type(error).__name__}: {error}"
                logging.getLogger(__name__).warning("The report lacks '%s' (%s).", name, fault)
                drawn.append(Section(name, options, Chart(name), fault=fault))
    return drawn


def _contents(findings: Findings) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Each figure's name and options, with a heading if it starts folded."""
    names, findings = list(builders(findings)), findings.of_cause()
    if "countries" in findings.tables:
        yield from ((name, {}, "") for name in names)
        if _differing(findings.tables["kin"]):
            yield "countries", {"ego_sex": "male"}, "A man's kin, by country"
        return
    if "sweep" in findings.tables:
        first, *others = sweep.varied(findings)[:_MOST_SWEPT_KEYS]
        few = findings.tables["sweep"]["kin"].nunique() * len(others) <= _MOST_PANELS
        for key in [first, *(others if few else [])]:
            yield "bias", {"against": key} if others else {}, ""
        yield "kin", {}, ""
        if _differing(findings.tables["sweep"]):
            yield "kin", {"ego_sex": "male"}, f"A man's kin against {first}"
        yield from ((name, {}, "") for name in _LATER if name in names)
        return
    yield from ((name, {}, "") for name in _OF_LOSS)  # whoever asked for loss came for these
    own = _differing(findings.tables["kin"])
    yield from _leading(findings.tables["kin"], has_men=bool(own))
    if own:
        yield "kin", {"kin": own, "ego_sex": "both"}, ""
    statuses = choice.observed(findings.tables["kin"]).groupby("kin", sort=False)["status"].unique()
    for status in ("ever_born", *LOSSES):
        # The main figure has a relation's living kin, or failing those, its first status.
        if any(status in each and ("living" in each or each[0] != status) for each in statuses):
            yield "kin", {"status": status}, f"Kin {status.replace('_', ' ')}, by ego's age"
    for name in _LATER:
        yield name, {}, ""
        if own and name in _OF_A_MAN:
            yield name, {"ego_sex": "male"}, _OF_A_MAN[name]


def _leading(table: pd.DataFrame, has_men: bool) -> Iterator[tuple[str, dict[str, Any], str]]:
    """The near kin as a diagram and by age, each with the further kin folded under it."""
    table = choice.of_sex(choice.observed(table), None)[0]
    near = choice.leading_kin(table)
    further = [name for name in table["kin"].unique() if name not in near]
    parents = [name for name in further if name in ("mother", "father")]
    boxes = {"kin": near + parents if further else None}
    yield "diagram", boxes, ""
    if has_men:
        yield "diagram", boxes | {"ego_sex": "male"}, "A man's kin, as a diagram"
    if further:
        yield "diagram", {"kin": None}, "A larger diagram, with the other kin"
    yield "kin", {"kin": near} if further else {}, ""
    if further:
        yield "kin", {"kin": further}, "The other kin, by ego's age"


def _differing(table: pd.DataFrame) -> list[str]:
    """The kin that both sexes of ego have rows for, and that are not the same for both."""
    table = choice.observed(table)
    if choice.ego_sexes(table).nunique() < 2:
        return []
    his = choice.by_kin(choice.of_sex(table, "male")[0], None, None)
    names = [name for name in choice.worth_showing(his, None)[0] if choice.depends_on_ego_sex(name)]
    return names[:_MOST_OWN_KIN]


def _call(name: str, options: dict[str, Any]) -> str:
    given = (f"{key}={value!r}" for key, value in options.items() if value is not None)
    return f"result.plot({', '.join([repr(name), *given])})"


def _plain(age: float) -> float:
    return int(age) if age == int(age) else float(age)


def _in_words(panel: Panel, values: Sequence[str] = ()) -> str:
    """For a screen reader."""
    if not panel.boxes:
        return " against ".join(filter(None, [panel.y.label, panel.x.label]))
    pairs = zip(panel.boxes, values or [box.value for box in panel.boxes], strict=True)
    return "; ".join(f"{choice.kin_title(box.kin)} {n}" for box, n in pairs if box.kin and n)


def _drawn(section: Section, pictures: SvgRenderer) -> Section:
    chart = section.chart
    return replace(
        section,
        pictures=[
            (each.title, _in_words(each) or chart.title, pictures.panel(each, chart.size))
            for each in chart.panels[:_MOST_PANELS]
        ],
        legend=[
            (None if style == Style() else pictures.key(style), label)
            for label, style in chart.legend.items()
        ],
    )
