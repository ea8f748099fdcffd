"""Which figures the page shows, in what order, drawn and ready for its template."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
from markupsafe import Markup

from genealogy_sim.report.figures import builders, choice, sweep
from genealogy_sim.report.figures.chart import SMALL, Chart
from genealogy_sim.report.figures.styles import Style
from genealogy_sim.report.figures.svg import SvgRenderer, svg_renderer
from genealogy_sim.results.findings import Findings

# These bound the time that a page takes. Python draws the rest on request.
_MOST_PANELS, _MOST_FOLDED_SERIES, _MOST_SWEPT_KEYS = 48, 100, 4
_MOST_OWN_KIN = 8
_OF_A_MAN = {
    "diagram": "A man's kin, as a diagram",
    "distribution": "Distributions for a man",
    "kinlessness": "Kinlessness for a man",
}


@dataclass(frozen=True)
class Section:
    call: str  # that draws it in Python
    chart: Chart
    is_folded: bool = False
    pictures: list[tuple[str, str, Markup]] = field(default_factory=list)  # title, what it is, SVG
    legend: list[tuple[Markup | None, str]] = field(default_factory=list)
    fault: str = ""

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
            arguments = [repr(name), *(f"{key}={value!r}" for key, value in options.items())]
            call = f"result.plot({', '.join(arguments)})"
            try:
                chart = builders(findings)[name](findings, **options)
                if options.get("ego_sex") == "both":
                    chart = replace(chart, title="Women's kin beside men's")
                if heading:
                    size = sum(len(panel.series) for panel in chart.panels)
                    chart = replace(chart, title=heading) if size <= room else Chart()
                    room -= size if chart.panels else 0
                if chart.panels:
                    drawn.append(_section(call, chart, bool(heading), pictures))
            except Exception as error:  # hours of simulation must not be lost to a picture
                fault = f"{type(error).__name__}: {error}"
                logging.getLogger(__name__).warning("The report lacks '%s' (%s).", name, fault)
                drawn.append(Section(call, Chart(name), fault=fault))
    return drawn


def _contents(findings: Findings) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Each figure's name and options, with a heading if it starts folded."""
    names = list(builders(findings))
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
        for name in names[1:]:
            yield name, {}, ""
            if name == "kin" and _differing(findings.tables["sweep"]):
                yield name, {"ego_sex": "male"}, f"A man's kin against {first}"
        return
    yield "rates", {}, ""
    yield "kin", {}, ""
    if own := _differing(findings.tables["kin"]):
        yield "kin", {"kin": own, "ego_sex": "both"}, ""
    statuses = choice.observed(findings.tables["kin"]).groupby("kin", sort=False)["status"].unique()
    for status in ("ever_born", "lost"):
        # The main figure has a relation's living kin, or failing those, its first status.
        if any(status in each and ("living" in each or each[0] != status) for each in statuses):
            yield "kin", {"status": status}, f"Kin {status.replace('_', ' ')}, by ego's age"
    for name in names[2:]:
        yield name, {}, ""
        if own and name in _OF_A_MAN:
            yield name, {"ego_sex": "male"}, _OF_A_MAN[name]


def _differing(table: pd.DataFrame) -> list[str]:
    """The kin that both sexes of ego have rows for, and that are not the same for both."""
    table = choice.observed(table)
    if choice.ego_sexes(table).nunique() < 2:
        return []
    his = choice.by_kin(choice.of_sex(table, "male")[0], None, None)
    names = [name for name in choice.worth_showing(his, None)[0] if choice.depends_on_ego_sex(name)]
    return names[:_MOST_OWN_KIN]


def _section(call: str, chart: Chart, is_folded: bool, pictures: SvgRenderer) -> Section:
    return Section(
        call,
        chart,
        is_folded,
        [
            (
                each.title,
                " against ".join(filter(None, [each.y.label, each.x.label])) or chart.title,
                pictures.panel(each, chart.size),
            )
            for each in chart.panels[:_MOST_PANELS]
        ],
        [
            (None if style == Style() else pictures.key(style), label)
            for label, style in chart.legend.items()
        ],
    )
