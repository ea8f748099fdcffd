"""The names that tables give to demographic measures, in symbols and in words."""

import re
from functools import lru_cache

from genealogy_sim.readers.tables.cells import fold, parted

COUNTS = frozenset({"lx", "Lx", "Tx", "dx", "deaths", "births", "exposure"})

_SYMBOL = re.compile(
    r"(?<![^\W_])(?:[nN]|\d{1,2}|1000|100000)?_?([lqpmaetdfbsLQPMAETDFBS])[°º]?"
    r"(?:_?[xX]|\s?\([xX](?:,\s?(?:[nN]|[xX]\s?\+\s?[15nN]))?\))"
    r"(?:_?n)?(?![^\W_])"
)
_WIDE_BRACKETS = {0xFF08: "(", 0xFF09: ")"}
_OF_SYMBOL = {"t": "Tx", "s": "Sx", "f": "asfr", "b": "bx"}
_ABOUT_A_MEASURE = re.compile(
    r"\b(?:margin|errors?|lower|upper|low|high|ci|se|sd|variance|flags?|cumulat\w+|log|ln"
    r"|p[eo]rcent\w* (?:of|d[aeo]|age|dist\w+)|standardi[sz]ed)\b"
)
_SHARES_OF_TFR = re.compile(
    r"\bpasfr|(?:percent(?:age)?|proportion(?:ate|al)) (?:asfr|age.specific fertility)"
    r"|(?:percent(?:age)?|share|%) of (?:the )?(?:tfr|total fertility)"
)
_TFR = re.compile(
    r"\b(?:tfr|tft|tgf|isf|icf)\b|total (?:period )?fertility(?: rates?)?"
    r"|(?:indicateur conjoncturel|indice synthetique) de fecondite|tasa global de fecundidad"
    r"|indicador coyuntural de fecundidad|taxa de fecundidade total|tasso di fecondita totale"
    r"|zusammengefasste geburtenziffer|gesamtfertilitatsrate|суммарны\w коэффициент рождаемости"
    r"|合計特殊出生率|总和生育率"
)
# In order: the first that fits is taken. They are matched after `fold`, so they have no accents.
_PHRASES = {
    "asfr": r"\b(?:asfr|nfx)\b|(?:fertility|birth) ?rates?|^fertility$|fecondit|fecundidad"
    r"|geburtenziffer|fertilitatsrate|(?:births|lebendgeborene) (?:per|je) |vruchtbaarheid"
    r"|płodnosci|рождаемост|народжуваност|الخصوبة|生育率|出生率",
    "ex": r"expectation of life|life? ?exp|lebenserwartung|esperan[cz]\w+ de vi|speranza di vita"
    r"|expectativa de vida|levensverwachting|trwanie zycia|продолжительность|тривалість життя"
    rf"|توقع الحياة|العمر المتوقع|平均余命|预期寿命|{fold('기대여명')}",
    "Tx": r"totpylived|lived above|total (?:number of )?(?:person|life).years|cumulative number",
    "Lx": r"pylived|years lived|stationary population|poblacion estacionaria|durchlebte"
    r"|anni vissuti|an[on]e?e?s (?:vividos|vecues)|ludnosc stacjonarna"
    rf"|число живущих|定常人口|生存人年|{fold('정지인구')}",
    "qx": r"prob\w* (?:of )?(?:dying|death)|death prob|probdeath|quotient|sterbewahrsch"
    r"|riesgo de muerte|probabili\w+ d[ei] (?:morir|muerte|morte|deces)|sterftekans"
    r"|prawdopodobienstwo zgonu|вероятность (?:смерти|умереть)|мовірність померти"
    rf"|احتمال الوفاة|死亡[概確]率|{fold('사망확률')}",
    "px": r"prob\w* of surviv|survival prob|probsurv|uberlebenswahrsch"
    r"|probabili\w+ d[ei] (?:survie|supervivencia|sobreviv|sopravviv)"
    r"|вероятность дожи|生存[概確]?率",
    "lx": r"survivors|survivorship$|^survival$|number surviving|left alive|survivants|survie a l"
    r"|uberlebende|s(?:uper|obre)vivi?entes|sopravviventi|\blevenden|dozywajacych|доживающих"
    rf"|доживають|الباقين على قيد الحياة|生存数|[尚生]存人数|{fold('생존자')}",
    "mx": r"death ?rates?|mortality rates?|rate of mortality|\basdr\b|taux de mortalite"
    r"|ta[sx]+[aoi]s? (?:\w+ )?d[ei] mortali|sterberate|sterbeziffer|deaths per |umieralnosci"
    r"|коэффициент\w* смертности|معدل الوفيات|死亡率",
    "dx": r"number ?dying",
    "deaths": r"\bdeaths\b|^death$|\bdeces(?:si)?\b|defunciones|sterbefalle|\bobitos|\bzgony"
    r"|умерших|الوفيات|死亡人?数",
    "births": r"\bbirths\b|naissances|nacimientos|lebendgeborene|nascimentos|\bnati\b|urodzenia"
    r"|родившихся|المواليد|出生人?数",
    "exposure": r"\bexpos(?:ures?)?\b|\bpop(?:n|ulation)?\b|person.?years"
    r"|^(?:number of )?women$|^nkx$"
    r"|^(?:poblacion|populacao|popolazione|bevolkerung|ludnosc|население|السكان|人口)$",
}
_UNIT = re.compile(
    r"(?:(?<![a-z])(?:per|pour|je|por|pro|na|на|لكل|每)[ _]?|[/x] ?)"
    r"1(?:[ ,.']?000|0[ ,.']?000|00[ ,.']?000|00)(?!\d)|^1(?:00)?,?000(?= ?[*x]? ?n?[qm]\(?x)"
)
_UNIT_WORDS = {"‰": 1000, "per thousand": 1000, "per mille": 1000, "%": 100, "per cent": 100}


@lru_cache(maxsize=1 << 12)
def measure_named(heading: str) -> str | None:
    """The measure that a heading names. Only lx and Lx are told apart by their case."""
    heading = parted(heading).translate(_WIDE_BRACKETS)
    words = fold(heading).replace("_", " ")
    if _SHARES_OF_TFR.search(words):
        return "pasfr"
    if _ABOUT_A_MEASURE.search(words):
        return None
    words, totals = _TFR.subn("", words)
    if totals:  # "Age-specific fertility rates and TFR" is over rates by age
        return "asfr" if re.search(_PHRASES["asfr"], words) else "tfr"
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
