"""From a sibling history's dates or ages to each sibling's length of life, in months."""

from typing import Any

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import Floats
from genealogy_sim.readers.surveys import siblings
from genealogy_sim.readers.surveys.roles import answers, yes_or_no
from genealogy_sim.readers.tables.cells import so_many
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.options import together

_PLAIN = {
    "sex": ("sex",),
    "alive": ("alive",),
    "born": ("born", "dob"),
    "died": ("died", "dod"),
    "pregnancy": ("pregnancy", "pregnancy_related"),
}
ALIASES = {role: (*names, *_PLAIN.get(role, ())) for role, names in siblings.ALIASES.items()} | {
    "in_frame": ("in_frame", "sib_in_f"),
}
ITEMS = tuple(item for item in siblings.ITEMS if item != "sibling")
_LONGEST_LIFE = 12 * 120
_LONGEST_FIELDWORK = 12 * 3


def read_lives(
    history: siblings.SiblingHistory, frame: tuple[float, float], notes: list[str]
) -> tuple[dict[str, Any], Floats, str]:
    """The arguments of `Siblings`, the months of the interviews, and how times were understood.

    Living sisters from the first age of `frame` up to the second could have been respondents.
    """
    table, roles = history.siblings, history.roles
    is_female = history.is_female()
    if not history.has("alive") and not history.has("died"):
        roles.require(table, "alive")
    born, died, interview, understood = _dates(history)
    if history.has("alive"):
        alive = history.is_alive()
        alive[(alive == 1) & np.isfinite(died)] = np.nan
    else:
        alive = 1.0 * table.missing(roles.require(table, "died"))
        notes.append("Siblings with no date of death are taken to be alive.")
    if not np.isfinite(alive + is_female).any():
        raise InputError(f"{table.source}: no sibling has a sex and is known to be alive or dead.")
    is_dead = alive == 0
    ago = np.where(is_dead, died, 0)
    age = born - ago
    by_month = bool(np.isfinite(age[is_dead]).any() and not np.nansum(age % 1))
    from_years = _fill_from_years(history, is_dead, born, age, ago)
    if not all(np.isfinite(age[among]).any() for among in (is_dead, alive == 1) if among.any()):
        cause = (
            "the history has no dates or ages for the living, or none for the dead. It needs "
            "`born`, `died` and `interview`; or `sibling_age`, `age_at_death` and "
            "`years_since_death`."
        )
        raise roles.missing(table, "died" if history.has("born") else "born", cause)
    impossible = (age < 0) | (ago < 0) | (age + ago > 2 * _LONGEST_LIFE) | (age > _LONGEST_LIFE)
    if 2 * impossible[is_dead].sum() > is_dead.sum() > 1 or 2 * impossible.sum() > len(age):
        raise InputError(
            f"{table.place(int(impossible.argmax()))}: this sibling and many others die before "
            "they are born, or after the interview, or are born after it. Give births, deaths "
            "and the interview all as century-month codes, or all as dates."
        )
    known = np.isfinite(alive + is_female + age) & ~impossible
    if not known.all():
        notes.append(
            f"{so_many(int((~known).sum()), 'sibling is', 'siblings are')} left out of "
            f"{len(known):,}, for a sex, survival or age that is unknown or impossible, the first "
            f"on line {table.lines[known.argmin()]}. They include {(is_dead & ~known).sum():,} of "
            f"the {is_dead.sum():,} dead."
            + " That lowers every estimate."
            * _more_often_dead(is_dead, known)
        )
    if undated := np.count_nonzero(known & np.isnan(ago)):
        notes.append(
            f"{undated:,} of {np.count_nonzero(known & is_dead):,} deaths have no date. direct "
            "leaves them out, which lowers its rates."
        )
    if (span := np.ptp(interview[np.isfinite(interview)].tolist() or [0])) > _LONGEST_FIELDWORK:
        notes.append(
            f"The interviews span {span / 12:.0f} years. If these are several surveys, their "
            "deaths are taken together: choose one with --where, or split the file."
        )
    if from_years:
        notes.append(
            f"For {so_many(from_years, 'sibling', 'siblings')}, completed years stand in for "
            "dates, and are taken at their middles."
        )
    columns = {"respondent": history.respondent, "is_female": is_female == 1, "is_dead": is_dead}
    columns |= {"age": age, "ago": ago}
    if (column := roles.find(table, "in_frame")) is not None:
        columns["in_frame"] = yes_or_no(table, column) == 1
    else:
        of_age = (age >= 12 * frame[0]) & (age < 12 * frame[1])
        columns["in_frame"] = (is_female == 1) & (alive == 1) & of_age
    if history.has("pregnancy") and np.isfinite(related := history.died_in_pregnancy()).any():
        could = known & is_dead & (is_female == 1)
        columns["in_pregnancy"] = could & (related == 1)
        asked = could & (age >= 12 * 15) & (age < 12 * 50)
        if unknown := np.count_nonzero(asked & np.isnan(related)):
            notes.append(
                f"Of {asked.sum():,} sisters' deaths at ages 15 to 49, {unknown:,} have no answer "
                "on pregnancy, and are taken as unrelated to it."
            )
    lives: dict[str, Any] = {name: each[known] for name, each in columns.items()}
    return lives | {"month_of_death_is_lived": by_month}, interview, understood


