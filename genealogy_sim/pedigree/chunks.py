"""Cut a part's egos into chunks whose kin fit in memory.

Pairs of ego and relative can far outnumber the people: 20,000 sisters make 400 million. An ordinary
part is one chunk.
"""

import math
from collections.abc import Iterable

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import KinPath, Query, Sex, Siblings, Step
from genealogy_sim.pedigree.columns import Floats, Integers, Part
from genealogy_sim.pedigree.walk import Children, nearer

_PAIRS_AT_ONCE = 5_000_000
MOST_PAIRS, MOST_PAIRS_EACH = 500_000_000, 2_000  # past both, time grows as the square of a sibship
_THROUGH = {Sex.FEMALE: Siblings.SAME_MOTHER, Sex.MALE: Siblings.PATERNAL_HALF}


def kin_of_each(part: Part, egos: Integers, paths: Iterable[KinPath]) -> Floats:
    """A generous estimate of the number of pairs that counting makes for each ego."""
    # Place 0 stands for an unknown parent, who has no kin.
    parents = {role: np.append(0, rows + 1) for role, rows in part.parents.items()}
    paths = list(paths)
    paths += [other for path in paths if part.lines_may_cross for other in nearer(path)]
    shapes = {tuple(Step(each.to, siblings=each.siblings) for each in path.steps) for path in paths}
    return _pairs_from(shapes, parents).take(egos + 1)


def _pairs_from(paths: set[tuple[Step, ...]], parents: dict[Sex, Integers]) -> Floats:
    """The pairs for each person, counting that person as one."""
    places = len(parents[Sex.FEMALE])
    total = np.ones(places)
    for first in {steps[0] for steps in paths if steps}:
        onward = _pairs_from({steps[1:] for steps in paths if steps[:1] == (first,)}, parents)
        for role, parent in parents.items():
            if first.to == "parent":
                total += onward.take(parent)
            elif first.to == "child" or first.siblings & _THROUGH[role]:
                below = np.bincount(parent, onward, places)
                below[0] = 0
                total += below if first.to == "child" else below.take(parent)
    total[0] = 0
    # Where lines cross, a step reaches each person once, or twice until the two are merged.
    steps = {steps[: end + 1] for steps in paths for end in range(len(steps))}
    return np.minimum(total, 1 + 2 * len(steps) * (places - 1))


def is_surely_small(children: Children, egos: int, paths: Iterable[KinPath]) -> bool:
    """A quick and cautious guess, for a simulated part, whose families are all alike."""
    sibship, parents = children.mean_sibship(), 1 + children.has_fathers
    shapes = {path.shape for path in paths}
    each = sum(math.prod(parents if to == "parent" else sibship for to in one) for one in shapes)
    return egos * each < _PAIRS_AT_ONCE / 2


def check_pairs(part: Part, query: Query) -> None:
    """Refuses at once a user's pedigree that would take hours."""
    egos = part.egos_for(query)
    limit = max(MOST_PAIRS, MOST_PAIRS_EACH * len(egos))
    if (pairs := kin_of_each(part, egos, query.paths).sum()) > limit:
        paths = {"sisters": [KinPath.of(1, 1)]} | {each.kin: each.paths for each in query.measures}
        most = max(paths, key=lambda kin: kin_of_each(part, egos, paths[kin]).sum())
        raise InputError(
            f"The {len(egos):,} egos have about {pairs:,.0f} kin between them, most of all "
            f"{most}, and the limit is {limit:,}. Choose fewer egos, with --born or a column "
            "is_ego, or fewer relations with --kin."
        )


def in_chunks(kin: Floats, batch: Integers) -> list[list[Integers]]:
    """Places among the egos, in groups. A group is whole batches in one chunk, or one batch cut up.

    Standard errors need each batch's totals, so no batch lies in two groups.
    """
    if kin.sum() <= _PAIRS_AT_ONCE:
        return [[np.arange(len(kin))]]
    is_large = np.bincount(batch, kin) > _PAIRS_AT_ONCE / 2
    small = np.flatnonzero(~is_large.take(batch))
    chunk = _chunk_numbers(np.bincount(batch.take(small), kin.take(small))).take(batch.take(small))
    groups = [[small[chunk == each]] for each in np.unique(chunk)]
    for large in np.flatnonzero(is_large):
        egos = np.flatnonzero(batch == large)
        groups.append([egos.take(chunk) for chunk in in_order(kin.take(egos))])
    return groups


def in_order(kin: Floats) -> list[Integers]:
    """Places among the egos, cut where they stand into chunks that are small, and so quicker."""
    return np.split(np.arange(len(kin)), np.flatnonzero(np.diff(_chunk_numbers(4 * kin))) + 1)


def _chunk_numbers(sizes: np.ndarray) -> np.ndarray:
    """Fill each chunk to half its limit, to leave room for the item that overruns it."""
    return (sizes.cumsum() - sizes) // (_PAIRS_AT_ONCE / 2)
