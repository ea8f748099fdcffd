"""Under changing rates: how a birth changes a woman's rate of birth afterwards.

Following every cohort from a birth at every age would take minutes. But for one date of birth and
one gap, a mother's readiness (her births for each unit of baseline hazard) is smooth in her age,
even where the rates jump from year to year. So cohorts are followed from a few ages, and readiness
is interpolated between those at the same date.
"""

import math

import numpy as np

from genealogy_sim.rates.calibration import Women, after_a_birth, multiplier_nodes
from genealogy_sim.rates.cohorts import Cohorts
from genealogy_sim.rates.grid import Floats
from genealogy_sim.system import progress

_STARTS = 20  # spans between the ages that are followed from
_STENCIL = 4  # a cubic
_SHARES_AT_ONCE = 12_000  # few enough to stay in the processor's cache


class LaterBirths:
    def __init__(self, cohorts: Cohorts) -> None:
        self._cohorts, life = cohorts, cohorts.life
        first, self._cells = life.first_age * cohorts.per_year, cohorts.fertile_cells
        self._spacing = math.ceil((self._cells - first) / _STARTS)
        self._starts = np.arange(first, self._cells + self._spacing, self._spacing)
        # Cohorts that meet only the first year's rates are alike, and so are those of the last.
        self._first = int(cohorts.node(life.first_year - life.last_age))
        settled = int(cohorts.node(life.first_year + len(life.birth_rate) - life.first_age))
        nodes = np.arange(self._first, max(min(settled, cohorts.cells - first), self._first) + 1)
        process, self._baseline = life.births, cohorts.baseline()
        states = len(process.parity_factors) * len(multiplier_nodes(process)[0])
        blocks = np.array_split(nodes, math.ceil(len(nodes) * states / _SHARES_AT_ONCE))
        found = [self._follow(each) for each in progress.track(blocks, "Births after a birth")]
        self._of_all, self._of_mothers = (np.concatenate(each) for each in zip(*found, strict=True))

    def relative_rate(self, age: int) -> Floats:
        """By (node of a birth at this edge of age, cell since): her rate over her cohort's."""
        nodes, gaps = np.arange(age, self._cohorts.cells + 1), self._cells - age
        place = (age - self._starts[0]) / self._spacing
        lowest = min(max(int(place) - 1, 0), len(self._starts) - _STENCIL)
        stencil = range(lowest, lowest + _STENCIL)
        readiness = np.zeros((len(nodes), gaps), dtype=self._of_mothers.dtype)
        for start in stencil:
            weight = math.prod((place - each) / (start - each) for each in stencil if each != start)
            if weight:
                rows = self._rows(nodes - self._starts[start])
                readiness += float(weight) * self._of_mothers[rows, start, :gaps]
        usual = self._of_all[self._rows(nodes - age), age : self._cells]
        return np.maximum(readiness, 0) / np.maximum(usual, 1e-30)

    def _rows(self, born: np.ndarray) -> np.ndarray:
        return (born - self._first).clip(0, len(self._of_all) - 1)

    def _follow(self, nodes: np.ndarray) -> tuple[Floats, Floats]:
        """Readiness: of all women by (cohort, age), and of mothers by (cohort, start, gap)."""
        process, per_year = self._cohorts.life.births, self._cohorts.per_year
        first, beyond = self._starts[0], _STENCIL * self._spacing
        baseline = np.pad(self._baseline[nodes], ((0, 0), (0, beyond)), mode="edge")
        cells = baseline.shape[1]
        whole, fraction = divmod(round(process.pause * per_year, 9), 1)
        everyone = Women.childless(process, len(nodes), cells, per_year)
        of_all = np.ones((len(nodes), cells), dtype=np.float32)
        chances, mixes = {}, {}
        for cell in range(first, cells):
            if cell in self._starts:
                mix = everyone.susceptible * everyone.relative_hazard
                mixes[cell] = mix / np.maximum(mix.sum(axis=(0, 2), keepdims=True), 1e-300)
            if_susceptible, if_returning = everyone.chances(baseline[:, cell])
            chances[cell] = if_susceptible, if_returning * (if_susceptible > 0)
            births = everyone.births_at(*chances[cell])
            of_all[:, cell] = births.sum(axis=(0, 2)) / baseline[:, cell]
            everyone.advance(births)
        of_mothers = np.zeros((len(nodes), len(self._starts), cells - first), dtype=np.float32)
        for index, start in enumerate(self._starts.tolist()):
            resting = after_a_birth(mixes[start])
            mothers = Women(process, (1 - fraction) * resting, cells, per_year)
            for cell in range(start + int(whole), cells):
                births = mothers.births_at(*chances[cell])
                of_mothers[:, index, cell - start] = (
                    births.sum(axis=0).sum(axis=1) / baseline[:, cell]
                )
                mothers.advance(births)
                if cell == start + whole:  # the rest end their pause with this cell
                    mothers.susceptible += fraction * resting
        return of_all, of_mothers
