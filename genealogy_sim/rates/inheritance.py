"""Multipliers that run from mother to daughter, and the selection that follows.

A woman's multiplier is the quantile of a normal score, and a daughter's score regresses on her
mother's. That suits any distribution, and settles even where the multiplier has no upper bound.
Fertile women have more daughters, so the scores drift up and the realised rates rise.
"""

from dataclasses import replace

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.calibration import Women
from genealogy_sim.rates.cohorts import Cohorts
from genealogy_sim.rates.grid import CELLS_PER_YEAR, Floats, between
from genealogy_sim.rates.life_rates import COHORTS_PER_YEAR, LifeRates
from genealogy_sim.rates.processes import BirthProcess, Multipliers
from genealogy_sim.rates.stable import lotka_r
from genealogy_sim.system import progress

_LOWEST, _HIGHEST = -7, 14  # scores
_CLOSEST = 0.98  # correlation of scores; a closer one would fall between the classes
_YEARS_AFTER = 450  # for which selection is followed after the last rates, unless it settles


class Scores:
    """Narrow classes of the score, in each of which the multiplier is nearly constant."""

    def __init__(self, process: BirthProcess) -> None:
        from scipy.optimize import brentq
        from scipy.special import gammainccinv, gammaincinv, ndtr, ndtri

        self._given = given = process.discrete
        self.edges = np.linspace(_LOWEST, _HIGHEST, 25 * (_HIGHEST - _LOWEST) + 1)
        if given:
            self._steps = ndtri(np.cumsum(given.shares)[:-1].clip(1e-11, 1 - 1e-15))
            self.edges = np.union1d(self.edges, self._steps)
        else:
            shape = process.heterogeneity_cv**-2
            self._fine = fine = np.linspace(_LOWEST, _HIGHEST, 200 * (_HIGHEST - _LOWEST) + 1)
            low, high = gammaincinv(shape, ndtr(fine)), gammainccinv(shape, ndtr(-fine))
            self._quantiles = np.where(fine < 0, low, high) / shape
        self.multipliers = self.multiplier_at(between(self.edges))
        self.unselected = np.diff(ndtr(self.edges))
        centred = self.multipliers - self.unselected @ self.multipliers

        def excess(link: float) -> float:
            covariance = (self.unselected * centred) @ self._daughters(link) @ centred
            return float(covariance / (self.unselected @ centred**2)) - process.inheritance

        if (beyond := excess(_CLOSEST)) < 0:
            most = np.floor(100 * (beyond + process.inheritance)) / 100
            raise InputError(
                f"With these multipliers, inheritance can be {most:g} at most. Lower it."
            )
        self.link = float(brentq(excess, -0.01, _CLOSEST, xtol=1e-9))  # the scores' correlation
        self.daughters = self._daughters(self.link)

    def multiplier_at(self, score: Floats) -> Floats:
        if self._given:
            return np.take(self._given.values, np.searchsorted(self._steps, score))
        return np.interp(score, self._fine, self._quantiles)

    def _daughters(self, link: float) -> Floats:
        """By (mother's class, daughter's class)."""
        from scipy.special import ndtr

        below = ndtr((self.edges - link * between(self.edges)[:, None]) / np.sqrt(1 - link**2))
        below[:, 0], below[:, -1] = 0, 1
        return np.diff(below)


class Selection:
    """The renewal equation with a class of score for each girl.

    `stable` holds the classes' shares among girls born before the rates change. `factor` is the
    rate of birth over the rate without selection, by the calibration's (cohort, cell of age).
    """

    def __init__(self, life: LifeRates) -> None:
        self.scores = Scores(life.births)
        per_year = COHORTS_PER_YEAR if life.is_changing else CELLS_PER_YEAR
        rows = len(life.calibration.baseline_factor)
        self._cohorts = Cohorts(life, life.first_year - life.last_age, rows - 1, per_year)
        self._by_node, self._nodes_to_classes = self._births_by_multiplier()
        self.stable, r = self._stable()
        by_cohort = self._projected(r) if life.is_changing else [self._relative(0) @ self.stable]
        self.factor = np.repeat(by_cohort, CELLS_PER_YEAR // per_year, axis=1)

    def _births_by_multiplier(self) -> tuple[Floats, Floats]:
        """Births by (cohort, cell, node of the multiplier), and weights by (node, class)."""
        cohorts, classes = self._cohorts, self.scores.multipliers
        process, rows, cells = cohorts.life.births, len(cohorts.daughters), cohorts.fertile_cells
        if not process.has_memory:
            return np.broadcast_to(1.0, (rows, cells, 1)), classes[None]
        nodes = np.unique(classes if process.discrete else classes[::8].clip(1e-3))
        nodes = nodes[nodes > 0]
        equal = Multipliers(tuple(nodes), (1 / len(nodes),) * len(nodes))
        process = replace(process, heterogeneity_cv=0, multipliers=equal, inheritance=0)
        women, baseline = (
            Women.childless(process, rows, cells, cohorts.per_year),
            cohorts.baseline(),
        )
        births = np.ones((rows, cells, len(nodes)), dtype=np.float32)
        for cell in progress.track(
            range(cohorts.life.first_age * cohorts.per_year, cells), "Selection"
        ):
            born = women.births(baseline[:, cell])
            births[:, cell] = born.sum(axis=0) / nodes / baseline[:, cell, None]
            women.advance(born)
        return births, np.array(
            [np.interp(classes, nodes, each) for each in np.eye(len(nodes))]
        ) * classes

    def _relative(self, cohort: int) -> Floats:
        """By (cell, class): the rate of birth over that of an unselected cohort."""
        births = self._by_node[cohort] @ self._nodes_to_classes
        return births / np.maximum(births @ self.scores.unselected, 1e-300)[:, None]

    def _stable(self) -> tuple[Floats, float]:
        cohorts, shares = self._cohorts, self.scores.unselected
        daughters = cohorts.daughters[0][:, None] * self._relative(0)
        ages = (np.arange(len(daughters)) + 0.5) * cohorts.step
        for _ in range(5000):
            r, before = lotka_r(daughters @ shares, ages), shares
            shares = (np.exp(-r * ages) @ daughters * shares) @ self.scores.daughters
            if np.abs(shares - before).sum() < 1e-10:
                break
        if shares[-1] > 1e-7 or np.abs(shares - before).sum() > 1e-7:
            raise InputError("Selection raises fertility without settling. Lower inheritance.")
        return shares / shares.sum(), r

    def _projected(self, r: float) -> list[Floats]:
        """Each cohort in turn hands its daughters on to later ones."""
        cohorts, cells = self._cohorts, self._cohorts.fertile_cells
        last = len(cohorts.daughters) - 1  # the cohorts after it have the same rates
        stop = last + _YEARS_AFTER * cohorts.per_year
        mothers, factors = np.zeros((stop + cells + 1, len(self.stable))), []
        for node in range(stop):
            if node <= last:
                relative = self._relative(node)
                daughters = cohorts.daughters[node][:, None] * relative
                at_nodes = between(np.pad(daughters.T, ((0, 0), (1, 1)))).T
            if node < cells:  # born before the first year
                girls = self.stable * np.exp(r * (node - cells) * cohorts.step)
            else:
                girls = mothers[node] @ self.scores.daughters
            if (born := girls.sum()) > 1e-250:
                shares = girls / born
            mothers[node : node + cells + 1] += at_nodes * girls
            factors.append(relative @ shares)
            is_due = node > last + cells and node % cells == 0
            if is_due and np.ptp(factors[-cells:], axis=0).max() < 1e-5:
                break
        return factors
