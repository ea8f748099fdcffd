"""Which man fathers a birth.

For a mother aged x, each man who was alive at the conception and is aged y at the birth has the
weight a(y) exp(-(y - x - c)^2 / 2 s^2). So men father exactly the births that women bear.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import Floats
from genealogy_sim.rates.processes import require

YOUNGEST_FATHER, OLDEST_FATHER = 15, 80
NARROWEST_SPREAD = 0.25  # a narrower one would fall between the cells of age
_LEAST_WEIGHT = 1e-200
_GAP_TO, _PATTERN_TO, _PATTERN_AT_WORST = 1e-6, 1e-6, 1e-3


@dataclass(frozen=True, kw_only=True)
class Fathers:
    """How the ages of fathers depend on those of mothers, when both sexes are counted.

    Args:
        age_gap: The mean age of men's fertility schedule minus that of women's. By default it is
            predicted from the TFR. Leave it out if the rates include men's fertility.
        age_gap_sd: The standard deviation of the age gap between a child's parents. By default it
            is predicted from the gap.
        gestation_months: A father need only be alive this long before the birth.
        keep_level: Whether men have children at the level of their own given rates. By default,
            that level is adjusted to match women's births.

    Example:
        >>> rates, fathers = gs.read_rates("both_sexes"), gs.Fathers(age_gap=10)
        >>> asked = {"sexes": "both", "ego_sex": "female", "kin": ["father"], "ages": [40]}
        >>> gs.expected_kin(rates, fathers=fathers, **asked)["expected"].round(2).item()
        0.45
    """

    age_gap: float | None = None
    age_gap_sd: float | None = None
    gestation_months: float = 9
    keep_level: bool = False

    def __post_init__(self) -> None:
        require("gestation_months", self.gestation_months, 0, 12)
        if self.age_gap_sd is not None:
            require("age_gap_sd", self.age_gap_sd, NARROWEST_SPREAD, 50)

    def gap_at(self, tfr: float) -> float:
        """The default is a straight line fitted to the 163 countries of Schoumaker (2019)."""
        return 1.18 + 1.61 * tfr if self.age_gap is None else self.age_gap

    def spread_at(self, gap: float) -> float:
        return 3 + 0.45 * max(gap, 0) if self.age_gap_sd is None else self.age_gap_sd


@dataclass(frozen=True, eq=False)
class Preference:
    """One year's weights. Arrays of men are by cell of age from `YOUNGEST_FATHER`."""

    by_age: Floats  # a(y)
    shift: float  # c
    spread: float  # s
    per_year: int
    mothers_cells: int

    def log_weight(self, gap: Floats) -> Floats:
        return -(((gap - self.shift) / self.spread) ** 2) / 2

    @cached_property
    def _by_gap(self) -> Floats:
        cells = np.arange(1 - self.mothers_cells, len(self.by_age))
        return np.exp(self.log_weight(YOUNGEST_FATHER + cells / self.per_year)) + _LEAST_WEIGHT

    def _choice_of(self, men: Floats) -> Floats:
        """By the mother's age: the total weight of all men."""
        return np.correlate(self._by_gap, self.by_age * men)[::-1] + 1e-300

    def _demand(self, births: Floats, men: Floats) -> Floats:
        return np.convolve(self._by_gap, births / self._choice_of(men), "valid")

    def births_to_a_man(self, births: Floats, men: Floats) -> Floats:
        """By his age, from the births by mother's age and the men alive at the conception."""
        return self.by_age * self._demand(births, men)

    def fathers_given_mother(self, men: Floats) -> Floats:
        """By (mother's age, father's age): shares that add up to 1 in each row."""
        windows = np.lib.stride_tricks.sliding_window_view(self._by_gap, len(men))[::-1]
        return windows * (self.by_age * men) / self._choice_of(men)[:, None]

    def reaches(self, births: Floats, men: Floats) -> bool:
        """Whether every mother has some man within reach."""
        lonely = self._choice_of(men) < 1e10 * _LEAST_WEIGHT * (self.by_age @ men) + 2e-300
        return bool(births @ lonely <= 1e-9 * births.sum())

    def with_mean_age(self, target: float, births: Floats, men: Floats) -> "Preference":
        """With the shift that gives men's schedule this mean age, found by secants."""

        def excess(of: Preference) -> float:
            return (
                mean_age(of.births_to_a_man(births, men), self.per_year, YOUNGEST_FATHER) - target
            )

        found, off, slope = self, excess(self), 1.0
        for _ in range(60):
            if abs(off) < _GAP_TO:
                return found
            step = min(max(-off / slope, -10), 10)
            found = replace(found, shift=found.shift + step)
            before, off = off, excess(found)
            slope = max((off - before) / step, 1e-3)
        raise InputError(
            f"This age gap is not possible: fathers are aged {YOUNGEST_FATHER} to "
            f"{OLDEST_FATHER}, and their schedule would need a mean age of {target:.1f}. Under "
            "[fathers], give an age_gap nearer to 3."
        )

    def with_pattern(self, rates: Floats, births: Floats, men: Floats) -> "Preference":
        """With the a(y) that gives men this pattern of fertility, scaled by turns (Sinkhorn)."""
        found, wanted = self, rates * men / (rates @ men)
        for _ in range(3000):
            demand = found._demand(births, men)
            off = np.abs(found.by_age * demand * men / births.sum() - wanted).sum()
            if off < _PATTERN_TO:
                break
            by_age = rates / demand
            found = replace(found, by_age=by_age / by_age.max())
        if not off < _PATTERN_AT_WORST:
            raise InputError(
                f"Men's rates cannot be matched to women's births with an age_gap_sd of "
                f"{self.spread:g}. Under [fathers], give a wider one, such as 5."
            )
        return found


def mean_age(rates: Floats, per_year: int, first_age: int = 0) -> float:
    return first_age + float(rates @ (np.arange(len(rates)) + 0.5) / rates.sum()) / per_year
