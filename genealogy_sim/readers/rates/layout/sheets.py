"""Which sheets may hold the table, by the sex and the years in their names.

The files of a zip archive and the tables of an R file count as sheets. Their names may have several
parts, as "2019/women.csv" and "rates$female" do.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import listing
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.labels import (
    Period,
    letters_mislead,
    parse_sex,
    sex_within,
    split_period,
    without_sex,
)
from genealogy_sim.readers.tables.selection import Selection, labels_of_years, years_asked

_SEPARATOR = re.compile(r"\$|(?<!\d)/|/(?!\d\d(?!\d))(?!\d{4}(?!\S))")  # but not in "2019/21"
_EXTENSION = re.compile(r"(?:\.[a-z][a-z\d]{1,6})+$", re.IGNORECASE)


def _names_in(source: str) -> dict[str, str]:
    """The path in a table's `source`, and the "file", "sheet" or "table" inside it."""
    path, *parts = re.split(r", (file|sheet|table) '(.*?)'(?=, (?:file|sheet|table) '|$)", source)
    return {"path": path, **dict(zip(parts[::3], parts[1::3], strict=True))}


def file_and_sheet(source: str) -> tuple[str, str]:
    """The names in a table's `source`. Of an archive, the file is the one inside."""
    names = _names_in(source)
    file = Path(names.get("file", names["path"])).name
    return file, names.get("sheet", names.get("table", ""))


def _inside(source: str) -> str:
    """The name of the table within its file, as `sheet` would give it."""
    return "/".join(name for kind, name in _names_in(source).items() if kind != "path")


def _parts(sheet: str) -> list[str]:
    """The innermost first, as it says most about the table, and without extensions."""
    parts = reversed(_SEPARATOR.split(sheet))
    return [part if sex_within(part) else _EXTENSION.sub("", part) for part in parts]


def _sex_of(sheet: str) -> str | None:
    return next(filter(None, (parse_sex(x) or sex_within(x) for x in _parts(sheet))), None)


def sex_of_sheet(source: str) -> str | None:
    return _sex_of(_inside(source))


def period_of(sheet: str) -> Period | None:
    return next(filter(None, (split_period(part)[0] for part in _parts(sheet))), None)


def sheet_asked(selection: Selection) -> str | None:
    """The selection's sheet, unless it is the women's and the men's table is wanted."""
    for_others = selection.needs_label and _sex_of(selection.sheet or "") in ("female", "total")
    return None if for_others else selection.sheet


def sheets_of_sex(sheets: list[str], selection: Selection) -> list[str]:
    if letters_mislead(part for sheet in sheets for part in _parts(sheet)):
        cause = f"the sheets' names do not show which sex each is for: {listing(sheets, 60)}."
        raise ChoiceError(cause, [{"sheet": sheet} for sheet in sheets], "Choose with `sheet`.")
    own = [sheet for sheet in sheets if _sex_of(sheet) == selection.sex]
    if selection.sheet != sheet_asked(selection):
        own = [sheet for sheet in own if _are_twins(sheet, selection.sheet or "")]
        if not own:
            raise InputError(f"no sheet for men matches the sheet '{selection.sheet}'.")
    return own or sheets


def _are_twins(sheet: str, other: str) -> bool:
    """Whether two names differ only in the sex. `sheet` may be given without its folder."""
    pairs = zip(_parts(sheet), _parts(other), strict=False)
    return all(without_sex(one) == without_sex(another) for one, another in pairs)


def of_other_sex(sheet: str, selection: Selection) -> bool:
    return _sex_of(sheet) not in (None, "total", selection.sex)


def dated_sheets(sheets: list[str], selection: Selection) -> list[str]:
    """The sheets with years in their names, if those names are what the year chooses among."""
    periods = {sheet: period for sheet in sheets if (period := period_of(sheet))}
    asked = years_asked(selection)
    covers = any(first <= year <= last for first, last in periods.values() for year in asked)
    is_series = len(set(periods.values())) > 1 and 2 * len(periods) > len(sheets)
    return list(periods) if covers or is_series else []


def periods_taken(
    sheets: Sequence[str], selection: Selection, others: Sequence[str] = ()
) -> dict[int | None, str]:
    """The period that serves each year, among those of the dated sheets and the `others`."""
    periods = {sheet: str(period_of(sheet)) for sheet in sheets}
    try:
        return labels_of_years([*periods.values(), *others], selection, "sheet")
    except ChoiceError as error:
        if rivals := {fix["sheet"] for fix in error.fixes if "sheet" in fix}:
            error.fixes = [{"sheet": sheet} for sheet in sheets if periods[sheet] in rivals]
        raise


def period_of_page(source: str, titles: Sequence[str]) -> str | None:
    """The period that a table's sheet names, or else its file's name or its titles."""
    if period := period_of(_inside(source)):
        return str(period)
    for labels in ([Path(_names_in(source)["path"]).name], titles[:1], titles):
        if len(periods := {split_period(label)[0] for label in labels} - {None}) == 1:
            return str(periods.pop())
    return None


def years_of_page(
    source: str, titles: Sequence[str], selection: Selection
) -> dict[int | None, str]:
    """As `labels_of_years`, for a table with no years in it. Empty if the year chooses nothing.

    A year in a title or a file's name may be that of publication, so it rules out no other.
    """
    if not years_asked(selection):
        return {}
    stated = period_of_page(source, titles)
    try:
        if stated:
            return labels_of_years([stated], selection, "year")
    except InputError:
        if period_of(file_and_sheet(source)[1]):
            raise
    if selection.years:
        raise InputError("there is no column of years. Remove `years`, or add such a column.")
    return {}


def idle_year_note(source: str, titles: Sequence[str], year: int) -> str:
    stated = period_of_page(source, titles)
    other = f" The table seems to be for {stated}." if stated else ""
    return f"There is no column of years, so year = {year} selected nothing.{other}"
