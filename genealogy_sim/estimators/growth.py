"""The intrinsic rate of increase from older and younger kin, by four methods."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.estimators.curves import FASTEST, RatioCurve, kin_curve, rank_curve
from genealogy_sim.estimators.survey import Survey, sides_of
from genealogy_sim.rates import Fertility, Regime
from genealogy_sim.rates.grid import coarsen

KAPPA_COEFFICIENT = 0.980  # Goldman (1978), equation 20
SIGMA_COEFFICIENT = 0.921  # equation 21
_NEGLIGIBLE_SHORTFALL = 0.001  # of Z, which is about 0.0001 in r
_ALL_BORN_BY = {"sisters": 35, "aunts": 20}  # if childbearing runs from 15 to 50
_FEW_CLUSTERS = 30


def summed_kappa(fertility: Fertility) -> float:
    """Equation 16 as a sum over single years of age, with same-age pairs counted in full.

    That is about 5% below the integral, and it is the kappa that her coefficient was fitted to.
    """
    rate = coarsen(fertility.rate, 1)
    pairs_by_gap = np.correlate(rate, rate, "full")[len(rate) - 1 :]
    return float(pairs_by_gap @ np.arange(len(rate)) / pairs_by_gap.sum())


class Estimate(NamedTuple):
    method: str
    r: float
    se: float


class Estimates(NamedTuple):
    z: float
    z_se: float
    estimates: list[Estimate]
    failures: list[str]  # why a method that applies gave nothing


class Methods:
    """The methods that the schedules, or a spread of fertility alone, make possible."""

    def __init__(
        self,
        kin: str,
        regime: Regime | None = None,
        *,
        sigma: float | None = None,
        kappa: float | None = None,
    ) -> None:
        self.kin, self.sides, self._regime = kin, sides_of(kin), regime
        for name, value in (("sigma", sigma), ("kappa", kappa)):
            if value is not None and not 1 <= value <= 30:
                raise InputError(f"{name} is {value:g}. Give it in years, from 1 to 30.")
        if regime and regime.is_changing:
            raise InputError(
                "The rates change by year, and these methods are for a stable population. "
                "Give a config with one year's rates."
            )
        if kin == "nieces" and not regime:
            raise InputError(
                "The ratio of nieces depends on the respondent's age and on the rates. Give a "
                "config."
            )
        self.sigma, self.kappa = sigma, kappa
        if regime:
            self.sigma = sigma or regime.stable.sigma
            self.kappa = kappa or summed_kappa(regime.stable.fertility) or None

    @cached_property
    def _kin_curve(self) -> RatioCurve:
        assert self._regime
        return kin_curve(self._regime, self.kin)

    @cached_property
    def _rank_curve(self) -> RatioCurve:
        assert self._regime
        return rank_curve(self._regime)

    def names(self, survey: Survey) -> list[str]:
        """Goldman's formulas are left out for nieces, until all of them are born."""
        formulas = self.kin != "nieces" or self._shortfall(survey) < _NEGLIGIBLE_SHORTFALL
        applies = {
            "goldman_kappa": formulas and self.kappa,
            "goldman_sigma": formulas and self.sigma,
            "exact": self._regime,
            "oldest_youngest": self._regime and self.kin == "sisters" and survey.unit,
        }
        return [name for name, applied in applies.items() if applied]

    def apply(self, survey: Survey) -> Estimates:
        if self.kin == "nieces" and survey.age is None:
            raise InputError("The ratio of nieces depends on age. Add a column 'age'.")
        for name, counts in zip(self.sides, (survey.older, survey.younger), strict=True):
            self._require(survey, counts, name.replace("_", " "))
        z, z_se = survey.ratio(survey.younger, survey.older)
        estimates, failures = [], []
        for method in self.names(survey):
            try:
                estimates.append(Estimate(method, *self._estimate(method, survey, z, z_se)))
            except InputError as error:
                failures.append(f"{method} is left out. {error}")
        return Estimates(z, z_se, estimates, failures)

    def _estimate(self, method: str, survey: Survey, z: float, z_se: float) -> tuple[float, float]:
        if method == "exact":
            solved = self._kin_curve.solve(survey, survey.younger, survey.older)
        elif method == "oldest_youngest":
            has_older, has_younger = survey.older > 0, survey.younger > 0
            oldest, youngest = 1.0 * (has_younger & ~has_older), 1.0 * (has_older & ~has_younger)
            self._require(survey, oldest, "younger sisters alone")
            self._require(survey, youngest, "older sisters alone")
            solved = self._rank_curve.solve(survey, oldest, youngest)
        else:
            spread = self.kappa if method == "goldman_kappa" else self.sigma
            coefficient = KAPPA_COEFFICIENT if method == "goldman_kappa" else SIGMA_COEFFICIENT
            assert spread
            solved = coefficient * math.log(z) / spread, coefficient * z_se / z / spread
        if solved is None:
            raise InputError(
                f"No r from {-FASTEST:g} to {FASTEST:g} gives the sample's ratio. Check that the "
                "counts are of kin ever born, and that older and younger are not swapped."
            )
        return solved

    @staticmethod
    def _require(survey: Survey, counts: np.ndarray, what: str) -> None:
        clusters = survey.clusters_with(counts)
        if not clusters:
            raise InputError(
                f"No woman in the sample has {what}, so r cannot be estimated. Check the columns, "
                "or use a larger sample."
            )
        if clusters == 1 and survey.unit:
            raise InputError(
                f"Only one woman or cluster in the sample has {what}, so the sampling error cannot "
                "be measured. Use a larger sample, with more clusters."
            )

    def _shortfall(self, survey: Survey) -> float:
        assert self._regime
        return self._kin_curve.shortfall(survey, self._typical_r)

    @property
    def _typical_r(self) -> float:
        assert self._regime
        return float(np.clip(self._regime.stable.r, -FASTEST, FASTEST))

    def cautions(self, survey: Survey) -> list[str]:
        """What may make the estimates wrong for this sample."""
        cautions = self._too_young(survey)
        if not self.names(survey):
            cautions.append(
                "Z alone does not give r. Give a config, or sigma: the standard deviation of the "
                "ages in the fertility schedule, usually 5 to 7.5 years."
            )
        clusters = survey.clusters_with(np.ones(len(survey)))
        if survey.unit and clusters < _FEW_CLUSTERS:
            cautions.append(f"With {clusters} women or clusters, the standard errors are rough.")
        if self._regime and self._regime.births.has_memory:
            cautions.append("Only 'exact' allows for the config's pause or parity factors.")
        if self._regime and not self._regime.child_mortality.is_independent:
            cautions.append("No method allows for the config's [child_mortality].")
        if self._regime and self._regime.births.inheritance:
            cautions.append("No method allows for the config's inheritance.")
        return cautions

    def _too_young(self, survey: Survey) -> list[str]:
        if survey.age is None:
            return [
                f"There are no ages, so every respondent is assumed to have all her {self.kin}."
            ]
        if not self._regime:
            age, hint = _ALL_BORN_BY[self.kin], "Give a config, for the method 'exact', or keep"
            effect = "That lowers Z, and r with it."
        elif (shortfall := self._shortfall(survey)) >= _NEGLIGIBLE_SHORTFALL:
            age = self._kin_curve.complete_at(self._typical_r, _NEGLIGIBLE_SHORTFALL)
            effect = f"That lowers Z by about {shortfall:.1%}, and Goldman's formulas ignore it."
            hint = "Use 'exact', which allows for age, or keep"
        else:
            return []
        young = survey.count(survey.age < age)
        message = (
            f"{young:,} of {survey.count():,} respondents are under {age}, too young to have all "
            f"their {self.kin}. {effect} {hint} only older women by setting a minimum age."
        )
        return [message] if young else []
