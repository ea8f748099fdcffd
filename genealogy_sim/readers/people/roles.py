"""Which column of a table of people holds what, and which unused ones look as if they matter."""

import re
from collections.abc import Mapping

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.readers.people.fates import is_vital_status
from genealogy_sim.readers.people.links import names_rows
from genealogy_sim.readers.people.sexes import names_both_sexes
from genealogy_sim.readers.tables.cells import fold, is_missing, listing, name_key, parted
from genealogy_sim.readers.tables.date_spellings import Habits, parse_date, plain
from genealogy_sim.readers.tables.labels import is_sex_name
from genealogy_sim.readers.tables.options import Doubt, missing_column, naming
from genealogy_sim.readers.tables.table import Table


def _dated(*events: str) -> str:
    forms = ("{}", "{}_date", "date_of_{}", "date_{}", "{}_year", "year_of_{}")
    return " ".join(form.format(event) for event in events for form in forms)


# The first name that the file has is taken, unless an earlier role has that column.
ALIASES = {
    "id": "id person_id iid pid individual_id ind_id indiv individual person ego_id ego animal_id "
    "name animal",
    "mother": "mother_id mom_id id_mother mother mom mum mid mat dam dam_id mother_pid mum_id",
    "father": "father_id dad_id id_father father dad pat sire sire_id father_pid",
    "family": "family_id fam_id fid family fam pedigree_id ped_id pedigree ped",
    "sex": "sex gender female fem is_female male is_male sexe sexo geschlecht",
    "birth": "birth birth_date date_of_birth dob born birth_year year_of_birth byear byr yob bdate "
    "birth_yr",
    "death": "death death_date date_of_death dod died death_year year_of_death dyear dyr yod ddate "
    "death_yr",
    "baptism": _dated("baptism", "christening") + " baptised baptized christened",
    "burial": _dated("burial") + " buried",
    "exit": _dated("exit", "departure", "emigration", "censoring")
    + " depart_date censor_date last_seen date_last_seen last_seen_date",
    "alive": "alive living is_alive vital_status",
    "dead": "dead is_dead deceased",
    "ego": "is_ego",
}
# Words in the name of a column that would change the counts, if it is what it seems.
_LOOKS_LIKE = {
    "mother": r"mother|\bm[ou]m\b|\bdam\b|\bmere\b|\bmadre|\bmutter",
    "birth": r"birth|\bborn|\bdob\b|\bnaiss|\bgeb|\bnac|\bnasc",
    "family": r"\bfam|\bped|kindred",
    "father": r"father|\bdad|\bsire|\bpere\b|\bpadre|\bvater",
    "sex": r"\bsex|sex\b|gender",
    "death": r"death|\bdied|\bdod\b|\bdeces|\bsterbe|\btod|\bdefunc|\bmuerte|\bobito",
    "exit": r"\bexit|\bdepart(?!e?ment)|migrat|censor|\blast (?:seen|obs|cont|alive|date)"
    r"|follow ?up|\bleft\b|\btransfer|\bshipped|\bsold\b|\bdispers|\bcull|\b(?:end|out|stat) ?date"
    r"|\bdate ?(?:end|out)|\bmoved|\bend of obs|\b(?:obs\w*|study) end",
    "alive": r"status|\balive|\bliving|\bdead\b|deceased|\bfate\b|\bvital|\bv ?stat\b",
}
_NOT_A_FACT = re.compile(r"place|source|cause|note|name|marital|error|\bmin\b|\bmax\b")
_OF_A_PARENT = re.compile(r"mother|father|dam|sire|mom|dad")
_PART_OF_A_DATE = re.compile(r"(?=.*(?:birth|death|\bborn|\bdied)).*\b(?:month|day)\b.*")
_WEIGHT = re.compile(r"(?:\w+ )?(?:weights?|wgt|wt|freq|frequency|count|n)")

_OPTIONAL_DATES = ("baptism", "burial", "exit")
_MOST_CODES = 4  # of sex
_WOULD_GIVE = {
    "sex": "each one's sex",
    "death": "dates of death",
    "exit": "the dates on which people left observation",
    "alive": "who is alive",
}

Roles = dict[str, int]


def find_roles(table: Table, given: Mapping[str, str], notes: list[str]) -> Roles:
    """An empty name in `given` says that the table has no such column."""
    for role in given.keys() - ALIASES.keys():
        raise InputError(f"'{role}' is not a column of a pedigree. {suggestion(role, ALIASES)}")
    roles = {role: table.require(name) for role, name in given.items() if name}
    for role in (role for role in ALIASES if role not in given):
        found = (table.find(alias) for alias in _aliases(table, role, roles))
        column = next((x for x in found if x is not None and x not in roles.values()), None)
        if column is not None and (role not in _OPTIONAL_DATES or _holds_dates(table, column)):
            roles[role] = column
    for role in ("id", "mother", "birth"):
        if role not in roles and not (role == "birth" and "baptism" in roles):
            raise missing_column(
                f"there is no column '{role}'. The columns are: {listing(table.names, 30)}.",
                role,
                candidates(table, roles, role),
            )
    lowest = table.headings[roles["id"]][-1:]
    if "id" not in given and name_key("".join(lowest)) not in map(name_key, ALIASES["id"].split()):
        raise InputError(
            f"the row of '{lowest[0]}' has words where others have dates, like a second header. "
            "Correct or remove it."
        )
    _find_by_content(table, roles, given, notes)
    return roles


