"""The growth rate from a survey or a stored run, and the error to expect of a survey."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from genealogy_sim.config.loading import ConfigSource, load_config
from genealogy_sim.config.scenario import Scenario
from genealogy_sim.errors import InputError, located
from genealogy_sim.estimators.growth import Estimate, Methods
from genealogy_sim.estimators.samples import simulated_surveys, survey_of
from genealogy_sim.estimators.survey import Survey, sides_of
from genealogy_sim.kinship import MAX_EGO_AGE
from genealogy_sim.pedigree import Pedigree
from genealogy_sim.pedigree.store import MANIFEST, open_store
from genealogy_sim.rates import Regime
from genealogy_sim.readers import Selection
from genealogy_sim.readers.surveys.kin_counts import read_survey
from genealogy_sim.readers.tables.sources import name_of
from genealogy_sim.results.folder import PEDIGREE, RECORD
from genealogy_sim.studies.sampling_errors import checked_sizes, summed_up
from genealogy_sim.studies.seeds import seed_for
from genealogy_sim.system.file_names import user_path

_AGE_GROUP = 5  # years
_BY_AGE = ("age_from", "age_to", "women", "z", "z_se", "method", "r", "se")


@dataclass(frozen=True, eq=False)
class GrowthEstimate:
    """Z, the ratio of younger to older kin, and the growth rate that each method makes of it."""

    z: float
    z_se: float
    estimates: pd.DataFrame  # method, r, se
    by_age: pd.DataFrame  # the same, with z, for each age group that has both kinds of kin
    kin: str
    women: int
    kappa: float | None  # as Goldman summed it
    sigma: float | None
    source: str  # how the survey was understood
    warnings: tuple[str, ...]


def estimate_r(
    survey: str | Path | pd.DataFrame | Pedigree,
    *,
    config: ConfigSource | None = None,
    sigma: float | None = None,
    kappa: float | None = None,
    kin: str = "sisters",
    min_age: float | None = None,
    weighted: bool = True,
    where: Mapping[str, str | int | float] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> GrowthEstimate:
    """Estimate the intrinsic rate of increase from women's older and younger sisters ever born.

    Args:
        survey: A file or DataFrame of women's answers, totals by age, or sibling histories. It may
            also be a simulated pedigree, or a run's folder.
        config: A config or `Rates` that gives the life table and the age pattern of fertility. A
            run's folder has its own.
        sigma: The standard deviation of the fertility schedule. It is enough for Goldman's equation
            21 when there is no config.
        kappa: The mean gap between two births. It is enough for her equation 20.
        kin: `"sisters"`, `"aunts"` or `"nieces"`.
        min_age: Respondents younger than this are left out.
        weighted: Whether to use the survey's weights.
        where: Keeps only the rows with these labels, as in `{"country": "Peru"}`.
        sheet: The sheet of a workbook, or the table in an archive.
        columns: The table's own names for its columns, as in `{"weight": "pond"}`.

    Returns:
        An object with Goldman's ratio `z` and its `z_se`, the DataFrames `estimates` (`method`,
        `r`, `se`) and `by_age`, and any `warnings`.

    Example:
        >>> survey = pd.DataFrame({"older_sisters": [1, 0, 2, 1], "younger_sisters": [2, 3, 0, 1]})
        >>> estimate = gs.estimate_r(survey, sigma=6.5)
        >>> print(f"Z = {estimate.z:.2f}, r = {estimate.estimates['r'].item():.3f}")
        Z = 1.50, r = 0.057
    """
    sides = sides_of(kin)
    notes: list[str] = []
    regime = None
    if config is not None:
        scenario = Scenario.of(load_config(config))
        regime, notes = scenario.regime, list(scenario.notes)
    place = "The pedigree" if isinstance(survey, Pedigree) else name_of(survey)
    if isinstance(survey, str | Path) and user_path(survey).is_dir():
        survey, record = opened_run(user_path(survey))
        regime = regime or _regime_of_run(record, notes)
    methods = Methods(kin, regime, sigma=sigma, kappa=kappa)
    with located(place):
        if isinstance(survey, Pedigree):
            if where or sheet or columns:
                raise InputError(
                    "`where`, `sheet` and `columns` choose from a table, not from a run. "
                    "Remove them."
                )
            sample, source = survey_of(survey, kin), "a pedigree's egos; clusters are lineages"
        else:
            selection = Selection(where=where, sheet=sheet)
            reading = read_survey(
                survey, selection, names=sides, weighted=weighted, columns=columns
            )
            sample, source = Survey(**reading.columns), reading.understood
            notes += reading.notes
        sample = _old_enough(sample, min_age)
        found = methods.apply(_measurable(sample, kin, notes))
    by_age = _by_age(methods, sample, notes)
    return GrowthEstimate(
        z=found.z,
        z_se=found.z_se,
        estimates=pd.DataFrame(found.estimates, columns=list(Estimate._fields)),
        by_age=by_age,
        kin=kin,
        women=sample.count(),
        kappa=methods.kappa,
        sigma=methods.sigma,
        source=source,
        warnings=(*methods.cautions(sample), *found.failures, *notes),
    )


def opened_run(folder: Path) -> tuple[Pedigree, Path | None]:
    """The pedigree of a run's folder, and its record if it has one."""
    record = (folder.parent if folder.name == PEDIGREE else folder) / RECORD
    pedigree = open_store(folder if (folder / MANIFEST).is_file() else folder / PEDIGREE)
    return pedigree, record if record.is_file() else None


