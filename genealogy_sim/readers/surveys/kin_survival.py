"""Whether parents and siblings are alive: each respondent's answers, or a table of them by age."""

from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import Floats
from genealogy_sim.readers.surveys import ages, design, kin_answers, sibling_lives, siblings
from genealogy_sim.readers.surveys.files import SurveyFile, pooled, stacked
from genealogy_sim.readers.surveys.roles import Columns, Roles
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.options import Doubt, Options, naming
from genealogy_sim.readers.tables.selection import EVERYTHING, Selection
from genealogy_sim.readers.tables.sources import Source
from genealogy_sim.readers.tables.table import Table
from genealogy_sim.readers.tables.where import Where

_ALIASES = {
    "age": (*ages.ALIASES["age"], "hv105"),
    "exact_age": ages.ALIASES["exact_age"],
    "weight": (*design.ALIASES["weight"], "hv005"),
    "cluster": (*design.ALIASES["cluster"], "hv021", "hv001"),
}
_LEAST_CODE = 95  # of an age that is unknown, or has no upper limit
_USUAL_FRAME = (15, 50)
_ONLY_SHARES = (
    "Shares with no numbers of respondents give no standard errors, and the rows weigh the same "
    "when ages are taken together."
)


class SurvivalReading(NamedTuple):
    columns: dict[str, Any]  # the arguments of Reports
    siblings: dict[str, Any] | None  # and of Siblings
    date: float | None  # of the mean interview
    respondents: int | None
    understood: str
    notes: list[str]


def read_survival(
    source: Source,
    selection: Selection = EVERYTHING,
    *,
    weighted: bool = True,
    columns: Columns | None = None,
) -> SurvivalReading:
    read = partial(_read, SurveyFile(source, selection.where), weighted)
    options = Options(read, _outcome, sheet=selection.sheet, where=selection.where, columns=columns)
    reading = options.reading()
    return reading._replace(notes=options.settled(reading.notes))


def _outcome(reading: SurvivalReading) -> str:
    found, lives = reading.columns, reading.siblings
    age, weight = found["age"], found["weight"]
    totals = {}
    for kin, (dead, everyone) in found["kin"].items():
        if kin_answers.mostly_dead(dead, everyone, age):
            raise InputError(f"most respondents under 30 would have lost their {kin}.")
        known = np.isfinite(dead + everyone + age)
        rows = known & (everyone > 0)
        is_table = found["unit"] != "cluster" and rows.sum() > 2
        if is_table and np.cov(age[rows], dead[rows] / everyone[rows])[0, 1] <= 0:
            raise InputError(f"the older respondents would not have lost their {kin} more often.")
        totals[kin] = weight[known] @ dead[known], weight[known] @ everyone[known]
    if lives:
        each = weight[lives["respondent"]]
        totals["siblings"] = each @ lives["is_dead"], each.sum()
    if not all(0 < dead < everyone for dead, everyone in totals.values()):
        raise InputError("the kin would be all alive, or all dead.")
    who = "a table" if reading.respondents is None else f"{reading.respondents:,} respondents"
    if (clusters := len(np.unique(found["cluster"]))) < len(age):
        who += f" in {clusters:,} clusters"
    if np.isfinite(age).any():
        last = age + np.maximum(found["age_width"] - 1, 0)
        who += f", ages {np.nanmin(age):g} to {np.nanmax(last):g}"
    shares = (f"{kin} {dead / everyone:.1%}" for kin, (dead, everyone) in totals.items())
    return f"{who}; dead: {', '.join(shares)}"


