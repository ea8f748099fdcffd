"""A study's config: its tables, and where one comes from."""

import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from genealogy_sim.config.causes import CauseSettings, CrisisSettings, causes_as_settings
from genealogy_sim.config.households import HouseholdSettings
from genealogy_sim.config.population import PopulationSettings
from genealogy_sim.config.rate_files import with_full_paths
from genealogy_sim.config.schedules import (
    SOURCES,
    FertilitySettings,
    MaleFertilitySettings,
    MaleMortalitySettings,
    MortalitySettings,
    as_settings,
)
from genealogy_sim.config.settings import Settings, flattened, overridden
from genealogy_sim.config.unions import UnionSettings
from genealogy_sim.errors import InputError, located, suggestion
from genealogy_sim.kinship import DEFAULT_STATUSES, MAX_AGES, Query, Relation
from genealogy_sim.pedigree.store import check_format
from genealogy_sim.rates import BirthProcess, ChildMortality, Fathers, Rates
from genealogy_sim.rates.schedules import PARTS
from genealogy_sim.readers.rates.country_names import words_of
from genealogy_sim.readers.tables.text import text_lines
from genealogy_sim.simulation import DEFAULT_EGOS, MAX_WOMEN, usual_method
from genealogy_sim.system.file_names import user_path

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the examples inside the package; a checkout has them beside it.
EXAMPLES = (
    _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "configs"
)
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
_MOST_WORDS = 8  # in a folder's name
_LARGEST_CONFIG = 500_000_000  # bytes


def _relation_name(given: Any) -> Any:
    if isinstance(given, Mapping):
        steps = Steps.checked(given)
        given = Relation(**steps.model_dump())
    return given.name if isinstance(given, Relation) else given


def _as_list(given: Any) -> Any:
    if isinstance(given, range | np.ndarray):
        return np.array(given).tolist()
    return [given] if isinstance(given, str | int | float | Relation) else given


def _as_names(given: Any) -> Any:
    """On a command line it is easier to write sisters,aunts than a list."""
    return (
        [name.strip() for name in given.split(",")] if isinstance(given, str) else _as_list(given)
    )


def _dotted(sweep: Any) -> Any:
    """TOML reads a dotted key without quotes as tables inside tables."""
    return flattened(sweep) if isinstance(sweep, Mapping) else sweep


