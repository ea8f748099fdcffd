"""Notes on the years in which a schedule is used though it was not given for them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from genealogy_sim.kinship import Query
from genealogy_sim.rates import Rates
from genealogy_sim.rates.schedules import title_of

_GENERATION = 30  # years


def extrapolation_notes(rates: Rates, query: Query) -> list[str]:
    """A count depends on the years from a generation before ego's birth to the count itself."""
    if not (rates.years and query.years):
        return []
    years, ages = np.array(query.years)[:, None], np.array(query.ages, dtype=int)
    born = years - ages * bool(query.periods)
    has_ancestors = any(path.up for each in query.measures for path in each.paths)
    first, last = born - _GENERATION * has_ancestors, born + ages
    notes = []
    for name, series in (rates if query.sexes == "both" else rates.of_women()).parts.items():
        if not isinstance(series, Mapping) or _is_one_table_around_a_crisis(series):
            continue
        start, stop = min(series), max(series)
        earliest = min(first.min(), rates.years[0])
        carried = [f"those of {start} are used for all earlier years"] * bool(earliest < start)
        carried += [f"those of {stop} are used up to {last.max()}"] * bool(last.max() > stop)
        if not carried:
            continue
        note = f"{title_of(name)}: the rates are for {start} to {stop}, so {' and '.join(carried)}."
        given = (np.minimum(last, stop) - np.maximum(first, start) + 1).clip(0)
        mostly = given < (last - first + 1) / 2
        if mostly.any():
            note += f" {_cells(query, mostly)} depend mostly on those extended rates."
        notes.append(note)
    return notes


def _is_one_table_around_a_crisis(series: Mapping[int, Any]) -> bool:
    first, last = series[min(series)], series[max(series)]
    has_causes = any(getattr(each, "causes", None) for each in series.values())
    return has_causes and np.array_equal(first.hazard, last.hazard)


def _cells(query: Query, chosen: np.ndarray) -> str:
    """Some cells of (cohort or period, age), in words."""
    if chosen.all():
        return "All the results"
    years = np.array(query.years)[chosen.any(axis=1)]
    ages = np.array(query.ages)[chosen.any(axis=0)]
    return (
        f"{chosen.sum():,} of the {chosen.size:,} pairs of {query.year_column} and age "
        f"({_span(str(query.year_column), years)}; {_span('age', ages)})"
    )


def _span(name: str, values: np.ndarray) -> str:
    if len(values) <= 4:
        return f"{name}{'s' * (len(values) > 1)} {', '.join(map(str, values))}"
    return f"{name}s between {values[0]} and {values[-1]}"
