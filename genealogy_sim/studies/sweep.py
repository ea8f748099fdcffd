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

from genealogy_sim.config.countries import mens_table, swept_countries
from genealogy_sim.config.loading import Config
from genealogy_sim.config.rate_files import names_tfr_file, with_full_paths
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.config.sources import FILE_KEYS, RatesCache
from genealogy_sim.errors import InputError, located
from genealogy_sim.execution.pool import Pool
from genealogy_sim.execution.progress_bar import bar
from genealogy_sim.rates.schedules import PARTS
from genealogy_sim.readers.rates.country_names import Country
from genealogy_sim.results import folder as folders
from genealogy_sim.results.findings import Findings, Output, as_json
from genealogy_sim.results.verdict import Agreement
from genealogy_sim.studies import run as run_study
from genealogy_sim.studies.finished import finished
from genealogy_sim.system.memory import memory_limit

_OF_FILES = ("daughters_only", "keep", "measure", "complete", "unit")  # they bear on the reading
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
    with output.opened(
        job, ["sweep", "scenarios", *totals], [each.folder for each in runs]
    ) as publish:
        found = simulated(
            config, runs, output, pool, cache, ("kin", "goldman", *totals), show, are_small
        )
        summary = _summary(config, runs, found)
        return publish(Findings(as_json(summary) | job, _tables(runs, found, show)))


def checked(
    config: Config, runs: list[Run], output: Output, cache: RatesCache, show: bool
) -> tuple[Scenario, bool]:
    """Every scenario is checked before any is run. Returns the last, and whether all are small."""
    women, rows, are_small = 0.0, 0, True
    rows_vary = any(key.startswith(("simulation", "groups")) for key in runs[0].settings)
    for each in bar("Checking", range(len(runs)), show, runs, "run"):
        if each.replicate == 1:
            with located(each.place):
                scenario = Scenario.of(each.config(config), cache)
                size = scenario.plan.women
            are_small &= (
                scenario.plan.shards <= _SMALL_SHARDS and not scenario.config.simulation.precision
            )
        women += size
        own = math.prod(scenario.query.shape)
        rows = rows + own if rows_vary else own * len(runs)
        check_memory(rows, output)
    if output.folder and output.pedigree:
        folders.check_space(output.folder, women)
    return scenario, are_small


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


def repeatable(config: Config, resolved: Config) -> dict[str, Any]:
    """The config with its files' values in their place, unless the sweep chooses among them."""
    plain = config.plain()
    swept = {key.split(".")[0] for key in config.sweep}
    moves_method = "simulation.sexes" in config.sweep or ("unions" in swept and not config.unions)
    if moves_method and "method" not in config.simulation.model_fields_set:
        del plain["simulation"]["method"]  # each scenario has its own default
    # Men's table may come from the women's file, which then has to stay in the config.
    may_have_men = config.simulation.sexes == "both" or "simulation.sexes" in config.sweep
    has_men = config.male_mortality or config.names_country
    holds_men = {"mortality"} if may_have_men and not has_men else set()
    if holds_men and resolved.male_mortality and swept.isdisjoint({"mortality", "male_mortality"}):
        plain["male_mortality"], holds_men = resolved.male_mortality.plain(), set()
    if config.names_country and may_have_men and not config.mortality.from_country:
        # The men take their years from the women's file, which the record no longer names.
        plain["male_mortality"] = mens_table(config).plain()
    for name in {*PARTS, "households", "unions", "causes", "population"} & plain.keys():
        if getattr(getattr(config, name), "from_country", getattr(config, name) is None):
            # Checksums pin the UN's files, so the country's name repeats the run.
            plain[name] = with_full_paths(plain[name], config.folder)
            continue
        keys = {key.split(".")[1] for key in config.sweep if key.startswith(f"{name}.")}
        choosing = {*FILE_KEYS, *_OF_FILES, *["tfr"] * names_tfr_file(plain[name])}
        keys |= {"female_share"} if config.names_country else set()  # each country has its own
        if name not in {*config.sweep, *holds_men} and keys.isdisjoint(choosing):
            unswept = {key: plain[name][key] for key in keys if key in plain[name]}
            shared = getattr(resolved, name).plain().items()
            plain[name] = {key: value for key, value in shared if key not in keys} | unswept
        else:
            plain[name] = with_full_paths(plain[name], config.folder)
    for name, crisis in plain.get("crises", {}).items():
        is_swept = any(key.split(".")[:2] in (["crises"], ["crises", name]) for key in config.sweep)
        shared = (resolved.crises or {}).get(name)
        plain["crises"][name] = (
            shared.plain() if shared and not is_swept else with_full_paths(crisis, config.folder)
        )
    return plain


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
    if all("totals" in each.tables for each in found):
        tables["totals"] = stacked(runs, found, "totals", show=show)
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
        "notes": list(dict.fromkeys(note for each in summaries for note in each["notes"])),
    }
