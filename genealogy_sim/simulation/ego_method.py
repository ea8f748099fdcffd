"""Ego-centred families: ancestors are drawn backward, and everyone else forward.

Egos are independent and need no warm-up, so the cost follows the size of a family, not the growth
rate. This rests on a girl's survival being independent of her family.
"""

import math

import numpy as np
from numpy.random import Generator

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Query
from genealogy_sim.pedigree import Part
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, Floats, running_total
from genealogy_sim.rates.lexis import Lexis
from genealogy_sim.simulation.cumulative_hazard import CumulativeHazard
from genealogy_sim.simulation.generations import Generation, PedigreeBuilder
from genealogy_sim.simulation.lives import Births
from genealogy_sim.simulation.plan import Plan

_CHANGING_PER_YEAR = 12


class EgoMethod(Plan):
    def __init__(self, regime: Regime, query: Query, egos: int, seed: int) -> None:
        super().__init__(regime, query, egos, seed)
        if not regime.child_mortality.is_independent:
            raise InputError(
                "The ego method needs survival that does not depend on the family. "
                'With [child_mortality], set method = "population".'
            )
        self._years, self._depths = query.birth_years(), query.depths()
        self._cover(self._years[-1] + 1 if self._years else 0, self._depths)
        self._origins = _Origins(regime, self._years)
        self.women_per_unit = _family_size(regime, self._depths, self.last_age)
        self._split(egos)

    def _draw(self, rng: Generator, lineages: np.ndarray, number: int) -> Part:
        builder, lives, size = (
            PedigreeBuilder(self.lives, rng, self.coverage.end),
            self.lives,
            len(lineages),
        )
        # By steps up: the date of birth, and the age that she is known to reach.
        born, reached = [self._origins.egos_births(rng, lineages)], [np.zeros(size)]
        for _ in self._depths[1:]:
            reached.append(self._origins.mothers_ages(rng, born[-1]))
            born.append(born[-1] - reached[-1])
        line: list[Generation] = []
        for up in reversed(range(len(born))):
            mother = np.arange(size) + line[0].first_row if line else np.full(size, -1)
            lifespan = (
                lives.ages_at_death(rng, born[up], reached[up])
                if up
                else lives.ages_at_death(rng, born[up], followed_to=self.last_age + 1e-6)
            )
            line.insert(0, builder.add(mother, born[up], lifespan, lineages))
        for up, (women, depth) in enumerate(zip(line, self._depths, strict=True)):
            for down in range(depth):
                if up and not down:
                    daughters = _joined(
                        lives.other_daughters(
                            rng, women.birth, builder.seen_until(women), reached[up]
                        )
                    )
                else:
                    daughters = builder.draw_daughters(women)
                women = builder.add_daughters(women, daughters)
        part = builder.part(number)
        part.is_ego[line[0].first_row : line[0].first_row + size] = True
        return part


def _joined(births: list[Births]) -> Births:
    return Births(
        np.concatenate([each.mother for each in births]),
        np.concatenate([each.age for each in births]),
        None,
    )


class _Origins:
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
        self._ages = CumulativeHazard(np.append(rows.ravel() / CELL, 0))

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


def _family_size(regime: Regime, depths: tuple[int, ...], last_age: float) -> float:
    """Roughly how many women a family holds, on the high side, to bound the size of a shard."""
    births = regime.births
    realised = regime.birth_rate * regime.calibration.realised_factor.max(axis=0)
    daughters = float(realised.sum(axis=1).max()) * CELL * regime.female_share
    reproduction = daughters * (1 if regime.is_changing else regime.stable.nrr / regime.stable.grr)
    sisters = daughters * (1 + births.heterogeneity_cv**2) / (1 - births.sterile_share)
    size = float(len(depths))
    for up, depth in enumerate(depths):
        born_in_time = min(depth, up + math.ceil(last_age / 25))
        size += (sisters if up else daughters) * sum(
            reproduction**down for down in range(born_in_time)
        )
    return size
