"""A sample of women with their older and younger kin, and ratios with its sampling error."""

from dataclasses import dataclass, fields
from typing import NamedTuple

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
    """The two relations whose ratio tells r."""
    if kin not in _SIDES:
        raise InputError(f"r cannot be estimated from '{kin}'. {suggestion(kin, _SIDES)}")
    return _SIDES[kin]


@dataclass(frozen=True, eq=False)
class Survey:
    """A row for each respondent. Her exact age lies from `age` to `age + age_width`."""

    older: Floats  # ever born
    younger: Floats
    weight: Floats
    cluster: np.ndarray  # whole numbers from 0
    age: Floats | None = None
    age_width: Floats | None = None

    def __len__(self) -> int:
        return len(self.older)

    def take(self, rows: np.ndarray | slice) -> "Survey":
        columns = (getattr(self, each.name) for each in fields(self))
        return Survey(*(None if column is None else column[rows] for column in columns))  # type: ignore[arg-type]

    def ratio(self, numerator: np.ndarray, denominator: np.ndarray) -> tuple[float, float]:
        """Of two weighted totals, and its standard error from the variation between clusters."""
        cluster = self.cluster - self.cluster.min()
        totals = (np.bincount(cluster, self.weight * each) for each in (numerator, denominator))
        ratio = Ratio.of(ratio_sums(*totals))
        return float(ratio.value), float(ratio.se)

    def clusters_with(self, counts: np.ndarray) -> int:
        return len(np.unique(self.cluster[self.weight * counts > 0]))
