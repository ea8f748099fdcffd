"""Stable populations of a known growth rate."""

import numpy as np

from genealogy_sim.rates import BirthProcess, Rates, Regime
from genealogy_sim.rates.grid import CELL, MIDDLES
from genealogy_sim.rates.models import coale_trussell, siler

MORTALITY = siler(a1=0.2, b1=1, a2=0.005, a3=0.0001, b3=0.09)
PATTERN = coale_trussell(a0=14, k=0.7, m=0.6, tfr=1)


def growing(r, **births):
    ages = MIDDLES[: len(PATTERN.rate)]
    daughters = np.exp(-r * ages) * MORTALITY.survival(ages) @ PATTERN.rate * CELL
    rates = Rates(MORTALITY, PATTERN.rescaled(grr=1 / daughters))
    return Regime(rates, BirthProcess(**births))
