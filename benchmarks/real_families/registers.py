"""The living kin of people born in Sweden, from appendix 2 of Kolk and others (2023).

Every source is given as rows of `measure`, `cohort`, `class` and `value`. `class` is the least
number of kin in a class of a distribution, and is `MEAN` for a mean.
"""

import re
from pathlib import Path

import pandas as pd

MEAN = -1
KEYS = ["measure", "cohort", "class"]
# The paper's figure, the sex of ego, and the categories that add up to the measure.
_MEANS = {
    "women's children": ("Fig2b", "f", r"[12]|>2"),
    "men's children": ("Fig2b", "m", r"[12]|>2"),
    "mother's other children": ("Fig4a", "both", r"full|half\.mother"),
    "siblings": ("Fig4a", "both", r"full|half.*"),
    "full siblings": ("Fig4a", "both", "full"),
    "maternal half-siblings": ("Fig4a", "both", r"half\.mother"),
    "paternal half-siblings": ("Fig4a", "both", r"half\.father"),
    "parents": ("Fig6a", "both", "mother|father"),
    "grandparents": ("Fig7", "both", "grand.*"),
    "grandparents on record": ("Fig7", "both", "registered deceased"),  # the living are in it
    "aunts and uncles": ("Fig6b", "both", "(mo|fa)ther.*"),
    "cousins": ("Fig5b", "both", "(mo|fa)ther.*"),
}
_SHARES = {
    "women's children": ("Fig2a", "f"),
    "men's children": ("Fig2a", "m"),
    "siblings": ("Fig4b", "both"),
    "cousins": ("Fig5a", "both"),
}


def read_registers(file: Path) -> pd.Series:
    table, rows = pd.read_csv(file, dtype={"category": str}), []
    by_figure = table.groupby(["figure", "sex_ego"])
    for measure, (figure, sex, categories) in _MEANS.items():
        part = by_figure.get_group((figure, sex))
        part = part[part["category"].str.fullmatch(categories)]
        rows.append(part.assign(**{"measure": measure, "class": MEAN}))
    for measure, key in _SHARES.items():
        part = by_figure.get_group(key)
        least = [int(re.match(r"\d*", label)[0] or 0) for label in part["category"]]
        rows.append(part.assign(**{"measure": measure, "class": least}))
    return pd.concat(rows).groupby(KEYS)["value"].sum()


def siblings_implied(registers: pd.Series, cohort: int) -> float:
    """The other children of her mother that a child has on average, if she is of this cohort.

    The open class is taken to be geometric, with the mean that the cohort's own leaves for it.
    """
    rows = registers["women's children", cohort]
    mean, shares, last = rows[MEAN], rows.drop(MEAN), rows.index[-1]
    beyond = (mean - shares @ shares.index) / shares[last]
    pairs = shares @ (shares.index * (shares.index - 1)) + shares[last] * 2 * beyond * (
        last + beyond
    )
    return float(pairs / mean)
