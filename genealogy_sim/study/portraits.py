"""Small tables that show what a run was like: its rates as realised, and one of its families."""

import numpy as np
import pandas as pd

from genealogy_sim.kinship import Branch, Relation
from genealogy_sim.pedigree import Coverage, Part
from genealogy_sim.pedigree.relatives import Relatives
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import OLDEST_MOTHER, coarsen
from genealogy_sim.simulation.lives import Lives

_LIVES = 100_000
_LIVES_STREAM = 2**41  # no shard has this number
_AGES = np.arange(111)
_CANDIDATES, _LARGEST_FAMILY = 500, 30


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


def family_table(part: Part, coverage: Coverage) -> pd.DataFrame:
    """One ego with a fairly full family, out to cousins. Times are her ages.

    `death` is NaN for a woman who is alive at `seen_until`.
    """
    egos = np.flatnonzero(part.is_ego)[:: max(1, np.count_nonzero(part.is_ego) // _CANDIDATES)]
    relatives = Relatives(part, egos, (0,))
    branches = [
        Branch(up, down, side)  # type: ignore[arg-type]
        for up, down in np.ndindex(3, 3)
        for side in (("older", "younger") if up and down else ("",))
        if coverage.holds(up, down)
    ]
    pairs = {branch: relatives.pairs(branch) for branch in branches}
    sizes = np.sum([np.bincount(ego, minlength=len(egos)) for ego, _ in pairs.values()], axis=0)
    kinds = np.sum([np.isin(np.arange(len(egos)), ego) for ego, _ in pairs.values()], axis=0)
    target = min(np.quantile(sizes, 0.8), _LARGEST_FAMILY) if len(egos) else 0
    chosen = np.argsort(np.abs(sizes - target) - kinds / 2, kind="stable")[:1]
    members = [
        (row, Relation(up=branch.up, down=branch.down).name if branch.up + branch.down else "ego")
        for branch, (ego, kin) in pairs.items()
        for row in kin[np.isin(ego, chosen)]
    ]
    rows = np.array([row for row, _ in members], dtype=int)
    ego_birth = part.birth[egos[chosen]].sum()
    end = min(coverage.end - ego_birth, coverage.last_age)
    death = part.death[rows] - ego_birth
    table = pd.DataFrame(
        {
            "id": rows,
            "mother_id": part.mother[rows],
            "label": [part.labels[row] if part.labels is not None else "" for row in rows],
            "kin": [name for _, name in members],
            "birth": part.birth[rows] - ego_birth,
            "death": np.where(death > end, np.nan, death),
            "seen_until": end,
        }
    )
    return table[(table["birth"] <= end) & ~np.isnan(death)].reset_index(drop=True)
