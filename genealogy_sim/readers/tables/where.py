"""The config's `where`: which rows it keeps, and what to say when it keeps none or too many."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

from genealogy_sim.readers.tables.cells import fold, listing, name_key, parse_number
from genealogy_sim.readers.tables.choices import ChoiceError, TooManyRowsError
from genealogy_sim.readers.tables.labels import is_sex_name, parse_sex
from genealogy_sim.readers.tables.table import Table

Where = Mapping[str, str | int | float]
_NAMESAKES = 0.05  # names are offered before codes, even if this share of the names repeat
_CHOOSE = "Choose with `where`."
_MOST_PASSES = 3  # fixes to try where each takes another pass over the file


class Condition:
    """One entry of `where`. It remembers the labels that it met, to offer them if none fits."""

    def __init__(self, name: str, wanted: str | int | float, column: int) -> None:
        self.name, self.wanted, self.column = name, str(wanted).strip(), column
        self._verdicts: dict[str, bool] = {}

    def accepts(self, label: str) -> bool:
        if label not in self._verdicts:
            if len(self._verdicts) > 100_000:
                return self._matches(label.strip())
            self._verdicts[label] = self._matches(label.strip())
        return self._verdicts[label]

    def _matches(self, label: str) -> bool:
        if fold(label) == fold(self.wanted):
            return True
        if name_key(self.name) in ("sex", "gender") and parse_sex(label):
            return parse_sex(label) == parse_sex(self.wanted)
        number, wanted = parse_number(label), parse_number(self.wanted)
        return number is not None and wanted is not None and number.value == wanted.value

    def check_met(self, where: Where) -> None:
        if any(self._verdicts.values()):
            return
        labels = {fold(label): label for label in self._verdicts if label}
        word = re.compile(rf"(?<!\w){re.escape(fold(self.wanted))}")  # "male" is not in "female"
        near = list(filter(word.search, labels)) or get_close_matches(fold(self.wanted), labels)
        near = [labels[key] for key in near[:_MOST_PASSES]]
        raise ChoiceError(
            f"no row has {self.name} = '{self.wanted}'. Found: {listing(labels.values())}.",
            [{"where": {**where, self.name: label}} for label in near],
            f"The closest in spelling: {listing(near)}." * bool(near),
        )


def where_line(where: Where) -> str:
    """The line of TOML that makes this choice."""

    def key(name: str) -> str:
        return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else quoted(name)

    entries = ", ".join(f"{key(name)} = {quoted(value)}" for name, value in where.items())
    return f"where = {{ {entries} }}"


def quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def several_tables(
    columns: Iterable[tuple[str, Sequence[str]]], where: Where
) -> ChoiceError | None:
    """The error for rows that should be one row, or None if no column tells them apart."""
    if not (found := _telling(columns)):
        return None
    rows = dict.fromkeys(zip(*found.values(), strict=True))
    fixes = [{"where": {**where, **dict(zip(found, row, strict=True))}} for row in rows]
    return ChoiceError(f"there are several tables. {_seen(found)}", fixes, _CHOOSE)


def too_many_rows(sample: Table, where: Where) -> ChoiceError:
    """Asks for fewer rows, by the labels in a sample of them. The readers choose the sex."""
    found = _telling(
        (name, sample.text(column).tolist())
        for column, name in enumerate(sample.names)
        if not is_sex_name(name) and not any(re.search(r"\d", x) for x in sample.labels(column))
    )
    cause = "there are too many rows to hold at once."
    if not found:
        return ChoiceError(cause, (), "Choose some with `where`, or split the file.")
    name, cells = next(iter(found.items()))
    labels = list(filter(None, dict.fromkeys(cells)))[:_MOST_PASSES]
    fixes = [{"where": {**where, name: label}} for label in labels]
    return TooManyRowsError(f"{cause} {_seen(found)}", fixes, _CHOOSE)


def _telling(columns: Iterable[tuple[str, Sequence[str]]]) -> dict[str, Sequence[str]]:
    """Of columns that say the same thing (a code and a name), the one in words is kept."""

    def wordiness(column: tuple[str, Sequence[str]]) -> float:
        labels = set(column[1])
        return sum(len(label) for label in labels if parse_number(label) is None) / len(labels)

    def merit(column: tuple[str, Sequence[str]]) -> tuple[float, float]:
        words = wordiness(column)
        return len(set(column[1]) - {""}) * (1 + _NAMESAKES * bool(words)), words

    found: dict[str, Sequence[str]] = {}
    groups: list[tuple[str, ...]] = []
    varied = [column for column in columns if len(set(column[1])) > 1]
    for name, cells in sorted(varied, key=merit, reverse=True):
        finer = [
            (*group, cell) for group, cell in zip(groups or [()] * len(cells), cells, strict=True)
        ]
        if len(set(finer)) > len(set(groups)) * (1 + _NAMESAKES):
            groups, found[name] = finer, cells
    return found


def _seen(found: Mapping[str, Sequence[str]]) -> str:
    seen = (f"{name}: {listing(dict.fromkeys(cells))}" for name, cells in found.items())
    return f"Found {'; '.join(seen)}."
