"""Survival as a function of age, from a life table or from any function."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from genealogy_sim.errors import InputError
from genealogy_sim.rates.burch import fit_survival
from genealogy_sim.rates.graduation import cell_of
from genealogy_sim.rates.grid import (
    CELL,
    EDGES,
    MIDDLES,
    OLDEST,
    Floats,
    checked_ages,
    checked_column,
    checked_ratio,
    frozen,
    mean_decay,
    running_total,
    sampled,
)
from genealogy_sim.rates.life_table import hazard_from_table

_LEAST_FINAL_HAZARD = 1e-3  # below it, life expectancy would be all but infinite
_LEAST_SURVIVAL = 1e-18


@dataclass(frozen=True, eq=False, repr=False)
class Mortality:
    """A survival curve, l(x). Make one with a `from_` method, or with `siler`.

    Attributes:
        e0: Life expectancy at birth.
        notes: Remarks on how the curve was fitted.

    Example:
        >>> gs.Mortality.from_table([0], mx=[0.02])
        Mortality(e0=50.00)
    """

    hazard: Floats  # deaths per year, in each cell of the grid
    notes: tuple[str, ...] = ()
    causes: Mapping[str, Floats] = field(default_factory=dict)  # their shares of each cell's hazard

    def __post_init__(self) -> None:
        hazard = np.array(self.hazard, dtype=float)
        if hazard[-1] < _LEAST_FINAL_HAZARD:
            hazard[-1] = 1 / CELL
        object.__setattr__(self, "hazard", frozen(hazard))

    @classmethod
    def from_table(
        cls,
        ages: ArrayLike,
        *,
        lx: ArrayLike | None = None,
        Lx: ArrayLike | None = None,
        qx: ArrayLike | None = None,
        px: ArrayLike | None = None,
        mx: ArrayLike | None = None,
        ax: ArrayLike | None = None,
        ex: ArrayLike | None = None,
        deaths: ArrayLike | None = None,
        exposure: ArrayLike | None = None,
        open_ended: bool | None = None,
        interpolation: str = "smooth",
    ) -> Self:
        """Make a survival curve from any columns of a life table.

        The curve follows the first of `lx`, `qx`, `px`, `mx`, `deaths` and `Lx` that is given. The
        other columns place deaths within age groups, and give the open group its person-years.

        Args:
            ages: The first age of each group, starting at 0.
            lx: Survivors to each age, on any radix.
            Lx: Person-years lived in each group.
            qx: The probability of dying in each group.
            px: The probability of surviving each group.
            mx: Death rates.
            ax: The mean years lived in a group by those who die in it.
            ex: Remaining life expectancy.
            deaths: Numbers of deaths, which need `exposure`.
            exposure: Person-years at risk.
            open_ended: Whether the last group is open. By default it is, unless its `qx` is below
                1.
            interpolation: `"smooth"`, `"step"` for a constant hazard in each group, or `"burch"` to
                fit Burch's function.

        Returns:
            A `Mortality`.

        Example:
            >>> gs.Mortality.from_table([0, 5, 60], mx=[0.01, 0.002, 0.05], interpolation="step")
            Mortality(e0=71.46)
        """
        starts = checked_ages(ages)
        if starts[0] != 0:
            raise InputError(f"The life table starts at age {starts[0]:g}. Add the ages from 0.")
        given = {"lx": lx, "Lx": Lx, "qx": qx, "px": px, "mx": mx, "ax": ax, "ex": ex}
        columns = {
            name: checked_column(name, values, starts, 1 if name in ("qx", "px") else np.inf)
            for name, values in given.items()
            if values is not None
        }
        if "px" in columns:
            columns.setdefault("qx", 1 - columns.pop("px"))
        if deaths is not None:
            columns.setdefault("mx", checked_ratio("deaths", deaths, exposure, starts))
        if columns.keys().isdisjoint({"lx", "qx", "mx", "Lx"}):
            raise InputError("There is no mortality. Give lx, Lx, qx, px, mx, or deaths.")
        if "lx" in columns:
            _refuse_rising(starts, columns["lx"])
        if interpolation == "burch":
            smooth = cls(hazard_from_table(starts, columns, open_ended, "smooth")[0])
            curve, note = fit_survival(cell_of(starts), smooth.survival(MIDDLES))
            return cls(cls._of_survivors(np.append(curve(EDGES[:-1]), 0)).hazard, (note,))
        hazard, notes = hazard_from_table(starts, columns, open_ended, interpolation)
        return cls(hazard, tuple(notes))

    @classmethod
    def from_lx(cls, ages: ArrayLike, lx: ArrayLike, **options: Any) -> Self:
        """Make a survival curve from the numbers who survive to exact ages.

        Args:
            ages: The exact ages, starting at 0.
            lx: Survivors to each age, on any radix.
            **options: Any other arguments of `from_table`.

        Returns:
            A `Mortality`.

        Example:
            >>> gs.Mortality.from_lx([0, 1, 50, 80, 100], [1000, 960, 860, 400, 0])
            Mortality(e0=68.69)
        """
        return cls.from_table(ages, lx=lx, **options)

    @classmethod
    def from_function(cls, survival: Callable[[Any], Any], *, last_age: float = OLDEST) -> Self:
        """Make a survival curve from a function of age.

        Args:
            survival: l(x), the share alive at age x. If l(0) is below 1, the rest die at birth.
            last_age: Nobody lives beyond this age.

        Returns:
            A `Mortality`.

        Example:
            >>> gs.Mortality.from_function(lambda age: 1 - age / 100, last_age=100)
            Mortality(e0=50.00)
        """
        alive = np.zeros(len(EDGES))
        within = last_age >= EDGES
        alive[within] = sampled("The survival function", survival, EDGES[within])
        return cls._of_survivors(np.maximum(alive, 0))

    @classmethod
    def _of_survivors(cls, alive: Floats) -> Self:
        """From the share alive at each edge of the grid."""
        if alive[0] > 1 + 1e-9:
            raise InputError(f"l(0) is {alive[0]:g}. Divide the survival function by its radix.")
        _refuse_rising(EDGES, alive)
        alive[0] = 1
        hazard = np.maximum(-np.diff(np.log(np.maximum(alive, _LEAST_SURVIVAL))), 0) / CELL
        return cls(np.where(alive[:-1] > _LEAST_SURVIVAL, hazard, 1 / CELL))

    @cached_property
    def _cumulative(self) -> Floats:
        return running_total(self.hazard * CELL)

    def survival(self, age: ArrayLike) -> Floats:
        """Evaluate l(x).

        Args:
            age: An exact age, or an array of them.

        Returns:
            The probability of living from birth to each age.

        Example:
            >>> gs.Mortality.from_table([0], mx=[0.02]).survival([0, 50]).round(3).tolist()
            [1.0, 0.368]
        """
        ages = np.asarray(age, dtype=float)
        beyond = np.maximum(ages - OLDEST, 0) * self.hazard[-1]
        return np.exp(-np.interp(ages, EDGES, self._cumulative) - beyond)

    @cached_property
    def e0(self) -> float:
        """Life expectancy at birth."""
        alive = np.exp(-self._cumulative)
        lived = alive[:-1] @ mean_decay(self.hazard * CELL) * CELL
        return float(lived + alive[-1] / self.hazard[-1])

    def __repr__(self) -> str:
        return f"Mortality(e0={self.e0:.2f})"


def _refuse_rising(ages: Floats, alive: Floats) -> None:
    if alive[0] <= 0:
        raise InputError("Survival is 0 at birth. Start it at the radix, such as 1 or 100000.")
    if (rises := np.flatnonzero(np.diff(alive) > 1e-12 * alive[0])).size:
        at = rises[0]
        raise InputError(
            f"Survival rises from {alive[at]:.8g} at age {ages[at]:g} to {alive[at + 1]:.8g} at "
            f"age {ages[at + 1]:g}, and it can only fall. Correct lx there."
        )
