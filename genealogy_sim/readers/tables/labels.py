"""Labels of age, calendar time and sex, as statistics offices write them."""
# ruff: noqa: RUF001

import html
import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from genealogy_sim.readers.tables.cells import fold, name_key, parted

OLDEST_AGE = 150


class Age(NamedTuple):
    """The label "15-19" is (15, 19), "<15" is (0, 14), "85+" is (85, inf), "5" is (5, None)."""

    start: float
    last: float | None = None

    @property
    def is_open(self) -> bool:
        return self.last == math.inf


class Period(NamedTuple):
    first: int
    last: int

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"


_UNITS = re.compile(
    r"(?<![a-z])(?:years?|yrs?|y|old|of age|age[ds]?|jahren?|jahr(?:ige)?|ans?|anos?|anni|anno"
    r"|ar|jaar|lata?|rok[iu]?|let|de(?= \d)|da(?= \d)|von|from|revolus?)(?![a-z])\.?"
    rf"|лет|года?|рок(?:ів|и)|рік|سنوات|سنة|[歳岁歲年]|{fold('세')}|[*†]|\(\d\)$|\\\d$"
)
_N = r"(\d{1,3}(?:[.,]\d+)?(?:e[+-]?0\d)?)"
_MORE = "over|older|above|up|more|plus|mehr|alter|mas|mais|oltre|piu|ouder|meer|wiecej|vice"
_MORE += f"|старше|более|فاكثر|{fold('이상')}"
_AND = "(?:and|or|&|und|oder|et|ou|o|e|en|of|i|a|и|і|及)"
_BARE = re.compile(rf"{_N} ?-?")
_RANGE = re.compile(rf"\[?{_N} ?(?:--?|to|a|bis|t|~|tot) ?{_N}\]?")
_HALF_OPEN = re.compile(rf"{_N} ?(?:bis unter|to under|to less than|- ?<) ?{_N}|\[{_N}, ?{_N}\)")
_OPEN = re.compile(rf"{_N} ?(?:\+|p|{_AND}? ?(?:\+|{_MORE}|以上))|(?:>=|≥|ge|\+) ?{_N}")
_UNDER = re.compile(
    rf"(?:<|lt|under|less than|below|unter|moins|menos|menores|meno di|ponizej|до|моложе"
    rf"|اقل من|-(?=1\d|20)) ?{_N}"
)
_UP_TO = re.compile(
    rf"(?:<=|≤|le|up to) ?{_N}|{_N} ?{_AND} (?:under|less|younger|below|moins|menos|junger)"
    rf"|{_N} ?以下"
)
_CODE_OR_LEADERS = re.compile(r"^[a-z]*\d\w*: |(?: ?\.){2,}$")  # "A1519: 15-19", "5-9 . . . ."
_INSIDE = re.compile(
    rf"(?<![\d.,])(?:\d\d? ?(?:[-_\u2013]|to) ?\d\d?"
    rf"|\d{{1,3}} ?(?:years )?(?:\+|{_AND} (?:{_MORE}))"
    r"|(?:under |< ?)\d\d?|\d{1,3}$)(?![.,]?\d)(?: years?)?",
    re.IGNORECASE,
)
_NOT_AN_AGE = re.compile(
    r"(?:grand )?total\b.*|all(?: ages)?|sum|insgesamt|zusammen|ensemble|tous ages|todas.*"
    r"|totale|totaal|ogołem|всего|المجموع|総数|合计|总计|合計特殊出生率"
    r"|(?:tfr|tft|tgf|gfr|cbr|grr|nrr|isf|icf|general|crude|mean age)\b.*"
    r"|unk|unknown.*|.*not stated|ns|(?:alter )?unbekannt|age unknown|y open|open"
)
_OTHER_SPELLINGS = {
    Age(0, 0): "infants?",
    # Spreadsheets turn these three labels, and no others, into dates.
    Age(1, 4): r"0?1[-. ]+apr|0?4[-. ]+jan|jan-0?4|apr-01|\d{4}-(?:01-04|04-01)",
    Age(5, 9): r"0?5[-. ]+sep|0?9[-. ]+ma[yi]|may-0?9|sep-05|\d{4}-(?:05-09|09-05)",
    Age(10, 14): r"o[ck]t[-. ]14|14-oct|2014-10-01|\d{4}-10-14",
}
_PERIOD = re.compile(
    r"(?<![\d.,])(1[5-9]\d\d|2[0-2]\d\d)(?:\.0+|\s*(?:[-/_\u2013]|to)\s*(\d{4}|\d\d))?(?![.,]?\d)"
)
_SEXES = {
    "female": r"females?|wom[ae]n(?:'?s)?|girls|weiblich(?:e[nrs]?)?|frauen|femmes?|feminin[eo]?s?"
    r"|femenin[oa]s?|mujer(?:es)?|mulher(?:es)?|femmin(?:e|ile)|donne|kvinnor|kvinner|kvinder"
    r"|vrouw(?:en)?|kobiet[ya]?|zeny|femei|naiset|kadın|kadin|nok|fmle|"
    r"женщин[ыа]?|женск\w+|жінки|الاناث|اناث|انثى"
    rf"|女[性子]?|{fold('여자')}",
    "male": r"males?|m[ae]n(?:'?s)?|boys|ma?e?nnlich(?:e[nrs]?)?|mae?nner|hommes?|masculin[eoa]?s?"
    r"|hombres?|varones|home(?:m|ns)|maschi(?:le)?|uomini|mannen|erkek|ferfi(?:ak)?|menn|mænd|mezczyz(?:ni|n|na)|muzi"
    r"|barbati|miehet|mle|мужчин[ыа]?|мужск\w+|чоловіки|الذكور|ذكور|ذكر|男[性子]?"
    rf"|{fold('남자')}",
    "total": r"totale?|both(?: sexes)?|persons|insgesamt|beide geschlechter|ensemble"
    r"|(?:les )?deux sexes|ambos(?: os| los)? sexos|totaal|ogołem|btsx|оба пола|всего"
    rf"|كلا الجنسين|المجموع|男女計?|総数|合计|总计|{fold('전체')}",
}
_SEX_WORDS = {
    sex: re.compile(rf"(?<![a-zа-я])(?:{words})(?![a-zа-я])") for sex, words in _SEXES.items()
}
_PARENTS = {
    "female": r"\b(?:mothers?|mutter|meres?|madres?|mae|moeder|matki|матери)\b|母|\d women",
    "male": r"\b(?:fathers?|vaters?|peres?|padres?|pai|vader|ojca|отца)\b|父|\d men",
}
_SEX_NAME = re.compile(
    r"(?:sex[eo]?|gender|genero|geschlecht|sesso|geslacht|płec|kon|kjønn|пол|الجنس|性別|性别)"
    r"(?:id|code|name|label)?"
)
_SEX_LETTERS = {"f": "female", "w": "female", "m": "male", "t": "total", "b": "total"}


