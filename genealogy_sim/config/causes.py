"""The config's [causes] and [crises], and the rates that they make of the usual ones."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from genealogy_sim.config.rate_files import FileChoice
from genealogy_sim.config.settings import Settings
from genealogy_sim.config.sources import FILE_KEYS, SourceDescription
from genealogy_sim.errors import InputError, located
from genealogy_sim.rates import Mortality, Rates, causes
from genealogy_sim.rates.grid import EDGES, MIDDLES, Floats, checked_ages, checked_column
from genealogy_sim.rates.schedules import MAX_YEARS, of_year
from genealogy_sim.readers import Selection
from genealogy_sim.readers.rates.causes import Options, read_causes
from genealogy_sim.system.file_names import legible

Columns = dict[str, list[float]]  # `ages`, and a column for each cause
Sex = Literal["female", "male"]
_LIFE_TABLES: dict[Sex, str] = {"female": "mortality", "male": "male_mortality"}
_HIGHEST_EXTRA_RATE = 10


class CauseTable(Settings):
    """Without a sex it serves both, and without a year, every year."""

    sex: Sex | None = None
    year: int | None = None
    shares: Columns | None = None
    rates: Columns | None = None

    @model_validator(mode="after")
    def _has_columns(self) -> Self:
        given = self.shares or self.rates or {}
        if bool(self.shares) == bool(self.rates) or "ages" not in given or len(given) < 2:
            raise ValueError("needs either shares or rates, with `ages` and a list for each cause.")
        return self

    def columns(self) -> tuple[Floats, dict[str, Floats]]:
        given = dict(self.shares or self.rates or {})
        ages = checked_ages(given.pop("ages"))
        return ages, {name: checked_column(name, each, ages) for name, each in given.items()}

    def shares_in(self, mortality: Mortality) -> dict[str, Floats]:
        ages, columns = self.columns()
        whole = np.maximum(causes.death_rates(mortality, ages), 1e-12) if self.rates else 1
        return causes.shares_in_cells(ages, {name: each / whole for name, each in columns.items()})


class _Tables(FileChoice):
    per: float | None = Field(default=None, gt=0)
    tables: list[CauseTable] | None = None

    def _check_one_of(self, keys: tuple[str, ...], for_file: Iterable[str]) -> None:
        given = [key for key in (*keys, "tables") if getattr(self, key) is not None]
        if len(given) != 1:
            found = f"has both {given[0]} and {given[1]}" if given else "has no deaths"
            raise ValueError(f"{found}. Give one of {', '.join(keys[:-1])} and {keys[-1]}.")
        if not self.file and (unused := [key for key in for_file if getattr(self, key)]):
            raise ValueError(f"{unused[0]} applies to a file, and there is none. Remove it.")

    def _read(
        self, folder: Path, selection: Selection, options: Options, *, every_year: bool
    ) -> tuple[list[CauseTable], SourceDescription]:
        tables, sources, notes = [], [], []
        for path in self.paths(folder):
            reading = read_causes(path, selection, options, every_year=every_year)
            tables += [
                CauseTable.checked(
                    {**stratum._asdict(), each.measure: {"ages": each.ages, **each.values}}
                )
                for stratum, each in reading.tables.items()
            ]
            sources.append(f"{legible(path.name)}: {reading.understood}")
            notes += reading.notes
        return tables, SourceDescription("; ".join(sources), tuple(dict.fromkeys(notes)))

    def of_sex(self, sex: Sex) -> list[CauseTable]:
        """Its own tables, or else those of both sexes together."""
        tables = self.tables or []
        own = [each for each in tables if each.sex == sex]
        if not (own := own or [each for each in tables if each.sex is None]):
            raise InputError(f"There are no {sex} deaths. Add them, even if they are all 0.")
        return own


def _as_groups(given: Any) -> Any:
    """A list keeps causes under their own names; a table names them, and may join several."""
    given = [given] if isinstance(given, str) else given
    if isinstance(given, list | tuple):
        return {str(each): [each] for each in given}
    if isinstance(given, Mapping):
        return {name: x if isinstance(x, list | tuple) else [x] for name, x in given.items()}
    return given


class CauseSettings(_Tables):
    shares: Columns | None = None
    rates: Columns | None = None
    keep: Annotated[dict[str, list[str]], BeforeValidator(_as_groups)] | None = None
    measure: Literal["deaths", "rates", "shares"] | None = None
    complete: bool | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        self._check_one_of(("file", "shares", "rates"), (*FILE_KEYS, "keep", "measure", "complete"))
        if len(self.files) > 1 and (self.keep or self.complete):
            raise ValueError("keep and complete apply to one file. Join the files, or remove them.")
        return self

    def resolved(self, folder: Path, rates_change: bool) -> tuple[Self, SourceDescription]:
        if not self.file:
            listed = self.model_dump(include={"shares", "rates"})
            tables = self.tables or [CauseTable.checked(listed)]
            return type(self)(tables=tables), SourceDescription("given values")
        selection = Selection(self.year, self.years, self.where, self.column, self.sheet)
        options = Options(self.keep, self.measure, self.per, bool(self.complete))
        tables, understood = self._read(folder, selection, options, every_year=rates_change)
        notes = list(understood.notes)
        if years := sorted({each.year for each in tables if each.year is not None}):
            notes.append(
                f"The causes are for {years[0]} to {years[-1]}. Any other year has the shares of "
                "the nearest of these."
            )
        if all(each.sex is None for each in tables):
            notes.append("The file is not by sex, so its figures are used for both sexes.")
        return type(self)(tables=tables), understood._replace(notes=tuple(notes))

    def shares_by_year(self, sex: Sex, usual: Any, years: range) -> dict[int, dict[str, Floats]]:
        """Rates become shares in their own year, and it is the shares that other years take."""
        by_cause: dict[str, dict[int | None, tuple[CauseTable, dict[int, dict[str, Floats]]]]] = {}
        for table in self.of_sex(sex):
            found: dict[int, dict[str, Floats]] = {}
            for name in table.columns()[1]:
                if table.year in by_cause.setdefault(name, {}):
                    raise InputError(f"'{name}' is given twice for one sex and year. Keep one.")
                by_cause[name][table.year] = table, found
        shares: dict[int, dict[str, Floats]] = {year: {} for year in years}
        for name, tables in by_cause.items():
            dated = [year for year in tables if year is not None]
            for year in years if name != causes.OTHER else ():
                nearest = min(dated, key=lambda each: abs(each - year), default=None)
                table, found = tables[nearest]
                own = years[0] if table.shares else year if nearest is None else nearest
                if own not in found:
                    with located(f"{sex}s" + f" in {own}" * (len(years) > 1 and not table.shares)):
                        found[own] = table.shares_in(of_year(usual, own))
                shares[year][name] = found[own][name]
        with located(f"{sex}s"):  # so far, each table was checked alone
            return {year: causes.within_all(each) for year, each in shares.items()}


def _first_and_last(given: Any) -> Any:
    years = [given] if isinstance(given, int) else given
    if isinstance(years, list | tuple) and years and all(isinstance(x, int) for x in years):
        if years[0] > years[-1] or (
            len(years) > 2 and list(np.diff(years)) != [1] * (len(years) - 1)
        ):
            raise ValueError(
                "should be a first and a last year. For separate years, give two crises."
            )
        return years[0], years[-1]
    return years


class CrisisSettings(_Tables):
    years: Annotated[tuple[int, int], BeforeValidator(_first_and_last)]
    factor: float | None = Field(default=None, ge=1, le=10_000)
    values: Columns | None = None
    ages: tuple[int, int] | None = None
    sex: Sex | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        self._check_one_of(("factor", "file", "values"), {*FILE_KEYS} - {"years"})
        if self.values is not None and self.values.keys() != {"ages", "mx"}:
            raise ValueError("values needs ages and mx, the extra death rates, and nothing else.")
        if self.ages and not 0 <= self.ages[0] <= self.ages[1]:
            raise ValueError("Give ages as the first and the last age that the crisis affects.")
        return self

    def resolved(self, folder: Path) -> tuple[Self, SourceDescription]:
        first, last = self.years
        told = str(first) + f" to {last}" * (last > first)
        told += f", {self.sex}s" * bool(self.sex)
        told += ", ages {} to {}".format(*self.ages) if self.ages else ""
        if not self.file:
            how = f"{self.factor:g} times the death rates" if self.factor else "given extra rates"
            return self, SourceDescription(f"{told}: {how}")
        selection = Selection(self.year, None, self.where, self.column, self.sheet)
        options = Options(per=self.per, one_cause="mx")
        tables, understood = self._read(folder, selection, options, every_year=True)
        kept = self.model_dump(include={"years", "ages", "sex"})
        tables = [each for each in tables if each.year is None or first <= each.year <= last]
        if not tables:
            raise InputError(f"The file has no rates for {first}. Correct `years`, or add `year`.")
        resolved = type(self)(**kept, tables=tables)
        return resolved, understood._replace(source=f"{told}: {understood.source}")

    def hazard(self, sex: Sex, year: int, usual: Mortality) -> Floats | None:
        """What it adds, by cell of age."""
        if self.sex not in (None, sex) or not self.years[0] <= year <= self.years[1]:
            return None
        low, high = self.ages or (0, np.inf)
        struck = (low < MIDDLES) & (high + 1 > MIDDLES)
        if self.factor:
            return usual.hazard * (self.factor - 1) * struck
        tables = [CauseTable(rates=self.values)] if self.values else self.of_sex(sex)
        if len(tables := [each for each in tables if each.year in (None, year)]) != 1:
            raise InputError(
                f"There are {len(tables)} tables of {sex} rates for {year}. Give one, or correct "
                "`years`."
            )
        ages, columns = tables[0].columns()
        if (rates := next(iter(columns.values()))).max() > _HIGHEST_EXTRA_RATE:
            raise InputError(
                f"An extra death rate of {rates.max():g} a year leaves nobody alive. Give deaths "
                "for each person-year, or say what a file's rates are for, as in per = 1000."
            )
        return causes.in_cells(ages, rates) * struck


def with_causes(
    rates: Rates, given: CauseSettings | None, crises: Mapping[str, CrisisSettings]
) -> Rates:
    """Of settings that are resolved. A usual year stands on each side of a crisis, to last."""
    dated = [each.year for each in (given.tables or () if given else ()) if each.year is not None]
    dated += [year for each in crises.values() for year in (each.years[0] - 1, each.years[1] + 1)]
    changed: dict[str, Any] = {}
    for sex, part in _LIFE_TABLES.items():
        if (usual := getattr(rates, part)) is None:
            continue
        known = [*dated, *(usual if isinstance(usual, Mapping) else ())]
        years = range(min(known, default=0), max(known, default=0) + 1)
        if len(years) > MAX_YEARS:
            raise InputError(f"The years span {years[0]} to {years[-1]}. Give {MAX_YEARS} at most.")
        with located("[causes]"):
            shares = given.shares_by_year(sex, usual, years) if given else {}
        series = {}
        for year in years:
            table = replace(of_year(usual, year), causes=shares.get(year, {}))
            series[year] = causes.with_crises(table, _extra(crises, sex, year, table))
        changed[part] = series if known else series[0]
    rates = replace(rates, **changed)
    causes.check_names([name for name in rates.causes if name != causes.OTHER])
    return rates


def _extra(
    crises: Mapping[str, CrisisSettings], sex: Sex, year: int, usual: Mortality
) -> dict[str, Floats]:
    extra = {}
    for name, crisis in crises.items():
        with located(f"[crises.{name}]"):
            if name in (*usual.causes, causes.OTHER):
                raise InputError("A cause of death has this name already. Rename the crisis.")
            if (hazard := crisis.hazard(sex, year, usual)) is not None:
                extra[name] = hazard
    return extra


def causes_as_settings(rates: Rates) -> dict[str, Any]:
    """The [causes] that gives back the shares in these life tables, cell for cell."""
    names, tables = [name for name in rates.causes if name != causes.OTHER], []
    for sex, part in _LIFE_TABLES.items():
        given = getattr(rates, part) if names else None
        for year, table in (given if isinstance(given, Mapping) else {None: given}).items():
            if table is not None:
                shares = np.array([causes.share_of(table, name) for name in names])
                steps = np.flatnonzero(np.diff(shares, prepend=-1).any(axis=0))
                columns = dict(zip(names, shares[:, steps].tolist(), strict=True))
                tables.append(
                    {"sex": sex, "year": year, "shares": {"ages": EDGES[steps].tolist(), **columns}}
                )
    return {"causes": {"tables": tables}} if tables else {}
