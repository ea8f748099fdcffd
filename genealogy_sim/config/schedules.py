"""The config's [mortality] and [fertility]: from a file, a model or listed values to schedules."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from genealogy_sim.config.rate_files import FileChoice, Level, LevelOrFile
from genealogy_sim.config.sources import FILE_KEYS, RatesCache, Source, SourceDescription
from genealogy_sim.errors import InputError
from genealogy_sim.rates import Fertility, Mortality, models
from genealogy_sim.rates.fertility import FEMALE_SHARE
from genealogy_sim.rates.grid import CELL, EDGES
from genealogy_sim.rates.levels import with_e0
from genealogy_sim.rates.schedules import MAX_YEARS
from genealogy_sim.readers import Reading, Selection, read_fertility, read_mortality
from genealogy_sim.readers.rates.layout.sexes import men_beside
from genealogy_sim.readers.rates.total_fertility import read_tfr
from genealogy_sim.system.file_names import legible

_ADD_MEN = "Add [male_mortality], with the men's life table."


def _possible_e0(given: Level) -> Level:
    levels = list(given.values()) if isinstance(given, dict) else [given]
    if not levels or not all(1 <= each <= 120 for each in levels):
        raise ValueError("should be from 1 to 120 years, in every year given. Correct it.")
    return given


class MortalitySettings(Source):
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
        notes = understood.notes + _carried_back("e0", self.e0, table)
        return table, understood._replace(source=source, notes=notes)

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


class FertilitySettings(Source):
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
        carried += _carried_back("tfr", table.tfr, table) + _carried_back("grr", table.grr, table)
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


def _carried_back(key: str, level: Any, table: Source) -> tuple[str, ...]:
    """A note, if a table of levels starts after the rates that it rescales."""
    start = min(table.values_by_year or (), default=None)
    if start is None or not level or not isinstance(level, dict) or (first := min(level)) <= start:
        return ()
    return (
        f"{key} starts in {first}, so its value of {level[first]:g} is also used for {start} to "
        f"{first - 1}, in place of those years' own. To keep theirs, add them to {key}.",
    )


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
