"""From a figure's options to the rows of a table that it shows."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.kinship import DEFAULT_FAMILY, DEFAULT_KIN, KinPath, Relation, kin_named
from genealogy_sim.kinship.family_names import Kin as Named
from genealogy_sim.report.leading import EGOS, NEAR_KIN, usual_age, year_column
from genealogy_sim.results.findings import Findings

Kin = str | Relation | Iterable[str | Relation] | None

NEGLIGIBLE = 5e-5
_MOST_MAIN_KIN = 12
_PREFERRED_STATUSES = ("living", "ever_born", "lost", "recently_lost")


def column(table: pd.DataFrame, name: str) -> np.ndarray:
    """As floats, and all NaN if this kind of result has no such column."""
    if name not in table:
        return np.full(len(table), np.nan)
    return table[name].to_numpy(dtype=float, na_value=np.nan)


def is_known(table: pd.DataFrame, *names: str) -> np.ndarray:
    return np.any([np.isfinite(column(table, name)) for name in names], axis=0)


def sexes_of(table: pd.DataFrame) -> str:
    """A name such as `cousins` means more with both sexes than on the female line."""
    return "both" if "ego_sex" in table else "female"


def named(name: str, sexes: str) -> Named | None:
    """None for a user's group."""
    try:
        found = kin_named(name, sexes)
    except InputError:
        return None
    return found if found.name == name else None


def path_named(name: str, sexes: str) -> KinPath | None:
    """None for a group, and for kin who are reached in several ways."""
    found = named(name, sexes)
    return found.paths[0] if found and len(found.paths) == 1 else None


def is_one_or_none(name: str, sexes: str) -> bool:
    path = path_named(name, sexes)
    return path is not None and path.is_ancestor and all(len(s.sexes) == 1 for s in path.steps)


def depends_on_ego_sex(name: str) -> bool:
    """Whether it may: a brother and a sister have the same ancestors and collateral blood kin."""
    found = named(name, "both")
    return found is None or not all(
        path.is_ancestor or (path.across and set(path.shape) <= {"parent", "sibling", "child"})
        for path in found.paths
    )


def kin_title(name: str) -> str:
    if not (named(name, "female") or named(name, "both")):
        return name
    words = name.replace("great_", "great-").replace("_in_law", "-in-law")
    words = re.sub(r"half_(?=[sb])", "half-", words).replace("_", " ")
    return words[0].upper() + words[1:]


def status_title(rows: pd.DataFrame) -> str:
    return rows["status"].iloc[0].replace("_", " ").capitalize()


def source_title(findings: Findings) -> str:
    return "Counted" if findings.summary["command"] == "count" else "Simulated"


def main_kin(table: pd.DataFrame) -> list[str]:
    """The leading kin, less single ancestors and the sides of a relation that is there."""
    names, sexes = leading_kin(table), sexes_of(table)
    wholes = {path_named(name, sexes) for name in names}

    def is_detail(name: str) -> bool:
        path = path_named(name, sexes)
        if path is None or path.side == "both":
            return is_one_or_none(name, sexes)
        return path.on_side("both") in wholes

    chosen = [name for name in names if not is_detail(name)] or names
    groups = [name for name in chosen if named(name, sexes) is None][: _MOST_MAIN_KIN // 2]
    return [name for name in chosen if name not in groups][: _MOST_MAIN_KIN - len(groups)] + groups


def leading_kin(table: pd.DataFrame) -> list[str]:
    """Those whom people ask about first, or all of them if the user chose the relations."""
    names, sexes = list(table["kin"].unique()), sexes_of(table)
    usual = DEFAULT_FAMILY if sexes == "both" else DEFAULT_KIN
    if not set(usual) <= set(names):
        return names
    return [name for name in names if name in NEAR_KIN[sexes] or name not in usual]


def by_kin(table: pd.DataFrame, kin: Kin, status: str | None) -> dict[str, pd.DataFrame]:
    """The rows of each relation, in one status: the one asked for, or else the living."""
    if status is not None:
        table = table[table["status"] == one_of("status", status, table["status"].unique())]
    rows = dict(iter(table.groupby("kin", sort=False)))
    if kin is not None:
        asked = kin if isinstance(kin, Iterable) and not isinstance(kin, str) else [kin]
        label, sexes = f"{status} kin" if status else "kin", sexes_of(table)
        names = [one_of(label, _as_counted(each, rows, sexes), rows) for each in asked]
        rows = {name: rows[name] for name in names}
    return {
        name: each[each["status"] == min(each["status"].unique(), key=_PREFERRED_STATUSES.index)]
        for name, each in rows.items()
    }


def _as_counted(given: str | Relation, counted: Iterable[str], sexes: str) -> str:
    if isinstance(given, str) and given in counted:
        return given
    try:
        return kin_named(given, sexes).name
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
    sentence = (
        f" These are left out because egos have none or next to none: {listed}." if absent else ""
    )
    return {name: each for name, each in rows.items() if name not in absent}, sentence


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
    chosen = usual_age(ages) if age is None else one_of("age", age, ages)
    return table[table["age"] == chosen], f"Ego aged {chosen:g}"


def ego_sexes(table: pd.DataFrame) -> pd.Series:
    """Of each row. The female line has no such column, and in a sweep leaves it empty."""
    return table.get("ego_sex", pd.Series("female", table.index)).fillna("female")


def of_sex(table: pd.DataFrame, ego_sex: str | None) -> tuple[pd.DataFrame, str]:
    """The rows of one sex of ego, by default the first, and its title."""
    if table.empty:
        return table, ""
    sexes = ego_sexes(table)
    chosen = sexes.min() if ego_sex is None else one_of("ego_sex", ego_sex, sexes.unique())
    return table[sexes == chosen], f"Kin of {EGOS[chosen]}" * (sexes_of(table) == "both")


def scope_of(*titles: str) -> str:
    return ", ".join(filter(None, titles)).capitalize()


def at_moment(
    table: pd.DataFrame, age: float | None, year: int | None, ego_sex: str | None
) -> tuple[pd.DataFrame, str]:
    table, whose = of_sex(observed(table), ego_sex)
    table, aged = at_age(table if year is None else in_year(table, year)[0], age)
    table, when = in_year(table, year)
    return table, scope_of(whose + aged.removeprefix("Ego") if whose else aged, when)


def one_of(what: str, given: Any, known: Iterable[Any]) -> Any:
    choices = list(known)
    if not np.isscalar(given) or given not in choices:
        if all(isinstance(each, str) for each in choices):
            hint = suggestion(str(given), choices)
        else:
            hint = f"Use one of: {', '.join(f'{each:g}' for each in choices)}."
        raise InputError(f"This result has no {what} {given!r} to draw. {hint}")
    return given
