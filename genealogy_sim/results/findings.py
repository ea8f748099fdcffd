"""What a job found, and how that is written to its folder."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from genealogy_sim.kinship import ALL_CAUSES
from genealogy_sim.results import folder as folders
from genealogy_sim.results.tables import write_csv


@dataclass(frozen=True, eq=False)
class Findings:
    summary: dict[str, Any]  # as in run.json
    tables: Mapping[str, pd.DataFrame]  # by the stem of each one's file
    family: Callable[[], pd.DataFrame] | None = None  # drawn only if it is to be shown

    @property
    def job(self) -> dict[str, Any]:
        return {
            key: self.summary[key] for key in ("format_version", "command", "versions", "config")
        }

    @property
    def kin(self) -> pd.DataFrame:
        """The means of kin, which a sweep keeps under another name."""
        return self.tables["kin" if "kin" in self.tables else "sweep"]

    def of_cause(self, cause: str = ALL_CAUSES) -> "Findings":
        """With one cause's rows alone, and so with one row for each kin, status and age."""
        tables = {
            name: table[table["cause"].fillna(ALL_CAUSES) == cause] if "cause" in table else table
            for name, table in self.tables.items()
        }
        return replace(self, tables=tables)


@dataclass(frozen=True, kw_only=True)
class Output:
    """Where a job's findings go. With no folder, nothing is written."""

    folder: Path | None = None
    force: bool = False
    pedigree: bool = False
    report: Callable[[Findings], str] | None = None
    inputs: tuple[Path, ...] = ()  # what the job has read, which it must not replace

    @contextmanager
    def opened(
        self, job: Mapping[str, Any], tables: Iterable[str], subfolders: Iterable[str] = ()
    ) -> Iterator[Callable[[Findings], Findings]]:
        """Hold the folder. Yields the function that writes the findings and so finishes it."""
        if self.folder is None:
            yield lambda findings: findings
            return
        files = [*(f"{name}.csv" for name in tables), *subfolders]
        files += [folders.REPORT] if self.report else []
        with folders.claimed(
            self.folder, job, files, force=self.force, inputs=self.inputs
        ) as claim:
            yield partial(self._publish, claim)

    def _publish(self, claim: folders.Claim, findings: Findings) -> Findings:
        writers: dict[str, Callable[[Path], object]] = {
            f"{name}.csv": partial(write_csv, table=table)
            for name, table in findings.tables.items()
        }
        if report := self.report:
            writers[folders.REPORT] = lambda path: path.write_text(
                report(findings), encoding="utf-8"
            )
        summary = claim.finish(writers, findings.summary)
        return Findings(summary, findings.tables, findings.family)


def as_json(value: Any) -> Any:
    """Plain Python values, with None for a number that is not finite."""
    if isinstance(value, Mapping):
        return {key: as_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(each) for each in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
