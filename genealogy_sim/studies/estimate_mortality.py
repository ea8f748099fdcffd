"""Adult mortality from a survey or a stored run."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from genealogy_sim.config.loading import Config, ConfigSource, load_config
from genealogy_sim.config.scenario import Scenario, rates_of
from genealogy_sim.config.sources import RatesCache
from genealogy_sim.errors import InputError, located
from genealogy_sim.estimators.mortality.answers import Estimate, PregnancyFigure, Rate
from genealogy_sim.estimators.mortality.interviews import reports_of
from genealogy_sim.estimators.mortality.methods import USUAL_WINDOW, MortalityMethods
from genealogy_sim.estimators.mortality.reports import Reports, Siblings
from genealogy_sim.pedigree import Pedigree
from genealogy_sim.rates import Regime
from genealogy_sim.readers import Selection
from genealogy_sim.readers.surveys.kin_survival import read_survival
from genealogy_sim.readers.tables.sources import name_of
from genealogy_sim.studies.estimate_r import opened_run
from genealogy_sim.system.file_names import user_path

_WHAT_TO_COUNT = (
    "kin",
    "statuses",
    "ages",
    "cohorts",
    "ego_sex",
    "siblings_share",
    "method",
    "recent_years",
)
_UNUSED_TABLES = ("groups", "unions", "causes", "population", "households")


@dataclass(frozen=True, eq=False)
class MortalityEstimate:
    """The chance of dying between 15 and 60, and between 15 and 50, by each method."""

    estimates: pd.DataFrame  # method, kin, age, q45_15, se ...
    rates: pd.DataFrame  # the direct method's, by the siblings' sex and age
    pregnancy_related: pd.DataFrame  # method, measure, value, se
    respondents: int | None
    date: float | None  # of the survey
    mothers_age: float | None  # the mean at births, as the regressions took it
    fathers_age: float | None
    source: str  # how the survey was understood
    warnings: tuple[str, ...]


class Setting(NamedTuple):
    """A config as a survey meets it."""

    regime: Regime
    year: int  # any, under fixed rates
    notes: list[str]


def setting_of(config: Config, date: float | None, *, with_men: bool) -> Setting:
    """With men if they are wanted and the config has them, whatever it says of `sexes`."""
    cache, sexes = RatesCache(), "both" if with_men else "female"
    if with_men and config.simulation.sexes != "both" and not config.male_mortality:
        try:
            rates_of(config, cache, with_men=True)
        except InputError:
            sexes = "female"
    usual = rates_of(config, cache, with_men=sexes == "both")[0]
    year = int(date) if date is not None else max(config.simulation.periods or (), default=None)
    is_changing = bool(usual.years or config.crises)
    if is_changing and year is None:
        raise InputError(
            "The config's rates change by year. Give the year of the survey, such as --year 2010."
        )
    asked: dict[str, Any] = dict.fromkeys(
        [*(f"simulation.{key}" for key in _WHAT_TO_COUNT), *_UNUSED_TABLES]
    )
    asked |= {"simulation.sexes": sexes, "simulation.periods": [year] if is_changing else None}
    scenario = Scenario.of(config.changed(asked), cache)
    notes = [each for each in scenario.notes if not each.startswith("Not used on the female")]
    if config.unions and sexes == "both":
        notes.append("[unions] is not used: each birth has a father drawn afresh.")
    return Setting(scenario.regime, year if year is not None and is_changing else 0, notes)


def survey_date(year: float) -> float:
    if not 1500 <= year <= 2500:
        raise InputError(
            f"The year is {year:g}. Give the year of the survey, such as 2003 or 1997.8."
        )
    return year if year % 1 else year + 0.5


def estimate_mortality(
    survey: str | Path | pd.DataFrame | Pedigree,
    *,
    config: ConfigSource | None = None,
    year: float | None = None,
    mothers_age: float | None = None,
    fathers_age: float | None = None,
    window: float = USUAL_WINDOW,
    weighted: bool = True,
    where: Mapping[str, str | int | float] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> MortalityEstimate:
    """Estimate adult mortality from whether respondents' parents and siblings are alive.

    Args:
        survey: A file or DataFrame of respondents' answers, totals by age, or sibling histories. It
            may also be a simulated pedigree, or a run's folder.
        config: A config or `Rates` that gives the age patterns of mortality and fertility. A run's
            folder has its own.
        year: The survey's date. A whole year stands for its middle. By default it is the mean date
            of the interviews.
        mothers_age: The mothers' mean age at births. By default it is the config's.
        fathers_age: The same for fathers.
        window: The number of years that the direct method looks back.
        weighted: Whether to use the survey's weights.
        where: Keeps only the rows with these labels, as in `{"region": "north"}`.
        sheet: The sheet of a workbook, or the table in an archive.
        columns: The table's own names for its columns, as in `{"mother_alive": "p12"}`.

    Returns:
        An object with the DataFrames `estimates` (`method`, `kin`, `age`, `q45_15`, `se` and
        more), `rates` and `pregnancy_related`, and any `warnings`.

    Example:
        >>> survey = pd.DataFrame({"age": ["20-24"], "respondents": [900], "mother_alive": [810]})
        >>> estimate = gs.estimate_mortality(survey, mothers_age=27)
        >>> estimate.estimates["method"].tolist()
        ['maternal_orphanhood']
    """
    date = None if year is None else survey_date(year)
    study = None if config is None else load_config(config)
    notes: list[str] = []
    place = "The pedigree" if isinstance(survey, Pedigree) else name_of(survey)
    if isinstance(survey, str | Path) and user_path(survey).is_dir():
        survey, record = opened_run(user_path(survey))
        study = study or (load_config(record) if record else None)
    with located(place):
        if isinstance(survey, Pedigree):
            if where or sheet or columns:
                raise InputError(
                    "`where`, `sheet` and `columns` choose from a table, not from a run. "
                    "Remove them."
                )
            reports, date, source = _of_run(survey, date, notes)
            respondents: int | None = len(reports.age)
        else:
            selection = Selection(where=where, sheet=sheet)
            reading = read_survival(survey, selection, weighted=weighted, columns=columns)
            reports, source = Reports(**reading.columns), reading.understood
            if reading.siblings:
                reports = reports.with_siblings(Siblings(**reading.siblings))
            date, respondents, notes = date or reading.date, reading.respondents, reading.notes
    regime, in_year = None, 0
    if study:
        with_men = not reports.kin.keys().isdisjoint({"father", "brothers"})
        regime, in_year, about_config = setting_of(study, date, with_men=with_men)
        notes += about_config
    mean_ages = {"mother": mothers_age, "father": fathers_age}
    methods = MortalityMethods(reports.kin, regime, in_year, window, mean_ages)
    found = methods.apply(reports)
    if not (found.estimates or found.pregnancy_related):
        why = found.remarks or ["No method has kin to use at these respondents' ages."]
        raise InputError("\n".join([f"{place}: this gives no estimate.", *why, *notes]))
    estimates = pd.DataFrame(found.estimates, columns=list(Estimate._fields))
    estimates = estimates.astype({"age": "Int64", "age_to": "Int64"})
    dates = (date or np.nan) - estimates["years_ago"]
    estimates.insert(Estimate._fields.index("years_ago") + 1, "date", dates)
    return MortalityEstimate(
        estimates=estimates,
        rates=pd.DataFrame(found.rates, columns=list(Rate._fields)),
        pregnancy_related=pd.DataFrame(
            found.pregnancy_related, columns=list(PregnancyFigure._fields)
        ),
        respondents=respondents,
        date=date,
        mothers_age=methods.mean_ages.get("mother"),
        fathers_age=methods.mean_ages.get("father"),
        source=source,
        warnings=(*methods.cautions(reports, found), *found.remarks, *notes),
    )


def _of_run(
    pedigree: Pedigree, date: float | None, notes: list[str]
) -> tuple[Reports, float | None, str]:
    periods, cohorts = (pedigree.defaults.get(key, ()) for key in ("periods", "cohorts"))
    if not pedigree.coverage.holds(1, 1):
        notes.append("The run does not hold all of its egos' siblings, so they are not used.")
    if not (periods or cohorts):
        return (
            reports_of(pedigree, None),
            date,
            "a run's egos at random ages; clusters are lineages",
        )
    if date is None and not periods:
        raise InputError("The run follows cohorts. Say when they are interviewed, with --year.")
    year = int(date or max(periods))
    source = f"a run's egos at their birthdays in {year}; clusters are lineages"
    return reports_of(pedigree, year), year + 0.5, source
