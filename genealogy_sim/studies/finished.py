"""Read back a run that an earlier attempt at a sweep has finished, so that it is not repeated."""

import json
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from genealogy_sim.config.scenario import Scenario
from genealogy_sim.pedigree import store
from genealogy_sim.pedigree.summaries import QUANTILES
from genealogy_sim.results import folder as folders
from genealogy_sim.results import ownership
from genealogy_sim.results.findings import Findings, Output

_NAMES = ("kin", "cause", "band")  # text, even if a user's name is all digits


def finished(
    command: str, scenario: Scenario, output: Output, tables: Sequence[str]
) -> Findings | None:
    """With those of the `tables` that it has. None unless it is this job, whole and unchanged."""
    folder = output.folder
    if folder is None or not ownership.is_as_written(folder / ownership.RECORD, {}):
        return None
    record = store.read_json(folder / ownership.RECORD)
    job = json.loads(json.dumps(folders.heading(command, scenario.config.plain())))
    paths = [folder / name for name in record["files"] if name != folders.PEDIGREE]
    if record | job != record or not all(ownership.is_as_written(path, record) for path in paths):
        return None
    # Other files, or the same in other units, may give the same values with other notes.
    notes = tuple(record["notes"][: len(scenario.notes)])
    if (record["sources"], notes) != (scenario.sources, scenario.notes):
        return None
    if output.pedigree and not _is_whole(folder / folders.PEDIGREE):
        return None
    paths = [path for path in paths if path.stem in tables]
    # An apostrophe that keeps a label from being a formula cannot be told from the user's own.
    if any(b"'" in path.read_bytes() for path in paths):
        return None
    return Findings(record, {path.stem: _read(path) for path in paths})


def _is_whole(pedigree: Path) -> bool:
    if not (pedigree / store.MANIFEST).is_file():
        return False
    try:
        return all(len(part) for part in store.open_store(pedigree).parts)
    except store.DamagedError:
        return False


def _read(path: Path) -> pd.DataFrame:
    """Through Arrow, which gives back each float exactly."""
    from pyarrow import csv

    options = csv.ConvertOptions(column_types=dict.fromkeys(_NAMES, "string"), null_values=[""])
    table = csv.read_csv(path, convert_options=options)
    types = {each.name: "float64" for each in table.schema if each.type == "null"}
    types |= {name: "Int64" for name in QUANTILES if name in table.column_names}
    return table.to_pandas().astype(types)
