"""Which causes a table has, which of its labels are all deaths, and which ones `keep` chooses."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.rates.causes import OTHER, check_names
from genealogy_sim.readers.tables.cells import fold, is_word, listing, name_key, parted
from genealogy_sim.readers.tables.table import Table

TOTAL = "all causes"  # no cause keeps this name
_CAUSE = re.compile(r"cause|\bicd|todesursache|causa|ursache|oorzaak|orsak|indicator name|diagnos")
_ALL = re.compile(
    r"(?:\W*[a-z]\d\d\S* )*(?:all|total|all (?:deaths|causes)\b.*|all.cause.*"
    r"|total (?:deaths|all).*|aaa|1000|a-r_v-y|insgesamt|toutes causes.*|ensemble"
    r"|todas las causas.*)"
)
_REST = re.compile(r"others?|(?:all )?other causes|all others?|rest|remainder|residual")


def words_in(name: str) -> str:
    return fold(parted(name)).replace("_", " ")


def is_all(label: str) -> bool:
    return bool(_ALL.fullmatch(fold(label)) or _ALL.fullmatch(words_in(label)))


def is_rest(label: str) -> bool:
    return bool(_REST.fullmatch(fold(label)))


def columns_of_causes(table: Table, figures: Sequence[int]) -> list[int]:
    """Of a cause's code and its name, the name is first."""
    found = [
        column
        for column, name in enumerate(table.names)
        if _CAUSE.search(words_in(name))
        and (column not in figures or name_key(name) in ("cause", "causeid", "causecode"))
    ]
    if not found and _CAUSE.search(fold(" ".join(table.titles))):  # the title may name the rows
        unnamed = (column for column, name in enumerate(table.names) if not name)
        found = [c for c in unnamed if len(table.labels(c)) > 1 and _wordiness(table, c)]
        found = found if len(found) == 1 else []
    return sorted(found, key=lambda c: (-len(table.labels(c)), -_wordiness(table, c)))


def _wordiness(table: Table, column: int) -> float:
    labels = table.labels(column)
    return sum(len(label) * is_word(label) for label in labels) / max(len(labels), 1)


class Chooser:
    """Among the labels of a table's `columns` of causes, or else among its headings."""

    def __init__(self, table: Table, columns: list[int], notes: list[str]) -> None:
        self._table, self._columns, self._notes = table, columns, notes

    def chosen(
        self, labels: list[str], keep: Mapping[str, Sequence[str]] | None
    ) -> dict[str, list[str]]:
        """Each name's labels, with the total's."""
        totals = [label for label in labels if is_all(label)]
        if len(totals) > 1:
            raise InputError(f"several rows may be all causes: {listing(totals)}. Remove some.")
        causes = [label for label in labels if label not in totals]
        if keep is None:
            chosen = {label: [label] for label in causes if not is_rest(label)}
        else:
            chosen = {
                name: list(dict.fromkeys(x for one in asked for x in self._matching(one, causes)))
                for name, asked in keep.items()
            }
            taken = [label for each in chosen.values() for label in each]
            if twice := [label for label in taken if taken.count(label) > 1]:
                raise InputError(f"`keep` puts '{twice[0]}' under two causes. Keep it under one.")
        if not chosen.keys() - {OTHER}:
            raise InputError("there is a total but no causes. Give a file of deaths by cause.")
        check_names(list(chosen))
        return chosen | ({TOTAL: totals} if totals else {})

    def _matching(self, asked: str, labels: list[str]) -> list[str]:
        """A star at the end stands for anything. Codes go first: "C*" is not for "Cholera"."""
        start, is_open = name_key(asked.removesuffix("*")), asked.endswith("*")
        for known_as in self._spellings or [{(x, x) for x in labels}]:
            matched = {
                label: spelling
                for spelling, label in sorted(known_as)
                if (key := name_key(spelling)) == start or (is_open and key.startswith(start))
            }
            if found := [label for label in labels if label in matched]:
                if is_open:
                    shown = listing([matched[label] for label in found], 4)
                    self._notes.append(f"'{asked}' matches {len(found)} of the causes: {shown}.")
                return found
        raise InputError(f"there is no cause '{asked}'. {suggestion(asked, labels[:200])}")

    @cached_property
    def _spellings(self) -> list[set[tuple[str, str]]]:
        """For each column of causes, its text beside the cause's label."""
        table, columns = self._table, self._columns
        return [
            set(zip(table.text(column), table.text(columns[0]), strict=True))
            for column in sorted(columns, key=lambda column: _wordiness(table, column))
        ]
