"""Users' files, as they come, into the arguments and types of `rates` and `pedigree`."""

from genealogy_sim.readers.people.pedigree import PedigreeReading, read_pedigree
from genealogy_sim.readers.rates.fertility import read_fertility
from genealogy_sim.readers.rates.layout.by_age import ByAge, Schedule, Series, read_by_age
from genealogy_sim.readers.rates.mortality import read_mortality
from genealogy_sim.readers.tables.files import read_table
from genealogy_sim.readers.tables.selection import Reading, Selection
from genealogy_sim.readers.tables.table import Table

__all__ = [
    "ByAge",
    "PedigreeReading",
    "Reading",
    "Schedule",
    "Selection",
    "Series",
    "Table",
    "read_by_age",
    "read_fertility",
    "read_mortality",
    "read_pedigree",
    "read_table",
]
