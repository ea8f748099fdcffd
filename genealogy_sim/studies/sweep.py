"""Every combination of a config's [sweep], each run in a folder of its own, gathered in tables.

Scenarios share the config's seed, so that they differ by their settings alone as far as can be.
"""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from genealogy_sim.config.countries import swept_countries
from genealogy_sim.config.loading import Config
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.config.sources import RatesCache
from genealogy_sim.errors import InputError, located
from genealogy_sim.execution.pool import Pool
from genealogy_sim.execution.progress_bar import bar
from genealogy_sim.readers.rates.country_names import Country
from genealogy_sim.readers.tables.cells import listing
from genealogy_sim.results import folder as folders
from genealogy_sim.results.findings import Findings, Output, as_json
from genealogy_sim.results.verdict import Agreement
from genealogy_sim.studies import run as run_study
from genealogy_sim.studies.finished import finished
from genealogy_sim.studies.sweep_record import in_common, repeatable
from genealogy_sim.system.memory import memory_limit

MAX_RUNS = 10_000
_MOST_AT_ONCE, _SMALL_SHARDS = 32, 4
_BYTES_PER_ROW, _BYTES_PER_WRITTEN_ROW = 480, 1_150  # of sweep.csv, at the peak, as measured


@dataclass(frozen=True)
class Run:
    scenario: int
    replicate: int
    settings: dict[str, Any]
    folder: str

    @property
    def country(self) -> Country | None:
        return self.settings.get("country")

    def output(self, outer: Output) -> Output:
        folder = outer.folder / self.folder if outer.folder else None
        return replace(outer, folder=folder, force=False, report=None)

    def config(self, base: Config) -> Config:
        chosen = {"country": self.country.code} if self.country else {}
        config = base.changed({"sweep": None} | self.settings | chosen)
        if self.replicate == 1:
            return config
        entropy = np.random.SeedSequence([config.simulation.seed or 0, self.replicate])
        return config.changed({"simulation.seed": int(entropy.generate_state(1)[0])})

    def labels(self) -> dict[str, Any]:
        cells = {
            key: json.dumps(value) if isinstance(value, list | dict) else value
            for key, value in self.settings.items()
        }
        if self.country:
            del cells["country"]
            cells = {"country": self.country.name, "country_code": self.country.code} | cells
        return {"scenario": self.scenario, "replicate": self.replicate} | cells

    @property
    def name(self) -> str:
        if self.country and len(self.settings) == 1:
            return self.country.name
        return f"scenario {self.scenario}"

    @property
    def place(self) -> str:
        if self.country and len(self.settings) == 1:
            return self.name
        listed = ", ".join(f"{key} = {value}" for key, value in self.settings.items())
        return f"Scenario {self.scenario}" + (f" ({listed})" if listed else "")


def _runs(sweep: dict[str, Any], countries: list[Country]) -> list[Run]:
    if not (sweep or countries):
        raise InputError(
            "There is nothing to sweep. Under [sweep], add for example: "
            '"births.sterile_share" = [0, 0.1]'
        )
    lists = {**sweep, "country": countries} if countries else dict(sweep)
    replicates = lists.pop("replicates", 1)
    if type(replicates) is not int or replicates < 1:
        raise InputError(f"[sweep] replicates is {replicates!r}. Give a whole number from 1 up.")
    for key, values in lists.items():
        if not isinstance(values, list | tuple) or not values:
            raise InputError(f"[sweep] {key} is {values!r}. Give a list of values, such as [1, 2].")
    if (total := replicates * math.prod(map(len, lists.values()))) > MAX_RUNS:
        raise InputError(
            f"[sweep] makes {total:,} runs, and the limit is {MAX_RUNS:,}. List fewer."
        )
    return [
        Run(
            number,
            replicate,
            dict(zip(lists, values, strict=True)),
            f"scenario-{number:04d}" + (f"-{replicate:04d}" if replicates > 1 else ""),
        )
        for number, values in enumerate(product(*lists.values()), start=1)
        for replicate in range(1, replicates + 1)
    ]


