"""Sibling histories: wide, as a DHS recode has them, or with a row for each sibling.

    roles = roles_of(siblings.ALIASES | design.ALIASES, columns)
    items = ("sex", "alive", "born", "died")
    table = table_from(source, selection, lambda name: siblings.wants(name, roles, items))
    history = read_history(table, roles, items)
    death = history.months("died")                              # of each sibling
    interview = history.own_months("interview")[history.respondent]
    weight = read_design(history.respondents, roles).weight[history.respondent]

Whatever is unknown is NaN.
"""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import Floats
from genealogy_sim.readers.surveys.design import role_like
from genealogy_sim.readers.surveys.roles import Aliases, Columns, Roles, answers, refuse, words_of
from genealogy_sim.readers.tables.cells import (
    as_id,
    fold,
    is_missing,
    is_no_answer,
    name_key,
    parse_number,
)
from genealogy_sim.readers.tables.dates import read_dates
from genealogy_sim.readers.tables.labels import parse_age, parse_sex
from genealogy_sim.readers.tables.options import naming
from genealogy_sim.readers.tables.table import Table

# What is asked of each sibling, under the names of the DHS and of the R package siblingsurvival.
ITEMS = {
    "sex": ("mm1", "sib_sex", "sibling_sex"),
    "alive": ("mm2", "sib_alive", "sibling_alive"),
    "sibling_age": ("mm3", "sib_age", "sibling_age"),
    "born": ("mm4", "sib_dob", "sibling_dob", "sibling_born", "sibling_birth"),
    "years_since_death": ("mm6", "sib_death_yrsago", "years_since_death"),
    "age_at_death": ("mm7", "sib_death_age", "age_at_death"),
    "died": ("mm8", "sib_death_date", "sibling_died", "sibling_death"),
    "pregnancy": ("mm9", "sib_died_pregnant"),
    "sibling": ("mmidx", "sibindex"),
}
ALIASES = ITEMS | {
    "respondent": ("caseid", "respondent", "respondent_id", "resp", "ego_id", "ego", "woman_id"),
    "respondent_born": ("v011", "respondent_born", "respondent_birth", "respondent_dob", "ego_dob"),
    "interview": ("v008", "interview", "doi", "interview_date"),
}
_OF_RESPONDENT = ("respondent_born", "interview", "age", "exact_age", "weight", "cluster")
_HOUSEHOLD = re.compile(r"v00[12]|hh ?(?:2|id|no)|household.*|village.*|survey.*")
_SLOT = re.compile(r"(.+?)[_$. ](\d{1,2})")  # "mm4_01"; SPSS has "MM4$01"
_NO_MONTH = 9990  # the DHS codes an unknown date from here up
_LAST_CODE = 9999
_NO_YEARS = 97  # and an unknown number of years from here up
_PREGNANCY_LABELS = r"while pregnant|delivery|childbirth"


@dataclass(frozen=True, eq=False)
class SiblingHistory:
    respondents: Table  # a row for each
    siblings: Table  # a row for each; a respondent is not among her own
    respondent: np.ndarray  # for each sibling, the row of the woman who tells of it
    is_wide: bool  # if not, women with no sibling may be absent
    roles: Roles

    def has(self, item: str) -> bool:
        return self.roles.find(self.siblings, item) is not None

    def is_female(self) -> Floats:
        words = {"male": 0, "female": 1}
        return self._coded("sex", {1: 0, 2: 1}, lambda label: words.get(parse_sex(label) or ""))

    def is_alive(self) -> Floats:
        words = {"alive": 1, "living": 1, "yes": 1, "true": 1, "dead": 0, "no": 0, "false": 0}
        return self._coded("alive", {0: 0, 1: 1, 2: 0}, lambda label: words.get(fold(label)))

    def died_in_pregnancy(self) -> Floats:
        """While pregnant, giving birth, or within two months after: the DHS codes 2 to 6."""

        def meaning(label: str) -> int | None:
            if re.search(_PREGNANCY_LABELS, fold(label)):
                return 1
            return 0 if re.search(r"never pregnant|not related", fold(label)) else None

        return self._coded("pregnancy", {code: int(code > 1) for code in range(7)}, meaning)

    def months(self, item: str) -> Floats:
        """`born` or `died`, as a century-month code: January 1900 is 1."""
        return months_in(self.siblings, self.roles, item)

    def own_months(self, role: str) -> Floats:
        """`respondent_born` or `interview`, for each respondent."""
        return months_in(self.respondents, self.roles, role)

    def years(self, item: str) -> Floats:
        """`sibling_age`, `age_at_death` or `years_since_death`, in completed years."""
        codes = {years: years for years in range(_NO_YEARS)}
        return self._coded(item, codes, lambda x: age.start if (age := parse_age(x)) else None)

    def _coded(
        self, item: str, codes: dict[int, int], meaning: Callable[[str], float | None]
    ) -> Floats:
        """From the code, or from the label that an export may put in its place."""

        def value(cell: str) -> float | None:
            if number := parse_number(cell):
                return codes.get(int(number.value), np.nan)
            return np.nan if is_missing(cell) or is_no_answer(cell) else meaning(cell)

        column = self.roles.require(self.siblings, item)
        values = self.siblings.parsed(column, value)
        unread = np.array([each is None for each in values], dtype=bool)
        cause = "is not understood. Use the codes of the DHS, or leave the cell empty."
        refuse(self.siblings, column, unread, cause)
        return np.array(values, dtype=float)