def _plain(label: str) -> str:
    text = re.sub("[\u2010-\u2015\u2212]", "-", fold(html.unescape(label[:80]))).lstrip("'")
    return _CODE_OR_LEADERS.sub("", text)


@lru_cache(maxsize=1 << 14)
def parse_age(label: str) -> Age | None:
    """The ages that a label covers, or None if it is not a label of age."""
    text = re.sub(r"^\[([^,]*)\]$", r"\1", _plain(label))  # the WHO's "[85+]"
    for meant, spellings in _OTHER_SPELLINGS.items():
        if re.fullmatch(spellings, text):
            return meant
    text = re.sub(r"(?<=\d)_(?=\d)", "-", text.removeprefix("agegroup_")).replace("_", " ")
    text = " ".join(_UNITS.sub(" ", re.sub(r"^(?:age|x)(?=lt|\d)", "", text)).split())
    for pattern in (_BARE, _RANGE, _HALF_OPEN, _OPEN, _UNDER, _UP_TO):
        if match := pattern.fullmatch(text):
            break
    else:
        return None
    numbers = [float(group.replace(",", ".")) for group in match.groups() if group]
    low, high = numbers[0], numbers[-1]
    age = {
        _BARE: Age(low),
        _RANGE: Age(low, high),
        _HALF_OPEN: Age(low, high - 1),
        _OPEN: Age(low, math.inf),
        _UNDER: Age(0, high - 1),
        _UP_TO: Age(0, high),
    }[pattern]
    return age if high <= OLDEST_AGE and (age.last is None or age.last >= age.start) else None


