"""Gramps's CSV: tables of places, people, marriages and children, one below the other."""

import re
from collections.abc import Iterable, Sequence

from genealogy_sim.errors import InputError
from genealogy_sim.readers.people.families import Record, Register, Tree
from genealogy_sim.readers.tables.cells import name_key
from genealogy_sim.readers.tables.formats.text import split_lines

# For each table, its columns under our names. Gramps reads more names than it writes.
_COLUMNS = {
    "place": {},
    "person": {"person": "id", "gender": "sex"}
    | {f"{event}date": event for event in ("birth", "baptism", "death", "burial")},
    "marriage": {"marriage": "id", "date": "marriage"}
    | dict.fromkeys(("wife", "mother", "parent2"), "wife")
    | dict.fromkeys(("husband", "father", "parent1"), "husband"),
    "family": {"family": "family", "child": "child"},
}
_HEADER = re.compile(
    r'\W*(?:place"?([,;\t])[ "]*title\b|family"?([,;\t])[ "]*child(?:\W|gender)*$'
    r'|marriage"?([,;\t])[ "]*(?:husband|wife|father|mother|parent))',
    re.IGNORECASE,
)
_PEOPLE = re.compile(r'\W*person"?[,;\t]', re.IGNORECASE)
# An export in another language has the same columns, so each header is known by its width.
_EXPORTED = {
    9: ["place"],
    21: [
        *("person", "", "", "", "", "", "", "gender", "birthdate", "", "", "baptismdate"),
        *("", "", "deathdate", "", "", "burialdate"),
    ],
    7: ["marriage", "husband", "wife", "date"],
    2: ["family", "child"],
}


def gramps_separator(first_lines: Sequence[str], all_lines: Iterable[str]) -> str | None:
    """None, if this is no such file. A plain table may start with "person" too."""
    searched = all_lines if any(map(_PEOPLE.match, first_lines)) else first_lines
    for match in filter(None, map(_HEADER.match, searched)):
        return match[1] or match[2] or match[3]
    if len(first_lines) > 1 and first_lines[0].count(",") == 8:
        second = first_lines[1]
        has_places = re.match(r"\[P\d+\],", second)
        is_header = second.count(",") >= 20 and not re.search(r"\d", second)
        return "," if has_places or is_header else None
    return None


def _as_header(cells: list[str], is_translated: bool) -> list[str] | None:
    if is_translated:
        return None if cells[0][:1] == "[" else _EXPORTED.get(min(len(cells), 21))
    return list(map(name_key, cells)) if name_key(cells[0]) in _COLUMNS else None


def read_gramps(lines: Iterable[str], separator: str, source: str) -> Register:
    tree, kind = Tree(), "place"
    names: list[str | None] = []
    rows = list(split_lines(lines, separator))
    is_translated = not any(_HEADER.match(",".join(cells)) for _, cells in rows)
    for line, cells in rows:
        if header := _as_header(cells, is_translated):
            kind, names = header[0], list(map(_COLUMNS[header[0]].get, header))
            continue
        facts = {name: cell for name, cell in zip(names, cells, strict=False) if name}
        for name in facts.keys() & {"id", "wife", "husband", "family", "child"}:
            facts[name] = facts[name].strip("[]")
        if kind == "person":
            tree.persons.append(Record(line, facts))
        elif kind == "marriage":
            tree.families.append(Record(line, facts))
        elif facts.get("child"):
            tree.children[facts["child"], facts.get("family", "")] = {}
    if not tree.children:
        raise InputError(
            "this CSV from Gramps has no table of children ('Family,Child'). Export it again, "
            "with marriages and children included."
        )
    tree.notes.append(
        "Gramps's CSV does not mark adoptions, or deaths with no date. Its GEDCOM export does."
    )
    return tree.register(source)
