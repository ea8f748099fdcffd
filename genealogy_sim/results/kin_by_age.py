"""The table of living and lost kin by their own age, for weighting by any prevalence."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from genealogy_sim.kinship import AgeRange, Measure, Query
from genealogy_sim.pedigree import Ratio, Tally
from genealogy_sim.rates.grid import Floats
from genealogy_sim.results.exact import Exact
from genealogy_sim.results.tables import cell_labels

_LEAST_EXPECTED = 1e-9


def kin_by_age_table(
    query: Query, tally: Tally | None, exact: Exact | None
) -> dict[str, pd.DataFrame]:
    """Under its name, if it was asked for. Rows with no kin, seen or expected, are left out."""
    if not query.kin_ages:
        return {}
    columns: dict[str, Floats] = {}
    if tally:
        columns["mean"], columns["se"], _ = Ratio.of(tally.by_kin_age)
    if exact:
        columns["expected"] = _expected(exact)
    means = [each for name, each in columns.items() if name != "se"]
    listed = np.any([each > _LEAST_EXPECTED for each in means], axis=0)
    cell, group = np.divmod(np.flatnonzero(listed), len(query.kin_age_starts))
    table = cell_labels(query).take(cell).reset_index(drop=True)
    table["kin_age"] = np.array(query.kin_age_starts)[group]
    return {"kin_by_age": table.assign(**{name: each[listed] for name, each in columns.items()})}


def _expected(exact: Exact) -> Floats:
    """Each age group of each measure is a measure itself, of kin with limited ages."""
    query, starts = exact.query, exact.query.kin_age_starts
    parts = {
        (place, group): part
        for place, measure in enumerate(query.measures)
        for group, ages in enumerate(zip(starts, [*starts[1:], math.inf], strict=True))
        if measure.status != "ever_born" and (part := _aged(measure, ages)).members
    }
    expected = np.zeros((*query.shape, len(starts)))
    if parts:
        split = replace(query, measures=tuple(parts.values()), kin_ages=False)
        means = Exact(exact.regime, split, with_distributions=False, with_shares=False).columns[
            "expected"
        ]
        places, groups = np.transpose(list(parts))
        expected[:, places, :, groups] = means.transpose(1, 0, 2)
    return np.where(np.isnan(exact.columns["expected"])[..., None], np.nan, expected)


def _aged(measure: Measure, ages: AgeRange) -> Measure:
    cut = ((path, (max(low, ages[0]), min(high, ages[1]))) for path, (low, high) in measure.members)
    return measure._replace(members=tuple((path, (a, b)) for path, (a, b) in cut if a < b))
