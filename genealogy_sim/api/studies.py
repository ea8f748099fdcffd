"""The commands as functions: a whole study in one call."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from genealogy_sim.api.result import Result, output_to
from genealogy_sim.config.countries import several
from genealogy_sim.config.loading import Config, ConfigSource, choosing_sexes, load_config
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.execution.pool import Pool
from genealogy_sim.kinship import Relation
from genealogy_sim.pedigree import Pedigree
from genealogy_sim.results.ownership import inputs_of
from genealogy_sim.simulation.plan import EGOS_PER_SHARD
from genealogy_sim.studies import count as count_study
from genealogy_sim.studies import countries as countries_study
from genealogy_sim.studies import expect as expect_study
from genealogy_sim.studies import run as run_study
from genealogy_sim.studies import sweep as sweep_study
from genealogy_sim.studies.seeds import seed_for
from genealogy_sim.studies.shards import PRELOAD


def _sized(config: ConfigSource, egos: int | None, seed: int | None, folder: Path | None) -> Config:
    given = {"simulation.egos": egos, "simulation.seed": seed}
    overrides = {key: value for key, value in given.items() if value is not None}
    loaded = load_config(config, overrides=overrides)
    return loaded.changed({"simulation.seed": seed_for(loaded, folder=folder)})


def run(
    config: ConfigSource,
    *,
    egos: int | None = None,
    seed: int | None = None,
    sexes: str | None = None,
    ego_sex: str | None = None,
    siblings_share: str | None = None,
    out: str | Path | None = None,
    pedigree: bool = True,
    report: bool = True,
    force: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = False,
) -> Result:
    """Simulate, count kin, and compare with the exact values.

    `config` is anything that `load_config` takes, and the arguments up to `siblings_share` replace
    its keys. With `out`, the run is written to that folder, with or without its `pedigree` and
    `report`, and resumes from what is there. `force` replaces a different run. `scheduler` is a
    Dask client or address, in place of `workers` threads.
    """
    config = load_config(config, overrides=choosing_sexes(sexes, ego_sex, siblings_share))
    output = output_to(out, force=force, report=report, pedigree=pedigree, inputs=inputs_of(config))
    sized = _sized(config, egos, seed, output.folder)
    with Pool(workers, scheduler) as pool:
        if countries := several(sized):
            found = countries_study.run(sized, countries, output, pool, progress)
            return Result(found, output.inputs)
        pool.prepare_for(sized.simulation.egos // EGOS_PER_SHARD, PRELOAD)  # ahead of need
        return Result(run_study.run(Scenario.of(sized), output, pool, progress), output.inputs)


def sweep(
    config: ConfigSource,
    *,
    egos: int | None = None,
    seed: int | None = None,
    sexes: str | None = None,
    ego_sex: str | None = None,
    siblings_share: str | None = None,
    out: str | Path | None = None,
    pedigree: bool = True,
    report: bool = True,
    force: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = False,
) -> Result:
    """Run every scenario of the config's `[sweep]`. The options are those of `run`."""
    config = load_config(config, overrides=choosing_sexes(sexes, ego_sex, siblings_share))
    output = output_to(out, force=force, report=report, pedigree=pedigree, inputs=inputs_of(config))
    with Pool(workers, scheduler) as pool:
        return Result(
            sweep_study.sweep(_sized(config, egos, seed, output.folder), output, pool, progress),
            output.inputs,
        )


def expect(
    config: ConfigSource,
    *,
    sexes: str | None = None,
    ego_sex: str | None = None,
    siblings_share: str | None = None,
    out: str | Path | None = None,
    report: bool = True,
    force: bool = False,
    workers: int | None = None,
    progress: bool = False,
) -> Result:
    """The exact values alone, with no simulation. The options are those of `run`."""
    config = load_config(config, overrides=choosing_sexes(sexes, ego_sex, siblings_share))
    output = output_to(out, force=force, report=report, inputs=inputs_of(config))
    if countries := several(config):
        with Pool(workers) as pool:
            found = countries_study.expect(config, countries, output, pool, progress)
        return Result(found, output.inputs)
    return Result(expect_study.expect(config, output), output.inputs)


def count(
    pedigree: Pedigree | str | Path,
    *,
    kin: Iterable[str | Relation] | None = None,
    groups: Mapping[str, Sequence[str | Relation]] | None = None,
    statuses: Iterable[str] | None = None,
    ages: Iterable[float] | None = None,
    cohorts: Iterable[int] | None = None,
    periods: Iterable[int] | None = None,
    kin_ages: bool | None = None,
    sexes: str | None = None,
    ego_sex: str | None = None,
    siblings_share: str | None = None,
    out: str | Path | None = None,
    report: bool = True,
    force: bool = False,
    workers: int | None = None,
    progress: bool = False,
) -> Result:
    """Count kin in a pedigree, or in a path that `read_pedigree` opens.

    What is left out is as the pedigree was simulated, or else the usual default. The options from
    `out` on are those of `run`.
    """
    opened = count_study.opened(pedigree, sexes)
    query = opened.query(
        kin=kin,
        groups=groups,
        statuses=statuses,
        ages=ages,
        cohorts=cohorts,
        periods=periods,
        kin_ages=kin_ages,
        sexes=sexes,
        ego_sex=ego_sex,
        siblings_share=siblings_share,
    )
    inputs = (Path(opened.source["path"]),) if "path" in opened.source else ()
    output = output_to(out, force=force, report=report, inputs=inputs)
    with Pool(workers) as pool:
        return Result(count_study.count(opened, query, output, pool, progress), output.inputs)
