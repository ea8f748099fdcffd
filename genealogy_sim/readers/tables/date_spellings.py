"""One date, as registers, programs and genealogists spell it. All of it is understood, or none."""

import math
import re
from typing import NamedTuple

from genealogy_sim.readers.tables.calendars import (
    CALENDARS,
    GREGORIAN,
    JULIAN,
    Calendar,
    as_year,
)
from genealogy_sim.readers.tables.cells import fold, is_missing, parse_number

STANDS_FOR_NONE = 9999
LATEST = 1e7  # a larger number is a date, such as 18190524, or a slip
_LAST_DUAL_YEAR = 1752  # until then, England's year began on 25 March
_LONGEST = 100  # characters

ALIVE = re.compile(r"alive|living|still living|\+?inf")
DEAD = re.compile(r"dead|deceased|died|y|yes|unk|unknown|\?|stillborn|infant|child|young")
_ONE_SIDED = re.compile(
    r"(?:(?:bef|before|aft|after|from|to|by|vor|nach|avant|apres|antes de|despues de"
    r"|voor|na|prima del|dopo il|depois de)(?![a-z])\.?|[<>]) ?(.+)"
)
_ABOUT = re.compile(
    r"^(?:(?:abt|about|around|approx|est|estimated|cal|calculated|circa|ca|c|um|etwa|vers|hacia"
    r"|geschatzt|berechnet|estimee?|calculee?|estimado|calculado|omstreeks|geschat|berekend)"
    r"(?![a-z])\.? ?|~ ?)+| ?\?$| ?\(\?\)$"
)
_INTERPRETED = re.compile(r"int (.+?) ?\(.*\)")
_RANGE = re.compile(
    r"(?:bet|between|btw|zwischen|entre|tussen)\.? (.+) (?:and|&|-|und|et|y|en|e) (.+)"
    r"|from (.+) to (.+)|(\d{3,4}) ?[-/] ?(\d{3,4})"
)
_TIME_OF_DAY = re.compile(
    r"(?<=\d)[ t:]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|gmt|[+-]\d\d:?\d\d))?$"
)
_NAMES = "|".join(CALENDARS)
_CALENDAR = re.compile(rf"^(?:@#d)?({_NAMES})(?:[ _]r)?(?:@ ?| )| \(({_NAMES})(?: republican)?\)$")
_TRANSLATED = {"julian": "juli(?:ano|en|anisch|aans)", "french": "republicain"}  # by Gramps
_ERA = re.compile(r" ?(?<![a-z])(?:(b\.? ?c\.?(?: ?e\.?)?)|a\.?d\.?|c\.?e\.?)$|^a\.?d\.? ")
_YEAR = r"(?P<year>\d{1,4})(?:/(?P<dual>\d{1,4}))?"
_YEAR_LAST = r"(?P<year>\d{1,4})(?:[-/](?P<dual>\d{1,4}))?"
_DAY, _GAP = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?: de | of |[-/., ]{0,2})"
DAY_AND_MONTH = re.compile(rf"(?P<day>\d\d?)([-/. ]) ?(?P<month>\d\d?)\2 ?{_YEAR}", re.ASCII)
YEAR_AND_MONTH = re.compile(r"(\d{3,4})/(\d\d?)(/\d\d?)?", re.ASCII)
_SPELLINGS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>-?\d{3,4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<year>\d{3,4})[-m](?P<month>0?\d|1[012])",
        rf"{_YEAR}-(?P<month>\d\d?)(?:-(?P<day>\d\d?))?",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        rf"(?:{_DAY}{_GAP})?(?P<month>[a-z]+){_GAP}{_YEAR_LAST}",
        rf"(?P<month>[a-z]+){_GAP}{_DAY}[-/., ]{{1,2}}{_YEAR_LAST}",
        rf"(?P<year>\d{{4}}){_GAP}(?P<month>[a-z]+)(?:{_GAP}{_DAY})?",
        _YEAR_LAST,
        DAY_AND_MONTH.pattern,
    )
]


class When(NamedTuple):
    """In Gregorian years. A bare year runs from its start to its end, and a day has no length."""

    first: float
    last: float
    whole: float | None = None  # its value in a file of whole years; None for a finer date

    @property
    def middle(self) -> float:
        return (self.first + self.last) / 2


NO_DATE = When(math.nan, math.nan, math.nan)
OPEN_ENDED = When(-math.inf, math.inf, math.nan)


class Habits(NamedTuple):
    """What a file's other dates show. None is for a file that shows neither way, or both."""

    day_first: bool | None = None
    month_after_slash: bool = False  # 1808/9 is September


def plain(label: str) -> str:
    text = re.sub("[\u2010-\u2015\u2212]", "-", fold(label)).lstrip("'")
    return _TIME_OF_DAY.sub("", _ABOUT.sub("", text)) or text if len(text) < _LONGEST else text


