"""What a command prints. Results go to standard output, and warnings to standard error."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    from genealogy_sim.api.result import Result

_MOST_FILES = 8


def warn(notes: Iterable[str]) -> None:
    for note in notes:
        typer.echo(f"Note: {note}", err=True)


def print_json(content: Mapping[str, Any]) -> None:
    typer.echo(json.dumps(content, indent=1, allow_nan=False))


def finish(result: "Result", folder: Path, *, as_json: bool, quiet: bool) -> None:
    summary = result.summary
    warn(summary["notes"])
    if summary["agrees"] is False and (as_json or quiet):
        warn([summary["verdict"]])
    if as_json:
        print_json(summary)
    elif not quiet:
        names = [name + "/" * (folder / name).is_dir() for name in ("run.json", *summary["files"])]
        names.sort(key=lambda name: (name != "report.html", name.endswith("/")))
        listed = ", ".join(names[:_MOST_FILES]) + (" and more" if len(names) > _MOST_FILES else "")
        typer.echo(f"{result}\n\nWritten to {folder}: {listed}")
