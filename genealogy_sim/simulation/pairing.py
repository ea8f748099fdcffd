"""Give each birth of a whole population its father: drawn afresh, or the mother's partner.

With unions, the man's year of birth is chosen first, by the weights over all living men, and only
then a single man born in that year. Choosing directly among single men would favour the young.
"""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from genealogy_sim.kinship import Sex
from genealogy_sim.pedigree.columns import ENDINGS, Part, UnionRows
from genealogy_sim.pedigree.walk import in_ranges
from genealogy_sim.rates import Unions
from genealogy_sim.rates.grid import Floats
from genealogy_sim.rates.unions import OLDEST_BRIDE
from genealogy_sim.simulation.suitors import Groups, Suitors, Weights, Years

_YEARS_AT_ONCE, _BIRTHS_AT_ONCE = 10, 4000
_QUICK_ROUNDS = 2


def _conceptions(part: Part, gestation: float) -> tuple[np.ndarray, Floats]:
    """The rows of everybody but the founders, and when each was conceived, in that order."""
    children = np.flatnonzero(part.mother >= 0)
    children = children.take(np.argsort(part.birth.take(children), kind="stable"))
    return children, part.birth.take(children) - gestation


def draw_fathers(rng: Generator, part: Part, weights: Weights, multipliers: Floats | None) -> None:
    assert part.father is not None
    suitors = Suitors(part, weights, multipliers)
    children, times = _conceptions(part, suitors.gestation)
    for year in range(math.floor(times[0]), math.floor(times[-1]) + 1, _YEARS_AT_ONCE):
        first, stop = np.searchsorted(times, [year, year + _YEARS_AT_ONCE])
        years = suitors.during(year, year + _YEARS_AT_ONCE)
        for start in range(first, stop, _BIRTHS_AT_ONCE):
            some = slice(start, min(start + _BIRTHS_AT_ONCE, stop))
            mothers = part.mother.take(children[some])
            part.father[children[some]] = suitors.choose(rng, years, mothers, times[some])


def _are_close_kin(lines: np.ndarray, women: np.ndarray, men: np.ndarray) -> np.ndarray:
    hers, his = lines.take(women, axis=0), lines.take(men, axis=0)
    hers[hers < 0] = -2
    return (hers[:, :, None] == his[:, None]).reshape(-1, 49).any(axis=1)


