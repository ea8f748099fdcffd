"""The people that totals are summed over: the model's own, or a census spread as they are."""

from typing import NamedTuple

import numpy as np

from genealogy_sim.config.population import CensusTable, PopulationSettings
from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Query
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import Floats, checked_ages, checked_column
from genealogy_sim.theory.age_structure import AgeStructure

_HARDLY_ANYBODY = 100  # is older, so a census may stop here


class Population(NamedTuple):
    """Of one period."""

    people: Floats  # by (band, sex of ego, age of the query): those whom each age stands for
    deaths: Floats  # by measure: of its cause in its years, both sexes together; or NaN
    is_counted: bool  # if not, the scale is arbitrary


def populations(settings: PopulationSettings, regime: Regime, query: Query) -> list[Population]:
    return [_population(settings, regime, query, year) for year in query.periods or [None]]


def _population(
    settings: PopulationSettings, regime: Regime, query: Query, year: int | None
) -> Population:
    model = AgeStructure(regime, query, year)
    living = model.living()
    scale = np.full(living.shape, (settings.total or 1) / living.sum())
    for table in settings.census_in(year, query.sexes) if settings.tables is not None else ():
        rows = [n for n, sex in enumerate(model.sexes) if table.sex in (None, sex.label)]
        scale[rows] = _scale(table, living[rows].sum(axis=0), model.ages)
    egos = (living * scale)[[model.sexes.index(sex) for sex in query.ego_sexes]]
    needed = np.array(settings.ages_needed())
    people = np.zeros((len(settings.age_bands), len(egos), len(query.ages)))
    for band, (name, (first, last)) in enumerate(settings.age_bands.items()):
        inside = (first < model.ages) & (model.ages < last + 1)
        if (lacking := inside & np.isnan(egos).any(axis=0)).any():
            raise InputError(
                f"The census has nobody aged {int(model.ages[lacking][0])}, which the band "
                f"'{name}' needs. Add those ages, or change age_bands."
            )
        # Between two birthdays, a person's kin are taken to change along a straight line.
        ages = needed[(first <= needed) & (needed <= last + 1)]
        shares = [np.interp(model.ages[inside], ages, each) for each in np.eye(len(ages))]
        people[band][:, np.searchsorted(query.ages, ages)] = egos[:, inside] @ np.transpose(shares)
    deaths = {}
    for counted in {each.counted for each in query.measures if each.is_loss}:
        dead = model.dead(counted.cause, counted.years_back)
        if dead is not None and regime.child_mortality.is_independent:
            deaths[counted] = (dead * scale)[dead > 0].sum()
    of_measures = np.array([deaths.get(each.counted, np.nan) for each in query.measures])
    return Population(people, of_measures, bool(settings.total or settings.tables))


def _scale(table: CensusTable, model: Floats, ages: Floats) -> Floats:
    """By cell: the census over the model, in its age group. NaN where the census has none."""
    starts = checked_ages(table.ages)
    people, end = checked_column("people", table.people, starts), table.end or np.inf
    group = np.searchsorted(starts, ages) - 1
    inside = (group >= 0) & (ages < end)
    expected = np.bincount(group[inside], model[inside], len(starts))
    scale = (people / np.maximum(expected, 1e-200))[group]
    return np.where(inside, scale, np.where((ages > end) & (end >= _HARDLY_ANYBODY), 0, np.nan))
