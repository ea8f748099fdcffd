"""Sweden's rates, the fits, and the runs that are counted as the registers are."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import genealogy_sim as gs
from benchmarks.real_families.registers import KEYS, MEAN
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.kinship import Sex
from genealogy_sim.rates.fathers import mean_age
from genealogy_sim.rates.grid import CELLS_PER_YEAR
from genealogy_sim.rates.lexis import Lexis
from genealogy_sim.theory.kernels import Kernels

YEAR, SIZES_COHORT, HALVES_COHORT = 2017, 1960, 1985
PAUSE_MONTHS = 12
_TRIAL_EGOS = 30_000
_YEARS = [1900, YEAR + 1]
_IN_BOTH_MODELS = {
    "women's children": ("children", "female"),
    "men's children": ("children", "male"),
    "siblings": ("siblings", None),
    "parents": ("parents", None),
    "grandparents": ("grandparents", None),
    "aunts and uncles": ("aunts_and_uncles", None),
    "cousins": ("cousins", None),
}
_WITH_UNIONS = {
    "full siblings": ("full_siblings", None),
    "maternal half-siblings": ("maternal_half_siblings", None),
    "paternal half-siblings": ("paternal_half_siblings", None),
    "mother's other children": ("through_mother", None),
}


def swedish_rates(files: dict[str, Path]) -> gs.Config:
    def table(name: str, years: list[int], **more: object) -> dict[str, object]:
        return {"file": str(files[name]), "years": years, **more}

    women = gs.read_rates(
        mortality=table("swe_px.csv", _YEARS),
        fertility=table("swe_asfr.csv", _YEARS, female_share=1 / 2.06),
    )
    with warnings.catch_warnings():  # they are read in the women's place, and given to men below
        warnings.filterwarnings("ignore", ".*This table is for males")
        early, late = (
            gs.read_rates(mortality=each, fertility=table("male_asfr.csv", [1968, 2015]))
            for each in (
                table("male_mx_1751_2007.csv", [_YEARS[0], 2007]),
                table("mx_1950_2100.csv", [2008, _YEARS[1]], where={"sex": "m"}),
            )
        )
    men = {**early.mortality, **late.mortality}
    # Men's rates start in 1968. Carried further back, they would make fathers younger than mothers.
    gaps = [
        mean_age(each.rate, CELLS_PER_YEAR) - mean_age(women.fertility[year].rate, CELLS_PER_YEAR)
        for year, each in early.fertility.items()
    ]
    changes = {"simulation.sexes": "both", "simulation.seed": 1}
    changes["fathers.age_gap"] = round(float(np.mean(gaps)), 2)
    return gs.load_config(gs.Rates(women.mortality, women.fertility, men), overrides=changes)


def asking(config: gs.Config, cohorts: Sequence[int], kin: Sequence[str]) -> gs.Config:
    """The registers count on 31 December, halfway between two birthdays on average."""
    ages = sorted({YEAR - cohort + later for cohort in cohorts for later in (0, 1)})
    asked = {"periods": [YEAR, YEAR + 1], "ages": ages, "kin": list(kin), "statuses": "living"}
    return config.changed({f"simulation.{key}": value for key, value in asked.items()})


def with_family_sizes(config: gs.Config, registers: pd.Series) -> gs.Config:
    shares = registers["women's children", SIZES_COHORT].drop(MEAN).tolist()
    births = {"family_sizes": shares, "family_sizes_cohort": SIZES_COHORT}
    return config.changed({"births": births | {"non_susceptible_months": PAUSE_MONTHS}})


def separation_rate(config: gs.Config, share_of_halves: float) -> float:
    """Two children of one mother share a father if he lives, and stays, between the conceptions."""
    scenario = Scenario.of(asking(config, [HALVES_COHORT], ["siblings"]))
    regime, lives = scenario.regime, scenario.regime.by_sex(scenario.query)
    lexis = Lexis(regime, HALVES_COHORT - 150, YEAR + 80, per_year=6)
    kernels, ego = Kernels(lexis, lives), int(lexis.node(HALVES_COHORT + 0.5))
    fathers, steps = kernels.of_sex[Sex.MALE], kernels.to_sisters(poisson=False)
    gap, age = np.arange(lexis.fertile_cells)[:, None], np.arange(fathers.cohorts.fertile_cells)
    before = round(lives[Sex.MALE].gestation * lexis.per_year)
    # At the first of two births, parents are younger than usual by about half the gap.
    then = age - gap // 2
    siblings, with_living_father = 0.0, np.zeros(len(gap))
    for side, first_birth in (("younger", ego + 0 * gap), ("older", ego - gap)):
        in_each_cell = np.zeros((lexis.cells, len(gap)))
        in_each_cell[ego + gap if side == "younger" else ego - gap - 1, gap] = 1
        by_gap = steps[side](in_each_cell, range(ego, lexis.cells + 1))[0]
        at_first, at_second = (
            fathers.cohorts.survival(first_birth - then, then - before + later)
            for later in (0, gap)
        )
        of_age = fathers.ages_as_parents[lexis.period_row(first_birth), age]
        lasting = (of_age * at_second / at_first).sum(axis=1)
        siblings, with_living_father = (
            siblings + by_gap.sum(),
            with_living_father + by_gap * lasting,
        )
    years = (gap[:, 0] + 0.5) * lexis.step

    def excess(rate: float) -> float:
        return 1 - with_living_father @ np.exp(-rate * years) / siblings - share_of_halves

    return round(brentq(excess, 0, 1), 4)


def men_without_partners(config: gs.Config, childless: float) -> float:
    """The `sterile_share` that leaves this share of men childless. With unions it takes trials."""
    cohorts = range(SIZES_COHORT - 2, SIZES_COHORT + 3)  # the neighbours add precision
    trial = asking(config, cohorts, ["children"]).changed({"simulation.ego_sex": "male"})
    shares, found = childless * np.array([0, 0.4, 0.8]), []
    for share in shares.tolist():
        kin = gs.run(trial.changed({"male_births.sterile_share": share}), egos=_TRIAL_EGOS).kin
        found.append(_at_the_end_of_the_year(kin, cohorts)["p_none"].mean())
    if not found[0] < childless < found[-1]:
        raise gs.InputError(f"No trial leaves {childless:.1%} of men childless: they gave {found}.")
    return round(float(np.interp(childless, found, shares)), 3)


def classical(config: gs.Config, cohorts: Sequence[int], egos: int) -> gs.Result:
    """Poisson births, and collateral kin through mothers alone."""
    kin = dict.fromkeys(name for name, _ in _IN_BOTH_MODELS.values())
    return gs.run(asking(config, cohorts, kin), egos=egos, progress=True)


def with_unions(config: gs.Config, cohorts: Sequence[int], egos: int) -> gs.Result:
    kin = dict.fromkeys(name for name, _ in (_IN_BOTH_MODELS | _WITH_UNIONS).values())
    del kin["through_mother"]
    changes = {
        "simulation.siblings_share": "either",
        "groups.through_mother": ["full_siblings", "maternal_half_siblings"],
    }
    return gs.run(asking(config, cohorts, kin).changed(changes), egos=egos, progress=True)


def through_the_mother(config: gs.Config, cohorts: Sequence[int]) -> pd.Series:
    """Exact, since unions change no woman's births."""
    kin = gs.expect(asking(config, cohorts, ["siblings"])).kin
    rows = _at_the_end_of_the_year(kin, cohorts).assign(measure="mother's other children")
    return rows.assign(**{"class": MEAN}).groupby(KEYS)["expected"].mean()


