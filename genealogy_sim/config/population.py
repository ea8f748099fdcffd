"""The config's [population]: bands of age to sum over, and the people in them."""

import math
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from genealogy_sim.config.rate_files import FileChoice
from genealogy_sim.config.settings import Settings
from genealogy_sim.config.sources import FILE_KEYS, SourceDescription
from genealogy_sim.errors import InputError
from genealogy_sim.kinship import MAX_EGO_AGE, Query
from genealogy_sim.rates import Regime
from genealogy_sim.readers import Selection
from genealogy_sim.readers.rates.census import PEOPLE, read_census
from genealogy_sim.readers.tables.labels import split_period
from genealogy_sim.system.file_names import legible

_USUAL_BANDS = {"children": (0, 17), "adults": (18, 64), "old": (65, 120), "all": (0, 120)}
_LAST_AGE_COUNTED = 105  # the few who are older are given the kin of this age
_MOST_BANDS = 150


class CensusTable(Settings):
    """Without a sex it is of both together. `end` closes the last age group."""

    sex: Literal["female", "male"] | None = None
    year: int | None = None
    ages: list[float]
    people: list[float]
    end: float | None = None


class PopulationSettings(FileChoice):
    age_bands: dict[str, tuple[int, int]] = Field(
        default=_USUAL_BANDS, min_length=1, max_length=_MOST_BANDS
    )
    total: float | None = Field(default=None, gt=0)
    unit: float | None = Field(default=None, gt=0)
    tables: list[CensusTable] | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if len(given := [key for key in ("file", "total", "tables") if getattr(self, key)]) > 1:
            raise ValueError(f"has both {given[0]} and {given[1]}. Keep one of them.")
        unused = [key for key in (*FILE_KEYS, "unit") if getattr(self, key, None)]
        if not self.file and unused:
            raise ValueError(f"{unused[0]} applies to a file, and there is none. Remove it.")
        for name, (first, last) in self.age_bands.items():
            if not 0 <= first <= last <= MAX_EGO_AGE:
                raise ValueError(
                    f"age_bands.{name} is [{first}, {last}]. Give its first and its last age, "
                    f"from 0 to {MAX_EGO_AGE}."
                )
        return self

    def ages_needed(self) -> list[int]:
        """Every birthday from a band's start to its end."""
        ages: set[int] = set()
        for first, last in self.age_bands.values():
            oldest = min(last + 1, max(_LAST_AGE_COUNTED, first + 5), MAX_EGO_AGE)
            ages |= set(range(first, oldest + 1))
        return sorted(ages)

    def resolved(self, folder: Path, query: Query) -> tuple[Self, SourceDescription]:
        if not self.file:
            people = f"{self.total:,.0f} people with " if self.total else ""
            own = f"{people}the model's own age structure"
            note = (
                "The same total is used for every period, as if the population did not grow, so "
                "the numbers of one period cannot be compared with another's. Run each period "
                "with its own total, or give a census with a column of years."
            )
            notes = [note] * bool(self.total and len(query.periods) > 1)
            return self, SourceDescription("given values" if self.tables else own, tuple(notes))
        selection = Selection(self.year, self.years, self.where, self.column, self.sheet)
        tables, notes, names = [], [], []
        for path in self.paths(folder):
            census = read_census(path, selection, every_year=bool(query.periods))
            unit = self.unit or (1000 if census.says_thousands else 1)
            names.append(legible(path.name) + f", in units of {unit:,g}" * (unit != 1))
            notes += census.notes
            stated = self.year or " ".join(census.years[:1])
            periods = [x for label in census.years if (x := split_period(label)[0])]
            is_of_them = all(
                (self.year in (None, year) and any(a <= year <= b for a, b in periods))
                for year in query.periods
            )
            is_undated = any(stratum.year is None for stratum in census.tables)
            if is_undated and not is_of_them and (stated or len(query.periods) > 1):
                notes.append(
                    f"The same people{f', of {stated},' * bool(stated)} are used for every period."
                )
            tables += [
                CensusTable(
                    **stratum._asdict(),
                    ages=each.ages,
                    people=(each.values[PEOPLE] * unit).tolist(),
                    end=each.end if math.isfinite(each.end) else None,
                )
                for stratum, each in census.tables.items()
                if stratum.year in (None, *query.periods) or self.years
            ]
        kept = type(self)(age_bands=self.age_bands, tables=tables)
        return kept, SourceDescription(", ".join(names), tuple(dict.fromkeys(notes)))

    def census_in(self, year: int | None, sexes: str) -> list[CensusTable]:
        """One table for each sex of the model, or one for both."""
        tables = [each for each in self.tables or [] if each.year in (None, year)]
        if not tables:
            raise InputError(
                f"The census has nobody in {year or 'one chosen year'}. Add `year`, so that one "
                "year's people are used for every period."
            )
        wanted = ["female", "male"] if sexes == "both" else ["female"]
        for labels in (wanted, [None] * (sexes == "both")):
            found = [each for each in tables if each.sex in labels]
            if found and sorted(map(str, (each.sex for each in found))) == [*map(str, labels)]:
                return found
        whose = "women and one of men, or one of both together" if sexes == "both" else "women"
        raise InputError(
            f"The census needs one table of {whose}. Give it a column 'sex', with "
            f"{' and '.join(wanted)} in it."
        )

    def check(self, regime: Regime, query: Query) -> None:
        """Refuse totals that would be wrong."""
        if query.cohorts:
            raise InputError(
                "Totals describe the people alive at one time. Under [simulation], give periods "
                "in the place of cohorts."
            )
        if not (regime.child_mortality.is_independent or self.tables):
            raise InputError(
                "With [child_mortality], the model's own age structure is not known. Give a "
                "census as `file`."
            )
        years = query.recent_years
        if years % 1 and any(a < years < b + 1 for a, b in self.age_bands.values()):
            raise InputError(
                "Totals use whole years of age, which are too coarse for recent_years = "
                f"{years:g}. Give a whole number of years."
            )
