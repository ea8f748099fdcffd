"""Indices of fertility from a table of births or a simulated one, and their calibration."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from genealogy_sim.config.loading import Config, ConfigSource, example_names, load_config
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.errors import GenealogySimWarning, InputError, located
from genealogy_sim.estimators import birth_order as indices
from genealogy_sim.estimators.birth_order import BirthTable, Standard
from genealogy_sim.estimators.samples import Register
from genealogy_sim.rates.grid import Floats
from genealogy_sim.readers import Selection, Table
from genealogy_sim.readers.rates.exposure import Exposure, read_exposure
from genealogy_sim.readers.surveys.births import read_births
from genealogy_sim.readers.surveys.roles import Roles
from genealogy_sim.readers.tables.cells import is_word, listing, name_key
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.options import Options
from genealogy_sim.readers.tables.sources import Source, name_of, table_from
from genealogy_sim.readers.tables.where import Where
from genealogy_sim.studies.seeds import seed_for
from genealogy_sim.system.file_names import user_path

_MOST_WOMEN = 200_000_000
_MOST_MEAN_ORDER = 8
_LEAST_REAL_PAUSE = 9  # months
_NOT_INDICES = ("", "year", "f", "f1", "tfr", "tfr1", "ff1", "foverf1")


@dataclass(frozen=True, eq=False)
class BirthOrderIndices:
    """Indices of fertility from one year's births."""

    indices: pd.DataFrame  # index, value, se
    births: pd.DataFrame  # age (the first of its group), order, births: as read, or as simulated
    standard: str  # the schedule that gave the weights
    source: str  # how the table was understood
    seed: int | None  # of simulated births
    warnings: tuple[str, ...]


def is_config(table: object) -> bool:
    """Whether `birth_order` would simulate this, and not read it."""
    if not isinstance(table, str | Path):
        return not isinstance(table, pd.DataFrame)
    path = user_path(table)
    is_example = not path.is_file() and str(table) in example_names()
    return is_example or path.suffix.lower() in (".toml", ".json") or path.is_dir()


def birth_order(
    table: pd.DataFrame | ConfigSource,
    *,
    year: int | None = None,
    exposure: str | Path | pd.DataFrame | None = None,
    standard: str | Path | pd.DataFrame | None = None,
    standard_year: int | None = None,
    open_order_mean: float | None = None,
    where: Mapping[str, str | int | float] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    seed: int | None = None,
) -> BirthOrderIndices:
    """Compute Gabriel and Falk's fertility indices from births by the mother's age and order.

    Args:
        table: A file or DataFrame, either long (age, order, births) or wide. Given a config or
            `Rates` instead, one year of births to `simulation.egos` women is simulated.
        year: The calendar year to use.
        exposure: A table of woman-years by age. With it, F, F1 and F/F1 are added.
        standard: Another population's rates by age and order, which weight the age groups.
        standard_year: The year to take from the standard.
        open_order_mean: The mean order of the births in an open last order such as 5+. By default
            they count at its lower limit.
        where: Keeps only the rows with these labels, as in `{"country": "Peru"}`.
        sheet: The sheet of a workbook, or the table in an archive.
        columns: The table's own names for columns or orders, as in `{"age": "Alter", "1":
            "Erste"}`.
        seed: The random seed, if the births are simulated.

    Returns:
        An object with the DataFrames `indices` (`index`, `value`, `se`) and `births`, the name of
        the `standard`, and any `warnings`.

    Example:
        >>> births = pd.DataFrame({"age": ["20-24", "25-29"], "B1": [300, 200], "B2": [100, 200]})
        >>> indices = gs.birth_order(births).indices.set_index("index")
        >>> print(indices.loc["gini", "value"])
        1.6
    """
    if standard is None and standard_year is not None:
        raise InputError("standard_year needs a standard. Give one, or remove the year.")
    read = partial(_indices, table, exposure, standard, open_order_mean, seed)
    chosen = {"year": year, "standard_year": standard_year, "where": where, "sheet": sheet}
    return Options(read, _outcome, columns=columns, **chosen).reading()


