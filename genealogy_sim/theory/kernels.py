"""The steps of the Goodman-Keyfitz-Pullum integrals: down, up, and across to sisters.

A step takes what is expected of a person born in each cell of time, and gives what is expected of
the relatives of a person born at each node of time. Steps down and across count girls; there are
boys in proportion.
"""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from genealogy_sim.kinship import Sex
from genealogy_sim.rates.cohorts import Cohorts
from genealogy_sim.rates.grid import Floats, between
from genealogy_sim.rates.later_births import LaterBirths
from genealogy_sim.rates.lexis import Lexis
from genealogy_sim.rates.life_rates import LifeRates

_BLOCK = 64  # rows multiplied at once
_FAST_LENGTH = 512  # the Fourier transform is quick on multiples of it


class Step:
    """Weights by (node, cells later or earlier). The `first` node's hold for earlier ones too."""

    def __init__(self, weights: Floats, first: int, *, later: bool) -> None:
        self._first = first
        used = np.flatnonzero(weights.any(axis=0)).tolist() or [0]
        weights = weights[:, used[0] : used[-1] + 1]
        self._weights = weights if later else weights[:, ::-1]
        self._offset = used[0] if later else -used[-1] - 1  # of the first weight's cell from a node
        self.reach = max(-self._offset, 0)  # how many cells before a node it looks
        self._spectra: dict[int, np.ndarray] = {}

    def total(self, node: np.ndarray | int) -> Floats:
        row = np.clip(node - self._first, 0, len(self._weights) - 1)
        return self._weights[row].sum(axis=-1)

    def __call__(self, by_cell: Floats, nodes: range) -> Floats:
        """From (cell, column) to (node, column). The cells end at the last node; others count 0."""
        width, start = self._weights.shape[1], len(by_cell) + 1 - len(nodes) + self._offset
        assert start >= 0
        cells = by_cell[start : start + len(nodes) + width - 1]
        if not len(cells):
            return np.zeros((len(nodes), by_cell.shape[1]))
        if len(self._weights) == 1:
            size = len(nodes) + width + -(len(nodes) + width) % _FAST_LENGTH
            if size not in self._spectra:
                self._spectra[size] = np.fft.rfft(self._weights[0], size).conj()[:, None]
            spectrum = np.fft.rfft(cells, size, axis=0) * self._spectra[size]
            return np.fft.irfft(spectrum, size, axis=0)[: len(nodes)]
        found = np.empty((len(nodes), by_cell.shape[1]))
        for at in range(0, len(nodes), _BLOCK):
            row, height = max(nodes[at] - self._first + _BLOCK, 0), min(len(nodes) - at, _BLOCK)
            within = cells[at : at + height + width - 1]
            band = _band(self._spaced[row : row + height])[:, : len(within)]
            np.matmul(band, within, out=found[at : at + height])
        return found

    @cached_property
    def _spaced(self) -> Floats:
        """The weights, after a block of rows that stands for the earlier nodes."""
        spaced = np.zeros((_BLOCK + len(self._weights), self._weights.shape[1] + _BLOCK))
        spaced[:_BLOCK, :-_BLOCK], spaced[_BLOCK:, :-_BLOCK] = self._weights[0], self._weights
        return spaced


def _band(spaced: Floats) -> Floats:
    """Rows that end in a 0 for each row, with each moved one place to the right of the last."""
    return spaced.ravel()[: -len(spaced)].reshape(len(spaced), -1)


def _sheared(rows: Floats) -> Floats:
    spaced = np.zeros((len(rows), rows.shape[1] + len(rows)))
    spaced[:, : rows.shape[1]] = rows
    return _band(spaced)


class StepsOfOneSex:
    """From people of one sex to their daughters, and to the parents of that sex."""

    def __init__(self, lexis: Lexis, cohorts: Cohorts) -> None:
        self._lexis, self.cohorts = lexis, cohorts

    @cached_property
    def ages_as_parents(self) -> Floats:
        return self._lexis.parent_ages_at_nodes(self.cohorts)

    @cached_property
    def able_to_be_parents(self) -> Floats:
        return self.cohorts.able_at_nodes()

    @cached_property
    def to_daughters(self) -> Step:
        return self._down(self.cohorts.daughters_by_period)

    @cached_property
    def to_own_daughters(self) -> Step:
        return self._down(self.cohorts.daughters_if_alive_by_period)  # ego is alive

    def _down(self, by_period: Floats) -> Step:
        first = self.cohorts.first_cohort
        return Step(self.cohorts.by_cohort(by_period, first), first, later=True)

    @cached_property
    def to_parent(self) -> Step:
        return Step(self.ages_as_parents, self.cohorts.first_period, later=False)

    @cached_property
    def to_surviving_parent(self) -> Step:
        """A parent lived to have the child, so later survival is divided by that chance."""
        weights = _over(self.ages_as_parents, self.able_to_be_parents)
        return Step(weights, self.cohorts.first_period, later=False)


