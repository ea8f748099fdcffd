"""Which sex to take from a file, and what in the file says so."""

import re
from collections.abc import Collection
from dataclasses import replace

from genealogy_sim.readers.rates.layout.by_age import ByAge
from genealogy_sim.readers.rates.layout.sheets import sex_of_sheet
from genealogy_sim.readers.tables.choices import WrongTableError
from genealogy_sim.readers.tables.labels import (
    is_sex_name,
    parse_sex,
    sex_of_parent,
    sex_within,
    without_sex,
)
from genealogy_sim.readers.tables.selection import Selection

_WHOSE = {"female": "women", "male": "men", "total": "both sexes together"}


def men_beside(women: Selection) -> Selection:
    """The same choice of year and population, without whatever chooses the sex."""
    where = {
        name: value
        for name, value in (women.where or {}).items()
        if not is_sex_name(name) and parse_sex(str(value)) != "female"
    }
    column = without_sex(women.column or "") or None
    return replace(women, where=where or None, column=column, sex="male", needs_label=True)


def preferred(sexes: Collection[str | None], wanted: str) -> str | None:
    return next((sex for sex in (wanted, None, "total", "female", "male") if sex in sexes), None)


def settle_sex(data: ByAge, labelled: str | None) -> str | None:
    """Decide which sex the chosen columns are for. A women's table is refused for men."""
    selection = data.selection
    sex = labelled or _sex_of_page(data)
    if labelled:
        data.chosen.append("both sexes" if sex == "total" else labelled)
    if sex == selection.sex:
        return sex
    if selection.sex == "female":
        if sex == "male" and not (labelled and (selection.column or _sex_in_where(selection))):
            data.notes.append("This table is for males, and it is used for women.")
    elif selection.needs_label:
        raise WrongTableError("no table in the file is labelled as men's.")
    elif sex == "female":
        raise WrongTableError("this table is labelled as women's. Give one for men.")
    elif sex:
        data.notes.append(f"This table is for {_WHOSE[sex]}, and it is used for men.")
    return sex


def _sex_in_where(selection: Selection) -> bool:
    return any(map(is_sex_name, selection.where or {}))


def _sex_of_page(data: ByAge) -> str | None:
    """The sex named by the rows chosen, or else by the sheet, a title or the file's name."""
    table = data.table
    chosen = [str(value) for value in (data.selection.where or {}).values()]
    titles = [*table.titles, table.names[data.age_column]]
    for named in (
        {sex_within(label) for label in chosen} - {"total"},
        {sex_of_sheet(table.source)},
        {sex_within(title) for title in titles} - {"total"},
        {sex_of_parent(title) for title in titles},
        {sex_within(re.sub(r"\d*(?:\.\w+)*$", "", data.file_name))} - {"total"},
    ):
        if sexes := named - {None}:
            return sexes.pop() if len(sexes) == 1 else None
    return None
