"""The commands that estimate from a user's data: estimate-r and birth-order."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from genealogy_sim.cli import options as o
from genealogy_sim.cli.estimate_output import EstimateOutput, Out, as_text
from genealogy_sim.errors import InputError
from genealogy_sim.system.file_names import user_path

if TYPE_CHECKING:
    from genealogy_sim.config.loading import Config

Where = Annotated[
    list[str] | None,
    Option(metavar="COLUMN=VALUE", help="Keep only the rows with this value. Repeatable."),
]
Column = Annotated[
    list[str] | None,
    Option(metavar="ROLE=NAME", help="The table's name for a column: age=v012. Repeatable."),
]
Unweighted = Annotated[bool, Option("--unweighted", help="Ignore the weights.")]
Women = Annotated[
    list[int] | None,
    Option(help="Simulate surveys of this size and report their error. Repeatable."),
]
Replicates = Annotated[int | None, Option(help="How many surveys to simulate. [default: 400]")]
Ages = Annotated[
    tuple[int, int] | None,
    Option(metavar="YOUNGEST OLDEST", help="The ages of simulated respondents."),
]


def config_for(survey: str | None, name: str | None, changes: list[str] | None) -> "Config | None":
    """The one that is named, or a run's own if it is to be changed."""
    is_run = survey is not None and (user_path(survey) / "run.json").is_file()
    return _config(name or (survey if is_run and changes else None), changes)


def _config(name: str | None, changes: list[str] | None) -> "Config | None":
    from genealogy_sim.config.loading import load_config

    if name is None:
        refuse_unused("a config", set=changes)
        return None
    return load_config(name, overrides=o.overrides(changes))


def refuse_unused(needs: str, **options: Any) -> None:
    for name, value in options.items():
        if value is not None and value is not False:
            raise InputError(f"--{name.replace('_', '-')} applies only to {needs}. Remove it.")


def estimate_r(
    survey: Annotated[
        str | None,
        Argument(help="Counts of sisters, a sibling history, or a run's folder."),
    ] = None,
    config: Annotated[
        str | None, Option(help="A config or an example, for the life table and the age pattern.")
    ] = None,
    sigma: Annotated[
        float | None, Option(help="The standard deviation of the fertility schedule, in years.")
    ] = None,
    kappa: Annotated[
        float | None,
        Option(help="The mean gap between births as Goldman summed it: 0.95 of the exact kappa."),
    ] = None,
    kin: Annotated[str, Option(help="sisters, aunts or nieces.")] = "sisters",
    min_age: Annotated[float | None, Option(help="Leave out younger respondents.")] = None,
    unweighted: Unweighted = False,
    where: Where = None,
    sheet: o.Sheet = None,
    column: Column = None,
    women: Women = None,
    replicates: Replicates = None,
    ages: Ages = None,
    seed: o.Seed = None,
    changes: o.Set = None,
    out: Out = None,
    force: o.Force = False,
    quiet: o.Quiet = False,
    as_json: o.Json = False,
) -> None:
    """Estimate the growth rate from older and younger sisters, or the error of such a survey."""
    from genealogy_sim.results.estimates import parts_of
    from genealogy_sim.studies import estimate_r as growth
    from genealogy_sim.studies.seeds import seed_for

    shown = EstimateOutput("estimate-r", out, force, quiet, as_json)
    study = config_for(survey, config, changes)
    if survey is None:
        if not (women and study):
            raise InputError("Give a survey; or --config and --women, to simulate surveys.")
        refuse_unused("a survey", sigma=sigma, kappa=kappa, min_age=min_age, unweighted=unweighted)
        refuse_unused("a survey", where=where, sheet=sheet, column=column)
        size = {} if replicates is None else {"replicates": replicates}
        errors = growth.survey_error(
            study, women=women, kin=kin, ages=ages, seed=seed_for(study, seed, out), **size
        )
        first = errors.iloc[0]
        heading = f"Simulated surveys, with a true r of {first['r_true']:.5f}; seed {first['seed']}"
        text = f"{heading}\n\n{as_text(errors.drop(columns=['r_true', 'seed']), 5)}"
        shown.finish({"seed": int(first["seed"]), "survey_error": errors}, text)
        return
    refuse_unused("simulated surveys", women=women, replicates=replicates, ages=ages)
    found = growth.estimate_r(
        survey,
        config=study,
        sigma=sigma,
        kappa=kappa,
        kin=kin,
        min_age=min_age,
        weighted=not unweighted,
        where=o.pairs(where, "--where", "region=north"),
        sheet=sheet,
        columns=o.pairs(column, "--column", "weight=pond"),
    )
    error = "" if math.isnan(found.z_se) else f" (standard error {found.z_se:.4f})"
    blocks = [
        f"{found.women:,} women: {found.source}.\nZ, younger over older {kin}: {found.z:.4f}{error}"
    ]
    if len(found.estimates):
        blocks.append(as_text(found.estimates, 5))
    if found.by_age["age_from"].nunique() > 1:
        blocks.append(f"By age:\n{as_text(found.by_age, 4)}")
    shown.finish(parts_of(found), "\n\n".join(blocks), survey)


