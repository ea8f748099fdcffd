"""Ego-centred families: ancestors are drawn backward, and everyone else forward.

Egos are independent and need no warm-up, so the cost follows the size of a family, not the growth
rate. This rests on a child's survival being independent of the family.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Query, Sex
from genealogy_sim.pedigree import Part
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, Floats, running_total
from genealogy_sim.rates.lexis import Lexis
from genealogy_sim.simulation.cumulative_hazard import CumulativeHazard
from genealogy_sim.simulation.fathers_ages import FathersAges
from genealogy_sim.simulation.generations import Generation, PedigreeBuilder
from genealogy_sim.simulation.plan import Plan

_CHANGING_PER_YEAR = 12


class _Ancestors(NamedTuple):
    """People of one sex at one height above ego, before their deaths are drawn."""

    birth: Floats
    reached: Floats  # the age at the birth of the child on ego's line
    lineage: np.ndarray


class EgoMethod(Plan):
    draws_other_parents = False

    def __init__(self, regime: Regime, query: Query, egos: int, seed: int) -> None:
        super().__init__(regime, query, egos, seed)
        if not regime.child_mortality.is_independent:
            raise InputError(
                "The ego method needs survival that does not depend on the family. "
                'With [child_mortality], set method = "population".'
            )
        if regime.births.inheritance:
            raise InputError('inheritance needs a whole population. Set method = "population".')
        if regime.unions:
            raise InputError('Unions need a whole population. Set method = "population".')
        self._years, self._depths = query.birth_years(), query.depths()
        self._cover(self._years[-1] + 1 if self._years else 0, self._depths)
        self._origins = Origins(regime, self._years)
        if Sex.MALE in self.lives:
            self._fathers = FathersAges(regime.men(query), regime.last_age)
        self.women_per_unit = _family_size(regime, query, self.last_age)
        self._split(egos)

    def _draw(self, rng: Generator, lineages: np.ndarray, number: int) -> Part:
        builder, levels = (
            PedigreeBuilder(self.lives, rng, self.coverage.end),
            self._trace(rng, lineages),
        )
        line: list[dict[Sex, Generation]] = []
        for up in reversed(range(len(levels))):
            line.insert(0, self._add_level(rng, builder, levels[up], line[0] if line else {}, up))
        for up, depth in enumerate(self._depths):
            # Collateral lines hang from the women among the ancestors.
            people = [line[up][Sex.FEMALE]] if up else list(line[0].values())
            for down in range(depth):
                children: list[Generation] = []
                for each in people:
                    if up and not down:
                        until, at = builder.fertile_until(each), levels[up][Sex.FEMALE].reached
                        births = self.lives[Sex.FEMALE].other_children(rng, each.birth, until, at)
                    else:
                        births = builder.draw_children(each)
                    children += builder.add_children(each, births).values()
                people = children
        part = replace(builder.part(number), is_tree=True)
        for egos in line[0].values():
            part.is_ego[egos.rows] = True
        return part

    def _trace(self, rng: Generator, lineages: np.ndarray) -> list[dict[Sex, _Ancestors]]:
        """The births of egos and their ancestors. Each level is in the order of the one below."""
        sexes, born = self._query.ego_sexes, self._origins.egos_births(rng, lineages)
        turn = lineages // max(len(self._years), 1) % len(sexes)  # as many of each, in each year
        egos = _Ancestors(born, np.zeros(len(born)), lineages)
        levels = [
            {sex: _Ancestors(*(each[turn == n] for each in egos)) for n, sex in enumerate(sexes)}
        ]
        for _ in self._depths[1:]:
            born, _, lineage = map(np.concatenate, zip(*levels[-1].values(), strict=True))
            ages = {Sex.FEMALE: self._origins.mothers_ages(rng, born)}
            if Sex.MALE in self.lives:
                ages[Sex.MALE] = self._fathers.draw(rng, born, ages[Sex.FEMALE])
            levels.append({sex: _Ancestors(born - age, age, lineage) for sex, age in ages.items()})
        return levels

    def _add_level(
        self,
        rng: Generator,
        builder: PedigreeBuilder,
        level: dict[Sex, _Ancestors],
        above: dict[Sex, Generation],
        up: int,
    ) -> dict[Sex, Generation]:
        added, before = {}, 0
        for sex, (born, reached, lineage) in level.items():
            lives, places = self.lives[sex], np.arange(before, before := before + len(born))
            lifespan = (
                lives.ages_at_death(rng, born, reached - lives.regime.gestation)
                if up
                else lives.ages_at_death(rng, born, followed_to=self.last_age + 1e-6)
            )
            parents = {role: places + each.first_row for role, each in above.items()}
            added[sex] = builder.add(sex, parents, born, lifespan, lineage)
        return added


class Origins:
    """When egos are born, and how old a girl's mother was: B(t) and W(x | t)."""

    def __init__(self, regime: Regime, years: list[int]) -> None:
        per_year = _CHANGING_PER_YEAR if regime.is_changing else CELLS_PER_YEAR
        lexis = Lexis(regime, min(years, default=0), max(years, default=0) + 1, per_year)
        self._years, self._step, self._start = np.array(years), lexis.step, lexis.start
        self._birthdays = [_shares_up_to(lexis.births_in_year(year)) for year in years]
        # Rows laid end to end: the running total passes row + u at the quantile u of that row.
        rows = lexis.mother_ages_in_cells()
        self._rows, self._last_age = len(rows), regime.last_age
        # Earlier rows lack their oldest mothers. This one is stable, so it serves for them all.
        self._first_row = lexis.fertile_cells
        self._row_starts = running_total(rows.sum(axis=1))
        self._ages = CumulativeHazard(np.append(rows.ravel() / CELL, 0), usually_below=len(rows))

    def egos_births(self, rng: Generator, egos: np.ndarray) -> Floats:
        """Each year has the same number of egos."""
        if not len(self._years):
            return np.zeros(len(egos))
        which, born = egos % len(self._years), rng.random(len(egos))
        for index, shares in enumerate(self._birthdays):
            chosen = which == index
            born[chosen] = np.interp(born[chosen], shares, np.linspace(0, 1 - 1e-9, len(shares)))
        return self._years[which] + born

    def mothers_ages(self, rng: Generator, born: Floats) -> Floats:
        draw = rng.random(len(born)) * (1 - 1e-9)
        if self._rows == 1:
            return self._ages.age(draw)
        row = ((born - self._start) / self._step).astype(np.intp)
        row = row.clip(self._first_row, self._rows - 1)
        return (
            self._ages.age(self._row_starts[row] + draw) / CELL * self._step - row * self._last_age
        )


def _shares_up_to(amounts: Floats) -> Floats:
    return running_total(amounts / amounts.sum())


def _family_size(regime: Regime, query: Query, last_age: float) -> float:
    """Roughly how many people a family holds, on the high side, to bound the size of a shard."""
    births, sexes = regime.births, 1 + (query.sexes == "both")
    realised = regime.birth_rate * regime.calibration.realised_factor.max(axis=0)
    children = float(realised.sum(axis=1).max()) * CELL * (regime.female_share if sexes == 1 else 1)
    reproduction = children * (1 if regime.is_changing else regime.stable.nrr / regime.stable.grr)
    siblings = children * births.sibling_factor
    size = 0.0
    for up, depth in enumerate(query.depths()):
        born_in_time = min(depth, up + math.ceil(last_age / 25))
        first = siblings * sexes ** (up - 1) if up else children
        size += sexes**up + first * sum(reproduction**down for down in range(born_in_time))
    return size
