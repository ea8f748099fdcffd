"""Women's older and younger kin: a row of counts for each, or a DHS sibling history."""

import re
from typing import Any, NamedTuple

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import Floats
from genealogy_sim.readers.tables.labels import parse_age
from genealogy_sim.readers.tables.selection import EVERYTHING, Selection
from genealogy_sim.readers.tables.sources import Source, table_from
from genealogy_sim.readers.tables.table import Table

_AGE = ("age", "v012", "age_group", "age_years", "respondent_age")
_WEIGHT = ("weight", "v005", "weights", "wt", "wgt", "pweight", "sample_weight", "sampling_weight")
_CLUSTER = ("cluster", "v021", "psu", "cluster_id", "v001", "lineage")
_SIBLING = re.compile(r"mm([14])[_$. ](\d+)", re.IGNORECASE)  # 1 is the sex, 4 the month of birth
_OTHER_DHS = re.compile(r"(?!v0(?:01|05|11|12|21)$)[a-z]{1,5}\d+[a-z]?(?:[_$.]\d+)?", re.IGNORECASE)
_MALE, _FEMALE = 1, 2
_NO_MONTH = 9990  # DHS codes an unknown date from here up
_LEAST_CODE = 77  # surveys code a refusal or "don't know" as 77, 88, 98 or 99
_OPEN_AGE_WIDTH = 5


class SurveyReading(NamedTuple):
    columns: dict[str, Any]  # the arguments of a Survey
    understood: str
    notes: list[str]


def read_survey(
    source: Source,
    selection: Selection = EVERYTHING,
    *,
    names: tuple[str, str] = ("older_sisters", "younger_sisters"),
    weighted: bool = True,
) -> SurveyReading:
    """`names` are the columns of the older and the younger kin."""
    table = table_from(
        source,
        selection,
        lambda name: bool(_SIBLING.fullmatch(name) or not _OTHER_DHS.fullmatch(name)),
    )
    notes: list[str] = []
    our_own = table.find(f"{names[0]}_ever_born") is not None  # counts by ego, at exact ages
    if any(map(_SIBLING.fullmatch, table.names)) and table.find(names[0]) is None:
        if names[0] != "older_sisters":
            raise InputError(
                f"{table.source}: a sibling history tells of sisters alone. Use those."
            )
        older, younger = _sisters_in_history(table, notes)
        understood = ["a DHS sibling history"]
    else:
        older, younger = (
            _counts(table, table.require(name, f"{name}_ever_born")) for name in names
        )
        understood = ["counts for each woman"]
    columns = {"older": older, "younger": younger}
    if (age := table.find("exact_age", *_AGE)) is not None:
        exact = our_own or age == table.find("exact_age")
        columns["age"], columns["age_width"] = _ages(table, age, exact, notes)
        understood.append(
            f"{'ages' if columns['age_width'].any() else 'exact ages'} from '{table.names[age]}'"
        )
    answered = np.isfinite(np.sum(list(columns.values()), axis=0))
    if not answered.any():
        raise InputError(f"{table.source}: no row has both counts and an age. Fill them in.")
    if not answered.all():
        notes.append(
            f"{np.count_nonzero(~answered):,} of {len(table):,} women are left out for a missing "
            f"count or age, the first on line {table.lines[answered.argmin()]}."
        )
    table = table.take(answered)
    weight, cluster = table.find(*_WEIGHT) if weighted else None, table.find(*_CLUSTER)
    understood += [
        "no weights" if weight is None else f"weights from '{table.names[weight]}'",
        "no clusters" if cluster is None else f"clusters from '{table.names[cluster]}'",
    ]
    design = {"weight": _weights(table, weight), "cluster": _clusters(table, cluster)}
    kept = {name: values[answered] for name, values in columns.items()}
    return SurveyReading(kept | design, "; ".join(understood), notes)


def _refuse(table: Table, column: int, wrong: np.ndarray, cause: str) -> None:
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(f"{table.place(row, column)}: '{table.cells[row, column][:40]}' {cause}")


