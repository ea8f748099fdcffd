"""The proportions of women who are married, by age."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from genealogy_sim.errors import InputError, located
from genealogy_sim.readers.rates.layout.by_age import ByAge, Series, by_age_from
from genealogy_sim.readers.tables.cells import listing
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.selection import EVERYTHING, Selection
from genealogy_sim.readers.tables.sources import Source, name_of
from genealogy_sim.readers.tables.trials import Trials

_MARRIED = ["married", "proportion_married", "proportions_married", "share_married", "p_married"]
_MARRIED += ["percent_married", "currently_married", "in_union", "proportion", "value"]
_WOMEN = ("women", "total", "population", "exposure")
_FIRST_MARRIAGES, _OLD_AGE = 15, 80


class Married(NamedTuple):
    ages: list[float]  # at which the groups start
    shares: list[float]
    notes: list[str]


def read_married(
    source: Source, selection: Selection = EVERYTHING, *, all_ages: bool = True
) -> Married:
    """Reads shares, percentages or counts. With `all_ages`, the groups must reach old age."""

    def outcome(married: Married) -> str:
        highest = max(married.shares)
        return f"at most {highest:.0%}, from age {married.ages[married.shares.index(highest)]:g}"

    return Trials(lambda fix: _read(source, replace(selection, **fix), all_ages), outcome).reading()


def _column(data: ByAge) -> int:
    table = data.table
    if (column := table.find(*_MARRIED)) is None:
        raise ChoiceError(
            f"there is no column 'married'. The columns are: {listing(table.names, 30)}.",
            [{"column": name} for at, name in enumerate(table.names) if not data.is_key(at)],
        )
    return column


def _read(source: Source, selection: Selection, all_ages: bool) -> Married:
    with located(name_of(source)):
        data = by_age_from(source, selection)
        if data.year_is_idle:
            raise InputError(
                f"year = {selection.year} selects nothing, as the table has no years. Remove it."
            )
        table = data.table
        column = table.require(selection.column) if selection.column else _column(data)
        women = table.find(*_WOMEN)
        series = {"married": Series(column, counts=women is not None)}
        if women is not None:
            series["women"] = Series(women, counts=True)
        schedule = data.schedules(series)[None]
        ages, married = schedule.ages, np.array(schedule.values["married"])
        given = data.values(series["married"])[None]
        if blank := [
            age.start
            for age, value in given.items()
            if math.isnan(value) and age.start >= _FIRST_MARRIAGES
        ]:
            raise InputError(f"there is no value at age {blank[0]:g}. Fill it in.")
        if married.max() > 100 and women is not None:
            everyone = np.array(schedule.values["women"])
            married = married / np.where(everyone > 0, everyone, np.nan)
        elif married.max() > 1 and women is not None:
            raise InputError(
                f"'{table.names[column]}' may be a count or a percentage. Give shares from 0 to 1."
            )
        elif married.max() <= 100 and np.count_nonzero(married > 1) > len(married) / 2:
            married = married / 100
        if (wrong := ~((married >= 0) & (married <= 1))).any():
            raise InputError(
                f"'{table.names[column]}' gives no share from 0 to 1 at age "
                f"{ages[wrong.argmax()]:g}. Give shares, percentages, or counts beside a column "
                "'women'."
            )
        end = schedule.groups[-1].end
        if all_ages and end is not None and end < _OLD_AGE:
            raise InputError(
                f"the ages stop at {end:g}, and older women have households too. Add a row for "
                f"{end:g}+."
            )
        return Married(ages, married.tolist(), [*data.notes, *data.table.notes])
