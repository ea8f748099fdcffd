"""Whole populations: founders' lineages grow forward in time.

The distribution of mothers' ages is never assumed. It has to emerge, which is what makes this
method a real check of the formulas.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.random import Generator

from genealogy_sim.kinship import MAX_DOWN, MAX_UP, Query, Sex
from genealogy_sim.pedigree import Part
from genealogy_sim.pedigree.tally import RATIO_SUMS, ratio_sums
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import Floats, mean_decay, running_total
from genealogy_sim.rates.lexis import Lexis
from genealogy_sim.rates.stable import lotka_r
from genealogy_sim.simulation.generations import PedigreeBuilder
from genealogy_sim.simulation.plan import Plan

_FEWEST_FOUNDERS = 1500  # about a third leave egos, and standard errors need some hundreds
_WIDEST_WINDOW = 150  # years of egos' births; a wider one only adds kin of earlier egos
_PILOT_WOMEN = 200_000
_PILOT_AGES, _PILOT_ROUNDS = 6, 3
_PILOT_STREAM = 2**40  # no shard has this number


class PopulationMethod(Plan):
    draws_other_parents = True

    def __init__(self, regime: Regime, query: Query, egos: int, seed: int) -> None:
        super().__init__(regime, query, egos, seed)
        self._years = query.birth_years()
        self._r = regime.stable.r if regime.child_mortality.is_independent else self._pilot_r()
        warm_up, depths = self._warm_up()
        if self._years:
            first_ego = self._years[0]
            self._start = min(
                first_ego - warm_up, regime.first_year if regime.is_changing else math.inf
            )
            self._windows = [(float(year), year + 1.0) for year in self._years]
        else:
            self._start = 0
            self._windows = [(warm_up, warm_up + self._window(warm_up))]
        self._cover(self._windows[-1][1], depths)
        for year in self._years if regime.is_changing else ():
            self._lexis.births_in_year(year)
        *in_windows, in_all = self._girls_born([*self._windows, (self._start, self.coverage.end)])
        self._lay_out(sum(in_windows), in_all)
        if not regime.is_changing:
            self.growth_years = (self.coverage.end - self._start - regime.last_age) / 2

    def _warm_up(self) -> tuple[int, tuple[int, ...]]:
        """The years before the first ego, and the relations that are then on record in full."""
        first, last = self._regime.first_age, self._regime.last_age

        def needed(up: int, down: int) -> int:
            # An ancestor is on record if her daughter's birth is; her others start at `first`.
            return up * last - first if down else (up - 1) * last

        years = max(needed(up, down) for up, down in enumerate(self._query.depths()))
        years = max(years, self._settling_years())
        heights = range(min(years // last + 2, MAX_UP + 1))
        return years, tuple(MAX_DOWN if needed(up, 1) <= years else 0 for up in heights)

    def _settling_years(self) -> int:
        """With family mortality, founders are only nearly stable, so allow time to converge."""
        return 0 if self._regime.child_mortality.is_independent else 3 * self._regime.last_age

    def _lay_out(self, egos_each: float, births_each: float) -> None:
        """Given the girls born for each founder: as egos, and in all."""
        self.women_per_unit = 1 + births_each
        fewest = _FEWEST_FOUNDERS if self._years else 1
        self._split(max(round(min(self.egos / egos_each, 1e30)), fewest))

    def _stable_births(self, start: float, stop: float) -> float:
        """For each founder, with time counted from the first recorded birth."""

        def integral(low: float, high: float) -> float:
            return float(
                np.exp(self._r * low) * (high - low) * mean_decay(np.array(-self._r * (high - low)))
            )

        return integral(start, stop) / integral(-self._regime.last_age, 0)

    def _widest_window(self) -> float:
        return min(_WIDEST_WINDOW, 1.2 / max(abs(self._r), 1e-9))

    def _window(self, warm_up: int) -> float:
        """Narrow the egos' years of birth, not the founders, where lineages grow large."""
        widest = self._widest_window()
        in_widest = self._stable_births(warm_up, warm_up + widest)
        share = min(self.egos / _FEWEST_FOUNDERS / in_widest, 1)
        if abs(self._r) < 1e-9:
            return share * widest
        return math.log1p(share * math.expm1(self._r * widest)) / self._r

    @cached_property
    def _lexis(self) -> Lexis:
        return Lexis(self._regime, int(self._start), math.ceil(self.coverage.end), per_year=2)

    def _girls_born(self, spans: Sequence[tuple[float, float]]) -> Floats:
        """Expected for each founder, between the times of each pair."""
        start = self._start
        if not self._regime.is_changing:
            return np.array([self._stable_births(low - start, high - start) for low, high in spans])
        lexis = self._lexis
        times = lexis.start + np.arange(len(lexis.births) + 1) * lexis.step
        drift = np.exp((self._r - self._regime.stable.r) * (times[:-1] - start))  # family mortality
        first = int(lexis.node(start))
        births = lexis.births * drift / lexis.births[first - lexis.fertile_cells : first].sum()
        return np.diff(np.interp(spans, times, running_total(births)))[:, 0]

    def _pilot_r(self) -> float:
        """With family mortality no formula gives r, so weigh one drawn generation."""
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(_PILOT_STREAM,)))
        regime, lives = self._regime, self.lives[Sex.FEMALE]
        born = np.full(_PILOT_WOMEN, regime.first_year - 2.0 * regime.last_age)
        births = lives.children(rng, born, lives.ages_at_death(rng, born))
        daughters = lives.daughters_among(rng, births)
        frailty = lives.frailty(lives.family_frailty(rng, _PILOT_WOMEN), daughters)
        assert frailty is not None
        survival, until_age = regime.stable.mortality.survival, regime.child_mortality.until_age
        if until_age <= regime.first_age:
            return lotka_r(survival(until_age) ** (frailty - 1) / _PILOT_WOMEN, daughters.age)
        # The family bears on a mother's survival to each birth, and r on the mix of families.
        ages = np.linspace(regime.first_age, min(until_age, regime.last_age), _PILOT_AGES)
        usual = np.maximum(survival(ages), 1e-300)
        over_usual, weight = usual[:, None] ** (frailty - 1), np.ones(len(frailty))
        for _ in range(_PILOT_ROUNDS):
            by_age = np.log(over_usual @ weight / weight.sum())
            gain = np.exp(np.interp(-np.log(survival(daughters.age)), -np.log(usual), by_age))
            r = lotka_r(gain / _PILOT_WOMEN, daughters.age)
            weight = gain * np.exp(-r * daughters.age)
        return r

    def _draw(self, rng: Generator, lineages: np.ndarray, number: int) -> Part:
        builder = PedigreeBuilder(self.lives, rng, self.coverage.end)
        self._grow(rng, builder, lineages)
        return self._with_egos(builder.part(number))

    def _founders_ages(self, rng: Generator, size: int, span: float) -> Floats:
        """Founders with a density in proportion to exp(r t) give a stable stream of births."""
        draw, r = rng.random(size), self._r
        return draw * span if abs(r) < 1e-9 else -np.log1p(draw * math.expm1(-r * span)) / r

    def _grow(self, rng: Generator, builder: PedigreeBuilder, lineages: np.ndarray) -> None:
        """Add a woman for each entry of `lineages`, and the children of all the women."""
        ago = self._founders_ages(rng, len(lineages), self._regime.last_age)
        born = self._start - ago
        lifespan = self.lives[Sex.FEMALE].ages_at_death(rng, born)
        women = builder.add(Sex.FEMALE, {}, born, lifespan, lineages)
        births = builder.draw_children(women)
        births = births.only(np.flatnonzero(births.age > ago.take(births.parent)))
        while len(births.age):
            women = builder.add_children(women, births)[Sex.FEMALE]
            births = builder.draw_children(women)

    def _with_egos(self, part: Part) -> Part:
        # By date of birth alone: choosing those whose ancestors are known favours young mothers.
        for low, high in self._windows:
            part.is_ego[...] |= (part.birth >= low) & (part.birth < high)
        if part.sex is not None:
            part.is_ego[...] &= (part.sex & sum(self._query.ego_sexes)) > 0
        return part

    def growth_sums(self, part: Part) -> Floats:
        if math.isnan(self.growth_years):
            return np.zeros(RATIO_SUMS)
        middle = self.coverage.end - self.growth_years
        span = (part.birth >= middle - self.growth_years).view(np.int8) + (part.birth >= middle)
        lineage = part.lineage - part.lineage.min()
        births = np.bincount(3 * lineage + span, minlength=3 * (int(lineage.max()) + 1))
        return ratio_sums(births[2::3], births[1::3])
