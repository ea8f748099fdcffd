"""The figures of a result, by name. Their names and options are public, and never change."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import TYPE_CHECKING, Any

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.kinship import ALL_CAUSES
from genealogy_sim.report.figures import (
    agreement,
    by_age,
    choice,
    countries,
    diagram,
    distribution,
    family,
    goldman,
    loss,
    rates,
    sweep,
    z_scores,
)
from genealogy_sim.report.figures.chart import Chart
from genealogy_sim.results.findings import Findings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Builders = dict[str, Callable[..., Chart]]

_OF_ONE_SCENARIO: Builders = {
    "kin": by_age.kin,
    "rates": rates.rates,
    "diagram": diagram.diagram,
    "distribution": distribution.distribution,
    "kinlessness": by_age.kinlessness,
    "kin_ages": by_age.kin_ages,
    "z_scores": z_scores.z_scores,
    "goldman": goldman.goldman,
    "family": family.family,
    "agreement": agreement.agreement,
}
_OF_A_SWEEP: Builders = {
    "bias": sweep.bias,
    "kin": sweep.kin,
    "goldman": sweep.goldman,
    "z_scores": z_scores.z_scores,
    "agreement": agreement.agreement,
}
_OF_COUNTRIES: Builders = {
    "countries": countries.ranking,
    "kin": countries.by_age,
    "agreement": agreement.agreement,
}


_OF_ALL_CAUSES: Builders = {"bereaved": loss.bereaved, "causes": loss.causes}


def builders(findings: Findings, cause: str = ALL_CAUSES) -> Builders:
    """Most figures are of one cause of death: all together, unless another is named."""

    def of_cause(build: Callable[..., Chart]) -> Callable[..., Chart]:
        return wraps(build)(lambda found, **options: build(found.of_cause(cause), **options))

    if "countries" in findings.tables or "sweep" in findings.tables:
        several = _OF_COUNTRIES if "countries" in findings.tables else _OF_A_SWEEP
        return {name: of_cause(each) for name, each in several.items()}
    return {name: of_cause(each) for name, each in _OF_ONE_SCENARIO.items()} | _OF_ALL_CAUSES


def names(findings: Findings) -> list[str]:
    """The figures that have something to show, the main one first."""
    return [name for name, build in builders(findings).items() if build(findings).panels]


def _cause(findings: Findings, given: str | None) -> str:
    known = findings.kin.get("cause")
    causes = [ALL_CAUSES] if known is None else known.dropna().unique()
    return ALL_CAUSES if given is None else choice.one_of("cause", given, causes)


def draw(findings: Findings, name: str | None = None, **options: Any) -> "Figure":
    from genealogy_sim.report.figures.sheet import sheet

    known = builders(findings)
    if name is None:
        name = next((each for each in known if known[each](findings).panels), next(iter(known)))
    if not isinstance(name, str) or name not in known:
        hint = suggestion(str(name), names(findings))
        raise InputError(f"This result has no figure called {name!r}. {hint}")
    taken = [*list(inspect.signature(known[name]).parameters)[1:], "per_row"]
    taken += ["cause"] * ("status" in taken and name not in _OF_ALL_CAUSES)
    if unknown := [key for key in options if key not in taken]:
        hint = suggestion(unknown[0], taken)
        raise InputError(f"The figure '{name}' has no option '{unknown[0]}'. {hint}")
    per_row = options.pop("per_row", None)
    if per_row is not None and (not isinstance(per_row, int) or per_row < 1):
        raise InputError(f"per_row is {per_row!r}. Give a whole number of panels, from 1 up.")
    cause = _cause(findings, options.pop("cause", None))
    chart = builders(findings, cause)[name](findings, **options)
    if cause != ALL_CAUSES:
        chart = replace(chart, title=f"{chart.title}, lost to {cause}")
    if not chart.panels:
        case = "these options" if options else "this result"
        raise InputError(
            f"The figure '{name}' has nothing to show for {case}. "
            f"The result's figures are: {', '.join(names(findings)) or 'none'}."
        )
    return sheet(chart, per_row)
