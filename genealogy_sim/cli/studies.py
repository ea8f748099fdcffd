"""The commands that start from rates: run, expect and sweep."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from genealogy_sim.cli import console
from genealogy_sim.cli import options as o
from genealogy_sim.cli.hints import as_set_options
from genealogy_sim.errors import InputError
from genealogy_sim.system import progress

if TYPE_CHECKING:
    from genealogy_sim.config.loading import Config


@contextmanager
def _loaded(
    name: str | None,
    mortality: Path | None,
    fertility: Path | None,
    year: int | None,
    column: list[str] | None,
    sexes: str | None,
    changes: list[str] | None,
    where: tuple[list[str] | None, str | None, list[int] | None, list[int] | None],
) -> Iterator["Config"]:
    from genealogy_sim.config.loading import (
        choosing_country,
        choosing_sexes,
        dated,
        example_names,
        load_config,
        naming_files,
    )

    if name is None and not (mortality and fertility) and not (changes or where[0]):
        raise InputError(
            "Give a config, --country NAME, or both --mortality FILE and --fertility FILE. "
            f"The examples are: {', '.join(example_names())}."
        )
    overrides = naming_files(mortality, fertility, year) | choosing_country(*where)
    overrides |= choosing_sexes(sexes) | o.overrides(changes) | o.rates_columns(column)
    try:
        yield dated(load_config({} if name is None else name, overrides=overrides), year)
    except InputError as error:
        faults = (each if name else as_set_options(each) for each in str(error).split("\n\n"))
        raise InputError("\n\n".join(faults)) from None


def _simulating(command: str, description: str) -> Callable[..., None]:
    def simulate(
        config: o.ConfigName = None,
        mortality: o.MortalityFile = None,
        fertility: o.FertilityFile = None,
        country: o.Country = None,
        variant: o.Variant = None,
        period: o.Period = None,
        cohort: o.Cohort = None,
        year: o.Year = None,
        column: o.RatesColumn = None,
        sexes: o.Sexes = None,
        changes: o.Set = None,
        egos: o.Egos = None,
        seed: o.Seed = None,
        out: o.Out = None,
        workers: o.Workers = None,
        scheduler: o.Scheduler = None,
        force: o.Force = False,
        no_report: o.NoReport = False,
        no_pedigree: o.NoPedigree = False,
        quiet: o.Quiet = False,
        as_json: o.Json = False,
    ) -> None:
        from genealogy_sim.api import studies

        where = (country or None, variant, period or None, cohort or None)
        with (
            _loaded(config, mortality, fertility, year, column, sexes, changes, where) as loaded,
            progress.shown(not quiet),
        ):
            folder = out or o.default_folder(loaded.stem, command)
            result = getattr(studies, command)(
                loaded,
                egos=egos,
                seed=seed,
                out=folder,
                pedigree=not no_pedigree,
                report=not no_report,
                force=force,
                workers=workers,
                scheduler=scheduler,
                progress=not quiet,
            )
        console.finish(result, folder, as_json=as_json, quiet=quiet)

    simulate.__name__, simulate.__doc__ = command, description
    return simulate


run = _simulating("run", "Simulate, count kin, and compare with the exact values.")
sweep = _simulating("sweep", "Run every scenario of the config's [sweep].")


def expect(
    config: o.ConfigName = None,
    mortality: o.MortalityFile = None,
    fertility: o.FertilityFile = None,
    country: o.Country = None,
    variant: o.Variant = None,
    period: o.Period = None,
    cohort: o.Cohort = None,
    year: o.Year = None,
    column: o.RatesColumn = None,
    sexes: o.Sexes = None,
    changes: o.Set = None,
    out: o.Out = None,
    force: o.Force = False,
    no_report: o.NoReport = False,
    quiet: o.Quiet = False,
    as_json: o.Json = False,
    egos: o.UnusedNumber = None,
    seed: o.UnusedNumber = None,
    workers: o.Workers = None,
    no_pedigree: o.UnusedNoPedigree = False,
) -> None:
    """Compute the exact values, without simulating."""
    from genealogy_sim.api import studies

    where = (country or None, variant, period or None, cohort or None)
    with (
        _loaded(config, mortality, fertility, year, column, sexes, changes, where) as loaded,
        progress.shown(not quiet),
    ):
        folder = out or o.default_folder(loaded.stem, "expect")
        result = studies.expect(
            loaded,
            out=folder,
            report=not no_report,
            force=force,
            workers=workers,
            progress=not quiet,
        )
    console.finish(result, folder, as_json=as_json, quiet=quiet)
