"""The command that starts from a pedigree: count."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import genealogy_sim as gs
from genealogy_sim.cli import console
from genealogy_sim.cli import options as o
from genealogy_sim.errors import InputError, located
from genealogy_sim.system.file_names import user_path


def count(
    pedigree: Annotated[
        Path, Argument(help="A run's folder, a table of people, a GEDCOM or a SOCSIM .opop.")
    ],
    kin: Annotated[
        list[str] | None, Option(metavar="NAMES", help="Relations: sisters,great_aunts.")
    ] = None,
    ages: Annotated[
        str | None, Option(metavar="LIST", help="Ego's ages: 20,40,60 or START:STOP:STEP.")
    ] = None,
    sexes: o.Sexes = None,
    ego_sex: Annotated[
        str | None,
        Option(metavar="female|male", help="With both sexes, keep egos of only this sex."),
    ] = None,
    siblings_share: Annotated[
        str | None,
        Option(
            metavar="mother|either|both",
            help="With both sexes: the parents that siblings share. [default: mother]",
        ),
    ] = None,
    changes: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="KEY=VALUE",
            help="What to count, as in a config: simulation.kin_ages=true.",
        ),
    ] = None,
    born: Annotated[
        tuple[int, int] | None, Option(metavar="FIRST LAST", help="The years of birth of egos.")
    ] = None,
    end: Annotated[
        float | None,
        Option(metavar="YEAR", help="The end of observation. [default: the last date]"),
    ] = None,
    column: o.PedigreeColumn = None,
    sheet: o.Sheet = None,
    set_aside: o.SetAside = False,
    recorded_only: Annotated[
        bool,
        Option(
            "--recorded-only",
            help="Keep egos with unknown ancestors, and count their recorded kin.",
        ),
    ] = False,
    out: o.Out = None,
    workers: o.Workers = None,
    force: o.Force = False,
    no_report: o.NoReport = False,
    quiet: o.Quiet = False,
    as_json: o.Json = False,
) -> None:
    """Count kin in a stored run, or in your own pedigree file."""
    from genealogy_sim.config.study_tables import asked_in
    from genealogy_sim.studies import count as count_study

    overrides = o.overrides(changes)
    chosen = {"sexes": sexes, "ego_sex": ego_sex, "siblings_share": siblings_share}
    overrides |= {f"simulation.{key}": value for key, value in chosen.items() if value}
    if kin:
        overrides["simulation.kin"] = [name for each in kin for name in each.split(",") if name]
    if ages:
        overrides["simulation.ages"] = _ages(ages)
    asked = asked_in(overrides)
    columns = o.pairs(column, "--column", "mother=momID")
    opened = count_study.opened(
        pedigree,
        asked.get("sexes"),
        sheet=sheet,
        columns=columns,
        born=born,
        end=end,
        set_aside=set_aside,
        recorded_only=recorded_only,
    )
    named = user_path(pedigree).resolve()
    folder = out or o.default_folder(named.name if named.is_dir() else named.stem, "count")
    with located(pedigree):
        opened.query(**asked)
    result = gs.count(
        opened,
        **asked,
        out=folder,
        report=not no_report,
        force=force,
        workers=workers,
        progress=not quiet,
    )
    console.finish(result, folder, as_json=as_json, quiet=quiet)


def _ages(text: str) -> Any:
    try:
        if ":" in text:
            return dict(zip(("start", "stop", "step"), map(float, text.split(":")), strict=True))
        return [float(age) for age in text.split(",")]
    except ValueError:
        raise InputError(
            f"--ages {text} is not a list of ages. Write 20,40,60 or 0:85:5."
        ) from None
