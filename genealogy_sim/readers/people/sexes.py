"""Each one's sex: from words, from codes, or from being a mother or a father."""

import re
from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.errors import InputError
from genealogy_sim.kinship import Sex
from genealogy_sim.readers.people.fates import TRUTH
from genealogy_sim.readers.people.links import Rows
from genealogy_sim.readers.tables.cells import fold, is_missing, listing, name_key
from genealogy_sim.readers.tables.labels import parse_sex
from genealogy_sim.readers.tables.table import Table

_SEXES: dict[str | None, Sex] = {"female": Sex.FEMALE, "male": Sex.MALE}
_NEITHER = re.compile(r"u|un[dk]\w*|other|n|9+|-\d+")
_CODE_IN_NAME = re.compile(r"(f|m)(?:emale|ale)?(\d)"), re.compile(r"(\d)(f|m)")


def names_both_sexes(labels: Collection[str]) -> bool:
    return len(labels) <= 6 and {"female", "male"} <= set(map(parse_sex, labels))


def read_sexes(
    table: Table, column: int, parents: Mapping[str, Rows], notes: list[str]
) -> NDArray[np.int8]:
    """Values of `Sex`. A parent of unknown sex has that of the role."""
    labels = np.array(table.parsed(column, lambda label: re.sub(r"[.,]0+$", "", fold(label))))
    rows = {role: np.unique(each[each >= 0]) for role, each in parents.items()}
    of_parents = {role: Counter(labels[each].tolist()) for role, each in rows.items()}
    known = [x for x in np.unique(labels).tolist() if not (is_missing(x) or _NEITHER.fullmatch(x))]
    meaning = _stated(table.names[column], known)
    if Sex.FEMALE not in meaning.values() and (
        known != list(meaning) or "m" in of_parents["mother"]
    ):
        meaning = _inferred(table.names[column], known, of_parents)
        said = ", and ".join(f"'{x}' as {str(sex.name).lower()}" for x, sex in meaning.items())
        notes.append(f"In '{table.names[column]}', parents' codes show {said}.")
    elif Sex.MALE not in meaning.values() and "h" not in of_parents["mother"]:
        meaning["h"] = Sex.MALE  # homme or hombre; beside M, it is a hermaphrodite
    sex = np.full(len(table), Sex.UNKNOWN, dtype=np.int8)
    for label, each in meaning.items():
        sex[labels == label] = each
    for role, found in rows.items():
        sex[found[sex[found] == Sex.UNKNOWN]] = Sex.FEMALE if role == "mother" else Sex.MALE
    return sex


def _stated(name: str, labels: list[str]) -> dict[str, Sex]:
    """What the labels say by themselves, or with the column's name: `female`, `sexF1M2`."""
    name = name_key(name).removeprefix("is")
    if name in ("female", "fem", "male") and {*labels} & TRUTH.keys() - {"f"}:
        return {x: Sex.FEMALE if yes != (name == "male") else Sex.MALE for x, yes in TRUTH.items()}
    for pattern in _CODE_IN_NAME:
        pairs = [sorted(pair) for pair in pattern.findall(name)]
        if len(pairs) == 2 and any(code in labels for code, _ in pairs):
            return {code: _SEXES[parse_sex(letter)] for code, letter in pairs}
    return {label: _SEXES[parse_sex(label)] for label in labels if parse_sex(label) in _SEXES}


def _inferred(
    name: str, labels: list[str], of_parents: Mapping[str, Counter[str]]
) -> dict[str, Sex]:
    def usual(role: str) -> str | None:
        counts = Counter({x: n for x, n in of_parents.get(role, {}).items() if x in labels})
        return next((x for x, n in counts.most_common(1) if n >= 0.8 * counts.total()), None)

    woman, man = usual("mother"), usual("father")
    others = [label for label in labels if label != woman]
    if woman is None or woman == man or (parse_sex(woman) == "male" and not others):
        raise InputError(
            f"nothing shows which of {listing(labels)} in '{name}' means female. Write F and M."
        )
    # Where the sexes are 1 and 2, as in PLINK, 0 is for unknown.
    usual_pair = {"2": "1", "1": "2" if "2" in labels else "0", "0": "1", "m": "h", "h": "m"}
    man = man or usual_pair.get(woman) or (others[0] if len(others) == 1 else None)
    return {woman: Sex.FEMALE} | ({man: Sex.MALE} if man in labels and man else {})
