"""A father's age at a birth, drawn given the mother's."""

import numpy as np
from numpy.random import Generator

from genealogy_sim.rates.fathers import YOUNGEST_FATHER
from genealogy_sim.rates.grid import Floats
from genealogy_sim.rates.men import Men
from genealogy_sim.simulation.guided_search import GuidedSearch

_ROUNDS = 8  # of proposals; the few births that are left get the slow, direct draw
_AT_ONCE = 2000


class FathersAges:
    """Whole years of age are proposed by an upper bound of the weights, and then thinned."""

    def __init__(self, men: Men, oldest_mother: int) -> None:
        self._men, per_year = men, men.per_year
        years = len(men.preferences)
        by_age = np.stack([each.by_age for each in men.preferences])
        weights = men.available.reshape(years, -1, by_age.shape[1]) * by_age[:, None]
        self._log_weights = np.log(np.maximum(weights, 1e-300)).reshape(men.available.shape)
        self._shift, self._spread = np.array([(e.shift, e.spread) for e in men.preferences]).T
        most = self._log_weights.reshape(years, weights.shape[1], -1, per_year).max(axis=(1, 3))
        gaps = YOUNGEST_FATHER + np.arange(most.shape[1]) - np.arange(oldest_mother + 1)[:, None]
        nearest = np.maximum(np.abs(gaps - self._shift[:, None, None]) - 1, 0)
        # By (year, mother's whole age, father's whole age).
        self._bound = most[:, None] - (nearest / self._spread[:, None, None]) ** 2 / 2
        bounds = self._bound.reshape(-1, most.shape[1])
        self._proposals = GuidedSearch(_rows_end_to_end(bounds), len(bounds))

    def draw(self, rng: Generator, time: Floats, mothers_age: Floats) -> Floats:
        ages, pending = np.empty(len(time)), np.arange(len(time))
        row, per_year = self._men.birth_row(time), self._men.per_year
        _, mothers, fathers = self._bound.shape
        for _ in range(_ROUNDS):
            when, hers = row.take(pending), mothers_age.take(pending)
            year = when // per_year
            box = self._proposals.places(_within(rng, year * mothers + hers.astype(np.intp)))
            above_youngest = box % fathers + rng.random(len(box)) * (1 - 1e-12)
            ages[pending] = his = YOUNGEST_FATHER + above_youngest
            weight = self._log_weights[when, (above_youngest * per_year).astype(np.intp)]
            weight += self._closeness(his - hers, year)
            pending = pending[rng.standard_exponential(len(box)) < self._bound.take(box) - weight]
        for start in range(0, len(pending), _AT_ONCE):
            left = pending[start : start + _AT_ONCE]
            ages[left] = self._directly(rng, row[left], mothers_age[left])
        return ages

    def _closeness(self, gap: Floats, year: np.ndarray) -> Floats:
        return -(((gap - self._shift[year]) / self._spread[year]) ** 2) / 2

    def _directly(self, rng: Generator, row: np.ndarray, mothers_age: Floats) -> Floats:
        per_year, cells = self._men.per_year, self._log_weights.shape[1]
        gaps = YOUNGEST_FATHER + (np.arange(cells) + 0.5) / per_year - mothers_age[:, None]
        weights = self._log_weights[row] + self._closeness(gaps, row[:, None] // per_year)
        draw = _within(rng, np.arange(len(row)))
        cell = np.searchsorted(_rows_end_to_end(weights), draw, side="right") % cells
        return YOUNGEST_FATHER + (cell + rng.random(len(row))) / per_year


def _rows_end_to_end(log_weights: Floats) -> Floats:
    """Running shares, which pass row + u at the quantile u of that row."""
    totals = np.exp(log_weights - log_weights.max(axis=1, keepdims=True)).cumsum(axis=1)
    return (totals / totals[:, -1:] + np.arange(len(totals))[:, None]).ravel()


def _within(rng: Generator, row: np.ndarray) -> Floats:
    return row + rng.random(len(row)) * (1 - 1e-9)
