"""The config's [mortality] and [fertility]: from a file, a model or listed values to schedules."""

import json
from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, TypeVar

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from genealogy_sim.config.rate_files import FileChoice, Level, LevelOrFile
from genealogy_sim.errors import InputError, located, suggestion
from genealogy_sim.rates import Fertility, Mortality, models
from genealogy_sim.rates.fertility import FEMALE_SHARE
from genealogy_sim.rates.grid import CELL, EDGES
from genealogy_sim.rates.levels import with_e0
from genealogy_sim.rates.schedules import MAX_YEARS
from genealogy_sim.readers import Reading, Selection, read_fertility, read_mortality
from genealogy_sim.readers.rates.sexes import men_beside
from genealogy_sim.readers.rates.total_fertility import read_tfr
from genealogy_sim.system.file_names import legible

Schedule = TypeVar("Schedule", Mortality, Fertility)
Values = dict[str, list[float] | bool]
SOURCES = ("file", "model", "values", "values_by_year")
FILE_KEYS = ("file", "year", "years", "where", "column", "sheet", "per")
_MOST_FITS = 2 * MAX_YEARS  # the longest series of both kinds
_ADD_MEN = "Add [male_mortality], with the men's life table."


class SourceDescription(NamedTuple):
    source: str
    notes: tuple[str, ...] = ()
    year: int | None = None  # that was asked of a file
    year_is_idle: bool = False


def refuse_idle_year(understood: Mapping[str, SourceDescription]) -> None:
    """Refuse a year that selects nothing in any file. `--year` applies to them all."""
    used = {each.year for each in understood.values() if not each.year_is_idle}
    for name, each in understood.items():
        if each.year_is_idle and each.year not in used:
            raise InputError(
                f"[{name}] year = {each.year} selects nothing, because no file has that year in a "
                "column, a sheet's name, a title or its own name. Remove it, or give a file by "
                "year."
            )


