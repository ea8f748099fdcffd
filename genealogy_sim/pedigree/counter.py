"""Count the kin of a part's egos, by age, into a tally.

No ego-by-age matrix is built. Each relative enters and leaves at an index of age; with these events
sorted by ego and age, a running sum is the ego's count, and each event moves her between two bars
of the histogram of counts.

An event is one integer, so that a plain sort puts events in order. From the high bits down, it
holds the ego, the index of age, and a last bit that is 1 for leaving. Index and last bit together
are the event's slot. With the ages 0, 20 and 40, the indices are 0 to 3, where 3 is past the last
age, and a slot is given four bits. Ego 5 has a sister who is born when she is 10, and dies when she
is 30:

    enters at index 1 (age 20)    101 001 0    5 * 16 + 2 * 1     = 82
    leaves at index 2 (age 40)    101 010 1    5 * 16 + 2 * 2 + 1 = 85

So `event >> 4` is the ego, `event & 15` the slot, and `event & 1` says whether the sister leaves.
"""

from dataclasses import replace
from functools import cached_property, reduce
from operator import add
from typing import NamedTuple

import numpy as np

from genealogy_sim.kinship import Counted, KinPath, Measure, Member, Query
from genealogy_sim.pedigree.by_kin_age import MOST_UNITS, living_by_age, lost_by_age
from genealogy_sim.pedigree.chunks import in_chunks, is_surely_small, kin_of_each
from genealogy_sim.pedigree.columns import Coverage, Floats, Integers, Part
from genealogy_sim.pedigree.histogram import Bars
from genealogy_sim.pedigree.over_ages import GROUPS, group_of
from genealogy_sim.pedigree.relatives import SAME_TIME, Relatives, Spans
from genealogy_sim.pedigree.tally import RATIO_SUMS, Tally, ratio_sums
from genealogy_sim.pedigree.walk import Children, sort_nearly_sorted
from genealogy_sim.pedigree.windows import Window, end_for, windows
from genealogy_sim.system import progress

# Lineages are dealt into batches, which are as independent as they are and cost less to sum by
# age. The first parts get the most, so that a small run has enough of them too.
_MOST_BATCHES, _FEWEST_BATCHES = 2048, 128
_FEW_KIN = 256  # up to here every count has a bar, which is quicker than finding those that occur


def _by_stratum(part: Part, egos: Integers, query: Query) -> Integers:
    keys = [np.floor(part.birth.take(egos))] if query.years else []
    keys += [part.sex.take(egos)] if part.sex is not None else []
    return egos.take(np.lexsort(keys)) if keys else egos


def count_part(part: Part, number: int, query: Query, coverage: Coverage) -> Tally:
    """`number` is the part's place in its pedigree."""
    egos = _by_stratum(part, part.egos_for(query), query)
    if part.father is not None and not part.has_unknown_dates:
        query = query.without_sides()
    lineages, lineage = np.unique(part.lineage.take(egos), return_inverse=True)
    batch = lineage % max(_MOST_BATCHES >> number, _FEWEST_BATCHES)
    independent, children = len(lineages) == len(egos), Children(part)

    def count(chunk: Integers) -> Tally:
        relatives = Relatives(part, egos.take(chunk), query.ages, children, coverage.recorded_only)
        return _count(relatives, query, coverage, Batches(batch.take(chunk), independent))

    def count_together(chunks: list[Integers]) -> Tally:
        tally = reduce(add, map(count, progress.track(chunks, "Counting a line", unit="chunk")))
        return tally if len(chunks) == 1 or independent else tally.as_one_unit()

    if coverage.depths is not None and is_surely_small(children, len(egos), query.paths):
        groups = [[np.arange(len(egos))]]
    else:
        groups = in_chunks(kin_of_each(part, egos, query.paths), batch)
    tally = reduce(add, map(count_together, progress.track(groups, "Counting kin", unit="chunk")))
    return replace(tally, women=np.array(len(part)))


