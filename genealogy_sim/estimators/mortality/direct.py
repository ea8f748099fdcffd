"""Death rates from sibling histories: deaths over the years lived, shortly before the survey."""

from functools import partial

import numpy as np

from genealogy_sim.estimators.mortality.answers import Answers, Estimate, PregnancyFigure, Rate
from genealogy_sim.estimators.mortality.reports import ADULT, GROUP, Reports, Siblings
from genealogy_sim.estimators.mortality.totals import Totals
from genealogy_sim.rates.grid import Floats, mean_decay

_STARTS = np.arange(ADULT, 65, GROUP)
_FERTILE = 7  # groups, to age 50
_FEW_DEATHS = 5


def direct(kin: str, reports: Reports, window: float, found: Answers) -> None:
    """Over the last `window` years. Respondents' own lives are not counted."""
    siblings = reports.siblings
    assert siblings is not None
    dead = siblings.of_kind(kin) & siblings.is_dead
    if dead.any() and np.isnan(siblings.ago[dead]).all():
        found.remark(
            f"direct gives nothing for {kin}: no death has a date. It needs `died`, or "
            "`years_since_death`."
        )
        return
    weight = reports.weight[siblings.respondent]
    weights = {"direct": weight}
    if siblings.in_frame is not None:
        could_report = np.bincount(siblings.respondent, siblings.in_frame)[siblings.respondent]
        weights["direct_individual"] = weight / (1 + could_report - siblings.in_frame)
    row, place, amount = _entries(siblings, siblings.of_kind(kin) & (weight > 0), 12 * window)
    cluster, size = reports.cluster[siblings.respondent[row]], 3 * len(_STARTS)
    deaths = np.bincount(place, amount, size)[: len(_STARTS)]
    for method, each in weights.items():
        totals = Totals.over_clusters(cluster, place, amount * each[row], size, reports.clusters)
        _rates(method, kin, totals, found)
        if method == "direct":
            _cautions(kin, deaths, totals, window, found)
            if kin == "sisters" and siblings.in_pregnancy is not None:
                _pregnancy(totals, found)
        if deaths[:_FERTILE].any() and _split(totals.values)[1][:_FERTILE].all():
            q35 = totals.estimate(partial(_dying, _FERTILE))
            has_old = _split(totals.values)[1][:-1].all() and deaths[_FERTILE:-1].any()
            q45 = totals.estimate(partial(_dying, _FERTILE + 2)) if has_old else (np.nan, np.nan)
            found.estimates.append(Estimate(method, kin, None, None, *q45, *q35, window / 2))


def _entries(
    siblings: Siblings, among: np.ndarray, window: float
) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Rows of siblings, places among the totals, and the deaths or years that they add there."""
    rows = np.flatnonzero(among & np.isfinite(siblings.ago) & (siblings.ago < window + 1))
    age, ago = siblings.age[rows, None], siblings.ago[rows, None]
    low, high = 12 * _STARTS, 12 * (_STARTS + GROUP)
    last = age + np.minimum(ago, siblings.month_of_death_is_lived)
    years = np.maximum(np.minimum(last, high) - np.maximum(age + ago - window, low), 0) / 12
    died = siblings.is_dead[rows, None] & (ago < window) & (age > low) & (age <= high)
    in_pregnancy = False if siblings.in_pregnancy is None else siblings.in_pregnancy[rows, None]
    amounts = np.hstack([died, years, died & in_pregnancy])
    row, place = np.nonzero(amounts)
    return rows[row], place, amounts[row, place]


def _split(totals: Floats) -> list[Floats]:
    """Deaths, exposure and pregnancy-related deaths, each by age."""
    return np.split(totals, 3)


def _dying(groups: int, totals: Floats) -> Floats:
    deaths, exposure, _ = _split(totals)
    return -np.expm1(-GROUP * (deaths[:groups] / exposure[:groups]).sum(axis=0))


def _rates(method: str, kin: str, totals: Totals, found: Answers) -> None:
    unit = np.eye(len(totals.values))
    for group in np.flatnonzero(_split(totals.values)[1]):
        pair, first = totals.combined(unit[[group, group + len(_STARTS)]]), int(_STARTS[group])
        rate, se = pair.estimate(lambda each: each[0] / each[1])
        deaths, exposure = pair.values.tolist()
        found.rates.append(
            Rate(method, kin, first, first + GROUP - 1, deaths, exposure, rate, se or np.nan)
        )


def _cautions(kin: str, deaths: Floats, totals: Totals, window: float, found: Answers) -> None:
    exposure, period = _split(totals.values)[1], f"in the last {window:g} years"
    if not deaths[:_FERTILE].any():
        found.remark(f"direct gives nothing for {kin}: none died at ages 15 to 49 {period}.")
        return
    for group, first in enumerate(_STARTS[:-1].tolist()):
        ages, lost = (first, first + GROUP - 1), "q45_15" if group >= _FERTILE else "q35_15"
        if not exposure[group]:
            found.remark(f"direct gives no {lost} for {kin}: none was aged {{}} {period}.", ages)
        elif not deaths[group]:
            found.remark(
                f"No {kin} died at ages {{}} {period}. The rate of 0 there has no standard error, "
                "and direct's chances of dying and their errors may be too low.",
                ages,
            )
    if exposure[_FERTILE:-1].all() and (old := deaths[_FERTILE:-1].sum()) < _FEW_DEATHS:
        verdict = "is rough" if old else "is left out"
        found.remark(
            f"direct's q45_15 for {kin} {verdict}, with {old:.0f} dead at ages 50 to 59. "
            "Use q35_15."
        )


def _pregnancy(totals: Totals, found: Answers) -> None:
    def fertile(values: Floats) -> list[Floats]:
        return [each[:_FERTILE] for each in _split(values)]

    def over(part: int, values: Floats) -> Floats:
        return fertile(values)[2].sum(axis=0) / fertile(values)[part].sum(axis=0)

    def lifetime_risk(values: Floats) -> Floats:
        deaths, exposure, related = fertile(values)
        hazard = GROUP * deaths / exposure
        lived = GROUP * np.exp(hazard - hazard.cumsum(axis=0)) * mean_decay(hazard)
        return (lived * related / exposure).sum(axis=0)

    _, exposure, related = fertile(totals.values)
    if not related.any():
        found.remark(
            "direct gives no pregnancy-related figures: there is no such death in its window."
        )
        return
    measures = {"rate": partial(over, 1), "share_of_deaths": partial(over, 0)}
    for name, function in (
        measures | ({"lifetime_risk": lifetime_risk} if exposure.all() else {})
    ).items():
        found.pregnancy_related.append(PregnancyFigure("direct", name, *totals.estimate(function)))
