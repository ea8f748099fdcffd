"""Statistics of a run's unions, for its summary and its table."""

from typing import Any

import pandas as pd

from genealogy_sim.pedigree import Ratio, Tally
from genealogy_sim.pedigree.union_figures import AGES, FIGURES
from genealogy_sim.rates import Unions

_MANY_SECOND_UNIONS = 0.01
_FAR_FROM_GIVEN = 0.05


def unions_table(tally: Tally, rules: Unions) -> pd.DataFrame:
    """The share of women in a union at exact ages: as given, and as it came out."""
    found = Ratio.of(tally.unions[len(FIGURES) :])
    return pd.DataFrame(
        {"age": AGES, "given": rules.share_at(AGES), "in_union": found.value, "se": found.se}
    )


def unions_summary(tally: Tally, table: pd.DataFrame) -> tuple[dict[str, Any], list[str]]:
    """For `run.json`, and notes on results that a user would not expect."""
    found = Ratio.of(tally.unions[: len(FIGURES)])
    summary: dict[str, Any] = dict(zip(FIGURES, found.value, strict=True))
    summary |= {f"{name}_se": se for name, se in zip(FIGURES, found.se, strict=True)}
    summary["in_union"] = dict(zip(map(str, AGES), table["in_union"], strict=True))
    notes = []
    if summary["second_unions"] > _MANY_SECOND_UNIONS:
        notes.append(
            f"In {summary['second_unions']:.1%} of unions the man already had a partner, because "
            "no man born in the chosen year was single. This is common where the age gap is wide "
            "and growth is fast."
        )
    gap = table["in_union"] - table["given"]
    clear = gap.abs() > _FAR_FROM_GIVEN + 2 * table["se"]
    for rows, text in (
        (clear & (gap > 0), "above in_union, because every conception starts or has a union"),
        (clear & (gap < 0), "below in_union, because too few single men are left"),
    ):
        if rows.any():
            ages = ", ".join(map(str, table["age"][rows]))
            notes.append(f"At ages {ages}, the share of women in a union is {text}.")
    return summary, notes