def _read(
    file: SurveyFile,
    weighted: bool,
    sheet: str | None,
    where: Where | None,
    columns: Columns | None,
) -> SurvivalReading:
    roles = siblings.roles_of(sibling_lives.ALIASES | _ALIASES | kin_answers.ALIASES, columns)
    table = file.table(
        sheet,
        where,
        lambda name: (
            siblings.wants(name, roles, sibling_lives.ITEMS) or bool(design.role_like(name))
        ),
    )
    notes, history = table.notes, None
    if _is_history(table, roles):
        history = siblings.read_history(table, roles, sibling_lives.ITEMS)
        table = history.respondents
    else:
        kin_answers.require_any(table, roles)
    age, width, about_ages = _ages(table, roles, notes, needed=history is None)
    choice = cache(lambda: stacked(file.whole(sheet, where), roles, age, where))
    if history is None:
        kin_answers.refuse_second_share(table, roles, age, choice)
    found = kin_answers.read_answers(table, roles, age, has_history=history is not None)
    kinds = {each.kind for each in found.values()} | ({"answers"} if history else set())
    if len(kinds) > 1:
        raise kin_answers.mixed_kinds(table, roles, found, kinds)
    kind, plan = kinds.pop(), design.read_design(table, roles, weighted=weighted)
    if kind != "answers":
        _refuse_overlap(table, roles, age, width, choice())
        notes += (
            [_ONLY_SHARES]
            if kind == "shares"
            else pooled(choice(), where or {}) + kin_answers.notes_on_unsure(table, roles)
        )
    kin_answers.note_gaps(table, found, age, notes)
    lives, date, shape = None, None, f"{kind} on {', '.join(found)}"
    if history:
        frame = _USUAL_FRAME
        if np.isfinite(age).any():
            frame = max(np.nanmin(age) // 5 * 5, 15), -(-np.nanmax(age + width) // 5) * 5
        lives, months, times = sibling_lives.read_lives(history, frame, notes)
        date = float(1900 + (np.nanmean(months) - 0.5) / 12) if np.isfinite(months).any() else None
        shape = f"a sibling history, with {times}" + f"; {shape}" * bool(found)
    by_cluster = kind == "answers" or plan.is_clustered
    reports = {
        **{"age": age, "age_width": width, "cluster": plan.cluster},
        "weight": _in_people(table, roles, plan.weight),
        "kin": {name: each[:2] for name, each in found.items()},
        "unit": None if kind == "shares" else "cluster" if by_cluster else "relative",
    }
    counted = roles.find(table, "respondents")
    notes += design.unused(table, roles, [counted])
    people = np.ones(len(table)) if kind == "answers" else None
    if counted is not None and kind == "answers":
        notes.append(f"The column '{table.names[counted]}' is not used: a row is one respondent.")
    elif counted is not None:
        people = np.nan_to_num(kin_answers.people_in(table, counted)) * np.isfinite(age)
    if not history or history.is_wide:  # or else those with no sibling may be absent
        reports["people"] = people
    total = None if people is None else round(people.sum())
    understood = "; ".join([shape, about_ages, *plan.understood])
    return SurvivalReading(reports, lives, date, total, understood, notes)


def _in_people(table: Table, roles: Roles, weight: Floats) -> Floats:
    """The file's own weights if they are near 1, or a million as in the DHS; else with mean 1."""
    if (column := roles.find(table, "weight")) is not None and weight.min() < 1:
        given = table.numbers(column)
        for unit in (1, 1e6):
            if 0.5 < given.mean() / unit < 2:
                return given / unit
    return weight / weight.mean()


def _is_history(table: Table, roles: Roles) -> bool:
    """A respondent may have a `sex` and be `born` too, but she has not `died`."""
    return siblings.is_history(table, roles) and (
        any(roles.find(table, item) is not None for item in ("alive", "died"))
        or any(
            not roles.wants(name) and siblings.wants(name, roles, ["sex"]) for name in table.names
        )
    )


def _ages(
    table: Table, roles: Roles, notes: list[str], *, needed: bool
) -> tuple[Floats, Floats, str]:
    column, is_exact = ages.find_ages(table, roles)
    if column is None and not needed:
        age = np.full(len(table), np.nan)
        if all(roles.find(table, role) is not None for role in ("respondent_born", "interview")):
            born, asked = (
                siblings.months_in(table, roles, r) for r in ("respondent_born", "interview")
            )
            return (asked - born) // 12, np.ones(len(table)), "ages from the dates of birth"
        return age, age, "no respondents' ages"
    column = roles.require(table, "age") if column is None else column
    own_notes: list[str] = []
    start, width = ages.read_ages(table, column, is_exact, own_notes)
    start[start >= _LEAST_CODE] = np.nan
    notes += [each for each in own_notes if each != ages.TAKEN_AS_SINGLE]
    known, understood = np.isfinite(start), f"ages from '{table.names[column]}'"
    if (start[known] % 1).any():
        if len(np.unique(start[known])) > 2 and (start[known] % 5 == 2.5).all():
            return start - 2.5, np.full(len(table), 5.0), f"{understood}, as middles of groups"
        return np.floor(start), np.maximum(width, 1), understood
    if known.any() and (width[known] == 1).all() and not (start[known] % 5).any():
        doubt = "Each age is taken as the start of a five-year group, and not as an exact age."
        notes.append(Doubt(doubt, naming("exact_age", table.names[column])))
        width = 5 * width
    return start, width, understood


def _refuse_overlap(
    table: Table, roles: Roles, age: Floats, width: Floats, choice: ChoiceError | None
) -> None:
    column, known = ages.find_ages(table, roles)[0], np.isfinite(age)
    assert column is not None
    try:
        ages.refuse_overlap(table.take(known), column, age[known], width[known])
    except InputError as error:
        raise choice or error from None
