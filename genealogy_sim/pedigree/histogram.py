"""Egos by their number of kin, in each cell of a table. Only the bars that hold an ego are kept."""

from typing import NamedTuple

import numpy as np

from genealogy_sim.pedigree.columns import Floats, Integers


class Bars(NamedTuple):
    """In order of cell, then count. A cell is a flat index by (year, measure, age)."""

    cell: Integers
    kin: Integers  # the count
    egos: Integers

    @classmethod
    def of(cls, heights: Integers, counts: Integers | None = None) -> "Bars":
        """From egos by (..., count). The last axis is for `counts`, or else for 0, 1, 2 and on."""
        heights = heights.reshape(-1, heights.shape[-1])
        cell, column = np.nonzero(heights)
        return cls(cell, column if counts is None else counts.take(column), heights[cell, column])

    def stacked(self) -> Integers:
        """A row for each field, in 32 bits while they are enough."""
        fits = max(each.max(initial=0) for each in self) < 2**31
        return np.array(self, dtype=np.int32 if fits else np.int64)

    def plus(self, other: "Bars") -> "Bars":
        width = np.int64(max(self.kin.max(initial=0), other.kin.max(initial=0))) + 1
        mine, theirs = (each.cell.astype(np.int64) * width + each.kin for each in (self, other))
        place = np.searchsorted(mine, theirs)
        new = np.append(mine, -1).take(place) != theirs
        del mine, theirs
        egos = self.egos.astype(np.int64)
        egos[place[~new]] += other.egos[~new]
        pairs = zip(self._replace(egos=egos), other, strict=True)
        return Bars(*(np.insert(old, place[new], added[new]) for old, added in pairs))


class Histogram:
    """Figures of each cell, as arrays of `shape`."""

    def __init__(self, bars: Bars, shape: tuple[int, ...]) -> None:
        self.bars, self._shape = bars, shape
        self.egos = self._egos_in(True)

    def total(self, of_bars: np.ndarray) -> Floats:
        size = int(np.prod(self._shape))
        return np.bincount(self.bars.cell, of_bars, size).astype(float).reshape(self._shape)

    def at_bars(self, of_cells: np.ndarray) -> np.ndarray:
        return of_cells.take(self.bars.cell)

    def _egos_in(self, chosen: np.ndarray | bool) -> Integers:
        return self.total(self.bars.egos * chosen).astype(np.int64)

    def _greatest(self, of_bars: Integers) -> Integers:
        greatest = np.zeros(self.egos.size, of_bars.dtype)
        np.maximum.at(greatest, self.bars.cell, of_bars)
        return greatest.astype(np.int64).reshape(self._shape)

    def with_none(self) -> Integers:
        return self._egos_in(self.bars.kin == 0)

    def with_commonest_count(self) -> Integers:
        return self._greatest(self.bars.egos)

    def highest_count(self) -> Integers:
        return self._greatest(self.bars.kin)

    def squares_about(self, mean: Floats) -> Floats:
        return self.total(self.bars.egos * (self.bars.kin - self.at_bars(mean)) ** 2)

    def quantile(self, share: float) -> Integers:
        """The least count that this share of egos do not exceed; 0 in a cell with no egos."""
        egos = self.egos.ravel()
        rank = egos.cumsum() - egos + np.ceil(share * egos).astype(np.int64)
        bar = np.searchsorted(self.bars.egos.cumsum(dtype=np.int64), rank)
        counts = np.zeros_like(egos)
        counts[egos > 0] = self.bars.kin.take(bar[egos > 0])
        return counts.reshape(self._shape)