@lru_cache(maxsize=1 << 14)
def split_age(label: str) -> tuple[str, str]:
    """The one label of age inside a longer text, or "", and the text without it."""
    label = " ".join(label.split())
    found = _INSIDE.findall(label)
    if len(found) != 1 or parse_age(found[0]) is None:
        return "", label
    return found[0], " ".join(_INSIDE.sub(" ", label).split()).strip(" _.,:")


def is_total_or_unknown(label: str) -> bool:
    return bool(_NOT_AN_AGE.fullmatch(_plain(label).replace("_", " ").strip(" []")))


@lru_cache(maxsize=1 << 14)
def split_period(label: str) -> tuple[Period | None, str]:
    """The one year or span of years in a label, and the label without it."""
    found = list(_PERIOD.finditer(label))
    if len(found) != 1:
        return None, label
    first, end = found[0].groups()
    last = int(first[: 4 - len(end)] + end) if end else int(first)
    if end and len(end) == 2 and last < int(first):
        last += 100
    if last < int(first):
        return None, label
    return Period(int(first), last), _PERIOD.sub(" ", label).strip(" _*.,()[]")


def parse_period(label: str) -> Period | None:
    """A label that is a year or a span of years, with at most a flag or R's "X" beside it."""
    period, rest = split_period(label)
    return period if len(rest) <= 2 else None


@lru_cache(maxsize=1 << 14)
def parse_sex(label: str) -> str | None:
    """One of "female", "male" and "total", for a label that says only that."""
    text = fold(label).removeprefix("sex_")
    named = (sex for sex, words in _SEXES.items() if re.fullmatch(words, text))
    return next(named, _SEX_LETTERS.get(text))


def sex_within(heading: str) -> str | None:
    """The one sex that a longer heading names, as "lx_female" and "Males qx" do."""
    text = re.sub(r"\b(?:per|pour|je|por)\b.*|total (?:number|person).*", "", fold(parted(heading)))
    named = [sex for sex, words in _SEX_WORDS.items() if words.search(text)]
    if not named and (suffix := re.search(r"[a-z]{2}[_. ]([fm])$", text)):
        return _SEX_LETTERS[suffix[1]]
    if len(named) == 2 and "total" in named:  # "Females, total"
        named.remove("total")
    return named[0] if len(named) == 1 else None


def letters_mislead(labels: Iterable[str]) -> bool:
    """Beside H, an M is for mujeres.

    Beside N, an F is the Hungarian for men; after E, it is not a sex.
    """
    letters = set(filter(None, map(sex_letter, labels)))
    return letters in ({"h", "m"}, {"f", "n"}) or letters >= {"e", "f"}


def sex_letter(label: str) -> str | None:
    end = re.search(r"(?:^|[_. ])([efhmn])$", fold(parted(label)))
    return end[1] if end else None


def without_sex(label: str) -> str:
    """What a label says besides the sex: "lx" of "lx_female"."""
    words = re.split(r"[\s_,.()-]+", parted(label))
    return "" if parse_sex(label) else " ".join(w for w in words if w and not parse_sex(w))


def sex_of_parent(heading: str) -> str | None:
    """The sex in "age of father", or in "per 1,000 women"."""
    text = fold(heading).replace("_", " ")
    named = [sex for sex, words in _PARENTS.items() if re.search(words, text)]
    return named[0] if len(named) == 1 else None


def is_sex_name(name: str) -> bool:
    return bool(_SEX_NAME.fullmatch(name_key(name)))
