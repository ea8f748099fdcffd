"""How an estimator fares over many simulated surveys."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from genealogy_sim.errors import InputError

_MOST_RESPONDENTS = 200_000_000  # in all the simulated surveys of one size
_NORMAL_95 = 1.959964


def checked_sizes(women: int | Iterable[int], replicates: int) -> list[int]:
    sizes = np.atleast_1d(np.array(women)).tolist()
    whole = all(isinstance(each, int) for each in (*sizes, replicates))
    if not (whole and sizes and min(sizes) >= 10 and replicates >= 10):
        raise InputError("Give a whole number of women and of replicates, each 10 or more.")
    if max(sizes) * replicates > _MOST_RESPONDENTS:
        raise InputError(f"Women times replicates may be {_MOST_RESPONDENTS:,} at most. Lower one.")
    return sizes


def summed_up(error: pd.Series, se: pd.Series) -> dict[str, float]:
    return {
        "bias": error.mean(),
        "bias_se": error.sem(),
        "sd": error.std(),
        "rmse": np.sqrt((error**2).mean()),
        "mean_se": se.mean(),
        "coverage": (error.abs() <= _NORMAL_95 * se).mean(),
    }
