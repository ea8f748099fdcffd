"""Every method that a survey's answers and a config make possible."""

from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.estimators.mortality.answers import Answers, Estimate
from genealogy_sim.estimators.mortality.direct import direct
from genealogy_sim.estimators.mortality.regressions import METHOD_OF, general_standard, regress
from genealogy_sim.estimators.mortality.reports import IN_PREGNANCY, SEX_OF, SIBLINGS, Reports
from genealogy_sim.estimators.mortality.scaling import Scaling, life_table
from genealogy_sim.estimators.mortality.sisterhood import sisterhood
from genealogy_sim.kinship import Query
from genealogy_sim.rates import Regime
from genealogy_sim.rates.adjusted import averaged_over_frailty
from genealogy_sim.rates.lexis import Lexis

USUAL_WINDOW = 7  # years, as in the reports of the DHS
_FEW_CLUSTERS = 30
_MOST_ERRORS = 4  # between an age group and all ages, by chance
_MOST_FACTOR = 3
_BIRTHS_AGO = 20  # years: about the middle of the respondents' ages


class MortalityMethods:
    """For reports on these `kin`, made in a `year`. `mean_ages` are the parents', at births."""

    def __init__(
        self,
        kin: Collection[str],
        regime: Regime | None,
        year: int,
        window: float = USUAL_WINDOW,
        mean_ages: Mapping[str, float | None] | None = None,
    ) -> None:
        self._given = {name: age for name, age in (mean_ages or {}).items() if age is not None}
        for name, age in self._given.items():
            if not 18 <= age <= 50:
                raise InputError(f"The {name}s' mean age is {age:g}. Give it in years, 18 to 50.")
        if not 1 <= window <= 30:
            raise InputError(f"The window is {window:g}. Give it in years, from 1 to 30.")
        self._kin, self._year, self._window = [k for k in SEX_OF if k in kin], year, window
        self._ignores_family = bool(regime and regime.child_mortality.older_sibling_factor != 1)
        if regime and not self._ignores_family:
            regime = averaged_over_frailty(regime, year)
        self._regime = regime
        tables = {each: regime and life_table(regime, each, year) for each in self._kin}
        self._tables = {each: table for each, table in tables.items() if table}
        self._scaling = Scaling(regime, self._tables, year) if regime and self._tables else None

    @cached_property
    def _of_config(self) -> dict[str, float]:
        """The mean age at the births of respondents, not that of the schedule."""
        parents, regime = [each for each in self._tables if each not in SIBLINGS], self._regime
        if not (regime and parents):
            return {}
        born = self._year - _BIRTHS_AGO
        lexis = Lexis(regime, born - 100, self._year + 1, per_year=6)
        sexes = "both" if "father" in parents else "female"
        lives = regime.by_sex(Query.of(kin="mother", ages=[0], periods=[self._year], sexes=sexes))
        found = {}
        for name in parents:
            shares = lexis.parent_ages_at_nodes(lexis.cohorts_of(lives[SEX_OF[name]]))
            at_birth = shares[lexis.period_row(lexis.node(born))]
            found[name] = float(at_birth @ (np.arange(len(at_birth)) + 0.5) * lexis.step)
        return found

    @property
    def mean_ages(self) -> dict[str, float]:
        return self._of_config | {k: age for k, age in self._given.items() if k in self._kin}

    def apply(self, reports: Reports) -> Answers:
        found = Answers()
        for kin in (each for each in self._kin if each in reports.kin):
            if kin in SIBLINGS and reports.siblings:
                direct(kin, reports, self._window, found)
            if not len((table := reports.by_age(kin)).start):
                found.remark(
                    "Without the respondents' ages, a sibling history can be used only by "
                    "the direct method."
                    if reports.siblings and np.isnan(reports.age).all()
                    else f"No row has both an age and an answer on {kin}."
                )
                continue
            if kin in SIBLINGS or kin in self.mean_ages:
                standard = self._tables[kin].survival if kin in self._tables else general_standard
                regress(kin, table, standard, self.mean_ages.get(kin, np.nan), found)
            else:
                found.remark(
                    f"{METHOD_OF[kin]} needs the {kin}s' mean age at births. Give it as "
                    f"--{kin}s-age, or give a config{' with men in it' * (kin == 'father')}."
                )
            if self._scaling and kin in self._tables:
                self._scaling.apply(kin, table, found)
        if IN_PREGNANCY in reports.kin and len((table := reports.by_age(IN_PREGNANCY)).start):
            sisterhood(table, reports, found)
        return found

    def cautions(self, reports: Reports, found: Answers) -> list[str]:
        """What may make the estimates wrong for this sample."""
        cautions, regime = [], self._regime
        regressed = {each.kin for each in found.estimates if each.method in METHOD_OF.values()}
        if bare := [each for each in self._kin if each in regressed - self._tables.keys()]:
            cautions.append(
                f"With no life table for {', '.join(bare)}, the regressions take their age pattern "
                "from Brass's general standard, and exact is left out. Give a config"
                f"{' with [male_mortality]' * bool(regime)}."
            )
        cautions += _misfits([each for each in found.estimates if each.method == "exact"])
        for name, age in self._of_config.items():
            if abs(age - self._given.get(name, age)) > 1:
                cautions.append(
                    f"exact takes the {name}s' ages from the config, where their mean is "
                    f"{age:.1f} and not {self._given[name]:g}. Give a config nearer to that."
                )
        if reports.unit == "cluster" and reports.clusters < _FEW_CLUSTERS:
            effect = "rough" if reports.clusters > 1 else "not known"
            cautions.append(
                f"With {reports.clusters} respondents or clusters, standard errors are {effect}."
            )
        has_siblings = any(each in self._tables for each in SIBLINGS)
        if regime and regime.births.inheritance and has_siblings:
            cautions.append("With inheritance, exact spaces siblings as Poisson births do.")
        if self._ignores_family:
            cautions.append("With older_sibling_factor, no method allows for [child_mortality].")
        return cautions


def _misfits(exact: list[Estimate]) -> list[str]:
    """Signs that no one factor makes the config's mortality the population's."""
    pooled = {each.kin: each for each in exact if each.age is None}
    apart = dict.fromkeys(
        each.kin
        for each in exact
        if abs(each.q45_15 - pooled.get(each.kin, each).q45_15) > _MOST_ERRORS * each.se > 0
    )
    far = [kin for kin, each in pooled.items() if abs(np.log(each.factor)) > np.log(_MOST_FACTOR)]
    signs = {
        "differs between age groups by more than chance: mortality may have changed, or have "
        "another age pattern than the config's": apart,
        f"is over {_MOST_FACTOR} times the config's hazard, or under 1/{_MOST_FACTOR} of it, so "
        "the config's age pattern may not suit": far,
    }
    return [f"For {', '.join(kin)}, exact {sign}." for sign, kin in signs.items() if kin]
