"""A result's small tables as the page lists them, with words in place of the columns' names."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from genealogy_sim.report.figures.choice import kin_title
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
    "r_estimated": "r from Z",
    "r_true": "True r",
}


class Listing(NamedTuple):
    title: str
    about: str
    table: pd.DataFrame
    is_folded: bool


def listings(findings: Findings) -> Iterator[Listing]:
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


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """With headings for the columns, and the names of kin as they are written in a sentence."""
    return table.rename(columns=lambda name: _HEADINGS.get(name, _label(name)), index=_label)


def _label(name: Any) -> str:
    first, space, rest = str(name).partition(" ")
    return kin_title(first) + space + rest


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    return in_words(table.map(_cell))


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    return f"{value:,.2f}" if isinstance(value, float) else str(value)
