"""How births and early deaths depart from the independence that the classical formulas assume."""

from collections.abc import Sequence
from dataclasses import dataclass

from genealogy_sim.errors import InputError

MAX_PARITIES = 20


def require(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"{name} is {value:g}. Give a value from {low:g} to {high:g}.")


@dataclass(frozen=True, kw_only=True)
class BirthProcess:
    """How a woman's births depend on each other. The defaults are Poisson births.

    Her hazard of a birth is a baseline for her age, times her own gamma multiplier (mean 1,
    coefficient of variation `heterogeneity_cv`, or 0 if she is sterile), times the entry of
    `parity_factors` for her births so far (the last repeats). It is 0 for `non_susceptible_months`
    after a birth of either sex. With `calibrate` the baseline is set so that the realised rates
    are the given ones; without, the given rates are the baseline.
    """

    non_susceptible_months: float = 0
    heterogeneity_cv: float = 0
    sterile_share: float = 0
    parity_factors: Sequence[float] = (1,)
    calibrate: bool = True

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

    @property
    def pause(self) -> float:
        """In years."""
        return self.non_susceptible_months / 12

    @property
    def has_memory(self) -> bool:
        """Whether one birth changes a woman's hazard of the next."""
        return self.pause > 0 or len(set(self.parity_factors)) > 1

    @property
    def is_poisson(self) -> bool:
        return not (self.has_memory or self.heterogeneity_cv or self.sterile_share)


@dataclass(frozen=True, kw_only=True)
class ChildMortality:
    """How a girl's hazard of death before `until_age` depends on her family.

    It is multiplied by `older_sibling_factor` once for each child, of either sex, that her mother
    bore before her, and by a gamma frailty of mean 1 that she shares with her sisters.
    """

    older_sibling_factor: float = 1
    frailty_cv: float = 0
    until_age: float = 5

    def __post_init__(self) -> None:
        require("older_sibling_factor", self.older_sibling_factor, 0.1, 10)
        require("frailty_cv", self.frailty_cv, 0, 3)
        require("until_age", self.until_age, 0.01, 15)

    @property
    def is_independent(self) -> bool:
        return self.older_sibling_factor == 1 and not self.frailty_cv
