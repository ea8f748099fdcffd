"""What a survey of a stable population should find, as a function of its unknown r.

The schedules give the life table and the age pattern of fertility. The level of fertility cancels
in a ratio of kin, so r is free, and each ratio can be solved for it.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from genealogy_sim.estimators.survey import Survey, sides_of
from genealogy_sim.kinship import MAX_EGO_AGE, Query
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import Floats, between, coarsen, running_total
from genealogy_sim.theory.means import Means

FASTEST = 0.15  # the largest growth or decline a year that is searched for
_AGE_STEP = 0.5
AGES = np.arange(MAX_EGO_AGE / _AGE_STEP + 1) * _AGE_STEP
_NODES = chebyshev.chebpts2(21)
_RANK_CELLS_PER_YEAR = 6
_WITHIN_AGE_GROUP = (np.arange(5) + 0.5) / 5


def _at(r: float, series: np.ndarray) -> Floats:
    return np.asarray(chebyshev.chebval(r / FASTEST, series))


class RatioCurve:
    """A numerator and a denominator by the respondent's age, interpolated over r."""

    def __init__(self, by_age: Callable[[float], Floats]) -> None:
        values = np.stack([by_age(node * FASTEST) for node in _NODES])  # (r, part, age)
        values /= values[:, :, -1:].sum(axis=1, keepdims=True)
        series = chebyshev.chebfit(_NODES, values.reshape(len(_NODES), -1), len(_NODES) - 1)
        self._series = series.reshape(values.shape)

    def parts(self, r: float) -> Floats:
        """By (numerator or denominator, age), on an arbitrary scale."""
        return _at(r, self._series)

    def solve(
        self, survey: Survey, above: np.ndarray, below: np.ndarray
    ) -> tuple[float, float] | None:
        """The r at which these respondents would show their ratio, and its standard error."""
        from scipy.optimize import brentq

        ages = _Ages(survey)
        series = self._series @ ages.weights
        observed = (survey.weight @ above) / (survey.weight @ below)

        def surplus(r: float) -> float:
            numerator, denominator = _at(r, series)
            return float(numerator - observed * denominator)

        if not surplus(-FASTEST) < 0 < surplus(FASTEST):
            return None
        r = brentq(surplus, -FASTEST, FASTEST, xtol=1e-12)
        totals = _at(r, series)
        slopes = _at(r, chebyshev.chebder(series)) / FASTEST / totals
        # The respondents' ages are known, so what they explain is no sampling error.
        shares = [ages.of_each(part) for part in self.parts(r) / totals[:, None]]
        explained = (survey.weight @ above) * (shares[0] - shares[1])
        ratio, se = survey.ratio(above - explained, below)
        return float(r), se / ratio / float(slopes[0] - slopes[1])

    def shortfall(self, survey: Survey, r: float) -> float:
        """By what share the ratio at the respondents' ages falls short of the final one."""
        parts = self.parts(r)
        (above, below), (final_above, final_below) = parts @ _Ages(survey).weights, parts[:, -1]
        return float(1 - above * final_below / max(below * final_above, 1e-300))

    def complete_at(self, r: float, shortfall: float) -> int:
        """The whole age from which the ratio is this near to the final one."""
        above, below = self.parts(r)
        early = np.flatnonzero(above * below[-1] < (1 - shortfall) * below * above[-1])
        return int(np.ceil(AGES[early[-1] + 1])) if early.size else 0


class _Ages:
    """Respondents spread over the nodes of `AGES`. With no ages, all are at the last."""

    def __init__(self, survey: Survey) -> None:
        if survey.age is None or survey.age_width is None:
            distinct, self._which = np.array([AGES[-1] + 0j]), np.zeros(len(survey), dtype=np.intp)
        else:
            distinct, self._which = np.unique(
                survey.age + 1j * survey.age_width, return_inverse=True
            )
        self._ages = distinct.real[:, None] + distinct.imag[:, None] * _WITHIN_AGE_GROUP
        position = np.minimum(self._ages / _AGE_STEP, len(AGES) - 1 - 1e-9)
        node, beyond = position.astype(np.intp), position % 1
        weight = np.bincount(self._which, survey.weight)[:, None] / len(_WITHIN_AGE_GROUP)
        self.weights = sum(
            np.bincount((node + step).ravel(), (weight * share).ravel(), len(AGES))
            for step, share in enumerate((1 - beyond, beyond))
        )

    def of_each(self, by_age: Floats) -> Floats:
        return np.interp(self._ages, AGES, by_age).mean(axis=1)[self._which]


def kin_curve(regime: Regime, kin: str) -> RatioCurve:
    """Younger kin over older, ever born. For sisters who are all born, Goldman's equation 7."""
    query = Query.of(kin=sides_of(kin)[::-1], statuses="ever_born", ages=AGES)

    def by_age(r: float) -> Floats:
        means = Means(regime.growing_at(r), query)
        # Without memory, a birth process multiplies both sides alike.
        poisson = not regime.births.has_memory
        return np.stack([means.mean(each, poisson=poisson)[0] for each in query.measures])

    return RatioCurve(by_age)


def rank_curve(regime: Regime) -> RatioCurve:
    """Women who are the oldest of two sisters or more, over those who are the youngest.

    A woman born when her mother was x has the weight exp(-r x) m(x). She is the oldest if no
    daughter came before x and the next came at some y, and the youngest if some came before and
    none since. Here the level of fertility does not cancel, so it is the one that gives r.
    Differences between mothers are allowed for, but not a pause or parity.
    """
    per_year, stable, births = _RANK_CELLS_PER_YEAR, regime.stable, regime.births
    cell = np.arange(regime.first_age * per_year, regime.last_age * per_year)
    age, shape = (cell + 0.5) / per_year, coarsen(stable.fertility.rate, per_year)[cell]
    alive, variance = stable.mortality.survival(age), max(births.heterogeneity_cv**2, 1e-9)
    first, second = np.triu_indices(len(cell))

    def none(expected: Floats) -> Floats:
        """The chance of no daughter where so many are expected, for the mother of a given girl."""
        if given := births.discrete:
            return given.of_mothers @ np.exp(-np.outer(given.values, expected) / given.mean)
        return np.exp(-(1 / variance + 1) * np.log1p(variance * expected))

    def born_by_age(pairs: Floats) -> Floats:
        edges = np.maximum(np.arange(len(cell) + 1) - 0.5, 0) / per_year
        return np.interp(AGES, edges, running_total(np.bincount(second - first, pairs)))

    def by_age(r: float) -> Floats:
        mothers = np.exp(-r * age) * shape
        at_edges = running_total(shape / (mothers @ alive) / (1 - births.sterile_share))
        before = between(at_edges)
        # Daughters expected by the start and by the end of the cell in which the next one comes.
        start, end = np.maximum(at_edges[second], before[first]), at_edges[second + 1]
        weight = mothers[first] * alive[second]
        oldest = born_by_age(weight * (none(start) - none(end)))
        followed = born_by_age(weight * (none(start - before[first]) - none(end - before[first])))
        has_older = (mothers * alive) @ (1 - none(before))
        return np.stack([oldest, has_older - (followed - oldest)])

    return RatioCurve(by_age)
