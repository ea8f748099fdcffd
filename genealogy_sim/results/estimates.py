"""The estimators' and the papers' answers as a summary for JSON, and in a folder."""

from collections.abc import Mapping
from dataclasses import fields
from hashlib import sha256
from pathlib import Path
from typing import Any

import pandas as pd

from genealogy_sim.results import folder as folders
from genealogy_sim.results.findings import Findings, Output, as_json
from genealogy_sim.system.file_names import user_path


def parts_of(answer: Any) -> dict[str, Any]:
    """The fields of a result, by name."""
    return {each.name: getattr(answer, each.name) for each in fields(answer)}


def summary_of(parts: Mapping[str, Any]) -> dict[str, Any]:
    """Each table becomes a list of rows."""
    return {
        name: as_json(part.to_dict("records") if isinstance(part, pd.DataFrame) else part)
        for name, part in parts.items()
    }


def write_answer(
    folder: Path, command: str, parts: Mapping[str, Any], *, source: str | Path | None, force: bool
) -> None:
    """A CSV file for each table, and `run.json`. A folder with other tables needs `force`."""
    tables = {name: part for name, part in parts.items() if isinstance(part, pd.DataFrame)}
    figures = "".join(table.to_csv(float_format="%.9g") for table in tables.values())
    identity = {"checksum": sha256(figures.encode()).hexdigest()[:12]}
    seeded = {} if parts.get("seed") is None else {"simulation": {"seed": parts["seed"]}}
    job = folders.heading(command, identity | seeded)
    inputs = (user_path(source),) if source else ()
    with Output(folder=folder, force=force, inputs=inputs).opened(job, tables) as publish:
        publish(Findings(summary_of(parts) | job, tables))
