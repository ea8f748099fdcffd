"""Eventual numbers of kin and the mean size of households, from Python or from a config."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from genealogy_sim.errors import InputError, located
from genealogy_sim.paths import user_path
from genealogy_sim.rates import BirthProcess, Rates, Regime
from genealogy_sim.rates.grid import MIDDLES, Floats, checked_ages, checked_column, sampled
from genealogy_sim.readers import Selection
from genealogy_sim.readers.married import read_married
from genealogy_sim.study.settings import Settings
from genealogy_sim.theory import households as theory

_FILE_KEYS = ("file", "year", "where", "column", "sheet")


class HouseholdSettings(Settings):
    """The share of women `married` in groups that start at `ages`, or a file of them."""

    ages: tuple[float, ...] | None = None
    married: tuple[float, ...] | None = None
    file: str | None = None
    year: int | None = None
    where: dict[str, str | int | float] | None = None
    column: str | None = None
    sheet: str | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        listed = [each is not None for each in (self.ages, self.married)]
        if any(listed) if self.file else not all(listed):
            raise ValueError("needs the proportions married. Give a file, or ages and married.")
        if not self.file:
            if unused := [key for key in _FILE_KEYS if getattr(self, key) is not None]:
                raise ValueError(f"{unused[0]} applies to a file, and there is none. Remove it.")
            _in_cells(self.ages, self.married)
        return self

    def resolved(self, folder: Path) -> Self:
        """The same with the file's values in the file's place. Its path starts at `folder`."""
        if not self.file:
            return self
        selection = Selection(self.year, None, self.where, self.column, self.sheet)
        ages, married = read_married(folder / user_path(self.file), selection)
        return self.checked({"ages": ages, "married": married})


def eventual_kin(rates: Rates, *, births: BirthProcess | None = None) -> pd.DataFrame:
    """The kin ever born to a newborn girl's family, however long she lives (GKP, section 7).

    A row for each relation, as far as third cousins: `expected` under `births`, and `classical`
    under Poisson births. `two_sex_approximation` is `expected` times `two_sex_multiplier`, for kin
    of either sex through either parent. It is exact for ancestors alone.
    """
    return _eventual_kin(_stable_regime(rates, births))


def household_size(
    rates: Rates,
    *,
    married: Mapping[float, float] | Callable[[float], float] | pd.DataFrame | str | Path,
    births: BirthProcess | None = None,
) -> pd.DataFrame:
    """The mean size of nuclear and of extended households (GKP, section 8).

    `married` is the share of women who are married: a mapping from the first age of each group, a
    function of age, or a table. Nobody is married before the first group, and the last is open.
    Each wife heads a nuclear household, and an extended one only once her mother is dead. `size`
    is twice `females`, which takes the sexes to be equally many.
    """
    if isinstance(married, pd.DataFrame | str | Path):
        shares = _in_cells(*read_married(married))
    elif callable(married):
        values = sampled("married", married, MIDDLES)
        shares = checked_column("married", values, MIDDLES.round(2), most=1)
    elif isinstance(married, Mapping | pd.Series):
        ages = sorted(married.keys())
        shares = _in_cells(ages, [married[age] for age in ages])
    else:
        raise InputError("married needs ages. Give it like {15: 0.1, 20: 0.5, 25: 0.8}.")
    return _household_size(_stable_regime(rates, births), shares)


def household_tables(regime: Regime, settings: HouseholdSettings | None) -> dict[str, pd.DataFrame]:
    """By the stem of each one's file. `settings` are resolved."""
    tables = {} if regime.is_changing else {"eventual_kin": _eventual_kin(regime)}
    if settings:
        with located("[households]"):
            if regime.is_changing or not regime.child_mortality.is_independent:
                raise InputError(
                    "The formulas need fixed rates, and no [child_mortality]. Remove [households]."
                )
            tables["households"] = _household_size(
                regime, _in_cells(settings.ages, settings.married)
            )
    return tables


def _stable_regime(rates: Rates, births: BirthProcess | None) -> Regime:
    if not isinstance(rates, Rates):
        raise InputError(f"Give Rates, not a {type(rates).__name__}.")
    if rates.years:
        raise InputError("These formulas are for a stable population. Give one year's rates.")
    return Regime(rates, births)


def _in_cells(ages: Any, married: Any) -> Floats:
    starts = checked_ages(ages)
    shares = checked_column("married", married, starts)
    if shares.max() > 1:
        raise InputError(f"married has {shares.max():g}. Give shares from 0 to 1, not per cent.")
    return np.append(0, shares)[np.searchsorted(starts, MIDDLES)]


def _eventual_kin(regime: Regime) -> pd.DataFrame:
    relations = theory.EVENTUAL_RELATIONS

    def numbers(poisson: bool) -> list[float]:
        sisters = theory.eventual_sisters(regime, poisson=poisson)
        return [theory.eventual_number(each, sisters, regime.stable.nrr) for each in relations]

    classical = numbers(True)
    table = pd.DataFrame(
        {
            "kin": [each.name for each in relations],
            "up": [each.up for each in relations],
            "down": [each.down for each in relations],
            "expected": classical if regime.births.is_poisson else numbers(False),
            "classical": classical,
            "two_sex_multiplier": [theory.two_sex_multiplier(each) for each in relations],
        }
    )
    table["two_sex_approximation"] = table["expected"] * table["two_sex_multiplier"]
    if regime.child_mortality.is_independent:
        return table
    # No formula allows for deaths that run in families.
    return table.drop(columns=["expected", "two_sex_approximation"])


def _household_size(regime: Regime, married: Floats) -> pd.DataFrame:
    headship = theory.headship(regime, married)
    if not min(headship) > 1e-6:
        raise InputError(
            "Next to no woman is married, or none outlives her mother, so there are no households "
            "to divide by. Check the proportions married."
        )
    females = 1 / np.array(headship)
    return pd.DataFrame({"household": headship._fields, "size": 2 * females, "females": females})