def _count(relatives: Relatives, query: Query, coverage: Coverage, batches: "Batches") -> Tally:
    known_until = [relatives.known_until(measure) for measure in query.measures]
    shape = query.shape
    kin, none = np.zeros((*shape, RATIO_SUMS)), np.zeros((*shape, RATIO_SUMS))
    kin_age_squares = np.zeros(shape if query.kin_ages else (1, 1, 1))
    kin_age, bars, observed = np.zeros((*kin_age_squares.shape, RATIO_SUMS)), [], []
    left_out = np.zeros((len(query.measures), len(relatives.egos)), dtype=bool)
    by_kin_age = np.zeros((*shape, len(query.kin_age_starts) * query.kin_ages, RATIO_SUMS))
    by_group = np.zeros((*shape, GROUPS * query.has_totals, 2), np.int64)
    egos_by_group = np.zeros((shape[0], shape[2], by_group.shape[-2]), np.int64)
    years = progress.track(windows(relatives, query, coverage), "Counting years", unit="year")
    for year, window in enumerate(years):
        present = (
            batches.among(window.start < window.stop) if shape[0] > 1 or query.years else batches
        )
        everyone = _Counter(relatives, query, window, present)
        observed.append(everyone.egos)
        if query.has_totals:
            egos_by_group[year] = everyone.egos_by_group().T
        for index, (measure, until) in enumerate(zip(query.measures, known_until, strict=True)):
            is_cut = until < window.stop
            left_out[index] |= is_cut | (until == 0)
            known = window._replace(stop=np.minimum(window.stop, until)) if is_cut.any() else None
            counter = _Counter(relatives, query, known, present) if known else everyone
            counts, at = counter.count(measure), (year, index)
            kin[at], none[at] = counts.kin, counts.none
            first_cell = (year * len(query.measures) + index) * len(query.ages)
            bars.append(counts.bars._replace(cell=first_cell + counts.bars.cell).stacked())
            if query.kin_ages and measure.status == "living":
                kin_age[at], kin_age_squares[at] = counter.kin_ages(measure)
            if query.kin_ages and measure.status != "ever_born":
                by_kin_age[at] = counter.by_kin_age(measure)
            if counts.by_group is not None:
                by_group[at] = counts.by_group
    return Tally(
        histogram=np.concatenate(bars, axis=1),
        kin=kin,
        none=none,
        kin_age=kin_age,
        kin_age_squares=kin_age_squares,
        observed=np.stack(observed),
        left_out=np.count_nonzero(left_out, axis=1),
        sisters=_sisters(relatives, query, coverage, batches),
        women=np.array(0),  # a chunk has none of its own
        egos=np.array(len(relatives.egos)),
        growth=np.zeros(RATIO_SUMS),
        by_kin_age=by_kin_age,
        by_group=by_group,
        egos_by_group=egos_by_group,
    )


class _Counts(NamedTuple):
    """One measure in one window, by age."""

    bars: Bars
    kin: Floats  # `ratio_sums` of kin to egos
    none: Floats  # and of egos with no kin to egos
    by_group: Integers | None  # by (age, group): kin, and egos with any


class Batches:
    """Each ego's batch. Where no two egos share a lineage, each is a unit by herself."""

    def __init__(self, of_ego: Integers, egos_are_independent: bool) -> None:
        self.of_ego, self.egos_are_independent = of_ego, egos_are_independent
        self.number = int(of_ego.max(initial=0)) + 1

    def among(self, chosen: np.ndarray) -> "Batches":
        """Renumbered without the batches that hold no chosen ego, to save summing over them."""
        held = np.bincount(self.of_ego[chosen], minlength=self.number) > 0
        return Batches((held.cumsum() - 1).take(self.of_ego) * chosen, self.egos_are_independent)

    def by_age(self, spans: Spans, ages: int, weights: Floats | None = None) -> Floats:
        """By (batch, age): the total weight of the spans that cover the age."""
        row, size = self.of_ego.take(spans.ego) * (ages + 1), self.number * (ages + 1)
        changes = np.bincount(row + spans.start, weights, size) - np.bincount(
            row + spans.stop, weights, size
        )
        return changes.reshape(-1, ages + 1)[:, :-1].cumsum(axis=1).astype(float)


