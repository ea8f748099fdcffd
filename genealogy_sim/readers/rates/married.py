"""The proportions of women who are married, by age."""

import math

import numpy as np

from genealogy_sim.errors import InputError, located
from genealogy_sim.readers.rates.layout.by_age import Series, by_age_from
from genealogy_sim.readers.tables.selection import EVERYTHING, Selection
from genealogy_sim.readers.tables.sources import Source, name_of

_MARRIED = ["married", "proportion_married", "proportions_married", "share_married", "p_married"]
_MARRIED += ["percent_married", "currently_married", "in_union", "proportion", "value"]
_WOMEN = ("women", "total", "population", "exposure")
_FIRST_MARRIAGES, _OLD_AGE = 15, 80


def read_married(
    source: Source, selection: Selection = EVERYTHING, *, all_ages: bool = True
) -> tuple[list[float], list[float]]:
    """The ages at which groups start, and the share married: from shares, per cent or counts."""
    with located(name_of(source)):
        data = by_age_from(source, selection)
        table = data.table
        column = table.require(*([selection.column] if selection.column else _MARRIED))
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
        return ages, married.tolist()
