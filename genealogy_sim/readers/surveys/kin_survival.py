"""Whether parents and siblings are alive: each respondent's answers, or a table of them by age."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import Floats
from genealogy_sim.readers.surveys import ages, design, sibling_lives, siblings
from genealogy_sim.readers.surveys.files import SurveyFile, pooled, stacked
from genealogy_sim.readers.surveys.roles import (
    MOST_PEOPLE,
    NO_ANSWER_CODES,
    Columns,
    Roles,
    answers,
    refuse,
    yes_or_no,
)
from genealogy_sim.readers.tables.cells import is_no_answer, parse_number
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.options import Doubt, Options, naming, together
from genealogy_sim.readers.tables.selection import EVERYTHING, Selection
from genealogy_sim.readers.tables.sources import Source
from genealogy_sim.readers.tables.table import Table
from genealogy_sim.readers.tables.where import Where

_PARENTS, _SIBLINGS = ("mother", "father"), ("sisters", "brothers")
_IN_OTHER_SURVEYS = {"mother": ("hv111", "mortmot"), "father": ("hv113", "mortfat")}
_ALIASES = {
    "age": (*ages.ALIASES["age"], "hv105"),
    "exact_age": ages.ALIASES["exact_age"],
    "weight": (*design.ALIASES["weight"], "hv005"),
    "cluster": (*design.ALIASES["cluster"], "hv021", "hv001"),
    "respondents": ("respondents", "number_of_respondents", "frequency", "freq", "count", "n"),
    "pregnancy_deaths": ("pregnancy_deaths", "pregnancy_related_deaths", "maternal_deaths"),
    **{
        f"{kin}_alive": (f"{kin}_alive", f"{kin}s_alive", f"{kin}_living", *_IN_OTHER_SURVEYS[kin])
        for kin in _PARENTS
    },
    **{f"{kin}_alive": (f"{kin}_alive", f"{kin}_living", f"living_{kin}") for kin in _SIBLINGS},
    **{
        f"{kin}_dead": (f"{kin}_dead", f"{kin}s_dead", f"{kin}_deceased")
        for kin in (*_PARENTS, *_SIBLINGS)
    },
    **{kin: (f"{kin}_reached_15", f"{kin}_15", f"adult_{kin}", kin) for kin in _SIBLINGS},
}
_OF_KIN = ("_alive", "_dead", "_deaths")
_LEAST_TOTAL = 20  # siblings in the usual row, which is then of more than one respondent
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


class _Answers(NamedTuple):
    dead: Floats
    everyone: Floats
    kind: str  # "answers" of each respondent, "counts" of several, or "shares"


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
        if _mostly_dead(dead, everyone, age):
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


def _mostly_dead(dead: Floats, everyone: Floats, age: Floats) -> bool:
    young = np.isfinite(dead + everyone) & (age < 30)
    return bool(2 * dead[young].sum() > everyone[young].sum())


def _read(
    file: SurveyFile,
    weighted: bool,
    sheet: str | None,
    where: Where | None,
    columns: Columns | None,
) -> SurvivalReading:
    roles = siblings.roles_of(sibling_lives.ALIASES | _ALIASES, columns)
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
    elif all(roles.find(table, role) is None for role in _ALIASES if role.endswith(_OF_KIN)):
        cause = (
            "no column says whether kin are alive. It needs `mother_alive`, `father_alive`, "
            "`sisters_alive` or `brothers_alive`; or, for a sibling history, `sex` and `alive`."
        )
        raise roles.missing(table, "mother_alive", cause)
    age, width, about_ages = _ages(table, roles, notes, needed=history is None)
    choice = cache(lambda: stacked(file.whole(sheet, where), roles, age, where))
    if history is None:
        _refuse_second_share(table, roles, age, choice)
    found = _all_answers(table, roles, age, has_history=history is not None)
    kinds = {each.kind for each in found.values()} | ({"answers"} if history else set())
    if len(kinds) > 1:
        raise _mixed(table, roles, found, kinds)
    kind, plan = kinds.pop(), design.read_design(table, roles, weighted=weighted)
    if kind != "answers":
        _refuse_overlap(table, roles, age, width, choice())
        notes += [_ONLY_SHARES] if kind == "shares" else pooled(choice()) + _unsure(table, roles)
    _note_gaps(table, found, age, notes)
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
        people = np.nan_to_num(_numbers(table, counted)) * np.isfinite(age)
    if not history or history.is_wide:  # or else those with no sibling may be absent
        reports["people"] = people
    total = None if people is None else round(people.sum())
    understood = "; ".join([shape, about_ages, *plan.understood])
    return SurvivalReading(reports, lives, date, total, understood, notes)


def _mixed(table: Table, roles: Roles, found: dict[str, _Answers], kinds: set[str]) -> ChoiceError:
    """Each fix keeps the kin that are given in one way."""

    def only(kind: str) -> dict[str, str]:
        others = (kin for kin, each in found.items() if each.kind != kind)
        named = (f"{kin}_{state}" for kin in others for state in ("alive", "dead"))
        return {role: "" for role in named if roles.find(table, role) is not None}

    return ChoiceError(
        f"{table.source}: the columns hold {' and '.join(sorted(kinds))}. Give all the kin in one "
        "way, or take one at a time.",
        [together(**only(kind)) for kind in sorted(kinds)],
    )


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


def _all_answers(table: Table, roles: Roles, age: Floats, has_history: bool) -> dict[str, _Answers]:
    found = {}
    for kin in _PARENTS if has_history else (*_PARENTS, *_SIBLINGS):
        alive, dead = (roles.find(table, f"{kin}_{state}") for state in ("alive", "dead"))
        everyone = roles.find(table, kin if kin in _SIBLINGS else "respondents")
        if alive is None and dead is None:
            continue
        if kin in _PARENTS and (said := _of_each(table, alive, dead, everyone)):
            found[kin] = said
        else:
            found[kin] = _counted(table, roles, kin, alive, dead, everyone, age)
    if (column := roles.find(table, "pregnancy_deaths")) is not None and not has_history:
        sisters = found.get("sisters")
        if sisters is None or sisters.kind == "shares":
            sisters = _counted(
                table, roles, "sisters", None, column, roles.require(table, "sisters"), age
            )
        related = _numbers(table, column)
        refuse(table, column, related > sisters.dead, "is more than the dead sisters. Correct it.")
        found["sisters_in_pregnancy"] = sisters._replace(dead=related)
    return found


def _of_each(
    table: Table, alive: int | None, dead: int | None, respondents: int | None
) -> _Answers | None:
    """A yes or a no in each row, which may be a tally of several respondents. None for numbers."""
    column = dead if alive is None else alive
    assert column is not None
    numbers = _numbers_among(table, column)
    if len(numbers):
        is_alone = respondents is None and None in (alive, dead)
        are_codes = np.isin(numbers, (0, 1, 2, *NO_ANSWER_CODES)).all() and numbers.min() <= 1
        if (numbers % 1).any() or not (np.median(numbers) <= 2 if is_alone else are_codes):
            return None
    said = yes_or_no(table, column)
    is_dead = said if alive is None else 1 - said
    if respondents is None:
        return _Answers(is_dead, np.ones(len(table)), "answers")
    people = _numbers(table, respondents)
    return _Answers(is_dead * people, people, "counts")


def _counted(
    table: Table,
    roles: Roles,
    kin: str,
    alive: int | None,
    dead: int | None,
    everyone: int | None,
    age: Floats,
) -> _Answers:
    column = dead if alive is None else alive
    assert column is not None
    given = answers(table, column, counts=True)
    are_shares = _are_shares(given)
    if are_shares or (everyone is None and None in (alive, dead)):
        role = kin if kin in _SIBLINGS else "respondents"
        mend = f"Write shares like 0.95 or 95%. A count needs `{role}` beside it."
        fixes = [] if are_shares else naming(role, *roles.candidates(table, role))
        refuse(table, column, given > 1, f"is a share above 1. {mend}", fixes)
        refuse(table, column, given < 0, f"is a share below 0. {mend}")
        total = np.ones(len(table)) if everyone is None else _numbers(table, everyone)
        dying = given if alive is None else 1 - given
        return _Answers(dying * total, total, "shares" if everyone is None else "counts")
    given = _numbers(table, column)
    if alive is not None and dead is not None:
        dying, total = _numbers(table, dead), given + _numbers(table, dead)
    else:
        assert everyone is not None
        total = _numbers(table, everyone)
        dying = given if alive is None else total - given
    if everyone is not None:
        cause = f"is more than its row's '{table.names[everyone]}', which makes a share above 1."
        refuse(table, column, given > _numbers(table, everyone), f"{cause} Correct one of them.")
    if np.nanmax(given, initial=0) <= 100 < np.nanmedian(total) and np.nansum(given % 1):
        refuse(table, column, given % 1 > 0, "may be a count or a percentage. Write 95% for those.")
    known = age[np.isfinite(age)]
    are_totals = kin in _PARENTS or np.nanmedian(total) >= _LEAST_TOTAL
    if not (are_totals := are_totals or len(np.unique(known)) == len(known)):
        cause = "looks like a code for no answer. Leave the cell empty if the number is unknown."
        for each in (alive, dead, everyone):
            if each is not None:
                refuse(table, each, _numbers(table, each) >= 77, cause)
    return _Answers(dying, total, "counts" if are_totals else "answers")


def _numbers(table: Table, column: int) -> Floats:
    people = answers(table, column, counts=True)
    wrong = (people < 0) | (people > MOST_PEOPLE)
    refuse(table, column, wrong, "is not a valid number of people. Correct it.")
    return people


def _are_shares(given: Floats) -> bool:
    return bool(np.nansum(given % 1) and np.nanmedian(given) <= 1)


def _refuse_second_share(
    table: Table, roles: Roles, age: Floats, choice: Callable[[], ChoiceError | None]
) -> None:
    """Shares with no numbers of people cannot be added together."""
    repeated = np.isfinite(age)
    repeated[np.unique(age, return_index=True)[1]] = False
    for kin in (*_PARENTS, *_SIBLINGS) if repeated.any() else ():
        if roles.find(table, kin if kin in _SIBLINGS else "respondents") is not None:
            continue
        for column in (roles.find(table, f"{kin}_{state}") for state in ("alive", "dead")):
            if column is not None and _are_shares(_numbers_among(table, column)):
                if error := choice():
                    raise error
                cause = "is a second share for its age. Add `respondents`, or keep one table."
                refuse(table, column, repeated, cause)


def _numbers_among(table: Table, column: int) -> Floats:
    return np.array([each.value for each in table.parsed(column, parse_number) if each])


def _refuse_overlap(
    table: Table, roles: Roles, age: Floats, width: Floats, choice: ChoiceError | None
) -> None:
    column, known = ages.find_ages(table, roles)[0], np.isfinite(age)
    assert column is not None
    try:
        ages.refuse_overlap(table.take(known), column, age[known], width[known])
    except InputError as error:
        raise choice or error from None


def _unsure(table: Table, roles: Roles) -> list[str]:
    """Those who did not know would count as orphans, if the dead are what is left of a total."""
    if any(roles.find(table, role) is not None for role in _ALIASES if role.endswith("_dead")):
        return []
    return [
        f"The column '{name}' is not used. If the total includes those who did not know, their "
        "kin count as dead: take them out of it."
        for name, words in roles.unused(table).items()
        if is_no_answer(name) or any(map(is_no_answer, words.split()))
    ]


def _note_gaps(table: Table, found: dict[str, _Answers], age: Floats, notes: list[str]) -> None:
    for kin, said in found.items():
        lost = ~np.isfinite(said.dead + said.everyone + age)
        if lost.any():
            notes.append(
                f"{np.count_nonzero(lost):,} of {len(table):,} rows have no age or no answer on "
                f"{kin}, and are left out of it, the first on line {table.lines[lost.argmax()]}."
            )
        if _mostly_dead(said.dead, said.everyone, age):
            notes.append(
                f"Most respondents under 30 have lost their {kin}. Check that the living and the "
                "dead are not swapped, and that no percentage is read as a count."
            )
