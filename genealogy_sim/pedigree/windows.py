"""The ages at which each ego is counted, for each sex of ego and each cohort or period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from genealogy_sim.kinship import Query
from genealogy_sim.pedigree.columns import Coverage, Floats, Integers
from genealogy_sim.pedigree.relatives import SAME_TIME, Relatives, Spans


@dataclass(frozen=True)
class Window:
    """The indices of age at which each ego is counted: she is alive, observed, and chosen."""

    start: Integers
    stop: Integers

    @cached_property
    def _range_of_egos(self) -> tuple[int, int]:
        """Those who are counted at some age lie together, as egos are in order of stratum."""
        present = np.flatnonzero(self.start < self.stop)
        return (present[0], present[-1] + 1) if len(present) else (0, 0)

    @cached_property
    def _starts_late(self) -> bool:
        return bool(self.start.any())

    def from_start(self, spans: Spans) -> Spans:
        """None starts before the window. Some may end after it, or be empty."""
        first, stop = spans.ego.searchsorted(self._range_of_egos)
        spans = Spans(*(each[first:stop] for each in spans))
        if not self._starts_late:
            return spans
        return spans._replace(start=np.maximum(spans.start, self.start[spans.ego]))

    def clip(self, spans: Spans) -> Spans:
        """The spans that are left inside the window."""
        ego, start, stop, born = self.from_start(spans)
        stop = np.minimum(stop, self.stop[ego])
        kept = np.flatnonzero(start < stop)
        return Spans(*(each[kept] for each in (ego, start, stop, born)))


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
    return [Window(each.start, each.stop * chosen) for chosen in of_sex for each in by_year]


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
