"""The stable population that one life table and one fertility schedule lead to."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from genealogy_sim.errors import InputError
from genealogy_sim.rates.fertility import Fertility
from genealogy_sim.rates.grid import CELL, EDGES, MIDDLES, Floats, mean_decay, running_total
from genealogy_sim.rates.mortality import Mortality
from genealogy_sim.rates.numerics import root

_FASTEST = 0.5  # the largest growth or decline a year that is searched for


def lotka_r(net_maternity: Floats, ages: Floats) -> float:
    """The r at which the sum of exp(-r x) over a girl's expected daughters is 1."""

    def surplus(r: float) -> float:
        return float(net_maternity @ np.exp(-r * ages)) - 1

    if not surplus(_FASTEST) < 0 < surplus(-_FASTEST):
        raise InputError(
            f"A girl can expect {net_maternity.sum():.3g} daughters, which is implausible for any "
            "population. Check the units of fertility, and that girls survive to bear children."
        )
    return root(surplus, -_FASTEST, _FASTEST)


def kappa_of(fertility: Fertility) -> float:
    """Twice the integral of F(1 - F), where F is the share born, straight inside each cell."""
    born = running_total(fertility.rate / fertility.rate.sum())
    low, high = born[:-1], born[1:]
    return float(2 * CELL * np.sum((low + high) / 2 - (low**2 + low * high + high**2) / 3))


@dataclass(frozen=True, eq=False)
class StablePopulation:
    """Lotka's r and the related measures.

    `kappa` is the mean gap between two ages drawn from m(x), and `sigma` their standard deviation.
    """

    r: float
    grr: float
    nrr: float
    e0: float
    kappa: float
    sigma: float
    mortality: Mortality = field(repr=False)
    fertility: Fertility = field(repr=False)

    @classmethod
    def of(cls, mortality: Mortality, fertility: Fertility) -> Self:
        if not fertility.tfr:
            raise InputError("There are no births: every fertility rate is 0. Give some above 0.")
        cells = len(fertility.rate)
        ages, daughters = MIDDLES[:cells], fertility.rate * fertility.female_share * CELL
        alive = mortality.survival(EDGES[:cells]) * mean_decay(mortality.hazard[:cells] * CELL)
        share = daughters / daughters.sum()
        variance = share @ (ages - share @ ages) ** 2 + CELL**2 / 12
        return cls(
            r=lotka_r(alive * daughters, ages),
            grr=fertility.grr,
            nrr=float(alive @ daughters),
            e0=mortality.e0,
            kappa=kappa_of(fertility),
            sigma=float(np.sqrt(variance)),
            mortality=mortality,
            fertility=fertility,
        )

    def mother_age_density(self, age: ArrayLike) -> Floats:
        """W(x) = exp(-r x) l(x) m(x): the density of a mother's age at a girl's birth."""
        daughters = self.fertility.asfr(age) * self.fertility.female_share
        return np.exp(-self.r * np.asarray(age)) * self.mortality.survival(age) * daughters

    def figures(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in ("r", "grr", "nrr", "e0", "kappa", "sigma")}
