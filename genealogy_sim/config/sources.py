"""What every table of rates in a config shares: its source, and the cache of what was read."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypeVar

import numpy as np
from pydantic import Field, model_validator

from genealogy_sim.config.rate_files import FileChoice
from genealogy_sim.errors import InputError, located, suggestion
from genealogy_sim.rates import Fertility, Mortality
from genealogy_sim.rates.schedules import MAX_YEARS
from genealogy_sim.readers import Reading, Selection
from genealogy_sim.system.file_names import legible

Schedule = TypeVar("Schedule", Mortality, Fertility)
Values = dict[str, list[float] | bool]
SOURCES = ("file", "model", "values", "values_by_year")
FILE_KEYS = ("file", "year", "years", "where", "column", "sheet", "per")
_MOST_FITS = 2 * MAX_YEARS  # the longest series of both kinds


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
        self._fit = lru_cache(_MOST_FITS)(lambda build, given: build(**dict(given)))

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker process keeps one of its own, from each task to the next."""
        return _cache_of_this_process, ()

    def fitted(self, build: Callable[..., Schedule], **arguments: Any) -> Schedule:
        given = ((key, tuple(x) if type(x) is list else x) for key, x in arguments.items())
        return self._fit(build, tuple(given))


@lru_cache(1)
def _cache_of_this_process() -> RatesCache:
    return RatesCache()


class Source(FileChoice):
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
