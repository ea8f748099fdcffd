"""What the summary and the page lead with: near kin, in mid-life, in the last year."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

EGOS = {"female": "a woman", "male": "a man"}
_MID_LIFE = 40
NEAR_KIN = {
    "female": (
        *("daughters", "granddaughters", "mother", "grandmother"),
        *("sisters", "nieces", "aunts", "cousins"),
    ),
    "both": (
        *("children", "grandchildren", "parents", "grandparents"),
        *("siblings", "nieces_and_nephews", "aunts_and_uncles", "cousins"),
    ),
}


def usual_age(ages: ArrayLike) -> float:
    """The one nearest to mid-life."""
    ages = np.asarray(ages)
    return ages[np.abs(ages - _MID_LIFE).argmin()]


def year_column(table: pd.DataFrame) -> str | None:
    return next((name for name in ("cohort", "period") if name in table), None)


def last_year(table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The rows of the last cohort or period, and the words that name it in a caption."""
    if (column := year_column(table)) is None:
        return table, ""
    return table[table[column] == table[column].max()], f", {column} {table[column].max()}"
