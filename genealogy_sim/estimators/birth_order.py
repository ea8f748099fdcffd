"""Gabriel and Falk's indices of fertility from births by mother's age and order of birth.

The standard errors are those of their Appendix I, where the variance of the harmonic mean is
multiplied by its fourth power, not divided by it as printed.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import Floats, between, coarsen, running_total
from genealogy_sim.rates.models import coale_trussell

# Under 20, five-year groups, and 45 and over.
_GROUP_EDGES = np.array([20, 25, 30, 35, 40, 45])
_GROUP_NAMES = ("under 20", "20-24", "25-29", "30-34", "35-39", "40-44", "45+")
_SINGLE_GROUPS = (2, 3, 4)
_FEW_FIRST_BIRTHS = 20
_NEGLIGIBLE_WEIGHT = 0.001
_MODEL = {"a0": 14, "k": 0.6, "m": 0.8, "tfr": 4}
# Where fertility is high, a handful of later first births would swamp the arithmetic mean.
_LAST_FIRST_BIRTH = 35


@dataclass(frozen=True, eq=False)
class BirthTable:
    """Births in groups of mother's age, which run from each of `edges` to the next."""

    edges: Floats
    births: Floats  # (group, order from 1)
    unknown: Floats  # births of unknown order
    last_is_open: bool = False


@dataclass(frozen=True, eq=False)
class Standard:
    """Another population's births and first births by age, on any scale."""

    name: str
    edges: Floats
    births: Floats
    first_births: Floats


class Index(NamedTuple):
    name: str
    value: float
    se: float


def model_standard() -> Standard:
    """A typical schedule, with the first births of a Poisson process."""
    rate = coarsen(coale_trussell(**_MODEL, interpolation="step").rate, 1)  # type: ignore[arg-type]
    name = ", ".join(f"{key} = {value}" for key, value in _MODEL.items())
    first_births = -np.diff(np.exp(-running_total(rate)))
    first_births[_LAST_FIRST_BIRTH:] = 0
    edges = np.arange(len(rate) + 1.0)
    name = f"Coale-Trussell ({name}), with Poisson first births before {_LAST_FIRST_BIRTH}"
    return Standard(name, edges, rate, first_births)


def birth_indices(
    table: BirthTable, standard: Standard, open_order_mean: float | None = None
) -> tuple[list[Index], list[str]]:
    """The indices that need no exposure, and warnings."""
    warnings: list[str] = []
    births, all_births = _shared_out(table)
    total, first = births.sum(axis=1), births[:, 0]
    if not first.any():
        raise InputError(
            "There are no first births, so the ratio of all births to first births is undefined. "
            "Check that orders start at 1."
        )
    orders = _orders(table, open_order_mean, warnings)
    seen = total > 0
    gini = all_births[seen].sum() / (all_births[seen] @ (first[seen] / total[seen]))
    indices = [Index("gini", gini, math.sqrt(max(gini * (gini - 1), 0) / first.sum()))]
    weights, first_weights = (
        _in_groups(standard.edges, each, "The standard's births")
        for each in (standard.births, standard.first_births)
    )
    if not first_weights.any():
        raise InputError("The standard has no first births. Give it those of order 1.")
    indices.append(
        _arithmetic(*_weighted(births, first_weights, first, "first ", warnings), warnings)
    )
    with_births, shares = _weighted(births, weights, total, "", warnings)
    indices.append(_harmonic(with_births, shares))
    for group in _SINGLE_GROUPS:
        name = f"mean_order_{_GROUP_NAMES[group].replace('-', '_')}"
        if total[group]:
            indices.append(_mean_order(name, births[[group]], np.ones(1), orders))
        else:
            warnings.append(f"{name} is left out: there are no births at those ages.")
    indices.append(_mean_order("mean_order_weighted", with_births, shares, orders))
    return indices, warnings


