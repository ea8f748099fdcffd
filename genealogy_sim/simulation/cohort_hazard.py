"""An upper bound of a changing hazard along each cohort's life, to propose deaths from.

A bound over all years would be as loose in every year as in the worst one. This follows each year
of birth, and is constant in each year of age, so that its table stays small.
"""

import numpy as np

from genealogy_sim.rates.grid import CELLS_PER_YEAR, Floats, running_total
from genealogy_sim.rates.life_rates import LifeRates

LONGEST_LIFE = 200  # years
_AT_THE_END = 1000.0  # a hazard that keeps every draw inside its own cohort's row


class CohortHazard:
    """The cohorts lie end to end, so that a total of hazard says which cohort it is of."""

    def __init__(self, life: LifeRates) -> None:
        self._first = life.first_year - LONGEST_LIFE - 1
        born = self._first + np.arange(len(life.death_hazard) + LONGEST_LIFE + 1)[:, None]
        highest = life.death_hazard.reshape(len(life.death_hazard), -1, CELLS_PER_YEAR).max(axis=-1)
        age = np.arange(LONGEST_LIFE)
        column = np.minimum(age, highest.shape[1] - 1)
        # A year of age falls in two calendar years.
        bound = np.maximum(
            *(highest[life.year_row(born + age + later), column] for later in (0, 1))
        )
        self._bound = np.pad(bound, ((0, 0), (0, 1)), constant_values=_AT_THE_END).ravel()
        self._passed, self._cohorts = running_total(self._bound), len(born)

    def _place(self, born: Floats, age: Floats | float) -> np.ndarray:
        cohort = np.clip(born - self._first, 0, self._cohorts - 1).astype(np.intp)
        return cohort * (LONGEST_LIFE + 1) + np.asarray(age).astype(np.intp)

    def total(self, born: Floats, age: Floats | float) -> Floats:
        place = self._place(born, age)
        return self._passed.take(place) + age % 1 * self._bound.take(place)

    def age(self, total: Floats) -> tuple[Floats, Floats]:
        """The age at which each total is passed, and the bound there."""
        place = np.searchsorted(self._passed, total, side="right") - 1
        bound = self._bound.take(place)
        return place % (LONGEST_LIFE + 1) + (total - self._passed.take(place)) / bound, bound
