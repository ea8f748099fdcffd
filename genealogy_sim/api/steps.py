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
from genealogy_sim.config.men import notes_on_fertility
from genealogy_sim.config.scenario import notes_on_reading, rates_of, rates_with_causes
from genealogy_sim.errors import GenealogySimWarning, InputError
from genealogy_sim.execution.pool import Pool
from genealogy_sim.kinship import Query, Relation
from genealogy_sim.pedigree import Pedigree, store
from genealogy_sim.pedigree.by_ego import counts_by_ego
from genealogy_sim.rates import BirthProcess, ChildMortality, Fathers, Rates, Regime, Unions
from genealogy_sim.rates.life_table import FITTED_TO_LX
from genealogy_sim.rates.men import without_parity
from genealogy_sim.rates.schedules import of_year
from genealogy_sim.readers.rates.pages import Paths
from genealogy_sim.results.exact import Exact, notes_on_inheritance
from genealogy_sim.results.family_sizes import family_sizes_notes
from genealogy_sim.results.tables import kin_table
from genealogy_sim.simulation import DEFAULT_EGOS, plan, usual_method
from genealogy_sim.studies import count as count_study
from genealogy_sim.studies import export as export_study
from genealogy_sim.studies.seeds import checked_seed, new_seed
from genealogy_sim.system.file_names import user_path

_MAX_WOMEN_IN_MEMORY = 150_000_000  # about 5 GB


