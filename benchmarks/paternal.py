"""How well the paternal regressions fit stable populations: python -m benchmarks.paternal

The shares of parents alive are exact, so the errors are the regressions' own.
"""

from itertools import product

import numpy as np
import pandas as pd

import genealogy_sim as gs

LEVELS = (0.5, 1, 1.5, 2)  # of the example's adult mortality
AGE_GAPS = (3, 6, 9)
MARRIAGE = (0.4, 0.8)  # Coale and Trussell's k
IN_CIRCULATION = (-0.5578, 0.0004, 1.4708, 0.0698)  # for respondents aged 5 to 9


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


def errors(config: gs.Config) -> dict[str, float]:
    """Relative errors of q45_15 by age group, and of the chance of dying that a first row gives."""
    found = gs.estimate_mortality(census(config), config=config)
    rows = found.estimates.query("method == 'paternal_orphanhood'").set_index("age")
    men = gs.read_rates(config).male_mortality.survival
    in_circulation = np.dot(IN_CIRCULATION, [1, found.fathers_age, *rows["share_alive"][[5, 10]]])
    ratios = {
        f"q45_15 at {age}": value / (1 - men(60) / men(15)) for age, value in rows["q45_15"].items()
    }
    ratios["refitted, 35 to 45"] = (1 - rows["survival"][5]) / (1 - men(45) / men(35))
    for end in (45, 50):
        ratios[f"in circulation, 35 to {end}"] = (1 - in_circulation) / (1 - men(end) / men(35))
    percent = {name: 100 * (ratio - 1) for name, ratio in ratios.items()}
    return percent | {"fathers' mean age": found.fathers_age, "true": 100 - 100 * men(60) / men(15)}


if __name__ == "__main__":
    table = pd.DataFrame(errors(population(*each)) for each in product(LEVELS, AGE_GAPS, MARRIAGE))
    print(table.agg(["mean", "min", "max"]).T.round(1).to_string())
