"""Egos by their number of kin, in each cell of a table. Only the bars that hold an ego are kept."""

from collections.abc import Iterable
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

    @classmethod
    def joined(cls, several: Iterable["Bars"]) -> "Bars":
        """One after another."""
        return cls(*map(np.concatenate, zip(*several, strict=True)))

    def plus(self, other: "Bars") -> "Bars":
        cell, kin, egos = Bars.joined([self, other])
        width = int(kin.max(initial=0)) + 1
        key = cell * width + kin
        order = np.argsort(key, kind="stable")  # which only has to merge
        first = np.flatnonzero(np.diff(key.take(order), prepend=-1))
        kept = order.take(first)
        return Bars(cell.take(kept), kin.take(kept), np.add.reduceat(egos.take(order), first))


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
        greatest = np.zeros(self.egos.size, np.int64)
        np.maximum.at(greatest, self.bars.cell, of_bars)
        return greatest.reshape(self._shape)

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
        bar = np.searchsorted(self.bars.egos.cumsum(), rank)
        return np.where(egos > 0, np.append(self.bars.kin, 0).take(bar), 0).reshape(self._shape)
