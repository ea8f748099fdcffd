"""Every part of a date is understood, or the date is not."""

import math
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from genealogy_sim.readers.tables.calendars import GREGORIAN, HEBREW, as_year
from genealogy_sim.readers.tables.dates import read_dates
from genealogy_sim.readers.tables.table import TEXT, Table


def read(*cells):
    table = Table("t", (("birth",),), np.array(cells, TEXT)[:, None], np.arange(len(cells)))
    return read_dates(table, [0])[0]


def day(year, month, number):
    days = date(year + 1, 1, 1) - date(year, 1, 1)
    return year + (date(year, month, number) - date(year, 1, 1)) / days


@pytest.mark.parametrize(
    ("text", "year"),
    [
        ("14mar1950", day(1950, 3, 14)),
        ("14MAR1950:00:00:00", day(1950, 3, 14)),
        ("1950-03-14T10:30:00Z", day(1950, 3, 14)),
        ("14. März 1950", day(1950, 3, 14)),
        ("14 de marzo de 1950", day(1950, 3, 14)),
        ("March 14th, 1950", day(1950, 3, 14)),
        ("1950-Mar-14", day(1950, 3, 14)),
        ("1950m3", day(1950, 3, 15)),
        ("03/1950", day(1950, 3, 15)),
        ("1950-03", day(1950, 3, 15)),
        ("1950-00-00", 1950.5),
        ("estimated about 1950", 1950.5),
        ("INT 1950 (from her age)", 1950.5),
        ("15 JAN 1713/14", day(1714, 1, 15)),
        ("28 Jan 1699/1700", day(1700, 1, 28)),
        ("Mar 1527-1528", day(1528, 3, 15)),
        ("1712/3-02-14 (Julian)", day(1713, 2, 25)),
        ("1712/3-02-14 (Juliano)", day(1713, 2, 25)),
        ("8-02-18 (French Republican)", day(1799, 11, 9)),
        ("tussen 1794 en 1796", 1795.5),
        ("geschätzt 1950", 1950.5),
        ("1850/51", 1851),
        ("1850-51", 1851),
        ("BET 1794 AND 1796", 1795.5),
        ("1794-1796", 1795.5),
        ("from 1 JAN 1800 to 3 JAN 1800", day(1800, 1, 2)),
        ("340 bc", -338.5),
        ("44 B.C.E.", -42.5),
        ("AD 14", 14.5),
        ("@#DJULIAN@ 11 FEB 1731/32", day(1732, 2, 22)),  # Washington's birthday
        ("JULIAN 25 OCT 1917", day(1917, 11, 7)),
        ("JULIAN 29 FEB 1700", day(1700, 3, 11)),
        ("@#DFRENCH R@ 18 BRUM 8", day(1799, 11, 9)),
        ("FRENCH_R 9 THER 2", day(1794, 7, 27)),
        ("@#DHEBREW@ 5 IYR 5708", day(1948, 5, 14)),
        ("HEBREW 1 TSH 5784", day(2023, 9, 16)),
    ],
)
def test_a_date_among_dates(text, year):
    assert read(text, "1900-01-20").years[0] == pytest.approx(year, abs=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        *("marriage 1850", "10 JAN", "29-May-85", "1719 or 1721", "28 SPE 1611", "31 452"),
        *("1900 e", "before the war", "BET 1800 AND 1790", "31 APR 1900", "jui 1900", "1808/9"),
        *("1900-01-20 10:30 or so", "HEBREW 5 BC", "_MAYAN 12", "15 JAN 1713/17", "05/06/1819"),
    ],
)
def test_a_date_that_is_understood_in_part_is_not_read(text):
    found = read(text, "1900-01-20")
    assert found.unreadable.tolist() == [True, False]
    assert math.isnan(found.years[0])


@pytest.mark.parametrize("text", ["BEF 12 MAY 1664", "after 1966", "<1900", "BET 1700 AND 1750"])
def test_a_date_with_wide_bounds_is_unknown(text):
    found = read(text, "1900")
    assert (found.vague[0], found.unreadable[0], math.isnan(found.years[0])) == (True, False, True)


def test_whole_years_stay_whole():
    assert read("1708/9", "abt 1700", "bet 1710 and 1712", "1 BC").years.tolist() == [
        *(1709, 1700, 1711, 0)
    ]


def test_other_dates_show_that_a_slash_comes_before_a_month():
    assert read("1708/9", "1710/4").years[0] == day(1708, 9, 15)


@given(st.dates(date(100, 1, 1), date(9000, 1, 1)), st.sampled_from(["%d %b ", "%d%b", "%B %d, "]))
def test_gregorian_days_are_pythons(when, spelling):
    assert GREGORIAN.month(when.year, when.month)[when.day - 1] == when.toordinal()
    assert as_year(when.toordinal()) == pytest.approx(day(*when.timetuple()[:3]), abs=1e-9)
    assert read(f"{when:{spelling}}{when.year}").years[0] == as_year(when.toordinal())


def test_hebrew_months_fill_their_year():
    for year in range(5400, 5800):
        days = HEBREW.new_year(year + 1) - HEBREW.new_year(year)
        assert sum(HEBREW.months(days)) == days


PIECES = "BET AND ABT bef from to INT ( ) BC @#DJULIAN@ HEBREW FRENCH_R ADS COMP jan 0 1 13 31"


@given(st.lists(st.sampled_from([*PIECES.split(), "1708", "9999", *"/-.,:e   "]), max_size=9))
def test_any_text_is_a_date_or_is_flagged(pieces):
    found = read("".join(pieces).strip(), "1900-01-20")
    assert not np.isinf(found.years).any()
    assert math.isnan(found.years[0]) or not (found.unreadable[0] or found.vague[0])
