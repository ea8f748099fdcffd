"""A config's `country`: the UN's rates, put into the tables that have none of their own."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from genealogy_sim.config.loading import Config
from genealogy_sim.config.rate_files import FileChoice
from genealogy_sim.config.schedules import (
    FertilitySettings,
    MaleMortalitySettings,
    MortalitySettings,
)
from genealogy_sim.config.sources import SourceDescription
from genealogy_sim.errors import InputError, located
from genealogy_sim.readers.rates import wpp
from genealogy_sim.readers.rates.country_names import Country, countries_named

_NOTED_SHARE = 0.005  # a year's share of girls that lies this far from the one used gets a note


class Supplied(NamedTuple):
    config: Config  # it names no country, so it needs none of the UN's files
    understood: dict[str, SourceDescription]  # the tables that the country filled


def countries_of(config: Config) -> list[Country]:
    if not config.country:
        return []
    with located(config.place):
        return countries_named(config.country, wpp.prospects().locations)


def swept_countries(config: Config) -> list[Country]:
    """Those listed under [sweep], or else the config's own if they are several."""
    if "country" in config.sweep:
        config = config.changed({"country": config.sweep["country"]})
        return several(config) or countries_of(config)
    return several(config)


def several(config: Config) -> list[Country]:
    """The config's countries, if there is more than one."""
    countries = countries_of(config)
    if len(countries) < 2:
        return []
    if (people := config.population) and (people.file or people.tables or people.total):
        raise InputError(
            f"[population] gives the people of one country, and {len(countries)} are named. Run "
            "each by itself, or keep age_bands alone, which gives shares and no numbers of people."
        )
    return countries


def require_years(config: Config) -> None:
    """Refuse a study with no years, in a message that names the command line's options."""
    tables = (config.mortality, config.fertility)
    changes = any(each.from_country and each.year is None for each in tables)
    if changes and not (config.simulation.periods or config.simulation.cohorts):
        raise InputError(
            "A country's rates change over time, so say when: --period 2025 for those alive in "
            "that year, --cohort 1990 for those born in it, or --year 2025 to hold one year's "
            "rates fixed. In a config, add periods or cohorts under [simulation]."
        )


def supplied(config: Config, *, with_men: bool) -> Supplied:
    if not (countries := countries_of(config)):
        if config.mortality.from_country or config.fertility.from_country:
            raise InputError("Only [sweep] names a country. Run `sweep`, or give --country NAME.")
        return Supplied(config, {})
    if len(countries) > 1:
        raise InputError(
            f"country names {len(countries)} countries, and this takes one. `run`, `expect` and "
            "`sweep` take several."
        )
    country, variant = countries[0], config.variant or "medium"
    tables: dict[str, Any] = {"mortality": config.mortality, "fertility": config.fertility}
    if with_men:
        tables["male_mortality"] = mens_table(config)
    understood, own = {}, [name for name, table in tables.items() if not table.from_country]
    if len(own) == len(tables):
        removals = " ".join(f"--set {name}=" for name in own)
        raise InputError(
            f"The config gives all its own rates, so none would come from {country.name}. Remove "
            f"country, or remove those tables ({removals})."
        )
    if config.variant and "fertility" in own:
        raise InputError(
            "variant chooses the UN's fertility, and [fertility] is given. Remove one."
        )
    for name in [name for name in tables if name not in own]:
        with located(f"[{name}]"):
            table, years = tables[name], _years(tables[name])
        source = f"UN WPP 2024, {country.name}"
        source += f", {years[0]}" if len(years) == 1 else ""
        if name == "fertility":
            tables[name] = _with_births(table, country, variant, years)
            source += f", {variant} variant" * (years[-1] > wpp.ESTIMATED[-1])
        else:
            tables[name] = _with_deaths(table, country, years)
        levels = [key for key in ("e0", "tfr", "grr") if getattr(table, key, None) is not None]
        source += "".join(f"; rescaled to the config's {key}" for key in levels)
        if levels and levels != ["grr"] and (first := _first_year_set(table)) > years[0]:
            source += f" from {first}" * (len(years) > 1)
        understood[name] = SourceDescription(source, year=table.year)
    notes = [
        f"These rates are those of {country.name}, beside the config's own [{name}]."
        for name in own
    ]
    if variant != "medium":
        notes += _on_an_idle_variant(variant, config.fertility)
    if "female_share" not in config.fertility.model_fields_set:
        share, remarks = _female_share(country, config.fertility)
        tables["fertility"] = tables["fertility"].model_copy(update={"female_share": share})
        notes += remarks
    last = "fertility" if "fertility" in understood else next(iter(understood))
    understood[last] = understood[last]._replace(notes=tuple(notes))
    name = config.name or country.name
    labels = {"country": None, "variant": None, "name": name, "credit": _credit_in(config)}
    return Supplied(config.model_copy(update=tables | labels), understood)


