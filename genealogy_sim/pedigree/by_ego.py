"""Each ego's own counts as a table, for users' models. Unlike a tally, it grows with the egos."""

from typing import TYPE_CHECKING, Any

import numpy as np

from genealogy_sim.kinship import Query, Sex
from genealogy_sim.pedigree.batches import Batches
from genealogy_sim.pedigree.chunks import check_pairs, in_order, kin_of_each
from genealogy_sim.pedigree.columns import Coverage, Pedigree
from genealogy_sim.pedigree.relatives import Relatives
from genealogy_sim.pedigree.walk import Children
from genealogy_sim.pedigree.windows import windows

if TYPE_CHECKING:
    import pandas as pd


def counts_by_ego(pedigree: Pedigree, query: Query) -> "pd.DataFrame":
    """A row for each ego and age at which she is alive, and a column for each kin and status."""
    import pandas as pd

    frames = []
    for part in pedigree.parts:
        if pedigree.coverage.depths is None:
            check_pairs(part, query)
        egos, children = part.egos_for(query), Children(part)
        for chunk in in_order(kin_of_each(part, egos, query.paths)):
            relatives = Relatives(
                part, egos.take(chunk), query.ages, children, pedigree.coverage.recorded_only
            )
            frames.append(pd.DataFrame(_columns(relatives, query, pedigree.coverage)))
    return pd.concat(frames, ignore_index=True)


def _columns(relatives: Relatives, query: Query, coverage: Coverage) -> dict[str, Any]:
    part, egos, ages = relatives.part, relatives.egos, np.arange(len(query.ages))
    shown = np.zeros((len(egos), len(ages)), dtype=bool)
    for window in windows(relatives, query, coverage):
        shown |= (window.start[:, None] <= ages) & (ages < window.stop[:, None])
    ego, age = np.nonzero(shown)
    rows = egos[ego]
    columns: dict[str, Any] = {
        "id": rows + part.first_id if part.labels is None else np.array(part.labels)[rows],
        "lineage": part.lineage[rows],
        "birth": part.birth[rows],
        "age": np.array(query.ages)[age],
    }
    if query.sexes == "both":
        columns["ego_sex"] = np.where(part.has_sex(Sex.FEMALE, rows), "female", "male")
    each_alone = Batches(np.arange(len(egos)), egos_are_independent=True)
    for measure in query.measures:
        counts = np.zeros(len(ego))
        for spans in relatives.all_spans(measure):
            spans = spans._replace(stop=np.maximum(spans.start, spans.stop))
            counts += each_alone.by_age(spans, len(ages))[ego, age]
        until = relatives.known_until(measure)
        if until is not None and (unknown := until[ego] <= age).any():
            columns[measure.label] = np.where(unknown, np.nan, counts)
        else:
            columns[measure.label] = counts.astype(np.int32)
    return columns
