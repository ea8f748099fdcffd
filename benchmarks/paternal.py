"""How well the orphanhood regressions fit stable populations: python -m benchmarks.paternal

The shares of parents alive are exact, so the errors are the regressions' own.
"""

from itertools import product

import numpy as np
import pandas as pd

import genealogy_sim as gs

LEVELS = (0.5, 1, 1.5, 2)  # of the example's adult mortality
AGE_GAPS = (3, 6, 9)
MARRIAGE = (0.4, 0.8)  # Coale and Trussell's k


def population(level: float, gap: float, k: float) -> gs.Config:
    example = gs.load_config("kin_survey")
    adult = {
        f"{table}.{key}": level * getattr(getattr(example, table), key)
        for table, key in product(("mortality", "male_mortality"), ("a2", "a3"))
    }
    return example.changed(adult | {"fathers.age_gap": gap, "fertility.k": k})


def census(config: gs.Config) -> pd.DataFrame:
    """The stable population by completed age, and those whose father is alive."""
    ages, stable = np.arange(5, 50) + 0.5, gs.read_rates(config).stable
    asked = {"kin": ["father"], "ages": ages.tolist(), "ego_sex": "female"}
    alive = gs.expect(config.changed({f"simulation.{k}": v for k, v in asked.items()})).kin
    alive = alive["expected"].to_numpy()
    people = 1e6 * np.exp(-stable.r * ages) * stable.mortality.survival(ages)
    columns = {"age": ages.astype(int), "respondents": people, "father_alive": people * alive}
    return pd.DataFrame(columns)


def errors(config: gs.Config) -> pd.DataFrame:
    found = gs.estimate_mortality(census(config), config=config)
    rows = found.estimates.query("method == 'paternal_orphanhood'").astype({"age": int})
    men = gs.read_rates(config).male_mortality.survival
    return rows[["age"]].assign(
        fathers_age=found.fathers_age,
        as_35_plus_n=rows["survival"] - men(40 + rows["age"]) / men(35),
        five_years_on=rows["survival"] - men(45 + rows["age"]) / men(35),
        q45_15=rows["q45_15"] - (1 - men(60) / men(15)),
    )


if __name__ == "__main__":
    table = pd.concat(errors(population(*each)) for each in product(LEVELS, AGE_GAPS, MARRIAGE))
    ages = table.pop("fathers_age")
    print(f"Fathers' mean age is from {ages.min():.1f} to {ages.max():.1f}. Errors:")
    print(table.groupby("age").agg(["mean", "min", "max"]).round(3).to_string())