def roles_of(aliases: Aliases, named: Columns | None) -> Roles:
    """MICS also calls its questions MM1, MM2 and so on, but with other meanings than the DHS."""
    roles = Roles(aliases, named)
    if not re.fullmatch(r"mm(?!1$)\d+", name_key(roles.named.get("sex", ""))):
        return roles
    own = {r: [x for x in names if not re.fullmatch(r"mm\d", x)] for r, names in aliases.items()}
    return Roles(own, named)


def wants(name: str, roles: Roles, items: Collection[str]) -> bool:
    """Whether a column has to be read, of the thousands in a recode."""
    return roles.wants(name) or _slot_of(name, roles, items) is not None


def is_history(table: Table, roles: Roles) -> bool:
    marks = ("sex", "born")
    return any(_slot_of(name, roles, marks) for name in table.names) or any(
        roles.find(table, item) is not None for item in marks
    )


def read_history(table: Table, roles: Roles, items: Sequence[str]) -> SiblingHistory:
    """Those of the `items` that the table has. `has` tells which."""
    slots = {
        slot: column
        for column, name in enumerate(table.names)
        if (slot := _slot_of(name, roles, items))
    }
    return _wide(table, roles, slots) if slots else _long(table, roles)


def _slot_of(name: str, roles: Roles, items: Collection[str]) -> tuple[str, int] | None:
    if match := _SLOT.fullmatch(name):
        for item in items:
            if name_key(match[1]) in map(name_key, roles.names(item)):
                return item, int(match[2])
    return None


def _wide(table: Table, roles: Roles, slots: dict[tuple[str, int], int]) -> SiblingHistory:
    stems = {item: re.sub(r".\d+$", "", table.names[column]) for (item, _), column in slots.items()}
    numbers = sorted({number for _, number in slots})
    if lacking := {(item, number) for item in stems for number in numbers} - slots.keys():
        item, number = min(lacking)
        raise InputError(
            f"{table.source}: there is no column '{stems[item]}_{number:02d}', though other "
            "columns describe that sibling. Add it."
        )
    columns = np.array([[slots[item, number] for item in stems] for number in numbers])
    given = [np.any([~table.missing(column) for column in each], axis=0) for each in columns]
    respondent, place = np.nonzero(np.transpose(given))
    siblings = replace(
        table,
        headings=tuple((stem,) for stem in stems.values()),
        cells=table.cells[respondent[:, None], columns[place]],
        lines=table.lines[respondent],
        unread=(),
    )
    return SiblingHistory(table, siblings, respondent, True, roles)


def _long(table: Table, roles: Roles) -> SiblingHistory:
    named = roles.named.get("respondent", "")
    if "+" in named and table.find(named) is None:
        keys = [table.require(name.strip()) for name in named.split("+")]
    else:
        keys = [roles.require(table, "respondent")]
    for column in keys:
        refuse(table, column, table.missing(column), "names no respondent. Give every row one.")
    first, respondent = _groups(table, keys)
    # An id such as a line number may be unique only within a household or a cluster.
    key = [table.names[column] for column in keys]
    wider = [
        name
        for name in (*table.names, *table.unread)
        if name not in key
        and (role_like(name) == "cluster" or _HOUSEHOLD.fullmatch(words_of(name)))
    ]
    joined = naming("respondent", "+".join([*wider, *key])) if wider else []
    for role in _OF_RESPONDENT:
        if (own := roles.find(table, role)) is not None:
            cells = np.array(table.parsed(own, as_id))
            differs = cells != cells[first][respondent]
            row = first[respondent[differs.argmax()]]
            cause = (
                f"is read as the respondent's {role}, and differs from her first row's "
                f"'{cells[row][:40]}' (line {table.lines[row]}). Correct one of them, or give "
                "each respondent an id of her own."
            )
            refuse(table, own, differs, cause, joined + naming("age", "") * (role == "age"))
    if (number := roles.find(table, "sibling")) is not None:
        repeated = ~table.missing(number)
        repeated[_groups(table, [*keys, number])[0]] = False
        cause = "is given twice for one respondent. Remove the row, or give each her own id."
        refuse(table, number, repeated, cause, joined)
    items = [found for item in ITEMS if (found := roles.find(table, item)) is not None]
    given = np.any([~table.missing(column) for column in items], axis=0)
    return SiblingHistory(table.take(first), table.take(given), respondent[given], False, roles)


def _groups(table: Table, columns: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """The first row of each distinct set of cells, and for each row the number of its set."""
    numbers: dict[tuple[str, ...], int] = {}
    keys = zip(*(table.parsed(column, as_id) for column in columns), strict=True)
    group = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    return np.unique(group, return_index=True)[1], group


def months_in(table: Table, roles: Roles, role: str) -> Floats:
    column = roles.require(table, role)
    try:
        months = answers(table, column, counts=True)
    except InputError:
        years = read_dates(table.without_non_answers(column), [0])[0].years
        return (years - 1900) * 12 + 0.5
    if 2 * np.count_nonzero(months > _LAST_CODE) > np.count_nonzero(np.isfinite(months)):
        cause = "is no century-month code. If it is a spreadsheet's day, save the column as dates."
        refuse(table, column, months > _LAST_CODE, cause)
    return np.where((months > 0) & (months < _NO_MONTH), months, np.nan)
