"""A study's config as a whole, and where one comes from."""

import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from genealogy_sim.config.causes import CauseSettings, CrisisSettings, causes_as_settings
from genealogy_sim.config.households import HouseholdSettings
from genealogy_sim.config.population import PopulationSettings
from genealogy_sim.config.rate_files import with_full_paths
from genealogy_sim.config.schedules import (
    FertilitySettings,
    MaleFertilitySettings,
    MaleMortalitySettings,
    MortalitySettings,
    as_settings,
)
from genealogy_sim.config.settings import flattened, overridden
from genealogy_sim.config.sources import SOURCES
from genealogy_sim.config.study_tables import (
    BirthSettings,
    ChildMortalitySettings,
    FatherSettings,
    Question,
    as_list,
)
from genealogy_sim.config.unions import UnionSettings
from genealogy_sim.errors import InputError, located, suggestion
from genealogy_sim.pedigree.store import check_format
from genealogy_sim.rates import Rates
from genealogy_sim.rates.schedules import PARTS
from genealogy_sim.readers.rates.country_names import words_of
from genealogy_sim.readers.tables.formats.text import text_lines
from genealogy_sim.simulation import usual_method
from genealogy_sim.system.file_names import user_path

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the examples inside the package; a checkout has them beside it.
EXAMPLES = (
    _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "configs"
)
_MOST_WORDS = 8  # in a folder's name
_LARGEST_CONFIG = 500_000_000  # bytes


def _dotted(sweep: Any) -> Any:
    """TOML reads a dotted key without quotes as tables inside tables."""
    return flattened(sweep) if isinstance(sweep, Mapping) else sweep


class Config(Question):
    """The checked description of a study. Make one with `load_config`.

    It has an attribute for each table of the config file, and each of those has an attribute for
    each key. The manual's page on commands and config lists them.

    Example:
        >>> gs.load_config("both_sexes").fathers.age_gap
        3.0
    """

    name: str = ""
    country: Annotated[tuple[str, ...], BeforeValidator(as_list), Field(min_length=1)] | None = None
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
    _overruled: tuple[str, ...] = PrivateAttr(())  # keys given as overrides, and swept too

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
        config._overruled = self._overruled
        return config

    def noting(self, overrides: Mapping[str, Any]) -> Self:
        """Remember which of these options a sweep would replace by its own values."""
        given = [f"{key}." for key, value in flattened(overrides).items() if value is not None]
        swept = [key for key in self.sweep if any(each.startswith(f"{key}.") for each in given)]
        self._overruled = tuple(dict.fromkeys([*self._overruled, *swept]))
        return self

    def notes_on_options(self) -> list[str]:
        return [
            f"[sweep] lists the values of {key}, so the one given as an option is not used."
            for key in self._overruled
            if key in self.sweep
        ]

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
        return source.changed(overrides).noting(overrides) if overrides else source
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
    return config.noting(overrides or {})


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
    """Apply a year that was given for the women's files to a country's rates, and to men's."""
    if year is None:
        return config
    left = [name for name in PARTS[:2] if getattr(config, name).from_country]
    others = left * (len(left) == 1 and getattr(config, left[0]).year is None)
    for name in PARTS[:2]:
        men = getattr(config, f"male_{name}")
        is_dated = name in others or getattr(config, name).year == year
        others += [f"male_{name}"] * bool(is_dated and men and (men.file or men.from_country))
    changes = {f"{name}.year": year for name in others} | {f"{name}.years": None for name in others}
    return config.changed(changes) if changes else config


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
