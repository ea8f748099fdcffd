"""What a study found, as an object that shows, plots and saves itself."""

from copy import deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from genealogy_sim.report import render_page
from genealogy_sim.report.text import describe
from genealogy_sim.results.findings import Findings, Output
from genealogy_sim.system.file_names import user_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result:
    """The outcome of `run`, `expect`, `count` or `sweep`. `print` it for a summary."""

    def __init__(self, findings: Findings, inputs: tuple[Path, ...] = ()) -> None:
        self._findings, self._inputs = findings, inputs

    @property
    def summary(self) -> dict[str, Any]:
        """The content of `run.json`."""
        return deepcopy(self._findings.summary)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its CSV file."""
        return {name: table.copy() for name, table in self._findings.tables.items()}

    @property
    def kin(self) -> pd.DataFrame:
        """A row for each relation, status and age; of a sweep, for each scenario too."""
        tables = self._findings.tables
        return tables["kin" if "kin" in tables else "sweep"].copy()

    @property
    def distribution(self) -> pd.DataFrame:
        """The chance of each number of kin. A sweep has it in each scenario's folder."""
        if "distribution" not in self._findings.tables:
            raise AttributeError("distribution.csv is in each scenario's or country's folder.")
        return self._findings.tables["distribution"].copy()

    @property
    def figures(self) -> tuple[str, ...]:
        """The names that `plot` takes for this result."""
        from genealogy_sim.report.figures import names

        return tuple(names(self._findings))

    def plot(self, figure: str | None = None, **options: Any) -> "Figure":
        """One of `figures`, by default the main one. Its `savefig` writes PNG, SVG or PDF."""
        from genealogy_sim.report.figures import draw

        return draw(self._findings, figure, **options)

    def save(self, folder: str | Path, *, report: bool = True, force: bool = False) -> None:
        """Write all but the pedigree, which `run` stores when it is given an `out`."""
        output = output_to(folder, force=force, report=report, inputs=self._inputs)
        with output.opened(self._findings.job, self._findings.tables) as publish:
            publish(self._findings)

    def __repr__(self) -> str:
        return describe(self._findings)

    def _repr_html_(self) -> str:
        from genealogy_sim.report.page import fragment

        return fragment(self._findings)


def output_to(
    out: str | Path | None,
    *,
    force: bool,
    report: bool,
    pedigree: bool = False,
    inputs: tuple[Path, ...] = (),
) -> Output:
    folder = None if out is None else user_path(out)
    return Output(
        folder=folder,
        force=force,
        pedigree=pedigree,
        report=render_page if report else None,
        inputs=inputs,
    )
