"""Which columns, or rows, of a table by age hold which measures, and for which sex.

Measures and sexes may each stand side by side or be stacked under a column of labels. Both become
a list of candidates, which `column` and the preference for women then narrow.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.readers.rates.layout.by_age import ByAge, Series
from genealogy_sim.readers.rates.layout.measures import COUNTS, measure_named, without_symbol
from genealogy_sim.readers.rates.layout.sexes import preferred, settle_sex
from genealogy_sim.readers.tables.cells import (
    fold,
    is_missing,
    is_word,
    listing,
    name_key,
    parse_number,
)
from genealogy_sim.readers.tables.choices import ChoiceError, WrongTableError
from genealogy_sim.readers.tables.labels import (
    is_sex_name,
    letters_mislead,
    parse_sex,
    sex_letter,
    sex_within,
)

_UNROUNDED_NAMES = ("numeric", "factvaluenumeric", "numericvalue")  # beside a "value" for display
VALUE_NAMES = [*_UNROUNDED_NAMES, "value", "obsvalue", "val", "rate", "wert", "valeur", "valor"]
VALUE_NAMES += ["values", "rates", "valore", "wartosc", "значение", "值", "値"]
_EVENTS = ("deaths", "births")
_OF_A_SEX = ("lx", "Lx", "qx", "px", "mx", "Sx", "deaths")  # a second such column may be the men's


@dataclass(frozen=True, eq=False)
class Candidate:
    series: Series
    labels: tuple[str, ...]  # everything that `column` may call it
    measure: str | None
    sex: str | None
    likely: bool  # with no measure in its name, it may still be the table's values

    @property
    def label(self) -> str:
        return self.series.label

    def measuring(self, measure: str | None) -> "Candidate":
        series = replace(self.series, counts=measure in COUNTS)
        return replace(self, measure=measure, series=series)


@dataclass(frozen=True)
class Found:
    candidates: list[Candidate]  # of one sex
    named: Candidate | None  # the one that `column` singles out
    other_sexes: list[Candidate]
    sex: str | None  # as the columns or the page are labelled

    def with_replaced(self, new: Mapping[Candidate, Candidate]) -> "Found":
        named = self.named and new.get(self.named, self.named)
        return replace(self, candidates=[new.get(c, c) for c in self.candidates], named=named)

    def one(self, measure: str) -> Candidate | None:
        if self.named and self.named.measure == measure:
            return self.named
        found = [candidate for candidate in self.candidates if candidate.measure == measure]
        plain = [c for c in found if name_key(c.label) == measure.lower()]
        if len(found) > 1 and (len(plain) != 1 or measure in _OF_A_SEX):
            raise several_columns(found, measure)
        return next(iter(plain or found), None)


def several_columns(found: list[Candidate], what: str) -> ChoiceError:
    labels = list(dict.fromkeys(candidate.label for candidate in found))
    cause = f"several columns may hold {what}: {listing(labels)}."
    if len(labels) == 1:
        cause = (
            f"several columns are called '{labels[0]}', and nothing says which population each is "
            "for."
        )
    return ChoiceError(cause, _choices(found), "Rename or remove all but one.")


def _choices(found: list[Candidate]) -> list[dict[str, str]]:
    """Each candidate by a unique name, or else by its column's number."""

    def name(one: Candidate) -> str:
        others = {name_key(label) for c in found if c is not one for label in c.labels}
        own = (x for x in (one.label, *one.labels) if name_key(x) and name_key(x) not in others)
        return next(own, _number(one)).strip()

    return [{"column": name(candidate)} for candidate in found]


def _number(candidate: Candidate) -> str:
    return f"#{candidate.series.column + 1}"