class _Counter:
    """Counts inside one window."""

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
        self._events: dict[tuple[Member, Counted], Integers] = {}
        lives = Spans(np.arange(egos), window.start, np.maximum(*window), relatives.ego_birth)
        self._egos_by_batch = batches.by_age(lives, self._ages)
        self.egos = self._egos_by_batch.sum(axis=0).astype(np.int64)
        self._lives, self._batch_slot = lives, batches.of_ego * (2 * self._slots)

    @cached_property
    def _groups(self) -> Batches:
        relatives = self._relatives
        groups = Batches(group_of(relatives.part.lineage.take(relatives.egos)), False)
        groups.number = GROUPS
        return groups

    def egos_by_group(self) -> Floats:
        return self._groups.by_age(self._lives, self._ages)

    def count(self, measure: Measure) -> _Counts:
        if self._relatives.may_repeat(measure):
            runs = [self._events_of(each) for each in self._relatives.all_spans(measure)]
        else:
            runs = [self._member_events(each, measure.counted) for each in measure.members]
        events = runs[0]
        if len(runs) > 1:
            events = np.concatenate(runs)
            events.sort(kind="stable")  # which only has to merge
        slot, leaving = events & ((1 << self._shift) - 1), events & 1
        # Every relative who enters also leaves, so the sum is back at 0 before the next ego.
        level = np.cumsum(1 - 2 * leaving, dtype=np.intp)
        level += leaving  # the higher of the counts before and after the event
        counts, row = _rows_of_counts(events, level)
        moves = np.bincount(row * self._slots + slot, minlength=(len(counts) + 1) * self._slots)
        at_least = self._running(moves.reshape(len(counts) + 1, -1))
        at_least[0] = self.egos
        histogram = (at_least[:-1] - at_least[1:]).T

        def by_unit(first_slot: Integers, units: int) -> tuple[Integers, Integers]:
            """By (unit, age): kin, and egos with any."""
            place = first_slot.take(events >> self._shift)
            place += slot + (level == 1) * np.int32(self._slots)
            moves = np.bincount(place, minlength=units * 2 * self._slots)
            totals = self._running(moves.reshape(-1, 2, self._slots))
            return totals[:, 0] + totals[:, 1], totals[:, 1]

        if self._batches.egos_are_independent:
            kin, none = _sums_over_egos(histogram, counts.astype(float))
        else:
            (total, some), egos = (
                by_unit(self._batch_slot, self._batches.number),
                self._egos_by_batch,
            )
            kin, none = ratio_sums(total, egos), ratio_sums(egos - some, egos)
        by_group = None
        if self._query.has_totals:
            by_group = np.transpose(by_unit(self._groups.of_ego * (2 * self._slots), GROUPS))
        return _Counts(Bars.of(histogram, counts), kin, none, by_group)

    @staticmethod
    def _running(moves: Integers) -> Integers:
        return np.cumsum(moves[..., :-2:2] - moves[..., 1:-2:2], axis=-1)

    def _member_events(self, member: Member, counted: Counted) -> Integers:
        if (member, counted) not in self._events:
            path, ages = member
            self._events[member, counted] = self._events_of(
                self._relatives.spans(path, counted, ages)
            )
        return self._events[member, counted]

    def _events_of(self, spans: Spans) -> Integers:
        spans = self._window.clip(spans)
        ego = spans.ego.astype(self._event_type) << self._shift
        events: Integers = np.empty(2 * len(ego), self._event_type)
        events[::2], events[1::2] = ego + 2 * spans.start, ego + (2 * spans.stop + 1)
        sort_nearly_sorted(events)
        return events

    def _dated_spans(self, measure: Measure) -> list[Spans]:
        found = self._relatives.all_spans(measure, lifespans=measure.is_loss)
        spans = [self._window.clip(each) for each in found]
        # An ancestor may be known to be alive, with no date of birth.
        return [Spans(*(column[~np.isnan(each.born)] for column in each)) for each in spans]

    def by_kin_age(self, measure: Measure) -> Floats:
        """By (ego's age, kin's age group): `ratio_sums` of kin to egos."""
        spans = Spans(*map(np.concatenate, zip(*self._dated_spans(measure), strict=True)))
        units = Batches(self._batches.of_ego % MOST_UNITS, False)
        count = lost_by_age if measure.is_loss else living_by_age
        kin = count(spans, units.of_ego.take(spans.ego), units.number, self._query)
        egos = units.by_age(self._lives, self._ages)
        return ratio_sums(kin, np.broadcast_to(egos[..., None], kin.shape))

    def kin_ages(self, measure: Measure) -> tuple[Floats, Floats]:
        """`ratio_sums` of living kin's ages to their number, and the sum of the squares."""
        spans = self._dated_spans(measure)
        kin, born, born_squares = (
            np.sum(
                [self._batches.by_age(each, self._ages, each.born**power) for each in spans], axis=0
            )
            for power in range(3)
        )
        age = np.array(self._query.ages)
        squares = age**2 * kin - 2 * age * born + born_squares
        return ratio_sums(age * kin - born, kin), squares.sum(axis=0)


def _rows_of_counts(events: Integers, level: Integers) -> tuple[Integers, Integers]:
    """The counts that need a bar, from 0, and the place of each event's level among them.

    A level that egos only pass through between two ages has no bar. It is given the place of 0,
    whose bar is not made from events.
    """
    highest = int(level.max(initial=0))
    if highest <= _FEW_KIN:
        return np.arange(highest + 1), level
    last = np.flatnonzero(np.diff(events >> 1))  # of an ego's events at one age
    counts = np.union1d(0, level.take(last) - (events.take(last) & 1))
    rows = np.zeros(highest + 1, np.intp)
    rows[counts] = np.arange(len(counts))
    return counts, rows.take(level)


def _sums_over_egos(histogram: Integers, counts: Floats) -> tuple[Floats, Floats]:
    """`ratio_sums` of kin and of having none, where each ego is a unit."""
    egos = histogram.sum(axis=1)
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
    seen = (complete <= end_for(relatives, coverage) + SAME_TIME) & (
        complete < part.death.take(egos)
    )
    seen &= ~relatives.unknown(Query.of(kin=["older_sisters"], statuses=["ever_born"]).measures[0])
    if part.exit is not None:
        seen &= part.exit.take(part.mother.take(egos)) >= complete
    younger, older = (
        np.bincount(relatives.pairs(path).ego, minlength=len(egos))
        for path in (KinPath.of(1, 1, "younger"), KinPath.of(1, 1, "older"))
    )
    return seen, younger, older


def _sisters(relatives: Relatives, query: Query, coverage: Coverage, batches: Batches) -> Floats:
    seen, younger, older = completed_sisters(relatives, coverage)
    seen &= relatives.part.has_sex(query.ego_sexes[0], relatives.egos)  # girls, if there are any
    born = np.floor(relatives.ego_birth)
    sums = []
    for chosen in [seen & (born == year) for year in query.birth_years()] + [seen]:
        batch = batches.of_ego[chosen]
        sums.append(
            ratio_sums(np.bincount(batch, younger[chosen]), np.bincount(batch, older[chosen]))
        )
    return np.stack(sums)
