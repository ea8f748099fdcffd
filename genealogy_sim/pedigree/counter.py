"""Count the kin of a part's egos, by age, into a tally.

No ego-by-age matrix is built. Each relative enters and leaves at an index of age; with these events
sorted by ego and age, a running sum is the ego's count, and each event moves her between two bars
of the histogram of counts.
"""

from typing import NamedTuple

import numpy as np

from genealogy_sim.kinship import AgeRange, Branch, Measure, Query
from genealogy_sim.pedigree.columns import Coverage, Floats, Integers, Part
from genealogy_sim.pedigree.relatives import SAME_TIME, Relatives, Spans
from genealogy_sim.pedigree.tally import RATIO_SUMS, Tally, ratio_sums, widened

# Lineages are dealt into batches, which are as independent as they are and cost less to sum by
# age. The first parts get the most, so that a small run has enough of them too.
_MOST_BATCHES, _FEWEST_BATCHES = 2048, 128
_SORTED_BLOCK = 256


class Window(NamedTuple):
    """The indices of age at which each ego is counted: she is alive, observed, and chosen."""

    start: Integers
    stop: Integers

    def clip(self, spans: Spans) -> Spans:
        """The spans that are left inside the window."""
        start = (
            np.maximum(spans.start, self.start.take(spans.ego)) if self.start.any() else spans.start
        )
        stop = np.minimum(spans.stop, self.stop.take(spans.ego))
        kept = np.flatnonzero(start < stop)
        return Spans(*(each.take(kept) for each in (spans.ego, start, stop, spans.born)))


def windows(relatives: Relatives, query: Query, coverage: Coverage) -> list[Window]:
    """One for each cohort or period, or a single one for all egos."""
    birth = relatives.ego_birth
    last = np.minimum(relatives.part.death.take(relatives.egos), coverage.end + 3 * SAME_TIME)
    stop = relatives.index(last - birth)
    start, born = np.zeros_like(stop), np.floor(birth)
    if query.periods:
        return [
            Window(relatives.index(year - born), np.minimum(stop, relatives.index(year + 1 - born)))
            for year in query.periods
        ]
    return [Window(start, stop * (born == year)) for year in query.cohorts] or [Window(start, stop)]


def count_part(part: Part, number: int, query: Query, coverage: Coverage) -> Tally:
    """`number` is the part's place in its pedigree."""
    egos = np.flatnonzero(part.is_ego)
    relatives = Relatives(part, egos, query.ages)
    lineages, lineage = np.unique(part.lineage.take(egos), return_inverse=True)
    batches = Batches(
        lineage % max(_MOST_BATCHES >> number, _FEWEST_BATCHES), len(lineages) == len(egos)
    )
    unknown = [relatives.unknown(measure) for measure in query.measures]
    counts, observed = [], []
    for window in windows(relatives, query, coverage):
        everyone = _Counter(relatives, query, window, batches)
        observed.append(everyone.egos)
        for measure, left_out in zip(query.measures, unknown, strict=True):
            known = window._replace(stop=window.stop * ~left_out) if left_out.any() else None
            counter = _Counter(relatives, query, known, batches) if known else everyone
            counts.append(counter.count(measure))
    widest = max(each[0].shape[-1] for each in counts)
    histograms, *sums = zip(*counts, strict=True)
    stacked = [np.stack(each) for each in ([widened(h, widest) for h in histograms], *sums)]
    histogram, kin, none, kin_age, squares = (
        each.reshape(-1, len(query.measures), *each.shape[1:]) for each in stacked
    )
    return Tally(
        histogram=histogram,
        kin=kin,
        none=none,
        kin_age=kin_age,
        kin_age_squares=squares,
        observed=np.stack(observed),
        left_out=np.array([np.count_nonzero(each) for each in unknown]),
        sisters=_sisters(relatives, query, coverage, batches),
        women=np.array(len(part)),
        egos=np.array(len(egos)),
        growth=np.zeros(RATIO_SUMS),
    )


class Batches:
    """Each ego's batch. Where no two egos share a lineage, each is a unit by herself."""

    def __init__(self, of_ego: Integers, egos_are_independent: bool) -> None:
        self.of_ego, self.egos_are_independent = of_ego, egos_are_independent
        self.number = int(of_ego.max(initial=0)) + 1

    def by_age(self, spans: Spans, ages: int, weights: Floats | None = None) -> Floats:
        """By (batch, age): the total weight of the spans that cover the age."""
        row, size = self.of_ego.take(spans.ego) * (ages + 1), self.number * (ages + 1)
        changes = np.bincount(row + spans.start, weights, size) - np.bincount(
            row + spans.stop, weights, size
        )
        return changes.reshape(-1, ages + 1)[:, :-1].cumsum(axis=1).astype(float)


