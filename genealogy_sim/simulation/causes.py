"""The cause of each death, drawn after the deaths and so without changing any of them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from genealogy_sim.kinship import Sex
from genealogy_sim.pedigree import Part
from genealogy_sim.pedigree.columns import Causes
from genealogy_sim.rates.grid import CELLS_PER_YEAR
from genealogy_sim.rates.life_rates import LifeRates


def with_causes(
    rng: Generator, part: Part, lives: Mapping[Sex, LifeRates], names: Sequence[str]
) -> Part:
    """The last of the names takes whatever the others leave."""
    codes, dead = np.full(len(part), -1, np.int8), np.flatnonzero(part.death < np.inf)
    for sex, life in lives.items():
        rows = dead[part.has_sex(sex, dead)]
        death, cells = part.death.take(rows), life.death_hazard.shape[1]
        cell = ((death - part.birth.take(rows)) * CELLS_PER_YEAR).astype(np.intp)
        place = life.year_row(death) * cells + cell.clip(0, cells - 1)
        left, code = rng.random(len(rows)), np.zeros(len(rows), np.int8)
        for name in names[:-1]:
            left -= life.cause_share(name).take(place)
            code += left >= 0
        codes[rows] = code
    return replace(part, causes=Causes(tuple(names), codes))
