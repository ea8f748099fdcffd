"""From a figure's options to the rows of a table that it shows."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.kinship import Relation, relation

Kin = str | Relation | Iterable[str | Relation] | None

NEGLIGIBLE = 5e-5
_USUAL_AGE = 40
_MOST_MAIN_KIN = 12
_PREFERRED_STATUSES = ("living", "ever_born", "lost")
_STATUS_WORDS = {"living": "Living", "ever_born": "Ever born", "lost": "Lost"}


def column(table: pd.DataFrame, name: str) -> np.ndarray:
    """As floats, and all NaN if this kind of result has no such column."""
    if name not in table:
        return np.full(len(table), np.nan)
    return table[name].to_numpy(dtype=float, na_value=np.nan)


def is_known(table: pd.DataFrame, *names: str) -> np.ndarray:
    return np.any([np.isfinite(column(table, name)) for name in names], axis=0)


def relation_named(name: str) -> Relation | None:
    """None for a user's group."""
    try:
        found = relation(name)
    except InputError:
        return None
    return found if found.name == name else None


def is_ancestor(name: str) -> bool:
    found = relation_named(name)
    return found is not None and found.down == 0


def kin_title(name: str) -> str:
    if relation_named(name) is None:
        return name
    return name.replace("great_", "great-").replace("_", " ").capitalize()


def status_title(rows: pd.DataFrame) -> str:
    return _STATUS_WORDS[rows["status"].iloc[0]]


def main_kin(table: pd.DataFrame) -> list[str]:
    """Without ancestors, who are one or none, and without the sides of a relation that is there."""
    names = list(table["kin"].unique())

    def is_detail(name: str) -> bool:
        found = relation_named(name)
        if found is None or found.side == "both":
            return is_ancestor(name)
        return Relation(up=found.up, down=found.down).name in names

    chosen = [name for name in names if not is_detail(name)] or names
    groups = [name for name in chosen if relation_named(name) is None][: _MOST_MAIN_KIN // 2]
    return [name for name in chosen if name not in groups][: _MOST_MAIN_KIN - len(groups)] + groups


def by_kin(table: pd.DataFrame, kin: Kin, status: str | None) -> dict[str, pd.DataFrame]:
    """The rows of each relation, in one status: the one asked for, or else the living."""
    if status is not None:
        table = table[table["status"] == one_of("status", status, table["status"].unique())]
    rows = dict(iter(table.groupby("kin", sort=False)))
    if kin is not None:
        asked = kin if isinstance(kin, Iterable) and not isinstance(kin, str) else [kin]
        label = f"{status} kin" if status else "kin"
        names = [one_of(label, _as_counted(each, rows), rows) for each in asked]
        rows = {name: rows[name] for name in names}
    return {
        name: each[each["status"] == min(each["status"].unique(), key=_PREFERRED_STATUSES.index)]
        for name, each in rows.items()
    }


def _as_counted(given: str | Relation, counted: Iterable[str]) -> str:
    try:
        return given if isinstance(given, str) and given in counted else relation(given).name
    except InputError:
        return str(given)


def has_any(rows: pd.DataFrame) -> bool:
    """Whether egos have such kin at all. The classical mean tells only if no other is known."""
    names = ("mean", "expected") if is_known(rows, "mean", "expected").any() else ("classical",)
    return any((column(rows, name) > NEGLIGIBLE).any() for name in names)


def worth_showing(rows: dict[str, pd.DataFrame], kin: Kin) -> tuple[dict[str, pd.DataFrame], str]:
    """Those that were asked for or that exist, and a sentence on the others."""
    absent = [name for name in rows if kin is None and not has_any(rows[name])]
    listed = "; ".join(map(kin_title, absent))
    sentence = f" Left out, with none or next to none: {listed}." if absent else ""
    return {name: each for name, each in rows.items() if name not in absent}, sentence


def year_column(table: pd.DataFrame) -> str | None:
    return next((name for name in ("cohort", "period") if name in table), None)


def year_title(name: str, year: float) -> str:
    return f"{'Born' if name == 'cohort' else 'In'} {year:g}"


def observed(table: pd.DataFrame) -> pd.DataFrame:
    """A genealogy has no egos at some ages and in some years."""
    return table[is_known(table, "mean", "expected", "classical")]


def in_year(table: pd.DataFrame, year: int | None) -> tuple[pd.DataFrame, str]:
    """The rows of a cohort or period, by default the last, and its title."""
    name = year_column(table)
    if name is None and year is not None:
        raise InputError("This result has no cohorts or periods. Leave out `year`.")
    if name is None or table.empty:
        return table, ""
    years = table[name].dropna().unique()
    chosen = max(years) if year is None else one_of(name, year, years)
    return table[table[name] == chosen], year_title(name, chosen)


def at_age(table: pd.DataFrame, age: float | None) -> tuple[pd.DataFrame, str]:
    """The rows of one age of ego, by default the nearest to mid-life, and its title."""
    if table.empty:
        return table, ""
    ages = table["age"].unique()
    chosen = ages[np.abs(ages - _USUAL_AGE).argmin()] if age is None else one_of("age", age, ages)
    return table[table["age"] == chosen], f"Ego aged {chosen:g}"


def at_moment(table: pd.DataFrame, age: float | None, year: int | None) -> tuple[pd.DataFrame, str]:
    table = observed(table)
    table, aged = at_age(table if year is None else in_year(table, year)[0], age)
    table, when = in_year(table, year)
    return table, ", ".join(filter(None, [aged, when.lower()]))


def one_of(what: str, given: Any, known: Iterable[Any]) -> Any:
    choices = list(known)
    if not np.isscalar(given) or given not in choices:
        if all(isinstance(each, str) for each in choices):
            hint = suggestion(str(given), choices)
        else:
            hint = f"Use one of: {', '.join(f'{each:g}' for each in choices)}."
        raise InputError(f"This result has no {what} {given!r} to draw. {hint}")
    return given
