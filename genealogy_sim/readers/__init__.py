"""Users' files, as they come, into the arguments and types of `rates` and `pedigree`."""

from genealogy_sim.readers.by_age import ByAge, Schedule, Series, read_by_age
from genealogy_sim.readers.fertility import read_fertility
from genealogy_sim.readers.files import read_table
from genealogy_sim.readers.mortality import read_mortality
from genealogy_sim.readers.pedigree import PedigreeReading, read_pedigree
from genealogy_sim.readers.selection import Reading, Selection
from genealogy_sim.readers.table import Table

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
