"""Exact mean numbers of kin: one recursion for any relation, fixed rates or changing.

For a given time of observation, what counts of a girl (born, living, her age) is a function of her
time of birth. Each step of a relation is an integral of that function, so a relation is a chain of
steps. Columns are times of observation; under fixed rates one of them serves every age of ego.
"""

from functools import cached_property

import numpy as np

from genealogy_sim.kinship import AgeRange, KinPath, Measure, Query
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, Floats, running_total
from genealogy_sim.rates.lexis import Lexis
from genealogy_sim.system.progress import track
from genealogy_sim.theory.kernels import Kernels

_CHANGING_PER_YEAR = 6
# Egos' births within a year: nodes clear of 1 January, when the rates jump.
_BIRTHDAYS = np.array([1, 3, 5]) / _CHANGING_PER_YEAR
# A famine makes ego's survival vary far more with her birthday than her kin do. So survival is
# taken at every cell of the year (Simpson's rule), and kin on the parabola through the three nodes.
_FINE_BIRTHDAYS = np.linspace(0, 1, CELLS_PER_YEAR + 1)
_BIRTHDAY_QUADRATURE = np.array([1, *[4, 2] * (CELLS_PER_YEAR // 2 - 1), 4, 1])[:, None] * (
    np.vander(_FINE_BIRTHDAYS, len(_BIRTHDAYS)) @ np.linalg.inv(np.vander(_BIRTHDAYS))
)
_GROWTH_YEARS = 5
_MOST_TIMES = 96  # of observation, in one array: this bounds the memory
Trait = tuple[str, AgeRange, int]  # ever_born, living or dead, at these ages, times age to a power


class Means:
    """Answers have the shape (cohort or period, age of ego)."""

    def __init__(self, regime: Regime, query: Query) -> None:
        regime.check(query)
        self._regime, self._query = regime, query
        ages = np.array(query.ages, dtype=float)[None, :, None]
        reach = (len(query.depths()) - 1) * regime.last_age
        if regime.is_changing:
            years = np.array(query.years)[:, None, None] + _BIRTHDAYS
            born = years - ages if query.periods else years + 0 * ages
            stop = max((born + ages).max(), born.max() + _GROWTH_YEARS)
            lexis = Lexis(regime, int(born.min() // 1) - reach, int(stop) + 1, _CHANGING_PER_YEAR)
            for year in query.birth_years():
                lexis.births_in_year(year)
            at_birth = born
        else:
            born = np.repeat(-ages, len(query.years) or 1, axis=0)
            lexis = Lexis(regime, int(born.min() // 1) - reach, 0, CELLS_PER_YEAR)
            at_birth = 0 * born
        self._lexis, self._kernels = lexis, Kernels(lexis)
        self._now = _Observations(self._kernels, query, born, born + ages)
        self._at_birth = _Observations(self._kernels, query, at_birth, at_birth)
        self._weights = self._ego_weights(born, ages)

    def _ego_weights(self, born: Floats, ages: Floats) -> Floats:
        """How a year's egos of each age are spread over its birthdays."""
        lexis = self._lexis
        weights = lexis.births_at_nodes[lexis.node(born)]
        if self._regime.is_changing:
            years = np.floor(born[..., 0]).astype(int)
            alive = _survival_by_birthday(self._regime, years, ages[..., 0].astype(int))
            weights = weights * (alive @ _BIRTHDAY_QUADRATURE)
        return weights / weights.sum(axis=-1, keepdims=True)

    def mean(self, measure: Measure, *, poisson: bool) -> Floats:
        """Under Poisson births, or else the regime's own, which needs fixed rates."""
        if measure.status != "lost":
            return _tidy(self._total(measure, measure.status, 0, poisson, self._now))
        now, at_birth = (
            self._total(measure, "dead", 0, poisson, sums) for sums in (self._now, self._at_birth)
        )
        return _tidy(now - at_birth)

    def kin_ages(self, measure: Measure, *, poisson: bool) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of living kin's ages."""
        count, first, second = (
            _tidy(self._total(measure, "living", power, poisson, self._now)) for power in range(3)
        )
        count = np.where(count > 1e-7, count, np.nan)
        return first / count, np.sqrt(np.maximum(second / count - (first / count) ** 2, 0))

    def sisters(self, year: int | None, *, poisson: bool) -> tuple[float, float]:
        """Younger and older sisters ever born, in the end: the two parts of Goldman's Z."""
        steps, lexis = self._kernels.to_sisters(poisson=poisson), self._lexis
        if year is None or not self._regime.is_changing:
            return float(steps["younger"].total[0]), float(steps["older"].total[0])
        born = year + _BIRTHDAYS[None, None]
        weights = self._ego_weights(born, np.array([self._regime.childbearing_span])).ravel()
        younger, older = (
            steps[side].total[lexis.node(born.ravel())] for side in ("younger", "older")
        )
        return float(younger @ weights), float(older @ weights)

    def growth_of_births(self, year: int | None) -> float:
        """From five years before a year to five years after, the span that sisters reflect."""
        if year is None or not self._regime.is_changing:
            return self._regime.stable.r
        lexis = self._lexis
        before, after = (
            lexis.births[int(lexis.node(each)) : int(lexis.node(each + 1))].sum()
            for each in (year - _GROWTH_YEARS, year + _GROWTH_YEARS)
        )
        return float(np.log(after / before)) / (2 * _GROWTH_YEARS) if before and after else np.nan

    def _total(
        self, measure: Measure, status: str, power: int, poisson: bool, sums: "_Observations"
    ) -> Floats:
        total = np.zeros(self._weights.shape)
        for path, ages in measure.members:
            total += sums.over(path, (status, ages, power), poisson or not path.across)
        return (total * self._weights).sum(axis=-1)


def _survival_by_birthday(regime: Regime, years: np.ndarray, ages: np.ndarray) -> Floats:
    """By (..., birthday): survival to whole ages, as a share of that of the luckiest birthday."""
    cohorts, cohort = np.unique(years, return_inverse=True)
    age = np.arange(ages.max())
    in_year_of_age = regime.death_hazard.reshape(len(regime.death_hazard), -1, CELLS_PER_YEAR)
    first, second = (
        running_total(in_year_of_age[regime.year_row(cohorts[:, None] + age + later), age] * CELL)
        for later in (0, 1)
    )
    # The later her birthday, the less of each year of age falls in the first of its two years.
    hazard = np.pad((first - second)[..., ::-1], ((0, 0), (1, 0), (0, 0))).cumsum(axis=1)
    hazard = hazard[cohort.reshape(years.shape), ages]
    return np.exp(hazard.min(axis=-1, keepdims=True) - hazard)


class _Observations:
    """`_Sums` for any number of times of observation, a block of them at a time."""

    def __init__(self, kernels: Kernels, query: Query, born: Floats, seen: Floats) -> None:
        self._kernels, self._born, self._seen = kernels, born, seen
        self._members = {member for measure in query.measures for member in measure.members}
        rank = np.unique(kernels.lexis.node(seen), return_inverse=True)[1].reshape(seen.shape)
        self._block = rank // _MOST_TIMES
        self._found: dict[tuple[Trait, bool], dict[KinPath, Floats]] = {}

    def over(self, path: KinPath, trait: Trait, poisson: bool) -> Floats:
        if (trait, poisson) not in self._found:
            # Paths share their first steps, so all that need this trait are done together.
            paths = [each for each, ages in self._members if ages == trait[1]]
            found = {each: np.empty(self._born.shape) for each in paths if poisson or each.across}
            for number in track(range(self._block.max() + 1), "Exact means"):
                block = self._block == number
                sums = _Sums(self._kernels, self._born[block], self._seen[block])
                for each, values in found.items():
                    values[block] = sums.over(each, trait, poisson)
            self._found[trait, poisson] = found
        return self._found[trait, poisson][path]


class _Sums:
    """Traits summed over kin, for egos who are `born` at some times and `seen` at others."""

    def __init__(self, kernels: Kernels, born: Floats, seen: Floats) -> None:
        self._kernels, lexis = kernels, kernels.lexis
        position = np.round((born - lexis.start) * lexis.per_year, 9)
        self._node, self._fraction = position.astype(np.intp), position % 1
        self._times = np.unique(lexis.node(seen))
        self._column = np.searchsorted(self._times, lexis.node(seen))
        self._chains: dict[tuple[KinPath, Trait, bool], Floats] = {}
        self._lines: dict[tuple[Trait, int], Floats] = {}

    def over(self, path: KinPath, trait: Trait, poisson: bool) -> Floats:
        values = self._chain(path, trait, poisson)
        before, after = values[self._node, self._column], values[self._node + 1, self._column]
        return before + self._fraction * (after - before)

    def _chain(self, path: KinPath, trait: Trait, poisson: bool) -> Floats:
        """By (node of ego's birth, time of observation)."""
        key, kernels = (path, trait, poisson), self._kernels
        if key not in self._chains:
            if path.up > 1:
                mothers = self._chain(path.without_first, trait, poisson)
                step, values = kernels.to_mother, _in_cells(mothers)
            elif path.down == 0:
                step, values = kernels.to_surviving_mother, self._line(trait, 0)
            else:
                step, values = kernels.to_own_daughters, self._line(trait, path.down - 1)
                if path.up:
                    step = kernels.to_sisters(poisson=poisson)[path.side]
            self._chains[key] = step(values)
        return self._chains[key]

    def _line(self, trait: Trait, down: int) -> Floats:
        """By (cell of a girl's birth, time of observation): her descendants so many steps down."""
        if (trait, down) not in self._lines:
            self._lines[trait, down] = (
                _in_cells(self._kernels.to_daughters(self._line(trait, down - 1)))
                if down
                else self._of_herself(*trait)
            )
        return self._lines[trait, down]

    @cached_property
    def _age_cells(self) -> np.ndarray:
        return self._times - 1 - np.arange(self._kernels.lexis.cells)[:, None]

    @cached_property
    def _alive(self) -> Floats:
        return self._kernels.lexis.alive(self._times, self._age_cells)

    def _of_herself(self, status: str, ages: AgeRange, power: int) -> Floats:
        lexis = self._kernels.lexis
        age = (self._age_cells + 0.5) * lexis.step
        counted = (age > ages[0]) & (age < ages[1])
        if status != "dead":
            return counted * (self._alive * age**power if status == "living" else 1.0)
        # An ancestor's deaths before the birth are in this too, and cancel in `lost`.
        nodes = np.arange(lexis.cells + 1)[:, None]
        reaching, leaving = (
            _in_cells(lexis.survival(nodes, np.array(int(min(each, 1000)) * lexis.per_year)))
            for each in ages
        )
        return (age > ages[0]) * (reaching - np.where(counted, self._alive, leaving))


def _in_cells(at_nodes: Floats) -> Floats:
    return (at_nodes[:-1] + at_nodes[1:]) / 2


def _tidy(values: Floats) -> Floats:
    """Round off the noise of the Fourier transform, so that what cannot happen is exactly 0."""
    return np.maximum(values.round(10), 0) + 0.0
