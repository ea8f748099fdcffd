"""A sample of women with their older and younger kin, and ratios with its sampling error."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.pedigree.tally import Ratio, ratio_sums
from genealogy_sim.rates.grid import Floats


class Sides(NamedTuple):
    older: str
    younger: str


_SIDES = {
    "sisters": Sides("older_sisters", "younger_sisters"),
    "aunts": Sides("older_aunts", "younger_aunts"),
    "nieces": Sides("nieces_via_older_sisters", "nieces_via_younger_sisters"),
}


def sides_of(kin: str) -> Sides:
    """The two relations whose ratio is used to estimate r."""
    if kin not in _SIDES:
        raise InputError(f"r cannot be estimated from '{kin}'. {suggestion(kin, _SIDES)}")
    return _SIDES[kin]


@dataclass(frozen=True, eq=False)
class Survey:
    """A row for each respondent. Her exact age lies from `age` to `age + age_width`.

    With `women`, a row stands for that many, and its weight is the sum of theirs.
    """

    older: Floats  # ever born
    younger: Floats
    weight: Floats
    cluster: np.ndarray  # whole numbers from 0
    age: Floats | None = None
    age_width: Floats | None = None
    women: Floats | None = None
    # What was sampled independently. None if that cannot be told, as when the rows are means.
    unit: Literal["cluster", "woman"] | None = "cluster"

    def __len__(self) -> int:
        return len(self.older)

    def count(self, rows: np.ndarray | slice = slice(None)) -> int:
        """The women in these rows."""
        return round((np.ones(len(self)) if self.women is None else self.women)[rows].sum())

    def take(self, rows: np.ndarray | slice) -> "Survey":
        columns: dict[str, Any] = {
            name: each[rows] for name, each in vars(self).items() if isinstance(each, np.ndarray)
        }
        return replace(self, **columns)

    def ratio(self, numerator: np.ndarray, denominator: np.ndarray) -> tuple[float, float]:
        """The ratio of two weighted totals, and its standard error between units."""
        if self.unit == "woman" and self.women is not None:
            own = (self.weight / self.women * each for each in (numerator, denominator))
            sums = self.women @ ratio_sums(*(each[None] for each in own))
        else:
            cluster = self.cluster - self.cluster.min()
            totals = (np.bincount(cluster, self.weight * each) for each in (numerator, denominator))
            sums = ratio_sums(*totals)
        ratio = Ratio.of(sums)
        return float(ratio.value), float(ratio.se) if self.unit else np.nan

    def clusters_with(self, counts: np.ndarray) -> int:
        rows = self.weight * counts > 0
        return len(np.unique(self.cluster[rows])) if self.unit == "cluster" else self.count(rows)