def _outcome(found: BirthOrderIndices) -> str:
    births, value = found.births, found.indices.set_index("index")["value"]
    mean = np.average(births["order"], weights=births["births"])
    if not 1 < mean < _MOST_MEAN_ORDER:
        raise InputError(f"the mean order of the births would be {mean:.1f}.")
    shown = (f"{name} {value[name]:.4f}" for name in ("gini", "F") if name in value)
    return ", ".join([f"{births['births'].sum():,.0f} births", *shown])


def _indices(
    table: pd.DataFrame | ConfigSource,
    exposure: "Source | None",
    standard: "Source | None",
    open_order_mean: float | None,
    seed: int | None,
    *,
    year: int | None,
    standard_year: int | None,
    where: Where | None,
    sheet: str | None,
    columns: Mapping[str, str] | None,
) -> BirthOrderIndices:
    if is_config(table):
        if exposure is not None or where or sheet or columns:
            raise InputError(
                "A config's births are simulated, with their exposure. Remove exposure, where, "
                "sheet and columns."
            )
        config = load_config(table)
        place, seed = config.place, seed_for(config, seed)
        births, at_risk, notes = _simulated(config, year, seed)
        source = f"a simulated year, both sexes, from {config.simulation.egos:,} women"
    else:
        place, seed = name_of(table), None
        reading = read_births(table, Selection(year=year, where=where, sheet=sheet), columns)
        if reading.are_rates or 0 < reading.births.max() < 1:
            raise InputError(
                f"{place} holds rates, and the standard errors need numbers of births. Give those."
            )
        births = BirthTable(reading.edges, reading.births, reading.unknown, reading.last_is_open)
        at_risk, source, notes = reading.exposure, reading.understood, reading.notes
        if exposure is not None:
            at_risk = _exposure(exposure, year or reading.year, where)
    weights = indices.model_standard() if standard is None else _standard(standard, standard_year)
    with located(place):
        found, cautions = indices.birth_indices(births, weights, open_order_mean)
    if at_risk:
        with located(place if exposure is None else name_of(exposure)):
            found += indices.total_fertility(births, *at_risk)
    frame = pd.DataFrame(found, columns=["index", "value", "se"])
    return BirthOrderIndices(frame, _tidy(births), weights.name, source, seed, (*cautions, *notes))


def _simulated(
    config: Config, year: int | None, seed: int
) -> tuple[BirthTable, Exposure | None, list[str]]:
    scenario, women = Scenario.of(config), config.simulation.egos
    with located(config.place):
        if women > _MOST_WOMEN:
            raise InputError(f"Births are simulated for {_MOST_WOMEN:,} women at most. Lower egos.")
        births, woman_years = Register(scenario.regime, year).draw(
            np.random.default_rng(seed), women
        )
    notes = list(scenario.notes)
    if scenario.regime.births.non_susceptible_months < _LEAST_REAL_PAUSE:
        notes.append(
            "The standard errors assume at most one birth to a woman in a year, and these women "
            "can have more, so they are too small. Set births.non_susceptible_months to 12."
        )
    return births, Exposure(births.edges, woman_years), notes


def _exposure(source: Source, year: int | None, where: Where | None) -> Exposure:
    """The table's `where` chooses the exposure too, from a file that holds several populations."""
    try:
        return read_exposure(source, Selection(year=year, where=where))
    except InputError as error:
        if not any(f"there is no column '{name}'" in str(error) for name in where or ()):
            raise
        return read_exposure(source, Selection(year=year))


