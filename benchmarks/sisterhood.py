"""The sisterhood method's bias by the ages of the deaths: python -m benchmarks.sisterhood

Each simulated sister counts for the share of her risk that is past, so no death is drawn.
"""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.stats import norm

import genealogy_sim as gs
from genealogy_sim.estimators.mortality.regressions import coefficients
from genealogy_sim.rates.grid import CELL, MIDDLES
from genealogy_sim.simulation.sibships import Sibships
from genealogy_sim.studies.estimate_mortality import setting_of

RESPONDENTS = 400_000
GAP_VARIANCE = 80  # of a sister's age less the respondent's, in fitting the factors
FACTORS = np.array([each[0] for each in coefficients("sisterhood").values()])


def biases() -> pd.DataFrame:
    regime = setting_of(gs.load_config("kin_survey"), None, with_men=True).regime
    births = regime.birth_rate[0]
    ages = MIDDLES[: len(births)]
    hazard = regime.death_hazard[0, : len(births)]
    deaths = births * (ages > 15) * np.exp(-np.cumsum(hazard * (ages > 15) * CELL))
    deaths /= deaths.sum()
    mean = deaths @ ages

    def past(age: np.ndarray, later: float, wider: float) -> np.ndarray:
        return np.interp(mean + (age - mean - later) / wider, ages, deaths.cumsum())

    def misfit(pattern: np.ndarray) -> np.ndarray:
        gaps = norm.ppf((np.arange(1000) + 0.5) / 1000, scale=GAP_VARIANCE**0.5)
        middles = 17.5 + 5 * np.arange(len(FACTORS))
        return past(middles[:, None] + gaps, *pattern).mean(axis=1) - FACTORS

    fit = least_squares(misfit, [0, 1])
    print(f"The fitted pattern gives every factor within {abs(fit.fun).max():.3f}.")
    families = Sibships(regime, 0, 15, 49).draw(np.random.default_rng(1), RESPONDENTS)
    age = families.asked[families.respondent] - families.born
    adult = families.is_female & (age >= 15) & (families.died - families.born >= 15)
    group = (families.age // 5 - 3).astype(int)
    women, sisters = np.bincount(group), np.bincount(group[families.respondent], adult)
    raised = np.append(women[:2] * sisters[2:].sum() / women[2:].sum(), sisters[2:])
    patterns = {"simulated": (0, 1), "one year later": (1, 1), "two years later": (2, 1)}
    rows = {}
    for name, (later, wider) in (patterns | {"fitted to the factors": tuple(fit.x)}).items():
        dead = past(age[adult], later, wider).sum()
        rows[name] = {
            "mean_age": mean + later,
            "sd": wider * np.sqrt(deaths @ (ages - mean) ** 2),
            "sisterhood": 100 * (dead / (sisters @ FACTORS[: len(women)]) - 1),
            "sisterhood_raised": 100 * (dead / (raised @ FACTORS[: len(women)]) - 1),
        }
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    print(biases().round(1).to_string())
