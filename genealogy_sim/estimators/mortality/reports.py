"""What respondents say of their kin, and its totals by the respondents' ages."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from genealogy_sim.estimators.mortality.totals import Totals
from genealogy_sim.kinship import Sex
from genealogy_sim.rates.grid import Floats

ADULT = 15  # siblings count from this age, and `exact` scales the hazard from it
GROUP = 5  # years
SEX_OF = {"mother": Sex.FEMALE, "father": Sex.MALE, "sisters": Sex.FEMALE, "brothers": Sex.MALE}
SIBLINGS = ("sisters", "brothers")
IN_PREGNANCY = "sisters_in_pregnancy"  # as a kind of kin, whose other deaths do not count


class Siblings(NamedTuple):
    """A row for each sibling whose sex, survival and age are known. Times are in months."""

    respondent: np.ndarray
    is_female: np.ndarray
    is_dead: np.ndarray
    age: Floats  # at death, or at the interview
    ago: Floats  # from the death to the interview: 0 for the living, and NaN if unknown
    in_pregnancy: np.ndarray | None = None
    in_frame: np.ndarray | None = None  # could have been a respondent
    month_of_death_is_lived: bool = False

    def of_kind(self, kin: str) -> np.ndarray:
        return self.is_female == (SEX_OF[kin] == Sex.FEMALE)


class ByAge(NamedTuple):
    """The dead in each cell of respondents' ages, and after them all the kin in each."""

    start: Floats
    width: Floats  # 0 for an exact age
    totals: Totals

    def groups(self) -> dict[tuple[int, int], np.ndarray]:
        """By first and last age: the cells of each five-year group, or of a wider one."""
        first, found = self.start // GROUP * GROUP, {}
        for each in np.unique(first):
            start, stop = self.start[first == each], (self.start + self.width)[first == each]
            found[int(start.min()), int(max(stop.max() - 1, start.max()))] = first == each
        return found

    def whole_group(self, first: int) -> np.ndarray | None:
        """The cells of the five years from an age, if they fill them."""
        cells = (self.start >= first) & (self.start + self.width <= first + GROUP)
        return cells if self.width[cells].sum() >= GROUP else None

    def of(self, *groups: np.ndarray) -> Totals:
        """The dead and all the kin, of each group in turn."""
        return self.totals.combined(np.vstack([np.kron(np.eye(2), each) for each in groups]))


@dataclass(frozen=True, eq=False)
class Reports:
    """A row for each respondent, or for several. Siblings count if they reached 15."""

    age: Floats  # NaN if unknown
    age_width: Floats
    weight: Floats
    cluster: np.ndarray  # whole numbers from 0
    kin: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)  # the dead, and all
    # What was sampled independently. None if that cannot be told, as when the rows are shares.
    unit: Literal["cluster", "relative"] | None = "cluster"
    siblings: Siblings | None = None
    people: Floats | None = None  # the respondents in each row, where all of them are known

    @cached_property
    def clusters(self) -> int:
        return len(np.unique(self.cluster[self.weight > 0]))

    def with_siblings(self, siblings: Siblings) -> "Reports":
        def counted(among: np.ndarray) -> Floats:
            return np.bincount(siblings.respondent, among, len(self.age))

        kin = dict(self.kin)
        for name in SIBLINGS:
            if (adults := siblings.of_kind(name) & (siblings.age >= 12 * ADULT)).any():
                kin[name] = counted(adults & siblings.is_dead), counted(adults)
                if name == "sisters" and siblings.in_pregnancy is not None:
                    kin[IN_PREGNANCY] = counted(adults & siblings.in_pregnancy), kin[name][1]
        return replace(self, kin=kin, siblings=siblings)

    def by_age(self, kin: str) -> ByAge:
        dead, everyone = self.kin[kin]
        rows = np.flatnonzero((self.weight * everyone > 0) & np.isfinite(self.age + dead))
        cells, cell = np.unique(self.age[rows] + 1j * self.age_width[rows], return_inverse=True)
        size, weight = len(cells), np.tile(self.weight[rows], 2)
        place, amount = np.append(cell, cell + size), np.append(dead[rows], everyone[rows]) * weight
        if self.unit == "cluster":
            cluster = np.tile(self.cluster[rows], 2)
            totals = Totals.over_clusters(cluster, place, amount, 2 * size, self.clusters)
        else:
            of_dead, of_all = map(np.diag, np.split(np.bincount(place, amount * weight), 2))
            covariance = np.block([[of_dead, of_dead], [of_dead, of_all]])
            totals = Totals(np.bincount(place, amount), covariance * (1 if self.unit else np.nan))
        return ByAge(cells.real, cells.imag, totals)
