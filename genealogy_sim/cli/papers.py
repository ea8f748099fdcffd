"""The command that sets the papers' figures beside ours."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from genealogy_sim.cli import options as o
from genealogy_sim.cli.estimate_output import EstimateOutput, Out, as_text

if TYPE_CHECKING:
    import pandas as pd


def reproduce(
    paper: Annotated[
        str | None,
        Argument(
            help="gkp-1974, goldman-1978, keyfitz-1986, burch-1995 or gabriel-falk. "
            "[default: a summary of all]"
        ),
    ] = None,
    data: Annotated[
        Path | None,
        Option(metavar="FILE", help="For gkp-1974: population, age, exposure, deaths and births."),
    ] = None,
    out: Out = None,
    force: o.Force = False,
    quiet: o.Quiet = False,
    as_json: o.Json = False,
) -> None:
    """Show a paper's printed figures beside ours, and why they differ."""
    from genealogy_sim.studies import papers

    figures = papers.reproduce(paper, data=data)
    blocks = [
        _comparison(papers.PAPERS[name], rows, in_full=paper is not None)
        for name, rows in figures.groupby("paper", sort=False)
    ]
    warnings = []
    if data is None and papers.WITH_DATA in set(figures["paper"]):
        warnings.append(
            f"Tables II to VII of {papers.WITH_DATA} need the counts behind them (Keyfitz and "
            "Flieger, 1971). Without --data, Table VIII is computed from the paper's own S and N."
        )
    shown = EstimateOutput("reproduce", out, force, quiet, as_json)
    shown.finish({"figures": figures, "warnings": warnings}, "\n\n".join(blocks), data)


def _comparison(title: str, rows: "pd.DataFrame", *, in_full: bool) -> str:
    causes = rows.loc[rows["cause"] != "", "cause"].value_counts(sort=False)
    marks = {cause: f"[{number}]" for number, cause in enumerate(causes.index, start=1)}
    emulated = int((rows["agrees"] & (rows["cause"] != "")).sum())
    verdict = (
        f"{title}: of {len(rows)} figures, {len(rows) - causes.sum()} agree, {emulated} agree by "
        f"the paper's own method, and {causes.sum() - emulated} differ."
    )
    lines = [
        verdict,
        *(f"  {marks[cause]} {cause} ({count})" for cause, count in causes.items()),
    ]
    if not in_full:
        return "\n".join(lines)
    hidden = ["paper", "tolerance", "agrees", *([] if emulated else ["emulated"])]
    listed = rows.assign(cause=rows["cause"].map(marks | {"": ""})).drop(columns=hidden)
    return "\n".join([as_text(listed, 4), "", *lines])
