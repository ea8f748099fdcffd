"""A cumulative hazard and its inverse, which turn exponential draws into ages."""

import numpy as np

from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, Floats, running_total

_GUIDE_SIZE = 1 << 15
_GUIDED_HAZARD = 8.0  # the few draws beyond it are searched for


class CumulativeHazard:
    """For a hazard that is constant in each cell of age. The last cell's goes on for ever."""

    def __init__(self, hazard: Floats) -> None:
        self._hazard = hazard
        self._passed = running_total(hazard * CELL)[:-1]
        self._next = np.append(self._passed[1:], np.inf)
        self._years_per_unit = np.divide(
            1, hazard, out=np.zeros_like(hazard), where=hazard > 1e-300
        )
        # A binary search of random values is slow. This table goes straight to their cell, or near.
        self._scale = _GUIDE_SIZE / np.clip(self._passed[-1], 1e-9, _GUIDED_HAZARD)
        self._guide = self._search(np.arange(_GUIDE_SIZE + 1) / self._scale * (1 - 1e-12))

    def _search(self, total: Floats) -> np.ndarray:
        return np.searchsorted(self._next, total, side="right")

    def total(self, age: Floats) -> Floats:
        """The hazard summed from birth to each age, which is finite and not negative."""
        cell = (age * CELLS_PER_YEAR).astype(np.intp).clip(max=len(self._hazard) - 1)
        return self._passed.take(cell) + (age - cell * CELL) * self._hazard.take(cell)

    def age(self, total: Floats) -> Floats:
        """The age at which the summed hazard passes each total."""
        cell = self._guide.take((total * self._scale).astype(np.intp), mode="clip")
        behind = np.flatnonzero(total >= self._next.take(cell))
        cell[behind] = self._search(total.take(behind))
        return cell * CELL + (total - self._passed.take(cell)) * self._years_per_unit.take(cell)
