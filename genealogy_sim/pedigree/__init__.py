"""Pedigrees: their columns, their store, and counting kin in them. Nothing here knows of rates."""

from genealogy_sim.pedigree.columns import Coverage, Part, Pedigree
from genealogy_sim.pedigree.counter import count_part
from genealogy_sim.pedigree.tally import Ratio, Tally

__all__ = ["Coverage", "Part", "Pedigree", "Ratio", "Tally", "count_part"]
