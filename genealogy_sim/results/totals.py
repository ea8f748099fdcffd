"""The table of totals: kin, and the people with and without them, over bands of ego's age."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from genealogy_sim.kinship import Query
from genealogy_sim.pedigree import Tally
from genealogy_sim.pedigree.over_ages import WeightedMean
from genealogy_sim.rates.grid import Floats
from genealogy_sim.results.exact import Exact
from genealogy_sim.results.population import Population
from genealogy_sim.results.tables import measure_labels

Columns = dict[str, Floats]  # each by (band and sex, measure)
_SCALED = {"value": "{}", "ci_low": "{}_low", "ci_high": "{}_high", "expected": "expected_{}"}
_GIVEN_ANY = "at_least_one_given_any"


def totals_table(
    bands: Sequence[str], populations: Sequence[Population], exact: Exact, tally: Tally | None
) -> pd.DataFrame:
    query, frames = exact.query, []
    sexes = {sex.label: row for sex, row in zip(query.ego_sexes, np.eye(2), strict=False)}
    sexes |= {"both": np.ones(2)} if len(sexes) > 1 else {}
    chosen = np.array(list(sexes.values()))[:, : len(query.ego_sexes), None]
    for year, population in enumerate(populations):
        # By (band and sex, sex of ego, age).
        weights = (population.people[:, None] * chosen).reshape(-1, *population.people.shape[1:])
        people = weights.sum(axis=(1, 2))[:, None]
        strata = slice(year, None, len(populations))
        for figure, applies, columns in _figures(weights, strata, exact, tally):
            of_band = people * (np.nan if figure == _GIVEN_ANY else 1)
            if population.is_counted:
                columns |= {"people": of_band} | _scaled(columns, "number", of_band)
            if np.isfinite(population.deaths).any() or query.causes:
                deaths = population.deaths * (np.nan if figure == _GIVEN_ANY else 1)
                columns |= {"deaths": deaths} if population.is_counted else {}
                columns |= _scaled(
                    columns, "per_death", people / np.where(deaths > 0, deaths, np.nan)
                )
            row, measure = np.nonzero(np.broadcast_to(applies, (len(weights), len(applies))))
            labels = {"band": np.array(bands, dtype=object)[row // len(sexes)]}
            if query.sexes == "both":
                labels["ego_sex"] = np.array(list(sexes), dtype=object)[row % len(sexes)]
            if query.periods:
                labels["period"] = np.full(len(row), query.periods[year])
            labels |= {name: each[measure] for name, each in measure_labels(query).items()}
            shape = (len(weights), len(applies))
            values = {name: np.broadcast_to(x, shape)[row, measure] for name, x in columns.items()}
            order = (row * len(populations) + year) * len(applies) + measure
            frames.append(pd.DataFrame(labels | {"figure": figure} | values, index=order))
    filled = [each for each in frames if len(each)]
    return pd.concat(filled).sort_index(kind="stable").reset_index(drop=True)


def _scaled(columns: Columns, name: str, factor: Floats) -> Columns:
    return {
        new.format(name): columns[old] * factor for old, new in _SCALED.items() if old in columns
    }


def _figures(
    weights: Floats, strata: slice, exact: Exact, tally: Tally | None
) -> Iterator[tuple[str, np.ndarray, Columns]]:
    """Each figure's name, the measures that have it, and its columns."""
    measures = exact.query.measures
    ceiling, ones = np.array([each.ceiling for each in measures], float), np.ones(len(measures))
    mean, none = (
        _exact(weights, exact.columns[x][strata]) for x in ("expected", "expected_p_none")
    )
    kin = some = None
    if tally:
        kin, some = (
            WeightedMean.of(weights, each, tally.egos_by_group[strata])
            for each in np.moveaxis(tally.by_group[strata], -1, 0)
        )
    yield "mean", ones > 0, _columns(kin, ceiling, mean)
    yield "at_least_one", ones > 0, _columns(some, ones, 1 - none)
    is_living = np.array([each.status == "living" for each in measures])
    without = some and some._replace(value=(1 - some.value).clip(0))
    yield "none", is_living, _columns(without, ones, none)
    ever = _ever_born(exact.query)
    given_any = (1 - none) / np.where(none < 1, 1 - none, np.nan)[:, ever]
    yield _GIVEN_ANY, ever >= 0, _columns(some and some.over(ever), ones, given_any)


def _ever_born(query: Query) -> np.ndarray:
    """For each measure of loss, the place of the same kin ever born, if they are counted; or -1."""
    places = {
        frozenset(each.paths): place
        for place, each in enumerate(query.measures)
        if each.status == "ever_born"
    }
    return np.array(
        [places.get(frozenset(x.paths), -1) if x.is_loss else -1 for x in query.measures]
    )


def _exact(weights: Floats, values: Floats) -> Floats:
    """NaN where any cell that has a weight is not known."""
    with np.errstate(invalid="ignore"):
        shares = weights / weights.sum(axis=(1, 2), keepdims=True)
    lacking = np.einsum("ksa,sma->km", shares > 0, np.isnan(values))
    return np.where(
        lacking, np.nan, np.einsum("ksa,sma->km", shares, np.nan_to_num(values)).round(12)
    )


def _columns(found: WeightedMean | None, ceiling: Floats, expected: Floats) -> Columns:
    if found is None:
        return {"expected": expected}
    se, low, high, rare = found.errors(ceiling)
    score = (found.value - expected) / np.where(rare | ~(se > 0), np.nan, se)
    simulated = {"value": found.value.round(12), "se": se, "ci_low": low, "ci_high": high}
    return simulated | {"expected": expected, "z_score": score}
