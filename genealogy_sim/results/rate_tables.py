"""A run's rates as given and as realised, by age and by year."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from genealogy_sim.kinship import Query
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import Floats, coarsen
from genealogy_sim.rates.life_rates import LifeRates
from genealogy_sim.simulation.lives import Lives

_LIVES = 100_000
_LIVES_STREAM = 2**41  # no shard has this number
_AGES = np.arange(111)


def rates_table(regime: Regime, query: Query, seed: int | None) -> pd.DataFrame:
    """By single years of age; the first year's, if rates change. With a seed, as simulated too."""
    given = regime.rates.stable
    table = pd.DataFrame({"age": _AGES, "survival": given.mortality.survival(_AGES)})
    table["asfr"] = _by_year_of_age(given.fertility.rate)
    table["asfr_realised"] = _by_year_of_age(regime.stable.fertility.rate)
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_LIVES_STREAM,)))
    if seed is not None:
        table["survival_simulated"], table["asfr_simulated"] = _simulated(regime, rng)
    if query.sexes == "both":
        men = regime.men(query, simulated=seed is not None)
        table["male_survival"] = men.first_mortality.survival(_AGES)
        table["male_asfr"] = _by_year_of_age(men.birth_rate[0])
        if seed is not None:
            table["male_survival_simulated"], table["male_asfr_simulated"] = _simulated(men, rng)
    return table


def _by_year_of_age(cells: Floats) -> Floats:
    years = coarsen(cells, 1)
    return np.pad(years, (0, len(_AGES) - len(years)))


def _simulated(life: LifeRates, rng: Generator) -> tuple[Floats, Floats]:
    """In a cohort of its own: a pedigree's ancestors are selected, and its last births cut off."""
    lives, born = Lives(life, with_sons=True), np.full(_LIVES, life.first_year - 400.0)
    births = lives.children(rng, born, np.full(_LIVES, life.last_age))
    daughters = lives.daughters_among(rng, births)
    frailty = lives.frailty(lives.family_frailty(rng, _LIVES), daughters)
    deaths = lives.ages_at_death(rng, born[daughters.parent], frailty=frailty)
    alive = len(deaths) - np.searchsorted(np.sort(deaths), _AGES)
    by_age = np.bincount(births.age.astype(int), minlength=len(_AGES))
    return alive / (len(deaths) or np.nan), by_age / _LIVES


def rates_by_year_table(regime: Regime, query: Query, *, simulated: bool) -> pd.DataFrame:
    """Men's fertility is empty in the years after the last that the query needs."""
    rates = regime.rates
    schedules = {year: rates.in_year(year) for year in rates.years}
    rows = [
        (year, deaths.e0, births.tfr, regime.realised_in(year).tfr)
        for year, (deaths, births) in schedules.items()
    ]
    table = pd.DataFrame(rows, columns=["year", "e0", "tfr", "tfr_realised"])
    if query.sexes != "both":
        return table
    men = regime.men(query, simulated=simulated)
    figures = pd.DataFrame(men.figures[1:])
    return table.assign(male_e0=men.e0, male_tfr=figures["tfr"], age_gap=figures["age_gap"])


def men_summary(regime: Regime, query: Query) -> dict[str, Any]:
    """For `run.json`: the men of the stable population, and the keys that were left to default."""
    if query.sexes != "both":
        return {}
    men, fathers = regime.men(query, simulated=False), regime.fathers
    assert fathers is not None
    keys = ["age_gap"] * (regime.rates.male_fertility is None) + ["age_gap_sd"]
    return {
        "men": {
            "e0": men.first_mortality.e0,
            **men.figures[0]._asdict(),
            "gestation_months": fathers.gestation_months,
            "keep_level": fathers.keep_level,
            "defaults": [key for key in keys if getattr(fathers, key) is None],
        }
    }