Name = Annotated[str, BeforeValidator(_relation_name)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_as_names)]
Years = Annotated[
    tuple[Annotated[int, Field(ge=-10_000, le=10_000)], ...], BeforeValidator(_as_list)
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
    return AgeSteps.checked(given).listed() if isinstance(given, Mapping) else _as_list(given)


class SimulationSettings(Settings):
    method: Literal["population", "ego"] = "population"
    egos: int = Field(default=DEFAULT_EGOS, ge=1, le=10**12)
    seed: int | None = Field(default=None, ge=0)
    ages: Annotated[tuple[float, ...], BeforeValidator(_ages)] = tuple(AgeSteps().listed())
    kin: Names | None = None
    statuses: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = DEFAULT_STATUSES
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


class _Question(Settings):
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
    asked = _Question.checked(overridden({}, overrides)).asked()
    return {key: asked.get(key) for key in keys}


class Config(_Question):
    """The checked description of a study. Make one with `load_config`.

    It has an attribute for each table of the config file, and each of those has an attribute for
    each key. The manual's page on commands and config lists them.

    Example:
        >>> gs.load_config("both_sexes").fathers.age_gap
        3.0
    """

    name: str = ""
    country: Annotated[tuple[str, ...], BeforeValidator(_as_list), Field(min_length=1)] | None = (
        None
    )
    variant: Literal["medium", "low", "high"] | None = None
    credit: str | None = None
    mortality: MortalitySettings
    fertility: FertilitySettings
    births: BirthSettings = Field(default_factory=BirthSettings)
    child_mortality: ChildMortalitySettings = Field(default_factory=ChildMortalitySettings)
    male_mortality: MaleMortalitySettings | None = None
    male_fertility: MaleFertilitySettings | None = None
    male_births: BirthSettings | None = None
    fathers: FatherSettings | None = None
    unions: UnionSettings | None = None
    households: HouseholdSettings | None = None
    causes: CauseSettings | None = None
    crises: dict[str, CrisisSettings] | None = None
    population: PopulationSettings | None = None
    sweep: Annotated[dict[str, Any], BeforeValidator(_dotted)] = Field(default_factory=dict)

    _file: Path | None = PrivateAttr(None)
    _folder: Path = PrivateAttr(default_factory=Path.cwd)  # where its paths start

    @model_validator(mode="after")
    def _has_usual_method(self) -> Self:
        settings = self.simulation
        if "method" not in settings.model_fields_set:
            # It stays unset, so that it follows a later change of the keys that it depends on.
            settings.__dict__["method"] = usual_method(settings.sexes, self.unions is not None)
        return self

    @model_validator(mode="before")
    @classmethod
    def _leaves_rates_to_country(cls, given: Any) -> Any:
        """Recheck which tables have no rates, since a change may have given them some."""
        if not isinstance(given, Mapping):
            return given
        tables, sweep = dict(given), given.get("sweep")
        has_country = "country" in tables and tables["country"] is not None
        has_country = has_country or (isinstance(sweep, Mapping) and "country" in sweep)
        if tables.get("variant") and not has_country:
            raise ValueError("variant applies to a country, and there is none. Add one.")
        for name in PARTS:
            table = tables.get(name, {} if has_country and name in PARTS[:2] else None)
            if isinstance(table, Mapping):
                is_left = has_country and all(table.get(key) is None for key in SOURCES)
                is_left = is_left and name != "male_fertility"  # the UN has none
                tables[name] = {**table, "from_country": is_left or None}
        return tables

    def plain(self) -> dict[str, Any]:
        plain = super().plain()
        if self.names_country and "female_share" not in self.fertility.model_fields_set:
            del plain["fertility"]["female_share"]  # the country gives it
        return plain

    @property
    def names_country(self) -> bool:
        return bool(self.country) or "country" in self.sweep

    def asked(self) -> dict[str, Any]:
        """With every age that the totals need."""
        asked = super().asked()
        if self.population:
            asked["ages"] = sorted({*asked["ages"], *map(float, self.population.ages_needed())})
        return asked

    def changed(self, overrides: Mapping[str, Any]) -> Self:
        """A copy with other values for some dotted keys, such as `births.sterile_share`."""
        plain = self.plain()
        if "method" not in self.simulation.model_fields_set:
            del plain["simulation"]["method"]
        with located(self.place):
            config = self.checked(overridden(plain, overrides))
        config._file, config._folder = self._file, self._folder
        return config

    @property
    def place(self) -> str:
        return str(self._file or "")

    @property
    def folder(self) -> Path:
        return self._folder

    @property
    def stem(self) -> str:
        """What its output folder is named after."""
        if self.country and not self._file:
            words = [word for name in self.country for word in words_of(name)]
            return "_".join(words) if len(words) <= _MOST_WORDS else "countries"
        return Path(self._file or [*self.fertility.files, "study"][0]).name.rsplit(".", 1)[0]


ConfigSource = Config | Rates | Mapping[str, Any] | str | Path


def load_config(source: ConfigSource, *, overrides: Mapping[str, Any] | None = None) -> Config:
    """Read and check the description of a study.

    Args:
        source: The path of a TOML file or of a run's `run.json`, an example's name, a dict of the
            config's tables, a `Rates`, or a `Config`.
        overrides: Values that replace those of the source, by dotted key.

    Returns:
        A `Config`.

    Example:
        >>> config = gs.load_config("canada_1981", overrides={"births.sterile_share": 0.1})
        >>> config.births.sterile_share
        0.1
    """
    if isinstance(source, Config):
        return source.changed(overrides) if overrides else source
    file = None
    if isinstance(source, Rates):
        tables = {name: as_settings(each) for name, each in source.parts.items()}
        tables |= causes_as_settings(source)
    elif isinstance(source, Mapping):
        tables = dict(source)
    else:
        file = _find(source)
    with located(file or ""):
        config = Config.checked(overridden(_read(file) if file else tables, overrides or {}))
    if file:
        config._file, config._folder = file, file.absolute().parent
    return config


def choosing_sexes(
    sexes: str | None, ego_sex: str | None = None, siblings_share: str | None = None
) -> dict[str, Any]:
    """The overrides for those that are given."""
    given = {"sexes": sexes, "ego_sex": ego_sex, "siblings_share": siblings_share}
    return {f"simulation.{key}": value for key, value in given.items() if value is not None}


def choosing_country(
    country: Any, variant: str | None = None, periods: Any = None, cohorts: Any = None
) -> dict[str, Any]:
    """The overrides for those that are given. Periods replace cohorts, and the reverse."""
    given = {"country": country, "variant": variant}
    chosen = {key: value for key, value in given.items() if value is not None}
    if periods is None and cohorts is None:
        return chosen
    return chosen | {"simulation.periods": periods, "simulation.cohorts": cohorts}


def dated(config: Config, year: int | None) -> Config:
    """Apply a year that was given for one file to the country's other rates too."""
    left = [name for name in ("mortality", "fertility") if getattr(config, name).from_country]
    if year is None or len(left) != 1 or getattr(config, left[0]).year is not None:
        return config
    return config.changed({f"{left[0]}.year": year, f"{left[0]}.years": None})


def naming_files(mortality: Any, fertility: Any, year: int | None) -> dict[str, Any]:
    """The overrides that put a path, or a whole table, in the place of a config's own rates."""
    overrides: dict[str, Any] = {}
    for name, given in (("mortality", mortality), ("fertility", fertility)):
        if given is not None:
            table = dict(given) if isinstance(given, Mapping) else {"file": given}
            overrides[name] = with_full_paths(table, Path.cwd())
        # With one file given, the year is that file's alone.
        if year is not None and (given is not None or mortality is fertility is None):
            overrides |= {f"{name}.year": year, f"{name}.years": None}
    return overrides


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def _find(source: str | Path) -> Path:
    path = user_path(source)
    name = str(source).removesuffix(".toml")
    if path.is_file():
        return path
    if name in example_names():
        return EXAMPLES / f"{name}.toml"
    if (path / "run.json").is_file():
        return path / "run.json"
    raise InputError(
        f"There is no config file {source}, and no example of that name. "
        f"{suggestion(path.stem, example_names())}"
    )


def _read(file: Path) -> dict[str, Any]:
    if file.stat().st_size > _LARGEST_CONFIG:
        raise InputError("This is too large for a config. Give a table of rates as --mortality.")
    try:
        text = "".join(text_lines(file))
        if not text.lstrip().startswith("{"):
            return tomllib.loads(text)
        record = json.loads(text)
    except OSError as error:
        raise InputError(
            f"This cannot be read ({error.strerror}). Check its permissions."
        ) from None
    except (tomllib.TOMLDecodeError, json.JSONDecodeError) as error:
        raise InputError(
            f"This is not valid TOML: {error}. Text needs straight quotes, numbers a decimal "
            "point, and a Windows path 'single quotes'. Correct that line."
        ) from None
    if "format_version" not in record:
        return record
    check_format(record["format_version"], file)
    if record.get("command") == "count":
        raise InputError(
            "This is the record of a count, so it has no rates. Give a run's run.json."
        )
    return record.get("config", {})