def find_series(data: ByAge, measures: Collection[str], what: str) -> Found:
    """The table's series for the selection's sex, or for the sex that `column` names.

    If none has one of `measures` in its name, the table's only column of values is `named`,
    with the measure that `column`, a title or nothing (None) gives it.
    """
    everything = _candidates(data)
    asked, wanted = data.selection.column or "", data.selection.sex
    matching = _matching(everything, asked)
    sexes = {c.sex for c in matching or everything if c.measure in measures or c.likely or matching}
    sex = (sex_within(asked) if asked else None) or preferred(sexes, wanted)
    if not (sex or asked):
        _refuse_unlabelled(everything, measures, sexes, wanted)
    candidates = [c for c in everything if c.sex == sex]
    of_sex = {c.measure for c in candidates} - {None}
    candidates += [c for c in everything if sex and not c.sex and c.measure not in of_sex]
    others = [c for c in everything if c not in candidates]
    matching = [c for c in matching if c in candidates]
    told = measure_named(asked) if asked else None
    if asked and not matching and not (told and not without_symbol(asked)):
        labels = dict.fromkeys(c.label for c in everything)
        raise InputError(f"there is no column '{asked}'. Found: {listing(labels, 30)}.")
    if asked.startswith("#") and matching:
        candidates = _same_block(candidates, matching[0])
    elif len({c.measure for c in matching}) > 1:  # a heading over a whole life table
        candidates, matching = matching, []
    elif matching:  # its companions are those under the same upper headings
        above = data.table.headings[matching[0].series.column][:-1]
        beside = [c for c in candidates if data.table.headings[c.series.column][:-1] == above]
        candidates = beside if len(matching) == 1 and len(beside) > 1 else candidates
    if not matching and (told or not any(c.measure in measures for c in candidates)):
        matching = [c for c in candidates if c.likely and not c.measure]
        if not matching:
            raise _nothing_found(everything, told or what)
    if len(matching) > 1 and not all(c.measure in ("lx", "Lx") for c in matching):
        raise several_columns(matching, what)
    named = matching[0] if matching else None
    if named and (told or not named.measure):
        renamed = named.measuring(told or _measure_in_titles(data, measures))
        candidates, named = [renamed if c is named else c for c in candidates], renamed
    return Found(candidates, named, others, settle_sex(data, sex if sex in sexes else None))


def _refuse_unlabelled(
    everything: list[Candidate], measures: Collection[str], sexes: set[str | None], wanted: str
) -> None:
    """Refuse an unlabelled block beside a labelled one, since it could be for either sex."""
    blocks = [
        same
        for measure in (*measures, None)
        if (same := [c for c in everything if c.measure == measure and (measure or c.likely)])
    ]
    beside_total = any(
        {c.sex for c in same} == {None, "total"} and same[0].measure in _OF_A_SEX for same in blocks
    )
    if beside_total or (sexes - {None, "total"} and (len(sexes) > 1 or wanted == "male")):
        raise ChoiceError(
            f"the headings do not show which columns are for {'wo' * (wanted == 'female')}men.",
            _choices(next((same for same in blocks if len(same) > 1), blocks[0])),
            f"Put the sex in each column's name, as in 'lx {wanted}'.",
        )


def _same_block(candidates: list[Candidate], chosen: Candidate) -> list[Candidate]:
    """Of blocks side by side, the one with this column. A block ends where a measure repeats."""
    block: list[Candidate] = []
    for candidate in candidates:
        if candidate.measure and candidate.measure in {c.measure for c in block}:
            if chosen in block:
                break
            block = []
        block.append(candidate)
    return block


def _candidates(data: ByAge) -> list[Candidate]:
    table = data.table
    aged = table.take(np.array([age is not None for age in data.ages]))
    labels = [[x for x in aged.labels(c) if not is_missing(x)] for c in range(len(table.names))]
    numeric = [2 * sum(not is_word(x) for x in cells) > len(cells) for cells in labels]
    worded = [
        c for c in range(len(labels)) if labels[c] and not numeric[c] and c != data.age_column
    ]
    sexes = _stacked(
        data, next((c for c in worded if _holds_sexes(table.names[c], labels[c])), None)
    )
    indicator = max(
        worded, key=lambda c: len({measure_named(x) for x in labels[c]} - {None}), default=None
    )
    if indicator is not None and not any(map(measure_named, labels[indicator])):
        indicator = None
    # The blocks of a matrix that are not sexes are tables of their own, whatever they are called.
    headed = next((c for c in worded if table.names[c] == "heading" and len(labels[c]) > 1), None)
    if indicator is None and headed is not None and not _holds_sexes("heading", labels[headed]):
        indicator = headed
    candidates = []
    for column, name in enumerate(table.names):
        headings = table.headings[column]
        own = next(filter(None, map(measure_named, reversed(headings))), None)
        empty = not labels[column] and (own or name == "value")
        for_display = name_key(name) == "value" and any(map(table.find_all, _UNROUNDED_NAMES))
        if data.is_key(column) or for_display or not (numeric[column] or empty):
            continue
        named = [sex for sex in map(sex_within, reversed(headings)) if sex]
        sex = min(named, key="total".__eq__, default=None)  # a total under "Females" is theirs
        if sex == data.selection.sex == "female" and own == "exposure" and len(headings) == 1:
            sex = None
        generic = name_key(name) in VALUE_NAMES
        for kind, of_kind in _stacked(data, indicator if generic or (sex and not own) else None):
            for sex_label, of_sex in sexes:
                rows = of_kind & of_sex
                one = Candidate(
                    Series(column, rows, kind or name),
                    labels=(name, *headings, kind, sex_label, f"{sex_label} {kind or name}"),
                    measure=None,
                    sex=parse_sex(sex_label) or sex_within(sex_label) or sex or sex_within(kind),
                    likely=(not kind or indicator == headed)
                    and (generic or (sex is not None and not own)),
                )
                if rows.any():
                    candidates.append(one.measuring(measure_named(kind) or own))
    return _without_misleading_letters(candidates)


