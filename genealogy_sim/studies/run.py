"""Simulate a scenario, and check it against its exact values."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from genealogy_sim.config.scenario import Scenario
from genealogy_sim.execution.pool import Pool
from genealogy_sim.results import folder as folders
from genealogy_sim.results import goldman
from genealogy_sim.results.family_table import family_table
from genealogy_sim.results.findings import Findings, Output, as_json
from genealogy_sim.results.kin_by_age import kin_by_age_table
from genealogy_sim.results.tables import distribution_table, kin_table
from genealogy_sim.results.unions import unions_summary, unions_table
from genealogy_sim.results.verdict import agreement, with_totals
from genealogy_sim.studies.expect import exact_values, overview, side_tables, totals_for
from genealogy_sim.studies.shards import MergedShards, run_shards


def run(scenario: Scenario, output: Output, pool: Pool, show: bool = False) -> Findings:
    plan, query, folder = scenario.plan, scenario.query, output.folder
    exact, others = exact_values(scenario, counted=True), side_tables(scenario, plan.seed)
    totals = totals_for(scenario, exact)
    store = folder.absolute() / folders.PEDIGREE if folder and output.pedigree else None
    if folder and store:
        folders.check_space(folder, plan.women)
    job = folders.heading("run", scenario.config.plain())
    rules = scenario.regime.unions
    names = ["kin", "distribution", "goldman", *others, *["unions"] * bool(rules)]
    names += ["kin_by_age"] * query.kin_ages + ["totals"] * query.has_totals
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
        if summed := totals(tally):
            check = with_totals(check, summed["totals"], exact)
        precision, shortfall = _precision(scenario, progress)
        found: dict[str, Any] = overview(scenario, exact, sisters) | {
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
            **kin_by_age_table(query, tally, exact),
            **summed,
        }
        if rules:
            tables["unions"] = unions_table(tally, rules)
            found["unions"], notes = unions_summary(tally, tables["unions"])
            found["notes"] += notes

        def family() -> pd.DataFrame:
            return family_table(plan.simulate(0), plan.coverage, query)

        return publish(Findings(as_json(found) | job, tables | others, family))


def _precision(
    scenario: Scenario, progress: MergedShards
) -> tuple[dict[str, Any] | None, list[str]]:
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