class _Counter:
    """Counts inside one window. An event is one integer: ego, index of age, then 1 for leaving."""

    def __init__(
        self, relatives: Relatives, query: Query, window: Window, batches: Batches
    ) -> None:
        self._relatives, self._query, self._window, self._batches = (
            relatives,
            query,
            window,
            batches,
        )
        self._ages = len(query.ages)
        self._slots = 2 * (self._ages + 1)
        self._shift = self._slots.bit_length()
        egos = len(relatives.egos)
        self._event_type: type = np.int32 if egos << self._shift < 2**31 else np.int64
        self._events: dict[tuple[Branch, str, AgeRange], Integers] = {}
        lives = Spans(np.arange(egos), window.start, np.maximum(*window), relatives.ego_birth)
        self._egos_by_batch = batches.by_age(lives, self._ages)
        self.egos = self._egos_by_batch.sum(axis=0).astype(np.int64)
        self._batch_slot = batches.of_ego * (2 * self._slots)

    def count(self, measure: Measure) -> tuple[Integers, Floats, Floats, Floats, Floats]:
        """The measure's share of the first five fields of a tally."""
        runs = [self._branch_events(each, measure.status, ages) for each, ages in measure.members]
        events = runs[0]
        if len(runs) > 1:
            events = np.concatenate(runs)
            events.sort(kind="stable")  # which only has to merge
        slot, leaving = events & ((1 << self._shift) - 1), events & 1
        # Every relative who enters also leaves, so the sum is back at 0 before the next ego.
        level = np.cumsum(1 - 2 * leaving, dtype=np.intp)
        level += leaving  # the higher of the counts before and after the event
        highest = int(level.max(initial=0))
        moves = np.bincount(level * self._slots + slot, minlength=(highest + 2) * self._slots)
        at_least = self._running(moves.reshape(highest + 2, -1))
        at_least[0] = self.egos
        histogram = (at_least[:-1] - at_least[1:]).T
        if self._batches.egos_are_independent:
            kin, none = _sums_over_egos(histogram)
        else:
            place = self._batch_slot.take(events >> self._shift)
            place += slot + (level == 1) * np.int32(self._slots)
            moves = np.bincount(place, minlength=self._batches.number * 2 * self._slots)
            totals, egos = self._running(moves.reshape(-1, 2, self._slots)), self._egos_by_batch
            further, first = totals[:, 0], totals[:, 1]
            kin, none = ratio_sums(first + further, egos), ratio_sums(egos - first, egos)
        return histogram, kin, none, *self._kin_ages(measure)

    @staticmethod
    def _running(moves: Integers) -> Integers:
        return np.cumsum(moves[..., :-2:2] - moves[..., 1:-2:2], axis=-1)

    def _branch_events(self, branch: Branch, status: str, ages: AgeRange) -> Integers:
        if (branch, status, ages) not in self._events:
            spans = self._window.clip(self._relatives.spans(branch, status, ages))
            ego = spans.ego.astype(self._event_type) << self._shift
            events: Integers = np.empty(2 * len(ego), self._event_type)
            events[::2], events[1::2] = ego + 2 * spans.start, ego + (2 * spans.stop + 1)
            _sort_within_egos(events)
            self._events[branch, status, ages] = events
        return self._events[branch, status, ages]

    def _kin_ages(self, measure: Measure) -> tuple[Floats, Floats]:
        if not (self._query.kin_ages and measure.status == "living"):
            return np.zeros((self._ages, RATIO_SUMS)), np.zeros(self._ages)
        spans = [
            self._window.clip(self._relatives.spans(branch, "living", ages))
            for branch, ages in measure.members
        ]
        # An ancestor may be known to be alive, with no date of birth.
        spans = [Spans(*(column[~np.isnan(each.born)] for column in each)) for each in spans]
        kin, born, born_squares = (
            np.sum(
                [self._batches.by_age(each, self._ages, each.born**power) for each in spans], axis=0
            )
            for power in range(3)
        )
        age = np.array(self._query.ages)
        squares = age**2 * kin - 2 * age * born + born_squares
        return ratio_sums(age * kin - born, kin), squares.sum(axis=0)


def _sort_within_egos(events: Integers) -> None:
    """Short blocks first, then a merge. One plain sort is ten times slower on AMD's Zen 4."""
    events[: len(events) - len(events) % _SORTED_BLOCK].reshape(-1, _SORTED_BLOCK).sort()
    events.sort(kind="stable")


def _sums_over_egos(histogram: Integers) -> tuple[Floats, Floats]:
    """`ratio_sums` of kin and of having none, where each ego is a unit."""
    counts, egos = np.arange(histogram.shape[1], dtype=float), histogram.sum(axis=1)
    kin, squares, none = histogram @ counts, histogram @ counts**2, histogram[:, 0]
    return (
        np.stack([kin, egos, squares, kin, egos, egos], axis=-1),
        np.stack([none, egos, none, none, egos, egos], axis=-1).astype(float),
    )


def completed_sisters(
    relatives: Relatives, coverage: Coverage
) -> tuple[np.ndarray, Integers, Integers]:
    """Which egos are seen alive once all their sisters are born; each one's younger and older."""
    part, egos = relatives.part, relatives.egos
    complete = relatives.ego_birth + coverage.sisters_born_by
    seen = (complete <= coverage.end + SAME_TIME) & (complete < part.death.take(egos))
    seen &= ~relatives.unknown(Query.of(kin=["older_sisters"], statuses=["ever_born"]).measures[0])
    younger, older = (
        np.bincount(relatives.pairs(branch).ego, minlength=len(egos))
        for branch in (Branch(1, 1, "younger"), Branch(1, 1, "older"))
    )
    return seen, younger, older


def _sisters(relatives: Relatives, query: Query, coverage: Coverage, batches: Batches) -> Floats:
    seen, younger, older = completed_sisters(relatives, coverage)
    born = np.floor(relatives.ego_birth)
    sums = []
    for chosen in [seen & (born == year) for year in query.birth_years()] + [seen]:
        batch = batches.of_ego[chosen]
        sums.append(
            ratio_sums(np.bincount(batch, younger[chosen]), np.bincount(batch, older[chosen]))
        )
    return np.stack(sums)
