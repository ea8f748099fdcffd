"""Eventual numbers of kin and the mean size of households, from Python or from a config."""

import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from genealogy_sim.config.households import HouseholdSettings, married_in_cells
from genealogy_sim.errors import GenealogySimWarning, InputError, located
from genealogy_sim.rates import BirthProcess, Rates, Regime
from genealogy_sim.rates.grid import MIDDLES, Floats, checked_column, sampled
from genealogy_sim.readers.rates.married import read_married
from genealogy_sim.results.exact import notes_on_inheritance
from genealogy_sim.theory import households as theory


def eventual_kin(rates: Rates, *, births: BirthProcess | None = None) -> pd.DataFrame:
    """Compute the kin ever born into a newborn girl's family, whether or not she sees them.

    This is section 7 of Goodman, Keyfitz and Pullum (1974).

    Args:
        rates: Fixed mortality and fertility.
        births: How a woman's births depend on each other. By default they are a Poisson process.

    Returns:
        A DataFrame with a row for each relation, as far as third cousins. `expected` is the number
        under `births`, and `classical` under Poisson births. `two_sex_approximation` is `expected`
        times `two_sex_multiplier`. It stands for kin of either sex through either parent, and is
        exact only for ancestors.

    Example:
        >>> kin = gs.eventual_kin(gs.read_rates("canada_1981")).set_index("kin")
        >>> print(kin.loc["sisters", "expected"].round(2))
        0.81
    """
    regime = _stable_regime(rates, births)
    for note in notes_on_inheritance(regime):
        warnings.warn(note, GenealogySimWarning, stacklevel=2)
    return _eventual_kin(regime)


def household_size(
    rates: Rates,
    *,
    married: Mapping[float, float] | Callable[[float], float] | pd.DataFrame | str | Path,
    births: BirthProcess | None = None,
) -> pd.DataFrame:
    """Compute the mean size of nuclear and of extended households.

    This is section 8 of Goodman, Keyfitz and Pullum (1974). Every married woman heads a nuclear
    household. She heads an extended one only after her mother's death.

    Args:
        rates: Fixed mortality and fertility.
        married: The share of women who are married. It is a dict keyed by the first age of each
            group, a function of age, a DataFrame or a file. Nobody is married before the first
            group, and the last group is open.
        births: How a woman's births depend on each other. By default they are a Poisson process.

    Returns:
        A DataFrame with a row for each kind of household. `females` is the mean number of females
        in one, and `size` is twice that.

    Example:
        >>> gs.household_size(gs.read_rates("fast_growing"), married={20: 0.8}).round(1)
          household  size  females
        0   nuclear   5.8      2.9
        1  extended  12.0      6.0
    """
    if isinstance(married, pd.DataFrame | str | Path):
        read = read_married(married)
        shares = married_in_cells(read.ages, read.shares)
        for note in read.notes:
            warnings.warn(note, GenealogySimWarning, stacklevel=2)
    elif callable(married):
        values = sampled("married", married, MIDDLES)
        shares = checked_column("married", values, MIDDLES.round(2), most=1)
    elif isinstance(married, Mapping | pd.Series):
        ages = sorted(married.keys())
        shares = married_in_cells(ages, [married[age] for age in ages])
    else:
        raise InputError("married needs ages. For example: {15: 0.1, 20: 0.5, 25: 0.8}.")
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
                regime, married_in_cells(settings.ages, settings.married)
            )
    return tables


def _stable_regime(rates: Rates, births: BirthProcess | None) -> Regime:
    if not isinstance(rates, Rates):
        raise InputError(f"Give Rates, not a {type(rates).__name__}.")
    if rates.years:
        raise InputError("These formulas are for a stable population. Give one year's rates.")
    return Regime(rates, births)


def _eventual_kin(regime: Regime) -> pd.DataFrame:
    relations = theory.EVENTUAL_RELATIONS

    def numbers(poisson: bool) -> list[float]:
        sisters = theory.eventual_sisters(regime, poisson=poisson)
        return [theory.eventual_number(each, sisters, regime.stable.nrr) for each in relations]

    classical = numbers(True)
    is_known = regime.child_mortality.is_independent and not regime.births.inheritance
    table = pd.DataFrame(
        {
            "kin": [each.name for each in relations],
            "up": [each.up for each in relations],
            "down": [each.down for each in relations],
            "expected": numbers(False) if is_known and not regime.births.is_poisson else classical,
            "classical": classical,
            "two_sex_multiplier": [theory.two_sex_multiplier(each) for each in relations],
        }
    )
    table["two_sex_approximation"] = table["expected"] * table["two_sex_multiplier"]
    if is_known:
        return table
    # No formula allows for deaths or multipliers that run in families.
    return table.drop(columns=["expected", "two_sex_approximation"])


def _household_size(regime: Regime, married: Floats) -> pd.DataFrame:
    if regime.births.inheritance:
        raise InputError("The formulas for households do not allow for inheritance. Remove it.")
    headship = theory.headship(regime, married)
    if not min(headship) > 1e-6:
        raise InputError(
            "Almost no woman is married, or none outlives her mother, so there are no "
            "households. Check the proportions married."
        )
    females = 1 / np.array(headship)
    return pd.DataFrame({"household": headship._fields, "size": 2 * females, "females": females})
