"""Each method's bias and coverage in four populations: python -m benchmarks.mortality_bias"""

import math
from collections.abc import Callable, Iterable

import pandas as pd

import genealogy_sim as gs

EXAMPLE = gs.load_config("kin_survey")
SURVEYS = {"women": 20_000, "replicates": 200, "ages": (5, 49), "year": 2020, "seed": 1}
AGES_SHOWN = {
    "maternal_orphanhood": (5, 20, 35),
    "paternal_orphanhood": (5, 20, 35),
    "siblings": (20, 30, 45),
}


def changing(years: Iterable[int], factor: Callable[[int], float]) -> gs.Config:
    """The example, with both sexes' hazards at all ages multiplied in each year."""

    def by_year(table: str) -> dict[int, gs.Mortality]:
        given = getattr(EXAMPLE, table)
        return {
            year: gs.siler(
                **{key: getattr(given, key) * factor(year) for key in ("a1", "a2", "a3")},
                b1=given.b1,
                b3=given.b3,
            )
            for year in years
        }

    fertility = gs.read_rates(EXAMPLE).fertility
    rates = gs.Rates(by_year("mortality"), fertility, by_year("male_mortality"))
    return gs.load_config(rates, overrides={"fathers": EXAMPLE.fathers.plain()})


def column(config: gs.Config, *, is_changing: bool = False) -> pd.Series:
    errors = gs.mortality_error(config, assumed=EXAMPLE if is_changing else None, **SURVEYS)
    if is_changing:
        told = gs.mortality_error(config, **SURVEYS).query("method == 'exact'")
        errors = pd.concat([errors, told.assign(method="exact, told the trend")])
    cells = {}
    for row in errors.astype({"age": float}).itertuples():
        if math.isnan(row.age) or row.age in AGES_SHOWN.get(row.method, ()):
            ages = "all" if math.isnan(row.age) else f"{row.age:.0f}-{row.age + 4:.0f}"
            cells[row.method, row.kin, ages, row.measure] = (
                f"{row.bias / row.true:+.1%} ± {row.bias_se / row.true:.1%} ({row.coverage:.0%}) "
                f"of {row.true:.3f}"
            )
    return pd.Series(cells)


if __name__ == "__main__":
    falling = changing(range(1970, 2021), lambda year: math.exp(0.015 * (2020 - year)))
    crisis = changing(range(2017, 2021), lambda year: 5 if year == 2018 else 1)
    frailty = EXAMPLE.changed({"child_mortality": {"frailty_cv": 0.7, "until_age": 100}})
    table = {
        "fixed": column(EXAMPLE),
        "falling": column(falling, is_changing=True),
        "crisis": column(crisis, is_changing=True),
        "frailty": column(frailty),
    }
    print(pd.DataFrame(table).to_string(na_rep=""))
