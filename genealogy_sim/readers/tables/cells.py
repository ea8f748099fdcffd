"""What one cell says: a number in any country's spelling, a missing mark, or a word.

Most numbers explain themselves ("0,25", "1.234,5"). Only a number such as "1,234" needs the rest of
the file, so a parsed number keeps both readings and the table chooses between them.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

MISSING_MARKS = frozenset(
    ["", ".", "..", "...", "…", ":", "-", "--", "\u2013", "\u2014", "/", "?", "*", "·", "\\n"]
) | {"na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none", "x", "unknown"}

_NO_ANSWER = re.compile(
    r"(?:do(?:es)?n'?t|do(?:es)? not) (?:know|remember)|dk|missing|unknown|refus(?:ed|al|e)?"
    r"|inconsistent|no (?:answer|response)|not (?:stated|known|ascertained|applicable|in universe)"
    r"|niu\b.*|ne sait pas|nsp|manquant|no sabe|nao sabe|weiss nicht|keine angabe"
)
_FLAG = re.compile(r"(?:\s+[bcdefinprsuzE]{1,3}|\s*\([a-z]{1,2}\)|\s*[*†‡ᵉᵖʳ]+)$")
_GROUPING_SPACE = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[+-]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])(?:\d{2,3}\1)*\d{3}(?:(?!\1)[.,]\d*)?", re.ASCII)
_DATE = re.compile(r"\d{1,4}([-/. ])(?:\d{1,2}|[A-Za-z]{3,9})\1\d{1,4}(?:[ T]\d\d:.*)?")
# Not Unicode's own folding, which would make a digit of a footnote's superscript.
_TO_ASCII = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: ord("-")}
_SHARES = {"%": 100, "‰": 1000}
_OTHER_MARK = {".": ",", ",": "."}


class Number(NamedTuple):
    value: float
    mark: str = ""  # the decimal mark that gives this value, if the spelling has one
    doubtful: bool = False  # the mark may separate thousands, making the value 1,000 times more


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_MARKS or (cell[0] == ":" and bool(_FLAG.fullmatch(cell[1:])))


def is_no_answer(label: str) -> bool:
    """Whether a survey's label says that there is no answer."""
    return bool(_NO_ANSWER.fullmatch(fold(label).replace("\u2019", "'")))


@lru_cache(maxsize=1 << 16)
def parse_number(cell: str) -> Number | None:
    text, divisor = cell, 1
    if not _PLAIN.fullmatch(text):
        text = _FLAG.sub("", cell[:80].lstrip("'").translate(_TO_ASCII))
        if text[-1:] in _SHARES:
            text, divisor = text[:-1].rstrip(), _SHARES[text[-1]]
        text = _GROUPING_SPACE.sub("", text)
    if plain := _PLAIN.fullmatch(text):
        value, mark = float(text.replace(",", ".")), plain[1] or plain[2] or ""
    elif grouped := _GROUPED.fullmatch(text):
        value, mark = float(text.replace(grouped[1], "").replace(",", ".")), _OTHER_MARK[grouped[1]]
    else:
        return None
    if not math.isfinite(value):
        return None
    return Number(value / divisor, mark, divisor == 1 and bool(_EITHER.fullmatch(text)))


def decimal_marks(numbers: Iterable[Number | None]) -> set[str]:
    """The decimal marks that these numbers show beyond doubt."""
    return {number.mark for number in numbers if number and number.mark and not number.doubtful}


def is_value(cell: str) -> bool:
    """A number or a date: what the body of a table holds, and a header does not."""
    return bool(cell) and (parse_number(cell) is not None or bool(_DATE.fullmatch(cell)))


def is_word(cell: str) -> bool:
    return not is_value(cell) and not is_missing(cell)


def typed_as_text(value: object) -> str:
    """A workbook's cell as text, with no doubt left about a decimal point."""
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() and abs(value) < 1e18 else repr(value)
        return text + "0" if _EITHER.fullmatch(text) else text
    return "" if value is None else clean(str(value))


def as_id(cell: str) -> str:
    """One id, whether or not it was typed in full-width characters."""
    return cell.translate(_TO_ASCII)


def clean(cell: str) -> str:
    return cell.strip().strip("\ufeff\u200b\x1a").strip()


@lru_cache(maxsize=1 << 14)
def fold(text: str) -> str:
    """Text without case, accents or repeated spaces, for comparing labels."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def parted(name: str) -> str:
    """Sets apart words that run together: "mxF" and "FemaleDeaths", but not "nLx"."""
    return re.sub(r"(?:(?<=[a-z]{2})|(?<=Lx))(?=[A-Z])", " ", name)


def name_key(name: str) -> str:
    """A column's name without case or punctuation: "Mother ID" and "mother_id" are one."""
    return re.sub(r"[\W_]+", "", fold(name))


def so_many(number: int, one: str, several: str) -> str:
    return f"{number:,} {one if number == 1 else several}"


def listing(values: Iterable[object], most: int = 12) -> str:
    items = [str(value)[:60] for value in values]
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
