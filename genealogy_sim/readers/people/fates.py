"""What a table says of those with no date of death: alive, dead, or no longer observed."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import fold, is_missing, listing
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.date_spellings import ALIVE, DEAD
from genealogy_sim.readers.tables.options import naming
from genealogy_sim.readers.tables.table import Table

Mask = NDArray[np.bool_]
TRUTH = dict.fromkeys(("1", "1.0", "true", "t", "yes", "y"), True)
TRUTH |= dict.fromkeys(("0", "0.0", "false", "f", "no", "n"), False)
_IS_ALIVE = dict.fromkeys(("alive", "living", "live", "vivant", "vivo", "viva", "lebend"), True)
_IS_ALIVE |= dict.fromkeys(("dead", "deceased", "died", "death", "decede", "muerto", "tot"), False)
_INITIALS = {"a": True, "l": True, "d": False}


class Fates(NamedTuple):
    alive: Mask
    dead: Mask
    in_doubt: Mask  # not known to be alive, so never presumed to be


def is_vital_status(labels: Collection[str]) -> bool:
    words = {fold(label) for label in labels if not is_missing(label)}
    return bool(words & _IS_ALIVE.keys()) or words in ({"a", "d"}, {"l", "d"})


def truths(table: Table, column: int, words: Mapping[str, bool] = TRUTH) -> tuple[Mask, Mask]:
    """Where a column says yes, and where it says no."""
    said = np.array(table.parsed(column, lambda label: words.get(fold(label), -1)), dtype=int)
    return said == 1, said == 0


def require_truths(table: Table, column: int) -> None:
    for label in table.labels(column):
        if fold(label) not in TRUTH and not is_missing(label):
            place = table.place_of(label, column)
            raise InputError(f"{place}: '{label[:60]}' is not yes or no. Write 1 or 0.")


def read_fates(table: Table, roles: Mapping[str, int], undated: Mask, notes: list[str]) -> Fates:
    """The fates of the `undated`, from a status column or from words in place of a date."""
    alive, dead, in_doubt = (np.zeros_like(undated) for _ in range(3))
    for role in {"death", "burial"} & roles.keys():
        said = np.array(table.take(undated).parsed(roles[role], _in_place_of_a_date), dtype=str)
        alive[undated] |= said == "alive"
        dead[undated] |= said == "dead"
    for role in (role for role in ("alive", "dead") if role in roles):
        yes, no = _status(table, roles[role], role == "dead")
        name = table.names[roles[role]]
        if (yes & ~undated).sum() > (no & ~undated).sum():
            opposite = "dead" if role == "alive" else "alive"
            raise ChoiceError(
                f"according to '{name}', most of those with a date of death are alive.",
                naming(opposite, name),
                "Correct that column, or the dates.",
            )
        other = undated & ~yes & ~no & ~table.missing(roles[role])
        if other.any():
            words = listing(map(repr, table.take(other).labels(roles[role])), 5)
            notes.append(f"In '{name}', these count as neither alive nor dead: {words}.")
        alive, dead, in_doubt = alive | yes & undated, dead | no & undated, in_doubt | undated
    return Fates(alive, dead & ~alive, (in_doubt | dead) & ~alive)


def _status(table: Table, column: int, asks_dead: bool) -> tuple[Mask, Mask]:
    """Who is alive, and who is dead."""
    if not is_vital_status(table.labels(column)):
        require_truths(table, column)
    asks_dead |= bool(re.search("dead|deceased", fold(table.names[column])))
    answers = {word: truth != asks_dead for word, truth in TRUTH.items()}
    return truths(table, column, answers | _IS_ALIVE | _INITIALS)


def _in_place_of_a_date(label: str) -> str:
    """A death that is vague or unreadable is still a death; 0 and 9999 stand for none."""
    text = fold(label)
    if ALIVE.fullmatch(text):
        return "alive"
    is_blank = is_missing(text) or re.fullmatch(r"[-+0., :]+|-\d+(?:\.0+)?|.*9999.*", text)
    return "dead" if DEAD.fullmatch(text) or not is_blank else ""
