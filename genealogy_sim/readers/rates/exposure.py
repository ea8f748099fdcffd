"""Woman-years by age, from a file of their own or from beside the births."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from genealogy_sim.errors import InputError, located
from genealogy_sim.rates.grid import Floats
from genealogy_sim.readers.rates.layout.age_groups import Group
from genealogy_sim.readers.rates.layout.by_age import ByAge, Schedule, Series, by_age_from
from genealogy_sim.readers.rates.layout.measures import measure_named
from genealogy_sim.readers.rates.layout.series import find_series
from genealogy_sim.readers.tables.labels import Age
from genealogy_sim.readers.tables.selection import EVERYTHING, Selection
from genealogy_sim.readers.tables.sources import Source, name_of

_EXPOSURE_COLUMN = ("exposure", "women", "population", "person_years")


class Exposure(NamedTuple):
    edges: Floats
    woman_years: Floats


def edges_of(schedule: Schedule) -> Floats:
    ages, widths = schedule.ages, schedule.widths
    if len(ages) > 1 and ages[0] == 0 and ages[1] >= 10:
        ages[0] = ages[1] - min(widths[:2])  # "under 15" is as wide as the group after it
    return np.append(ages, ages[-1] + widths[-1])


def exposure_beside(
    data: ByAge, births: Collection[Series], groups: tuple[Group, ...]
) -> Exposure | None:
    """A long table repeats each age's exposure for every order."""
    named = [c for c, name in enumerate(data.table.names) if measure_named(name) == "exposure"]
    if not named:
        return None
    column = named[0] if len(named) == 1 else data.table.require(*_EXPOSURE_COLUMN)
    by_age: dict[Age, float] = {}
    for one in births:
        for age, value in data.values(Series(column, one.rows, counts=True))[None].items():
            if value > 0 and by_age.setdefault(age, value) != value:
                raise InputError(
                    f"the exposure at age {age.start:g} differs between orders. Give that of all "
                    "women of the age, whatever their parity."
                )
    blank = data.table.missing(column)
    for one in births:
        for age in (a for a, n in data.values(one)[None].items() if n > 0 and a not in by_age):
            if blank[row := data.ages.index(age)]:
                raise InputError(
                    f"{data.table.place(row, column)}: the cell is empty, and there are births at "
                    "this age. Fill it in, or remove the column to do without F and F1."
                )
    woman_years = np.array([by_age.get(group.age, 0) for group in groups], dtype=float)
    return Exposure(edges_of(Schedule(groups, {})), woman_years)


def read_exposure(source: Source, selection: Selection = EVERYTHING) -> Exposure:
    """Woman-years by age. A file of one year alone need not name it."""
    with located(name_of(source)):
        data = by_age_from(source, selection)
        found = find_series(data, ("exposure",), "exposure")
        women = found.named or found.one("exposure")
        if women is None or women.measure not in ("exposure", None):
            raise InputError("there is no exposure. Name the column of woman-years 'exposure'.")
        schedule = data.schedules({"exposure": replace(women.series, counts=True)})[None]
        woman_years = np.array(schedule.values["exposure"])
        if (woman_years < 0).any():
            raise InputError(
                f"the exposure is negative at age {schedule.ages[woman_years.argmin()]:g}. "
                "Correct it."
            )
        return Exposure(edges_of(schedule), woman_years)
