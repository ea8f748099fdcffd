"""Mortality and fertility together, fixed or changing by calendar year."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeVar

from genealogy_sim.errors import InputError
from genealogy_sim.rates.causes import OTHER, share_of
from genealogy_sim.rates.fertility import Fertility
from genealogy_sim.rates.mortality import Mortality
from genealogy_sim.rates.stable import StablePopulation

MAX_YEARS = 600
PARTS = ("mortality", "fertility", "male_mortality", "male_fertility")
Schedule = TypeVar("Schedule", Mortality, Fertility)


@dataclass(frozen=True, eq=False, repr=False)
class Rates:
    """Mortality and fertility, either fixed or changing by calendar year.

    Each argument is one schedule, or a dict from consecutive years to schedules. A year's rates
    hold from 1 January to 31 December. Before the first year, the population is stable at that
    year's rates. After the last year, its rates continue.

    Args:
        mortality: Women's mortality.
        fertility: Women's fertility.
        male_mortality: Men's mortality, which is needed to count both sexes.
        male_fertility: Men's fertility. It is optional, and gives the ages of fathers.

    Attributes:
        stable: The stable population, for the first year if the rates change. It has `r`, `grr`,
            `nrr`, `e0`, `kappa`, `sigma` and `mother_age_density(age)`.
        years: The calendar years that have rates. It is empty if the rates are fixed.

    Example:
        >>> mortality = gs.Mortality.from_lx([0, 1, 50, 80, 100], [1000, 960, 860, 400, 0])
        >>> fertility = gs.Fertility.from_asfr([20, 30], [0.15, 0.10])
        >>> round(gs.Rates(mortality, fertility).stable.r, 4)
        0.0031
    """

    mortality: Mortality | Mapping[int, Mortality]
    fertility: Fertility | Mapping[int, Fertility]
    male_mortality: Mortality | Mapping[int, Mortality] | None = None
    male_fertility: Fertility | Mapping[int, Fertility] | None = None

    def __post_init__(self) -> None:
        for name, given in self.parts.items():
            kind = Mortality if name.endswith("mortality") else Fertility
            schedules = list(given.values()) if isinstance(given, Mapping) else [given]
            if not schedules or not all(isinstance(each, kind) for each in schedules):
                raise InputError(
                    f"{name} must be a {kind.__name__}, or a mapping from years to them. "
                    f"For a function of age, use {kind.__name__}.from_function."
                )
            if isinstance(given, Mapping):
                series = {int(year): given[year] for year in sorted(given)}
                object.__setattr__(self, name, MappingProxyType(series))
                if missing := set(range(min(series), max(series))) - set(series):
                    raise InputError(f"{name} has no rates for {min(missing)}. Give every year.")
        if len(self.years) > MAX_YEARS:
            raise InputError(f"The rates span {len(self.years)} years. Give {MAX_YEARS} at most.")
        if len({self.in_year(year)[1].female_share for year in self.years}) > 1:
            raise InputError("female_share differs between years. Use the same for all.")

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        parts = (getattr(self, name) for name in PARTS)
        return Rates, tuple(dict(each) if isinstance(each, Mapping) else each for each in parts)

    @property
    def parts(self) -> dict[str, Any]:
        """Those that were given, by name."""
        given = {name: getattr(self, name) for name in PARTS}
        return {name: each for name, each in given.items() if each is not None or name in PARTS[:2]}

    def of_women(self) -> "Rates":
        return self if len(self.parts) == 2 else Rates(self.mortality, self.fertility)

    @property
    def years(self) -> range:
        """The calendar years that have rates of their own: none, if the rates are fixed."""
        known = [year for each in self.parts.values() if isinstance(each, Mapping) for year in each]
        return range(min(known), max(known) + 1) if known else range(0)

    @cached_property
    def causes(self) -> tuple[str, ...]:
        """The causes of death that any year has, and last one for the rest, if there is any."""
        given = [self.mortality, self.male_mortality or {}]
        tables = [
            x for each in given for x in (each.values() if isinstance(each, Mapping) else [each])
        ]
        names = dict.fromkeys(name for table in tables for name in table.causes)
        has_rest = names and any(share_of(table, OTHER).max() > 1e-9 for table in tables)
        return (*names, OTHER) if has_rest else tuple(names)

    def in_year(self, year: int) -> tuple[Mortality, Fertility]:
        return of_year(self.mortality, year), of_year(self.fertility, year)

    @cached_property
    def stable(self) -> StablePopulation:
        """The stable population; with changing rates, that of the first year."""
        return StablePopulation.of(*self.in_year(self.years.start))

    def __repr__(self) -> str:
        span = f", years={self.years[0]}-{self.years[-1]}" if self.years else ""
        return "Rates({!r}, {!r}{})".format(*self.in_year(self.years.start), span)


def of_year(given: Schedule | Mapping[int, Schedule], year: int) -> Schedule:
    if isinstance(given, Mortality | Fertility):
        return given
    return given[year if year in given else min(max(year, min(given)), max(given))]


def title_of(part: str) -> str:
    return part.replace("male_", "men's ").capitalize()
