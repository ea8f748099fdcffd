"""How births and early deaths depart from the independence that the classical formulas assume."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from genealogy_sim.errors import InputError

MAX_PARITIES = 20
MAX_MULTIPLIERS = 100
_ROUNDING = 0.011  # how far published shares may be from adding up to 1


def require(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"{name} is {value:g}. Give a value from {low:g} to {high:g}.")


def _listed(name: str, given: Any) -> tuple[float, ...]:
    try:
        return tuple(map(float, [None] if isinstance(given, str | Mapping) else given))  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise InputError(f"{name} is {given!r:.60}. Give a list of numbers.") from None


def _shares(name: str, given: Any) -> tuple[float, ...]:
    shares = _listed(name, given)
    if not abs((total := sum(shares)) - 1) < _ROUNDING:
        raise InputError(f"{name} add up to {total:g}, and not to 1. Divide each by {total:g}.")
    for share in shares:
        require(f"One of {name}", share, 0, 1)
    return tuple(share / total for share in shares)


@dataclass(frozen=True)
class Multipliers:
    """A discrete distribution of the multiplier of the hazard of birth."""

    values: tuple[float, ...]
    shares: tuple[float, ...]

    @classmethod
    def of(cls, given: "Multipliers | Mapping[str, Any]") -> "Multipliers":
        """In rising order, and without the values that nobody has."""
        if isinstance(given, Multipliers):
            return given
        if not isinstance(given, Mapping) or set(given) - {"shares"} != {"values"}:
            raise InputError(
                "multipliers needs values, and their shares unless those are equal. For example: "
                '{"values": [0.5, 1.5], "shares": [0.6, 0.4]}.'
            )
        values = _listed("multipliers.values", given["values"])
        require("The number of multipliers.values", len(values), 1, MAX_MULTIPLIERS)
        for value in values:
            require("One of multipliers.values", value, 0, 100)
        equal = [1 / len(values)] * len(values)
        shares = _shares("multipliers.shares", given.get("shares", equal))
        if len(shares) != len(values):
            raise InputError(
                f"multipliers has {len(values)} values but {len(shares)} shares. Give one for each."
            )
        held = sorted(pair for pair in zip(values, shares, strict=True) if pair[1])
        found = cls(*map(tuple, zip(*held, strict=True)))
        require("The mean of multipliers.values", found.mean, 0.01, 100)
        return found

    @property
    def mean(self) -> float:
        return float(np.dot(self.values, self.shares))

    @property
    def of_mothers(self) -> np.ndarray:
        """The shares among women who are picked through one of their births."""
        return np.multiply(self.values, self.shares) / self.mean


@dataclass(frozen=True, kw_only=True)
class BirthProcess:
    """How a woman's births depend on each other. The defaults give a Poisson process.

    Her hazard of a birth is the product of a baseline for her age, a multiplier that she keeps for
    life, and a factor for the number of births that she has had.

    Args:
        non_susceptible_months: The pause after a birth of either sex, during which she cannot have
            another.
        heterogeneity_cv: The coefficient of variation of the multiplier, which has a gamma
            distribution with mean 1.
        sterile_share: The share of women who never give birth.
        parity_factors: The factors after 0, 1, 2 ... births. The last one repeats.
        calibrate: Whether to adjust the baseline so that the resulting rates equal the given ones.
            If false, the given rates are the baseline.
        multipliers: A discrete distribution to use in place of the gamma, as in `{"values": [0.5,
            1.5], "shares": [0.6, 0.4]}`.
        family_sizes: The shares of women who end with 0, 1, 2 ... children, where the last class is
            open. The parity factors are fitted to them.
        family_sizes_cohort: If the rates change, the year of birth of the women who have those
            family sizes.
        inheritance: The correlation of a daughter's multiplier with her mother's, before selection.

    Example:
        >>> rates, births = gs.read_rates("canada_1981"), gs.BirthProcess(non_susceptible_months=18)
        >>> exact = gs.expected_kin(rates, births=births, kin=["sisters"], ages=[40])
        >>> exact[["status", "expected", "classical"]].round(2)
              status  expected  classical
        0  ever_born      0.69       0.81
        1     living      0.68       0.79
    """

    non_susceptible_months: float = 0
    heterogeneity_cv: float = 0
    sterile_share: float = 0
    parity_factors: Sequence[float] = (1,)
    calibrate: bool = True
    multipliers: Multipliers | Mapping[str, Sequence[float]] | None = None
    family_sizes: Sequence[float] | None = None
    family_sizes_cohort: int | None = None
    inheritance: float = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "parity_factors", tuple(map(float, self.parity_factors)))
        require("non_susceptible_months", self.non_susceptible_months, 0, 1200)
        require("heterogeneity_cv", self.heterogeneity_cv, 0, 3)
        require("sterile_share", self.sterile_share, 0, 0.99)
        require("The number of parity_factors", len(self.parity_factors), 1, MAX_PARITIES)
        for factor in self.parity_factors:
            require("One of parity_factors", factor, 0, 100)
        if not self.parity_factors[0]:
            raise InputError("The first of parity_factors is 0, so there are no births. Raise it.")
        if self.multipliers is not None:
            object.__setattr__(self, "multipliers", Multipliers.of(self.multipliers))
            if self.heterogeneity_cv:
                raise InputError(
                    "multipliers replaces the gamma of heterogeneity_cv. Keep one of them."
                )
        if self.family_sizes is not None:
            self._check_family_sizes()
        elif self.family_sizes_cohort is not None:
            raise InputError(
                "family_sizes_cohort applies to family_sizes, which is missing. Add it."
            )
        require("inheritance", self.inheritance, 0, 0.8)
        if self.inheritance:
            self._check_inheritance()

    def _check_inheritance(self) -> None:
        if self.sibling_factor * (1 - self.sterile_share) < 1 + 1e-6:
            raise InputError(
                "inheritance needs multipliers that differ between women. Add heterogeneity_cv, "
                "such as 0.5, or multipliers."
            )
        if self.family_sizes:
            raise InputError(
                "With inheritance, selection moves the rates and the family sizes away from the "
                "given ones. Remove one of the two keys; the fitted parity_factors can stay."
            )

    def _check_family_sizes(self) -> None:
        shares = _shares("family_sizes", self.family_sizes)
        object.__setattr__(self, "family_sizes", shares)
        require("The number of family_sizes", len(shares), 2, MAX_PARITIES)
        if self.parity_factors != (1,):
            raise InputError("family_sizes sets the parity_factors. Keep one of them.")
        if not self.calibrate:
            raise InputError("family_sizes keeps the rates as given. Remove calibrate = false.")
        barren = self.discrete.shares[0] if self.discrete and not self.discrete.values[0] else 0
        if (never := 1 - (1 - self.sterile_share) * (1 - barren)) > shares[0] + 1e-9:
            raise InputError(
                f"family_sizes has {shares[0]:.1%} childless, but {never:.1%} can never have a "
                "child. Lower sterile_share, or the share whose multiplier is 0."
            )

    @property
    def discrete(self) -> Multipliers | None:
        """`multipliers`, as checked."""
        return None if self.multipliers is None else Multipliers.of(self.multipliers)

    @property
    def sibling_factor(self) -> float:
        """Goldman's K: what differences between women multiply siblings by, without memory."""
        spread = 1 + self.heterogeneity_cv**2
        if given := self.discrete:
            spread = float(given.of_mothers @ given.values) / given.mean
        return spread / (1 - self.sterile_share)

    @property
    def pause(self) -> float:
        """In years."""
        return self.non_susceptible_months / 12

    @property
    def keeps_rates(self) -> bool:
        """Whether the realised rates are the given ones."""
        return self.calibrate and not self.inheritance

    @property
    def has_memory(self) -> bool:
        """Whether one birth changes a woman's hazard of the next."""
        return self.pause > 0 or len(set(self.parity_factors)) > 1 or bool(self.family_sizes)

    @property
    def is_poisson(self) -> bool:
        return not (self.has_memory or self.heterogeneity_cv or self.sterile_share or self.discrete)


@dataclass(frozen=True, kw_only=True)
class ChildMortality:
    """How a child's hazard of death depends on the family. It needs the population method.

    Args:
        older_sibling_factor: Multiplies the hazard once for each earlier birth, of either sex, to
            the same mother.
        frailty_cv: The coefficient of variation of a gamma multiplier, with mean 1, that siblings
            share.
        until_age: Both effects last until this age, which may be as high as 120.

    Example:
        >>> rates, shared = gs.read_rates("canada_1981"), gs.ChildMortality(frailty_cv=1)
        >>> pedigree = gs.simulate(rates, child_mortality=shared, egos=200, seed=1)
    """

    older_sibling_factor: float = 1
    frailty_cv: float = 0
    until_age: float = 5

    def __post_init__(self) -> None:
        require("older_sibling_factor", self.older_sibling_factor, 0.1, 10)
        require("frailty_cv", self.frailty_cv, 0, 3)
        require("until_age", self.until_age, 0.01, 120)

    @property
    def is_independent(self) -> bool:
        return self.older_sibling_factor == 1 and not self.frailty_cv
