"""Count kin inside one window of ages, from the events of their entering and leaving.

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

from functools import cached_property
from typing import NamedTuple

import numpy as np

from genealogy_sim.kinship import Counted, Measure, Member, Query
from genealogy_sim.pedigree.batches import Batches
from genealogy_sim.pedigree.by_kin_age import MOST_UNITS, living_by_age, lost_by_age
from genealogy_sim.pedigree.columns import Floats, Integers
from genealogy_sim.pedigree.histogram import Bars
from genealogy_sim.pedigree.over_ages import GROUPS, group_of
from genealogy_sim.pedigree.relatives import Relatives, Spans
from genealogy_sim.pedigree.tally import ratio_sums
from genealogy_sim.pedigree.walk import sort_nearly_sorted
from genealogy_sim.pedigree.windows import Window

_FEW_KIN = 256  # up to here every count has a bar, which is quicker than finding those that occur


class Counts(NamedTuple):
    """One measure in one window, by age."""

    bars: Bars
    kin: Floats  # `ratio_sums` of kin to egos
    none: Floats  # and of egos with no kin to egos
    by_group: Integers | None  # by (age, group): kin, and egos with any


class WindowCounter:
    def __init__(
        self, relatives: Relatives, query: Query, window: Window, batches: Batches
    ) -> None:
        self._relatives, self._query = relatives, query
        self._window, self._batches = window, batches
        self._ages = len(query.ages)
        self._slots = 2 * (self._ages + 1)
        self._shift = self._slots.bit_length()
        self._slot_bits = (1 << self._shift) - 1
        egos = np.arange(len(relatives.egos))
        self._event_type = np.dtype(np.int32 if len(egos) << self._shift < 2**31 else np.int64)
        self._exit = (egos.astype(self._event_type) << self._shift) + (2 * window.stop + 1)
        self._events: dict[tuple[Member, Counted], Integers] = {}
        self._lives = Spans(
            egos, window.start, np.maximum(window.start, window.stop), relatives.ego_birth
        )
        self._egos_by_batch = batches.by_age(self._lives, self._ages)
        self.egos = self._egos_by_batch.sum(axis=0).astype(np.int64)
        self._batch_rows = self._first_rows(batches)

    @cached_property
    def _groups(self) -> Batches:
        relatives = self._relatives
        groups = Batches(group_of(relatives.part.lineage.take(relatives.egos)), False)
        groups.number = GROUPS
        return groups

    def egos_by_group(self) -> Floats:
        return self._groups.by_age(self._lives, self._ages)

    def _first_rows(self, units: Batches) -> Integers:
        """A unit has two rows of slots: for each ego's further kin, and for her first."""
        return (2 * units.of_ego).astype(self._event_type)

    def count(self, measure: Measure) -> Counts:
        events = self._all_events(measure)
        slot, leaving = events & self._slot_bits, events & 1
        # Every relative who enters also leaves, so the sum is back at 0 before the next ego.
        level = np.cumsum(1 - 2 * leaving, dtype=events.dtype)
        level += leaving  # the higher of the counts before and after the event
        counts, row = _rows_of_counts(events, level)
        at_least = self._present(row, slot, len(counts) + 1)
        at_least[0] = self.egos
        histogram = (at_least[:-1] - at_least[1:]).T

        def by_unit(first_rows: Integers, units: int) -> Integers:
            """By (unit, 2, age): kin, and egos with any."""
            row = first_rows.take(events >> self._shift) + (level == 1)
            totals = self._present(row, slot, 2 * units).reshape(units, 2, -1)
            totals[:, 0] += totals[:, 1]
            return totals

        if self._batches.egos_are_independent:
            kin, none = _sums_over_egos(histogram, counts.astype(float))
        else:
            totals = by_unit(self._batch_rows, self._batches.number).astype(float)
            totals[:, 1] = self._egos_by_batch - totals[:, 1]
            kin, none = ratio_sums(totals, self._egos_by_batch[:, None])
        by_group = None
        if self._query.has_totals:
            by_group = by_unit(self._first_rows(self._groups), GROUPS).transpose(2, 0, 1)
        return Counts(Bars.of(histogram, counts), kin, none, by_group)

    def _present(self, row: Integers, slot: Integers, rows: int) -> Integers:
        """By (row, age): the entries so far, less the leavings. Each row ends with none left."""
        moves = np.bincount(row * self._slots + slot, minlength=rows * self._slots)
        return (moves[::2] - moves[1::2]).cumsum().reshape(rows, -1)[:, :-1]

    def _all_events(self, measure: Measure) -> Integers:
        if self._relatives.may_repeat(measure):
            runs = [self._events_of(each) for each in self._relatives.all_spans(measure)]
        else:
            runs = [self._member_events(each, measure.counted) for each in measure.members]
        if len(runs) == 1:
            return runs[0]
        events = np.concatenate(runs)
        events.sort(kind="stable")  # which only has to merge
        return events

    def _member_events(self, member: Member, counted: Counted) -> Integers:
        if (member, counted) not in self._events:
            path, ages = member
            self._events[member, counted] = self._events_of(
                self._relatives.spans(path, counted, ages)
            )
        return self._events[member, counted]

    def _events_of(self, spans: Spans) -> Integers:
        ego, start, stop, _ = self._window.from_start(spans)
        egos_exit = self._exit[ego]
        first_slot = egos_exit & ~self._slot_bits
        enters, leaves = first_slot + 2 * start, np.minimum(first_slot + 2 * stop + 1, egos_exit)
        if not (is_inside := enters + 1 < leaves).all():
            inside = is_inside.nonzero()[0]
            enters, leaves = enters[inside], leaves[inside]
        events: Integers = np.empty(2 * len(enters), self._event_type)
        events[::2], events[1::2] = enters, leaves
        if (events[2::2] < events[1:-1:2]).any():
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
        return ratio_sums(kin, egos[..., None])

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
