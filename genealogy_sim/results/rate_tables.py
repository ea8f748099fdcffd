"""A run's rates as given and as realised, by age and by year."""

import numpy as np
import pandas as pd

from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import OLDEST_MOTHER, coarsen
from genealogy_sim.simulation.lives import Lives

_LIVES = 100_000
_LIVES_STREAM = 2**41  # no shard has this number
_AGES = np.arange(111)


def rates_table(regime: Regime, seed: int | None) -> pd.DataFrame:
    """By single years of age; the first year's, if rates change. With a seed, as simulated too."""

    def by_year_of_age(cells: np.ndarray) -> np.ndarray:
        return np.pad(coarsen(cells, 1), (0, len(_AGES) - OLDEST_MOTHER))

    given = regime.rates.stable
    table = pd.DataFrame({"age": _AGES, "survival": given.mortality.survival(_AGES)})
    table["asfr"] = by_year_of_age(given.fertility.rate)
    table["asfr_realised"] = by_year_of_age(regime.stable.fertility.rate)
    if seed is None:
        return table
    # A cohort of its own: a pedigree's ancestors are selected, and its last births are cut off.
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_LIVES_STREAM,)))
    lives, born = Lives(regime, with_sons=True), np.full(_LIVES, regime.first_year - 400.0)
    births = lives.births(rng, born, np.full(_LIVES, regime.last_age), lives.fecundity(rng, _LIVES))
    daughters = lives.daughters_among(rng, births)
    frailty = lives.frailty(rng, daughters, _LIVES)
    deaths = lives.ages_at_death(rng, born[daughters.mother], frailty=frailty)
    alive = len(deaths) - np.searchsorted(np.sort(deaths), _AGES)
    table["survival_simulated"] = alive / (len(deaths) or np.nan)
    table["asfr_simulated"] = np.bincount(births.age.astype(int), minlength=len(_AGES)) / _LIVES
    return table


def rates_by_year_table(regime: Regime) -> pd.DataFrame:
    schedules = {year: regime.rates.in_year(year) for year in regime.rates.years}
    rows = [
        (year, deaths.e0, births.tfr, regime.realised_in(year).tfr)
        for year, (deaths, births) in schedules.items()
    ]
    return pd.DataFrame(rows, columns=["year", "e0", "tfr", "tfr_realised"])
