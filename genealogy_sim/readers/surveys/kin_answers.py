"""The columns that say whether kin are alive: a yes or a no, a count or a share."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from genealogy_sim.rates.grid import Floats
from genealogy_sim.readers.surveys.roles import (
    MOST_PEOPLE,
    NO_ANSWER_CODES,
    Roles,
    answers,
    refuse,
    yes_or_no,
)
from genealogy_sim.readers.tables.cells import is_no_answer, parse_number
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.options import naming, together
from genealogy_sim.readers.tables.table import Table

_PARENTS, _SIBLINGS = ("mother", "father"), ("sisters", "brothers")
_IN_OTHER_SURVEYS = {"mother": ("hv111", "mortmot"), "father": ("hv113", "mortfat")}
ALIASES = {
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
_LEAST_TOTAL = 20  # siblings in the usual row, which is then of more than one respondent


class KinAnswers(NamedTuple):
    dead: Floats
    everyone: Floats
    kind: str  # "answers" of each respondent, "counts" of several, or "shares"


def require_any(table: Table, roles: Roles) -> None:
    if all(
        roles.find(table, role) is None
        for role in ALIASES
        if role.endswith(("_alive", "_dead", "_deaths"))
    ):
        cause = (
            "no column says whether kin are alive. It needs `mother_alive`, `father_alive`, "
            "`sisters_alive` or `brothers_alive`; or, for a sibling history, `sex` and `alive`."
        )
        raise roles.missing(table, "mother_alive", cause)


def read_answers(
    table: Table, roles: Roles, age: Floats, has_history: bool
) -> dict[str, KinAnswers]:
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
        related = people_in(table, column)
        refuse(table, column, related > sisters.dead, "is more than the dead sisters. Correct it.")
        found["sisters_in_pregnancy"] = sisters._replace(dead=related)
    # An empty column does not show what it would hold, so it is taken to be like the others.
    given = {kin: each.kind for kin, each in found.items() if np.isfinite(each.dead).any()}
    for kin in found.keys() - given.keys():
        found[kin] = found[kin]._replace(kind=next(iter(given.values()), found[kin].kind))
    return found


def _of_each(
    table: Table, alive: int | None, dead: int | None, respondents: int | None
) -> KinAnswers | None:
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
        return KinAnswers(is_dead, np.ones(len(table)), "answers")
    people = people_in(table, respondents)
    return KinAnswers(is_dead * people, people, "counts")


def _counted(
    table: Table,
    roles: Roles,
    kin: str,
    alive: int | None,
    dead: int | None,
    everyone: int | None,
    age: Floats,
) -> KinAnswers:
    column = dead if alive is None else alive
    assert column is not None
    given = answers(table, column, counts=True)
    are_shares = _are_shares(given)
    if are_shares or (everyone is None and None in (alive, dead)):
        role = kin if kin in _SIBLINGS else "respondents"
        fix = f"Write shares like 0.95 or 95%. A count needs `{role}` beside it."
        fixes = [] if are_shares else naming(role, *roles.candidates(table, role))
        refuse(table, column, given > 1, f"is a share above 1. {fix}", fixes)
        refuse(table, column, given < 0, f"is a share below 0. {fix}")
        total = np.ones(len(table)) if everyone is None else people_in(table, everyone)
        dying = given if alive is None else 1 - given
        return KinAnswers(dying * total, total, "shares" if everyone is None else "counts")
    given = people_in(table, column)
    if alive is not None and dead is not None:
        dying, total = people_in(table, dead), given + people_in(table, dead)
    else:
        assert everyone is not None
        total = people_in(table, everyone)
        dying = given if alive is None else total - given
    if everyone is not None:
        cause = f"is more than its row's '{table.names[everyone]}', which makes a share above 1."
        refuse(table, column, given > people_in(table, everyone), f"{cause} Correct one of them.")
    usual = np.nanmedian(total) if np.isfinite(total).any() else 0
    if np.nanmax(given, initial=0) <= 100 < usual and np.nansum(given % 1):
        refuse(table, column, given % 1 > 0, "may be a count or a percentage. Write 95% for those.")
    known = age[np.isfinite(age)]
    are_totals = kin in _PARENTS or usual >= _LEAST_TOTAL
    if not (are_totals := are_totals or len(np.unique(known)) == len(known)):
        cause = "looks like a code for no answer. Leave the cell empty if the number is unknown."
        for each in (alive, dead, everyone):
            if each is not None:
                refuse(table, each, people_in(table, each) >= 77, cause)
    return KinAnswers(dying, total, "counts" if are_totals else "answers")


def people_in(table: Table, column: int) -> Floats:
    people = answers(table, column, counts=True)
    wrong = (people < 0) | (people > MOST_PEOPLE)
    refuse(table, column, wrong, "is not a valid number of people. Correct it.")
    return people


def _numbers_among(table: Table, column: int) -> Floats:
    return np.array([each.value for each in table.parsed(column, parse_number) if each])


def _are_shares(given: Floats) -> bool:
    return bool(np.nansum(given % 1) and np.nanmedian(given) <= 1)


def refuse_second_share(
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


def mixed_kinds(
    table: Table, roles: Roles, found: dict[str, KinAnswers], kinds: set[str]
) -> ChoiceError:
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


def notes_on_unsure(table: Table, roles: Roles) -> list[str]:
    """Those who did not know would count as orphans, if the dead are what is left of a total."""
    if any(roles.find(table, role) is not None for role in ALIASES if role.endswith("_dead")):
        return []
    return [
        f"The column '{name}' is not used. If the total includes those who did not know, their "
        "kin count as dead: take them out of it."
        for name, words in roles.unused(table).items()
        if is_no_answer(name) or any(map(is_no_answer, words.split()))
    ]


def note_gaps(table: Table, found: dict[str, KinAnswers], age: Floats, notes: list[str]) -> None:
    for kin, said in found.items():
        lost = ~np.isfinite(said.dead + said.everyone + age)
        if lost.any():
            notes.append(
                f"{np.count_nonzero(lost):,} of {len(table):,} rows have no age or no answer on "
                f"{kin}, and are left out of it, the first on line {table.lines[lost.argmax()]}."
            )
        if mostly_dead(said.dead, said.everyone, age):
            notes.append(
                f"Most respondents under 30 have lost their {kin}. Check that the living and the "
                "dead are not swapped, and that no percentage is read as a count."
            )


def mostly_dead(dead: Floats, everyone: Floats, age: Floats) -> bool:
    young = np.isfinite(dead + everyone) & (age < 30)
    return bool(2 * dead[young].sum() > everyone[young].sum())
