"""How many people the rates leave alive at each age, and how many of their cohorts have died."""

import math

import numpy as np

from genealogy_sim.kinship import ALL_CAUSES, MAX_EGO_AGE, Query, Sex
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import CELLS_PER_YEAR, Floats
from genealogy_sim.rates.lexis import CHANGING_PER_YEAR, Lexis


class AgeStructure:
    """Arrays by (sex, cell of age), on one arbitrary scale. In a period, they are its means.

    The dead stand at the age that they would have had.
    """

    def __init__(self, regime: Regime, query: Query, period: int | None) -> None:
        self._lives = regime.by_sex(query, simulated=False)
        year = (period or 0) if regime.is_changing else 0
        self.per_year = CHANGING_PER_YEAR if regime.is_changing else CELLS_PER_YEAR
        self._changed_for = max(year + 1 - regime.first_year, 0) if regime.is_changing else 0
        years = MAX_EGO_AGE + 1 + math.ceil(max(query.recent_years, self._changed_for))
        self._lexis = lexis = Lexis(regime, year - years, year + 1, self.per_year)
        self._cohorts = {sex: lexis.cohorts_of(life) for sex, life in self._lives.items()}
        # The trapezoid rule over the year.
        self._nodes = lexis.node(year) + np.arange(self.per_year + 1)[:, None]
        self._weights = np.array([0.5, *[1] * (self.per_year - 1), 0.5]) / self.per_year
        self._cells = np.arange(years * self.per_year)
        self.ages = (self._cells + 0.5) / self.per_year

    def _spared(self, cause: str, years_ago: float) -> Floats:
        back, lexis = round(years_ago * self.per_year), self._lexis
        girls = lexis.births[self._nodes - 1 - self._cells]
        return np.stack(
            [
                lexis.life.for_each_girl[sex]
                * self._weights
                @ (girls * each.spared_by(cause).alive(self._nodes - back, self._cells - back))
                for sex, each in self._cohorts.items()
            ]
        )

    @property
    def sexes(self) -> list[Sex]:
        return list(self._lives)

    def living(self) -> Floats:
        return self._spared(ALL_CAUSES, 0)

    def dead(self, cause: str, years_back: float) -> Floats | None:
        """Those who died of it in the last years. None if deaths from it go back for ever."""
        if years_back == math.inf:
            lives = self._lives.values()
            if cause == ALL_CAUSES or any(each.cause_share(cause)[0].any() for each in lives):
                return None
            years_back = self._changed_for
        return np.maximum(self._spared(cause, years_back) - self._spared(cause, 0), 0)
