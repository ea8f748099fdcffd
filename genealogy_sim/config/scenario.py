"""A config made ready to run: its files read, its rates calibrated, its shards laid out."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from genealogy_sim.config import countries, men
from genealogy_sim.config.causes import with_causes
from genealogy_sim.config.loading import Config
from genealogy_sim.config.sources import RatesCache, SourceDescription, refuse_idle_year
from genealogy_sim.errors import InputError, located
from genealogy_sim.kinship import Query
from genealogy_sim.rates import BirthProcess, ChildMortality, Rates, Regime
from genealogy_sim.rates.schedules import PARTS, title_of
from genealogy_sim.readers.rates.mortality import USUAL_E0
from genealogy_sim.simulation import Plan, plan
from genealogy_sim.system.file_names import legible

_HIGHEST_USUAL_TFR = 10


@dataclass(frozen=True, eq=False)
class Scenario:
    config: Config  # resolved: it names no file, and is all that a worker needs
    regime: Regime
    query: Query
    sources: dict[str, str]  # how mortality and fertility were understood
    notes: tuple[str, ...]
    usual_rates: Rates  # as given, before causes and crises

    @classmethod
    def of(cls, config: Config, cache: RatesCache | None = None) -> "Scenario":
        countries.require_years(config)
        is_both = config.simulation.sexes == "both"
        usual, resolved, understood = rates_of(config, cache, with_men=is_both)
        rates, resolved, of_deaths = rates_with_causes(resolved, usual)
        understood |= of_deaths
        sources = {name: each.source for name, each in understood.items()}
        notes = notes_on_reading(config, rates, understood)
        if config.fertility.file and not (resolved.name or config.place):
            resolved = resolved.model_copy(update={"name": legible(config.stem)})
        with located(config.place):
            with located("[child_mortality]"):
                child_mortality = ChildMortality(**config.child_mortality.plain())
            resolved, about_men = men.resolved(resolved)
            notes += about_men
            of_men = men.processes_of(resolved)
            with located("[births]"):
                births = BirthProcess(**config.births.plain())
                regime = Regime(rates, births, child_mortality, *of_men)
            with located("[simulation]"):
                query = Query.of(**config.asked()).by_cause(regime.rates.causes)
            regime.check(query)
            notes += men.notes_on(config, regime, query)
            if config.households:
                with located("[households]"):
                    households, of_file = config.households.resolved(config.folder)
                notes += [f"Households: {note}" for note in of_file]
                resolved = resolved.model_copy(update={"households": households})
            if config.population:
                with located("[population]"):
                    population, read = config.population.resolved(config.folder, query)
                    population.check(regime, query)
                resolved = resolved.model_copy(update={"population": population})
                query, sources["population"] = replace(query, has_totals=True), read.source
                notes += [f"Population: {note}" for note in read.notes]
        return cls(resolved, regime, query, sources, tuple(notes), usual)

    @cached_property
    def plan(self) -> Plan:
        settings = self.config.simulation
        assert settings.seed is not None
        egos = min(settings.egos, settings.max_egos) if settings.precision else settings.egos
        with located(self.config.place):
            return plan(
                self.regime,
                self.query,
                method=settings.method,
                egos=egos,
                seed=settings.seed,
                max_women=settings.max_women,
            )

    def __reduce__(self) -> tuple[Any, ...]:
        """A cluster is sent the config, which is far smaller than the tables made from it."""
        return _rebuilt, (self.config.model_dump_json(exclude_none=True),)


def rates_of(
    config: Config, cache: RatesCache | None = None, *, with_men: bool = False
) -> tuple[Rates, Config, dict[str, SourceDescription]]:
    """The rates, the config with values in place of files, and how those files were read."""
    cache = cache or RatesCache()
    with located(config.place):
        config, from_country = countries.supplied(config, with_men=with_men)
    tables, schedules, understood = {}, {}, {}
    faults: list[str] = []
    for name in PARTS if with_men else PARTS[:2]:
        given = getattr(config, name)
        if given is None and (faults or name != "male_mortality"):
            continue
        try:
            with located(config.place):
                given = given or config.mortality.for_men()
                with located(f"[{name}]"):
                    tables[name], understood[name] = given.resolved(config.folder, cache)
                with located(f"[{name}] {', '.join(given.files)}".strip()):
                    schedules[name] = tables[name].build(cache)
        except InputError as error:
            faults.append(str(error))
    if faults:  # told together, so that all the files can be corrected before the next try
        raise InputError("\n\n".join(faults))
    with located(config.place):
        for name, each in from_country.items():
            understood[name] = each._replace(notes=each.notes + understood[name].notes)
        refuse_idle_year(understood)
        rates = Rates(**schedules)
        rates.stable  # noqa: B018 (rates that no population can follow are refused here)
    return rates, config.model_copy(update=tables), understood


def rates_with_causes(
    config: Config, usual: Rates
) -> tuple[Rates, Config, dict[str, SourceDescription]]:
    """As `rates_of`, for the tables [causes] and [crises]."""
    if not (config.causes or config.crises):
        return usual, config, {}
    causes, crises, understood = None, {}, {}
    with located(config.place):
        if config.causes:
            with located("[causes]"):
                changes = bool(usual.years or config.crises)
                causes, understood["causes"] = config.causes.resolved(config.folder, changes)
        for name, crisis in (config.crises or {}).items():
            with located(f"[crises.{name}]"):
                crises[name], understood[f"crisis {name}"] = crisis.resolved(config.folder)
        rates = with_causes(usual, causes, crises)
    for name in (name for name in crises if name not in rates.causes):
        note = 'It strikes men alone, who are not counted. Set sexes = "both".'
        understood[f"crisis {name}"] = understood[f"crisis {name}"]._replace(notes=(note,))
    return rates, config.model_copy(update={"causes": causes, "crises": crises or None}), understood


def notes_on_reading(
    config: Config, rates: Rates, understood: dict[str, SourceDescription]
) -> list[str]:
    """What was assumed or left out in reading the files, and what looks wrong in the result."""
    notes = [
        f"{title_of(name)}: {note}" for name, each in understood.items() for note in each.notes
    ]
    notes += [f"Mortality: {note}" for note in rates.stable.mortality.notes]
    notes += [f"Fertility: {note}" for note in rates.stable.fertility.notes]
    if config.mortality.file and not USUAL_E0[0] < rates.stable.e0 < USUAL_E0[1]:
        notes.append(
            f"Mortality: e0 is {rates.stable.e0:.1f} years, which is implausible. Check the "
            "units, the decimal marks, and the oldest age group."
        )
    if config.fertility.file and (tfr := rates.stable.fertility.tfr) > _HIGHEST_USUAL_TFR:
        notes.append(
            f"Fertility: the TFR is {tfr:.1f}, which is very unusual. Check that the rates "
            "are per year, and not per age group."
        )
    return notes


@lru_cache(maxsize=4)
def _rebuilt(config: str) -> Scenario:
    return Scenario.of(Config.model_validate_json(config))
