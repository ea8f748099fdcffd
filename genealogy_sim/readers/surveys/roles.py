"""Which column plays which role: the one that the user names, or else one with a usual name."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import cached_property

import numpy as np

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.readers.tables.cells import (
    fold,
    is_missing,
    is_no_answer,
    listing,
    name_key,
    parse_number,
    parted,
)
from genealogy_sim.readers.tables.choices import ChoiceError, Fix
from genealogy_sim.readers.tables.options import MOST_CANDIDATES, missing_column
from genealogy_sim.readers.tables.table import Table

Aliases = Mapping[str, Sequence[str]]  # for each role, its usual names, the likeliest first
Columns = Mapping[str, str]  # the user's names, by role; an empty one says that there is none
MOST_PEOPLE = 1e11  # in one cell: about all who were ever born

_YES = ("yes", "y", "true", "alive", "living", "oui", "si", "sim", "ja")
_NO = ("no", "n", "false", "dead", "deceased", "died", "non", "nao", "nein")
NO_ANSWER_CODES = (7, 8, 9, 77, 88, 97, 98, 99)
_ID = re.compile(r"|unnamed.*|index|row|no|(?:.* )?id|id .*")


class Roles:
    def __init__(self, aliases: Aliases, named: Columns | None = None) -> None:
        if not isinstance(named or {}, Mapping):
            raise InputError('Give `columns` as names by role, such as {"age": "v012"}.')
        self.aliases = aliases
        self.named = {str(role).lower(): str(name) for role, name in (named or {}).items()}
        if unknown := sorted(self.named.keys() - aliases.keys()):
            raise InputError(
                f"'{unknown[0]}' is not a role that a column can have. "
                f"{suggestion(unknown[0], aliases)}"
            )

    def names(self, role: str) -> Sequence[str]:
        """What the role's column may be called. A column that the user names has no other role."""
        if role in self.named:
            return [self.named[role]] if self.named[role] else []
        taken = set(map(name_key, self.named.values()))
        return [alias for alias in self.aliases.get(role, ()) if name_key(alias) not in taken]

    @cached_property
    def _keys(self) -> set[str]:
        names = (name for role in self.aliases for name in self.names(role))
        return {name_key(part) for name in names for part in (name, *name.split("+"))}

    def wants(self, name: str) -> bool:
        """A heading of several rows is known by its last."""
        words = name.split()
        return any(name_key("".join(words[at:])) in self._keys for at in range(len(words)))

    def find(self, table: Table, role: str) -> int | None:
        names = self.names(role)
        return table.require(*names) if self.named.get(role) else table.find(*names)

    def require(self, table: Table, role: str) -> int:
        if (column := self.find(table, role)) is not None:
            return column
        raise self.missing(table, role, f"there is no column '{role}'.")

    def missing(self, table: Table, role: str, cause: str) -> ChoiceError:
        names = listing(filter(None, (*table.names, *table.unread)), 30)
        cause = f"{table.source}: {cause} The columns are: {names}."
        return missing_column(cause, role, self.candidates(table, role))

    def unused(self, table: Table) -> dict[str, str]:
        """The names of the columns that have no role, and those names as words."""
        names = (name for name in (*table.names, *table.unread) if not self.wants(name))
        return {name: words_of(name) for name in names}

    def candidates(self, table: Table, role: str) -> list[str]:
        """The unused columns that are named like the role, or else all of them if they are few."""
        unused = self.unused(table)
        if table.find_all("n") and "n" not in self.named.values():  # too short to be sure of
            unused["n"] = "n"
        word = words_of(role)
        alike = [
            name
            for name, words in unused.items()
            if {*word.split()} <= {*words.split()} or get_close_matches(words, [word], cutoff=0.8)
        ]
        others = [
            name
            for name, words in unused.items()
            if bool(_ID.fullmatch(words)) == (role == "respondent")
        ]
        return alike or (others if len(others) <= MOST_CANDIDATES else [])


def words_of(name: str) -> str:
    return re.sub(r"[\W_]+", " ", fold(parted(name))).strip()


def refuse(
    table: Table, column: int, wrong: np.ndarray, cause: str, fixes: Sequence[Fix] = ()
) -> None:
    if wrong.any():
        row = int(wrong.argmax())
        cell = f"{table.place(row, column)}: '{table.cells[row, column][:40]}'"
        raise ChoiceError(f"{cell} {cause}", fixes)


def answers(table: Table, column: int, *, counts: bool = False) -> np.ndarray:
    """A column's numbers, where an export may have written "don't know" for a code."""
    return table.without_non_answers(column).numbers(0, counts=counts)


def yes_or_no(table: Table, column: int) -> np.ndarray:
    """1, 0 or NaN, from words, or from the code 1 for yes beside 0 or 2 for no."""

    def code(cell: str) -> float | None:
        if number := parse_number(cell):
            known = number.value in (0, 1, 2)
            return number.value if known else np.nan if number.value in NO_ANSWER_CODES else None
        if is_missing(cell) or is_no_answer(cell):
            return np.nan
        return 1 if fold(cell) in _YES else 0 if fold(cell) in _NO else None

    codes = table.parsed(column, code)
    fix = "Write yes or no, or 1 or 0, or leave the cell empty."
    refuse(table, column, np.array([each is None for each in codes]), f"is not understood. {fix}")
    found = np.array(codes, dtype=float)
    refuse(table, column, (found == 2) & (found == 0).any(), f"and 0 cannot both mean no. {fix}")
    return found % 2
