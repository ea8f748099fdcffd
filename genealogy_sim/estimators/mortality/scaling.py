"""The method `exact`: the factor on a config's adult hazard that gives the survey's dead kin."""

from collections.abc import Callable, Collection
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.estimators.mortality.answers import Answers, Estimate
from genealogy_sim.estimators.mortality.reports import ADULT, SEX_OF, SIBLINGS, ByAge
from genealogy_sim.kinship import Query, Sex
from genealogy_sim.rates import Mortality, Regime
from genealogy_sim.rates.adjusted import scaled_from
from genealogy_sim.rates.grid import Floats, between
from genealogy_sim.rates.lexis import Lexis
from genealogy_sim.rates.schedules import of_year
from genealogy_sim.theory.means import Means

OLDEST_ASKED = 64
_SPACING = 0.5  # between the logarithms of the factors at which the shares are computed
_LOWEST, _HIGHEST = -10, 6  # in spacings: factors from 1/150 to 20


class _Exact(NamedTuple):
    """At one factor, by the respondent's exact age."""

    kin: dict[str, Floats]  # the dead, and all
    respondents: Floats  # by completed age


def life_table(regime: Regime, kin: str, year: int) -> Mortality | None:
    rates = regime.rates
    given = rates.mortality if SEX_OF[kin] == Sex.FEMALE else rates.male_mortality
    return of_year(given, year) if given else None


class Scaling:
    """A factor changes the growth rate, and so the ages of kin: each has its own population."""

    def __init__(self, regime: Regime, kin: Collection[str], year: int) -> None:
        self._regime, self._kin, self._year = regime, list(kin), year
        is_both = any(SEX_OF[each] == Sex.MALE for each in kin)
        self._query = Query.of(
            kin=[f"{each}_over_{ADULT}" if each in SIBLINGS else each for each in kin],
            statuses="living",
            ages=range(OLDEST_ASKED + 2),
            periods=[year] * regime.is_changing,
            sexes="both" if is_both else "female",
            ego_sex="female" if is_both else None,
        )
        self._at = cache(self._computed)

    def _computed(self, node: int) -> _Exact:
        regime = scaled_from(self._regime, ADULT, float(np.exp(node * _SPACING)))
        means, kin = Means(regime, self._query), {}
        poisson = regime.births.is_poisson or bool(regime.births.inheritance)
        for name, measure in zip(self._kin, self._query.measures, strict=True):
            living = means.mean(measure, poisson=poisson)[0]
            dead = 1 - living
            if name in SIBLINGS:
                dead = means.mean(measure._replace(status="dead"), poisson=poisson)[0]
            kin[name] = np.stack([dead, dead + living])
        lexis = Lexis(regime, self._year - OLDEST_ASKED - 1, self._year + 1, per_year=2)
        return _Exact(kin, lexis.living_by_age(self._year, OLDEST_ASKED + 1))

    def _shares_dead(self, kin: str, table: ByAge, node: int) -> Floats:
        """In each cell. Inside one, respondents are spread over the ages as the population is."""
        exact, ages = self._at(node), np.arange(OLDEST_ASKED + 1)
        inside = (ages >= table.start[:, None]) & (ages < (table.start + table.width)[:, None])
        dead, everyone = np.where(
            table.width > 0,
            between(exact.kin[kin]) @ (inside * exact.respondents).T,
            [np.interp(table.start, np.arange(len(each)), each) for each in exact.kin[kin]],
        )
        return dead / np.maximum(everyone, 1e-300)

    def apply(self, kin: str, table: ByAge, found: Answers) -> None:
        is_used = table.start + np.maximum(table.width, 1) <= OLDEST_ASKED + 1
        if not is_used.all():
            found.remark(f"exact leaves out respondents who may be over {OLDEST_ASKED}.")
        shares_at = cache(lambda node: self._shares_dead(kin, table, node))
        groups = {ages: cells for ages, cells in table.groups().items() if is_used[cells].all()}
        for ages, cells in [(None, is_used), *groups.items()] if is_used.any() else []:
            try:
                figures = self._solved(kin, table, cells, shares_at)
            except InputError as error:
                where = " at ages {}" if ages else ""
                found.remark(f"exact gives nothing for {kin}{where}: {error}", ages)
            else:
                found.estimates.append(Estimate("exact", kin, *ages or (None, None), **figures))

    def _solved(
        self, kin: str, table: ByAge, cells: np.ndarray, shares_at: Callable[[int], Floats]
    ) -> dict[str, Any]:
        dead, everyone = (each * cells for each in np.split(table.totals.values, 2))
        share = dead.sum() / everyone.sum()
        if not 0 < share < 1:
            raise InputError("none is alive." if share else "none has died.")

        def gap(node: int) -> float:
            return float(
                _straightened(shares_at(node) @ everyone / everyone.sum()) - _straightened(share)
            )

        node = 0
        while not gap(node) <= 0 < gap(node + 1):
            node += -1 if gap(node) > 0 else 1
            if not _LOWEST <= node < _HIGHEST:
                raise InputError(
                    "no factor from 1/150 to 20 on the config's hazard gives the share alive. "
                    "Check that the answers count the living, and give a config nearer to them."
                )
        nodes = node + np.arange(-1, 3)
        gaps = [gap(each) for each in nodes.tolist()]
        # The logarithm of the factor as a cubic in the gap, which it nearly equals.
        log_factor, slope = np.polynomial.polynomial.polyfit(gaps, nodes * _SPACING, 3)[:2]
        around = [shares_at(each) for each in (node, node + 1)]
        fitted = around[0] + (around[1] - around[0]) * (log_factor / _SPACING - node)
        fitted *= dead.sum() / (fitted @ everyone)
        excess = table.totals.combined(np.append(cells, -fitted * cells)[None])
        share_se = np.sqrt(np.maximum(excess.covariance[0, 0], 0)) / everyone.sum()
        log_se = slope * share_se / ((share - 1) * np.log1p(-share))
        deaths = life_table(self._regime, kin, self._year)
        assert deaths is not None
        alive = deaths.survival([ADULT, 60, 50])
        hazard = np.exp(log_factor) * np.log(alive[0] / alive[1:])
        (q45, q35), (se, q35_se) = -np.expm1(-hazard), np.exp(-hazard) * hazard * log_se
        return {
            **{"q45_15": q45, "se": se, "q35_15": q35, "q35_15_se": q35_se},
            **{"share_alive": 1 - share, "factor": np.exp(log_factor)},
        }


def _straightened(share_dead: Floats | float) -> Floats:
    """The logarithm of the cumulated hazard."""
    return np.log(-np.log1p(-np.clip(share_dead, 1e-300, 1 - 1e-15)))
