"""From a set of age labels to one run of groups with no overlap and no gap."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.labels import Age

_WIDEST_GROUP = 10  # a wider group with finer ones inside it is a subtotal


class Group(NamedTuple):
    age: Age
    start: float
    end: float | None  # None if the last label does not say; inf if it is open


@lru_cache(maxsize=64)
def finest_groups(ages: tuple[Age, ...], *, any_spacing: bool = False) -> tuple[Group, ...]:
    """The finest groups that cover the ages, youngest first.

    A bare age lasts until the next one, so a missing row would look like a wide group. Uneven steps
    are therefore refused, unless the values are at exact ages and `any_spacing` will do.
    """
    ends = _ends(ages)
    kept = sorted(_without_overlaps(ends), key=lambda age: age.start)
    groups = []
    for age, following in pairwise(kept):
        end = following.start if age.last is None else ends[age]
        if end != following.start:
            raise _hole(end, following.start)
        groups.append(Group(age, age.start, end))
    last = kept[-1]
    groups.append(Group(last, last.start, None if last.last is None else ends[last]))
    _refuse_lost_rows(groups, any_spacing)
    return tuple(groups)


def _ends(ages: tuple[Age, ...]) -> dict[Age, float]:
    """Whether "1-4" ends at 5, or "1-5" does, is shown by where the next groups start."""
    ranges = [(a.start, a.last) for a in ages if a.last is not None and a.start < a.last < math.inf]
    starts = {age.start for age in ages if age.last is not None}
    exclusive = 2 * sum(last in starts for _, last in ranges) > len(ranges)
    exclusive = exclusive and not any(age.last == age.start > 0 for age in ages)

    def end(age: Age) -> float:
        if age.last is None:
            return age.start + 1e-9
        under = age.start == 0 and age.last not in starts - {0}
        return age.last + (1 if under or not exclusive else 0)

    return {age: end(age) for age in ages}


def _without_overlaps(ends: dict[Age, float]) -> set[Age]:
    kept = set(ends)
    for group in sorted((a for a in ends if a.last is not None), key=lambda a: ends[a] - a.start):
        inside = {a for a in kept if group.start <= a.start and ends[a] <= ends[group]} - {group}
        if inside:
            covered = sum(1 if age.last is None else ends[age] - age.start for age in inside)
            width = ends[group] - group.start
            kept -= {group} if covered >= width or width > _WIDEST_GROUP else inside
    return kept


def _refuse_lost_rows(groups: list[Group], any_spacing: bool) -> None:
    widths = [round(following.start - group.start, 6) for group, following in pairwise(groups)]
    for index, width in enumerate(widths):
        before, after = widths[max(index - 2, 0) : index], widths[index + 1 : index + 2]
        if groups[index].age.last is not None or width <= 1:
            continue
        if after:
            step = after[0]
            between_equals = before[-1:] == after
            lost = width > step and (between_equals or not any_spacing)
            lost = lost and (between_equals or width > 5 or step == 1)  # 15, 18, 20 is usual
        else:
            step = before[-1] if before else width
            lost = width > step and before == [step, step] and not any_spacing
        if lost:
            start = groups[index].start
            raise _hole(start + (4 if (start, step) == (1, 5) else step), start + width)


def _hole(start: float, end: float) -> InputError:
    if start > end:
        return InputError(f"two age groups overlap at age {end:g}. Correct or remove one of them.")
    return InputError(
        f"there is a gap: nothing is given from age {start:g} until age {end:g}. Add the missing "
        "rows. If the groups are meant to be uneven, label them as ranges, such as 15-24."
    )
