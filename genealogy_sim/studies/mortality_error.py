"""The error to expect of each method of adult mortality, from simulated surveys."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cache

import numpy as np
import pandas as pd

from genealogy_sim.config.loading import ConfigSource, load_config
from genealogy_sim.errors import InputError
from genealogy_sim.estimators.mortality.answers import Answers
from genealogy_sim.estimators.mortality.interviews import SimulatedSurveys
from genealogy_sim.estimators.mortality.methods import USUAL_WINDOW, MortalityMethods
from genealogy_sim.estimators.mortality.reports import ADULT, GROUP, SEX_OF
from genealogy_sim.estimators.mortality.scaling import OLDEST_ASKED, life_table
from genealogy_sim.rates.grid import Floats
from genealogy_sim.studies.estimate_mortality import setting_of
from genealogy_sim.studies.sampling_errors import checked_sizes, summed_up
from genealogy_sim.studies.seeds import seed_for

_KEYS = ["method", "kin", "age", "measure"]
_MOST_WOMEN = 2_000_000  # in one survey, which is held in memory
Comparison = tuple[str, str, int | None, str, float, float, float]  # the keys, value, se and truth


def mortality_error(
    config: ConfigSource,
    *,
    women: int | Iterable[int],
    replicates: int = 400,
    ages: tuple[int, int] = (15, 49),
    year: int | None = None,
    window: float = USUAL_WINDOW,
    assumed: ConfigSource | None = None,
    pregnancy_risk: float = 0.005,
    seed: int | None = None,
) -> pd.DataFrame:
    """Measure the bias and precision of each method of `estimate_mortality` in simulated surveys.

    The respondents are a simple random sample of the women and girls alive in a year.

    Args:
        config: The population, in any form that `load_config` takes.
        women: The number of respondents, or a list of numbers to compare.
        replicates: The number of surveys of each size.
        ages: The youngest and oldest completed ages of respondents.
        year: The year of the surveys, if the rates change. By default it is the config's last
            period.
        window: The number of years that the direct method looks back.
        assumed: The config that the methods are given. By default it is the true one.
        pregnancy_risk: The chance of a pregnancy-related death for each birth.
        seed: The random seed. By default it is the config's, or else one is drawn.

    Returns:
        A DataFrame with a row for each size, method, kind of kin, age group and measure. `true` is
        the population's value for the time that the method claims, and the other columns are those
        of `survey_error`.

    Example:
        >>> errors = gs.mortality_error("fast_growing", women=200, replicates=10, seed=1)
        >>> sorted(set(errors["kin"]))
        ['mother', 'sisters']
    """
    study, sizes = load_config(config), checked_sizes(women, replicates)
    if max(sizes) > _MOST_WOMEN:
        raise InputError(f"A survey may have {_MOST_WOMEN:,} women at most. Give fewer.")
    if not 0 <= ages[0] <= ages[1] <= OLDEST_ASKED:
        raise InputError(f"Give the youngest and the oldest age, from 0 to {OLDEST_ASKED}.")
    if not 0 <= pregnancy_risk <= 0.1:
        raise InputError(f"The pregnancy risk is {pregnancy_risk:g}. Give 0 to 0.1, for one birth.")
    truth, seed = setting_of(study, year, with_men=True), seed_for(study, seed)
    told = truth
    if assumed is not None:
        when = truth.year if truth.regime.is_changing else year
        told = setting_of(load_config(assumed), when, with_men=bool(truth.regime.fathers))
    methods = MortalityMethods(
        [kin for kin in SEX_OF if life_table(truth.regime, kin, 0)], told.regime, told.year, window
    )
    surveys = SimulatedSurveys(truth.regime, truth.year, ages, pregnancy_risk)
    judge, rows = _Judge(surveys, truth.year, window), []
    for size in sizes:
        answers = map(methods.apply, surveys.draw(size, replicates, seed))
        compared = pd.DataFrame(
            [each for found in answers for each in judge.compare(found)],
            columns=[*_KEYS, "value", "se", "true"],
        ).dropna(subset=["value", "true"])
        found = [
            dict(zip(_KEYS, keys, strict=True))
            | {"women": size, "surveys": len(each), "true": each["true"].mean()}
            | summed_up(each["value"] - each["true"], each["se"])
            | {"seed": seed}
            for keys, each in compared.fillna({"age": -1}).groupby(_KEYS)
            if len(each) > 1
        ]
        if not found:
            raise InputError(f"Surveys of {size} women hold too few dead kin. Use more women.")
        rows += found
    errors = pd.DataFrame(rows)
    return errors.assign(age=errors["age"].where(errors["age"] >= 0).astype("Int64"))


class _Judge:
    """Sets each estimate beside the population's value for the time that it claims."""

    def __init__(self, surveys: SimulatedSurveys, year: int, window: float) -> None:
        self._regime, self._year = surveys.average, year
        months = (np.arange(12) + 0.5) / 12
        times = (year + months[:, None] - window * (np.arange(120) + 0.5) / 120).ravel()
        self._risk_now, self._recent_risk = map(
            surveys.pregnancy.lifetime_risk, (year + months, times)
        )
        years, counts = np.unique(np.floor(times).astype(int), return_counts=True)
        self._window = dict(zip(years.tolist(), counts / len(times), strict=True))
        self._hazards = cache(self._hazards_in)

    def _hazards_in(self, kin: str, year: int) -> Floats:
        """Cumulated from 15 to 60, and to 50."""
        deaths = life_table(self._regime, kin, year)
        assert deaths is not None
        alive = deaths.survival([ADULT, ADULT + 9 * GROUP, ADULT + 7 * GROUP])
        return np.log(alive[0] / alive[1:])

    def _dying(self, kin: str, shares: Mapping[int, float]) -> Floats:
        """At the mean of the hazards of some years."""
        return -np.expm1(-sum(share * self._hazards(kin, year) for year, share in shares.items()))

    def compare(self, found: Answers) -> Iterator[Comparison]:
        for each in found.estimates:
            keys = each.method, each.kin, each.age
            if each.method.startswith("direct"):
                q45, q35 = self._dying(each.kin, self._window)
                yield *keys, "q35_15", each.q35_15, each.q35_15_se, q35
            else:
                ago = (
                    0 if each.method == "exact" or not self._regime.is_changing else each.years_ago
                )
                if np.isnan(ago):
                    continue
                q45, _ = self._dying(each.kin, {math.floor(self._year + 0.5 - ago): 1})
            yield *keys, "q45_15", each.q45_15, each.se, q45
        for method, measure, value, se in found.pregnancy_related:
            if measure == "lifetime_risk":
                risk = self._recent_risk if method == "direct" else self._risk_now
                yield method, "sisters", None, measure, value, se, risk
