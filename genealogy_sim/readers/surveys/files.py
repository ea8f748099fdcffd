"""A survey's file, which is read again for each fix that is tried, and the tables stacked in it."""

from collections.abc import Callable

import numpy as np

from genealogy_sim.readers.surveys.roles import Roles
from genealogy_sim.readers.tables.cells import is_word
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.labels import is_sex_name, parse_period, parse_sex
from genealogy_sim.readers.tables.options import Doubt
from genealogy_sim.readers.tables.selection import Selection
from genealogy_sim.readers.tables.sources import Source, rows_where, table_from
from genealogy_sim.readers.tables.table import Table
from genealogy_sim.readers.tables.where import Where, several_tables

_MOST_CELLS = 10_000_000  # of a table that is kept whole between trials


class SurveyFile:
    def __init__(self, source: Source, where: Where | None) -> None:
        self._source, self._where = source, where or {}
        self._is_small: dict[str | None, bool] = {}  # by sheet, once it has been read
        self._whole: tuple[str | None, Table] | None = None

    def table(self, sheet: str | None, where: Where | None, keep: Callable[[str], bool]) -> Table:
        """With the columns that `keep` wants, and perhaps others."""
        if self._is_small.get(sheet):
            return self.whole(sheet, where)
        table = table_from(self._source, Selection(where=where, sheet=sheet), keep)
        if (where or {}) == self._where:
            width = len(table.names) + len(table.unread)
            self._is_small[sheet] = len(table) * width <= _MOST_CELLS
        return table

    def whole(self, sheet: str | None, where: Where | None) -> Table:
        """With all the columns. A fix only ever adds to the user's `where`."""
        if self._whole is None or self._whole[0] != sheet:
            selection = Selection(where=self._where, sheet=sheet)
            self._whole = sheet, table_from(self._source, selection)
        table = self._whole[1]
        for name in (where or {}).keys() - self._where.keys():
            table = rows_where(table, name, where or {})
        return table


def stacked(table: Table, roles: Roles, age: np.ndarray, where: Where | None) -> ChoiceError | None:
    """The choice, if the rows of one age differ in unused labels such as a sex or a country."""
    ages, counts = np.unique(age[np.isfinite(age)], return_counts=True)
    if counts.max(initial=0) < 2:
        return None

    def holds_labels(column: int) -> bool:
        labels = list(filter(None, table.labels(column)))
        return 2 * len(labels) <= len(table) and all(is_word(x) or parse_period(x) for x in labels)

    rows = table.take(age == ages[counts.argmax()])
    unused = {*roles.unused(table), *filter(is_sex_name, table.names)}  # the respondents' sex
    names = enumerate(table.names)
    labelled = [(x, rows.text(c).tolist()) for c, x in names if x in unused and holds_labels(c)]
    return several_tables(labelled, where or {})


def pooled(choice: ChoiceError | None, where: Where) -> list[str]:
    """A note on tables of counts that are added together. Their total may not be among them."""
    if choice is None:
        return []
    labels = (str(label) for fix in choice.fixes for label in fix["where"].values())
    if any(parse_sex(label) == "total" for label in labels if label not in where.values()):
        raise choice
    doubt = "Their rows are added together, so none may be a total of others."
    return [Doubt(f"In the file, {choice.cause} {doubt}", choice.fixes)]
