"""Women's older and younger kin: counts for each, a tally, totals by age, or a sibling history."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import Floats
from genealogy_sim.readers.surveys import ages, design, siblings
from genealogy_sim.readers.surveys.files import SurveyFile, pooled, stacked
from genealogy_sim.readers.surveys.roles import MOST_PEOPLE, Columns, Roles, answers, refuse
from genealogy_sim.readers.tables.cells import so_many
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.options import Options, naming
from genealogy_sim.readers.tables.selection import EVERYTHING, Selection
from genealogy_sim.readers.tables.sources import Source
from genealogy_sim.readers.tables.table import Table
from genealogy_sim.readers.tables.where import Where

_ALIASES = ages.ALIASES | {
    "frequency": ("frequency", "freq", "n", "count", "fweight"),
    "women": ("women", "respondents", "number_of_women", "n_women"),
}
_HISTORY = ("sex", "born", "sibling", "respondent", "respondent_born")
_ITEMS = ("sex", "born")
_LEAST_CODE = 77  # surveys code a refusal or "don't know" as 77, 88, 98 or 99
_LEAST_TOTAL = 20  # kin in the usual row, which is then of more than one woman
_WIDEST_GAP = 40 * 12  # months between the births of siblings
_MOST_RATIO = 10  # of younger to older kin, or the reverse, in a plausible survey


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
    columns: Columns | None = None,
) -> SurveyReading:
    """`names` are the columns of the older and the younger kin. `columns` names others by role."""
    read = partial(_read, SurveyFile(source, selection.where), names, weighted)
    options = Options(read, _outcome, sheet=selection.sheet, where=selection.where, columns=columns)
    reading = options.reading()
    return reading._replace(notes=options.settled(reading.notes))


def _outcome(reading: SurveyReading) -> str:
    found = reading.columns
    older, younger = (found["weight"] @ found[side] for side in ("older", "younger"))
    if not older / _MOST_RATIO < younger < older * _MOST_RATIO:
        raise InputError("the ratio of younger to older kin would be implausible.")
    women = np.sum(found.get("women", len(found["older"])))
    clusters = len(np.unique(found["cluster"]))
    spread = f" in {clusters:,} clusters" * (clusters < len(found["cluster"]))
    each = (older + younger) / found["weight"].sum()
    who = so_many(round(women), "woman", "women")
    return f"{who}{spread} with {each:.2f} kin each, Z {younger / older:.4f}"


def _read(
    file: SurveyFile,
    names: tuple[str, str],
    weighted: bool,
    sheet: str | None,
    where: Where | None,
    columns: Columns | None,
) -> SurveyReading:
    sides = {name: (name, f"{name}_ever_born") for name in names}
    of_history = {role: siblings.ALIASES[role] for role in _HISTORY}
    roles = siblings.roles_of(sides | _ALIASES | design.ALIASES | of_history, columns)
    table = file.table(
        sheet,
        where,
        lambda name: siblings.wants(name, roles, _ITEMS) or bool(design.role_like(name)),
    )
    notes = table.notes
    if roles.find(table, names[0]) is None and siblings.is_history(table, roles):
        if names[0] != "older_sisters":
            raise InputError(
                f"{table.source}: a sibling history covers only sisters. Estimate from sisters "
                "instead."
            )
        history = siblings.read_history(table, roles, _ITEMS)
        table, found = history.respondents, _sisters_in_history(history, notes)
        shape = "a DHS sibling history" if history.is_wide else "a row for each sibling"
        if (column := roles.find(table, "frequency")) is not None and "frequency" in roles.named:
            found["women"] = _women(table, column)
        elif column is not None:  # beside a history, `n` is as likely the number of siblings
            notes.append(design.unused_note("frequency", table.names[column]))
    else:
        found, shape = _counted(table, roles, names)
    understood, are_means = [shape], found.pop("are_means", False)
    age, is_exact = ages.find_ages(table, roles)
    if age is not None:
        our_own = table.find(f"{names[0]}_ever_born") is not None  # counts by ego, at exact ages
        found["age"], found["age_width"] = ages.read_ages(table, age, our_own or is_exact, notes)
        kind = "ages" if found["age_width"].any() else "exact ages"
        understood.append(f"{kind} from '{table.names[age]}'")
        if are_means:
            ages.refuse_overlap(table, age, found["age"], found["age_width"])
            notes += pooled(
                stacked(file.whole(sheet, where), roles, found["age"], where), where or {}
            )
    if are_means:
        notes.append(
            "Totals do not show how women differ, so there are no standard errors. Simulate "
            "surveys of this size for their likely error."
        )
    answered = _answered(table, found, notes)
    table, found = table.take(answered), {name: each[answered] for name, each in found.items()}
    plan = design.read_design(table, roles, weighted=weighted)
    found |= {"weight": plan.weight * found.get("women", 1), "cluster": plan.cluster}
    if "women" in found:
        found["unit"] = None if are_means else "cluster" if plan.is_clustered else "woman"
    notes += design.unused(table, roles, [roles.find(table, role) for role in (*names, "women")])
    return SurveyReading(found, "; ".join(understood + plan.understood), notes)


def _answered(table: Table, found: dict[str, Any], notes: list[str]) -> np.ndarray:
    women = found.get("women", np.ones(len(table)))
    answered = np.isfinite(np.sum(list(found.values()), axis=0))
    if not (answered & (women > 0)).any():
        raise InputError(f"{table.source}: no row has both counts and an age. Fill them in.")
    if (lost := ~answered & (women != 0)).any():
        rows = "rows" if "women" in found else "women"
        notes.append(
            f"{np.count_nonzero(lost):,} of {len(table):,} {rows} are left out for a missing "
            f"count or age, the first on line {table.lines[lost.argmax()]}."
        )
    return answered & (women > 0)


def _counted(table: Table, roles: Roles, names: tuple[str, str]) -> tuple[dict[str, Any], str]:
    """A row is one woman, or several with the same counts, or several with their kin summed."""
    if roles.find(table, names[0]) is None and roles.find(table, "respondent") is not None:
        cause = (
            f"there is no column '{names[0]}'. If each row is a sibling, there must be its `sex`, "
            "when it was `born`, and `respondent_born`."
        )
        raise roles.missing(table, names[0], cause)
    columns = {"older": roles.require(table, names[0]), "younger": roles.require(table, names[1])}
    roles_of_number = sorted(("women", "frequency"), key=lambda role: not roles.named.get(role))
    role = next((each for each in roles_of_number if roles.find(table, each) is not None), None)
    if role is None:
        return _counts(table, roles, columns), "counts for each woman"
    column = roles.require(table, role)
    name, women = table.names[column], _women(table, column)
    if role not in roles.named and len(women) > 4 and (np.diff(women) == 1).all():
        raise ChoiceError(
            f"{table.source}: '{name}' may number the rows, or count the women in each.",
            naming(role, "", name),
        )
    kin = {side: answers(table, c, counts=True) for side, c in columns.items()}
    largest = np.nan_to_num(np.fmax(*kin.values()))
    are_large = np.median(largest) >= _LEAST_TOTAL
    if role == "women" and not (are_large or role in roles.named):
        raise ChoiceError(
            f"{table.source}: the counts may be those of each of the '{name}' in a row, who are "
            f"then a frequency, or their sums. If they are means, multiply them by '{name}' first.",
            naming("frequency", name) + naming("women", name),
        )
    if role == "frequency" and (role in roles.named or not are_large):
        each = _counts(table, roles, columns)
        return each | {"women": women}, f"a tally, with frequencies from '{name}'"
    for side, c in columns.items():
        wrong = (kin[side] < 0) | (kin[side] > _LEAST_TOTAL * women)
        refuse(table, c, wrong, f"cannot be the kin of the '{name}' in its row. Correct it.")
    means = {side: total / np.where(women > 0, women, 1) for side, total in kin.items()}
    return means | {"women": women, "are_means": True}, f"totals, with women from '{name}'"


def _women(table: Table, column: int) -> Floats:
    women = table.numbers(column, counts=True)
    wrong = ~((women >= 0) & (women <= MOST_PEOPLE))
    refuse(table, column, wrong, "is not a valid number of women. Give every row one, from 0 up.")
    refuse(
        table,
        column,
        (women > 0) & (women < 1),
        "is not a valid number of women. It may be a share.",
        naming("weight", table.names[column]),
    )
    return women


def _counts(table: Table, roles: Roles, columns: dict[str, int]) -> dict[str, Floats]:
    found = {side: answers(table, column) for side, column in columns.items()}
    hint = "Correct it, or leave the cell empty if the number is unknown."
    for column, counts in zip(columns.values(), found.values(), strict=True):
        if np.median(np.nan_to_num(counts)) >= _LEAST_TOTAL:
            cause = "is too many kin for one woman. Totals need a column 'women' beside them."
            fixes = naming("women", *roles.candidates(table, "women"))
            refuse(table, column, counts >= _LEAST_TOTAL, cause, fixes)
        wrong = (counts < 0) | (counts % 1 > 0)
        refuse(table, column, wrong, f"is not a valid number of kin. {hint}")
        refuse(table, column, counts >= _LEAST_CODE, f"looks like a code for no answer. {hint}")
    return found


def _sisters_in_history(history: siblings.SiblingHistory, notes: list[str]) -> dict[str, Any]:
    """Sisters born before the respondent's own month of birth, and after it."""
    female, born = history.is_female(), history.months("born")
    own = history.own_months("respondent_born")
    gap = born - own[history.respondent]
    if 2 * np.count_nonzero(abs(gap) > _WIDEST_GAP) > np.count_nonzero(np.isfinite(gap)):
        raise InputError(
            f"{history.siblings.source}: most siblings are born over 40 years from the respondent. "
            "Give both births as century-month codes, or both as dates."
        )
    sex = history.roles.require(history.siblings, "sex")
    name = history.siblings.names[sex]
    if name.lower() != "mm1" and "1" in history.siblings.labels(sex):
        notes.append(f"In '{name}', 1 is taken as male and 2 as female.")
    if twins := np.count_nonzero((female == 1) & (gap == 0)):
        notes.append(
            f"Sisters born in the respondent's own month ({twins}) count as neither older nor "
            "younger."
        )
    if unknown := np.count_nonzero(np.isnan(female) | ((female == 1) & np.isnan(born))):
        notes.append(f"Siblings of unknown sex or date of birth ({unknown}) are left out.")
    return {
        side: np.bincount(history.respondent, (female == 1) & among, len(own)) + 0 * own
        for side, among in (("older", gap < 0), ("younger", gap > 0))
    }