def _aliases(table: Table, role: str, roles: Roles) -> list[str]:
    aliases = ALIASES[role].split()
    # Beside MID, PID is the father. So is FID, except beside PLINK's IID, where it is the family.
    if role == "father" and "mother" in roles and name_key(table.names[roles["mother"]]) == "mid":
        return [*aliases, "pid"] + ["fid"] * (not table.find_all("iid"))
    return aliases


def _holds_dates(table: Table, column: int) -> bool:
    """A column called burial may hold places, and one called exit reasons, or 0 and 1."""
    labels = [label for label in table.labels(column)[:200] if not is_missing(label)]
    dates = [x for x in labels if x not in ("0", "1") and parse_date(plain(x), Habits(True, True))]
    return 2 * len(dates) >= len(labels)


def _unused(table: Table, roles: Roles) -> dict[int, str]:
    """Their names, as words."""
    names = enumerate(re.sub(r"[\W_]+", " ", fold(parted(name))) for name in table.names)
    return {column: name for column, name in names if column not in roles.values()}


def _find_by_content(
    table: Table, roles: Roles, given: Mapping[str, str], notes: list[str]
) -> None:
    unused = _unused(table, roles)
    fitting = {}
    if "sex" not in {*roles, *given}:
        coded = re.compile(r"(?:sex|gender)(?: ?(?:code|[fm]|female|male|\d))* ?")
        fitting["sex"] = [c for c, x in unused.items() if is_sex_name(x) or coded.fullmatch(x)] or [
            column for column in unused if names_both_sexes(table.labels(column))
        ]
    if not {"alive", "dead"} & {*roles, *given}:
        named = (c for c, name in unused.items() if re.search(_LOOKS_LIKE["alive"], name))
        fitting["alive"] = [column for column in named if is_vital_status(table.labels(column))]
    for role, columns in fitting.items():
        own = [c for c in columns if not _OF_A_PARENT.search(unused[c])]
        if len(own) == 1:
            roles[role] = own[0]
            what = "each one's sex" if role == "sex" else "who is alive"
            notes.append(f"The column '{table.names[own[0]]}' is taken to give {what}.")


def candidates(table: Table, roles: Roles, role: str) -> list[str]:
    """The names of the unused columns whose cells could be those of this role."""

    def fits(column: int) -> bool:
        given, labels = (~table.missing(column)).sum(), table.labels(column)
        if role in ("mother", "father"):
            return names_rows(table, column, roles["id"])
        if role == "id":
            return 2 * len(labels) > len(table)
        if role == "birth":
            return given > 0 and _holds_dates(table, column)
        return 1 < len(labels) <= (_MOST_CODES if role == "sex" else len(table) - 1)

    named = _lookalikes(table, roles, role) if role in _LOOKS_LIKE else []
    return named or [
        table.names[column]
        for column, words in _unused(table, roles).items()
        if (words or role == "id") and fits(column)
        if not any(re.search(like, words) for like in _LOOKS_LIKE.values())
    ]


def _lookalikes(table: Table, roles: Roles, role: str) -> list[str]:
    """The names of the unused columns that sound like what this role lacks."""
    if role in roles or (role == "alive" and "dead" in roles):
        return []
    return [
        table.names[column]
        for column, name in _unused(table, roles).items()
        if re.search(_LOOKS_LIKE[role], name)
        and not _NOT_A_FACT.search(name)
        and not (role == "death" and _PART_OF_A_DATE.fullmatch(name))
        and (role in ("mother", "father") or not _OF_A_PARENT.search(name))
        and not table.missing(column).all()
    ]


def notes_on_unused(table: Table, roles: Roles, given: Mapping[str, str]) -> list[str]:
    notes: list[str] = [
        Doubt(
            f"Not used: {name!r}, which may give {meaning}.",
            naming(role, name) + naming("dead", name) * (role == "alive"),
        )
        for role, meaning in _WOULD_GIVE.items()
        if role not in given
        for name in _lookalikes(table, roles, role)
    ]
    for like, effect in (
        (_WEIGHT, "Each row counts as one person."),
        (_PART_OF_A_DATE, "To use months and days, join each date in one column."),
    ):
        if names := [table.names[c] for c, x in _unused(table, roles).items() if like.fullmatch(x)]:
            notes.append(f"Not used: {listing(map(repr, names))}. {effect}")
    return notes