def parse_date(text: str, habits: Habits) -> When | None:
    """`text` has been through `plain`. None if it is not understood."""
    if is_missing(text) or ALIVE.fullmatch(text) or DEAD.fullmatch(text):
        return NO_DATE
    if len(text) >= _LONGEST:
        return None
    if match := _INTERPRETED.fullmatch(text):
        text = match[1]
    if when := _single(text, habits):
        return when
    if match := _RANGE.fullmatch(text):
        early, late = (_single(plain(end), habits) for end in match.groups() if end)
        return _between(early, late)
    match = _ONE_SIDED.fullmatch(text)
    return OPEN_ENDED if match and _single(plain(match[1]), habits) else None


def _between(early: When | None, late: When | None) -> When | None:
    if not (early and late and early.first <= late.last):
        return None
    if early.whole is None or late.whole is None:
        return When(early.first, late.last)
    return When(early.first, late.last, (early.whole + late.whole + 1) // 2)


def _single(text: str, habits: Habits) -> When | None:
    if text.endswith(")"):
        for name, spellings in _TRANSLATED.items():
            text = re.sub(rf"\({spellings}\)$", f"({name})", text)
    named = _CALENDAR.search(text)
    text = text[: named.start()] + text[named.end() :] if named else text
    if named and named[2] and re.fullmatch(r"\d\d?-\d\d-\d\d", text):  # the year is first
        text = text.zfill(10)
    era = _ERA.search(text)
    text = text[: era.start()] + text[era.end() :] if era else text
    if not (named or era) and (number := _number(text)):
        return number
    calendar = CALENDARS[named[1] or named[2]] if named else GREGORIAN
    parts = _parts(text, habits)
    if parts is None or (len(parts["year"]) < 3 and not (named or era)):
        return None
    year, day, name = int(parts["year"]), int(parts.get("day") or 0), parts.get("month") or "0"
    month = int(name) if name.isdigit() else calendar.names.get(name)
    if year in (0, STANDS_FOR_NONE):
        return NO_DATE
    if era and era[1]:
        if year < 0 or parts.get("dual") or calendar not in (GREGORIAN, JULIAN):
            return None
        year = 1 - year
    if month is None or (day and not month):
        return None
    if parts.get("dual"):
        return _dual(calendar, year, parts["dual"], month, day)
    return _within(calendar, year, month, day)


def _number(text: str) -> When | None:
    number = parse_number(text) if re.fullmatch(r"[-+]?[\d., ]*(?:e[-+]?\d*)?\d", text) else None
    if number is None or abs(number.value) > LATEST or (number.doubtful and number.mark == ","):
        return None
    if " " in text and not re.fullmatch(r"[12] \d{3}", text):
        return None
    if number.value == STANDS_FOR_NONE:
        return NO_DATE
    return When(number.value, number.value + (not number.mark), number.value)


def _parts(text: str, habits: Habits) -> dict[str, str] | None:
    if (match := YEAR_AND_MONTH.fullmatch(text)) and not match[3] and int(match[2]) <= 12:
        if habits.month_after_slash:
            return {"year": match[1], "month": match[2]}
        if int(match[1]) >= _LAST_DUAL_YEAR:
            return None
    if (match := DAY_AND_MONTH.fullmatch(text)) and match["day"] != match["month"]:
        one, other = int(match["day"]), int(match["month"])
        day_first = one > other if max(one, other) > 12 else habits.day_first
        if day_first is None and match[2] != "." and one != other:
            return None
        swapped = {"day": match["month"], "month": match["day"]}
        return match.groupdict() | (swapped if day_first is False else {})
    matches = (spelling.fullmatch(text) for spelling in _SPELLINGS)
    found = (match.groupdict() for match in matches if match)
    # "May 24-1921" has a day, and "1850-51" no month.
    likely = (
        parts
        for parts in found
        if not (parts.get("dual") and len(parts["year"]) < 3)
        and not (parts.get("month", "").isdigit() and int(parts["month"]) > 13)
    )
    return next(likely, None)


def is_next_year(year: int, ending: str) -> bool:
    return str(year + 1).endswith(ending)


def _dual(calendar: Calendar, year: int, ending: str, month: int, day: int) -> When | None:
    """1708/9 is 1709, before 25 March. At another season or in later times, it is either year."""
    if not is_next_year(year, ending):
        return None
    if 1 <= month <= 3:
        return _within(calendar, year + 1, month, day)
    if not month and year < _LAST_DUAL_YEAR:
        return When(year + 1, year + 1 + 83 / 365, year + 1)
    return _between(_within(calendar, year, month, day), _within(calendar, year + 1, month, day))


def _within(calendar: Calendar, year: int, month: int, day: int) -> When | None:
    if not month:
        first, last = (as_year(calendar.new_year(each)) for each in (year, year + 1))
        return When(first, last, (first + last) // 2)
    days = calendar.month(year, month)
    if len(days) < max(day, 1):
        return None
    if day:
        return When(*[as_year(days[day - 1])] * 2)
    middle, half = as_year(days[min(14, len(days) // 2)]), len(days) / 730
    return When(middle - half, middle + half)
