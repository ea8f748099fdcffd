"""The steps of a study, one at a time: rates, a pedigree, its counts, and the exact values."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict, Unpack

import pandas as pd

from genealogy_sim.api.studies import count
from genealogy_sim.config.extrapolation import extrapolation_notes
from genealogy_sim.config.loading import (
    ConfigSource,
    choosing_country,
    choosing_sexes,
    dated,
    load_config,
    naming_files,
)
from genealogy_sim.config.scenario import rates_of
from genealogy_sim.errors import GenealogySimWarning, InputError
from genealogy_sim.execution.pool import Pool
from genealogy_sim.kinship import Query, Relation
from genealogy_sim.pedigree import Pedigree, store
from genealogy_sim.pedigree.by_ego import counts_by_ego
from genealogy_sim.rates import BirthProcess, ChildMortality, Fathers, Rates, Regime, Unions
from genealogy_sim.rates.men import without_parity
from genealogy_sim.readers.rates.pages import Paths
from genealogy_sim.results.exact import Exact
from genealogy_sim.results.family_sizes import family_sizes_notes
from genealogy_sim.results.tables import kin_table
from genealogy_sim.simulation import DEFAULT_EGOS, plan, usual_method
from genealogy_sim.studies import count as count_study
from genealogy_sim.studies import export as export_study
from genealogy_sim.studies.seeds import new_seed
from genealogy_sim.system.file_names import user_path

_MAX_WOMEN_IN_MEMORY = 150_000_000  # about 5 GB


class _Default(str):
    """A default that can be told from the same word given as an argument."""


_USUAL_METHOD = _Default("population")


class Asked(TypedDict, total=False):
    """What to count. The keys mean what they do in a config."""

    kin: Iterable[str | Relation] | None
    groups: Mapping[str, Sequence[str | Relation]] | None
    statuses: Iterable[str] | None
    ages: Iterable[float] | None
    cohorts: Iterable[int] | None
    periods: Iterable[int] | None
    kin_ages: bool | None
    sexes: str | None
    ego_sex: str | None
    siblings_share: str | None


def read_rates(
    config: ConfigSource | None = None,
    *,
    mortality: Paths | Mapping[str, Any] | None = None,
    fertility: Paths | Mapping[str, Any] | None = None,
    year: int | None = None,
    sexes: str | None = None,
    country: str | int | None = None,
    variant: str | None = None,
) -> Rates:
    """The rates of a config or an example, of two files, or of a country from 1950 to 2100.

    Each file is a path, a list of them, or a config's table: `{"file": "wpp.csv", "where":
    {...}}`. Men's rates are read too if `sexes` is "both", here or in the config, and always
    a country's, unless it is "female".
    """
    overrides = naming_files(mortality, fertility, year) | choosing_country(country, variant)
    loaded = load_config(
        {} if config is None else config, overrides=overrides | choosing_sexes(sexes)
    )
    sexes = loaded.simulation.sexes or ("both" if loaded.mortality.from_country else "female")
    return rates_of(dated(loaded, year), with_men=sexes == "both")[0]


def simulate(
    rates: Rates,
    *,
    births: BirthProcess | None = None,
    child_mortality: ChildMortality | None = None,
    fathers: Fathers | None = None,
    male_births: BirthProcess | None = None,
    unions: Unions | None = None,
    egos: int = DEFAULT_EGOS,
    seed: int | None = None,
    method: str = _USUAL_METHOD,
    workers: int | None = None,
    max_women: int = _MAX_WOMEN_IN_MEMORY,
    **asked: Unpack[Asked],
) -> Pedigree:
    """A pedigree in memory, which holds in full the `kin` and `ages` that are asked for.

    With no seed, one is drawn and kept in the pedigree's `seed`. `run` gives the same pedigree for
    the same seed, and needs little memory at any size. With `sexes="both"`, the `method` that is
    left out is "ego", unless there are `unions`.
    """
    defaults = Query.arguments(asked)
    query = Query.of(**defaults)
    method = usual_method(query.sexes, bool(unions)) if method is _USUAL_METHOD else method
    notes = tuple(extrapolation_notes(rates, query)) if isinstance(rates, Rates) else ()
    inherits = query.sexes == "both" and method == "population" and not male_births
    if inherits and births and (reduced := without_parity(births)):
        male_births, notes = reduced[0], (*notes, reduced[1])
    regime = _regime(rates, query, births, fathers, male_births, child_mortality, unions)
    planned = plan(
        regime,
        query,
        method=method,
        egos=egos,
        seed=new_seed() if seed is None else seed,
        max_women=max_women,
    )
    notes += tuple(family_sizes_notes(regime, query))
    _warn(notes)
    with Pool(workers) as pool, pool.in_order(planned.simulate, range(planned.shards)) as parts:
        return Pedigree(tuple(parts), planned.coverage, defaults, planned.seed, notes)


def count_kin(
    pedigree: Pedigree | str | Path, *, workers: int | None = None, **asked: Unpack[Asked]
) -> pd.DataFrame:
    """Kin by ego's age: the simulated columns of `kin.csv`. `count` gives the other tables too."""
    opened = count_study.opened(pedigree, asked.get("sexes"))
    _warn(opened.query(**asked).notes)
    return count(opened, workers=workers, **asked).kin


def kin_by_ego(pedigree: Pedigree, **asked: Unpack[Asked]) -> pd.DataFrame:
    """A row for each ego and age at which she is alive, and a column for each kin and status."""
    query = pedigree.query(**asked)
    _warn(query.notes)
    return counts_by_ego(pedigree, query)


def expected_kin(
    rates: Rates,
    *,
    births: BirthProcess | None = None,
    fathers: Fathers | None = None,
    male_births: BirthProcess | None = None,
    exact_distributions: bool = True,
    **asked: Unpack[Asked],
) -> pd.DataFrame:
    """The exact columns of `kin.csv`. Means alone, without `exact_distributions`, come faster."""
    query = Query.of(**Query.arguments(asked))
    exact = Exact(
        _regime(rates, query, births, fathers, male_births), query, exact_distributions, whole=False
    )
    table = kin_table(query, None, exact)
    _warn([*extrapolation_notes(rates, query), *query.notes])
    _warn(family_sizes_notes(exact.regime, query))
    return table


def write_pedigree(pedigree: Pedigree, folder: str | Path) -> None:
    """Store a simulated pedigree as Parquet, in a new or empty folder."""
    store.save(pedigree, user_path(folder))


def export(
    pedigree: Pedigree | str | Path,
    file: str | Path,
    *,
    lineages: Iterable[int] | None = None,
    add_years: int | None = None,
    force: bool = False,
) -> export_study.Exported:
    """Write a pedigree as GEDCOM if `file` ends in .ged, or as SOCSIM's files if in .opop.

    `lineages` takes only those lineages or islands. `add_years` moves every date; by default whole
    centuries are added where time starts before the year 1. The result has `files`, `people`,
    `egos`, `added_years`, the `end` of observation, and `notes`.
    """
    return export_study.export(export_study.opened(pedigree), file, lineages, add_years, force)


def _warn(notes: Iterable[str]) -> None:
    """A bare table has no place for the notes that a `Result` carries."""
    for note in notes:
        warnings.warn(note, GenealogySimWarning, stacklevel=3)


def _regime(
    rates: Rates,
    query: Query,
    births: BirthProcess | None,
    fathers: Fathers | None,
    male_births: BirthProcess | None,
    child_mortality: ChildMortality | None = None,
    unions: Unions | None = None,
) -> Regime:
    if not isinstance(rates, Rates):
        raise InputError("rates must be a Rates. For those of a config or files, use read_rates.")
    if query.sexes == "both":
        return Regime(rates, births, child_mortality, fathers or Fathers(), male_births, unions)
    if fathers or male_births or unions:
        raise InputError('fathers, male_births and unions need men. Add sexes="both".')
    return Regime(rates, births, child_mortality)
