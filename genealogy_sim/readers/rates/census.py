"""People by age, and by sex and year where the file has them."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from genealogy_sim.errors import InputError, located
from genealogy_sim.readers.rates.layout.by_age import Series
from genealogy_sim.readers.rates.layout.series import VALUE_NAMES
from genealogy_sim.readers.rates.strata import Figures, Strata, Stratum
from genealogy_sim.readers.tables.cells import fold, listing, name_key
from genealogy_sim.readers.tables.labels import without_sex
from genealogy_sim.readers.tables.selection import Selection

PEOPLE = "people"
_NAMES = [PEOPLE, "population", "pop", "persons", "count", "number", "", *VALUE_NAMES]
_NAMES += ["bevolkerung", "poblacion", "populacao", "effectif", "estimate"]
_THOUSANDS = re.compile(r"thousands|milliers|\bmiles\b|in 1[ ,.]?000\b|\('?000s?\)")


class Census(NamedTuple):
    tables: dict[Stratum, Figures]
    years: list[str]  # as the file labels them
    says_thousands: bool
    notes: list[str]


def read_census(path: Path, selection: Selection, *, every_year: bool = False) -> Census:
    with located(path):
        strata = Strata.read(path, selection, every_year=every_year)
        table = strata.table
        columns = [table.require(selection.column)] if selection.column else _columns(strata)
        tables = strata.figures({PEOPLE: [Series(column, counts=True) for column in columns]})
        for stratum, figures in tables.items():
            if (blank := np.isnan(figures.values[PEOPLE])).any():
                with located(str(stratum)):
                    raise InputError(
                        f"there is no number at age {figures.ages[blank.argmax()]:g}. Fill it in."
                    )
        heading = fold(" ".join([*table.titles, *(table.names[column] for column in columns)]))
        return Census(tables, strata.stated_years, bool(_THOUSANDS.search(heading)), strata.notes)


def _columns(strata: Strata) -> list[int]:
    """The one column of people, or that of each sex."""
    names, figures = strata.table.names, strata.figure_columns()
    bare = {column: name_key(without_sex(names[column])) for column in figures}
    for name in [*_NAMES, *({*bare.values()} if len({*bare.values()}) == 1 else ())]:
        if columns := [column for column in figures if bare[column] == name]:
            # A column of all may have a longer name than those of the sexes beside it.
            sexes = [column for column in figures if not bare[column]]
            return sexes if len(sexes) > 1 else columns
    raise InputError(
        f"there is no column of people. The columns are: {listing(names, 30)}. Name one with "
        "`column`."
    )
