"""The answers that a survey would get in a simulated population."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from genealogy_sim.errors import InputError
from genealogy_sim.estimators.mortality.reports import ADULT, Reports, Siblings
from genealogy_sim.kinship import Sex
from genealogy_sim.pedigree import Part, Pedigree
from genealogy_sim.rates import Regime
from genealogy_sim.rates.adjusted import averaged_over_frailty
from genealogy_sim.rates.grid import CELL, CELLS_PER_YEAR, MIDDLES, Floats, running_total
from genealogy_sim.simulation.sibships import Families, Sibships

_PARENTS = {Sex.FEMALE: "mother", Sex.MALE: "father"}
_YOUNGEST, _OLDEST = 5, 49  # of a run's respondents
_AGE_STREAM = 2**41  # no shard has this number


class PregnancyDeaths:
    """The model has no such cause, so a fixed risk for each birth marks some of women's deaths."""

    def __init__(self, regime: Regime, risk: float) -> None:
        cells = regime.birth_rate.shape[1]
        rows = regime.birth_row(regime.first_year + np.arange(len(regime.death_hazard)))
        self._regime, self._all = regime, regime.death_hazard[:, :cells]
        self._hazard = np.minimum(risk * regime.birth_rate[rows], self._all)
        self._hazard *= MIDDLES[:cells] > ADULT

    def among(self, rng: Generator, born: Floats, died: Floats) -> np.ndarray:
        cell, cells = ((died - born) * CELLS_PER_YEAR).astype(np.intp), self._all.shape[1]
        place = self._regime.year_row(died), np.minimum(cell, cells - 1)
        return (rng.random(len(born)) * self._all[place] < self._hazard[place]) & (cell < cells)

    def lifetime_risk(self, times: Floats) -> float:
        """From age 15, at the mean of the rates of these times."""
        rows, adult = self._regime.year_row(times), slice(ADULT * CELLS_PER_YEAR, None)
        everything, related = (each[rows, adult].mean(axis=0) for each in (self._all, self._hazard))
        passed = running_total(everything * CELL)[:-1] + everything * CELL / 2
        return float(np.exp(-passed) @ related * CELL)


def _reports(
    families: Families,
    cluster: np.ndarray,
    *,
    age_width: int = 1,
    frame: tuple[int, int] | None = None,
    in_pregnancy: np.ndarray | None = None,
    has_siblings: bool = True,
) -> Reports:
    """Only those aged 15 or more are asked about siblings."""
    asked, age, parents_died, respondent, is_female, born, died = families
    ones = np.ones(len(age))
    parents = {
        _PARENTS[sex]: (np.where(np.isnan(death), np.nan, death <= asked), ones)
        for sex, death in parents_died.items()
    }
    reports = Reports(np.floor(age + 1e-9), age_width * ones, ones, cluster, parents, people=ones)
    told = (reports.age[respondent] >= ADULT) & (born <= asked[respondent])
    now = asked[respondent[told]]
    is_dead, last = died[told] <= now, np.minimum(died[told], now)
    years = last - born[told]
    siblings = Siblings(
        respondent[told],
        is_female[told],
        is_dead,
        12 * years,
        12 * (now - last),
        None if in_pregnancy is None else in_pregnancy[told] & is_female[told] & is_dead,
        frame and is_female[told] & ~is_dead & (years >= frame[0]) & (years < frame[1] + 1),
    )
    return reports.with_siblings(siblings) if has_siblings else reports


class SimulatedSurveys:
    """Simple random samples of the women and girls of a year, between two completed ages."""

    def __init__(self, regime: Regime, year: int, ages: tuple[int, int], risk: float) -> None:
        self.average = averaged_over_frailty(regime, year)
        self.pregnancy = PregnancyDeaths(self.average, risk)
        self._sibships, self._frame = Sibships(regime, year, *ages), (max(ages[0], ADULT), ages[1])

    def draw(self, women: int, replicates: int, seed: int) -> Iterator[Reports]:
        for number in range(replicates):
            rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(women, number)))
            families = self._sibships.draw(rng, women)
            related = self.pregnancy.among(rng, families.born, families.died)
            yield _reports(families, np.arange(women), frame=self._frame, in_pregnancy=related)


def reports_of(pedigree: Pedigree, year: int | None) -> Reports:
    """The egos aged 5 to 49, at their birthdays in a `year`, or else each at a random age.

    Egos of a lineage share kin, so it is a cluster.
    """
    coverage = pedigree.coverage
    if not coverage.has_deaths or pedigree.seed is None:
        raise InputError("This is not a simulated run. Give a run's folder, or a survey.")
    oldest, parts = min(_OLDEST + 1, coverage.last_age), []
    clusters: list[np.ndarray] = []
    rng = np.random.default_rng(np.random.SeedSequence(pedigree.seed, spawn_key=(_AGE_STREAM,)))
    for part in pedigree.parts:
        egos = np.flatnonzero(part.is_ego & (part.mother >= 0))
        born = part.birth[egos]
        age = rng.uniform(_YOUNGEST, oldest, len(egos)) if year is None else year - np.floor(born)
        seen = (age >= _YOUNGEST) & (age < _OLDEST + 1) & (age <= coverage.last_age)
        seen &= (born + age < part.death[egos]) & (born + age <= coverage.end)
        parts.append(_families(part, egos[seen], age[seen], sum(len(each) for each in clusters)))
        clusters.append(part.lineage[egos[seen]])
    if not any(len(each) for each in clusters):
        fix = ". Simulate" if year is None else f" in {year}. Choose another year, or simulate"
        raise InputError(
            f"No ego is seen at ages {_YOUNGEST} to {_OLDEST}{fix} with periods at those ages."
        )
    asked, age, parents, *siblings = zip(*parts, strict=True)
    parents_died = {sex: np.concatenate([each[sex] for each in parents]) for sex in parents[0]}
    families = Families(
        np.concatenate(asked), np.concatenate(age), parents_died, *map(np.concatenate, siblings)
    )
    cluster = np.unique(np.concatenate(clusters), return_inverse=True)[1]
    has_siblings = coverage.holds(1, 1)
    return _reports(families, cluster, age_width=int(year is None), has_siblings=has_siblings)


def _families(part: Part, egos: np.ndarray, age: Floats, earlier: int) -> Families:
    """`earlier` respondents are numbered ahead of these."""
    parents_died = {
        sex: np.where(rows[egos] >= 0, part.death[rows[egos]], np.nan)
        for sex, rows in part.parents.items()
    }
    by_mother = np.argsort(part.mother, kind="stable")
    first, stop = np.searchsorted(part.mother[by_mother], part.mother[egos] + [[0], [1]])
    respondent = np.repeat(np.arange(len(egos)), stop - first)
    sibling = by_mother[np.arange(len(respondent)) + (stop - (stop - first).cumsum())[respondent]]
    respondent, sibling = (each[sibling != egos[respondent]] for each in (respondent, sibling))
    about = part.has_sex(Sex.FEMALE, sibling), part.birth[sibling], part.death[sibling]
    return Families(part.birth[egos] + age, age, parents_died, respondent + earlier, *about)