def _regime_of_run(record: Path | None, notes: list[str]) -> Regime | None:
    if record is None:
        return None
    regime = Scenario.of(load_config(record)).regime
    if regime.is_changing:
        notes.append("The run's rates change, so it has no single r. Z pools all its cohorts.")
    return None if regime.is_changing else regime


def _old_enough(sample: Survey, min_age: float | None) -> Survey:
    if min_age is not None:
        if sample.age is None:
            raise InputError("A minimum age needs ages. Add a column 'age'.")
        sample = sample.take(sample.age >= min_age)
    if not sample.weight.any():
        raise InputError("No respondent is old enough. Lower the minimum age, or use more women.")
    return sample


def _measurable(sample: Survey, kin: str, notes: list[str]) -> Survey:
    """A ratio needs one woman with each kind of kin, and its error needs more."""
    if sample.unit and 1 in map(sample.clusters_with, (sample.older, sample.younger)):
        notes.append(
            f"Only one woman or cluster has older {kin}, or younger ones, so the sampling error "
            "cannot be measured. Do not rely on this estimate."
        )
        return replace(sample, unit=None)
    return sample


def _by_age(methods: Methods, sample: Survey, notes: list[str]) -> pd.DataFrame:
    """Five-year groups, or the survey's own where those are wider."""
    rows: list[tuple[Any, ...]] = []
    if sample.age is None or sample.age_width is None:
        return pd.DataFrame(rows, columns=list(_BY_AGE))
    group, too_thin = sample.age // _AGE_GROUP * _AGE_GROUP, []
    for start in np.unique(group).astype(int).tolist():
        members = sample.take(group == start)
        last = (
            int(max(start + _AGE_GROUP, (sample.age + sample.age_width)[group == start].max())) - 1
        )
        try:
            found = methods.apply(members)
        except InputError:
            too_thin.append(f"{start}-{last}")
            continue
        rows += [
            (start, last, members.count(), found.z, found.z_se, *each) for each in found.estimates
        ]
    if too_thin:
        notes.append(
            f"Ages {', '.join(too_thin)} have too few {methods.kin} for estimates of their own."
        )
    return pd.DataFrame(rows, columns=list(_BY_AGE))


def survey_error(
    config: ConfigSource,
    *,
    women: int | Iterable[int],
    replicates: int = 400,
    kin: str = "sisters",
    ages: tuple[int, int] | None = None,
    seed: int | None = None,
) -> pd.DataFrame:
    """Measure the bias and precision of each method of `estimate_r` in simulated surveys.

    The respondents are a simple random sample of the stable population.

    Args:
        config: The population, in any form that `load_config` takes.
        women: The number of respondents, or a list of numbers to compare.
        replicates: The number of surveys of each size.
        kin: `"sisters"`, `"aunts"` or `"nieces"`.
        ages: The youngest and oldest completed ages of respondents. By default, they are old enough
            for all their sisters to have been born.
        seed: The random seed. By default it is the config's, or else one is drawn.

    Returns:
        A DataFrame with a row for each method and size. `surveys` is the number that gave an
        estimate, `bias` and `sd` describe the estimates, `mean_se` is the standard error that they
        report, and `coverage` is the share whose 95% interval contains the true r.

    Example:
        >>> errors = gs.survey_error("fast_growing", women=100, replicates=10, seed=1)
        >>> errors["method"].tolist()
        ['goldman_kappa', 'goldman_sigma', 'exact', 'oldest_youngest']
    """
    study = load_config(config)
    regime, seed = Scenario.of(study).regime, seed_for(study, seed)
    methods, sizes = Methods(kin, regime), checked_sizes(women, replicates)
    if not regime.child_mortality.is_independent:
        raise InputError("With [child_mortality] the true r is not known. Remove that table.")
    if ages and not 0 <= ages[0] <= ages[1] < MAX_EGO_AGE:
        raise InputError(f"Give the youngest and the oldest age, from 0 to {MAX_EGO_AGE - 1}.")
    rows = []
    for size in sizes:
        surveys = simulated_surveys(
            regime, kin, women=size, replicates=replicates, ages=ages, seed=seed
        )
        estimates = [each for survey in surveys for each in _estimates(methods, survey)]
        by_method = pd.DataFrame(estimates, columns=list(Estimate._fields)).groupby(
            "method", sort=False
        )
        found = [
            {"method": method, "women": size, **_errors(each, regime.stable.r), "seed": seed}
            for method, each in by_method
            if len(each) > 1
        ]
        if not found:
            raise InputError(
                f"Surveys of {size} women hold too few {kin} to estimate r. Use more women."
            )
        rows += found
    return pd.DataFrame(rows)


def _estimates(methods: Methods, survey: Survey) -> list[Estimate]:
    try:
        return methods.apply(survey).estimates
    except InputError:
        return []


def _errors(estimates: pd.DataFrame, r: float) -> dict[str, float]:
    error = estimates["r"] - r
    return {"surveys": len(error), "r_true": r} | summed_up(error, estimates["se"])
