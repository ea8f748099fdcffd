"""Fertility as a function of age, from rates by age group or from any function."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from genealogy_sim.errors import InputError
from genealogy_sim.rates.burch import fit_fertility
from genealogy_sim.rates.graduation import cell_of, graduate
from genealogy_sim.rates.grid import (
    CELL,
    CELLS_PER_YEAR,
    MIDDLES,
    OLDEST_MOTHER,
    Floats,
    checked_ages,
    checked_column,
    checked_ratio,
    frozen,
    sampled,
)

FEMALE_SHARE = 100 / 205
MOST_BIRTHS = 30  # a total fertility above this is a mistake of units
_YOUNGEST_MOTHER = 1
_CELLS = OLDEST_MOTHER * CELLS_PER_YEAR


@dataclass(frozen=True, eq=False, repr=False)
class Fertility:
    """A fertility schedule, f(x). Make one with a `from_` method, or with `coale_trussell`.

    Attributes:
        tfr: The total fertility rate, which counts sons and daughters.
        grr: The gross reproduction rate, which counts only daughters.
        female_share: The share of births that are daughters.
        notes: Remarks on how the schedule was fitted.

    Example:
        >>> round(gs.Fertility.from_asfr([20, 30], [0.15, 0.10]).grr, 2)
        1.22
    """

    rate: Floats  # births per woman per year, in each cell of the grid up to OLDEST_MOTHER
    female_share: float = FEMALE_SHARE
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate", frozen(self.rate))
        _check_share(self.female_share)
        if self.rate[: _YOUNGEST_MOTHER * CELLS_PER_YEAR].any():
            raise InputError("There are births to mothers aged 0. Check the age column.")
        if self.tfr > MOST_BIRTHS:
            raise InputError(
                f"The rates add up to {self.tfr:,.1f} births a woman, and the limit is "
                f"{MOST_BIRTHS}. If they are per 1,000 women, set per = 1000."
            )

    @classmethod
    def from_asfr(
        cls,
        ages: ArrayLike,
        asfr: ArrayLike,
        *,
        widths: ArrayLike | None = None,
        per: float = 1,
        daughters_only: bool = False,
        female_share: float = FEMALE_SHARE,
        interpolation: str = "smooth",
    ) -> Self:
        """Make a schedule from age-specific fertility rates.

        Args:
            ages: The first age of each group.
            asfr: Births per woman per year in each group.
            widths: The width of each group. By default a group lasts until the next, and the last
                is as wide as the one before it.
            per: The number of women that the rates refer to, such as 1000.
            daughters_only: Whether the rates count only daughters.
            female_share: The share of births that are daughters. The default is 100/205.
            interpolation: `"smooth"`, `"step"` for a constant rate in each group, or `"burch"` to
                fit Burch's function.

        Returns:
            A `Fertility`.

        Example:
            >>> gs.Fertility.from_asfr([20, 25, 30, 35], [80, 140, 120, 60], per=1000)
            Fertility(tfr=2.000, female_share=0.4878)
        """
        starts = checked_ages(ages)
        rates = checked_column("The fertility rate", asfr, starts) / per
        if widths is None and len(starts) < 2:
            raise InputError(
                "With only one age group, its end is unknown. Give its width in widths."
            )
        if widths is None:
            widths = np.append(np.diff(starts), starts[-1] - starts[-2])
        spans = checked_column("widths", widths, starts)
        ends = np.round((starts + spans) * CELLS_PER_YEAR) / CELLS_PER_YEAR
        if (ends[:-1] > starts[1:]).any() or (ends <= starts).any():
            raise InputError("The age groups overlap or are empty. Correct their widths.")
        if rates[ends > OLDEST_MOTHER].any():
            raise InputError(f"There are births after age {OLDEST_MOTHER}. Check the age column.")
        # Empty groups on both sides bring a smooth curve down to zero at its ends.
        edges = np.unique(np.minimum([0, *starts, *ends, OLDEST_MOTHER], OLDEST_MOTHER))
        totals = np.zeros(len(edges) - 1)
        totals[np.searchsorted(edges, starts[rates > 0])] = (rates * (ends - starts))[rates > 0]
        if interpolation == "burch":
            rate, note = fit_fertility(cell_of(edges), totals)
            return replace(cls._of(rate, daughters_only, female_share), notes=(note,))
        return cls._of(graduate(edges, totals, interpolation), daughters_only, female_share)

    @classmethod
    def from_counts(
        cls, ages: ArrayLike, births: ArrayLike, exposure: ArrayLike, **options: Any
    ) -> Self:
        """Make a schedule from numbers of births and woman-years.

        Args:
            ages: The first age of each group.
            births: The births in each group.
            exposure: The woman-years lived in each group.
            **options: Any other arguments of `from_asfr`.

        Returns:
            A `Fertility`.

        Example:
            >>> gs.Fertility.from_counts([20, 30], births=[300, 100], exposure=[2000, 1000])
            Fertility(tfr=2.500, female_share=0.4878)
        """
        starts = checked_ages(ages)
        return cls.from_asfr(starts, checked_ratio("births", births, exposure, starts), **options)

    @classmethod
    def from_function(
        cls,
        rate: Callable[[Any], Any],
        *,
        first_age: float = 10,
        last_age: float = 55,
        daughters_only: bool = False,
        female_share: float = FEMALE_SHARE,
    ) -> Self:
        """Make a schedule from a function of age.

        Args:
            rate: f(x), the births per woman per year at exact age x.
            first_age: There are no births before this age.
            last_age: There are no births after this age.
            daughters_only: Whether the function counts only daughters.
            female_share: The share of births that are daughters. The default is 100/205.

        Returns:
            A `Fertility`.

        Example:
            >>> gs.Fertility.from_function(lambda age: 0.1, first_age=20, last_age=40)
            Fertility(tfr=2.000, female_share=0.4878)
        """
        if not 0 <= first_age < last_age - CELL <= OLDEST_MOTHER - CELL:
            raise InputError(f"Give a first_age below last_age, both from 0 to {OLDEST_MOTHER}.")
        ages = MIDDLES[:_CELLS]
        fertile = (ages > first_age) & (ages < last_age)
        values = sampled("The fertility function", rate, ages[fertile])
        cells = np.zeros(_CELLS)
        cells[fertile] = checked_column("The fertility rate", values, ages[fertile].round(2))
        return cls._of(cells, daughters_only, female_share)

    @classmethod
    def _of(cls, rate: Floats, daughters_only: bool, female_share: float) -> Self:
        _check_share(female_share)
        return cls(rate / female_share if daughters_only else rate, female_share)

    def rescaled(self, *, tfr: float | None = None, grr: float | None = None) -> Self:
        """Keep the age pattern and change the level. Give one of the two arguments.

        Args:
            tfr: The new total fertility rate.
            grr: The new gross reproduction rate.

        Returns:
            A new `Fertility`.

        Example:
            >>> gs.Fertility.from_asfr([20, 30], [0.15, 0.10]).rescaled(tfr=1.5)
            Fertility(tfr=1.500, female_share=0.4878)
        """
        if (tfr is None) == (grr is None):
            raise InputError("tfr and grr both set the level of fertility. Give one of them.")
        target = tfr if tfr is not None else (grr or 0) / self.female_share
        if not self.tfr or not target >= 0:
            raise InputError("Only rates with some births can be rescaled, to a level from 0 up.")
        return replace(self, rate=self.rate * target / self.tfr)

    def asfr(self, age: ArrayLike) -> Floats:
        """Evaluate f(x).

        Args:
            age: An exact age, or an array of them.

        Returns:
            The births of both sexes per woman per year, at each age.

        Example:
            >>> fertility = gs.Fertility.from_asfr([20, 30], [0.15, 0.10], interpolation="step")
            >>> fertility.asfr([15, 25, 35]).round(2).tolist()
            [0.0, 0.15, 0.1]
        """
        cell = np.floor(np.asarray(age, dtype=float) * CELLS_PER_YEAR + 1e-9).astype(int)
        return np.append(self.rate, 0)[np.clip(cell, 0, _CELLS)]

    @property
    def tfr(self) -> float:
        return float(self.rate.sum() * CELL)

    @property
    def grr(self) -> float:
        return self.tfr * self.female_share

    def __repr__(self) -> str:
        return f"Fertility(tfr={self.tfr:.3f}, female_share={self.female_share:.4f})"


def _check_share(female_share: float) -> None:
    if not 0 < female_share <= 1:
        raise InputError(f"female_share is {female_share:g}. Give a share, such as 0.488.")