def mens_table(config: Config) -> MaleMortalitySettings:
    """The country's rates for men, in the women's years unless the men's table names others."""
    men = config.male_mortality or MaleMortalitySettings(from_country=True)
    if men.year is not None or men.years or not men.from_country:
        return men
    return men.model_copy(update={"year": config.mortality.year, "years": config.mortality.years})


def _credit_in(config: Config) -> str:
    own = config.credit or ""
    return own if wpp.CREDIT in own else f"{own} {wpp.CREDIT}".strip()


def _years(table: FileChoice) -> range:
    first, last = (table.year,) * 2 if table.year is not None else table.years or (None, None)
    if first is None or last is None:
        return wpp.YEARS
    if not wpp.YEARS[0] <= first <= last <= wpp.YEARS[-1]:
        asked = first if first == last else f"{first} to {last}"
        raise InputError(
            f"The UN's rates are for {wpp.YEARS[0]} to {wpp.YEARS[-1]}, and not for {asked}. "
            "Choose from those years."
        )
    return range(first, last + 1)


def _filled(table: Any, by_year: dict[int, dict[str, Any]], **more: Any) -> Any:
    values = {"values_by_year": by_year} if table.year is None else {"values": by_year[table.year]}
    # A file of the TFR takes its years from the table.
    keeps_years = isinstance(getattr(table, "tfr", None), FileChoice)
    cleared = dict.fromkeys(["from_country", *["year", "years"] * (not keeps_years)])
    return table.model_copy(update=cleared | values | more)


def _with_deaths(table: MortalitySettings, country: Country, years: range) -> MortalitySettings:
    sex = "male" if isinstance(table, MaleMortalitySettings) else "female"
    e0 = wpp.prospects().e0(country.code, sex)
    level = {year: e0[year] for year in years} if table.year is None else e0[table.year]
    rates = wpp.prospects().death_rates(country.code, sex, years)
    return _filled(table, rates, e0=_after_own(table.e0, e0, years) or level)


def _with_births(
    table: FertilitySettings, country: Country, variant: str, years: range
) -> FertilitySettings:
    rates = wpp.prospects().birth_rates(country.code, variant, years)
    tfr = _after_own(table.tfr, wpp.prospects().tfr(country.code, variant), years)
    return _filled(table, rates, tfr=tfr)


def _after_own(given: Any, own: Mapping[int, float], years: range) -> Any:
    """A table of levels leaves the country its own in the years before it starts."""
    if not given or not isinstance(given, dict) or len(years) == 1:
        return given
    return {year: float(own[year]) for year in years if year < min(given)} | given


def _first_year_set(table: Any) -> float:
    """By a table of e0 or of the TFR. Any other level holds in all years."""
    level = getattr(table, "e0", None) or getattr(table, "tfr", None)
    return min(level) if level and isinstance(level, dict) else -math.inf


def _on_an_idle_variant(variant: str, table: FertilitySettings) -> list[str]:
    projected, years = wpp.ESTIMATED[-1] + 1, _years(table)
    idle = f"The {variant} variant changes nothing"
    if years[-1] < projected:
        return [f"{idle} here, since the projections begin in {projected}."]
    if table.tfr is None and table.grr is None:
        return []
    first = _first_year_set(table) if len(years) > 1 else -math.inf
    when = f"from {first} on" if first > projected else "here"
    return [f"{idle} {when}, since it sets only the TFR, and the config replaces that."]


def _female_share(country: Country, table: FertilitySettings) -> tuple[float, list[str]]:
    """The mean over the observed years, since the model has one share for all years."""
    by_year = wpp.prospects().female_shares(country.code)
    first, last = (table.year,) * 2 if table.year is not None else table.years or (None, None)
    years = [year for year in by_year if first is None or first <= year <= (last or first)]
    years = years or list(by_year)
    observed = [year for year in years if year in wpp.ESTIMATED] or years
    share = round(float(np.mean([by_year[year] for year in observed])), 6)
    furthest = max(years, key=lambda year: abs(by_year[year] - share))
    note = (
        f"Girls are taken as {share:.1%} of births in every year, which is the mean of "
        f"{observed[0]} to {observed[-1]} in {country.name}. In {furthest} they are "
        f"{by_year[furthest]:.1%}. Numbers of female and of male kin, and of men's children, may "
        "therefore be out by some percent."
    )
    return share, [note] * (abs(by_year[furthest] - share) > _NOTED_SHARE)
