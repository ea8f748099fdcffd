"""From a country's name as people type it, or its code, to one of the UN's locations."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple

from genealogy_sim.errors import InputError

ALL = "all"
_MOST_SUGGESTED = 4
_SHORT_FORMS = {"st": "saint", "dem": "democratic", "rep": "republic", "fed": "federated"}
_SMALL_WORDS = {"the", "of", "and"}
# By the UN's code. A name also counts without its brackets, and with its words in any order.
_OTHER_NAMES = {
    "Brunei": 96,
    "Burma": 104,
    "Cape Verde": 132,
    "Taiwan; China Taiwan": 158,
    "Republic of the Congo; Congo-Brazzaville": 178,
    "DR Congo; DRC; Congo-Kinshasa; Zaire": 180,
    "Czech Republic": 203,
    "Falklands": 238,
    "Palestine; West Bank and Gaza": 275,
    "Vatican; Vatican City": 336,
    "Hong Kong; Hong Kong SAR; China Hong Kong": 344,
    "Ivory Coast": 384,
    "North Korea; DPRK": 408,
    "South Korea": 410,
    "Kyrgyz Republic": 417,
    "Laos; Lao PDR": 418,
    "Macao; Macau; Macao SAR; China Macao; China Macau": 446,
    "Moldova": 498,
    "Holland": 528,
    "Caribbean Netherlands": 535,
    "East Timor": 626,
    "Russia": 643,
    "Slovak Republic": 703,
    "Vietnam": 704,
    "Swaziland": 748,
    "Syria": 760,
    "UAE": 784,
    "Turkey": 792,
    "Macedonia": 807,
    "UK; Britain; Great Britain": 826,
    "Tanzania": 834,
    "United States; USA; US": 840,
    "US Virgin Islands": 850,
}


class Country(NamedTuple):
    """A country, an area or a region in the UN's list."""

    name: str
    code: int
    is_region: bool = False
    has_rates: bool = True

    def name_within(self, letters: int) -> str:
        """For an axis: the UN's name, or else the first other one that is short enough."""
        fitting = (name for name in _spellings(self) if len(name) <= letters)
        return next(fitting, self.name[: letters - 1] + "…")

    def __str__(self) -> str:
        return f"{self.name} ({self.code})"


def words_of(name: str) -> list[str]:
    """Without case, accents or punctuation."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", re.sub("['\u2019.]", "", bare.casefold().replace("t.", "t ")))


def _key(name: str) -> tuple[str, ...]:
    words = (_SHORT_FORMS.get(word, word) for word in words_of(name))
    return tuple(sorted(word for word in words if word not in _SMALL_WORDS))


@cache
def _spellings(place: Country) -> tuple[str, ...]:
    others = [names for names, code in _OTHER_NAMES.items() if code == place.code]
    short = re.sub(r" \(.*\)", "", place.name)
    return place.name, *[short] * (not place.is_region), *(others[0].split("; ") if others else ())


@cache
def _keys(place: Country) -> frozenset[tuple[str, ...]]:
    return frozenset(map(_key, _spellings(place)))


def countries_named(
    given: Iterable[str], known: Sequence[Country], lister: str = "The UN lists"
) -> list[Country]:
    """Each once, in the order given. `all` is every country and area, and no region."""
    return list(dict.fromkeys(place for text in given for place in _named(text, known, lister)))


def _named(text: str, known: Sequence[Country], lister: str) -> list[Country]:
    key, text = _key(text), text.strip()
    if key == (ALL,):
        return sorted(each for each in known if each.has_rates and not each.is_region)
    if text.isdecimal():
        found = [each for each in known if each.code == int(text)]
    else:
        found = [each for each in known if key in _keys(each)]
    if not found and "," in text.strip(","):  # some names have a comma, so they were tried first
        return countries_named(filter(str.strip, text.split(",")), known, lister)
    if not found:
        raise InputError(f"{lister} no country or region '{text}'. {_nearest(text, known)}")
    if len({each.name for each in found}) > 1:
        raise InputError(f"'{text}' may be {' or '.join(map(str, found))}. Give its code.")
    if not found[0].has_rates:
        raise InputError(f"The UN gives no rates for {found[0].name}. Choose another country.")
    return found[:1]  # two regions are listed twice, under two codes


def _nearest(text: str, known: Sequence[Country]) -> str:
    spelt = {
        " ".join(words_of(name)): each
        for each in known
        if each.has_rates
        for name in _spellings(each)
    }
    words = set(_key(text))
    near = [each for name, each in spelt.items() if words and words <= set(name.split())]
    near = near or [spelt[name] for name in get_close_matches(" ".join(words_of(text)), spelt, 2)]
    if not near:
        return "Give its name in English, or its UN code, such as 404 for Kenya."
    names = [f"'{each.name}'" for each in dict.fromkeys(near)][:_MOST_SUGGESTED]
    return f"Did you mean {' or '.join(names)}?"
