"""A config's tables about men, and notes on how they were understood."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from genealogy_sim.config.loading import Config
from genealogy_sim.config.study_tables import BirthSettings, FatherSettings
from genealogy_sim.errors import located
from genealogy_sim.kinship import Query
from genealogy_sim.rates import BirthProcess, Fathers, Regime, Unions
from genealogy_sim.rates.fathers import OLDEST_FATHER, YOUNGEST_FATHER
from genealogy_sim.rates.grid import CELLS_PER_YEAR
from genealogy_sim.rates.men import process_for_men, without_parity

_TABLES = ("male_mortality", "male_fertility", "male_births", "fathers", "unions")
_ROUNDING = 0.05  # years of age gap
_USUAL_LEVELS = (0.8, 1.25)


def resolved(config: Config) -> tuple[Config, list[str]]:
    """With the unions' file read, and men's births spelt out where they differ from women's."""
    if config.simulation.sexes != "both":
        return config, []
    changes: dict[str, Any] = {}
    notes = []
    if config.unions:
        with located("[unions]"):
            changes["unions"], of_file = config.unions.resolved(config.folder)
        notes += [f"Unions: {note}" for note in of_file]
    if config.simulation.method == "population" and not config.male_births:
        with located("[births]"):
            reduced = without_parity(BirthProcess(**config.births.plain()))
        if reduced:
            changes["male_births"] = BirthSettings.checked(
                asdict(reduced[0]) | {"inheritance": None}
            )
            notes.append(reduced[1])
    return config.model_copy(update=changes), notes


def processes_of(config: Config) -> tuple[Fathers | None, BirthProcess | None, Unions | None]:
    """The processes of a resolved config. All are None on the female line."""
    if config.simulation.sexes != "both":
        return None, None, None
    with located("[fathers]"):
        keep_level = bool(config.male_fertility and config.male_fertility.keep_level)
        fathers = Fathers(**(config.fathers or FatherSettings()).plain(), keep_level=keep_level)
    with located("[unions]"):
        unions = Unions(**config.unions.model_dump(exclude_none=True)) if config.unions else None
    if config.male_births is None:
        return fathers, None, unions
    with located("[male_births]"):
        births = process_for_men(BirthProcess(), BirthProcess(**config.male_births.plain()))
    return fathers, births, unions


def notes_on(config: Config, regime: Regime, query: Query) -> list[str]:
    if query.sexes != "both":
        unused = [f"[{name}]" for name in _TABLES if getattr(config, name)]
        note = (
            f'These are not used on the female line: {", ".join(unused)}. Set sexes = "both" to '
            "count men."
        )
        return [note] * bool(unused)
    men = regime.men(query, simulated=False)
    notes = [f"Men's mortality: {note}" for note in men.first_mortality.notes]
    notes += [] if regime.unions else query.notes_without_unions()
    return notes + notes_on_fertility(regime, query)


def notes_on_fertility(regime: Regime, query: Query) -> list[str]:
    """On men's given rates, beside those that women's births need."""
    if query.sexes != "both" or (given := regime.rates.male_fertility) is None:
        return []
    men, notes = regime.men(query, simulated=False), []
    schedules = given.values() if isinstance(given, Mapping) else [given]
    ages = slice(YOUNGEST_FATHER * CELLS_PER_YEAR, OLDEST_FATHER * CELLS_PER_YEAR)
    outside = max((1 - e.rate[ages].sum() / e.rate.sum() for e in schedules if e.tfr), default=0)
    if outside > 1e-4:
        notes.append(
            f"Men's fertility: up to {outside:.2%} of the rates lie outside the ages "
            f"{YOUNGEST_FATHER} to {OLDEST_FATHER}, and that part is not used."
        )
    if (least := min(each.age_gap for each in men.figures if each.tfr > 0)) < -_ROUNDING:
        notes.append(
            f"Men's fertility: its mean age is up to {-least:.1f} years below women's, which is "
            "unusual. If the men's rates cover fewer years than the women's, give an age_gap "
            "under [fathers] in their place."
        )
    levels = [each.level_factor for each in men.figures if each.tfr > 0]
    if unusual := [each for each in levels if not _USUAL_LEVELS[0] < each < _USUAL_LEVELS[1]]:
        furthest = max(unusual, key=lambda level: max(level, 1 / level))
        notes.append(
            f"Men's fertility: women's births need as much as {furthest:.2f} times the given "
            "rates. Check that both sexes' rates are of one population and period."
        )
    return notes