def sweep(config: Config, output: Output, pool: Pool, show: bool = False) -> Findings:
    with located(config.place):
        runs = _runs(config.sweep, swept_countries(config))
    cache = RatesCache()
    scenario, are_small = checked(config, runs, output, cache, show)
    job = folders.heading("sweep", repeatable(config, scenario.config))
    totals = ["totals"] * scenario.query.has_totals
    kept = ("kin", "goldman", *totals, *long_tables(output))
    with output.opened(
        job, ["sweep", "scenarios", *totals], [each.folder for each in runs]
    ) as publish:
        found = simulated(config, runs, output, pool, cache, kept, show, are_small)
        summary = _summary(config, runs, found)
        return publish(Findings(as_json(summary) | job, _tables(runs, found, show)))


def checked(
    config: Config, runs: list[Run], output: Output, cache: RatesCache, show: bool
) -> tuple[Scenario, bool]:
    """Every scenario is checked before any is run.

    Returns the last, with the tables that all have in common, and whether all are small.
    """
    women, rows, are_small, shared = 0.0, 0, True, None
    rows_vary = any(key.startswith(("simulation", "groups")) for key in runs[0].settings)
    for each in bar("Checking", range(len(runs)), show, runs, "run"):
        if each.replicate == 1:
            with located(each.place):
                scenario = Scenario.of(each.config(config), cache)
                size = scenario.plan.women
            shared = in_common(config, shared, scenario.config) if shared else scenario.config
            are_small &= (
                scenario.plan.shards <= _SMALL_SHARDS and not scenario.config.simulation.precision
            )
        women += size
        own = math.prod(scenario.query.shape)
        rows = rows + own if rows_vary else own * len(runs)
        check_memory(rows, output)
    if output.folder and output.pedigree:
        folders.check_space(output.folder, women)
    assert shared
    return replace(scenario, config=shared), are_small


def simulated(
    config: Config,
    runs: list[Run],
    output: Output,
    pool: Pool,
    cache: RatesCache,
    tables: Sequence[str],
    show: bool,
    are_small: bool,
) -> list[Findings]:
    run = partial(_simulate, config, replace(output, report=None), cache, tables)
    if are_small and len(runs) >= 2 * pool.workers and not pool.has_cluster:
        # A small run is mostly Python, which threads cannot share, so each goes whole to a worker.
        task = pool.in_processes(partial(run, None), _SMALL_SHARDS * len(runs), (__name__,))
        with pool.in_order(task, runs) as outcomes:
            return list(bar("Sweeping", range(len(runs)), show, outcomes, "run"))
    # These threads only hand shards to the pool, so that a few scenarios fill it too.
    drivers = ThreadPoolExecutor(min(pool.width, _MOST_AT_ONCE))
    try:
        found = drivers.map(partial(run, pool), runs)
        return list(bar("Sweeping", range(len(runs)), show, found, "run"))
    except BaseException:
        pool.stop()
        raise
    finally:
        drivers.shutdown(cancel_futures=True)


def _simulate(
    config: Config,
    output: Output,
    cache: RatesCache,
    tables: Sequence[str],
    pool: Pool | None,
    each: Run,
) -> Findings:
    with located(each.place):
        scenario, inner = Scenario.of(each.config(config), cache), each.output(output)
        found = finished("run", scenario, inner, tables)
        return brief(found or run_study.run(scenario, inner, pool or Pool(1)), tables)


def long_tables(output: Output) -> tuple[str, ...]:
    """A table that was asked for stays in each run's folder, and is gathered if there is none."""
    return () if output.folder else ("kin_by_age",)


def brief(found: Findings, tables: Sequence[str]) -> Findings:
    """A run's findings, without the parts that are too large to keep for every run."""
    summary = {key: value for key, value in found.summary.items() if key != "config"}
    return Findings(summary, {name: found.tables[name] for name in tables if name in found.tables})


def check_memory(rows: int, output: Output) -> None:
    needed = rows * (_BYTES_PER_WRITTEN_ROW if output.folder else _BYTES_PER_ROW)
    if needed > (limit := memory_limit()):
        raise InputError(
            f"The sweep's table would have {rows:,} rows or more. They need about "
            f"{needed / 1e9:.1f} GB of memory, and there are {limit / 1e9:.1f} GB. Under "
            '[simulation], count less, such as kin = ["sisters"] and ages = [40].'
        )


