"""Goldman's Z, the ratio of younger to older sisters, beside the growth rate that it stands for."""

from typing import Any

import numpy as np
import pandas as pd

from genealogy_sim.kinship import Query
from genealogy_sim.pedigree import Ratio, Tally
from genealogy_sim.rates import Regime
from genealogy_sim.rates.stable import kappa_of
from genealogy_sim.results.exact import Exact

COLUMNS = (
    *("z_simulated", "z_se", "z_expected", "z_approximation", "z_classical", "z_low", "z_high"),
    *("kappa", "r_estimated", "r_se", "r_true"),
)


def cohorts_of(query: Query, exact: Exact | None) -> list[int | None]:
    """Under fixed rates every cohort has the same Z, so they are pooled."""
    pooled = exact is not None and not exact.regime.is_changing
    return [None] if pooled or not query.years else list(query.birth_years())


def sisters_sums(tally: Tally, cohorts: list[int | None]) -> np.ndarray:
    return tally.sisters[-1:] if cohorts == [None] else tally.sisters[:-1]


def growth_of_births(tally: Tally, years_apart: float) -> tuple[float, float]:
    """The r of the simulated births and its standard error: NaN, where there is no such stream."""
    ratio = Ratio.of(tally.growth)
    if not ratio.value > 0:
        return np.nan, np.nan
    return float(np.log(ratio.value)) / years_apart, float(ratio.se / ratio.value) / years_apart


def goldman_table(
    query: Query, tally: Tally | None, exact: Exact | None, measured_r: float = np.nan
) -> pd.DataFrame:
    """A row for each cohort of egos. `measured_r` stands in where no formula gives r."""
    cohorts = cohorts_of(query, exact)
    table = pd.DataFrame(np.nan, index=range(len(cohorts)), columns=list(COLUMNS))
    if tally:
        z = Ratio.of(sisters_sums(tally, cohorts))
        z = z._replace(se=np.where(z.se > 0, z.se, np.nan))  # 0 only says that the egos are few
        table["z_simulated"], table["z_se"] = z.value, z.se
        table["z_low"], table["z_high"] = np.maximum(z.value - z.margin(), 0), z.value + z.margin()
    if exact:
        is_known = exact.regime.child_mortality.is_independent
        table["z_expected"] = [exact.z(year) for year in cohorts]
        table["z_classical"] = [exact.z(year, classical=True) for year in cohorts]
        table["kappa"] = [_kappa(exact.regime, year) for year in cohorts]
        rates = [exact.means.growth_of_births(year) for year in cohorts]
        table["r_true"] = rates if is_known else measured_r
        table["z_approximation"] = np.exp(table["r_true"] * table["kappa"])
        seen = table["z_simulated" if tally else "z_expected"]
        seen = seen.where(seen > 0)
        table["r_estimated"] = np.log(seen) / table["kappa"]
        table["r_se"] = table["z_se"] / seen / table["kappa"]
    if cohorts != [None]:
        table.insert(0, "cohort", cohorts)
    return table


def _kappa(regime: Regime, year: int | None) -> float:
    """Kappa of the fertility realised in the year of ego's birth."""
    if year is None:
        return regime.stable.kappa
    fertility = regime.realised_in(year)
    return kappa_of(fertility) if fertility.tfr else np.nan


def goldman_summary(table: pd.DataFrame) -> dict[str, Any]:
    """For `run.json`. Several cohorts have no single Z."""
    rows = table.to_dict("records")
    if "cohort" not in table:
        return {"goldman": rows[0]}
    single = {name: rows[0][name] if len(rows) == 1 else None for name in COLUMNS}
    return {"goldman": single, "goldman_by_cohort": rows}
