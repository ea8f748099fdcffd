"""The exact chance that none of ego's parents, siblings or children counts, even as rates change.

Whole distributions need fixed rates, but the share who have lost somebody matters most in a crisis.
Given the mother's age at ego's birth, the father, the older siblings and ego's own children are
independent. The mother goes together with the younger siblings, whose births her death cuts off.
"""

from collections.abc import Callable, Iterator

import numpy as np

from genealogy_sim.kinship import ALL_CAUSES, KinPath, Measure, Query, Sex
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import Floats, between, running_total
from genealogy_sim.theory.means import Means, Sums

_CLOSE = {("parent",), ("sibling",), ("child",)}


def is_close(measure: Measure) -> bool:
    return {path.shape for path in measure.paths} <= _CLOSE


class CloseKin:
    """Inner arrays have a row for each birthday of ego in each cell of the table."""

    def __init__(self, regime: Regime, query: Query, means: Means) -> None:
        self._regime, self._query, self._means = regime, query, means
        self._lives = regime.by_sex(query, simulated=False)
        self._lexis = lexis = means.kernels.lexis
        ages = means.kernels.of_sex[Sex.FEMALE].ages_as_parents
        self._node = lexis.node(means.born).ravel().clip(max=lexis.rows - 1)
        self._mothers = ages[lexis.period_row(self._node)]

    def chance_of_none(self, measure: Measure) -> Floats | None:
        """By (stratum, age of ego). None, or NaN for one sex of ego, where it is not known."""
        means, shapes = self._means, {path.shape for path in measure.paths}
        if measure.ceiling == 1:
            return (1 - means.mean(measure, poisson=True)).clip(0)
        if not is_close(measure) or (("sibling",) in shapes and not self._regime.births.is_poisson):
            return None
        of_origin, by_sex = self._of_origin(measure), []
        for sex in self._query.ego_sexes:
            own = self._over(measure, "child", lambda sums, path, sex=sex: sums.over(sex, path))
            none = means.chance_over_birthdays(sex, of_origin * np.exp(-own))
            is_known = ("child",) not in shapes or self._lives[sex].births.is_poisson
            by_sex.append(none * (1 if is_known else np.nan))
        return np.concatenate(by_sex).round(10).clip(0, 1)

    def _over(
        self,
        measure: Measure,
        to: str,
        read: Callable[..., Floats],
        keeps: Callable[[KinPath], object] = bool,
    ) -> Floats:
        """What `read(sums, path)` gives, summed over the members whom one kind of step reaches."""
        members = [each for each in measure.members if each[0].shape == (to,) and keeps(each[0])]
        return self._means.read(measure._replace(members=tuple(members)), read)

    def _parent(self, measure: Measure, sex: Sex) -> Floats:
        """By the parent's age at ego's birth: the chance to count."""
        return self._over(
            measure,
            "parent",
            lambda sums, _: sums.of_parent(sex),
            lambda path: sex & path.steps[0].sex,
        )

    def _of_origin(self, measure: Measure) -> Floats:
        """The chance that neither parent counts, nor any sibling."""
        none = 1 - self._parent(measure, Sex.FEMALE) + 0 * self._mothers
        if any(path.across for path in measure.paths):
            none = self._with_siblings(measure, none)
        if np.ndim(fathers := self._parent(measure, Sex.MALE)):
            for rows, pairs in self._fathers_ages():
                none[rows] *= 1 - fathers[rows, -pairs.shape[1] :] @ pairs.T
        return (none * self._mothers).sum(axis=-1)

    def _fathers_ages(self) -> Iterator[tuple[np.ndarray, Floats]]:
        """For each time of birth: its rows, and the father's age given the mother's."""
        lexis, men = self._lexis, self._regime.men(self._query, simulated=False)
        time = men.birth_row(lexis.start + (self._node + 0.5) * lexis.step)
        for row in np.unique(time):
            preference = men.preferences[row // men.per_year]
            yield time == row, preference.fathers_given_mother(men.available[row])

    def _with_siblings(self, measure: Measure, mother_is_not: Floats) -> Floats:
        """By the mother's age: the chance that neither she nor any of her other children counts."""
        lexis, first = self._lexis, self._regime.first_age * self._lexis.per_year
        older = self._over(measure, "sibling", Sums.of_siblings, lambda x: x.side == "older")
        younger = self._over(measure, "sibling", Sums.of_siblings, lambda x: x.side == "younger")
        siblings = np.where(
            np.arange(2 * lexis.fertile_cells) < lexis.fertile_cells, older, younger
        )
        at_birth = np.arange(first, lexis.fertile_cells + 1)[:, None]  # her age, at nodes
        cell = at_birth[:-1, 0]
        lag, none = cell - at_birth, np.zeros_like(mother_is_not)
        survival = self._spared(ALL_CAUSES)[:, first:]
        counted_deaths = self._counted_deaths(measure)[:, first:]
        ages = np.broadcast_to(self._means.ages, self._means.born.shape).ravel() * lexis.per_year
        for row, (node, age) in enumerate(zip(self._node, ages, strict=True)):
            born = (node - at_birth[:, 0]).clip(0)
            births = (
                lexis.daughters_if_alive[born, first:] * siblings[row][lag + lexis.fertile_cells]
            )
            passed = running_total(births)
            if_she_lives = np.exp(-passed[:, -1])
            alive = survival[born]
            # If she dies, and does not count for that, she has had fewer children who might.
            counts = (lag < age) & (lag >= age - measure.years_back * lexis.per_year)
            dying = (-np.diff(alive) - counted_deaths[born] * counts) * (lag >= 0)
            gain = (dying * (np.exp(-between(passed)) - if_she_lives[:, None])).sum(axis=1)
            gain /= np.maximum(alive.diagonal(), 1e-200)
            none[row, first:] = mother_is_not[row, first:] * between(if_she_lives) + between(gain)
        return none

    def _counted_deaths(self, measure: Measure) -> Floats:
        """By (cohort, cell of age): a mother's deaths of the measure's cause, and at its ages."""
        deaths = -np.diff(self._spared(measure.cause))
        age = (np.arange(deaths.shape[1]) + 0.5) * self._lexis.step
        counts = np.zeros(len(age), bool)
        for path, (low, high) in measure.members if measure.is_loss else ():
            if path.shape == ("parent",) and Sex.FEMALE in path.steps[0].sex:
                counts |= (low < age) & (age < high)
        return deaths * counts

    def _spared(self, cause: str) -> Floats:
        """By (cohort, node of age), up to the end of childbearing."""
        lexis = self._lexis
        cohorts, ages = np.arange(lexis.rows)[:, None], np.arange(lexis.fertile_cells + 1)
        return lexis.spared_by(cause).survival(cohorts, ages)