def birth_order(
    table: Annotated[
        str, Argument(help="Births by mother's age and order, or a config to simulate them from.")
    ],
    year: Annotated[int | None, Option(help="The year of the births and the exposure.")] = None,
    exposure: Annotated[
        Path | None, Option(metavar="FILE", help="Woman-years by age, for F, F1 and F/F1.")
    ] = None,
    standard: Annotated[
        Path | None,
        Option(metavar="FILE", help="Rates by age and order, as weights. [default: a model]"),
    ] = None,
    standard_year: Annotated[int | None, Option(help="The year of the standard.")] = None,
    open_order_mean: Annotated[
        float | None, Option(help="The mean of an open last order. [default: its lower limit]")
    ] = None,
    where: Where = None,
    sheet: o.Sheet = None,
    column: Column = None,
    calibrate: Annotated[
        bool,
        Option("--calibrate", help="TABLE is a series of F, F1 and indices: fit the regressions."),
    ] = False,
    egos: Annotated[int | None, Option(help="How many women to simulate, from a config.")] = None,
    seed: o.Seed = None,
    changes: o.Set = None,
    out: Out = None,
    force: o.Force = False,
    quiet: o.Quiet = False,
    as_json: o.Json = False,
) -> None:
    """Compute indices of fertility from births by mother's age and order of birth."""
    from genealogy_sim.results.estimates import parts_of
    from genealogy_sim.studies import birth_order as study
    from genealogy_sim.studies.seeds import seed_for

    shown = EstimateOutput("birth-order", out, force, quiet, as_json)
    config = _config(table if study.is_config(table) and not calibrate else None, changes)
    if config is None:
        refuse_unused("a config", egos=egos)
    elif egos is not None:
        config = config.changed({"simulation.egos": egos})
    table_options: dict[str, Any] = {
        "where": o.pairs(where, "--where", "country=Sweden"),
        "sheet": sheet,
        "columns": o.pairs(column, "--column", "age=Alter"),
    }
    if calibrate:
        refuse_unused("births", year=year, exposure=exposure, standard=standard)
        refuse_unused("births", standard_year=standard_year, open_order_mean=open_order_mean)
        lines = study.calibrate_index(table, **table_options)
        shown.finish({"regressions": lines}, as_text(lines, 4), table)
        return
    found = study.birth_order(
        config or table,
        year=year,
        exposure=exposure,
        standard=standard,
        standard_year=standard_year,
        open_order_mean=open_order_mean,
        seed=seed_for(config, seed, out) if config else None,
        **table_options,
    )
    seeded = "" if found.seed is None else f"; seed {found.seed}"
    heading = f"{found.births['births'].sum():,.0f} births: {found.source}{seeded}."
    heading += f"\nStandard: {found.standard}."
    shown.finish(parts_of(found), f"{heading}\n\n{as_text(found.indices, 4)}", table)
