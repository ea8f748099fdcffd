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

_BLOCK = 128  # rows multiplied at once
_FAST_LENGTH = 1024  # the Fourier transform is quick on multiples of it


class Step:
    """Weights by (node, cells later or earlier). One row of weights serves every node."""

    def __init__(self, weights: Floats, *, later: bool) -> None:
        self.total = weights.sum(axis=1)
        self._weights = weights if later else weights[:, ::-1]
        self._later = later
        self._spectra: dict[int, np.ndarray] = {}

    def __call__(self, by_cell: Floats) -> Floats:
        """From (cell, column) to (node, column)."""
        width, nodes = self._weights.shape[1], len(by_cell) + 1
        padded = np.pad(by_cell, ((0, width) if self._later else (width, 0), (0, 0)))
        if len(self._weights) == 1:
            size = len(padded) + -len(padded) % _FAST_LENGTH
            if size not in self._spectra:
                self._spectra[size] = np.fft.rfft(self._weights[0], size).conj()[:, None]
            spectrum = np.fft.rfft(padded, size, axis=0) * self._spectra[size]
            return np.fft.irfft(spectrum, size, axis=0)[:nodes]
        starts = range(0, nodes, _BLOCK)
        return np.concatenate(
            [
                band @ padded[at : at + band.shape[1]]
                for at, band in zip(starts, self._bands, strict=True)
            ]
        )

    @cached_property
    def _bands(self) -> list[Floats]:
        """The weights as blocks of a banded matrix, each row one place to the right of the last."""
        bands: list[Floats] = []
        first = self._weights[:_BLOCK]
        for start in range(0, len(self._weights), _BLOCK):
            rows = self._weights[start : start + _BLOCK]
            is_stable = bands and np.array_equal(rows, first)
            bands.append(bands[0] if is_stable else _sheared(rows))
        return bands


def _sheared(rows: Floats) -> Floats:
    height, width = rows.shape
    wide = np.zeros((height, width + height))
    wide[:, :width] = rows
    return wide.ravel()[:-height].reshape(height, width + height - 1)


class StepsOfOneSex:
    """From people of one sex to their daughters, and to the parents of that sex."""

    def __init__(self, lexis: Lexis, cohorts: Cohorts) -> None:
        self._lexis, self.cohorts = lexis, cohorts

    @cached_property
    def ages_as_parents(self) -> Floats:
        return self._lexis.parent_ages_at_nodes(self.cohorts)

    @cached_property
    def to_daughters(self) -> Step:
        return Step(self.cohorts.daughters, later=True)

    @cached_property
    def to_own_daughters(self) -> Step:
        return Step(self.cohorts.daughters_if_alive, later=True)  # ego is alive

    @cached_property
    def to_parent(self) -> Step:
        return Step(self.ages_as_parents, later=False)

    @cached_property
    def to_surviving_parent(self) -> Step:
        """A parent lived to have the child, so later survival is divided by that chance."""
        return Step(_over(self.ages_as_parents, self.able_to_be_parents), later=False)

    @cached_property
    def able_to_be_parents(self) -> Floats:
        """By (node of a birth, cell of the parent's age): the share who lived long enough."""
        cohorts = self.cohorts
        first = cohorts.rows_before_change()
        node = np.arange(first, len(self.ages_as_parents))[:, None]
        cell = np.arange(cohorts.fertile_cells)
        whole, part = divmod(cohorts.life.gestation * cohorts.per_year, 1)
        alive = cohorts.alive(node - int(whole), cell - int(whole))
        if part:
            alive += part * (cohorts.alive(node - int(whole) - 1, cell - int(whole) - 1) - alive)
        return cohorts.every_row(alive)


class Kernels:
    """Every step on one Lexis grid."""

    def __init__(self, lexis: Lexis, lives: Mapping[Sex, LifeRates] | None = None) -> None:
        self.lexis = lexis
        self._rows = np.arange(len(lexis.daughters))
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
        # Each pair of sisters is counted once from either end.
        first = lexis.stable_rows if poisson else 0
        births = lexis.earlier(lexis.births_at_nodes, lexis.fertile_cells + 1)[first:]
        now, before = (lexis.by_period(younger[first:], lag) for lag in (0, 1))
        pairs = births[:, :-1] * now + births[:, 1:] * before
        older = lexis.every_row(_over(pairs / 2, births[:, :1]))
        return {"younger": Step(younger, later=True), "older": Step(older, later=False)}

    def _younger_sisters(self, poisson: bool) -> Floats:
        lexis, rows = self.lexis, self._rows
        cells = lexis.fertile_cells
        ages = np.arange(cells + 1)
        skipped = lexis.stable_rows if poisson else 0
        mothers = self.of_sex[Sex.FEMALE].ages_as_parents[skipped:]
        at_age = between(np.pad(mothers, ((0, 0), (1, 1))))
        weights = _over(at_age, lexis.survival(rows[skipped:, None] - ages, ages))
        if poisson and len(rows) > 1:
            return lexis.every_row(self._later_daughters(weights[:, :cells], skipped))
        after_birth = self._daughters_after_a_birth(poisson)
        younger = np.zeros((len(rows), cells))
        for age in np.flatnonzero(weights[:, :cells].any(axis=0)).tolist():
            first = age if len(rows) > 1 else 0  # the rows whose mothers are on the grid
            younger[first:, : cells - age] += weights[first:, age, None] * after_birth(age)
        return younger

    def _later_daughters(self, weights: Floats, skipped: int) -> Floats:
        """Under Poisson births, the sum over mothers' ages is a product of banded matrices.

        One is by (ego's birth, mother's birth), and the other by (mother's birth, sister's birth).
        """
        cells, blocks = weights.shape[1], []
        for start in range(0, len(weights), _BLOCK):
            rows = weights[start : start + _BLOCK, ::-1]
            mothers = skipped + start + np.arange(1 - cells, len(rows))
            sisters = _sheared(self.lexis.daughters[mothers.clip(0)])[:, cells - 1 :]
            by_birth = np.pad((_sheared(rows) @ sisters).ravel(), (0, len(rows)))
            blocks.append(by_birth.reshape(len(rows), -1)[:, :cells])
        return np.concatenate(blocks)

    def _daughters_after_a_birth(self, poisson: bool) -> Callable[[int], Floats]:
        """From an edge of age at a birth, to the daughters by (cohort, cell of time since)."""
        lexis, regime = self.lexis, self.lexis.regime

        def usual(age: int) -> Floats:
            return lexis.daughters[: -age if regime.is_changing and age else None, age:]

        if poisson:
            return usual
        if not regime.is_changing:
            births, cells = regime.births_after_a_birth() * regime.female_share, lexis.fertile_cells
            return lambda age: births[age, : cells - age] * lexis.alive_in_cell[:, age:]
        if not regime.births.has_memory:
            return lambda age: usual(age) * regime.births.sibling_factor
        later = LaterBirths(lexis)
        return lambda age: usual(age) * later.relative_rate(age)


def _over(numerator: Floats, denominator: Floats) -> Floats:
    return np.divide(
        numerator, denominator, out=np.zeros_like(numerator), where=denominator > 1e-200
    )
