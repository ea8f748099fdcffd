"""The tables of a config that say what to count and how births and deaths behave."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from genealogy_sim.config.settings import Settings, overridden
from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.kinship import DEFAULT_STATUSES, MAX_AGES, Query, Relation
from genealogy_sim.rates import BirthProcess, ChildMortality, Fathers
from genealogy_sim.simulation import DEFAULT_EGOS, MAX_WOMEN

_ASKED = (
    "kin",
    "statuses",
    "ages",
    "cohorts",
    "periods",
    "kin_ages",
    "kin_age_width",
    "recent_years",
    "sexes",
    "ego_sex",
    "siblings_share",
)


def _relation_name(given: Any) -> Any:
    if isinstance(given, Mapping):
        steps = Steps.checked(given)
        given = Relation(**steps.model_dump())
    return given.name if isinstance(given, Relation) else given


def as_list(given: Any) -> Any:
    if isinstance(given, range | np.ndarray):
        return np.array(given).tolist()
    return [given] if isinstance(given, str | int | float | Relation) else given


def as_names(given: Any) -> Any:
    """On a command line it is easier to write sisters,aunts than a list."""
    return [name.strip() for name in given.split(",")] if isinstance(given, str) else as_list(given)


Name = Annotated[str, BeforeValidator(_relation_name)]
Names = Annotated[tuple[Name, ...], BeforeValidator(as_names)]
Years = Annotated[
    tuple[Annotated[int, Field(ge=-10_000, le=10_000)], ...], BeforeValidator(as_list)
]


class Steps(Settings):
    up: int = 0
    down: int = 0
    side: Literal["older", "younger", "both"] = "both"
    min_age: int = 0
    max_age: int | None = None


class AgeSteps(Settings):
    start: float = 0
    stop: float = 85
    step: float = Field(default=5, gt=0)

    def listed(self) -> list[float]:
        steps = (self.stop - self.start) / self.step + 1e-9
        if not 0 <= steps < MAX_AGES:
            raise InputError(f"Give a start, stop and step that make 1 to {MAX_AGES} ages.")
        ages = [round(self.start + each * self.step, 9) for each in range(int(steps) + 1)]
        return sorted({*ages, self.stop})


def _ages(given: Any) -> Any:
    return AgeSteps.checked(given).listed() if isinstance(given, Mapping) else as_list(given)


class SimulationSettings(Settings):
    method: Literal["population", "ego"] = "population"
    egos: int = Field(default=DEFAULT_EGOS, ge=1, le=10**12)
    seed: int | None = Field(default=None, ge=0)
    ages: Annotated[tuple[float, ...], BeforeValidator(_ages)] = tuple(AgeSteps().listed())
    kin: Names | None = None
    statuses: Annotated[tuple[str, ...], BeforeValidator(as_list)] = DEFAULT_STATUSES
    kin_ages: bool = False
    cohorts: Years = ()
    periods: Years = ()
    exact_distributions: bool = True
    precision: float | None = Field(default=None, gt=0)
    max_egos: int = Field(default=10_000_000, ge=1)
    max_women: int = Field(default=MAX_WOMEN, ge=1)
    # Keys that are None stay out of run.json, so a female-line run's record suits every release.
    sexes: Literal["female", "both"] | None = None
    ego_sex: Literal["female", "male", "both"] | None = None
    siblings_share: Literal["mother", "either", "both"] | None = None
    recent_years: float | None = None
    kin_age_width: int | None = None


class MultiplierSettings(Settings):
    values: tuple[float, ...]
    shares: tuple[float, ...] | None = None


class BirthSettings(Settings):
    non_susceptible_months: float = BirthProcess.non_susceptible_months
    heterogeneity_cv: float = BirthProcess.heterogeneity_cv
    sterile_share: float = BirthProcess.sterile_share
    parity_factors: tuple[float, ...] = tuple(BirthProcess.parity_factors)
    calibrate: bool = BirthProcess.calibrate
    multipliers: MultiplierSettings | None = None
    family_sizes: tuple[float, ...] | None = None
    family_sizes_cohort: int | None = None
    inheritance: float | None = None


class FatherSettings(Settings):
    age_gap: float | None = None
    age_gap_sd: float | None = None
    gestation_months: float = Fathers.gestation_months


class ChildMortalitySettings(Settings):
    older_sibling_factor: float = ChildMortality.older_sibling_factor
    frailty_cv: float = ChildMortality.frailty_cv
    until_age: float = ChildMortality.until_age


class Question(Settings):
    simulation: SimulationSettings = Field(default_factory=SimulationSettings)
    groups: dict[str, Names] = Field(default_factory=dict)

    def asked(self) -> dict[str, Any]:
        """The arguments of `Query.of`."""
        asked = {key: getattr(self.simulation, key) for key in _ASKED}
        return Query.arguments(asked | {"groups": self.groups})


def asked_in(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Those arguments of `Query.of` that these dotted keys set."""
    known = [*(f"simulation.{key}" for key in _ASKED), "groups"]
    keys = set()
    for dotted in overrides:
        key = next((each for each in known if f"{dotted}.".startswith(f"{each}.")), None)
        if key is None:
            raise InputError(f"{dotted} does not say what to count. {suggestion(dotted, known)}")
        keys.add(key.split(".")[-1])
    asked = Question.checked(overridden({}, overrides)).asked()
    return {key: asked.get(key) for key in keys}
