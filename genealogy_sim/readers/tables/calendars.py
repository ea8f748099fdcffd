"""The four calendars of genealogies, as numbers of days, and days as Gregorian years.

Day 1 is 1 January of the Gregorian year 1. The year before it is 0, which is 1 BC.
"""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple


class Calendar(NamedTuple):
    new_year: Callable[[int], int]  # the day on which a year starts
    months: Callable[[int], list[int]]  # their lengths, in a year of so many days
    names: dict[str, int]  # of the months, from 1

    def month(self, year: int, month: int) -> range:
        """Its days: none if there is no such month."""
        start = self.new_year(year)
        lengths = self.months(self.new_year(year + 1) - start)
        if not 1 <= month <= len(lengths):
            return range(0)
        month -= not lengths[month - 1]  # a common Hebrew year has one Adar, under either name
        return range(start + sum(lengths[: month - 1]), start + sum(lengths[:month]))


def _names(*languages: str) -> dict[str, int]:
    """Every name, and every start of one that has three letters and fits just one month."""
    meanings: dict[str, set[int]] = {}
    for language in languages:
        for name, month in zip(language.split(), count(1)):
            for end in range(3, len(name) + 1):
                meanings.setdefault(name[:end], set()).add(month)
    return {name: min(months) for name, months in meanings.items() if len(months) == 1}


_ROMAN_NAMES = _names(
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari mrt april maj juni juli augusti september oktober november desember",
)


def _roman_months(days: int) -> list[int]:
    return [31, days - 337, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]


def _gregorian_new_year(year: int) -> int:
    past = year - 1
    return 365 * past + past // 4 - past // 100 + past // 400 + 1


def _first_new_moon(year: int) -> int:
    """In days since the Hebrew epoch, moved off a Sunday, a Wednesday or a Friday."""
    moons = (235 * year - 234) // 19
    day = 29 * moons + (12084 + 13753 * moons) // 25920
    return day + (3 * (day + 1) % 7 < 3)


def _hebrew_new_year(year: int) -> int:
    """It is put off where a year would have a length that is not allowed."""
    before, this, after = map(_first_new_moon, (year - 1, year, year + 1))
    return this - 1373427 + (2 if after - this == 356 else this - before == 382)


def _hebrew_months(days: int) -> list[int]:
    adar = [30, 29] if days > 380 else [29, 0]
    return [30, 29 + (days % 10 == 5), 30 - (days % 10 == 3), 29, 30, *adar, *[30, 29] * 3]


GREGORIAN = Calendar(_gregorian_new_year, _roman_months, _ROMAN_NAMES)
JULIAN = Calendar(lambda year: 365 * (year - 1) + (year - 1) // 4 - 1, _roman_months, _ROMAN_NAMES)
HEBREW = Calendar(
    _hebrew_new_year,
    _hebrew_months,
    _names(
        "tsh csh ksl tvt shv adr ads nsn iyr svn tmz aav ell",
        "tishri heshvan kislev tevet shevat adari adarii nisan iyyar sivan tammuz av elul",
    )
    | {"adari": 6, "av": 12},
)
FRENCH = Calendar(
    lambda year: 654415 + 365 * (year - 1) + year // 4,  # year 1 began on 22 September 1792
    lambda days: [*[30] * 12, days - 360],
    _names(
        "vendemiaire brumaire frimaire nivose pluviose ventose germinal floreal prairial messidor "
        "thermidor fructidor complementaire"
    ),
)
CALENDARS = {"gregorian": GREGORIAN, "julian": JULIAN, "hebrew": HEBREW, "french": FRENCH}


def as_year(day: int) -> float:
    """The moment at which a day starts, as a Gregorian year with its fraction."""
    year = int(day // 365.2425) + 2
    while _gregorian_new_year(year) > day:
        year -= 1
    start = _gregorian_new_year(year)
    return year + (day - start) / (_gregorian_new_year(year + 1) - start)
