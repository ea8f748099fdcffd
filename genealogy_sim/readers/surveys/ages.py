"""Respondents' ages, each as a start and a width."""

import numpy as np

from genealogy_sim.rates.grid import Floats
from genealogy_sim.readers.surveys.roles import Roles, refuse
from genealogy_sim.readers.tables.labels import is_total_or_unknown, parse_age
from genealogy_sim.readers.tables.table import Table

ALIASES = {
    "age": ("age", "v012", "age_group", "age_years", "respondent_age"),
    "exact_age": ("exact_age",),
}
_OPEN_AGE_WIDTH = 5
TAKEN_AS_SINGLE = "Ages are taken as single years. If they stand for groups, write them like 35-39."


def find_ages(table: Table, roles: Roles) -> tuple[int | None, bool]:
    """The column, and whether its ages are exact. One that the user names comes first."""
    is_named = roles.named.get("age") and not roles.named.get("exact_age")
    exact = None if is_named else roles.find(table, "exact_age")
    return (roles.find(table, "age"), False) if exact is None else (exact, True)


def read_ages(table: Table, column: int, exact: bool, notes: list[str]) -> tuple[Floats, Floats]:
    """Whole numbers are completed years, a range is a group, and fractions are exact ages."""
    ages = table.parsed(column, parse_age)
    missing = table.without_non_answers(column).missing(0)
    missing |= np.array(table.parsed(column, is_total_or_unknown))
    unread = np.array([age is None for age in ages]) & ~missing
    refuse(table, column, unread, "is not an age. Write it like 37 or 35-39, or leave it empty.")
    start = np.array([age.start if age else np.nan for age in ages])
    last = np.array([age.last if age and age.last is not None else np.nan for age in ages])
    if np.isinf(last).any():
        notes.append(f"An open age group is taken as {_OPEN_AGE_WIDTH} years wide.")
    bare_width = 0 if exact or (start % 1 > 0).any() else 1
    bare = np.unique(start[np.isnan(last) & ~missing])
    if bare_width and len(bare) > 2 and not (bare % 5).any():
        notes.append(TAKEN_AS_SINGLE)
    return start, np.nan_to_num(last + 1 - start, nan=bare_width, posinf=_OPEN_AGE_WIDTH)


def refuse_overlap(table: Table, column: int, start: Floats, width: Floats) -> None:
    """A row for 15-49 among the five-year groups would count its women twice."""
    wrong = np.zeros(len(table), dtype=bool)
    for first, span in set(zip(start, width, strict=True)):
        wrong |= (start <= first) & (first < start + width) & (width > span)
    refuse(table, column, wrong, "overlaps other ages, whose women would count twice. Remove it.")
