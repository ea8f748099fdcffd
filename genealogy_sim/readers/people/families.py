"""Genealogists' programs link a child to a family. This makes a table of people and parents."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.readers.people.links import people
from genealogy_sim.readers.tables.cells import listing, so_many
from genealogy_sim.readers.tables.labels import parse_sex
from genealogy_sim.readers.tables.table import TEXT, Table

PERSON = ("id", "mother", "father", "sex", "birth", "baptism", "death", "burial")
FAMILY = ("id", "wife", "husband", "marriage", "divorce")
PARTNERS = ("wife", "husband")
NEVER = "N"  # in place of the marriage, where a file says that there was none
_EXPORTED = ("exit", "is_ego")  # of a person, in our own files alone


class Register(NamedTuple):
    """What a file holds, still as text."""

    people: Table
    families: Table | None = None  # with the columns of FAMILY; an event with no date is "Y"
    notes: tuple[str, ...] = ()
    written: float = -np.inf  # the year in which the file says that it was
    omar: Table | None = None  # SOCSIM's marriages


class Record(NamedTuple):
    line: int
    facts: dict[str, str]  # by the names in PERSON or FAMILY


@dataclass
class Tree:
    persons: list[Record] = field(default_factory=list)
    families: list[Record] = field(default_factory=list)
    # By child and family: whether the wife and the husband are birth parents, where that is said.
    children: dict[tuple[str, str], dict[str, bool]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def register(self, source: str) -> Register:
        if not self.persons:
            raise InputError("there is no person in this file. Export the whole tree again.")
        sexes = {each["id"]: parse_sex(each.get("sex", "")) for _, each in self.persons}
        parents = self._parents(sexes)
        for _, facts in self.persons:
            facts |= parents.get(facts["id"], {})
        families = _table(source, FAMILY, self.families)
        names = (*PERSON, *(x for x in _EXPORTED if any(x in facts for _, facts in self.persons)))
        if "is_ego" in names:
            self.notes.append("The egos are those marked _EGO.")
        return Register(_table(source, names, self.persons), families, tuple(self.notes))

    def _parents(self, sexes: dict[str, str | None]) -> dict[str, dict[str, str]]:
        families = {facts["id"]: facts for _, facts in self.families}
        repeated = Counter(facts["id"] for _, facts in self.families)
        for line, facts in self.families:
            kept = families[facts["id"]]
            if repeated[facts["id"]] > 1 and any(facts.get(x) != kept.get(x) for x in PARTNERS):
                raise InputError(
                    f"line {line}: two families have the id {facts['id']}. Give each its own."
                )
        claims: dict[tuple[str, str], list[tuple[bool, str]]] = defaultdict(list)
        absent, not_by_birth, no_record = set(), set(), set()
        for (child, family), said in self.children.items():
            if child not in sexes:
                no_record.add(child)
            elif family not in families:
                absent.add(child)
            for partner in PARTNERS:
                if not (parent := families.get(family, {}).get(partner)):
                    continue
                if not said.get(partner, True):
                    not_by_birth.add(child)
                    continue
                is_woman = {"female": True, "male": False}.get(sexes.get(parent) or "")
                role = (
                    "mother" if is_woman or (is_woman is None and partner == "wife") else "father"
                )
                claims[child, role].append((partner in said, parent))
        parents: dict[str, dict[str, str]] = defaultdict(dict)
        disputed = set()
        for (child, role), claimed in claims.items():
            surest = {parent for is_said, parent in claimed if is_said == max(claimed)[0]}
            if len(surest) == 1:
                parents[child][role] = surest.pop()
            else:
                disputed.add(child)
        self._note(not_by_birth, "Adoptive, foster and step parents are not counted, for {}")
        self._note(disputed, "Two mothers or two fathers are recorded, and neither is used, for {}")
        self._note(absent, "The family is not in the file, for {}")
        if no_record:
            children = so_many(len(no_record), "child", "children")
            self.notes.append(
                f"Left out {children} with no record: {listing(sorted(no_record), 5)}."
            )
        return parents

    def _note(self, ids: set[str], text: str) -> None:
        if ids:
            self.notes.append(f"{text.format(people(len(ids)))}: {listing(sorted(ids), 5)}.")


def _table(source: str, names: Sequence[str], records: Iterable[Record]) -> Table:
    lines, rows = [], []
    for line, facts in records:
        lines.append(line)
        rows.append([facts.get(name, "") for name in names])
    cells = np.array(rows, dtype=TEXT).reshape(-1, len(names))
    return Table(source, tuple((name,) for name in names), cells, np.array(lines, dtype=np.int64))