class RatesCache:
    """What has been read and fitted, as the scenarios of a sweep share most of their tables."""

    def __init__(self) -> None:
        self.readings: dict[str, Reading] = {}
        self._fit = lru_cache(_MOST_FITS)(lambda build, given: build(**json.loads(given)))

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker process keeps one of its own, from each task to the next."""
        return _cache_of_this_process, ()

    def fitted(self, build: Callable[..., Schedule], **arguments: Any) -> Schedule:
        return self._fit(build, json.dumps(arguments))


@lru_cache(1)
def _cache_of_this_process() -> RatesCache:
    return RatesCache()


class _Source(FileChoice):
    values: Values | None = None
    values_by_year: dict[int, Values] | None = None
    interpolation: str = "smooth"
    model: str | None = None
    # No key of a file: `Config` sets it, for a table that leaves its rates to the country.
    from_country: bool | None = Field(None, exclude=True)

    _sex: ClassVar[Literal["female", "male"]] = "female"
    _parameters: ClassVar[tuple[str, ...]]
    _columns: ClassVar[tuple[str, ...]]
    _needed: ClassVar[tuple[str, ...]]

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        given = self._given((*SOURCES, "from_country"))
        if len(given) != 1:
            found = f"has both {given[0]} and {given[1]}" if given else "has no rates"
            raise ValueError(f"{found}. Give one of file, model and values.")
        dates = ("year", "years") if self.from_country else ()
        if len(self._given(dates)) > 1:
            raise ValueError("has both year and years. Keep one of them.")
        unused = [key for key in self._given(self._for_file_only()) if key not in dates]
        if unused and not self.file:
            raise ValueError(f"{unused[0]} applies to a file, and there is none. Remove it.")
        if not self.model and (unused := self._given(self._parameters)):
            raise ValueError(f"{unused[0]} applies to a model, and there is none. Remove it.")
        if self.model and len(self._given(self._parameters)) < len(self._parameters):
            raise ValueError(f"{self.model} needs all of {', '.join(self._parameters)}. Add them.")
        for table in self._listed().values():
            for key in sorted(table.keys() - set(self._columns)):
                raise ValueError(f"values has no column '{key}'. {suggestion(key, self._columns)}")
            if not table.keys() >= set(self._needed):
                raise ValueError(f"values needs {' and '.join(self._needed)}. Add what is missing.")
        return self

    def _for_file_only(self) -> tuple[str, ...]:
        return FILE_KEYS

    def _given(self, keys: tuple[str, ...]) -> list[str]:
        return [key for key in keys if getattr(self, key, None) not in (None, "", {}, [])]

    def _listed(self) -> Mapping[Any, Any]:
        return {None: self.values} if self.values else self.values_by_year or {}

    def resolved(self, folder: Path, cache: RatesCache) -> tuple[Self, SourceDescription]:
        """The same with a file's values in the file's place, and how that file was understood."""
        if not self.file:
            listed = ", ".join(
                f"{key} = {getattr(self, key)}" for key in self._given(self._parameters)
            )
            return self, SourceDescription(
                f"{self.model} model; {listed}" if self.model else "given values"
            )
        paths = self.paths(folder)
        asked = self._cache_key()
        if asked not in cache.readings:
            cache.readings[asked] = self._read(paths, self._selection())
        reading = cache.readings[asked]
        tables = {year: _as_values(table) for year, table in reading.tables.items()}
        changes: dict[str, Any] = {key: None for key in FILE_KEYS if hasattr(self, key)}
        for table in tables.values():
            if "daughters_only" in table:
                changes["daughters_only"] = table.pop("daughters_only")
        changes |= {"values": tables[None]} if None in tables else {"values_by_year": tables}
        source = f"{legible(paths[0].name)}: {reading.understood}"
        understood = SourceDescription(source, reading.notes, self.year, reading.year_is_idle)
        return self.model_copy(update=changes), understood

    def _cache_key(self) -> str:
        return type(self).__name__ + repr(self.model_dump(include={*FILE_KEYS, "daughters_only"}))

    def _selection(self) -> Selection:
        return Selection(self.year, self.years, self.where, self.column, self.sheet, self._sex)

    def _read(self, paths: list[Path], selection: Selection) -> Reading:
        raise NotImplementedError

    def _each(
        self, cache: RatesCache, build: Callable[..., Schedule], **options: Any
    ) -> Schedule | dict[int, Schedule]:
        options["interpolation"] = self.interpolation
        if self.values:
            return cache.fitted(build, **self.values, **options)
        series = {}
        for year, table in self._listed().items():
            with located(f"In {year}"):
                series[year] = cache.fitted(build, **table, **options)
        return series


def _as_values(table: Mapping[str, Any]) -> dict[str, Any]:
    """Exactly of the type `Values`, or else pydantic warns each time the config is written."""
    return {
        name: list(map(float, column)) if np.ndim(column) else bool(column)
        for name, column in table.items()
    }


def _possible_e0(given: Level) -> Level:
    levels = list(given.values()) if isinstance(given, dict) else [given]
    if not levels or not all(1 <= each <= 120 for each in levels):
        raise ValueError("should be from 1 to 120 years, in every year given. Correct it.")
    return given


class MortalitySettings(_Source):
    model: Literal["siler"] | None = None
    a1: float | None = None
    b1: float | None = None
    a2: float | None = None
    a3: float | None = None
    b3: float | None = None
    e0: Annotated[Level, AfterValidator(_possible_e0)] | None = None

    _parameters = ("a1", "b1", "a2", "a3", "b3")
    _columns = (
        *("ages", "lx", "Lx", "qx", "px", "mx", "ax", "ex"),
        "deaths",
        "exposure",
        "open_ended",
    )
    _needed = ("ages",)

    def _read(self, paths: list[Path], selection: Selection) -> Reading:
        return read_mortality(paths, selection)

    def resolved(self, folder: Path, cache: RatesCache) -> tuple[Self, SourceDescription]:
        table, understood = super().resolved(folder, cache)
        source = understood.source + "; rescaled to the config's e0" * bool(self.e0)
        return table, understood._replace(source=source)

    def build(self, cache: RatesCache) -> Mortality | dict[int, Mortality]:
        """Make the schedules. The settings must already be resolved."""
        pattern = self._pattern(cache)
        if self.e0 is None:
            return pattern
        if isinstance(pattern, dict):
            level = self.e0 if isinstance(self.e0, dict) else {min(pattern): self.e0}
            return with_e0(pattern, level)
        if isinstance(self.e0, dict):
            return with_e0({min(self.e0): pattern}, self.e0)
        return with_e0({0: pattern}, {0: self.e0})[0]

    def _pattern(self, cache: RatesCache) -> Mortality | dict[int, Mortality]:
        if self.model:
            return cache.fitted(
                models.siler, **{key: getattr(self, key) for key in self._parameters}
            )
        return self._each(cache, Mortality.from_table)

    def for_men(self) -> "MaleMortalitySettings":
        """The men's table in the same file, which has to be labelled as theirs."""
        if not self.file:
            raise InputError(f"[mortality] names no file that could hold men's rates. {_ADD_MEN}")
        return _MenBesideWomen(**self.model_dump(exclude_none=True, exclude={"e0"}))


