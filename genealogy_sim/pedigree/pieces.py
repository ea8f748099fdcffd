"""Cut a part's egos into pieces whose kin fit in memory.

Pairs of ego and relative can far outnumber the women: 20,000 sisters make 400 million. An ordinary
part is one piece.
"""

import numpy as np

from genealogy_sim.pedigree.columns import Floats, Integers, Part

_PAIRS_AT_ONCE = 5_000_000


def kin_of_each(part: Part, egos: Integers, depths: tuple[int, ...]) -> Floats:
    """No fewer than the pairs that counting makes for each ego. `depths` are those of a query."""
    # Place 0 stands for an unknown ancestor, who is her own mother and has no descendants.
    mother = np.zeros(len(part) + 1, np.intp)
    np.add(part.mother, 1, out=mother[1:])
    line = [egos + 1]
    for _ in depths[1:]:
        line.append(mother.take(line[-1]))
    kin, descendants = np.full(len(egos), float(len(depths))), None
    for down in range(max(depths)):
        descendants = np.bincount(mother, descendants, len(mother))
        descendants[0] = 0
        for ancestors, depth in zip(line, depths, strict=True):
            if depth > down:
                kin += descendants.take(ancestors)
    return kin


def in_pieces(kin: Floats, batch: Integers) -> list[list[Integers]]:
    """Places among the egos, in groups. A group is whole batches in one piece, or one batch cut up.

    Standard errors need each batch's totals, so no batch lies in two groups.
    """
    if kin.sum() <= _PAIRS_AT_ONCE:
        return [[np.arange(len(kin))]]
    is_large = np.bincount(batch, kin) > _PAIRS_AT_ONCE / 2
    small = np.flatnonzero(~is_large.take(batch))
    piece = _piece_numbers(np.bincount(batch.take(small), kin.take(small))).take(batch.take(small))
    groups = [[small[piece == each]] for each in np.unique(piece)]
    for large in np.flatnonzero(is_large):
        egos = np.flatnonzero(batch == large)
        groups.append(np.split(egos, np.flatnonzero(np.diff(_piece_numbers(kin.take(egos)))) + 1))
    return groups


def _piece_numbers(sizes: np.ndarray) -> np.ndarray:
    """Half the allowance to a piece, which leaves room for the item that overruns it."""
    return (sizes.cumsum() - sizes) // (_PAIRS_AT_ONCE / 2)
