"""The command that writes a pedigree for another program: export."""

import re
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import genealogy_sim as gs
from genealogy_sim.cli import console
from genealogy_sim.cli import options as o
from genealogy_sim.errors import InputError


def export(
    pedigree: Annotated[Path, Argument(help="A run's folder, or any file that count takes.")],
    file: Annotated[Path, Argument(help="NAME.ged for GEDCOM, or NAME.opop for SOCSIM.")],
    lineages: Annotated[
        str | None,
        Option(metavar="LIST", help="The lineages or islands to take: 0,3,10-19. [default: all]"),
    ] = None,
    add_years: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Add this to every date. [default: whole centuries, if a date is before year 1]",
        ),
    ] = None,
    sexes: Annotated[
        str | None,
        Option(metavar="female|both", help="The sexes to read from a file. [default: both]"),
    ] = None,
    column: o.PedigreeColumn = None,
    sheet: o.Sheet = None,
    set_aside: o.SetAside = False,
    force: Annotated[bool, Option("--force", help="Replace the files if they exist.")] = False,
    quiet: o.Quiet = False,
) -> None:
    """Write a pedigree as GEDCOM, or as SOCSIM's .opop and .omar."""
    from genealogy_sim.studies import export as export_study

    export_study.check_name(file)
    chosen = None if lineages is None else _numbers(lineages)
    columns = o.pairs(column, "--column", "mother=momID")
    opened = export_study.opened(pedigree, sexes, sheet=sheet, columns=columns, set_aside=set_aside)
    done = gs.export(opened, file, lineages=chosen, add_years=add_years, force=force)
    console.warn(done.notes)
    if not quiet:
        files = ", ".join(map(str, done.files))
        typer.echo(f"Wrote {done.people:,} people, of whom {done.egos:,} are egos, to {files}")


def _numbers(text: str) -> list[int]:
    found = [re.fullmatch(r" *(\d{1,9})(?:-(\d{1,7}))? *", each) for each in text.split(",")]
    ranges = [range(int(x[1]), int(x[2] or x[1]) + 1) if x else range(0) for x in found]
    if not all(ranges):
        raise InputError(f"--lineages {text} is not a list of numbers. Write 0,3 or 0-9.")
    return [number for each in ranges for number in each]
