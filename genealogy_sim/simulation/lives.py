"""Random deaths and births, drawn for many people of one sex at once in continuous time.

Where rates change, events are proposed at an upper bound of the hazard, and each is kept with the
chance that makes it right for its own date. Under fixed rates every proposal is kept.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Sex
from genealogy_sim.rates.grid import CELLS_PER_YEAR, Floats, running_total
from genealogy_sim.rates.life_rates import LifeRates
from genealogy_sim.simulation.cohort_hazard import LONGEST_LIFE, CohortHazard
from genealogy_sim.simulation.cumulative_hazard import CumulativeHazard


class Births(NamedTuple):
    """Births to some parents of one sex."""

    parent: np.ndarray  # a place among those given
    age: Floats  # the parent's
    parity: np.ndarray | None  # the earlier births of both sexes, where sons were drawn

    def only(self, places: np.ndarray) -> "Births":
        parity = None if self.parity is None else self.parity.take(places)
        return Births(self.parent.take(places), self.age.take(places), parity)


class _Round(NamedTuple):
    mothers: np.ndarray
    rank: np.ndarray | int  # each one's births in earlier rounds
    when: Floats  # her age, or the total of hazard by that age


class Lives:
    def __init__(self, regime: LifeRates, *, with_sons: bool = False) -> None:
        """Sons are drawn only if they are asked for, or bear on daughters."""
        self.regime, self._process = regime, regime.births
        self._siblings_matter = regime.child_mortality.older_sibling_factor != 1
        self._with_sons = with_sons or regime.births.has_memory or self._siblings_matter
        self._daughter_share = regime.female_share if self._with_sons else 1
        self.parity_factors = np.array(regime.births.parity_factors)
        self._deaths = CumulativeHazard(regime.death_hazard[0])
        self._grown_up = self._deaths.total(np.array([regime.child_mortality.until_age]))
        mortality_changes = (regime.death_hazard != regime.death_hazard[0]).any()
        self._changing_deaths = CohortHazard(regime) if mortality_changes else None
        self._birth_ceiling = regime.birth_rate.max(
            axis=0
        ) * regime.calibration.baseline_factor.max(axis=0)
        drawn = 1 if self._with_sons else regime.female_share
        self._births = CumulativeHazard(np.append(self._birth_ceiling * drawn, 0))

    def ages_at_death(
        self,
        rng: Generator,
        born: Floats,
        alive_at: Floats | None = None,
        frailty: Floats | None = None,
        *,
        followed_to: float = 0,
    ) -> Floats:
        """For women known to be `alive_at` some age, or whose childhood hazard has a multiplier.

        Up to the age `followed_to`, each is spared the hazard that everyone born in her calendar
        year meets. What is left depends on her birthday, so the survivors to any age have the
        birthdays of real survivors, and as few as possible are lost.
        """
        clock, until_age = self._changing_deaths, self.regime.child_mortality.until_age
        if clock is None:
            passed = self._deaths.total(np.array([followed_to]) if alive_at is None else alive_at)
            return self._deaths.age(_next_death(rng, len(born), passed, frailty, self._grown_up))
        passed = clock.total(born, 0.0 if alive_at is None else alive_at)
        ages, pending = np.empty(len(born)), np.arange(len(born))
        table, year_row = self.regime.death_hazard, self.regime.year_row
        while len(pending):
            birth, weak = born.take(pending), None if frailty is None else frailty.take(pending)
            grown_up = passed if weak is None else clock.total(birth, until_age)
            passed = _next_death(rng, len(pending), passed, weak, grown_up)
            age, bound = clock.age(passed)
            ages[pending], cell = age, self._cell(age, table[0])
            hazard = table[year_row(birth + age), cell]
            if followed_to:
                year = np.floor(birth) + np.floor(age)  # they are this old in it, or in the next
                shared = np.minimum(table[year_row(year), cell], table[year_row(year + 1), cell])
                hazard -= shared * (age < followed_to)
            spared = np.flatnonzero((rng.random(len(age)) * bound > hazard) & (age < LONGEST_LIFE))
            pending, passed = pending.take(spared), passed.take(spared)
        return ages

    @staticmethod
    def _cell(age: Floats, table: Floats) -> np.ndarray:
        return (age * CELLS_PER_YEAR).astype(np.intp).clip(max=len(table) - 1)

    def scores(self, rng: Generator, size: int, mothers: Floats | None = None) -> Floats | None:
        """What sets an inherited multiplier. With no `mothers`' own, as in a stable population."""
        if (selection := self.regime.selection) is None:
            return None
        if mothers is None:
            return np.interp(
                rng.random(size), running_total(selection.stable), selection.scores.edges
            )
        link = selection.scores.link
        return link * mothers + np.sqrt(1 - link**2) * rng.standard_normal(size)

    def fecundity(
        self, rng: Generator, size: int, *, of_mothers: bool = False, scores: Floats | None = None
    ) -> Floats | None:
        """Each woman's multiplier, or None if all are 1.

        A woman picked through one of her births is picked in proportion to her multiplier.
        """
        variance, sterile = self._process.heterogeneity_cv**2, self._process.sterile_share
        multiplier = None
        if selection := self.regime.selection:
            if of_mothers:
                raise InputError(
                    "With inheritance, a family cannot be drawn without its whole population. "
                    "Remove inheritance from [births]."
                )
            scores = self.scores(rng, size) if scores is None else scores
            assert scores is not None
            multiplier = selection.scores.multiplier_at(scores)
        elif given := self._process.discrete:
            shares = given.of_mothers if of_mothers else given.shares
            multiplier = rng.choice(given.values, size, p=shares)
        elif variance > 1e-8:
            multiplier = rng.gamma(1 / variance + of_mothers, variance, size)
        if not sterile or of_mothers:
            return multiplier
        return (rng.random(size) >= sterile) * (1.0 if multiplier is None else multiplier)

    def family_frailty(self, rng: Generator, mothers: int) -> Floats | None:
        """What each mother's children share, or None if their deaths are independent."""
        family = self.regime.child_mortality
        variance = max(family.frailty_cv**2, 1e-16)
        return None if family.is_independent else rng.gamma(1 / variance, variance, mothers)

    def frailty(self, shared: Floats | None, children: Births) -> Floats | None:
        """Each child's multiplier of the hazard of death in childhood, or None if all are 1."""
        if shared is None:
            return None
        if children.parity is None:
            return shared[children.parent]
        older = np.minimum(children.parity, 100).astype(float)
        return shared[children.parent] * self.regime.child_mortality.older_sibling_factor**older

    def births(
        self,
        rng: Generator,
        born: Floats,
        until: Floats,
        fecundity: Floats | None,
        since: Floats | None = None,
        parity: np.ndarray | None = None,
    ) -> Births:
        """Births between two ages, one to each woman in a round; sons too, if they are drawn."""
        clock, pause, factors = self._births, self._process.pause, self.parity_factors
        is_thinned = self.regime.is_changing
        passed = np.zeros(len(born)) if since is None else clock.total(since)
        women, limit = np.arange(len(born)), clock.total(until)
        number = np.zeros(len(born), dtype=np.intp)
        rounds: list[_Round] = []
        while len(women):
            speed = factors[0]
            if len(factors) > 1:
                so_far = number[women] if parity is None else number[women] + parity[women]
                speed = factors.take(so_far, mode="clip")
            if fecundity is not None:
                speed = speed * fecundity[women]
            passed = passed + rng.standard_exponential(len(women)) / np.maximum(speed, 1e-200)
            going_on = (passed < limit).nonzero()[0]
            women, passed, limit = women[going_on], passed[going_on], limit[going_on]
            if not (is_thinned or pause):  # the ages can wait, and be found all at once
                rounds.append(_Round(women, len(rounds), passed))
                number[women] = len(rounds)
                continue
            age = clock.age(passed)
            kept = self._kept(rng, born[women], age) if is_thinned else slice(None)
            mothers, age = women[kept], age[kept]
            if pause:
                passed[kept] = clock.total(age + pause)
            rounds.append(_Round(mothers, number[mothers], age))
            number[mothers] += 1
        births = self._in_order(rounds, number, parity)
        return births if is_thinned or pause else births._replace(age=clock.age(births.age))

    def _kept(self, rng: Generator, born: Floats, age: Floats) -> np.ndarray:
        regime, cell = self.regime, self._cell(age, self._birth_ceiling)
        hazard = regime.birth_rate[regime.birth_row(born + age), cell]
        hazard *= regime.for_cohort(regime.calibration.baseline_factor, born, cell)
        return np.flatnonzero(rng.random(len(age)) * self._birth_ceiling[cell] < hazard)

    def _in_order(
        self, rounds: list[_Round], number: np.ndarray, parity: np.ndarray | None
    ) -> Births:
        first, size = number.cumsum() - number, number.sum()
        mother, ages = np.empty(size, dtype=np.intp), np.empty(size)
        for mothers, rank, when in rounds:
            place = first[mothers] + rank
            mother[place], ages[place] = mothers, when
        if not self._with_sons:
            return Births(mother, ages, None)
        before = first if parity is None else first - parity
        return Births(mother, ages, np.arange(len(mother)) - before.take(mother))

    def by_sex(self, rng: Generator, births: Births, sexes: Iterable[Sex]) -> dict[Sex, Births]:
        if births.parity is None:
            return {Sex.FEMALE: births}
        is_girl = rng.random(len(births.age)) < self._daughter_share
        return {
            sex: births.only(np.flatnonzero(is_girl if sex == Sex.FEMALE else ~is_girl))
            for sex in sexes
        }

    def daughters_among(self, rng: Generator, births: Births) -> Births:
        return self.by_sex(rng, births, [Sex.FEMALE])[Sex.FEMALE]

    def children(
        self, rng: Generator, born: Floats, until: Floats, scores: Floats | None = None
    ) -> Births:
        """The births to ordinary people."""
        return self.births(rng, born, until, self.fecundity(rng, len(born), scores=scores))

    def other_children(self, rng: Generator, born: Floats, until: Floats, at: Floats) -> Births:
        """The births, but for that one, to women known to have had one `at` some age."""
        fecundity = self.fecundity(rng, len(born), of_mothers=True)
        if not self._process.has_memory:
            return self.births(rng, born, until, fecundity)
        earlier, parity = self._histories(rng, born, at, fecundity)
        later = self.births(rng, born, until, fecundity, at + self._process.pause, parity + 1)
        return Births(*map(np.concatenate, zip(*earlier, later, strict=True)))

    def _histories(
        self, rng: Generator, born: Floats, at: Floats, fecundity: Floats | None
    ) -> tuple[list[Births], np.ndarray]:
        """Lives up to a birth: ordinary ones, kept in proportion to the hazard that they end with.

        The multiplier is drawn again with each try, since it too bears on that hazard.
        """
        pending, parity, found = np.arange(len(born)), np.zeros(len(born), dtype=np.intp), []
        while len(pending):
            # The last few women may each need very many tries, so they get several at once.
            woman = np.repeat(pending, max(1, 2000 // len(pending)))
            tried = self.fecundity(rng, len(woman), of_mothers=True)
            history = self.births(rng, born[woman], at[woman], tried)
            number = np.bincount(history.parent, minlength=len(woman))
            chance = self.parity_factors.take(number, mode="clip") / self.parity_factors.max()
            chance[
                history.parent[history.age + self._process.pause > at[woman][history.parent]]
            ] = 0
            kept = np.flatnonzero(rng.random(len(woman)) < chance)
            kept = kept[np.diff(woman[kept], prepend=-1) > 0]  # each woman's first
            parity[woman[kept]] = number[kept]
            if fecundity is not None and tried is not None:
                fecundity[woman[kept]] = tried[kept]
            is_kept = np.zeros(len(woman), dtype=bool)
            is_kept[kept] = True
            rows = np.flatnonzero(is_kept[history.parent])
            order = None if history.parity is None else history.parity[rows]
            found.append(Births(woman[history.parent[rows]], history.age[rows], order))
            pending = np.setdiff1d(pending, woman[kept], assume_unique=True)
        return found, parity


def _next_death(
    rng: Generator, size: int, passed: Floats, frailty: Floats | None, grown_up: Floats
) -> Floats:
    """The total of hazard at the next proposal. `frailty` multiplies it up to `grown_up`."""
    wait = rng.standard_exponential(size)
    if frailty is None:
        wait += passed
        return wait
    childhood = np.maximum(grown_up - passed, 0)
    later = wait - frailty * childhood
    return passed + np.where(later >= 0, childhood + later, wait / np.maximum(frailty, 1e-300))
