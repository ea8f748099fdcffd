"""A cumulative hazard and its inverse, which turn exponential draws into ages."""

import numpy as np

from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, Floats, running_total
from genealogy_sim.simulation.guided_search import GuidedSearch

_RARELY_PASSED = 8.0  # by an exponential draw


class CumulativeHazard:
    """For a hazard that is constant in each cell of age. The last cell's goes on for ever."""

    def __init__(self, hazard: Floats, usually_below: float = _RARELY_PASSED) -> None:
        """`age` is quick for the totals that are `usually_below` some limit."""
        self._hazard = hazard
        self._passed = running_total(hazard * CELL)[:-1]
        self._intercept = self._passed - np.arange(len(hazard)) * CELL * hazard
        self._years_per_unit = np.divide(
            1, hazard, out=np.zeros_like(hazard), where=hazard > 1e-300
        )
        self._cells = GuidedSearch(self._passed[1:], np.clip(self._passed[-1], 1e-9, usually_below))

    def total(self, age: Floats) -> Floats:
        """The hazard summed from birth to each age, which is finite and not negative."""
        cell = (age * CELLS_PER_YEAR).astype(np.intp)
        total = self._hazard.take(cell, mode="clip")
        total *= age
        total += self._intercept.take(cell, mode="clip")
        return total

    def age(self, total: Floats) -> Floats:
        """The age at which the summed hazard passes each total."""
        cell = self._cells.places(total)
        age = total - self._passed[cell]
        age *= self._years_per_unit[cell]
        age += cell * CELL
        return age
