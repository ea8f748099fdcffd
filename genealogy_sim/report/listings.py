"""A result's small tables as the page lists them, with words in place of the columns' names."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from genealogy_sim.report.figures.choice import is_known, kin_title
from genealogy_sim.results.findings import Findings

_HEADINGS = {
    "household": "Household",
    "size": "People",
    "females": "Females",
    "kin": "Relation",
    "up": "Steps up",
    "down": "Steps down",
    "expected": "On the female line",
    "classical": "By the classical formula",
    "two_sex_multiplier": "Multiplier for both sexes",
    "two_sex_approximation": "Of both sexes, roughly",
    "cohort": "Year of birth",
    "z_simulated": "Simulated Z",
    "z_se": "Standard error",
    "z_expected": "Exact Z",
    "z_approximation": "exp(rκ)",
    "r_estimated": "r from Z",
    "r_true": "True r",
}
_Z_DIGITS = dict.fromkeys(("z_simulated", "z_se", "z_expected", "z_approximation"), 3)
_Z_DIGITS |= dict.fromkeys(("r_estimated", "r_true"), 4)
_MOST_OPEN_ROWS = 8


class Listing(NamedTuple):
    title: str
    about: str
    table: pd.DataFrame
    is_folded: bool


def listings(findings: Findings) -> Iterator[Listing]:
    if has_z_by_cohort(findings):
        yield _z_by_cohort(findings)
    if (table := findings.tables.get("households")) is not None:
        about = (
            "This is the mean number of people in a household, and of females among them. Every "
            "married woman has a nuclear household, and an extended one only once her mother is "
            "dead."
        )
        yield Listing("Households", about, _readable(table), is_folded=False)
    if (table := findings.tables.get("eventual_kin")) is not None:
        about = (
            "These are the kin who are ever born on a girl's female line, whether or not she lives "
            "to see them. A relation is so many steps up to an ancestor, and so many down from her."
        )
        if "two_sex_approximation" in table:
            about += (
                " The last column multiplies that number to give a rough count of kin of either "
                "sex through either parent. It uses no rates of men."
            )
        if "expected" in table and table["expected"].equals(table["classical"]):
            table = table.drop(columns="classical")
        table = table.assign(kin=table["kin"].map(kin_title))
        yield Listing("Eventual kin, out to third cousins", about, _readable(table), is_folded=True)


def has_z_by_cohort(findings: Findings) -> bool:
    table = findings.tables.get("goldman")
    if table is None or "countries" in findings.tables:
        return False
    return len(table) > 1 and bool(is_known(table, "z_simulated", "z_expected").any())


def _z_by_cohort(findings: Findings) -> Listing:
    table = findings.tables["goldman"]
    columns = {
        name: [f"{each:.{digits}f}" if pd.notna(each) else "" for each in table[name]]
        for name, digits in _Z_DIGITS.items()
        if is_known(table, name).any()
    }
    shown = in_words(table[["cohort"]].assign(**columns))
    if findings.summary["command"] == "count":
        shown = shown.rename(columns={_HEADINGS["z_simulated"]: "Counted Z"})
    about = "Z is the ratio of younger to older sisters ever born."
    if "r_true" in columns:
        about += " The true r is the yearly growth in the number of births."
    return Listing("Goldman's Z by cohort", about, shown, is_folded=len(table) > _MOST_OPEN_ROWS)


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """With headings for the columns, and the names of kin as they are written in a sentence."""
    # A column of kin also gives their status. One of a single word may be a user's band of ages.
    columns = {name: _label(name) for name in table if " " in str(name)} | _HEADINGS
    return table.rename(columns=columns, index=_label)


def _label(name: Any) -> str:
    first, space, rest = str(name).partition(" ")
    return kin_title(first) + space + rest


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    return in_words(table.map(_cell))


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    return f"{value:,.2f}" if isinstance(value, float) else str(value)
