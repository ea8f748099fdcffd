"""GEDCOM 5.5 and 7: each person's sex, vital dates and birth family, and each family's dates.

Only tags, ids and dates are read. They are ASCII in every one of GEDCOM's character sets, so the
declared set does not matter once UTF-16 is decoded. ged4py reads neither UTF-16 nor version 7's
dates, and would bring in a library under the LGPL.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from genealogy_sim.errors import InputError
from genealogy_sim.readers.people.families import NEVER, PARTNERS, Record, Register, Tree
from genealogy_sim.readers.tables.cells import clean, listing, so_many
from genealogy_sim.readers.tables.date_spellings import Habits, parse_date, plain

_LINE = re.compile(r"\s*(\d\d?)\s+(?:@([^@]+)@\s*)?(\w+)(?:\s(.*))?", re.ASCII | re.DOTALL)
_EVENTS = {
    "birth": ("BIRT",),
    "baptism": ("CHR", "BAPM"),
    "death": ("DEAT",),
    "burial": ("BURI", "CREM"),
    "marriage": ("MARR",),
    "divorce": ("DIV", "ANUL"),
    "exit": ("_EXIT",),
}
_BY_BIRTH = ("birth", "natural", "biological")
_WHOSE = {"PEDI": PARTNERS, "_MREL": ("wife",), "_FREL": ("husband",)}
_ADOPTERS = {"WIFE": ("wife",), "HUSB": ("husband",)}


class _Node(NamedTuple):
    line: int
    id: str
    tag: str
    value: str
    below: list["_Node"]

    def all(self, *tags: str) -> list["_Node"]:
        return [node for tag in tags for node in self.below if node.tag == tag]

    def first(self, tag: str) -> str:
        return next((node.value for node in self.below if node.tag == tag and node.value), "")


def is_gedcom(first_lines: Iterable[str]) -> bool:
    return any(re.fullmatch(r"0\s+(?:HEAD|@[^@]+@\s+INDI)", clean(x)) for x in first_lines)


def read_gedcom(lines: Iterable[str], source: str) -> Register:
    tree, written, is_complete = Tree(), None, False
    stray: list[int] = []
    phrases: list[str] = []
    for record in _records(lines, stray):
        is_complete = record.tag == "TRLR" or (is_complete and not record.id)
        if record.tag == "HEAD":
            written = parse_date(plain(record.first("DATE")), Habits())
        elif record.tag == "INDI":
            facts = {"id": record.id, "sex": record.first("SEX")} | _events(record, phrases)
            facts |= {"is_ego": mark} if (mark := record.first("_EGO")) else {}
            tree.persons.append(Record(record.line, facts))
            _link_to_families(record, tree)
        elif record.tag == "FAM":
            partners = {x: _pointer(record.first(x[:4].upper())) for x in PARTNERS}
            facts = {"id": record.id} | partners | _events(record, phrases)
            if "marriage" not in facts and _is_unmarried(record):
                facts["marriage"] = NEVER
            tree.families.append(Record(record.line, facts))
            for link in record.all("CHIL"):
                _link(tree, _pointer(link.value), record.id, _said_of(link))
    if not is_complete:
        if {family for _, family in tree.children} - {facts["id"] for _, facts in tree.families}:
            raise InputError(
                "the file is cut short: it lacks some families, and the last line, '0 TRLR'. "
                "Export or download it again."
            )
        tree.notes.append("The last line is not '0 TRLR', so the file may be cut short.")
    if stray:
        tree.notes.append(
            f"Left out because they are not GEDCOM: {so_many(len(stray), 'line', 'lines')} "
            f"({listing(stray, 5)})."
        )
    if phrases:
        tree.notes.append(
            f"Taken as unknown: {so_many(len(phrases), 'date', 'dates')} given as a phrase, "
            f"such as {phrases[0][:60]}."
        )
    register = tree.register(source)
    return register._replace(written=written.first) if written and written.first > 0 else register


def _records(lines: Iterable[str], stray: list[int]) -> Iterator[_Node]:
    """One at a time. Lines that are not GEDCOM, as from a note with a line break, go in `stray`."""
    path: list[_Node] = []
    for number, line in enumerate(lines, 1):
        match = _LINE.fullmatch(clean(line))
        if not match or int(match[1]) > len(path):
            stray += [number] * bool(clean(line))
            continue
        level = int(match[1])
        node = _Node(number, match[2] or "", match[3].upper(), (match[4] or "").strip(), [])
        if level:
            path[level - 1].below.append(node)
        else:
            yield from path[:1]
        path[level:] = [node]
    yield from path[:1]


def _pointer(value: str) -> str:
    match = re.match(r"@([^@]+)@", value)
    return match[1] if match and match[1] != "VOID" else ""


def _events(record: _Node, phrases: list[str]) -> dict[str, str]:
    """Of several events of one kind, the first that has a date is the preferred one."""
    facts = {}
    for name, tags in _EVENTS.items():
        events = [event for event in record.all(*tags) if event.value.upper() != "N"]
        date = next(filter(None, (event.first("DATE") for event in events)), "")
        if date.startswith("(") and date.endswith(")"):
            phrases.append(date)
            date = ""
        if events:
            facts[name] = date or "Y"
    return facts


def _is_unmarried(family: _Node) -> bool:
    """Version 7's `NO MARR` with a date denies a marriage only in that period."""
    denied = [x for x in family.all("NO") if x.value.upper() == "MARR" and not x.all("DATE")]
    return bool(denied or family.all("_NMR") or family.first("MARR").upper() == "N")


def _link_to_families(person: _Node, tree: Tree) -> None:
    for link in person.all("FAMC"):
        _link(tree, person.id, _pointer(link.value), _said_of(link))
    for event in person.all("BIRT", "ADOP"):
        for link in event.all("FAMC"):
            adopters = _ADOPTERS.get(link.first("ADOP").upper(), PARTNERS)
            said = dict.fromkeys(adopters, event.tag == "BIRT")
            _link(tree, person.id, _pointer(link.value), said)


def _said_of(link: _Node) -> dict[str, bool]:
    if link.first("STAT").lower() == "disproven":
        return dict.fromkeys(PARTNERS, False)
    return {
        partner: kind.lower() in _BY_BIRTH
        for tag, partners in _WHOSE.items()
        if (kind := link.first(tag))
        for partner in partners
    }


def _link(tree: Tree, child: str, family: str, said: dict[str, bool]) -> None:
    """The child and the family may each record the link. Either can deny that it is by birth."""
    if child and family:
        known = tree.children.setdefault((child, family), {})
        known |= {partner: known.get(partner, True) and said[partner] for partner in said}
