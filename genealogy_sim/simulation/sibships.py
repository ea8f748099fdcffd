"""A random sample of the women and girls alive in a year, each with her parents and siblings.

Unlike the ego method this allows a frailty that siblings share: a family's is kept only if the
respondent survives under it, so that families who have all died are never heard of.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Query, Sex
from genealogy_sim.rates import Regime
from genealogy_sim.rates.adjusted import averaged_over_frailty
from genealogy_sim.rates.grid import Floats
from genealogy_sim.rates.lexis import Lexis
from genealogy_sim.simulation.ego_method import Origins
from genealogy_sim.simulation.fathers_ages import FathersAges
from genealogy_sim.simulation.lives import Lives


class Families(NamedTuple):
    """Times are in calendar years. Later births and deaths than the interview's may be here too."""

    asked: Floats  # of each respondent
    age: Floats
    parents_died: dict[Sex, Floats]
    respondent: np.ndarray  # of each sibling
    is_female: np.ndarray
    born: Floats
    died: Floats


class Sibships:
    def __init__(self, regime: Regime, year: int, youngest: int, oldest: int) -> None:
        sexes = "both" if regime.fathers else "female"
        query = Query.of(
            kin="mother", ages=range(youngest, oldest + 2), periods=[year], sexes=sexes
        )
        average = averaged_over_frailty(regime, year)
        self._parents, self._children = (
            {sex: Lives(life, with_sons=sexes == "both") for sex, life in of.by_sex(query).items()}
            for of in (average, regime)
        )
        self._origins = Origins(average, query.birth_years())
        self._fathers = regime.fathers and FathersAges(average.men(query), regime.last_age)
        lexis = Lexis(average, year - oldest - 1, year + 1, per_year=4)
        living = lexis.living_by_age(year, oldest + 1)
        if not living[youngest:].sum() > 1e-9 * living.sum():
            raise InputError(f"Nobody lives to age {youngest}. Choose younger respondents.")
        self._year, self._ages = year, np.arange(youngest, oldest + 1)
        self._shares = living[youngest:] / living[youngest:].sum()

    def draw(self, rng: Generator, women: int) -> Families:
        asked = self._year + rng.random(women)
        age = rng.choice(self._ages, women, p=self._shares) + rng.random(women)
        born, mothers = asked - age, self._parents[Sex.FEMALE]
        at = {Sex.FEMALE: self._origins.mothers_ages(rng, born)}
        if self._fathers:
            at[Sex.MALE] = self._fathers.draw(rng, born, at[Sex.FEMALE])
        parents_died = {}
        for sex, lives in self._parents.items():
            lifespan = lives.ages_at_death(rng, born - at[sex], at[sex] - lives.regime.gestation)
            parents_died[sex] = born - at[sex] + lifespan
        mother_born = born - at[Sex.FEMALE]
        until = np.minimum(parents_died[Sex.FEMALE], asked) - mother_born
        births = mothers.other_children(rng, mother_born, until, at[Sex.FEMALE])
        frailty, siblings = self._frailty_of_survivors(rng, born, age), []
        for sex, some in mothers.by_sex(rng, births, self._children).items():
            birth, lives = mother_born[some.parent] + some.age, self._children[sex]
            lifespan = lives.ages_at_death(rng, birth, frailty=lives.frailty(frailty, some))
            is_female = np.full(len(birth), sex == Sex.FEMALE)
            siblings.append((some.parent, is_female, birth, birth + lifespan))
        return Families(asked, age, parents_died, *map(np.concatenate, zip(*siblings, strict=True)))

    def _frailty_of_survivors(self, rng: Generator, born: Floats, age: Floats) -> Floats | None:
        lives = self._children[Sex.FEMALE]
        frailty, pending = np.empty(len(born)), np.arange(len(born))
        # Deaths after the frailty has ended say nothing of it.
        age = np.minimum(age, lives.regime.child_mortality.until_age)
        while len(pending):
            if (tried := lives.family_frailty(rng, len(pending))) is None:
                return None
            frailty[pending] = tried
            pending = pending[lives.ages_at_death(rng, born[pending], frailty=tried) < age[pending]]
        return frailty
