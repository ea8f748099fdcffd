"""A scenario's exact values, and the tables and summary that a run shares with them."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from genealogy_sim.config.extrapolation import extrapolation_notes
from genealogy_sim.config.loading import Config
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.errors import located
from genealogy_sim.pedigree import Tally
from genealogy_sim.results import folder as folders
from genealogy_sim.results import goldman, rate_tables
from genealogy_sim.results.exact import Exact
from genealogy_sim.results.family_sizes import family_sizes_notes, family_sizes_summary
from genealogy_sim.results.findings import Findings, Output, as_json
from genealogy_sim.results.kin_by_age import kin_by_age_table
from genealogy_sim.results.population import populations
from genealogy_sim.results.tables import check_memory, distribution_table, kin_table
from genealogy_sim.results.totals import totals_table
from genealogy_sim.studies.households import household_tables

SWEEP_NOT_USED = "The config's [sweep] is not used here. The command `sweep` runs it."


def expect(config: Config, output: Output) -> Findings:
    return exact_findings(Scenario.of(config), output)


def exact_findings(scenario: Scenario, output: Output) -> Findings:
    exact, query = exact_values(scenario, counted=False), scenario.query
    tables = {
        "kin": kin_table(query, None, exact),
        "distribution": distribution_table(query, None, exact),
        "goldman": goldman.goldman_table(query, None, exact),
        **side_tables(scenario, None),
        **kin_by_age_table(query, None, exact),
        **totals_for(scenario, exact)(None),
    }
    job = folders.heading("expect", scenario.config.plain())
    verdict = (
        "These are exact values from the Goodman-Keyfitz-Pullum integrals; nothing was simulated."
    )
    found = overview(scenario, exact, tables["goldman"]) | {"agrees": None, "verdict": verdict}
    with output.opened(job, tables) as publish:
        return publish(Findings(as_json(found) | job, tables))


def exact_values(scenario: Scenario, *, counted: bool) -> Exact:
    exact = Exact(scenario.regime, scenario.query, scenario.config.simulation.exact_distributions)
    with located(scenario.config.place):
        check_memory(scenario.query, counted=counted)
        exact.columns  # noqa: B018 (any refusal must come before a folder is made)
        check_memory(scenario.query, counted=counted, exact=exact)
    return exact


def totals_for(
    scenario: Scenario, exact: Exact
) -> Callable[[Tally | None], dict[str, pd.DataFrame]]:
    """What makes the table of totals, if any. A census that does not serve is refused now."""
    settings = scenario.config.population
    if settings is None:
        return lambda tally: {}
    with located(scenario.config.place), located("[population]"):
        people = populations(settings, scenario.regime, scenario.query)
    return lambda tally: {"totals": totals_table(list(settings.age_bands), people, exact, tally)}


def side_tables(scenario: Scenario, seed: int | None) -> dict[str, pd.DataFrame]:
    regime = scenario.regime
    tables = {"rates": rate_tables.rates_table(regime, scenario.query, seed)}
    if regime.is_changing:
        tables["rates_by_year"] = rate_tables.rates_by_year_table(
            regime, scenario.query, simulated=seed is not None
        )
    with located(scenario.config.place):
        return tables | household_tables(regime, scenario.config.households)


def overview(scenario: Scenario, exact: Exact, sisters: pd.DataFrame) -> dict[str, Any]:
    config, regime = scenario.config, scenario.regime
    notes = [*scenario.notes, *extrapolation_notes(scenario.usual_rates, scenario.query)]
    notes += [*scenario.query.notes, *family_sizes_notes(regime, scenario.query), *exact.notes()]
    if config.sweep:
        notes.append(SWEEP_NOT_USED)
    years = regime.rates.years
    return {
        "name": config.name or config.stem,
        "sources": scenario.sources,
        **({"credit": config.credit} if config.credit else {}),
        "years": [years[0], years[-1]] if years else None,
        "stable": regime.stable.figures() | {"tfr": regime.stable.fertility.tfr},
        **rate_tables.men_summary(regime, scenario.query),
        **family_sizes_summary(regime, scenario.query),
        **goldman.goldman_summary(sisters),
        "notes": notes,
    }
