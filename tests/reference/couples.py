"""An island with unions, one event after another, by the rules in docs/unions.md."""

import heapq
import math
import random
from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from operator import attrgetter

import numpy as np

GESTATION, FEMALE_SHARE = 0.75, 0.488
BIRTH = attrgetter("birth")


@dataclass(eq=False)
class Person:
    row: int
    is_woman: bool
    birth: float
    death: float
    mother: "Person | None" = None
    father: "Person | None" = None
    unions: list = field(default_factory=list)
    conceptions: list = field(default_factory=list)

    def partner(self, time):
        for union in reversed(self.unions):
            if time < union.end:
                return union.man if self.is_woman else union.woman
        return None

    @cached_property
    def line(self):
        """Oneself, the parents and the grandparents."""
        parents = [self.mother, self.father] if self.mother else []
        return {self, *parents, *(x for p in parents if p.mother for x in (p.mother, p.father))}


@dataclass
class Union:
    woman: Person
    man: Person
    start: float
    end: float
    ended_by: int  # separation, her death, his


@dataclass(kw_only=True)
class Rules:
    ages: list  # from which the death rates hold
    death_rates: dict  # for women (True) and men (False)
    birth_rates: list  # in five-year groups from 15
    shift: float
    spread: float
    separation_rate: float
    in_union: dict
    never_partnered: float


class Island:
    def __init__(self, rules, seed, births_a_year, end):
        self.rules, self.draw, self.end = rules, random.Random(seed), end
        self.people, self.unions, self._queue, self._order = [], [], [], count()
        self._men, self._women = defaultdict(list), defaultdict(list)  # by year of birth
        self._rounding = defaultdict(self.draw.random)  # a year of birth always rounds alike
        for _ in range(80 * births_a_year):
            self._born(self.draw.uniform(-80, 0))
        for year in range(math.ceil(end)):
            self._at(year, self._new_year)
        while self._queue:
            time, _, event, arguments = heapq.heappop(self._queue)
            event(time, *arguments)

    def _at(self, time, event, *arguments):
        if 0 <= time <= self.end:
            heapq.heappush(self._queue, (time, next(self._order), event, arguments))

    def _lifespan(self, is_woman):
        ages = [*self.rules.ages, math.inf]
        for age, until, rate in zip(ages, ages[1:], self.rules.death_rates[is_woman], strict=False):
            if (death := age + self.draw.expovariate(rate)) < until:
                return death
        raise AssertionError("the last rate holds for ever")

    def _born(self, time, mother=None, father=None):
        is_woman = self.draw.random() < FEMALE_SHARE
        death = time + self._lifespan(is_woman)
        person = Person(len(self.people), is_woman, time, death, mother, father)
        self.people.append(person)
        if not is_woman:
            if self.draw.random() >= self.rules.never_partnered:
                self._men[math.floor(time)].append(person)
            return
        self._women[math.floor(time)].append(person)
        for group, rate in enumerate(self.rules.birth_rates):
            birth = time + 15 + 5 * group
            until = min(birth + 5, death)
            while (birth := birth + self.draw.expovariate(rate)) < until:
                person.conceptions.append(birth - GESTATION)
                self._at(birth - GESTATION, self._conceive, person)

    def _conceive(self, time, woman):
        father = woman.partner(time) or self._unite(time, woman)
        self._at(time + GESTATION, self._born, woman, father)

    def _new_year(self, year):
        for cohorts in (self._men, self._women):
            for born in range(year - 110, year):
                cohorts[born] = [each for each in cohorts[born] if each.death > year]
        men = (man for born in range(year - 110, year) for man in self._men[born])
        self._suitors = sorted(men, key=BIRTH)
        for born in range(year - math.ceil(max(self.rules.in_union)), year - 14):
            self._top_up(year, born)

    def _top_up(self, year, born):
        """Schedules the unions that one year of birth lacks for its share at the year's end."""
        ages, shares = zip(*self.rules.in_union.items(), strict=True)
        women, single = [each for each in self._women[born] if each.death > year + 1], {}
        for woman in women:
            if (parted := woman.unions[-1].end if woman.unions else 0) > year + 1:
                continue
            since = max(year, woman.birth + ages[0], parted)
            if since < year + 1 and not any(since <= x < year + 1 for x in woman.conceptions):
                single[woman] = since
        share = np.interp(year + 0.5 - born, ages, shares, left=0)
        wanted = math.floor(share * len(women) + self._rounding[born]) - len(women) + len(single)
        for woman in self.draw.sample(list(single), max(wanted, 0)):
            self._at(self.draw.uniform(single[woman], year + 1), self._unite, woman)

    def _may_pair(self, woman, man, time):
        is_old_enough = time + GESTATION - man.birth >= 15
        return man.death > time and is_old_enough and woman.line.isdisjoint(man.line)

    def _any_man(self, woman, time):
        """By the weights over all living men, which are nothing beyond four standard deviations."""
        best, spread = woman.birth - self.rules.shift, self.rules.spread
        first = bisect(self._suitors, best - 4 * spread, key=BIRTH)
        stop = bisect(self._suitors, min(best + 4 * spread, time + GESTATION - 15), key=BIRTH)
        while True:
            man = self._suitors[int(self.draw.uniform(first, stop))]
            weight = math.exp(-(((man.birth - best) / spread) ** 2) / 2)
            if self.draw.random() < weight and self._may_pair(woman, man, time):
                return man

    def _unite(self, time, woman):
        man = self._any_man(woman, time)
        peers = self._men[math.floor(man.birth)]
        self.draw.shuffle(peers)
        singles = (x for x in peers if not x.partner(time) and self._may_pair(woman, x, time))
        if single := next(singles, None):
            man = single
        elif time - woman.birth >= 50:
            return None
        ends = [time + self.draw.expovariate(self.rules.separation_rate), woman.death, man.death]
        union = Union(woman, man, time, min(ends), ends.index(min(ends)))
        for unions in (self.unions, woman.unions, man.unions):
            unions.append(union)
        return man
