"""Statistics of a population's unions, as sums over its islands."""

import numpy as np

from genealogy_sim.kinship import Sex
from genealogy_sim.pedigree.columns import Floats, Integers, Part
from genealogy_sim.pedigree.tally import ratio_sums

AGES = np.arange(15, 90, 5)
FIGURES = ("age_gap", "second_unions", "half_siblings", "childless_women", "childless_men")
CHILDLESS_AT = {Sex.FEMALE: 50, Sex.MALE: 60}


def union_sums(part: Part, first: float, last: float) -> Floats:
    """`ratio_sums` of the `FIGURES`, and then of the share of women in a union at each of `AGES`.

    Each is taken over the unions, births and birthdays that fall between the two times.
    """
    assert part.unions is not None and part.father is not None
    woman, man, start, end, _ = part.unions
    island, people = part.lineage - part.lineage.min(), np.arange(len(part))

    def totals(rows: Integers, amounts: np.ndarray | None = None) -> np.ndarray:
        return np.bincount(island.take(rows), amounts, island.max() + 1)

    def within(time: Floats) -> np.ndarray:
        return (time >= first) & (time < last)

    def reaching(sex: Sex, age: float) -> Integers:
        rows = np.flatnonzero(within(part.birth + age) & (part.death > part.birth + age))
        return rows[part.has_sex(sex, rows)]

    new = np.flatnonzero(within(start))
    brides, gaps = woman.take(new), part.birth.take(woman) - part.birth.take(man)
    ratios = [
        (totals(brides, gaps.take(new)), totals(brides)),
        (totals(brides, _overlaps_an_earlier(man, start, end).take(new)), totals(brides)),
    ]
    born = np.flatnonzero(within(part.birth))
    couple = np.unique(part.mother * len(part) + part.father, return_inverse=True)[1]
    full, maternal, paternal = (
        np.bincount(each + 1).take(each.take(born) + 1) - 1
        for each in (couple, part.mother, part.father)
    )
    ratios.append(tuple(totals(born, maternal + paternal - n * full) for n in (2, 1)))  # type: ignore[arg-type]
    for sex, age in CHILDLESS_AT.items():
        rows, parent = reaching(sex, age), part.parents[sex]
        has_child = np.isin(people, parent[part.birth <= part.birth.take(parent) + age])
        ratios.append((totals(rows, ~has_child.take(rows)), totals(rows)))
    for age in AGES.tolist():
        birthday = part.birth.take(woman) + age
        partnered = woman[within(birthday) & (start <= birthday) & (birthday < end)]
        ratios.append((totals(partnered), totals(reaching(Sex.FEMALE, age))))
    return np.stack([ratio_sums(*each) for each in ratios])


def _overlaps_an_earlier(man: Integers, start: Floats, end: Floats) -> np.ndarray:
    """Whether each union starts while the man is in another."""
    order = np.lexsort((start, man))
    first, length = start.min(initial=0), np.ptp(np.append(start, 0)) + 1
    offset = man.take(order) * (length + 1)  # so that one running maximum serves all the men
    busy = np.maximum.accumulate(offset + np.minimum(end.take(order) - first, length))
    overlaps = np.zeros(len(man), dtype=bool)
    overlaps[order[1:]] = (offset + start.take(order) - first)[1:] < busy[:-1] - 1e-6
    return overlaps
