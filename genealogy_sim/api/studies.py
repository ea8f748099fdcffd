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
    """Simulate a study, count kin, and compare the counts with the exact values.

    If `out` holds an interrupted run of the same study, that run is resumed.

    Args:
        config: The study, in any form that `load_config` takes.
        egos: The number of egos. Replaces the value in the config.
        seed: The random seed. Replaces the value in the config.
        sexes: `"female"` for the female line, or `"both"`. Replaces the value in the config.
        ego_sex: With both sexes, `"female"` or `"male"` keeps only the egos of that sex.
        siblings_share: With both sexes, the parents that siblings must share: `"mother"`,
            `"either"` or `"both"`.
        out: The folder to write to. Without it, nothing is written.
        report: Whether to write `report.html` in that folder.
        force: Whether to replace a different run that the folder already holds.
        pedigree: Whether to store the pedigree in that folder.
        workers: The number of workers. By default, one for each core.
        scheduler: A Dask client, or the address of a Dask scheduler, to use in place of local
            workers.
        progress: Whether to show progress on standard error.

    Returns:
        A `Result`, with simulated and exact values side by side.

    Example:
        >>> result = gs.run("canada_1981", egos=500, seed=1)
        >>> result.summary["agrees"]
        True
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
    """Run every scenario in the config's `[sweep]` table.

    Args:
        config: The study, in any form that `load_config` takes.
        egos: The number of egos in each scenario. Replaces the value in the config.
        seed: The random seed. Replaces the value in the config.
        sexes: `"female"` for the female line, or `"both"`. Replaces the value in the config.
        ego_sex: With both sexes, `"female"` or `"male"` keeps only the egos of that sex.
        siblings_share: With both sexes, the parents that siblings must share: `"mother"`,
            `"either"` or `"both"`.
        out: The folder to write to. Without it, nothing is written.
        report: Whether to write `report.html` in that folder.
        force: Whether to replace a different run that the folder already holds.
        pedigree: Whether to store the pedigree in that folder.
        workers: The number of workers. By default, one for each core.
        scheduler: A Dask client, or the address of a Dask scheduler, to use in place of local
            workers.
        progress: Whether to show progress on standard error.

    Returns:
        A `Result` whose `kin` table holds all the scenarios.

    Example:
        >>> changes = {"sweep": {"fertility.tfr": [1.5, 2]}, "simulation.kin": ["sisters"]}
        >>> result = gs.sweep(gs.load_config("canada_1981", overrides=changes), egos=500)
        >>> result.tables["scenarios"]["fertility.tfr"].tolist()
        [1.5, 2.0]
    """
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
    """Compute a study's exact values, without simulating.

    Args:
        config: The study, in any form that `load_config` takes.
        sexes: `"female"` for the female line, or `"both"`. Replaces the value in the config.
        ego_sex: With both sexes, `"female"` or `"male"` keeps only the egos of that sex.
        siblings_share: With both sexes, the parents that siblings must share: `"mother"`,
            `"either"` or `"both"`.
        out: The folder to write to. Without it, nothing is written.
        report: Whether to write `report.html` in that folder.
        force: Whether to replace a different run that the folder already holds.
        workers: With several countries, the number of workers. By default, one for each core.
        progress: With several countries, whether to show progress on standard error.

    Returns:
        A `Result` whose tables have only the exact columns.

    Example:
        >>> kin = gs.expect("canada_1981").kin
        >>> kin.query("kin == 'mother' and age == 40")["expected"].round(2).item()
        0.89
    """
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
    kin_age_width: int | None = None,
    recent_years: float | None = None,
    sexes: str | None = None,
    ego_sex: str | None = None,
    siblings_share: str | None = None,
    out: str | Path | None = None,
    report: bool = True,
    force: bool = False,
    workers: int | None = None,
    progress: bool = False,
) -> Result:
    """Count kin in a simulated or a real pedigree.

    By default, a simulated pedigree is counted for the kin and ages that it was simulated for.
    Otherwise the defaults are those of a config's `[simulation]` table.

    Args:
        pedigree: A `Pedigree`, or a path that `read_pedigree` can open.
        kin: The relations to count, as names or `Relation` objects.
        groups: Lists of relations to count together, each under a name of your choice.
        statuses: Which kin to count, such as `"living"`, `"ever_born"` or `"lost"`.
        ages: The exact ages of ego at which to count.
        cohorts: Count the egos who were born in each of these years.
        periods: At each age, count the egos who reach that age in each of these years.
        kin_ages: Whether to add the mean and standard deviation of the ages of living kin, and a
            table of kin by their own age.
        kin_age_width: The width of that table's age groups, in years.
        recent_years: How many years back a death counts for the status `"recently_lost"`.
        sexes: `"female"` for the female line, or `"both"`.
        ego_sex: With both sexes, `"female"` or `"male"` keeps only the egos of that sex.
        siblings_share: With both sexes, the parents that siblings must share: `"mother"`,
            `"either"` or `"both"`.
        out: The folder to write to. Without it, nothing is written.
        report: Whether to write `report.html` in that folder.
        force: Whether to replace a different run that the folder already holds.
        workers: The number of workers. By default, one for each core.
        progress: Whether to show progress on standard error.

    Returns:
        A `Result` with the counts and their distributions, and no exact values.

    Example:
        >>> pedigree = gs.simulate(gs.read_rates("canada_1981"), egos=200, seed=1)
        >>> result = gs.count(pedigree, kin=["sisters"], statuses=["living"], ages=[20, 40])
        >>> result.kin[["kin", "status", "age"]]
               kin  status  age
        0  sisters  living   20
        1  sisters  living   40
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
        kin_age_width=kin_age_width,
        recent_years=recent_years,
        sexes=sexes,
        ego_sex=ego_sex,
        siblings_share=siblings_share,
    )
    inputs = (Path(opened.source["path"]),) if "path" in opened.source else ()
    output = output_to(out, force=force, report=report, inputs=inputs)
    with Pool(workers) as pool:
        return Result(count_study.count(opened, query, output, pool, progress), output.inputs)