def _more_often_dead(is_dead: np.ndarray, known: np.ndarray) -> bool:
    """Whether those who are left out are more often dead than the rest."""
    return bool(is_dead[~known].mean() > is_dead.mean())


def _dates(history: siblings.SiblingHistory) -> tuple[Floats, Floats, Floats, str]:
    """Months from each birth and death to the interview, and the month of each interview."""
    table, roles, unknown = history.siblings, history.roles, np.full(len(history.siblings), np.nan)
    if roles.find(history.respondents, "interview") is not None:
        interview = history.own_months("interview")
        born, died = (
            interview[history.respondent] - history.months(item) if history.has(item) else unknown
            for item in ("born", "died")
        )
        is_year = ((interview > 1900) & (interview < 2100)).all()  # or a month in Nepal's calendar
        _refuse_years(history, died if is_year and not history.has("born") else born)
        return born, died, interview, "dates" if history.has("born") else "ages in years"
    interview = np.full(len(history.respondents), np.nan)
    if not (history.has("born") and history.has("died")):
        return unknown, unknown, interview, "ages in years"
    born, died = (history.months(item) for item in ("born", "died"))
    if np.count_nonzero(died < born) <= np.count_nonzero(died > born):
        if history.has("sibling_age") and history.has("age_at_death"):
            return unknown, unknown, interview, "ages in years"
        cause = "the siblings' dates need that of the interview, and there is no column for it."
        raise roles.missing(table, "interview", cause)
    born, died = (answers(table, roles.require(table, item)) for item in ("born", "died"))
    _refuse_years(history, born)
    return born, died, interview, "months before the interview"


def _refuse_years(history: siblings.SiblingHistory, months_ago: Floats) -> None:
    """Years that were read as months would make infants of all."""
    if np.isfinite(months_ago).any() and 0 < np.nanmax(months_ago) <= _LONGEST_LIFE / 12:
        raise ChoiceError(
            f"{history.siblings.source}: read as months, no date is over 10 years before the "
            "interview. Give months or whole dates; or give years in the columns `sibling_age`, "
            "`age_at_death` and `years_since_death`, with no `born` and `died`.",
            [together(born="", died="")],
        )


def _fill_from_years(
    history: siblings.SiblingHistory, is_dead: np.ndarray, born: Floats, age: Floats, ago: Floats
) -> int:
    """Fills the gaps in `age` and `ago`, and returns the number of siblings that had any filled."""

    def middles(item: str) -> Floats:
        return 12 * history.years(item) + 6 if history.has(item) else np.full(len(age), np.nan)

    gaps = 1 * np.isnan(age) + np.isnan(ago)
    if gaps.any():
        told = np.where(is_dead, middles("age_at_death"), middles("sibling_age"))
        for values, fill in ((ago, middles("years_since_death")), (age, told)):
            np.copyto(values, fill, where=np.isnan(values))
        np.copyto(age, born - ago, where=np.isnan(age))
        np.copyto(ago, np.maximum(born - age, 0), where=np.isnan(ago))
    return int((1 * np.isnan(age) + np.isnan(ago) < gaps).sum())
