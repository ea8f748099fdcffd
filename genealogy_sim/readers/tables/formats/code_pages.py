"""The code page of a text that is not UTF-8.

Digits are the same in all of them, so a wrong choice can only misspell a label. A table has too
few words for the statistics of letters alone. So a page is chosen first by the words for ages and
sexes that it brings out, and then by how like the words of a language the rest are.
"""

import codecs
import re
from functools import lru_cache

from genealogy_sim.readers.tables.labels import is_sex_name, parse_age, parse_sex

WINDOWS_TEXT = "genealogy_sim.windows"  # an error handler: what is not UTF-8 is Western Windows
_MOST_LINES = 200
_WORD = re.compile(r"[^\0-@\[-`{-\x7f\s\u2010-\u2027\u3001\u3002\uff08\uff09«»]+")
_WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ"
# For each page, in order of preference: the common letters of the languages that use it.
_LATIN = {
    "cp1252": _WESTERN,
    "cp1250": "áäąăâćčďéęěíîłńňóôöőřśšşťţúůüűýźżž",
    "cp1254": "çğ\u0131iöşüâ",
    "iso8859_2": "áąćčďéęěíłńňóřśšťúůýźżž",
    "cp850": _WESTERN,  # Excel's "CSV (MS-DOS)"
    "mac_roman": _WESTERN,
}
# Words in the Windows pages look much alike, so these are told apart by whole alphabets.
_LANGUAGES = {
    "cp1252": (f"[{_WESTERN.replace('õ', '')}ºª°]|õe", "[áðéíóúýþæö]"),  # Western; Icelandic
    "cp1250": (
        "[áéíóöőúüű]",  # Hungarian
        "[áäčďéěíĺľňóôŕřšťúůýž]",  # Czech and Slovak
        "[ąćęłńóśźż]",  # Polish
        "[ăâîşţ]",  # Romanian
        "[čćđšž]",  # Croatian and Slovene
    ),
    "cp1254": ("[âçğ\u0131İîöşûü]",),  # Turkish
}
_CYRILLIC = "оеаинтсрвлкмдпуяыгзбі"
_ALPHABETS = {"cp1251": _CYRILLIC, "cp1256": "اليمونرتبةعدسفكقأحج", "koi8_r": _CYRILLIC}
_ALPHABETS |= {"cp866": _CYRILLIC, "cp1253": "αοιετνηυσρκπμλςάέίόή"}
# The first bytes of kana and of the commoner characters, which each standard puts first.
_IDEOGRAPHS = {
    "cp932": {*range(0x81, 0x84), *range(0x88, 0x99)},
    "gb18030": {0xA1, 0xA3, *range(0xB0, 0xD8)},
    "euc_jp": {0xA1, *range(0xA3, 0xA6), *range(0xB0, 0xD0)},
    "cp950": {0xA1, *range(0xA4, 0xC7)},
}


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error(WINDOWS_TEXT, _as_windows_text)


def code_page(sample: bytes) -> str | None:
    """The sample's code page, or None if it is UTF-8, Western Windows or a mix of the two."""
    if sample.isascii() or sample.startswith(codecs.BOM_UTF8):
        return None
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
    faults = text.count("\ufffd")
    if 2 * faults <= len(text) - len(text.encode("ascii", "ignore")):
        return None
    lines = dict.fromkeys(line[:2000] for line in sample.splitlines() if not line.isascii())
    page = _likeliest(tuple(lines)[:_MOST_LINES])
    return None if page == "cp1252" else page


@lru_cache(maxsize=4)
def _likeliest(lines: tuple[bytes, ...]) -> str:
    def words_in(page: str) -> list[str]:
        text = b"\n".join(lines).decode(page, "replace")
        return [word for word in set(_WORD.findall(text)) if not word.isascii()]

    def is_one_language(page: str) -> bool:
        text = " ".join(word for word in words_in(page) if len(word) > 1)
        return any(re.sub(each, "", text, flags=re.I).isascii() for each in _LANGUAGES[page])

    def merit(page: str) -> float:
        if not (words := words_in(page)):  # dashes and quotation marks alone
            return 1
        known = sum(map(_is_known, words))
        likeness = sum(_likeness(word, page) for word in words) / len(words)
        return likeness + min(known, 2) / 2 * (likeness > 0.5)

    merits = {page: merit(page) for page in (*_LATIN, *_IDEOGRAPHS, *_ALPHABETS)}
    merits["cp1252"] += 0.1  # the commonest by far, so that another has to be clearly better
    best = max(merits, key=merits.__getitem__)
    if merits[best] <= 0.6:
        return "cp1252"
    if best in _LANGUAGES:
        return max(_LANGUAGES, key=lambda page: (is_one_language(page), merits[page]))
    return best


def _is_known(word: str) -> bool:
    return bool(parse_sex(word) or is_sex_name(word) or parse_age(f"5 {word}"))


def _likeness(word: str, page: str) -> float:
    """From 0 to 1, how well a word could be of a language that is written in this page."""
    foreign = [letter for letter in word if not letter.isascii()]
    mixed = len(foreign) < len(word)
    if page in _IDEOGRAPHS:
        codes = [letter.encode(page, "replace") for letter in foreign]
        common = sum(len(code) == 2 and code[0] in _IDEOGRAPHS[page] for code in codes)
        return common / len(foreign) * (0.4 if mixed else 0.95)
    if word[1:] != word[1:].lower() and not word.isupper():
        return 0
    if page in _LATIN:
        plausible = mixed or len(word) == 1
        return plausible * all(letter.lower()[0] in _LATIN[page] for letter in foreign)
    if mixed or not word.isalpha():
        return 0
    share = sum(letter in _ALPHABETS[page] for letter in word.lower()) / len(word)
    return share * (0.7 if len(word) < 3 else 1.0 if word.isupper() else 1.1)
