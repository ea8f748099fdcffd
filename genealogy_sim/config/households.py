"""The config's [households]: the share of women who are married, by age."""

from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from genealogy_sim.config.settings import Settings
from genealogy_sim.errors import InputError
from genealogy_sim.rates.grid import MIDDLES, Floats, checked_ages, checked_column
from genealogy_sim.readers import Selection
from genealogy_sim.readers.rates.married import read_married
from genealogy_sim.system.file_names import user_path

_FILE_KEYS = ("file", "year", "where", "column", "sheet")


class HouseholdSettings(Settings):
    """The share of women `married` in groups that start at `ages`, or a file of them."""

    ages: tuple[float, ...] | None = None
    married: tuple[float, ...] | None = None
    file: str | None = None
    year: int | None = None
    where: dict[str, str | int | float] | None = None
    column: str | None = None
    sheet: str | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        listed = [each is not None for each in (self.ages, self.married)]
        if any(listed) if self.file else not all(listed):
            raise ValueError("needs the proportions married. Give a file, or ages and married.")
        if not self.file:
            if unused := [key for key in _FILE_KEYS if getattr(self, key) is not None]:
                raise ValueError(f"{unused[0]} applies to a file, and there is none. Remove it.")
            married_in_cells(self.ages, self.married)
        return self

    def resolved(self, folder: Path) -> tuple[Self, list[str]]:
        """The same with the file's values in the file's place, and the notes on reading it."""
        if not self.file:
            return self, []
        selection = Selection(self.year, None, self.where, self.column, self.sheet)
        ages, married, notes = read_married(folder / user_path(self.file), selection)
        return self.checked({"ages": ages, "married": married}), notes


def married_in_cells(ages: Any, married: Any) -> Floats:
    starts = checked_ages(ages)
    shares = checked_column("married", married, starts)
    if shares.max() > 1:
        raise InputError(f"married has {shares.max():g}. Give shares from 0 to 1, not percentages.")
    return np.append(0, shares)[np.searchsorted(starts, MIDDLES)]
