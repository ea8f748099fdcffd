"""Count the kin of a part's egos, by age, into a tally."""

from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from genealogy_sim.kinship import KinPath, Query
from genealogy_sim.pedigree.batches import Batches, ranks
from genealogy_sim.pedigree.chunks import in_chunks, is_surely_small, kin_of_each
from genealogy_sim.pedigree.columns import Coverage, Floats, Integers, Part
from genealogy_sim.pedigree.events import WindowCounter
from genealogy_sim.pedigree.histogram import Bars
from genealogy_sim.pedigree.over_ages import GROUPS
from genealogy_sim.pedigree.relatives import SAME_TIME, Relatives
from genealogy_sim.pedigree.tally import RATIO_SUMS, Tally, ratio_sums
from genealogy_sim.pedigree.walk import Children
from genealogy_sim.pedigree.windows import Window, end_for, windows
from genealogy_sim.system import progress

# Lineages are dealt into batches, which are as independent as they are and cost less to sum by
# age. The first parts get the most, so that a small run has enough of them too.
_MOST_BATCHES, _FEWEST_BATCHES = 2048, 128
_OLDER_SISTERS = Query.of(kin=["older_sisters"], statuses=["ever_born"]).measures[0]


def _by_stratum(part: Part, egos: Integers, query: Query) -> Integers:
    keys = [np.floor(part.birth.take(egos))] if query.years else []
    keys += [part.sex.take(egos)] if part.sex is not None else []
    return egos.take(np.lexsort(keys)) if keys else egos


def count_part(part: Part, number: int, query: Query, coverage: Coverage) -> Tally:
    """`number` is the part's place in its pedigree."""
    egos = _by_stratum(part, part.egos_for(query), query)
    if part.father is not None and not part.has_unknown_dates:
        query = query.without_sides()
    lineage = ranks(part.lineage.take(egos))
    batch = lineage % max(_MOST_BATCHES >> number, _FEWEST_BATCHES)
    independent, children = bool(lineage.max(initial=-1) + 1 == len(egos)), Children(part)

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


def _count(relatives: Relatives, query: Query, coverage: Coverage, batches: Batches) -> Tally:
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
        present = batches
        if shape[0] > 1 or query.years:
            present = batches.among(window.start < window.stop)
        everyone, of_window = WindowCounter(relatives, query, window, present), []
        observed.append(everyone.egos)
        if query.has_totals:
            egos_by_group[year] = everyone.egos_by_group().T
        for index, (measure, until) in enumerate(zip(query.measures, known_until, strict=True)):
            counter = everyone
            if until is not None:
                is_cut = until < window.stop
                left_out[index] |= is_cut | (until == 0)
                if is_cut.any():
                    known = Window(window.start, np.minimum(window.stop, until))
                    counter = WindowCounter(relatives, query, known, present)
            counts, at = counter.count(measure), (year, index)
            kin[at], none[at] = counts.kin, counts.none
            first_cell = (year * len(query.measures) + index) * len(query.ages)
            of_window.append(counts.bars._replace(cell=first_cell + counts.bars.cell))
            if query.kin_ages and measure.status == "living":
                kin_age[at], kin_age_squares[at] = counter.kin_ages(measure)
            if query.kin_ages and measure.status != "ever_born":
                by_kin_age[at] = counter.by_kin_age(measure)
            if counts.by_group is not None:
                by_group[at] = counts.by_group
        bars.append(Bars(*map(np.concatenate, zip(*of_window, strict=True))).stacked())
    return Tally(
        histogram=np.concatenate(bars, axis=1),
        kin=kin,
        none=none,
        kin_age=kin_age,
        kin_age_squares=kin_age_squares,
        observed=np.stack(observed),
        left_out=np.array([np.count_nonzero(each) for each in left_out]),
        sisters=_sisters(relatives, query, coverage, batches),
        women=np.array(0),  # a chunk has none of its own
        egos=np.array(len(relatives.egos)),
        growth=np.zeros(RATIO_SUMS),
        by_kin_age=by_kin_age,
        by_group=by_group,
        egos_by_group=egos_by_group,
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
    seen &= ~relatives.unknown(_OLDER_SISTERS)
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
