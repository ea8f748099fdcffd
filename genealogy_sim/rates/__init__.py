"""Survival and fertility as functions of age and time, and the birth process that realises them."""

from genealogy_sim.rates.fathers import Fathers
from genealogy_sim.rates.fertility import Fertility
from genealogy_sim.rates.mortality import Mortality
from genealogy_sim.rates.processes import BirthProcess, ChildMortality
from genealogy_sim.rates.regime import Regime
from genealogy_sim.rates.schedules import Rates
from genealogy_sim.rates.stable import StablePopulation
from genealogy_sim.rates.unions import Unions

__all__ = [
    "BirthProcess",
    "ChildMortality",
    "Fathers",
    "Fertility",
    "Mortality",
    "Rates",
    "Regime",
    "StablePopulation",
    "Unions",
]
