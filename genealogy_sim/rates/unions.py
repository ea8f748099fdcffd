"""The rules by which unions start and end."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import Floats
from genealogy_sim.rates.processes import require

OLDEST_BRIDE = 100


@dataclass(frozen=True, kw_only=True)
class Unions:
    """The rules by which unions start and end, when a whole population is simulated.

    A woman who conceives without a partner starts a union. A union ends by separation, or when
    either partner dies. Unions never change women's births or deaths.

    Args:
        separation_rate: The yearly rate at which unions end by separation.
        in_union: The share of women who have a partner, by exact age. Further unions start until
            this share is reached. It is 0 below the first age, linear between the ages, and
            constant after the last.

    Example:
        >>> unions = gs.Unions(separation_rate=0.015, in_union={15: 0, 30: 0.75, 90: 0.1})
        >>> unions.in_union[30]
        0.75
    """

    separation_rate: float = 0
    in_union: Mapping[float, float] | None = None

    def __post_init__(self) -> None:
        require("separation_rate", self.separation_rate, 0, 12)
        if self.in_union is None:
            return
        if not self.in_union:
            raise InputError(
                "in_union is empty. Give shares by age, such as { 20 = 0.3, 30 = 0.7 }."
            )
        object.__setattr__(self, "in_union", dict(sorted(self.in_union.items())))
        for age, share in self.in_union.items():
            require("An age of in_union", age, 10, 120)
            if not 0 <= share <= 1:
                raise InputError(f"in_union has {share:g}. Give shares from 0 to 1, not per cent.")

    def share_at(self, age: Floats) -> Floats:
        if not self.in_union:
            return np.full(np.shape(age), np.nan)
        return np.interp(age, list(self.in_union), list(self.in_union.values()), left=0)
