"""How the estimators and the papers give their tables: printed, as JSON, or in a folder."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer
from typer import Option

from genealogy_sim.cli import console
from genealogy_sim.system.file_names import user_path

if TYPE_CHECKING:
    import pandas as pd

Out = Annotated[Path | None, Option(metavar="DIR", help="Also write the tables to this folder.")]


class EstimateOutput(NamedTuple):
    """How a command's answer is to be given."""

    command: str
    out: Path | None
    force: bool
    quiet: bool
    as_json: bool

    def finish(self, parts: Mapping[str, Any], text: str, source: str | Path | None = None) -> None:
        from genealogy_sim.results.estimates import summary_of, write_answer

        if self.out:
            write_answer(user_path(self.out), self.command, parts, source=source, force=self.force)
        console.warn(parts.get("warnings", ()))
        if self.as_json:
            console.print_json(summary_of(parts))
        elif not self.quiet:
            typer.echo(text + (f"\n\nWritten to {self.out}" if self.out else ""))


def as_text(frame: "pd.DataFrame", places: int) -> str:
    return frame.to_string(
        index=False, na_rep="-", float_format=lambda number: f"{number:z.{places}f}"
    )