def _without_misleading_letters(candidates: list[Candidate]) -> list[Candidate]:
    if not letters_mislead(x for c in candidates if c.measure or c.likely for x in c.labels):
        return candidates
    return [replace(c, sex=None) if any(map(sex_letter, c.labels)) else c for c in candidates]


def _holds_sexes(name: str, labels: list[str]) -> bool:
    sexes = [parse_sex(label) or sex_within(label) for label in labels]
    if is_sex_name(name) or name == "heading":
        return any(sexes)
    in_words = all(len(label) > 1 for label in labels) or {"female", "male"} <= set(sexes)
    if name == "section":
        return all(sexes)
    return all(map(parse_sex, labels)) and in_words and set(sexes) != {"total"}


def _stacked(data: ByAge, column: int | None) -> list[tuple[str, np.ndarray]]:
    """Each label of a column, with its rows."""
    if column is None:
        return [("", np.ones(len(data.table), dtype=bool))]
    folded = np.array(
        data.table.parsed(column, lambda x: x if measure_named(x) else fold(x).rstrip("."))
    )
    first = {folded[row]: data.table.cells[row, column] for row in reversed(range(len(folded)))}
    return [(label, folded == key) for key, label in reversed(first.items())][:200]


def _matching(candidates: list[Candidate], asked: str) -> list[Candidate]:
    """The candidates that `column` asks for, by the strictest test that any of them passes."""
    if not asked:
        return []
    measure, rest = measure_named(asked), without_symbol(asked)
    tests = (
        lambda c: asked in c.labels,
        lambda c: asked.partition(" ")[0] == _number(c),
        lambda c: name_key(asked) in map(name_key, c.labels),
        lambda c: (
            measure and c.measure == measure and (not rest or (c.sex and parse_sex(rest) == c.sex))
        ),
        lambda c: parse_sex(asked) and parse_sex(asked) == c.sex,
        lambda c: rest and not c.measure and name_key(rest) in map(name_key, c.labels),
    )
    return next(filter(None, ([c for c in candidates if test(c)] for test in tests)), [])


def _measure_in_titles(data: ByAge, wanted: Collection[str]) -> str | None:
    """Titles that name several curves name none. Counts are often what a rate is explained by."""
    named = [m for m in dict.fromkeys(map(measure_named, data.table.titles)) if m and m != "tfr"]
    curves = [measure for measure in named if measure in wanted and measure not in _EVENTS]
    return None if len(curves) > 1 else next(iter(curves or named), None)


def measure_in_file_name(data: ByAge) -> str | None:
    return measure_named(data.sheet) or measure_named(data.file_name)


def _nothing_found(candidates: list[Candidate], what: str) -> InputError:
    labels = list(dict.fromkeys(c.label for c in candidates if c.label))
    unnamed = [c for c in candidates if c.label and not c.measure and not parse_number(c.label)]
    if not labels:
        return WrongTableError("there is no column of numbers beside the ages. Add the rates.")
    cause = f"no column is named for {what}. Found: {listing(labels, 30)}."
    return WrongTableError(cause, _choices(unnamed), "Is this the right file?")