class _Default(str):
    """A default that can be distinguished from the same word passed as an argument."""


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
    kin_age_width: int | None
    recent_years: float | None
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
    """Read the rates of a config, of two files, or of a country.

    Whatever was assumed or left out in reading a file is issued as a `GenealogySimWarning`.

    Args:
        config: A study or an example's name, in any form that `load_config` takes.
        mortality: The life table. It is a path, a list of paths, or a dict with the keys of a
            config's `[mortality]`, as in `{"file": "wpp.csv", "where": {"Location": "Niger"}}`.
        fertility: The fertility rates, in the same forms.
        year: The calendar year to take from the files or the country.
        sexes: `"both"` reads men's rates too, and `"female"` does not. By default the config
            decides, and a country's rates include men's.
        country: A name or a UN code. Its rates from 1950 to 2100 come from the UN's World
            Population Prospects, which are downloaded on first use.
        variant: The UN's projection: `"medium"`, `"low"` or `"high"`.

    Returns:
        The `Rates`.

    Example:
        >>> rates = gs.read_rates("canada_1981")
        >>> round(rates.fertility.tfr, 2)
        1.67
    """
    overrides = naming_files(mortality, fertility, year) | choosing_country(country, variant)
    loaded = load_config(
        {} if config is None else config, overrides=overrides | choosing_sexes(sexes)
    )
    sexes = loaded.simulation.sexes or ("both" if loaded.mortality.from_country else "female")
    usual, _, understood = rates_of(dated(loaded, year), with_men=sexes == "both")
    rates, _, of_deaths = rates_with_causes(loaded, usual)
    notes = notes_on_reading(loaded, rates, understood | of_deaths)
    if rates.male_mortality:
        notes += [f"Men's mortality: {note}" for note in of_year(rates.male_mortality, 0).notes]
    _warn(note for note in notes if FITTED_TO_LX not in note)  # which is routine
    return rates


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
    """Simulate a pedigree in memory.

    The pedigree is complete for the kin and ages that you ask for, and cannot be counted beyond
    them. For a study too large for memory use `run`, which gives the same pedigree for the same
    seed.

    Args:
        rates: Mortality and fertility.
        births: How a woman's births depend on each other. By default they are a Poisson process.
        child_mortality: How a child's risk of death depends on the family.
        fathers: With both sexes, how the ages of fathers are chosen.
        male_births: With both sexes, the birth process of men. By default it is that of women,
            without the pause.
        unions: With both sexes, how unions start and end. By default there are none.
        egos: The number of egos. The population method gives about this many.
        seed: The random seed. By default one is drawn, and kept in the pedigree's `seed`.
        method: `"population"` draws whole lineages, and `"ego"` draws each ego's family separately.
            With both sexes and no unions, the default is `"ego"`.
        workers: The number of workers. By default, one for each core.
        max_women: A simulation that would need more people than this is refused.
        **asked: What to count, such as `kin` and `ages`. `count` lists these arguments.

    Returns:
        A `Pedigree`.

    Example:
        >>> rates = gs.read_rates("canada_1981")
        >>> pedigree = gs.simulate(rates, egos=200, seed=1, method="ego", kin=["sisters"])
        >>> int(pedigree.to_frame()["is_ego"].sum())
        200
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
        seed=new_seed() if seed is None else checked_seed(seed),
        max_women=max_women,
    )
    notes += (*notes_on_fertility(regime, query), *family_sizes_notes(regime, query))
    notes += tuple(notes_on_inheritance(regime))
    _warn(notes)
    with Pool(workers) as pool, pool.in_order(planned.simulate, range(planned.shards)) as parts:
        return Pedigree(tuple(parts), planned.coverage, defaults, planned.seed, notes)


def count_kin(
    pedigree: Pedigree | str | Path, *, workers: int | None = None, **asked: Unpack[Asked]
) -> pd.DataFrame:
    """Count kin by ego's age, and return only the main table of `count`.

    Args:
        pedigree: A `Pedigree`, or a path that `read_pedigree` can open.
        workers: The number of workers. By default, one for each core.
        **asked: What to count, such as `kin` and `ages`. `count` lists these arguments.

    Returns:
        A DataFrame with a row for each relation, status and age. It has the simulated columns of
        `kin.csv`, such as `mean`, `se` and `p_none`.

    Example:
        >>> pedigree = gs.simulate(gs.read_rates("canada_1981"), egos=200, seed=1)
        >>> counts = gs.count_kin(pedigree, kin=["mother"], statuses=["living"], ages=[0])
        >>> counts[["kin", "age", "mean", "p_none"]]
              kin  age  mean  p_none
        0  mother    0   1.0     0.0
    """
    opened = count_study.opened(pedigree, asked.get("sexes"))
    result = count(opened, workers=workers, **asked)
    _warn(_not_yet_issued(result.summary["notes"], opened))
    return result.kin


def kin_by_ego(pedigree: Pedigree, **asked: Unpack[Asked]) -> pd.DataFrame:
    """Count the kin of each ego separately, for use in your own models.

    Args:
        pedigree: A simulated pedigree, or one from `read_pedigree`.
        **asked: What to count, such as `kin` and `ages`. `count` lists these arguments.

    Returns:
        A DataFrame with a row for each ego and each age at which that ego is alive, and a column
        for each relation and status.

    Example:
        >>> pedigree = gs.simulate(gs.read_rates("canada_1981"), egos=200, seed=1)
        >>> list(gs.kin_by_ego(pedigree, kin=["sisters"], statuses=["living"], ages=[40]))
        ['id', 'lineage', 'birth', 'age', 'sisters_living']
    """
    query = pedigree.query(**asked)
    _warn(_not_yet_issued([*pedigree.notes, *query.notes], pedigree))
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
    """Compute the exact numbers of kin by ego's age, without simulating.

    Args:
        rates: Mortality and fertility.
        births: How a woman's births depend on each other. By default they are a Poisson process.
        fathers: With both sexes, how the ages of fathers are chosen.
        male_births: With both sexes, the birth process of men. By default it is that of women,
            without the pause.
        exact_distributions: Whether to add variances and the share with no kin, where they are
            known. The means alone are faster.
        **asked: What to count, such as `kin` and `ages`. `count` lists these arguments.

    Returns:
        A DataFrame with a row for each relation, status and age. It has the exact columns of
        `kin.csv`, such as `expected` and `expected_p_none`.

    Example:
        >>> exact = gs.expected_kin(gs.read_rates("canada_1981"), kin=["sisters"], ages=[40])
        >>> exact[["status", "expected"]].round(2)
              status  expected
        0  ever_born      0.81
        1     living      0.79
    """
    query = Query.of(**Query.arguments(asked))
    regime = _regime(rates, query, births, fathers, male_births)
    query = query.by_cause(regime.rates.causes)
    exact = Exact(regime, query, exact_distributions, whole=False)
    table = kin_table(query, None, exact)
    _warn([*extrapolation_notes(rates, query), *query.notes])
    _warn([*notes_on_fertility(regime, query), *family_sizes_notes(regime, query)])
    _warn(exact.notes_on_means())
    return table


def write_pedigree(pedigree: Pedigree, folder: str | Path) -> None:
    """Store a simulated pedigree as Parquet files, which `read_pedigree` can open.

    Args:
        pedigree: The result of `simulate`.
        folder: A new or empty folder.

    Example:
        >>> pedigree = gs.simulate(gs.read_rates("canada_1981"), egos=200, seed=1)
        >>> gs.write_pedigree(pedigree, "stored")
        >>> gs.read_pedigree("stored").seed
        1
    """
    store.save(pedigree, user_path(folder))


def export(
    pedigree: Pedigree | str | Path,
    file: str | Path,
    *,
    lineages: Iterable[int] | None = None,
    add_years: int | None = None,
    force: bool = False,
) -> export_study.Exported:
    """Write a pedigree as a GEDCOM file, or as SOCSIM's population files.

    Args:
        pedigree: A `Pedigree`, or a path that `read_pedigree` can open.
        file: The file to write. Its name ends in `.ged` for GEDCOM, or in `.opop` for SOCSIM.
        lineages: The lineages or islands to include. By default, all.
        add_years: A number of years to add to every date. By default, whole centuries are added if
            time starts before the year 1.
        force: Whether to replace existing files.

    Returns:
        An object with the `files` written, the numbers of `people` and `egos`, the `added_years`,
        the `end` of observation, and any `notes`.

    Example:
        >>> pedigree = gs.simulate(gs.read_rates("canada_1981"), egos=20, seed=1, method="ego")
        >>> gs.export(pedigree, "families.ged", lineages=[0, 1, 2]).egos
        3
    """
    return export_study.export(export_study.opened(pedigree), file, lineages, add_years, force)


def _not_yet_issued(notes: list[str], pedigree: Pedigree) -> list[str]:
    """`simulate` has issued a pedigree's own notes, and `read_pedigree` has not."""
    return [note for note in notes if pedigree.source or note not in pedigree.notes]


def _warn(notes: Iterable[str]) -> None:
    """Issue notes as warnings, since a plain table has nowhere to keep them."""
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