class Pairing:
    """Goes through the years, starting unions and filling in the part's fathers."""

    def __init__(
        self,
        rng: Generator,
        part: Part,
        weights: Weights,
        multipliers: Floats | None,
        rules: Unions,
        last_fertile_age: int,
    ) -> None:
        self._rng, self._part, self._rules, self._last_age = rng, part, rules, last_fertile_age
        # Self, parents and grandparents. Those not on record differ by sex, so they never match.
        self._lines = np.full((len(part), 7), -1, np.int32)
        self._lines[:, 0] = np.arange(len(part))
        # A method of ours would make a cycle, which keeps the part in memory after its shard.
        self._suitors = Suitors(part, weights, multipliers, partial(_are_close_kin, self._lines))
        women = np.flatnonzero(part.has_sex(Sex.FEMALE, np.arange(len(part))))
        self._women = Groups(part, women, self._suitors.men.first_year - OLDEST_BRIDE)
        self._busy_until = np.full(len(part), -np.inf)  # the end of each person's latest union
        self._partner = np.full(len(part), -1)
        self._started: list[tuple[np.ndarray, np.ndarray, Floats, Floats]] = []

    def unions(self, end: float) -> UnionRows:
        """Those that start by `end`."""
        part, (children, times) = self._part, _conceptions(self._part, self._suitors.gestation)
        # Each group rounds its wanted number of unions the same way every year, so none is forced.
        rounding = self._rng.random(self._women.first_of(math.floor(end) + 2))
        for year in range(math.floor(times[0]), math.floor(end) + 1):
            self._years = self._suitors.during(year, year + 1)
            self._singles, self._year = self._years.living.rows, year
            now = slice(*np.searchsorted(times, [year, year + 1]))
            self._conceive(children[now], times[now])
            if self._rules.in_union:
                self._top_up(rounding)
        woman, man, start, stop = map(np.concatenate, zip(*self._started, strict=True))
        ending = np.select(
            [stop > end, stop == part.death.take(woman), stop == part.death.take(man)],
            [-1, ENDINGS.index("woman_died"), ENDINGS.index("man_died")],
            ENDINGS.index("separation"),
        )
        columns: Any = woman, man, start, np.where(stop > end, np.inf, stop), ending.astype(np.int8)
        return UnionRows(*(each[start <= end] for each in columns))

    def _conceive(self, children: np.ndarray, times: Floats) -> None:
        part, lines = self._part, self._lines
        assert part.father is not None
        while len(children):
            mothers = part.mother.take(children)
            # Her first conception with no partner starts a union, which may cover her next too.
            single = np.flatnonzero(self._busy_until.take(mothers) <= times)
            single = single.take(np.unique(mothers.take(single), return_index=True)[1])
            earlier = self._partner.take(mothers)
            is_settled = self._busy_until.take(mothers) > times
            self._start(mothers.take(single), times.take(single))
            is_settled[single], earlier[single] = True, self._partner.take(mothers.take(single))
            done, fathers = children[is_settled], earlier[is_settled]
            part.father[done] = fathers
            lines[done, 1:4], lines[done, 4:] = (
                self._close(mothers[is_settled]),
                self._close(fathers),
            )
            children, times = children[~is_settled], times[~is_settled]

    def _close(self, rows: np.ndarray) -> np.ndarray:
        """Each person, with the mother and the father."""
        return self._lines[rows[:, None], [0, 1, 4]]

    def _top_up(self, rounding: Floats) -> None:
        """Start as many unions in the year as bring each group up to its share by its end."""
        assert self._rules.in_union
        women, rng, then = self._women, self._rng, self._year + 1
        oldest, youngest_age = then - OLDEST_BRIDE, min(self._rules.in_union)
        rows = women.alive(then, oldest, then)
        group, size = women.of_row.take(rows) - women.first_of(oldest), OLDEST_BRIDE * women.islands
        share = self._rules.share_at(OLDEST_BRIDE - 0.5 - np.arange(OLDEST_BRIDE))
        wanted = np.bincount(group, minlength=size) * np.repeat(share, women.islands)
        wanted += rounding[women.first_of(oldest) :][:size]
        is_single = self._busy_until.take(rows) <= then
        lacking = wanted.astype(np.intp) - np.bincount(group[~is_single], minlength=size)
        free = np.flatnonzero(is_single & (lacking.take(group) > 0))
        free = free[self._part.birth.take(rows.take(free)) + youngest_age < then]
        free = free.take(np.argsort(group.take(free) + rng.random(len(free))))
        rows, group = rows.take(free), group.take(free)
        rows = rows[np.arange(len(rows)) - np.searchsorted(group, group) < lacking.take(group)]
        earliest = np.maximum(
            self._busy_until.take(rows), self._part.birth.take(rows) + youngest_age
        )
        earliest = np.maximum(earliest, self._year)
        self._start(rows, earliest + rng.random(len(rows)) * (then - earliest) * (1 - 1e-9))

    def _start(self, women: np.ndarray, times: Floats) -> None:
        if not len(women):
            return
        years, death = self._years, self._part.death
        separation = self._rng.standard_exponential(len(women))
        separation /= max(self._rules.separation_rate, 1e-300)
        lasts = np.minimum(death.take(women), times + separation)
        models = self._suitors.choose(self._rng, years, women, times)
        group = self._suitors.men.of_row.take(models) - years.first_group

        def unite(places: np.ndarray, men: np.ndarray) -> None:
            woman, end = women.take(places), np.minimum(lasts.take(places), death.take(men))
            self._busy_until[woman], self._partner[woman] = end, men
            np.maximum.at(self._busy_until, men, end)
            self._started.append((woman, men, times.take(places), end))

        pending, men, rounds = np.arange(len(women)), models, 0
        while len(pending):
            is_free = (men >= 0) & (self._busy_until.take(men) <= times.take(pending))
            takers = np.flatnonzero(is_free)
            takers = takers.take(np.unique(men.take(takers), return_index=True)[1])
            unite(pending.take(takers), men.take(takers))
            is_waiting = np.ones(len(pending), dtype=bool)
            is_waiting[takers] = False
            if rounds > _QUICK_ROUNDS:
                # With no single man of that year, the one first drawn takes a second union. A woman
                # past childbearing needs no father for a child, and stays single.
                unmatched = pending[men < 0]
                age = times.take(unmatched) - self._part.birth.take(women.take(unmatched))
                unmatched = unmatched[age < self._last_age]
                unite(unmatched, models.take(unmatched))
                is_waiting &= men >= 0
            pending, rounds = pending[is_waiting], rounds + 1
            if len(pending):
                wanted = women.take(pending), times.take(pending), group.take(pending)
                men = self._single_men(years, *wanted, thorough=rounds > _QUICK_ROUNDS)

    def _single_men(
        self, years: Years, women: np.ndarray, times: Floats, groups: np.ndarray, thorough: bool
    ) -> np.ndarray:
        """One from each woman's group, or -1. Unless `thorough`, it is a single try."""
        suitors, busy_until = self._suitors, self._busy_until
        self._singles = self._singles[busy_until.take(self._singles) < self._year + 1]
        urn = suitors.urn(self._singles, years.first_group, len(years.living.counts))
        counts, found = urn.counts.take(groups), np.full(len(women), -1)
        if thorough:
            her, places = in_ranges(urn.firsts.take(groups), counts)
            men = urn.rows.take(places)
            order = np.argsort(
                suitors.own_multipliers(men) / self._rng.standard_exponential(len(men))
            )
            her, men = her.take(order), men.take(order)  # the last that is assigned is the best
        else:
            her = np.flatnonzero(counts)
            men = urn.pick(self._rng, groups.take(her))
        fits = suitors.may_pair(women.take(her), men, times.take(her))
        fits &= busy_until.take(men) <= times.take(her)
        found[her[fits]] = men[fits]
        return found
