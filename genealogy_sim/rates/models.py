"""Model schedules, for populations that have no table of their own."""

from importlib.resources import files

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.fertility import FEMALE_SHARE, Fertility
from genealogy_sim.rates.grid import CELL, EDGES, mean_decay
from genealogy_sim.rates.mortality import Mortality

_GREATEST_HAZARD = 1000.0


def siler(*, a1: float, b1: float, a2: float, a3: float, b3: float) -> Mortality:
    """Make Siler's model of mortality, whose hazard is a1 exp(-b1 x) + a2 + a3 exp(b3 x).

    Args:
        a1: The level of infant mortality.
        b1: The rate at which it falls with age.
        a2: The hazard that does not depend on age.
        a3: The level of old-age mortality.
        b3: The rate at which it rises with age.

    Returns:
        A `Mortality`.

    Example:
        >>> gs.siler(a1=0.015, b1=2, a2=0.0003, a3=0.000016, b3=0.1)
        Mortality(e0=80.03)
    """
    if not (min(a1, b1, a2, a3, b3) >= 0 and b3 <= 1):
        raise InputError("Siler's a1, b1, a2, a3 and b3 cannot be negative, nor b3 above 1.")
    starts = EDGES[:-1]
    infant = a1 * np.exp(-b1 * starts) * mean_decay(np.array(b1 * CELL))
    senescent = a3 * np.exp(b3 * starts) * mean_decay(np.array(-b3 * CELL))
    return Mortality(np.minimum(infant + a2 + senescent, _GREATEST_HAZARD))


def coale_trussell(
    *,
    a0: float,
    k: float,
    m: float,
    tfr: float,
    female_share: float = FEMALE_SHARE,
    interpolation: str = "smooth",
) -> Fertility:
    """Make Coale and Trussell's model of fertility: the share ever married times marital fertility.

    Args:
        a0: The age at which marriages start.
        k: How long marriage takes, as a multiple of the standard schedule's time.
        m: The degree of birth control. Natural fertility is 0.
        tfr: The total fertility rate.
        female_share: The share of births that are daughters. The default is 100/205.
        interpolation: How single years of age are joined, as in `Fertility.from_asfr`.

    Returns:
        A `Fertility`.

    Example:
        >>> gs.coale_trussell(a0=16, k=0.8, m=1.0, tfr=2.2)
        Fertility(tfr=2.200, female_share=0.4878)
    """
    from scipy.special import gammaincc

    if not (5 <= a0 <= 35 and 0.05 <= k <= 5 and -2 <= m <= 10):
        raise InputError("Coale-Trussell needs a0 from 5 to 35, k from 0.05 to 5, m from -2 to 10.")
    constants = (files(__package__) / "coale_trussell.csv").read_text().splitlines()
    ages, natural, control = np.loadtxt(constants, delimiter=",", skiprows=2, unpack=True)
    standard_age = (ages + 0.5 - a0 - 11.36 * k) / (6.583 * k)
    married = gammaincc(0.604, np.exp(-1.896 * (standard_age + 0.805)))  # Coale and McNeil
    shape = married * natural * np.exp(-m * control)
    if not shape.any():
        raise InputError("Nobody marries before 50 with this a0 and k. Lower them.")
    return Fertility.from_asfr(
        ages, shape * tfr / shape.sum(), female_share=female_share, interpolation=interpolation
    )
