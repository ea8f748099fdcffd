"""Exact mean numbers of kin: one recursion for any relation, fixed rates or changing.

For a given time of observation, what counts of a person (born, living, age) is a function of sex
and time of birth. Each step of a relation is an integral of that function, so a relation is a chain
of steps. Columns are times of observation; under fixed rates one of them serves every age of ego.
docs/recursions.md has the formulas.
"""

from collections.abc import Callable
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from genealogy_sim.kinship import AgeRange, KinPath, Measure, Query, Sex
from genealogy_sim.rates import Regime
from genealogy_sim.rates.cohorts import Cohorts
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, Floats, running_total
from genealogy_sim.rates.lexis import CHANGING_PER_YEAR, Lexis
from genealogy_sim.rates.life_rates import LifeRates
from genealogy_sim.system.progress import track
from genealogy_sim.theory.kernels import Kernels

# Egos' births within a year: nodes clear of 1 January, when the rates jump.
_BIRTHDAYS = np.array([1, 3, 5]) / CHANGING_PER_YEAR
# A famine makes ego's survival vary far more with her birthday than her kin do. So survival is
# taken at every cell of the year (Simpson's rule), and kin on the parabola through the three nodes.
_FINE_BIRTHDAYS = np.linspace(0, 1, CELLS_PER_YEAR + 1)
_SIMPSON = np.array([1, *[4, 2] * (CELLS_PER_YEAR // 2 - 1), 4, 1])
_PARABOLA = np.vander(_FINE_BIRTHDAYS, len(_BIRTHDAYS)) @ np.linalg.inv(np.vander(_BIRTHDAYS))
_BIRTHDAY_QUADRATURE = _SIMPSON[:, None] * _PARABOLA
_LEAST_CHANCE = 1e-11
_GROWTH_YEARS = 5
_MOST_TIMES = 96  # of observation, in one array: this bounds the memory
# ever_born, living or dead; at these ages; times age to a power; dead of this cause
Trait = tuple[str, AgeRange, int, str]


class Means:
    """Answers have the shape (stratum, age of ego): the sexes of ego, and the years in each."""

    def __init__(self, regime: Regime, query: Query) -> None:
        regime.check(query)
        self._regime, self._query = regime, query
        ages = np.array(query.ages, dtype=float)[None, :, None]
        self._lives = lives = regime.by_sex(query, simulated=False)
        reach = (len(query.depths()) - 1) * max(each.last_age for each in lives.values())
        if regime.is_changing:
            years = np.array(query.years)[:, None, None] + _BIRTHDAYS
            born = years - ages if query.periods else years + 0 * ages
            stop = max((born + ages).max(), born.max() + _GROWTH_YEARS)
            lexis = Lexis(regime, int(born.min() // 1) - reach, int(stop) + 1, CHANGING_PER_YEAR)
            for year in query.birth_years():
                lexis.births_in_year(year)
        else:
            born = np.repeat(-ages, len(query.years) or 1, axis=0)
            lexis = Lexis(regime, int(born.min() // 1) - reach, 0, CELLS_PER_YEAR)
        self._lexis, self.kernels = lexis, Kernels(lexis, lives)
        self._now = _Observations(self.kernels, query, born, born + ages)
        self.born, self.ages = born, ages
        self._earlier: dict[float, _Observations] = {}
        self._sisters: dict[tuple[int | None, bool], tuple[float, float]] = {}
        self._weights = {sex: self._ego_weights(sex, born, ages) for sex in query.ego_sexes}

    def _ego_weights(self, sex: Sex, born: Floats, ages: Floats) -> Floats:
        """How a year's egos of each age are spread over its birthdays."""
        lexis = self._lexis
        weights = lexis.births_at_nodes[lexis.node(born)]
        if self._regime.is_changing:
            years = np.floor(born[..., 0]).astype(int)
            alive = _survival_by_birthday(self._lives[sex], years, ages[..., 0].astype(int))
            weights = weights * (alive @ _BIRTHDAY_QUADRATURE)
        return weights / weights.sum(axis=-1, keepdims=True)

    def mean(self, measure: Measure, *, poisson: bool) -> Floats:
        """Under Poisson births, or else the regime's own."""
        if not measure.is_loss:
            return _tidy(self._total(measure, measure.status, 0, poisson, self._now))
        now, earlier = (
            self._total(measure, "dead", 0, poisson, sums)
            for sums in (self._now, self._years_ago(measure.years_back))
        )
        return _tidy(now - earlier)

    def read(self, measure: Measure, of: Callable[["Sums", KinPath], Floats]) -> Floats:
        """A sum over the measure's members, with a row for each entry of `born`; or 0."""

        def total(sums: _Observations, status: str) -> Any:
            traits = ((path, (status, ages, 0, measure.cause)) for path, ages in measure.members)
            return sum(sums.read(of, *each) for each in traits)

        if not measure.is_loss:
            return total(self._now, measure.status)
        return total(self._now, "dead") - total(self._years_ago(measure.years_back), "dead")

    def chance_over_birthdays(self, sex: Sex, chance: Floats) -> Floats:
        """From rows as in `read`. In a crisis a chance falls fast, so its logarithm is followed."""
        chance = chance.reshape(self.born.shape)
        if not self._regime.is_changing:
            return chance[..., 0]
        births = self._lexis.births_at_nodes[self._lexis.node(self.born)]
        years, ages = np.floor(self.born[..., 0]).astype(int), self.ages[..., 0].astype(int)
        egos = (
            _survival_by_birthday(self._lives[sex], years, ages) * _SIMPSON * (births @ _PARABOLA.T)
        )
        fine = np.exp((np.log(np.maximum(chance, _LEAST_CHANCE)) @ _PARABOLA.T).clip(max=0))
        return (egos * fine).sum(axis=-1) / egos.sum(axis=-1)

    def _years_ago(self, years: float) -> "_Observations":
        """The same egos so long before, or at birth if they are younger."""
        if years not in self._earlier:
            age = np.maximum(self.ages - years, 0)
            born = self.born if self._regime.is_changing else 0 * self.born - age
            self._earlier[years] = _Observations(self.kernels, self._query, born, born + age)
        return self._earlier[years]

    def kin_ages(self, measure: Measure, *, poisson: bool) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of living kin's ages."""
        count, first, second = (
            _tidy(self._total(measure, "living", power, poisson, self._now)) for power in range(3)
        )
        count = np.where(count > 1e-7, count, np.nan)
        return first / count, np.sqrt(np.maximum(second / count - (first / count) ** 2, 0))

    def sisters(self, year: int | None, *, poisson: bool) -> tuple[float, float]:
        """Younger and older sisters ever born, in the end: the two parts of Goldman's Z."""
        if (year, poisson) not in self._sisters:
            self._sisters[year, poisson] = self._sisters_of(year, poisson)
        return self._sisters[year, poisson]

    def _sisters_of(self, year: int | None, poisson: bool) -> tuple[float, float]:
        steps, lexis = self.kernels.to_sisters(poisson=poisson), self._lexis
        if year is None or not self._regime.is_changing:
            return float(steps["younger"].total(0)), float(steps["older"].total(0))
        born = year + _BIRTHDAYS[None, None]
        span = np.array([self._regime.childbearing_span])
        weights = self._ego_weights(self._query.ego_sexes[0], born, span).ravel()
        younger, older = (
            steps[side].total(lexis.node(born.ravel())) for side in ("younger", "older")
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
        by_sex = []
        for sex, weights in self._weights.items():
            total = np.zeros(weights.shape)
            for path, ages in measure.members:
                trait = (status, ages, power, measure.cause)
                total += sums.over(sex, path, trait, poisson or not path.across)
            by_sex.append((total * weights).sum(axis=-1))
        return np.concatenate(by_sex)


def _survival_by_birthday(regime: LifeRates, years: np.ndarray, ages: np.ndarray) -> Floats:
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
    """`Sums` for any number of times of observation, a block of them at a time."""

    def __init__(self, kernels: Kernels, query: Query, born: Floats, seen: Floats) -> None:
        self._kernels, self._born, self._seen = kernels, born, seen
        members = (member for each in query.measures if each.has_formula for member in each.members)
        # Those that reach furthest back come first, so that the others find their sums ready.
        self._members = sorted(
            dict.fromkeys(members), key=lambda x: (-x[0].up, x[0].side != "older")
        )
        rank = np.unique(kernels.lexis.node(seen), return_inverse=True)[1].reshape(seen.shape)
        self._block = rank // _MOST_TIMES
        self._ego_sexes = query.ego_sexes
        self._found: dict[tuple[Trait, bool], dict[tuple[Sex, KinPath], Floats]] = {}

    def over(self, ego: Sex, path: KinPath, trait: Trait, poisson: bool) -> Floats:
        if (trait, poisson) not in self._found:
            # Paths share their first steps, so all that need this trait are done together.
            found = {
                (sex, each): np.empty(self._born.shape)
                for each, ages in self._members
                if ages == trait[1] and (poisson or each.across)
                for sex in self._ego_sexes
            }
            for number in track(range(self._block.max() + 1), "Exact means"):
                block = self._block == number
                sums = Sums(self._kernels, self._born[block], self._seen[block], trait, poisson)
                for (sex, each), values in found.items():
                    values[block] = sums.over(sex, each)
            self._found[trait, poisson] = found
        return self._found[trait, poisson][ego, path]

    def read(self, of: Callable[["Sums", KinPath], Floats], path: KinPath, trait: Trait) -> Floats:
        blocks = [self._block == number for number in range(self._block.max() + 1)]
        found = [
            of(Sums(self._kernels, self._born[each], self._seen[each], trait, True), path)
            for each in blocks
        ]
        return np.concatenate(found)[np.argsort(np.concatenate([*map(np.flatnonzero, blocks)]))]


class Sums:
    """A trait summed over kin, for egos who are `born` at some times and `seen` at others.

    Its arrays have a column for each time of observation. Their rows are times of birth, from the
    one that is asked for (`since`) to the last observation, as nobody born later counts.
    """

    def __init__(
        self, kernels: Kernels, born: Floats, seen: Floats, trait: Trait, poisson: bool
    ) -> None:
        self._kernels, self._trait, self._poisson, lexis = kernels, trait, poisson, kernels.lexis
        position = np.round((born - lexis.start) * lexis.per_year, 9)
        self._node, self._fraction = position.astype(np.intp), position % 1
        self._times, self._column = np.unique(lexis.node(seen), return_inverse=True)
        self._since, self._end = int(self._node.min()), int(self._times[-1]) + 1
        self._chains: dict[KinPath, Floats] = {}
        self._lines: dict[tuple[Sex, KinPath], Floats] = {}

    def over(self, ego: Sex, path: KinPath) -> Floats:
        since, own = self._since, self._kernels.of_sex[ego]
        if path.up:
            values = self._chain(path, since)
        else:
            values = own.to_own_daughters(self._offspring(path, since), self._nodes(since))
        before, after = (values[self._node - since + later, self._column] for later in (0, 1))
        return before + self._fraction * (after - before)

    def of_parent(self, sex: Sex) -> Floats:
        """By (ego, cell of the mother's or father's age at the birth)."""
        steps, node = self._kernels.of_sex[sex], self._node + (self._fraction > 0.5)
        able = steps.able_to_be_parents[steps.cohorts.period_row(node)]
        born, since = node[:, None] - 1 - np.arange(able.shape[1]), self._since - able.shape[1]
        trait = self._line(sex, KinPath(), since)[born - since, self._column[:, None]]
        return np.divide(trait, able, out=np.zeros_like(trait), where=able > 1e-9)

    def of_siblings(self, path: KinPath) -> Floats:
        """By (ego, cell of time, `fertile_cells` each side of ego's birth): for each girl born."""
        cells = self._kernels.lexis.fertile_cells
        offspring = self._offspring(path, self._since - cells)
        born = self._node[:, None] - self._since + np.arange(2 * cells)
        return offspring[born.clip(max=len(offspring) - 1), self._column[:, None]]

    def _nodes(self, since: int) -> range:
        return range(since, self._end + 1)

    def _chain(self, path: KinPath, since: int) -> Floats:
        """By node of ego's birth, for a path that starts up or across."""
        nodes = self._nodes(since)
        if len(self._chains.get(path, ())) < len(nodes):
            kernels, first, rest = self._kernels, path.steps[0], path.without_first
            parents = {sex: kernels.of_sex[sex] for sex in first.sexes}
            if first.to == "sibling":
                step = kernels.to_sisters(poisson=self._poisson)[first.side]
                found = [step(self._offspring(path, since - step.reach), nodes)]
            elif rest.steps:
                steps = [each.to_parent for each in parents.values()]
                onward = _in_cells(self._chain(rest, since - max(step.reach for step in steps)))
                found = [step(onward, nodes) for step in steps]
            else:
                ends = {sex: each.to_surviving_parent for sex, each in parents.items()}
                found = [
                    x(self._line(sex, rest, since - x.reach), nodes) for sex, x in ends.items()
                ]
            self._chains[path] = reduce(add, found)
        return self._chains[path][-len(nodes) :]

    def _offspring(self, path: KinPath, since: int) -> Floats:
        """For each girl born: the children who make the path's first step, and the rest of it."""
        shares, rest = self._kernels.lexis.life.for_each_girl, path.without_first
        lines = (shares[sex] * self._line(sex, rest, since) for sex in path.steps[0].sexes)
        return reduce(add, lines)

    def _line(self, sex: Sex, down: KinPath, since: int) -> Floats:
        """By cell of a person's birth: the descendants along a path."""
        cells, own = self._end - since, self._kernels.of_sex[sex]
        if len(self._lines.get((sex, down), ())) < cells:
            self._lines[sex, down] = (
                _in_cells(own.to_daughters(self._offspring(down, since), self._nodes(since)))
                if down.steps
                else self._of_oneself(own.cohorts, since)
            )
        return self._lines[sex, down][-cells:]

    def _of_oneself(self, cohorts: Cohorts, since: int) -> Floats:
        status, ages, power, cause = self._trait
        cohorts, nodes = cohorts.spared_by(cause), np.arange(since, self._end + 1)[:, None]
        cells = self._times - 1 - nodes[:-1]
        age = (cells + 0.5) * cohorts.step
        counted = (age > ages[0]) & (age < ages[1])
        if status == "ever_born":
            return counted * 1.0
        alive = cohorts.alive(self._times, cells)
        if status == "living":
            return counted * (alive * age**power)
        # An ancestor's deaths before the birth are in this too, and cancel in `lost`.
        reaching, leaving = (
            _in_cells(cohorts.survival(nodes, np.array(int(min(each, 1000)) * cohorts.per_year)))
            for each in ages
        )
        return (age > ages[0]) * (reaching - np.where(counted, alive, leaving))


def _in_cells(at_nodes: Floats) -> Floats:
    return (at_nodes[:-1] + at_nodes[1:]) / 2


def _tidy(values: Floats) -> Floats:
    """Round off the noise of the Fourier transform, so that what cannot happen is exactly 0."""
    return np.maximum(values.round(10), 0) + 0.0
