"""From the ids in a table of people to the rows of each one's parents."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import as_id, is_missing, listing, so_many
from genealogy_sim.readers.tables.table import TEXT, Table

Rows = NDArray[np.intp]  # -1 for nobody
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[,.'\s]\d{3})+")
_NO_ID = ("", "NA", "NaN", "nan", "NULL", "null", "None", "#N/A")
_NOBODY = ("0", "-1")


class Links(NamedTuple):
    ids: NDArray[Any]  # "" where there is none
    parents: dict[str, Rows]  # "mother", and "father" if there is such a column
    notes: dict[str, list[str]]  # on each of those


def people(number: int) -> str:
    return so_many(number, "person", "people")


def without_placeholders(table: Table, roles: Mapping[str, int], notes: list[str]) -> Table:
    """Some programs give the unknown parent a row, which would make all founders siblings."""
    ids = _ids(table, roles["id"])
    marked = np.isin(ids, _NOBODY) | table.missing(roles["id"]) & ~np.isin(ids, _NO_ID)
    empty = marked.copy()
    for role in {"birth", "death", "baptism", "burial", "sex"} & roles.keys():
        cells = table.text(roles[role])[marked].tolist()
        nothing = ("u", "-1", "0") if role != "sex" else ("u", "-1", "0" * _is_plink(table, roles))
        empty[marked] &= np.array([is_missing(x) or x.lower() in nothing for x in cells], bool)
    if not empty.any() or empty.all():
        return table
    notes.append(
        f"The row of '{ids[empty][0]}' has no sex and no dates, so it is taken to stand for an "
        "unknown parent, and not for a person."
    )
    return table.take(~empty)


def _is_plink(table: Table, roles: Mapping[str, int]) -> bool:
    """Whether the sexes are 1 and 2, which leaves 0 for unknown."""
    return "2" in table.labels(roles["sex"])


def read_links(table: Table, roles: Mapping[str, int], by_family: bool, notes: list[str]) -> Links:
    """With `by_family`, ids are local to a family whether or not they repeat."""
    ids = _ids(table, roles["id"])
    ids[np.isin(ids, _NO_ID)] = ""
    named = {role: _ids(table, roles[role]) for role in ("mother", "father") if role in roles}
    blank = {role: table.missing(roles[role]) | np.isin(named[role], _NOBODY) for role in named}
    family = _ids(table, roles["family"]) + "/" if "family" in roles else None
    if family is not None and (by_family or _hold_within(family, ids, named["mother"])):
        ids = np.where(ids == "", ids, family + ids)
        named = {role: family + each for role, each in named.items()}
        notes.append(
            f"Ids are treated as unique only within each '{table.names[roles['family']]}'."
        )
    links = Links(ids, {}, {role: [] for role in named})
    for role, parents in named.items():
        rows = links.parents[role] = rows_of(ids, parents)
        # Whoever has the id 0 and the parent 0 shows that 0 means nobody.
        for mark in parents[blank[role] & (rows == np.arange(len(rows)))][:1]:
            rows[parents == mark] = -1
            links.notes[role].append(f"'{mark}' is an id, but as a {role} it is taken as unknown.")
        absent = (rows < 0) & ~blank[role]
        if absent.any():
            rows[absent] = _respelt(ids, parents[absent])
            links.notes[role] += _on_absent(role, table.names[roles[role]], rows, absent, parents)
    return links


def names_rows(table: Table, column: int, ids: int) -> bool:
    """Whether most of a column's entries are the ids of other rows."""
    named = _ids(table, column)
    rows = rows_of(_ids(table, ids), named)
    given = ~table.missing(column) & ~np.isin(named, _NOBODY)
    return bool(2 * ((rows >= 0) & (rows != np.arange(len(rows))))[given].sum() > given.sum())


def rows_of(ids: NDArray[Any], named: NDArray[Any]) -> Rows:
    """The first row that has each of the named ids."""
    import pandas as pd

    codes = pd.factorize(np.concatenate([ids, named]).astype(object))[0]
    row_of_code = np.full(codes.max() + 1, -1)
    rows = np.flatnonzero(ids != "")[::-1]  # of rows with one id, the first is written last
    row_of_code[codes[rows]] = rows
    return row_of_code[codes[len(ids) :]]


def _ids(table: Table, column: int) -> NDArray[Any]:
    """Programs write a column of whole numbers as 12.0 once it has a gap in it."""
    ids = table.text(column).astype(TEXT)
    floats = np.strings.endswith(ids, ".0") | np.strings.endswith(ids, ",0")
    ids[floats] = np.strings.rstrip(np.strings.rstrip(ids[floats], "0"), ".,")
    return ids


def _hold_within(family: NDArray[Any], ids: NDArray[Any], mothers: NDArray[Any]) -> bool:
    """Whether ids recur across families while mothers are in their children's family."""
    given = ids != ""
    if len(set(ids[given].tolist())) == len(set((family + ids)[given].tolist())):
        return False
    inside = rows_of(family + ids, family + mothers)[mothers != ""] >= 0
    return bool(inside.sum() >= 0.9 * (rows_of(ids, mothers) >= 0).sum())


def _on_absent(
    role: str, column: str, rows: Rows, absent: NDArray[np.bool_], named: NDArray[Any]
) -> list[str]:
    notes = []
    if respelt := (rows[absent] >= 0).sum():
        notes.append(
            f"Found the {role} of {people(respelt)} by ignoring case, leading zeros and "
            "thousands separators in ids."
        )
    if (absent := absent & (rows < 0)).any():
        examples = listing(dict.fromkeys(named[absent][:1000].tolist()), 5)
        if (rows < 0).all() and role == "mother":
            raise InputError(
                f"no mother in '{column}' ({examples}) has a row of her own. Give "
                "mothers rows, with their ids written the same way in both columns."
            )
        notes.append(
            f"{role.title()}s with no row count as unknown, for {people(absent.sum())}: {examples}."
        )
    return notes


def _respelt(ids: NDArray[Any], named: NDArray[Any]) -> list[int]:
    """A spreadsheet may format one column and not the other. A row, if just one fits, or -1."""

    def key(label: str) -> str:
        label = as_id(label)
        return re.sub(r"\D", "", label) if _GROUPED.fullmatch(label) else label.lower().lstrip("0")

    rows: dict[str, int] = {}
    for row, label in enumerate(map(key, ids.tolist())):
        rows[label] = -1 if label in rows or not label else row
    return [rows.get(key(label), -1) for label in named.tolist()]
