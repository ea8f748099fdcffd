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
    """The outcome of `run`, `expect`, `count` or `sweep`. Print it to see a summary.

    Attributes:
        kin: The main table, with a row for each relation, status and age, and for each scenario of
            a sweep.
        distribution: A table of the probability of each number of kin. A sweep has none here, and
            writes one in each scenario's folder.
        tables: Every table, in a dict keyed by the name of its CSV file.
        summary: The content of `run.json`, as a dict.
        figures: The names of the figures that `plot` can draw.

    Example:
        >>> result = gs.expect("canada_1981")
        >>> result.tables["goldman"]["z_expected"].round(2).item()
        0.95
    """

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
        return self._findings.kin.copy()

    @property
    def distribution(self) -> pd.DataFrame:
        """The chance of each number of kin. A sweep has it in each scenario's folder."""
        if "distribution" not in self._findings.tables:
            raise AttributeError(
                "Distributions are not gathered over scenarios or countries. Give `out`, and read "
                "distribution.csv in each one's folder."
            )
        return self._findings.tables["distribution"].copy()

    @property
    def figures(self) -> tuple[str, ...]:
        """The names that `plot` takes for this result."""
        from genealogy_sim.report.figures import names

        return tuple(names(self._findings))

    def plot(self, figure: str | None = None, **options: Any) -> "Figure":
        """Draw one of the result's figures.

        Args:
            figure: One of the names in `figures`. By default, the first.
            **options: What to show, such as `kin`, `status` and `age`. The manual's page on the
                report lists each figure's options.

        Returns:
            A matplotlib `Figure`, whose `savefig` writes PNG, SVG or PDF.

        Example:
            >>> gs.expect("canada_1981").plot("kin", kin="sisters").savefig("sisters.svg")
        """
        from genealogy_sim.report.figures import draw

        return draw(self._findings, figure, **options)

    def save(self, folder: str | Path, *, report: bool = True, force: bool = False) -> None:
        """Write the tables, the summary and the report. To store a pedigree, give `run` an `out`.

        Args:
            folder: The folder to write to.
            report: Whether to write `report.html`.
            force: Whether to replace a different run that the folder already holds.

        Example:
            >>> gs.expect("canada_1981").save("canada", report=False)
            >>> pd.read_csv("canada/kin.csv").columns[:3].tolist()
            ['kin', 'status', 'age']
        """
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
