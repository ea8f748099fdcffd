"""Gramps's CSV: tables of places, people, marriages and children, one below the other."""

import re
from collections.abc import Callable, Iterable, Sequence

from genealogy_sim.errors import InputError
from genealogy_sim.readers.people.families import Record, Register, Tree
from genealogy_sim.readers.tables.cells import name_key
from genealogy_sim.readers.tables.formats.text import split_lines

_Header = tuple[str, list[str]]  # the kind of table, and its columns as `name_key` spells them

_EVENTS = ("birth", "baptism", "death", "burial")
_PARTNERS = dict.fromkeys(("wife", "mother", "parent2"), "wife")
_PARTNERS |= dict.fromkeys(("husband", "father", "parent1"), "husband")
# For each table, its columns under our names. Gramps reads more names than it writes.
_COLUMNS = {
    "marriage": {"marriage": "id", "date": "marriage"} | _PARTNERS,
    "family": {"family": "family", "child": "child", "gender": "sex"},
    "person": {"person": "id", "gender": "sex"} | {f"{event}date": event for event in _EVENTS},
    "place": {},
}
# A header has the name of its table, and one of these beside it.
_BESIDE = {
    "marriage": {*_PARTNERS},
    "family": {"child"},
    "person": {"surname", "lastname", "given", "firstname", "gender", "birthdate", "deathdate"},
    "place": {"title", "name"},
}
_NAMES_A_TABLE = re.compile("|".join(_COLUMNS), re.IGNORECASE)
# An export in another language has the same columns, so each header is known by its width.
_AFTER_NAMES = ["gender", *(name for event in _EVENTS for name in (f"{event}date", "", "")), ""]
_EXPORTED: dict[int, _Header] = {
    9: ("place", []),
    21: ("person", ["person", *[""] * 6, *_AFTER_NAMES]),
    22: ("person", ["person", *[""] * 7, *_AFTER_NAMES]),  # Gramps 6 has a nickname too
    7: ("marriage", ["marriage", "husband", "wife", "date"]),
    2: ("family", ["family", "child"]),
}
_EXPORTED_ID = re.compile(r'\W?"?\[\w+\]')


def _english(cells: list[str]) -> _Header | None:
    if not any(name.casefold() in _COLUMNS for name in cells):
        return None
    names = list(map(name_key, cells))
    kinds = (kind for kind in _COLUMNS if kind in names and not _BESIDE[kind].isdisjoint(names))
    return next(((kind, names) for kind in kinds), None)


def _translated(cells: list[str]) -> _Header | None:
    width = sum(map(bool, cells))
    is_words = all(cells[:width]) and not re.search(r"[\d\[]", "".join(cells))
    return _EXPORTED.get(width) if is_words else None


def read_gramps(
    first_lines: Sequence[str], lines: Callable[[], Iterable[str]], source: str
) -> Register | None:
    """None, if this is no such file. A plain table may have one such header, but not two."""
    for separator in ",;\t":
        if separator not in "".join(first_lines):
            continue
        if _kinds(first_lines, separator, _english) and (
            len(_kinds(filter(_NAMES_A_TABLE.search, lines()), separator, _english)) > 1
        ):
            return _read(lines(), separator, _english, source)
        if any(map(_EXPORTED_ID.match, first_lines)) and (
            len(_kinds(lines(), separator, _translated)) > 1
        ):
            return _read(lines(), separator, _translated, source)
    return None


def _kinds(
    lines: Iterable[str], separator: str, header_in: Callable[[list[str]], _Header | None]
) -> set[str]:
    rows = ([cell.strip(' "\r\n') for cell in line.split(separator)] for line in lines)
    return {header[0] for header in map(header_in, rows) if header}


def _read(
    lines: Iterable[str],
    separator: str,
    header_in: Callable[[list[str]], _Header | None],
    source: str,
) -> Register:
    tree, kind = Tree(), "place"
    names: list[str | None] = []
    earlier: dict[str, dict[str, str]] = {}  # the people of the tables above, by id
    for line, cells in split_lines(lines, separator):
        if header := header_in(cells):
            kind, names = header[0], list(map(_COLUMNS[header[0]].get, header[1]))
            earlier = {facts.get("id", ""): facts for _, facts in tree.persons}
            earlier.pop("", None)
            continue
        facts = {name: cell for name, cell in zip(names, cells, strict=False) if name and cell}
        for name in facts.keys() & {"id", "wife", "husband", "family", "child"}:
            facts[name] = facts[name].strip("[]")
        if kind == "person" and facts.get("id") in earlier:  # a later table adds to a person
            earlier[facts["id"]] |= facts
        elif kind == "person":
            tree.persons.append(Record(line, {"id": ""} | facts))
        elif kind == "marriage":
            tree.families.append(Record(line, {"id": f"line {line}"} | facts))
        elif child := facts.get("child"):
            tree.children[child, facts.get("family", "")] = {}
            if child in earlier and "sex" in facts:
                earlier[child]["sex"] = facts["sex"]
    if not tree.persons:
        raise InputError(
            "this CSV from Gramps has no table of people whose columns are known. Export it in "
            "English, or as GEDCOM."
        )
    if not tree.children:
        raise InputError(
            "this CSV from Gramps has no table of children ('Family,Child'). Export it again, "
            "with marriages and children included."
        )
    tree.notes.append(
        "Gramps's CSV does not mark adoptions, or deaths with no date. Its GEDCOM export does."
    )
    return tree.register(source)
