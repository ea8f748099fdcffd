"""The lifetime risk of a pregnancy-related death, by Graham, Brass and Snow's (1989) method."""

import numpy as np

from genealogy_sim.estimators.mortality.answers import Answers, PregnancyFigure
from genealogy_sim.estimators.mortality.regressions import coefficients
from genealogy_sim.estimators.mortality.reports import ADULT, GROUP, IN_PREGNANCY, ByAge, Reports
from genealogy_sim.rates.grid import Floats

_SISTERS_GROWN_UP = 25  # the respondent's age from which nearly all of them have reached 15


def sisterhood(table: ByAge, reports: Reports, found: Answers) -> None:
    """Each sister counts for the share of her risk that is past, by the respondent's age."""
    past = {first: values[0] for first, values in coefficients("sisterhood").items()}
    first = np.minimum(table.start // GROUP * GROUP, max(past))
    if ((table.start + table.width > first + GROUP) & (first < max(past))).any():
        found.remark("sisterhood gives nothing: it needs single ages, or five-year groups.")
        return
    shares = np.array([past.get(int(each), 0) for each in first])
    by_method = {"sisterhood": shares}
    if (raised := _raised(reports, first)) is not None:
        by_method["sisterhood_raised"] = shares * raised
    for method, each in by_method.items():
        totals = table.totals.combined(np.block([[each > 0, 0 * each], [0 * each, each]]))
        if not 0 < totals.values[0] < totals.values[1]:
            how_many = "more deaths than sisters at risk" if totals.values[0] else "no such death"
            found.remark(
                "sisterhood gives no risk of a pregnancy-related death: respondents aged 15 or "
                f"more report {how_many}."
            )
            return
        risk = totals.estimate(lambda sums: sums[0] / sums[1])
        found.pregnancy_related.append(PregnancyFigure(method, "lifetime_risk", *risk))


def _raised(reports: Reports, groups: Floats) -> Floats | None:
    """The factors that give young respondents as many sisters as the older ones have."""
    if reports.people is None:
        return None
    dead, sisters = reports.kin[IN_PREGNANCY]
    known, factors = np.isfinite(dead + sisters), np.ones(len(groups))
    amounts = np.stack([sisters, reports.people]) * reports.weight

    def sisters_each(low: float, high: float) -> float:
        total, people = amounts[:, known & (reports.age >= low) & (reports.age < high)].sum(axis=1)
        return total / people if total and people else np.nan

    for first in range(ADULT, _SISTERS_GROWN_UP, GROUP):
        own = sisters_each(first, first + GROUP)
        factors[groups == first] = sisters_each(_SISTERS_GROWN_UP, np.inf) / own
    return factors if np.isfinite(factors).all() else None
