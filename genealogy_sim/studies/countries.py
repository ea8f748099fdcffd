"""`run` and `expect` for several countries: a sweep over them, gathered in the usual tables."""

import math
from collections import Counter
from functools import partial
from typing import Any

import pandas as pd

from genealogy_sim.config.loading import Config
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.config.sources import RatesCache
from genealogy_sim.errors import located
from genealogy_sim.execution.pool import Pool
from genealogy_sim.execution.progress_bar import bar
from genealogy_sim.readers.rates.country_names import Country, words_of
from genealogy_sim.results import folder as folders
from genealogy_sim.results.findings import Findings, Output, as_json
from genealogy_sim.studies import expect as expect_study
from genealogy_sim.studies import sweep
from genealogy_sim.studies.finished import finished
from genealogy_sim.studies.sweep_record import repeatable

# The others are long, and stay in each country's folder.
_GATHERED = (
    *("kin", "goldman", "totals", "rates", "rates_by_year"),
    *("eventual_kin", "households", "unions"),
)
_MOST_OWN_NOTES = 6


def run(
    config: Config, countries: list[Country], output: Output, pool: Pool, show: bool
) -> Findings:
    runs, cache = _runs(countries), RatesCache()
    scenario, are_small = sweep.checked(config, runs, output, cache, show)
    job = folders.heading("run", repeatable(config, scenario.config))
    with output.opened(job, [*_GATHERED, "countries"], [each.folder for each in runs]) as publish:
        kept = (*_GATHERED, *sweep.long_tables(output))
        found = sweep.simulated(config, runs, output, pool, cache, kept, show, are_small)
        outcome = sweep.outcome(config, runs, found)
        return publish(_gathered(config, runs, found, output, outcome | job))


def expect(
    config: Config, countries: list[Country], output: Output, pool: Pool, show: bool
) -> Findings:
    runs = _runs(countries)
    with located(runs[0].place):  # countries differ in their rates alone, so one check serves
        scenario = Scenario.of(runs[0].config(config))
    sweep.check_memory(math.prod(scenario.query.shape) * len(runs), output)
    job = folders.heading("expect", repeatable(config, scenario.config))
    with output.opened(job, [*_GATHERED, "countries"], [each.folder for each in runs]) as publish:
        task = pool.in_processes(partial(_exact, config, output), len(runs), (__name__,))
        with pool.in_order(task, runs) as outcomes:
            found = list(bar("Countries", range(len(runs)), show, outcomes, "country"))
        outcome = {"agrees": None, "verdict": found[0].summary["verdict"]}
        return publish(_gathered(config, runs, found, output, outcome | job))


def _runs(countries: list[Country]) -> list[sweep.Run]:
    return [
        sweep.Run(number, 1, {"country": each}, "-".join([*words_of(each.name), str(each.code)]))
        for number, each in enumerate(countries, start=1)
    ]


def _exact(config: Config, output: Output, run: sweep.Run) -> Findings:
    with located(run.place):
        scenario, inner = Scenario.of(run.config(config)), run.output(output)
        found = finished("expect", scenario, inner, _GATHERED)
        kept = (*_GATHERED, *sweep.long_tables(output))
        return sweep.brief(found or expect_study.exact_findings(scenario, inner), kept)


def _gathered(
    config: Config,
    runs: list[sweep.Run],
    found: list[Findings],
    output: Output,
    more: dict[str, Any],
) -> Findings:
    summaries = [each.summary for each in found]
    counts = Counter(note for each in summaries for note in set(each["notes"]))
    own = [[note for note in each["notes"] if counts[note] < len(runs)] for each in summaries]
    notes = [note for note in summaries[0]["notes"] if counts[note] == len(runs)]
    if sum(map(len, own)) <= _MOST_OWN_NOTES:
        notes += [f"{run.place}: {n}" for run, each in zip(runs, own, strict=True) for n in each]
    else:
        number = sum(map(bool, own))
        notes.append(f"{number} of the countries have notes of their own, in countries.csv.")
    if config.sweep:
        notes.append(expect_study.SWEEP_NOT_USED)
    tables = {
        name: sweep.stacked(runs, found, name).drop(columns=["scenario", "replicate"])
        for name in (*_GATHERED, *sweep.long_tables(output))
        if name in found[0].tables
    }
    listed = pd.DataFrame([run.labels() for run in runs])
    if output.folder:
        listed["folder"] = [run.folder for run in runs]
    figures = [key for key in ("egos", "women", "agrees") if summaries[0].get(key) is not None]
    tables["countries"] = listed.drop(columns=["scenario", "replicate"]).assign(
        **{key: [each[key] for each in summaries] for key in figures},
        notes=[" ".join(each) for each in own],
    )
    names = list(listed["country"])
    summary = {
        "name": config.name or (", ".join(names) if len(names) <= 4 else f"{len(names)} countries"),
        **sweep.countries_summary(runs, found),
        "credit": summaries[0]["credit"],
        "years": summaries[0]["years"],
        "notes": notes,
    }
    return Findings(as_json(summary) | as_json(more), tables)
