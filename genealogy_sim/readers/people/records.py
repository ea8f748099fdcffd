"""A table of people into columns: who each is, her mother, her sex and her dates, as recorded."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.readers.tables.cells import fold, is_missing, listing, name_key, so_many
from genealogy_sim.readers.tables.dates import NO_DATE, read_dates
from genealogy_sim.readers.tables.files import read_table
from genealogy_sim.readers.tables.labels import parse_sex
from genealogy_sim.readers.tables.table import Table

Mask = NDArray[np.bool_]

# The first name that the file has is taken.
ALIASES = {
    "id": "id person_id pid individual_id ind_id iid indiv individual person ego_id ego name",
    "mother": "mother_id mom_id id_mother mother mom mum mid mat dam dam_id mother_pid",
    "sex": "sex gender female fem is_female male is_male sexe sexo geschlecht",
    "birth": "birth birth_date date_of_birth dob born birth_year year_of_birth byear byr yob bdate",
    "death": "death death_date date_of_death dod died death_year year_of_death dyear dyr yod ddate",
    "alive": "alive living is_alive dead is_dead deceased vital_status",
    "ego": "is_ego",
}
_REQUIRED = ("id", "mother", "birth", "death")
_FATHER = ("father", "father_id", "dad", "dad_id", "sire")
_SOCSIM = "pid fem group nev dob mom pop nesibm nesibp lborn marid mstat dod fmult"
_TRUTH = dict.fromkeys(("1", "1.0", "true", "t", "yes", "y"), True)
_TRUTH |= dict.fromkeys(("0", "0.0", "false", "f", "no", "n"), False)
_IS_ALIVE = {"alive": True, "living": True, "dead": False, "deceased": False}
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[,.'\s]\d{3})+")
_NO_ID = ("", "NA", "NaN", "nan", "NULL", "null", "None", "#N/A")


@dataclass(eq=False)
class People:
    """Arrays have one entry for each row of the file."""

    table: Table
    ids: NDArray[Any]  # "" where there is none
    mother: NDArray[np.intp]  # her row, or -1
    female: Mask
    male: Mask
    birth: NDArray[np.float64]
    death: NDArray[np.float64]  # NaN where no date is given
    said_alive: Mask
    said_dead: Mask
    may_be_ego: Mask
    notes: list[str]

    def naming(self, rows: Mask) -> str:
        """Some of these people, for a message."""
        found = np.flatnonzero(rows)
        named = [f"{self.ids[row] or 'no id'} (line {self.table.lines[row]})" for row in found[:8]]
        return ", ".join(named) + (f" and {len(found) - 8:,} more" if len(found) > 8 else "")


def read_people(path: str | Path, sheet: str | None, names: Mapping[str, str]) -> People:
    for role in names.keys() - ALIASES.keys():
        raise InputError(f"'{role}' is not a column of a pedigree. {suggestion(role, ALIASES)}")
    headerless = ".opop" in (suffix.lower() for suffix in Path(path).suffixes)
    table = read_table(path, sheet=sheet, names=_SOCSIM.split() if headerless else None)
    columns = {role: _column(table, role, names.get(role)) for role in ALIASES}
    id_column, mother_column, *dated = (columns[role] or 0 for role in _REQUIRED)
    notes = table.notes
    ids = _ids(table, id_column)
    ids[np.isin(ids, _NO_ID)] = ""
    mother = _mothers(table, ids, mother_column, notes)
    female, male = _sexes(table, columns["sex"], mother, notes)
    births, deaths = read_dates(table, dated)
    birth, death = births.years, deaths.years
    if (rough := births.rough | deaths.rough).any():
        death = np.where(rough & (death < birth) & (death // 1 == birth // 1), birth, death)
        notes.append("Dates that give only a year or a month were put at its middle.")
    said_alive, said_dead = _vital_status(table, columns["alive"], dated[1], death)
    if all(table.find_all(name) for name in ("fem", "nev", "dob", "dod")):
        birth, death = birth / 12, np.where(death == 0, np.nan, death / 12)
        said_alive = np.isnan(death)
        notes.append("This is a SOCSIM population: a year is the number of the month over 12.")
    elif columns["ego"] is not None:  # one of our own runs
        said_alive |= np.isnan(death) & ~said_dead
    if not (np.append(birth, death) % 1 > 0).any():
        notes.append(
            "Dates are whole years, so an age stands for the end of the year in which ego reaches "
            "it: on average, half a year after her birthday."
        )
    everyone = np.ones(len(table), dtype=bool)
    may_be_ego = everyone if columns["ego"] is None else _truths(table, columns["ego"])[0]
    return People(
        table, ids, mother, female, male, birth, death, said_alive, said_dead, may_be_ego, notes
    )


def _people(number: int) -> str:
    return so_many(number, "person", "people")


def _column(table: Table, role: str, given: str | None) -> int | None:
    aliases = [given] if given else ALIASES[role].split()
    column = table.require(given) if given else table.find(*aliases)
    if column is None and role in _REQUIRED:
        raise InputError(
            f"there is no column '{role}'. The columns are: {listing(table.names, 30)}. "
            f"Rename one to '{role}', or say which it is with --column {role}=NAME."
        )
    lowest = "" if column is None else table.headings[column][-1]
    if role == "id" and name_key(lowest) not in map(name_key, aliases) and not given:
        raise InputError(
            f"the row of '{lowest}' has words where others have dates, like a second header. "
            "Correct or remove it."
        )
    return column


def _ids(table: Table, column: int) -> NDArray[Any]:
    """Programs write a column of whole numbers as 12.0 once it has a gap in it."""
    ids = table.text(column).copy()
    floats = np.strings.endswith(ids, ".0") | np.strings.endswith(ids, ",0")
    ids[floats] = np.strings.rstrip(np.strings.rstrip(ids[floats], "0"), ".,")
    return ids


def _mothers(table: Table, ids: NDArray[Any], column: int, notes: list[str]) -> NDArray[np.intp]:
    import pandas as pd

    named = _ids(table, column)
    codes = pd.factorize(np.concatenate([ids, named]).astype(object))[0]
    row_of_code = np.full(codes.max() + 1, -1)
    rows = np.flatnonzero(ids != "")[::-1]  # of rows with one id, the first is written last
    row_of_code[codes[rows]] = rows
    mother = row_of_code[codes[len(ids) :]]
    absent = (mother < 0) & ~table.missing(column) & (named != "0") & (named != "-1")
    if absent.any():
        mother[absent] = _respelt(ids, named[absent])
        if respelt := (mother[absent] >= 0).sum():
            notes.append(
                f"Found the mother of {_people(respelt)} by ignoring case, leading zeros and "
                "thousands separators in ids."
            )
        absent &= mother < 0
    if absent.any():
        examples = listing(dict.fromkeys(named[absent][:1000].tolist()), 5)
        if (mother < 0).all():
            raise InputError(
                f"no mother in '{table.names[column]}' ({examples}) has a row of her own. Give "
                "mothers rows, with their ids written the same way in both columns."
            )
        notes.append(
            f"Mothers with no row count as unknown, for {_people(absent.sum())}: {examples}."
        )
    return mother


def _respelt(ids: NDArray[Any], named: NDArray[Any]) -> list[int]:
    """A spreadsheet may format one column and not the other. A row, if just one fits, or -1."""

    def key(label: str) -> str:
        return re.sub(r"\D", "", label) if _GROUPED.fullmatch(label) else label.lower().lstrip("0")

    rows: dict[str, int] = {}
    for row, label in enumerate(map(key, ids.tolist())):
        rows[label] = -1 if label in rows or not label else row
    return [rows.get(key(label), -1) for label in named.tolist()]


def _sexes(
    table: Table, column: int | None, mother: NDArray[np.intp], notes: list[str]
) -> tuple[Mask, Mask]:
    is_mother = np.zeros(len(table), dtype=bool)
    is_mother[mother[mother >= 0]] = True
    if column is None:
        if table.find(*_FATHER) is not None:
            raise InputError(
                "there are fathers, and no column 'sex' to tell sons from daughters. Add one."
            )
        notes.append("There is no column of sex, so everyone is taken to be a woman.")
        return np.ones_like(is_mother), np.zeros_like(is_mother)
    name = name_key(table.names[column]).removeprefix("is")
    labels = np.array(table.parsed(column, lambda label: re.sub(r"[.,]0+$", "", fold(label))))
    meaning = {label: parse_sex(label) for label in np.unique(labels).tolist()}
    if name in ("female", "fem", "male") and meaning.keys() & _TRUTH.keys() - {"f"}:
        meaning = {x: "female" if _TRUTH[x] != (name == "male") else "male" for x in _TRUTH}
    elif "female" not in meaning.values():
        woman = _code_of_mothers(labels[is_mother], table.names[column], list(meaning))
        meaning = {x: "female" if x == woman else "male" for x in meaning if not is_missing(x)}
        notes.append(
            f"'{woman}' in '{table.names[column]}' is taken as female, as mothers have it."
        )
    female = np.isin(labels, [label for label, sex in meaning.items() if sex == "female"])
    male = np.isin(labels, ["h", *(label for label, sex in meaning.items() if sex == "male")])
    if (unknown := ~female & ~male & ~is_mother).any():
        notes.append(
            f"Left out {_people(unknown.sum())} of unknown sex, who may be female "
            f"(marked {listing(repr(x) for x in np.unique(labels[unknown]).tolist())})."
        )
    return female | (is_mother & ~male), male


def _code_of_mothers(of_mothers: NDArray[Any], name: str, labels: list[str]) -> str:
    codes, counts = np.unique(of_mothers, return_counts=True)
    if not len(codes) or counts.max() < 0.8 * counts.sum() or is_missing(codes[counts.argmax()]):
        raise InputError(
            f"nothing shows which of {listing(labels)} in '{name}' means female. Write F and M."
        )
    return str(codes[counts.argmax()])


def _truths(table: Table, column: int, words: Mapping[str, bool] = _TRUTH) -> tuple[Mask, Mask]:
    """Where a column says yes, and where it says no."""
    for label in table.labels(column):
        if fold(label) not in words and not is_missing(label):
            place = table.place_of(label, column)
            raise InputError(f"{place}: '{label[:60]}' is not yes or no. Write 1 or 0.")
    said = np.array(table.parsed(column, lambda label: words.get(fold(label), -1)), dtype=int)
    return said == 1, said == 0


def _vital_status(
    table: Table, status: int | None, death_column: int, death: NDArray[np.float64]
) -> tuple[Mask, Mask]:
    """Who is said to be alive, and who not to be known alive, among those with no date of death."""
    undated = np.isnan(death)
    words = table.take(undated).parsed(death_column, _is_said_alive)
    alive, dead = np.zeros_like(undated), np.zeros_like(undated)
    said = np.array(words, dtype=int)
    alive[undated], dead[undated] = said == 1, said == 0
    if status is not None:
        asks_dead = bool(re.search("dead|deceased", fold(table.names[status])))
        answers = {word: truth != asks_dead for word, truth in _TRUTH.items()}
        yes, _ = _truths(table, status, answers | _IS_ALIVE)
        alive, dead = alive | (yes & undated), dead | (~yes & ~alive & undated)
    return alive, dead


def _is_said_alive(label: str) -> int:
    """1 for alive, 0 for dead or in doubt, -1 for a mere blank."""
    text = fold(label)
    if text in ("alive", "living", "inf", "+inf"):
        return 1
    return 0 if text in ("?", "unknown", "unk") or NO_DATE.fullmatch(text) else -1