def _shared_out(table: BirthTable) -> tuple[Floats, Floats]:
    """By group: the births by order, and all births, with those of unknown order.

    These are like the others of their age. They say nothing about order, so they do not add to the
    first of the two, whose size gives the standard errors.
    """
    known = table.births.sum(axis=1)
    scaled = table.births * (1 + table.unknown / np.where(known > 0, known, 1))[:, None]
    births, known, unknown = (
        _in_groups(table.edges, each, "The births") for each in (scaled, known, table.unknown)
    )
    return births * (known / np.where(known > 0, births.sum(axis=1), 1))[:, None], known + unknown


def _in_groups(edges: Floats, amounts: Floats, what: str) -> Floats:
    group = np.searchsorted(_GROUP_EDGES, edges[:-1], side="right")
    straddles = group != np.searchsorted(_GROUP_EDGES, edges[1:], side="left")
    if (wrong := np.flatnonzero(straddles & amounts.reshape(len(group), -1).any(axis=1))).size:
        low, high = edges[wrong[0] : wrong[0] + 2]
        raise InputError(
            f"{what} from age {low:g} until {high:g} span two of the groups 20-24, 25-29 and so "
            "on. Give single years of age, or those groups."
        )
    return (group == np.arange(len(_GROUP_NAMES))[:, None]) @ amounts


def _orders(table: BirthTable, open_order_mean: float | None, warnings: list[str]) -> Floats:
    orders = np.arange(1.0, table.births.shape[1] + 1)
    last = len(orders)
    if open_order_mean is not None:
        if not table.last_is_open:
            raise InputError(
                "The table has no open last order, such as 5+. Leave out the mean of the open "
                "order."
            )
        if not last <= open_order_mean <= 30:
            raise InputError(f"The mean of order {last}+ must be from {last} to 30. Change it.")
        orders[-1] = open_order_mean
    elif table.last_is_open and (share := table.births[:, -1].sum() / table.births.sum()):
        warnings.append(
            f"Births of order {last}+ ({share:.1%} of all) count as order {last}, so the mean "
            "orders are lower bounds. If you know the mean of that open order, give it."
        )
    return orders


def _weighted(
    births: Floats, weights: Floats, needed: Floats, kind: str, warnings: list[str]
) -> tuple[Floats, Floats]:
    """The groups that have some of `needed`, and their shares of the weight.

    The weight of any other group goes to the nearest of these.
    """
    kept, groups = np.flatnonzero(needed), np.arange(len(needed))
    into = np.abs(groups - kept[:, None]).argmin(axis=0)
    empty = np.flatnonzero((needed == 0) & (weights > 0))
    if weights[empty].sum() > _NEGLIGIBLE_WEIGHT * weights.sum():
        warnings.append(
            f"There are no {kind}births at ages {', '.join(_GROUP_NAMES[each] for each in empty)}. "
            f"In {'hajnal_arithmetic' if kind else 'the weighted indices'}, their weight "
            f"({weights[empty].sum() / weights.sum():.1%}) goes to the nearest group that has some."
        )
    return births[kept], np.bincount(into, weights) / weights.sum()


def _arithmetic(births: Floats, shares: Floats, warnings: list[str]) -> Index:
    first = births[:, 0]
    ratio = births.sum(axis=1) / first
    variances = shares**2 * ratio * (ratio - 1) / first
    if variances[first < _FEW_FIRST_BIRTHS].sum() > variances.sum() / 2:
        warnings.append(
            "hajnal_arithmetic and its standard error depend on ages with fewer than "
            f"{_FEW_FIRST_BIRTHS} first births. Prefer hajnal_harmonic, or a standard nearer to "
            "this population."
        )
    return Index("hajnal_arithmetic", float(shares @ ratio), math.sqrt(variances.sum()))


def _harmonic(births: Floats, shares: Floats) -> Index:
    total = births.sum(axis=1)
    first_share = births[:, 0] / total
    if not shares @ first_share:
        raise InputError("The standard has no births at the ages of first births. Use another.")
    mean = 1 / float(shares @ first_share)
    variance = mean**4 * np.sum(shares**2 * first_share * (1 - first_share) / total)
    return Index("hajnal_harmonic", mean, math.sqrt(variance))


