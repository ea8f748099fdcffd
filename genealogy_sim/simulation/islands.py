"""Whole populations of both sexes: closed islands, in which every birth has a real father.

Women drive each island as they do the female line. Fathers tie lineages together, so the island is
the independent unit. Kin through men differ from those of an endless population by an amount in
proportion to one over the island's size, so islands have a minimum size, and grow with the run.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import MAX_DOWN, MAX_UP, KinPath, Query, Sex
from genealogy_sim.pedigree import Part
from genealogy_sim.pedigree.union_figures import union_sums
from genealogy_sim.rates import Regime
from genealogy_sim.rates.fathers import OLDEST_FATHER, YOUNGEST_FATHER
from genealogy_sim.rates.grid import Floats
from genealogy_sim.rates.unions import OLDEST_BRIDE
from genealogy_sim.simulation.generations import PedigreeBuilder
from genealogy_sim.simulation.pairing import Pairing, draw_fathers
from genealogy_sim.simulation.population_method import PopulationMethod
from genealogy_sim.simulation.suitors import Weights

_FEWEST_ISLANDS = 32
_FEWEST_BIRTHS, _FEWEST_DISTANT_BIRTHS = 40, 5  # a year: while egos' close kin are born, and ever
_FEWEST_BIRTHS_FOR_UNIONS = 200  # with fewer, a year of birth too often has no single man by chance
_USUAL_PEOPLE = 1_000_000  # on an island; beyond it a run gets more islands
_GENERATION, _DECADE = 30, 10
_UNIONS_SETTLE = 120  # years: a partner's parents and siblings are then on record too


class IslandMethod(PopulationMethod):
    most_per_unit = 3_000_000
    unit = "an island"

    def __init__(self, regime: Regime, query: Query, egos: int, seed: int) -> None:
        if regime.male_births.family_sizes:
            raise InputError(
                'Men\'s family_sizes need method = "ego": in a whole population men have no parity '
                "factors to fit. Change the method, or remove them from male_births, where "
                "sterile_share and multipliers can make more men childless."
            )
        if regime.male_births.has_memory:
            raise InputError(
                'Men\'s parity_factors need method = "ego". Remove them from male_births, or '
                "change the method."
            )
        if regime.fathers and regime.fathers.keep_level:
            raise InputError(
                "In a whole population, men father the births that women bear. Remove keep_level, "
                'or set method = "ego".'
            )
        super().__init__(regime, query, egos, seed)
        has_brides = regime.unions and regime.unions.in_union
        oldest = max(OLDEST_BRIDE, regime.last_age + 1) if has_brides else regime.last_age
        self._weights = Weights(regime.men(query), regime.last_age, oldest)

    def _warm_up(self) -> tuple[int, tuple[int, ...]]:
        regime = self._regime

        def needed(path: KinPath) -> int:
            """Each step may be the longest, and through a father's children too."""
            across = OLDEST_FATHER - YOUNGEST_FATHER if path.down else 0
            return (path.up - 1) * OLDEST_FATHER + across

        years = max(needed(path) for path in self._query.paths if path.union_step is None)
        years = max(years, _UNIONS_SETTLE * bool(regime.unions), self._settling_years())
        heights = range(min(years // OLDEST_FATHER + 2, MAX_UP + 1))
        return years, tuple(MAX_DOWN * (needed(KinPath.of(up, 1)) <= years) for up in heights)

    @property
    def _egos_for_each_girl(self) -> float:
        return sum(self._regime.for_each_girl[sex] for sex in self._query.ego_sexes)

    def _fewest_founders(self, first_ego: float, last_ego: float) -> float:
        """The women who must found an island, for it to be large enough in every decade."""
        end = self._regime.end_of(self._query, last_ego)
        starts = np.linspace(self._start, end - _DECADE, math.ceil((end - self._start) / _DECADE))
        girls = self._girls_born([(each, each + _DECADE) for each in starts]) / _DECADE
        first = first_ego - _GENERATION * (len(self._query.depths()) - 2)
        is_close = (starts + _DECADE > first) & (starts < last_ego + _GENERATION)
        births = np.where(is_close, _FEWEST_BIRTHS, _FEWEST_DISTANT_BIRTHS)
        if self._regime.unions:
            is_near = (starts + _DECADE > first_ego - _GENERATION) & is_close
            births[is_near] = _FEWEST_BIRTHS_FOR_UNIONS
        return float(np.max(births * self._regime.female_share / np.maximum(girls, 1e-30)))

    def _window(self, warm_up: int) -> float:
        """The widest window in which the smallest islands give no more egos than were asked for."""
        low, high = 0.0, self._widest_window()
        for _ in range(30):
            width = (low + high) / 2
            girls = self._girls_born([(warm_up, warm_up + width)])[0]
            founders = _FEWEST_ISLANDS * self._fewest_founders(warm_up, warm_up + width)
            is_too_wide = founders * girls * self._egos_for_each_girl > self.egos
            low, high = (low, width) if is_too_wide else (width, high)
        return high

    def _lay_out(self, egos_each: float, births_each: float) -> None:
        founders = min(self.egos / egos_each / self._egos_for_each_girl, 1e30)
        boys = self._regime.for_each_girl[Sex.MALE]
        self._men_for_each_founder = boys * self._stable_births(-OLDEST_FATHER - 1, 0)
        people = 1 + self._men_for_each_founder + births_each * (1 + boys)
        fewest = self._fewest_founders(self._windows[0][0], self._windows[-1][1])
        self._founders = math.ceil(
            max(fewest, min(founders / _FEWEST_ISLANDS, _USUAL_PEOPLE / people))
        )
        self.women_per_unit = self._founders * people
        self._split(max(round(founders / self._founders), _FEWEST_ISLANDS))

    def _shards_wanted(self) -> float:
        # Unions go a year at a time, so fewer and larger shards spend less on Python's overhead.
        return self.women / _USUAL_PEOPLE if self._regime.unions else super()._shards_wanted()

    def _draw(self, rng: Generator, lineages: np.ndarray, number: int) -> Part:
        end, men, rules = self.coverage.end, self.lives[Sex.MALE], self._regime.unions
        # A conception shortly before the end starts a union, though the birth comes after it.
        builder = PedigreeBuilder(self.lives, rng, end + men.regime.gestation * bool(rules))
        homes = np.repeat(lineages, round(self._founders * self._men_for_each_founder))
        born = self._start - self._founders_ages(rng, len(homes), OLDEST_FATHER + 1)
        builder.add(Sex.MALE, {}, born, men.ages_at_death(rng, born), homes)
        self._grow(rng, builder, np.repeat(lineages, self._founders))
        part = builder.part(number)
        # In order of birth, the people whom one year concerns lie together in memory.
        years = (part.birth - part.birth.min()).astype(np.int16)
        part = _only(part, np.argsort(years, kind="stable"))
        multipliers = men.fecundity(rng, len(part))
        if rules:
            pairing = Pairing(rng, part, self._weights, multipliers, rules, self._regime.last_age)
            part = replace(part, unions=pairing.unions(end))
            part.death[part.death > end] = np.inf
            part = _only(part, np.flatnonzero(part.birth <= end))
        else:
            draw_fathers(rng, part, self._weights, multipliers)
        return self._with_egos(part)

    def union_sums(self, part: Part) -> Floats:
        if part.unions is None:
            return super().union_sums(part)
        first, last = self._windows[0][0], self._windows[-1][1]
        return union_sums(part, min(first, last - _DECADE), last)


def _only(part: Part, kept: np.ndarray) -> Part:
    """These rows, in this order."""
    assert part.father is not None
    rows = np.full(len(part) + 1, -1)  # the last place serves the parents not on record
    rows[kept] = np.arange(len(kept))
    unions = part.unions
    if unions:
        unions = unions._replace(woman=rows.take(unions.woman), man=rows.take(unions.man))
    own = ("birth", "death", "lineage", "is_ego", "sex")
    return replace(
        part,
        mother=rows.take(part.mother.take(kept)),
        father=rows.take(part.father.take(kept)),
        unions=unions,
        **{name: getattr(part, name).take(kept) for name in own},
    )