def _counts(table: Table, column: int) -> Floats:
    counts = table.numbers(column)
    hint = "Correct it, or leave the cell empty if the number is unknown."
    _refuse(table, column, (counts < 0) | (counts % 1 > 0), f"is no number of kin. {hint}")
    _refuse(table, column, counts >= _LEAST_CODE, f"looks like a code for no answer. {hint}")
    return counts


def _ages(table: Table, column: int, exact: bool, notes: list[str]) -> tuple[Floats, Floats]:
    """Whole numbers are completed years, a range is a group, and fractions are exact ages."""
    ages, missing = table.parsed(column, parse_age), table.missing(column)
    unread = np.array([age is None for age in ages]) & ~missing
    _refuse(table, column, unread, "is not an age. Write it like 37 or 35-39, or leave it empty.")
    start = np.array([age.start if age else np.nan for age in ages])
    last = np.array([age.last if age and age.last is not None else np.nan for age in ages])
    if np.isinf(last).any():
        notes.append(f"An open age group is taken as {_OPEN_AGE_WIDTH} years wide.")
    bare_width = 0 if exact or (start % 1 > 0).any() else 1
    bare = np.unique(start[np.isnan(last) & ~missing])
    if bare_width and len(bare) > 2 and not (bare % 5).any():
        notes.append(
            "Ages are taken as single years. If they stand for groups, write them like 35-39."
        )
    return start, np.nan_to_num(last + 1 - start, nan=bare_width, posinf=_OPEN_AGE_WIDTH)


def _weights(table: Table, column: int | None) -> Floats:
    if column is None:
        return np.ones(len(table))
    weights = table.numbers(column)
    _refuse(table, column, ~(weights >= 0), "is no weight. Give every woman one, from 0 up.")
    _refuse(table, column, np.array([not weights.any()]), "is every woman's weight. Correct them.")
    return weights / weights.max()


def _clusters(table: Table, column: int | None) -> np.ndarray:
    if column is None:
        return np.arange(len(table))
    _refuse(table, column, table.missing(column), "is no cluster. Give every woman one.")
    return np.unique(table.text(column), return_inverse=True)[1]


def _sisters_in_history(table: Table, notes: list[str]) -> tuple[Floats, Floats]:
    """Sisters born before the respondent's own month of birth, and after it."""
    columns = {
        (match[1], int(match[2])): column
        for column, name in enumerate(table.names)
        if (match := _SIBLING.fullmatch(name))
    }
    if lacking := {(item, slot) for item in "14" for _, slot in columns} - columns.keys():
        item, slot = min(lacking)
        raise InputError(
            f"{table.source}: there is no column 'mm{item}_{slot:02d}'. A sibling history needs "
            "each sibling's sex (mm1) and month of birth (mm4)."
        )
    slots = sorted({slot for _, slot in columns})
    sex = np.array([table.parsed(columns["1", slot], _sex) for slot in slots])
    born = np.array([_months(table, columns["4", slot]) for slot in slots])
    own = _months(table, table.require("v011"))
    gap = np.where(sex == _FEMALE, born - own, np.nan)
    if twins := np.count_nonzero(gap == 0):
        notes.append(f"Sisters born in the respondent's own month ({twins}) count on neither side.")
    unknown = ((sex == _FEMALE) & np.isnan(born)) | ((sex == 0) & np.isfinite(born))
    if unknown.any():
        notes.append(f"Siblings of unknown sex or date of birth ({unknown.sum()}) are left out.")
    older, younger = (
        np.where(np.isnan(own), np.nan, side.sum(axis=0)) for side in (gap < 0, gap > 0)
    )
    return older, younger


def _sex(cell: str) -> int:
    """From the code, or from the label that an export may put in its place; 0 if unknown."""
    code = cell.lower().removesuffix(".0").removesuffix(",0")
    return {"1": _MALE, "male": _MALE, "2": _FEMALE, "female": _FEMALE}.get(code, 0)


def _months(table: Table, column: int) -> Floats:
    months = table.numbers(column, counts=True)
    return np.where(months < _NO_MONTH, months, np.nan)