class MaleMortalitySettings(MortalitySettings):
    _sex = "male"


class _MenBesideWomen(MaleMortalitySettings):
    """Its keys are those that chose the women's table."""

    def _read(self, paths: list[Path], selection: Selection) -> Reading:
        try:
            return read_mortality(paths, men_beside(selection))
        except InputError as error:
            cause = str(error).partition(" Add")[0]
            raise InputError(f"{cause} {_ADD_MEN}") from None


class FertilitySettings(_Source):
    model: Literal["coale_trussell"] | None = None
    a0: float | None = None
    k: float | None = None
    m: float | None = None
    female_share: float = FEMALE_SHARE
    daughters_only: bool | None = None
    per: float | None = Field(None, gt=0)
    tfr: LevelOrFile | None = None
    grr: Level | None = None

    _parameters = ("a0", "k", "m")
    _columns = ("ages", "asfr", "widths")
    _needed = ("ages", "asfr")

    @model_validator(mode="after")
    def _has_one_level(self) -> Self:
        if self.tfr is not None and self.grr is not None:
            raise ValueError("tfr and grr both set the level of fertility. Keep one of them.")
        if self.model and not self._given(("tfr", "grr")):
            raise ValueError(f"{self.model} gives only the age pattern. Add tfr or grr.")
        return self

    def _for_file_only(self) -> tuple[str, ...]:
        shared = ("year", "years", "where") if isinstance(self.tfr, FileChoice) else ()
        return tuple(key for key in FILE_KEYS if key not in shared)

    def _cache_key(self) -> str:
        return f"{super()._cache_key()} {self._has_level}"

    @property
    def _has_level(self) -> bool:
        return bool(self._given(("tfr", "grr")))

    def resolved(self, folder: Path, cache: RatesCache) -> tuple[Self, SourceDescription]:
        table, understood = super().resolved(folder, cache)
        if isinstance(self.tfr, FileChoice):
            level, of_level = self._tfr_from(self.tfr, folder, cache)
            table = table.model_copy(update=dict.fromkeys(FILE_KEYS) | {"tfr": level})
            understood = SourceDescription(
                f"{understood.source}; TFR from {of_level.source}",
                understood.notes + of_level.notes,
                self.year,
                understood.year_is_idle and of_level.year != self.year,
            )
        elif not self.model and (levels := self._given(("tfr", "grr"))):
            source = f"{understood.source}; rescaled to the config's {levels[0]}"
            understood = understood._replace(source=source)
        carried = self._carried_pattern(table) if self.file else ()
        return table, understood._replace(notes=understood.notes + carried)

    def _tfr_from(
        self, choice: FileChoice, folder: Path, cache: RatesCache
    ) -> tuple[Level, SourceDescription]:
        """The years and the population are those of the pattern, unless it names its own."""
        dated = choice if choice.year or choice.years else self
        selection = Selection(dated.year, dated.years, choice.where, choice.column, choice.sheet)
        paths = choice.paths(folder)
        if (asked := repr((paths, selection, self.where))) not in cache.readings:
            cache.readings[asked] = read_tfr(paths, selection, inherited=self.where or {})
        reading = cache.readings[asked]
        levels = {year: table["tfr"] for year, table in reading.tables.items()}
        names = " and ".join(legible(path.name) for path in paths)
        understood = SourceDescription(f"{names}: {reading.understood}", reading.notes, dated.year)
        return levels.get(None, levels), understood

    def _carried_pattern(self, table: Self) -> tuple[str, ...]:
        key, level = ("tfr", table.tfr) if table.grr is None else ("grr", table.grr)
        if not isinstance(level, dict) or not level:
            return ()
        first, last = min(level), max(level)
        years = list(table.values_by_year or ())
        if len(years) < 2:
            when = f", of {self.year}," if self.year else ""
            note = f"One pattern by age{when} is used for all of {key}'s years, {first} to {last}."
            return (note,) * (first < last or self.year not in (None, first))
        start, stop = min(years), max(years)
        carried = [f"that of {start} is used back to {first}"] * (first < start)
        carried += [f"that of {stop} is used up to {last}"] * (last > stop)
        note = f"The patterns by age are for {start} to {stop}, and {key} goes beyond them, so "
        return (f"{note}{' and '.join(carried)}.",) * bool(carried)

    def _read(self, paths: list[Path], selection: Selection) -> Reading:
        return read_fertility(
            paths,
            selection,
            per=self.per,
            daughters_only=self.daughters_only,
            has_level=self._has_level,
        )

    def build(self, cache: RatesCache) -> Fertility | dict[int, Fertility]:
        """Make the schedules. The settings must already be resolved."""
        pattern = self._pattern(cache)
        key, level = ("tfr", self.tfr) if self.grr is None else ("grr", self.grr)
        assert not isinstance(level, FileChoice)
        if not level and level != 0:
            return pattern
        if not isinstance(level, dict):
            if not isinstance(pattern, dict):
                return pattern.rescaled(**{key: level})
            level = {min(pattern): level}
        series = pattern if isinstance(pattern, dict) else {min(level): pattern}
        first, last = min(*level, *series), max(*level, *series)
        if last - first >= MAX_YEARS:
            raise InputError(f"{key} spans {first} to {last}. Give {MAX_YEARS} years at most.")
        years = range(first, last + 1)
        levels = np.interp(years, sorted(level), [level[year] for year in sorted(level)])
        return {
            year: series[min(max(year, min(series)), max(series))].rescaled(**{key: each})
            for year, each in zip(years, levels, strict=True)
        }

    def _pattern(self, cache: RatesCache) -> Fertility | dict[int, Fertility]:
        share = self.female_share
        if self.model:
            shape = {key: getattr(self, key) for key in self._parameters}
            return cache.fitted(
                models.coale_trussell,
                **shape,
                tfr=1,
                female_share=share,
                interpolation=self.interpolation,
            )
        daughters_only = bool(self.daughters_only)
        return self._each(
            cache, Fertility.from_asfr, daughters_only=daughters_only, female_share=share
        )


class MaleFertilitySettings(FertilitySettings):
    keep_level: bool = False

    _sex = "male"


def as_settings(given: Any) -> dict[str, Any]:
    """The table of a config that gives back these schedules, cell for cell."""
    first = next(iter(given.values())) if isinstance(given, Mapping) else given
    settings: dict[str, Any] = {"interpolation": "step"}
    if isinstance(first, Fertility):
        settings["female_share"] = first.female_share
    if isinstance(given, Mapping):
        return settings | {"values_by_year": {year: _cells(each) for year, each in given.items()}}
    return settings | {"values": _cells(given)}


def _cells(schedule: Mortality | Fertility) -> dict[str, list[float]]:
    if isinstance(schedule, Mortality):
        return {"ages": EDGES[:-1].tolist(), "mx": schedule.hazard.tolist()}
    cells = np.flatnonzero(schedule.rate) if schedule.tfr else np.zeros(1, dtype=int)
    rates = schedule.rate[cells].tolist()
    return {"ages": EDGES[cells].tolist(), "asfr": rates, "widths": [CELL] * len(cells)}
