"""Every exact value that is known for a regime and a query, and why the others are not."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from genealogy_sim.kinship import Measure, Query, Sex
from genealogy_sim.rates import Regime
from genealogy_sim.rates.grid import Floats
from genealogy_sim.theory.close_kin import CloseKin, is_close
from genealogy_sim.theory.distributions import MOST_KIN, Spread, spreads
from genealogy_sim.theory.means import Means


@dataclass(frozen=True)
class Exact:
    regime: Regime
    query: Query
    with_distributions: bool = True
    whole: bool = True  # without it, a distribution is only its variance and its chance of none
    with_shares: bool = True

    @cached_property
    def means(self) -> Means:
        return Means(self.regime, self.query)

    @property
    def knows_sisters(self) -> bool:
        return self.regime.child_mortality.is_independent and not self.regime.births.inheritance

    @property
    def accuracy(self) -> float:
        """The error of the exact values themselves, which a huge run would detect."""
        births = self.regime.births
        return (
            1e-3 if births.inheritance or (self.regime.is_changing and births.has_memory) else 1e-4
        )

    def knows(self, measure: Measure, ego: Sex = Sex.FEMALE) -> bool:
        if not measure.has_formula:
            return False
        through_men = any(path.passes_a_father(ego) for path in measure.paths)
        if through_men and self.regime.unions:
            return False
        if self.regime.child_mortality.is_independent:
            # Inheritance ties one birth to the next along a line, so only single steps hold.
            single = all(path.shape in (("child",), ("parent",)) for path in measure.paths)
            return single or not self.regime.births.inheritance
        # Ego is alive, so no death bears on the children that she has borne.
        own_children = all(path.shape == ("child",) for path in measure.paths)
        return own_children and measure.status == "ever_born" and not through_men

    @property
    def _knows_spreads(self) -> bool:
        lives = self.regime.by_sex(self.query, simulated=False).values()
        is_poisson = all(each.births.is_poisson for each in lives)
        return self.knows_sisters and is_poisson and not self.regime.is_changing

    @property
    def _asks_for_shares(self) -> bool:
        """Some shares are known without the distributions, and these questions need them."""
        query = self.query
        of_loss = query.causes or any(each.status == "recently_lost" for each in query.measures)
        asks = query.has_totals or (of_loss and self.with_distributions)
        return bool(self.with_shares and asks and self.regime.child_mortality.is_independent)

    @property
    def _is_whole(self) -> bool:
        """Kin lost need a pass for each age of ego, and totals have too many ages for the rest."""
        is_slow = self.query.has_totals and any(x.status == "lost" for x in self.query.measures)
        return self.whole and not is_slow

    @cached_property
    def spreads(self) -> dict[Measure, Spread]:
        known = tuple(filter(self.knows, self.query.measures))  # for women, and perhaps for men
        if self.query.has_totals:  # the shares of close kin lost come far quicker without these
            known = tuple(x for x in known if not (x.status == "lost" and is_close(x)))
        if not (known and self.with_distributions and self._knows_spreads):
            return {}
        return spreads(self.regime, replace(self.query, measures=known), whole=self._is_whole)

    def for_each_year(self, by_sex: Iterable[Any]) -> list[Any]:
        """From the sexes of ego to the query's strata."""
        return [each for each in by_sex for _ in self.query.years or [0]]

    @cached_property
    def columns(self) -> dict[str, Floats]:
        """By (stratum, measure, age), and NaN where not known."""
        query, poisson = self.query, self.regime.births.is_poisson
        names = ["expected", "classical", "expected_variance", "expected_p_none"]
        names += ["expected_mean_age", "expected_sd_age"] if query.kin_ages else []
        columns = {name: np.full(query.shape, np.nan) for name in names}
        close = CloseKin(self.regime, query, self.means) if self._asks_for_shares else None
        for index, measure in enumerate(query.measures):
            cells = {name: values[:, index] for name, values in columns.items()}
            if measure.has_formula:
                cells["classical"][...] = self.means.mean(measure, poisson=True)
            known = np.array(
                self.for_each_year([self.knows(measure, sex) for sex in query.ego_sexes])
            )
            if not known.any():
                continue
            cells["expected"][...] = self.means.mean(measure, poisson=poisson)
            if spread := self.spreads.get(measure):
                cells["expected_variance"][...] = self.for_each_year(spread.variance)
                cells["expected_p_none"][...] = self.for_each_year(spread.p_none)
            elif close and (none := close.chance_of_none(measure)) is not None:
                cells["expected_p_none"][...] = none
            if query.kin_ages and measure.status == "living":
                ages = self.means.kin_ages(measure, poisson=poisson)
                cells["expected_mean_age"][...], cells["expected_sd_age"][...] = ages
            for name in cells.keys() - {"classical"}:
                cells[name][~known] = np.nan
        return columns

    def z(self, year: int | None, *, classical: bool = False) -> float:
        """Goldman's equation 7, for girls born in a year. NaN if unknown, or with no sisters."""
        if not (classical or self.knows_sisters):
            return np.nan
        poisson = classical or self.regime.births.is_poisson
        younger, older = self.means.sisters(year, poisson=poisson)
        return younger / older if older > 1e-9 else np.nan

    def notes(self) -> list[str]:
        return self.notes_on_means() + self._notes_on_spreads()

    def notes_on_means(self) -> list[str]:
        names = dict.fromkeys(each.kin for each in self.query.measures if not each.has_formula)
        note = (
            f"There is no exact value for {', '.join(names)}: the formulas do not model unions, "
            "or which siblings share a father."
        )
        unions = (
            "With unions, kin who are reached through a man's fatherhood have no exact value. "
            "`classical` shows the formula for them, in which each birth has a father drawn afresh."
        )
        notes = [note] * bool(names) + [unions] * bool(self.regime.unions)
        return notes + self._notes_on_dependence()

    def _notes_on_dependence(self) -> list[str]:
        """Where deaths or fertility run in families."""
        if not self.regime.child_mortality.is_independent:
            return [
                "`expected` is empty except for a woman's own children ever born: no exact mean "
                "is known when a child's survival depends on the family. `classical` and the "
                "stable figures are those of the given life table, which this dependence changes."
            ]
        return [
            f"{note} `expected` is given only for children and parents. `classical` is the "
            "Poisson formula on the realised rates."
            for note in notes_on_inheritance(self.regime)
        ]

    def _notes_on_spreads(self) -> list[str]:
        if self._notes_on_dependence():
            return []
        if self.with_distributions and not self._knows_spreads:
            if self._asks_for_shares and np.isfinite(self.columns["expected_p_none"]).all():
                return ["No variance is exact here: that needs Poisson births and fixed rates."]
            if self._asks_for_shares:
                return [
                    "The share with none, or with at least one, is exact here only for a single "
                    "ancestor and for parents, and under Poisson births for siblings and children "
                    "too. Other shares, and all variances, need Poisson births and fixed rates."
                ]
            return [
                "Only means are exact here: exact variances need Poisson births and fixed rates."
            ]
        if self.with_distributions and self.whole and not self._is_whole:
            return [
                "With [population] and kin lost, distribution.csv has no exact values, and close "
                "kin lost have no exact variance. These would take too long at so many ages."
            ]
        if any(spread.probabilities is None for spread in self.spreads.values()):
            return [f"Exact distributions that reach past {MOST_KIN} kin are left out."]
        return []


def notes_on_inheritance(regime: Regime) -> list[str]:
    if not regime.births.inheritance:
        return []
    given, realised = regime.rates.stable, regime.stable
    when = f" in {regime.first_year}" * regime.is_changing
    return [
        f"With inheritance, the realised TFR{when} is {realised.fertility.tfr:.3f} and r is "
        f"{realised.r:.5f}, where the given rates have {given.fertility.tfr:.3f} and {given.r:.5f}."
    ]
