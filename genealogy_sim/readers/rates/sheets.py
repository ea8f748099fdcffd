"""Which sheet of a workbook holds the table, by the sex and the years in the sheets' names."""

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.labels import parse_sex, sex_within, without_sex
from genealogy_sim.readers.tables.selection import Selection


def _sex_of(sheet: str) -> str | None:
    return parse_sex(sheet) or sex_within(sheet)


def is_for_others(selection: Selection) -> bool:
    """Whether the sheet was named for the women's table, and is not the one for the men's."""
    return selection.needs_label and _sex_of(selection.sheet or "") in ("female", "total")


def sheets_of_sex(sheets: list[str], selection: Selection) -> list[str]:
    own = [sheet for sheet in sheets if _sex_of(sheet) == selection.sex]
    if is_for_others(selection):
        own = [sheet for sheet in own if without_sex(sheet) == without_sex(selection.sheet or "")]
        if not own:
            raise InputError(f"no sheet for men matches the sheet '{selection.sheet}'.")
    return own or sheets
