"""Kin by their own age group as well as ego's age: the age of the living, or the age at death."""

import numpy as np

from genealogy_sim.kinship import Query
from genealogy_sim.pedigree.columns import Floats, Integers
from genealogy_sim.pedigree.relatives import SAME_TIME, Spans

MOST_UNITS = 64  # batches are merged into so many, since each has a table of two ages


def living_by_age(spans: Spans, unit: Integers, units: int, query: Query) -> Floats:
    """By (unit, ego's age, kin's age group). `unit` is that of each span.

    Two people's ages differ by the same amount for life. So kin are summed by that difference, in
    steps as wide as a group, and each sum then falls into one group at each age of ego.
    """
    width, groups = query.kin_age_width, len(query.kin_age_starts)
    step, rest = np.divmod(np.array(query.ages, dtype=float), width)
    found, least = np.zeros((units, len(step), groups)), -int(step[-1])
    for offset in np.unique(rest):
        gap = ((offset - spans.born + SAME_TIME) // width).clip(least, groups - 1) - least
        sums = _by_class(spans, unit, gap, (units, groups - least, len(step)))
        for age in np.flatnonzero(rest == offset):
            first = -least - int(step[age])  # the gap of those in the first group
            found[:, age, :-1] = sums[:, first : first + groups - 1, age]
            found[:, age, -1] = sums[:, first + groups - 1 :, age].sum(axis=1)
    return found


def lost_by_age(spans: Spans, unit: Integers, units: int, query: Query) -> Floats:
    """Likewise, for spans that carry the age at death in the place of `born`."""
    groups = len(query.kin_age_starts)
    group = ((spans.born + SAME_TIME) // query.kin_age_width).clip(0, groups - 1)
    return _by_class(spans, unit, group, (units, groups, len(query.ages))).transpose(0, 2, 1)


def _by_class(spans: Spans, unit: Integers, kind: Floats, shape: tuple[int, int, int]) -> Floats:
    units, kinds, ages = shape
    row, size = (unit * kinds + kind.astype(np.intp)) * (ages + 1), units * kinds * (ages + 1)
    changes = np.bincount(row + spans.start, None, size) - np.bincount(row + spans.stop, None, size)
    return changes.reshape(units, kinds, -1)[..., :-1].cumsum(axis=-1)
