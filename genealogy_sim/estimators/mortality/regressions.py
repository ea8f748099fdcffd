"""The standard regressions from the shares of parents and siblings who are alive."""

import csv
from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files

import numpy as np

from genealogy_sim.estimators.mortality.answers import Answers, Estimate
from genealogy_sim.estimators.mortality.reports import ADULT, GROUP, ByAge
from genealogy_sim.rates.grid import Floats

Survival = Callable[[Floats], Floats]
METHOD_OF = {
    "mother": "maternal_orphanhood",
    "father": "paternal_orphanhood",
    "sisters": "siblings",
    "brothers": "siblings",
}
_BASE_AGE = {"mother": 25, "father": 35}
_GESTATION = 0.75
# Brass's general standard: half the logit of the share dead by 15, 20 ... 75.
_GENERAL_LOGITS = (
    *(-0.5131, -0.4551, -0.3829, -0.3150, -0.2496, -0.1816, -0.1073),
    *(-0.0212, 0.0821, 0.2100, 0.3721, 0.5818, 0.8591),
)


@cache
def coefficients(method: str) -> dict[int, Floats]:
    """a, b, c and d, by the first age of the respondents' group."""
    lines = (files(__package__) / "coefficients.csv").read_text(encoding="utf-8").splitlines()
    return {
        int(n) - GROUP: np.array([float(each or 0) for each in values])
        for name, n, *values in csv.reader(lines[2:])
        if name == method
    }


def general_standard(ages: Floats) -> Floats:
    return 1 / (1 + np.exp(2 * np.interp(ages, np.arange(15, 80, 5), _GENERAL_LOGITS)))


def regress(kin: str, table: ByAge, standard: Survival, mean_age: float, found: Answers) -> None:
    """`mean_age` is the parents', at births."""
    method = METHOD_OF[kin]
    left_out = f"{method} gives nothing for {kin} at ages {{}}"
    for first in coefficients(method):
        ages = first, first + GROUP - 1
        groups = [table.whole_group(first + GROUP * each) for each in range(1 + (kin == "father"))]
        whole = [each for each in groups if each is not None]
        if len(whole) < len(groups):
            if ((table.start >= first) & (table.start < first + GROUP)).any():
                also = ", and those of the next group" * (kin == "father")
                found.remark(f"{left_out}: it needs answers at all five ages{also}.", ages)
            continue
        totals = table.of(*whole)
        shares = _shares(totals.values)
        if not 0 < shares.min() <= shares.max() < 1:
            which = "none has died" if shares.max() >= 1 else "none is alive"
            found.remark(
                f"{left_out}: {which} there{' or in the next group' * (kin == 'father')}.", ages
            )
            continue
        survival = float(_survival(kin, first, mean_age, totals.values))
        dying = partial(_dying, kin, first, mean_age, standard)
        if not (0 < survival < 1 and 0 < dying(45, totals.values) < 1):
            cause = "the share alive is beyond what the regression and the standard can fit"
            found.remark(f"{left_out}: {cause}.", ages)
            continue
        q45, q35 = (totals.estimate(partial(dying, years)) for years in (45, 35))
        if (kin, first) == ("father", GROUP):
            found.remark(
                "At ages 5-9, paternal_orphanhood has Timaeus's coefficients as his script of 2021 "
                "refits them. The row in circulation gives too high a mortality for l(45) / l(35)."
            )
        years_ago = _years_ago(kin, first, mean_age, shares)
        found.estimates.append(
            Estimate(method, kin, *ages, *q45, *q35, years_ago, float(shares[0]), survival)
        )


def _shares(totals: Floats) -> Floats:
    return 1 - totals[0::2] / totals[1::2]


def _survival(kin: str, first: int, mean_age: float, totals: Floats) -> Floats:
    (a, b, c, d), shares = coefficients(METHOD_OF[kin])[first], _shares(totals)
    if kin in _BASE_AGE:
        return a + b * mean_age + c * shares[0] + d * shares[-1]
    return a + b * shares[0]


def _dying(
    kin: str, first: int, mean_age: float, standard: Survival, years: int, totals: Floats
) -> Floats:
    """Between 15 and so many years later, with the standard's odds of death all scaled alike."""
    survival = _survival(kin, first, mean_age, totals)
    ages = [_BASE_AGE.get(kin, ADULT), _BASE_AGE.get(kin, 0) + first + GROUP, ADULT, ADULT + years]
    with np.errstate(divide="ignore", invalid="ignore"):
        base, end, young, old = 1 / standard(np.array(ages, dtype=float)) - 1
        scale = (1 - survival) / (survival * end - base)
        return np.where(scale > 0, 1 - (1 + scale * young) / (1 + scale * old), np.nan)


def _years_ago(kin: str, first: int, mean_age: float, shares: Floats) -> float:
    """When the period's survival was the cohort's, if mortality has changed steadily."""
    if kin not in _BASE_AGE:
        *_, c, d = coefficients(METHOD_OF[kin])[first]
        return float(c - d * np.log(shares[0]))
    # A father is exposed from the conception, and his two groups meet at the age `first + GROUP`.
    before, since = (_GESTATION, first + GROUP) if kin == "father" else (0, first + GROUP / 2)
    if mean_age + since >= 80:
        return np.nan
    share = np.sqrt(shares[0] * shares[-1])
    skew = np.log(share * (80 - mean_age + before) / (80 - mean_age - since)) / 3
    return float((before + since) / 2 * (1 - skew))
