"""The ages at which each ego is counted, for each sex of ego and each cohort or period."""

from typing import NamedTuple

import numpy as np

from genealogy_sim.kinship import Query
from genealogy_sim.pedigree.columns import Coverage, Floats, Integers
from genealogy_sim.pedigree.relatives import SAME_TIME, Relatives, Spans


class Window(NamedTuple):
    """The indices of age at which each ego is counted: she is alive, observed, and chosen."""

    start: Integers
    stop: Integers

    def clip(self, spans: Spans) -> Spans:
        """The spans that are left inside the window."""
        is_present = self.start < self.stop  # egos of one stratum lie together
        if len(is_present) and not (is_present[0] and is_present[-1]):
            ends = is_present.argmax(), len(is_present) - is_present[::-1].argmax()
            first, stop = np.searchsorted(spans.ego, ends) * is_present.any()
            spans = Spans(*(each[first:stop] for each in spans))
        start = (
            np.maximum(spans.start, self.start.take(spans.ego)) if self.start.any() else spans.start
        )
        stop = np.minimum(spans.stop, self.stop.take(spans.ego))
        kept = np.flatnonzero(start < stop)
        return Spans(*(each.take(kept) for each in (spans.ego, start, stop, spans.born)))


def end_for(relatives: Relatives, coverage: Coverage) -> Floats | float:
    """When the observation of each ego ends."""
    exits = relatives.part.exit
    return coverage.end if exits is None else np.minimum(exits.take(relatives.egos), coverage.end)


def windows(relatives: Relatives, query: Query, coverage: Coverage) -> list[Window]:
    """One for each stratum: a sex of ego, and a cohort or period if there are any."""
    by_year = _windows_by_year(relatives, query, coverage)
    if len(query.ego_sexes) == 1:
        return by_year
    of_sex = [relatives.part.has_sex(sex, relatives.egos) for sex in query.ego_sexes]
    return [each._replace(stop=each.stop * chosen) for chosen in of_sex for each in by_year]


def _windows_by_year(relatives: Relatives, query: Query, coverage: Coverage) -> list[Window]:
    birth = relatives.ego_birth
    last = np.minimum(
        relatives.part.death.take(relatives.egos), end_for(relatives, coverage) + 3 * SAME_TIME
    )
    stop = relatives.index(last - birth)
    start, born = np.zeros_like(stop), np.floor(birth)
    if query.periods:
        return [
            Window(relatives.index(year - born), np.minimum(stop, relatives.index(year + 1 - born)))
            for year in query.periods
        ]
    return [Window(start, stop * (born == year)) for year in query.cohorts] or [Window(start, stop)]
