"""Cut a part's egos into chunks whose kin fit in memory.

Pairs of ego and relative can far outnumber the people: 20,000 sisters make 400 million. An ordinary
part is one chunk.
"""

from collections.abc import Iterable

import numpy as np

from genealogy_sim.kinship import KinPath, Sex, Siblings, Step
from genealogy_sim.pedigree.columns import Floats, Integers, Part

_PAIRS_AT_ONCE = 5_000_000
_THROUGH = {Sex.FEMALE: Siblings.SAME_MOTHER, Sex.MALE: Siblings.PATERNAL_HALF}


def kin_of_each(part: Part, egos: Integers, paths: Iterable[KinPath]) -> Floats:
    """About as many pairs as counting makes for each ego, on the high side."""
    # Place 0 stands for an unknown parent, who has no kin.
    parents = {role: np.append(0, rows + 1) for role, rows in part.parents.items()}

    def pairs_from(paths: set[tuple[Step, ...]]) -> Floats:
        """For each person, who is one pair already."""
        total = np.ones(len(part) + 1)
        for first in {steps[0] for steps in paths if steps}:
            onward = pairs_from({steps[1:] for steps in paths if steps[:1] == (first,)})
            for role, parent in parents.items():
                if first.to == "parent":
                    total += onward.take(parent)
                elif first.to == "child" or first.siblings & _THROUGH[role]:
                    below = np.bincount(parent, onward, len(parent))
                    below[0] = 0
                    total += below if first.to == "child" else below.take(parent)
        total[0] = 0
        return total

    shapes = {tuple(Step(each.to, siblings=each.siblings) for each in path.steps) for path in paths}
    return pairs_from(shapes).take(egos + 1)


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
        groups.append(np.split(egos, np.flatnonzero(np.diff(_chunk_numbers(kin.take(egos)))) + 1))
    return groups


def _chunk_numbers(sizes: np.ndarray) -> np.ndarray:
    """Half the allowance to a chunk, which leaves room for the item that overruns it."""
    return (sizes.cumsum() - sizes) // (_PAIRS_AT_ONCE / 2)