def _mean_order(name: str, births: Floats, shares: Floats, orders: Floats) -> Index:
    total = births.sum(axis=1)
    means = births @ orders / total
    variances = (births * (orders - means[:, None]) ** 2).sum(axis=1) / total
    return Index(name, float(shares @ means), math.sqrt(shares**2 @ (variances / total)))


def total_fertility(table: BirthTable, exposure_edges: Floats, exposure: Floats) -> list[Index]:
    """F, F1 and F/F1, on the finest age groups that births and exposure share.

    Births of unknown order are shared out like the others of their age. A woman has one birth in a
    year at most, so the errors are binomial: Poisson errors would be 15% too wide at a rate of 0.3.
    """
    known = table.births.sum(axis=1)
    fertile = np.flatnonzero(known + table.unknown)
    low, high = table.edges[fertile[0]], table.edges[fertile[-1] + 1]
    edges = np.intersect1d(table.edges, exposure_edges)
    # Past the table's own ends there are no births, so any edge of the exposure will do.
    outside = (exposure_edges < table.edges[0]) | (exposure_edges > table.edges[-1])
    edges = np.union1d(edges, exposure_edges[outside])
    if not (edges.size and edges[0] <= low and high <= edges[-1]):
        raise InputError(
            f"There are births from age {low:g} until {high:g}, and exposure from "
            f"{exposure_edges[0]:g} until {exposure_edges[-1]:g}. Give exposure for the same ages."
        )

    def regrouped(own_edges: Floats, amounts: Floats) -> Floats:
        return np.diff(np.interp(edges, own_edges, running_total(amounts)))

    births, ordered, first = (
        regrouped(table.edges, each) for each in (known + table.unknown, known, table.births[:, 0])
    )
    women, used = regrouped(exposure_edges, exposure), births > 0
    if (wrong := used & ~(births < women)).any():
        raise InputError(
            f"Around age {between(edges)[wrong.argmax()]:g} there are {births[wrong][0]:,.0f} "
            f"births to {women[wrong][0]:,.0f} women. Give exposure in woman-years, not thousands."
        )
    width, births, ordered, women = (
        each[used] for each in (np.diff(edges), births, ordered, women)
    )
    overall = table.births[:, 0].sum() / known.sum()
    first_share = np.divide(
        first[used], ordered, out=np.full(len(width), overall), where=ordered > 0
    )
    rate, scale = births / women, width**2 / women
    unsure_share = rate * first_share * (1 - first_share) * births / np.maximum(ordered, 1e-9)
    unsure_share *= ordered > 0

    def se(of_births: float, of_first: float) -> float:
        """The standard error of the sum, over ages, of these multiples of the two rates."""
        from_births = (of_births + of_first * first_share) ** 2 * rate * (1 - rate)
        return math.sqrt(scale @ (from_births + of_first**2 * unsure_share))

    total, first_total = float(width @ rate), float(width @ (rate * first_share))
    ratio = total / first_total
    return [
        Index("F", total, se(1, 0)),
        Index("F1", first_total, se(0, 1)),
        Index("F/F1", ratio, se(1, -ratio) / first_total),
    ]


class Regression(NamedTuple):
    observations: int
    mean: float  # of the index
    slope: float
    intercept: float
    se_of_estimate: float
    correlation: float


def regression(index: Floats, target: Floats) -> Regression | None:
    """The least-squares line of `target` on `index`, where both are known and both vary."""
    from scipy.stats import linregress

    known = np.isfinite(index) & np.isfinite(target)
    x, y = index[known], target[known]
    if len(x) < 3 or not np.ptp(x) or not np.ptp(y):
        return None
    line = linregress(x, y)
    residuals = y - line.intercept - line.slope * x
    error = math.sqrt(residuals @ residuals / (len(x) - 2))
    figures = (x.mean(), line.slope, line.intercept, error, line.rvalue)
    return Regression(len(x), *map(float, figures))
