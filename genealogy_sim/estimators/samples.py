"""What a survey or a register would record in a simulated population."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from genealogy_sim import simulation
from genealogy_sim.errors import InputError
from genealogy_sim.estimators.birth_order import BirthTable
from genealogy_sim.estimators.survey import Survey, sides_of
from genealogy_sim.kinship import ANY_AGE, Query
from genealogy_sim.pedigree import Part, Pedigree
from genealogy_sim.pedigree.relatives import SAME_TIME, Relatives
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import Floats
from genealogy_sim.rates.lexis import Lexis
from genealogy_sim.simulation.lives import Lives

_NIECES_ASKED_AT = 60  # nearly all are born, and most egos are still alive
_AGE_STREAM = 2**41  # no shard has this number
_WOMEN_AT_ONCE = 200_000


def _query(kin: str, age: float) -> Query:
    return Query.of(kin=sides_of(kin), statuses="ever_born", ages=[age])


def _interview(part: Part, query: Query, ages: Floats, end: float) -> Floats:
    """By (older, younger, lineage, age): the egos who are seen alive at their own `ages`."""
    egos = np.flatnonzero(part.is_ego)
    relatives = Relatives(part, egos, query.ages)
    asked = relatives.ego_birth + ages
    seen = (asked <= end + SAME_TIME) & (asked < part.death[egos])
    counts = []
    for measure in query.measures:
        kin = relatives.spans(measure.members[0][0], measure.counted, ANY_AGE)
        counts.append(np.bincount(kin.ego, kin.born <= ages[kin.ego], len(egos)))
        seen &= ~relatives.unknown(measure)
    return np.stack([*counts, part.lineage[egos], ages])[:, seen]


def _survey(answers: Floats) -> Survey:
    older, younger, lineage, age = answers
    return Survey(older, younger, np.ones(len(age)), lineage.astype(np.intp), age, 0 * age)


def survey_of(pedigree: Pedigree, kin: str) -> Survey:
    """Every ego who lives to have all her sisters. Egos of a lineage share kin: it is a cluster."""
    coverage = pedigree.coverage
    age = min(coverage.last_age, _NIECES_ASKED_AT) if kin == "nieces" else coverage.sisters_born_by
    query = _query(kin, age)
    coverage.check(query)
    answers = [
        _interview(part, query, np.full(np.count_nonzero(part.is_ego), float(age)), coverage.end)
        for part in pedigree.parts
    ]
    return _survey(np.concatenate(answers, axis=1))


def simulated_surveys(
    regime: Regime,
    kin: str,
    *,
    women: int,
    replicates: int,
    ages: tuple[int, int] | None,
    seed: int,
) -> Iterator[Survey]:
    """Simple random samples of the stable population, who give their ages in completed years.

    `ages` are the youngest and the oldest. Without them, all have just had their last sister.
    """
    stable, span = regime.stable, regime.childbearing_span
    low, high = ages or ((_NIECES_ASKED_AT,) * 2 if kin == "nieces" else (span, span))
    years = np.arange(low, high + 1)
    living = np.exp(-stable.r * years) * stable.mortality.survival(years + 0.5)
    if not living.sum() > 1e-9:
        raise InputError(f"Nobody lives to age {low}. Choose younger respondents.")
    query = _query(kin, high + 1)
    plan = simulation.plan(regime, query, method="ego", egos=women * replicates, seed=seed)
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_AGE_STREAM,)))
    waiting = np.empty((4, 0))
    for shard in range(plan.shards):
        part = plan.simulate(shard)
        size = np.count_nonzero(part.is_ego)
        exact_ages = rng.choice(years, size, p=living / living.sum()) + rng.random(size)
        waiting = np.hstack([waiting, _interview(part, query, exact_ages, plan.coverage.end)])
        while waiting.shape[1] >= women:
            (older, younger, _, age), waiting = waiting[:, :women], waiting[:, women:]
            ones = np.ones(women)
            yield Survey(older, younger, ones, np.arange(women), np.floor(age), ones)


class Register:
    """One calendar year's births of both sexes, by single years of age, and the exposure."""

    def __init__(self, regime: Regime, year: int | None = None) -> None:
        if regime.is_changing and year is None:
            raise InputError(
                f"The rates change by year. Choose one, such as {regime.rates.years[-1]}."
            )
        if regime.is_changing and regime.births.inheritance:
            raise InputError("With inheritance, a year's births need fixed rates. Remove it.")
        self._year = year if year is not None and regime.is_changing else 0
        regime.check(Query.of(periods=[self._year]))
        self._lives, self._ages = Lives(regime, with_sons=True), regime.last_age
        self.edges = np.arange(self._ages + 1.0)
        # Every cohort that is of childbearing age at some time in the year.
        first, stop = self._year - self._ages, self._year + 1 - regime.first_age
        lexis = Lexis(regime, first, stop, per_year=12)
        cells = np.arange(int(lexis.node(first)), int(lexis.node(stop)))
        self._cohorts, self._step = lexis.start + cells * lexis.step, lexis.step
        if not lexis.births[cells].any():
            raise InputError(f"Under these rates no women are left in {year}. Choose another year.")
        self._sizes = lexis.births[cells] / lexis.births[cells].sum()

    def draw(self, rng: Generator, women: int) -> tuple[BirthTable, Floats]:
        """Draw the births and exposure of this many women, ever born into those cohorts."""
        sizes = np.diff([*range(0, women, _WOMEN_AT_ONCE), women])
        ages, parities, exposures = zip(*(self._draw(rng, size) for size in sizes), strict=True)
        age, parity = np.concatenate(ages), np.concatenate(parities)
        births = np.zeros((self._ages, parity.max(initial=0) + 1))
        np.add.at(births, (np.minimum(age.astype(np.intp), self._ages - 1), parity), 1)
        return BirthTable(self.edges, births, np.zeros(self._ages)), np.sum(exposures, axis=0)

    def _draw(self, rng: Generator, women: int) -> tuple[Floats, np.ndarray, np.ndarray]:
        lives = self._lives
        born = np.repeat(self._cohorts, rng.multinomial(women, self._sizes))
        born += rng.random(women) * self._step
        start = np.maximum(self._year - born, 0)
        stop = np.minimum(self._year + 1 - born, lives.ages_at_death(rng, born))
        born, start, stop = (each[stop > start] for each in (born, start, stop))
        births = lives.births(rng, born, stop, lives.fecundity(rng, len(born)))
        assert births.parity is not None
        in_year = births.age >= start[births.parent]
        birthday = np.minimum(np.floor(start) + 1, stop)
        age, size = start.astype(np.intp), self._ages + 2
        exposure = np.bincount(age, birthday - start, size)
        exposure += np.bincount(age + 1, stop - birthday, size)
        return births.age[in_year], births.parity[in_year], exposure[: self._ages]
