"""The names that tables give to demographic measures, in symbols and in words."""

import re
from functools import lru_cache

from genealogy_sim.readers.tables.cells import fold, parted

COUNTS = frozenset({"lx", "Lx", "Tx", "dx", "deaths", "births", "exposure"})

_SYMBOL = re.compile(
    r"(?<![^\W_])(?:[nN]|\d{1,2}|1000|100000)?_?([lqpmaetdfbsLQPMAETDFBS])"
    r"(?:_?[xX]|\s?\([xX](?:,\s?(?:[nN]|[xX]\s?\+\s?[15nN]))?\))"
    r"(?:_?n)?(?![^\W_])"
)
_OF_SYMBOL = {"t": "Tx", "s": "Sx", "f": "asfr", "b": "bx"}
_ABOUT_A_MEASURE = re.compile(
    r"\b(?:margin|errors?|lower|upper|low|high|ci|se|sd|variance|flags?|cumulat\w+|log|ln|pasfr"
    r"|percent\w* (?:of|age|dist\w+)|standardi[sz]ed)\b"
)
# In order: the first that fits is taken.
_PHRASES = {
    "asfr": r"\b(?:asfr|nfx)\b|(?<!total )(?:fertility|birth) ?rates?|^fertility$|fecondit"
    r"|fecundidad|geburtenziffer|(?:births|lebendgeborene) (?:per|je) ",
    "ex": r"expectation of life|life? ?exp|lebenserwartung|esperan[cz]\w+ de vi",
    "Tx": r"totpylived|lived above|total (?:number of )?(?:person|life).years|cumulative number",
    "Lx": r"pylived|years lived|stationary population|poblacion estacionaria|durchlebte",
    "qx": r"prob\w* (?:of )?(?:dying|death)|death prob|probdeath|quotient|sterbewahrsch"
    r"|riesgo de muerte|probabilidad de (?:morir|muerte)",
    "px": r"prob\w* of surviv|survival prob|probsurv|uberlebenswahrsch",
    "lx": r"survivors|survivorship$|^survival$|number surviving|left alive|survivants|survie a l"
    r"|uberlebende|supervivientes",
    "mx": r"death ?rates?|mortality rates?|rate of mortality|\basdr\b|taux de mortalite"
    r"|tasa de mortalidad|sterberate|deaths per ",
    "dx": r"number ?dying",
    "deaths": r"\bdeaths\b|\bdeces\b|defunciones|sterbefalle",
    "births": r"\bbirths\b|naissances|nacimientos|lebendgeborene",
    "exposure": r"\bexpos(?:ures?)?\b|\bpop(?:ulation)?\b|person.?years"
    r"|^(?:number of )?women$|^nkx$",
}
_UNIT = re.compile(
    r"(?:(?<![a-z])(?:per|pour|je|por|pro)[ _]?|[/x] ?)"
    r"1(?:[ ,.']?000|0[ ,.']?000|00[ ,.']?000|00)(?!\d)|^1(?:00)?,?000(?= ?[*x]? ?n?[qm]\(?x)"
)
_UNIT_WORDS = {"‰": 1000, "per thousand": 1000, "per mille": 1000, "%": 100, "per cent": 100}


@lru_cache(maxsize=1 << 12)
def measure_named(heading: str) -> str | None:
    """The measure that a heading names. Only lx and Lx are told apart by their case."""
    heading = parted(heading)
    words = fold(heading).replace("_", " ")
    if _ABOUT_A_MEASURE.search(words):
        return None
    worded = next((name for name, phrase in _PHRASES.items() if re.search(phrase, words)), None)
    symbols = [match[1] for match in _SYMBOL.finditer(heading)]
    if not symbols or (worded and symbols[-1].lower() in "ls"):
        return worded
    letter = symbols[-1]
    return "Lx" if letter == "L" else _OF_SYMBOL.get(letter.lower(), letter.lower() + "x")


def without_symbol(text: str) -> str:
    return _SYMBOL.sub("", re.sub(r"\basfr\b", "", text)).strip()


def stated_unit(text: str) -> int | None:
    """The 1000 of "per 1,000"."""
    words = fold(text)
    if match := _UNIT.search(words):
        return int(re.sub(r"\D", "", match[0]))
    return next((unit for word, unit in _UNIT_WORDS.items() if word in words), None)
