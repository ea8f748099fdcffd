"""Which sheets of a workbook may hold the table, by the sex and the years in their names."""

import re
from collections.abc import Sequence
from pathlib import Path

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import listing
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.labels import (
    letters_mislead,
    parse_sex,
    sex_within,
    split_period,
    without_sex,
)
from genealogy_sim.readers.tables.selection import Selection, labels_of_years, years_asked


def file_and_sheet(source: str) -> tuple[str, str]:
    """The names in a table's `source`. Of an archive, the file is the one inside."""
    path, *parts = re.split(r", (file|sheet|table) '(.*?)'(?=, (?:file|sheet|table) '|$)", source)
    named = dict(zip(parts[::3], parts[1::3], strict=True))
    return Path(named.get("file", path)).name, named.get("sheet", named.get("table", ""))


def _sex_of(sheet: str) -> str | None:
    return parse_sex(sheet) or sex_within(sheet)


def sheet_asked(selection: Selection) -> str | None:
    """None also where the sheet was named for the women's table, and the men's is wanted."""
    for_others = selection.needs_label and _sex_of(selection.sheet or "") in ("female", "total")
    return None if for_others else selection.sheet


def sheets_of_sex(sheets: list[str], selection: Selection) -> list[str]:
    if letters_mislead(sheets):
        cause = f"the sheets' names do not show which sex each is for: {listing(sheets, 60)}."
        raise ChoiceError(cause, [{"sheet": sheet} for sheet in sheets], "Choose with `sheet`.")
    own = [sheet for sheet in sheets if _sex_of(sheet) == selection.sex]
    if selection.sheet != sheet_asked(selection):
        own = [sheet for sheet in own if without_sex(sheet) == without_sex(selection.sheet or "")]
        if not own:
            raise InputError(f"no sheet for men matches the sheet '{selection.sheet}'.")
    return own or sheets


def dated_sheets(sheets: list[str], selection: Selection) -> list[str]:
    """The sheets with years in their names, if those names are what the year chooses among."""
    periods = {sheet: period for sheet in sheets if (period := split_period(sheet)[0])}
    asked = years_asked(selection)
    covers = any(first <= year <= last for first, last in periods.values() for year in asked)
    is_series = len(set(periods.values())) > 1 and 2 * len(periods) > len(sheets)
    return list(periods) if covers or is_series else []


def period_of_page(source: str, titles: Sequence[str]) -> str | None:
    """For a table with no years in it: those of its sheet, or else its file's name or titles."""
    file, sheet = file_and_sheet(source)
    for labels in ([sheet], [file], titles[:1], titles):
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
        if split_period(file_and_sheet(source)[1])[0]:
            raise
    if selection.years:
        raise InputError("there is no column of years. Remove `years`, or add such a column.")
    return {}


def idle_year_note(source: str, titles: Sequence[str], year: int) -> str:
    stated = period_of_page(source, titles)
    other = f" The table seems to be for {stated}." if stated else ""
    return f"There is no column of years, so year = {year} selected nothing.{other}"
