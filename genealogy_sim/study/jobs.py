"""The jobs of one scenario: its exact values alone, or a simulation checked against them."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from genealogy_sim.errors import located
from genealogy_sim.study import folder as folders
from genealogy_sim.study import goldman, portraits
from genealogy_sim.study.agreement import agreement
from genealogy_sim.study.config import Config
from genealogy_sim.study.exact import Exact
from genealogy_sim.study.extrapolation import extrapolation_notes
from genealogy_sim.study.findings import Findings, Output, as_json
from genealogy_sim.study.households import household_tables
from genealogy_sim.study.scenario import Scenario
from genealogy_sim.study.shards import Progress, run_shards
from genealogy_sim.study.tables import check_memory, distribution_table, kin_table
from genealogy_sim.study.workers import Pool


def expect(config: Config, output: Output) -> Findings:
    scenario = Scenario.of(config)
    exact, query = _exact(scenario, counted=False), scenario.query
    tables = {
        "kin": kin_table(query, None, exact),
        "distribution": distribution_table(query, None, exact),
        "goldman": goldman.goldman_table(query, None, exact),
        **_side_tables(scenario, None),
    }
    job = folders.heading("expect", scenario.config.plain())
    verdict = (
        "These are exact values from the Goodman-Keyfitz-Pullum integrals; nothing was simulated."
    )
    found = _overview(scenario, exact, tables["goldman"]) | {"agrees": None, "verdict": verdict}
    with output.opened(job, tables) as publish:
        return publish(Findings(as_json(found) | job, tables))


def run(scenario: Scenario, output: Output, pool: Pool, show: bool = False) -> Findings:
    plan, query, folder = scenario.plan, scenario.query, output.folder
    exact, others = _exact(scenario, counted=True), _side_tables(scenario, plan.seed)
    store = folder.absolute() / folders.PEDIGREE if folder and output.pedigree else None
    if folder and store:
        folders.check_space(folder, plan.women)
    job = folders.heading("run", scenario.config.plain())
    names = ["kin", "distribution", "goldman", *others]
    with output.opened(job, names, [folders.PEDIGREE] if store else []) as publish:
        if store:
            store.mkdir(exist_ok=True)
        progress = run_shards(
            scenario, pool, store, folders.checkpoint_in(folder) if folder else None, show
        )
        tally = progress.tally
        assert tally is not None
        r, r_se = goldman.growth_of_births(tally, plan.growth_years)
        kin, sisters = kin_table(query, tally, exact), goldman.goldman_table(query, tally, exact, r)
        check = agreement(tally, exact, kin, sisters, plan.growth_years)
        precision, shortfall = _precision(scenario, progress)
        found: dict[str, Any] = _overview(scenario, exact, sisters) | {
            "seed": plan.seed,
            "women": int(tally.women),
            "egos": int(tally.egos),
            "shards": len(progress.women),
            "growth": {"r_simulated": r, "r_se": r_se},
            "precision": precision,
            "agrees": check.agrees,
            "verdict": check.sentence(),
            "check": asdict(check),
        }
        found["notes"] += [*progress.notes, *shortfall]
        tables = {
            "kin": kin,
            "distribution": distribution_table(query, tally, exact),
            "goldman": sisters,
        }

        def family() -> pd.DataFrame:
            return portraits.family_table(plan.simulate(0), plan.coverage)

        return publish(Findings(as_json(found) | job, tables | others, family))


def _exact(scenario: Scenario, *, counted: bool) -> Exact:
    exact = Exact(scenario.regime, scenario.query, scenario.config.simulation.exact_distributions)
    with located(scenario.config.place):
        check_memory(scenario.query, counted=counted)
        exact.columns  # noqa: B018 (any refusal must come before a folder is made)
        check_memory(scenario.query, counted=counted, exact=exact)
    return exact


def _side_tables(scenario: Scenario, seed: int | None) -> dict[str, pd.DataFrame]:
    regime = scenario.regime
    tables = {"rates": portraits.rates_table(regime, seed)}
    if regime.is_changing:
        tables["rates_by_year"] = portraits.rates_by_year_table(regime)
    with located(scenario.config.place):
        return tables | household_tables(regime, scenario.config.households)


def _overview(scenario: Scenario, exact: Exact, sisters: pd.DataFrame) -> dict[str, Any]:
    config, regime = scenario.config, scenario.regime
    notes = [*scenario.notes, *extrapolation_notes(regime.rates, scenario.query)]
    notes += [*scenario.query.notes, *exact.notes()]
    if config.sweep:
        notes.append("The config's [sweep] is not used here. The command `sweep` runs it.")
    years = regime.rates.years
    return {
        "name": config.name or config.stem,
        "sources": scenario.sources,
        "years": [years[0], years[-1]] if years else None,
        "stable": regime.stable.figures() | {"tfr": regime.stable.fertility.tfr},
        **goldman.goldman_summary(sisters),
        "notes": notes,
    }


def _precision(scenario: Scenario, progress: Progress) -> tuple[dict[str, Any] | None, list[str]]:
    """For `run.json`, and a note if it was not reached."""
    settings, largest = scenario.config.simulation, progress.largest_error()
    if settings.precision is None:
        return None, []
    reached = largest < settings.precision
    note = (
        f"The run stopped at its cap (max_egos = {settings.max_egos:,}, max_women = "
        f"{settings.max_women:,}) with a standard error of {largest:.2g}, above the precision "
        f"of {settings.precision:g}. Raise the cap, or count fewer kin or ages."
    )
    figures = {"target": settings.precision, "largest_se": largest, "reached": reached}
    return figures, [] if reached else [note]