def _standard(source: Source, year: int | None) -> Standard:
    try:
        reading = read_births(source, Selection(year=year))
    except ChoiceError as error:  # the other options choose from the table of births
        years = [{"standard_year": fix["year"]} for fix in error.fixes if fix.keys() == {"year"}]
        raise ChoiceError(error.cause, years) from None
    widths, known = np.diff(reading.edges), reading.births.sum(axis=1)
    scale, kind = (widths, "rates") if reading.are_rates or known.max() < 1 else (1, "births")
    if reading.exposure and kind == "births":
        women = reading.exposure.woman_years
        if (lacking := (known > 0) & (women <= 0)).any():
            raise InputError(
                f"{name_of(source)}: there is no exposure at age "
                f"{reading.edges[lacking.argmax()]:g}. Add it."
            )
        scale, kind = widths / np.where(women > 0, women, 1), "rates"
    total = (known + reading.unknown) * scale
    first = total * reading.births[:, 0] / np.where(known > 0, known, 1)
    name = f"{kind} of {Path(name_of(source)).name}" + (f", {year}" if year else "")
    return Standard(name, reading.edges, total, first)


def _tidy(table: BirthTable) -> pd.DataFrame:
    group, order = np.nonzero(table.births)
    births = table.births[group, order]
    return pd.DataFrame(
        {"age": table.edges[group].astype(int), "order": order + 1, "births": births}
    )


def calibrate_index(
    series: str | Path | pd.DataFrame,
    *,
    index: str | Iterable[str] | None = None,
    where: Mapping[str, str | int | float] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Regress F and F/F1 on an index, so that they can be estimated where exposure is unknown.

    Args:
        series: A file or DataFrame with a row for each year or population. It has the columns `F`
            and either `F1` or `F/F1`, and a column for each index.
        index: The columns to use as indices. By default, all the other numeric ones.
        where: Keeps only the rows with these labels, as in `{"country": "Peru"}`.
        sheet: The sheet of a workbook, or the table in an archive.
        columns: The table's own names for `F`, `F1` and `F/F1`.

    Returns:
        A DataFrame with a row for each target and index. The target is estimated as `intercept`
        plus `slope` times the index, with the standard error `se_of_estimate`.

    Example:
        >>> series = pd.DataFrame({"F": [3.2, 2.9, 2.4], "gini": [3.6, 3.1, 2.6]})
        >>> gs.calibrate_index(series)[["target", "index", "slope"]].round(2)
          target index  slope
        0      F  gini    0.8
    """
    read = partial(_regressions, series, index)
    options = Options(read, _lines_fitted, where=where, sheet=sheet, columns=columns)
    lines, notes = options.reading()
    for note in notes:
        warnings.warn(note, GenealogySimWarning, stacklevel=2)
    return lines


def _lines_fitted(found: tuple[pd.DataFrame, list[str]]) -> str:
    return f"regressions on {listing(found[0]['index'].unique())}"


def _regressions(
    series: Source,
    index: str | Iterable[str] | None,
    where: Where | None,
    sheet: str | None,
    columns: Mapping[str, str] | None,
) -> tuple[pd.DataFrame, list[str]]:
    named = Roles(dict.fromkeys(("f", "f1", "f/f1"), ()), columns).named
    table = table_from(series, Selection(where=where, sheet=sheet)).renamed(named)
    targets = _targets(table)
    if index is None:
        chosen = [
            column
            for column, name in enumerate(table.names)
            if name_key(name) not in _NOT_INDICES and not all(map(is_word, table.labels(column)))
        ]
    else:
        chosen = [table.require(name) for name in ([index] if isinstance(index, str) else index)]
    rows = [
        {"target": target, "index": table.names[column], **line._asdict()}
        for target, values in targets.items()
        for column in chosen
        if (line := indices.regression(table.numbers(column), values))
    ]
    if not rows:
        raise InputError(
            f"{table.source}: a regression needs three rows or more in which F or F/F1 and an "
            "index are both known, and both vary. Add rows, or a column with an index."
        )
    return pd.DataFrame(rows), table.notes


def _targets(table: Table) -> dict[str, Floats]:
    columns = {
        "F": table.find("F", "TFR"),
        "F1": table.find("F1", "TFR1"),
        "F/F1": table.find("F/F1", "F_over_F1"),
    }
    targets = {
        name: table.numbers(column) for name, column in columns.items() if column is not None
    }
    first = targets.pop("F1", None)
    if first is not None and "F" in targets:
        targets.setdefault("F/F1", targets["F"] / np.where(first > 0, first, np.nan))
    if not targets:
        table.require("F")
    return targets