class Kernels:
    """Every step on one Lexis grid."""

    def __init__(self, lexis: Lexis, lives: Mapping[Sex, LifeRates] | None = None) -> None:
        self.lexis = lexis
        self._to_sisters: dict[bool, dict[str, Step]] = {}
        self.of_sex = {
            sex: StepsOfOneSex(lexis, lexis.cohorts_of(life))
            for sex, life in (lives or {Sex.FEMALE: lexis.life}).items()
        }

    def to_sisters(self, *, poisson: bool) -> dict[str, Step]:
        """The one step that the birth process changes."""
        if poisson not in self._to_sisters:
            self._to_sisters[poisson] = self._sister_steps(poisson)
        return self._to_sisters[poisson]

    def _sister_steps(self, poisson: bool) -> dict[str, Step]:
        lexis = self.lexis
        younger = self._younger_sisters(poisson)
        first = lexis.rows - len(younger)
        # Each pair of sisters is counted once from either end.
        since = lexis.first_period if poisson else 0
        births = lexis.earlier(lexis.births_at_nodes, lexis.fertile_cells + 1)[since:]
        now, before = (lexis.by_period(younger, lag)[since - first :] for lag in (0, 1))
        older = _over(births[:, :-1] * now + births[:, 1:] * before, 2 * births[:, :1])
        return {
            "younger": Step(younger, first, later=True),
            "older": Step(older, since, later=False),
        }

    def _younger_sisters(self, poisson: bool) -> Floats:
        """By (node of ego's birth, cells later). It may leave out early rows that are all alike."""
        lexis, cells = self.lexis, self.lexis.fertile_cells
        at_age = between(np.pad(self.of_sex[Sex.FEMALE].ages_as_parents, ((0, 0), (1, 1))))
        weights = _over(at_age, lexis.survival_by_period())[:, :cells]
        if poisson and lexis.rows > 1:
            return self._later_daughters(weights)
        weights, after_birth = lexis.every_row(weights), self._daughters_after_a_birth(poisson)
        younger = np.zeros((lexis.rows, cells))
        for age in np.flatnonzero(weights.any(axis=0)).tolist():
            first = age if lexis.rows > 1 else 0  # the rows whose mothers are on the grid
            younger[first:, : cells - age] += weights[first:, age, None] * after_birth(age)
        return younger

    def _later_daughters(self, weights: Floats) -> Floats:
        """Under Poisson births, the sum over mothers' ages is a product of banded matrices.

        One is by (ego's birth, mother's birth), and the other by (mother's birth, sister's birth).
        """
        lexis, youngest = self.lexis, self.lexis.life.first_age * self.lexis.per_year
        ages, first = lexis.fertile_cells - youngest, lexis.first_cohort
        daughters = lexis.by_cohort(lexis.daughters_by_period, first)[:, youngest:].copy()
        younger = np.zeros((lexis.rows - first, lexis.fertile_cells))
        for start in range(first, lexis.rows, _BLOCK):
            egos = np.arange(start, min(start + _BLOCK, lexis.rows))
            mothers = np.arange(1 - ages, len(egos)) + start - youngest
            to_mothers = _sheared(weights[lexis.period_row(egos), youngest:][:, ::-1])
            sisters = _sheared(daughters[(mothers - first).clip(0)])[:, ages - 1 :]
            by_birth = np.pad((to_mothers @ sisters).ravel(), (0, len(egos)))
            younger[egos - first, :ages] = by_birth.reshape(len(egos), -1)[:, :ages]
        return younger

    def _daughters_after_a_birth(self, poisson: bool) -> Callable[[int], Floats]:
        """From an edge of age at a birth, to the daughters by (cohort, cell of time since)."""
        lexis, regime = self.lexis, self.lexis.regime

        def usual(age: int) -> Floats:
            return lexis.daughters[: -age if regime.is_changing and age else None, age:]

        if poisson:
            return usual
        if not regime.is_changing:
            births, cells = regime.births_after_a_birth() * regime.female_share, lexis.fertile_cells
            return lambda age: births[age, : cells - age] * lexis.able_by_period[:, age:]
        if not regime.births.has_memory:
            return lambda age: usual(age) * regime.births.sibling_factor
        later = LaterBirths(lexis)
        return lambda age: usual(age) * later.relative_rate(age)


def _over(numerator: Floats, denominator: Floats) -> Floats:
    return np.divide(
        numerator, denominator, out=np.zeros_like(numerator), where=denominator > 1e-200
    )