def as_registers(result: gs.Result, cohorts: Sequence[int], registers: pd.Series) -> pd.DataFrame:
    """`value` is exact where it can be. `se` is an upper bound: the mean of its parts' own."""
    kin, shares = (
        _at_the_end_of_the_year(each, cohorts) for each in (result.kin, result.distribution)
    )
    kin = kin.assign(value=kin["expected"].fillna(kin["mean"]), **{"class": MEAN})
    kin["se"] = kin["se"].where(kin["expected"].isna(), 0)
    found = []
    for measure, (name, sex) in (_IN_BOTH_MODELS | _WITH_UNIONS).items():
        means, spread = (
            each[(each["kin"] == name) & ((each["ego_sex"] == sex) | (sex is None))]
            for each in (kin, shares)
        )
        found.append(means.assign(measure=measure))
        classes = registers[measure].index.unique("class").drop(MEAN).sort_values()
        if len(classes):
            least = classes[classes.searchsorted(spread["count"], side="right") - 1]
            by = ["cohort", "period", "ego_sex"]
            summed = spread.assign(**{"class": least}).pivot_table(
                "probability", by, "class", "sum", fill_value=0
            )
            found.append(summed.stack().rename("value").reset_index().assign(measure=measure))
    return pd.concat(found).groupby(KEYS)[["value", "se"]].mean()


def _at_the_end_of_the_year(table: pd.DataFrame, cohorts: Sequence[int]) -> pd.DataFrame:
    """The rows to average: each cohort's birthdays before that date and after it."""
    table = table.assign(cohort=(table["period"] - table["age"]).astype(int))
    return table[table["cohort"].isin(cohorts)]
