"""The result of counting one part: sums that merge by adding, whatever the parts' sizes."""

from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple

import numpy as np

from genealogy_sim.pedigree.columns import Floats, Integers
from genealogy_sim.pedigree.histogram import Bars, Histogram

RATIO_SUMS = 6
TAIL = 0.025  # on each side of an interval


def ratio_sums(numerator: np.ndarray, denominator: np.ndarray) -> Floats:
    """Sums over independent units, the first axis, that give a ratio and its standard error.

    The denominator need only broadcast to the numerator's shape.
    """
    y, x = np.asarray(numerator, dtype=float), np.asarray(denominator, dtype=float)
    squares = x * x
    sums = np.empty((*y.shape[1:], RATIO_SUMS))
    for place, factors in enumerate([(y,), (x,), (y, y), (x, y), (squares,), (squares, squares)]):
        sums[..., place] = np.einsum(",".join(["i..."] * len(factors)) + "->...", *factors)
    return sums


class Ratio(NamedTuple):
    """A ratio of totals, with the standard error from the variation between units."""

    value: Floats
    se: Floats
    degrees_of_freedom: Floats

    @classmethod
    def of(cls, sums: Floats) -> "Ratio":
        y, x, yy, xy, xx, xxxx = np.moveaxis(sums, -1, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            value = np.where(x > 0, y / x, np.nan)
            residuals = np.maximum(yy - 2 * value * xy + value**2 * xx, 0)
            # For n equal units these are the usual n / (n - 1) and n - 1; a few big ones tell less.
            se = np.sqrt(np.where(x * x > xx, residuals / (x * x - xx), np.nan))
            return cls(value, se, np.maximum(xx * xx / xxxx - 1, 1))

    def margin(self) -> Floats:
        """Half the width of Student's 95% interval."""
        from scipy.special import stdtrit

        return self.se * stdtrit(self.degrees_of_freedom, 1 - TAIL)


@dataclass(frozen=True, eq=False)
class Tally:
    """Figures of kin are by (cohort or period, measure, age). `RATIO_SUMS` ends most."""

    histogram: Integers  # egos by their number of kin: a row for each field of `Bars`
    kin: Floats  # kin to egos
    none: Floats  # egos with no kin to egos
    kin_age: Floats  # the ages of living kin to living kin; one cell of zeros if not asked for
    kin_age_squares: Floats
    observed: Integers  # by (cohort or period, age): egos, whether their counts are known or not
    left_out: Integers  # by measure: egos whose count cannot be known
    sisters: Floats  # by year of birth, and last for all egos: younger to older sisters
    women: Integers
    egos: Integers
    growth: Floats  # births in a later span to births in an earlier one
    unions: Floats = field(default_factory=lambda: np.zeros((0, RATIO_SUMS)))  # by figure
    # These are empty unless the query asks for them.
    by_kin_age: Floats = field(default_factory=lambda: np.zeros((0, RATIO_SUMS)))  # kin to egos
    by_group: Integers = field(default_factory=lambda: np.zeros(0, int))  # kin; egos with any
    egos_by_group: Integers = field(default_factory=lambda: np.zeros(0, int))

    def __post_init__(self) -> None:
        if self.histogram.ndim == self.kin.ndim:  # by (cell, count), as release 1.0.0 stored it
            object.__setattr__(self, "histogram", Bars.of(self.histogram).stacked())

    def by_count(self) -> Histogram:
        return Histogram(Bars(*self.histogram), self.kin.shape[:-1])

    def arrays(self) -> dict[str, np.ndarray]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __add__(self, other: "Tally") -> "Tally":
        mine, theirs = self.arrays(), other.arrays()
        bars = Bars(*mine.pop("histogram")).plus(Bars(*other.histogram)).stacked()
        return Tally(bars, **{name: mine[name] + theirs[name] for name in mine})

    def as_one_unit(self) -> "Tally":
        """For egos who were counted in several chunks, but are not independent of each other."""
        names = ("kin", "none", "kin_age", "sisters", "by_kin_age")
        sums = {name: getattr(self, name) for name in names}
        whole = {name: ratio_sums(of[None, ..., 0], of[None, ..., 1]) for name, of in sums.items()}
        return replace(self, **whole)
