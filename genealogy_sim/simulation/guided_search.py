"""Where random values fall among rising edges, far quicker than by a binary search of each."""

import numpy as np

from genealogy_sim.rates.grid import Floats

_SLOTS_FOR_EACH_EDGE, _MOST_SLOTS = 64, 1 << 20


class GuidedSearch:
    """A table of equal slots from 0 to `top` leads straight to most values' places."""

    def __init__(self, edges: Floats, top: float) -> None:
        self._edges = np.append(edges, np.inf)
        slots = min(_SLOTS_FOR_EACH_EDGE * len(self._edges), _MOST_SLOTS)
        self._scale = slots / top
        # The first slot that lies wholly past each edge, however a value's slot is rounded.
        past = np.minimum(np.floor(edges * self._scale) + 1, slots + 1).astype(np.intp)
        passed = np.bincount(past, minlength=slots + 2)[:-1].cumsum()
        self._guide = passed.astype(np.min_scalar_type(len(edges)))  # to stay in the cache

    def places(self, values: Floats) -> np.ndarray:
        """The number of edges at or below each value, which is finite and not negative."""
        slot = (values * self._scale).astype(np.intp)
        place = self._guide.take(slot, mode="clip").astype(np.intp)
        behind = np.flatnonzero(values >= self._edges[place])
        place[behind] = np.searchsorted(self._edges, values[behind], side="right")
        return place