def stacked(
    runs: list[Run], found: list[Findings], name: str, *keys: str, show: bool = False
) -> pd.DataFrame:
    """One table of every run, with its labels and these keys of its summary in front."""

    def labelled() -> Iterator[pd.DataFrame]:
        pairs = zip(runs, found, strict=True)
        for each, findings in bar("Gathering", range(len(runs)), show, pairs, "run"):
            table = findings.tables[name]
            labels = each.labels() | {key: findings.summary[key] for key in keys}
            yield pd.concat([pd.DataFrame(labels, index=table.index), table], axis=1)

    return pd.concat(labelled(), ignore_index=True)


def _tables(runs: list[Run], found: list[Findings], show: bool) -> dict[str, pd.DataFrame]:
    kin = stacked(runs, found, "kin", show=show)
    classical = kin["classical"].where(kin["classical"] > 0)
    for name, column in (("ratio", "mean"), ("ratio_se", "se"), ("ratio_expected", "expected")):
        kin[name] = kin[column] / classical
    scenarios = stacked(runs, found, "goldman", "seed", "egos", "women", "agrees", show=show)
    tables = {"sweep": kin, "scenarios": scenarios}
    for name in ("totals", "kin_by_age"):
        if all(name in each.tables for each in found):
            tables[name] = stacked(runs, found, name, show=show)
    return tables


def outcome(config: Config, runs: list[Run], found: list[Findings]) -> dict[str, Any]:
    """For the summary: the size of all the runs, and one verdict on them."""
    summaries = [each.summary for each in found]
    checks = [Agreement(**summary["check"]) for summary in summaries]
    check = Agreement.among(
        [
            replace(check, furthest=f"{check.furthest} in {each.name}")
            for each, check in zip(runs, checks, strict=True)
        ]
    )
    return {
        "seed": config.simulation.seed,
        "women": sum(summary["women"] for summary in summaries),
        "egos": sum(summary["egos"] for summary in summaries),
        "agrees": check.agrees,
        "verdict": check.sentence(),
        "check": asdict(check),
    }


def countries_summary(runs: list[Run], found: list[Findings]) -> dict[str, Any]:
    """Their names, and what their sources have in common. No one country's rates stand for all."""
    names = [each.country.name for each in runs if each.country]
    by_part = defaultdict(list)
    for name, each in zip(names, found, strict=True):
        for part, source in each.summary["sources"].items():
            by_part[part].append(source.replace(f", {name}", ""))
    sources = {
        part: listed[0] + " in scenario 1" * (len(set(listed)) > 1)
        for part, listed in by_part.items()
    }
    return {"countries": list(dict.fromkeys(names)), "sources": sources}


def _summary(config: Config, runs: list[Run], found: list[Findings]) -> dict[str, Any]:
    summaries = [each.summary for each in found]
    if runs[0].country:
        rates = countries_summary(runs, found)
    else:
        rates = {key: x for key, x in summaries[0].items() if key in ("sources", "stable", "men")}
    return {
        "name": config.name or config.stem,
        **rates,
        **{key: summaries[0][key] for key in ("years", "credit") if key in summaries[0]},
        "swept": list(runs[0].settings),
        "scenarios": runs[-1].scenario,
        "replicates": runs[-1].replicate,
        **outcome(config, runs, found),
        "notes": [*config.notes_on_options(), *_notes(runs, found)],
    }


def _notes(runs: list[Run], found: list[Findings]) -> Iterator[str]:
    """Each note once, with the scenarios that it concerns unless it concerns them all."""
    concerned: dict[str, set[int]] = defaultdict(set)
    for run, each in zip(runs, found, strict=True):
        for note in each.summary["notes"]:
            concerned[note].add(run.scenario)
    for note, numbers in concerned.items():
        which = f"Scenario{'s' * (len(numbers) > 1)} {listing(sorted(numbers))}: "
        yield which * (len(numbers) < runs[-1].scenario) + note
