"""The config's [unions]: separation, and the share of women in a union by age."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from genealogy_sim.config.settings import FileName, Settings
from genealogy_sim.readers import Selection
from genealogy_sim.readers.rates.married import read_married
from genealogy_sim.system.file_names import user_path

_FILE_KEYS = ("file", "year", "where", "column", "sheet")
_OPEN_GROUP = 5  # years: where in the last age group its share is taken to hold


class UnionSettings(Settings):
    separation_rate: float = 0
    in_union: dict[float, float] | None = None
    file: FileName | None = None
    year: int | None = None
    where: dict[str, str | int | float] | None = None
    column: str | None = None
    sheet: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _file_may_be_inside(cls, given: Any) -> Any:
        inner = given.get("in_union") if isinstance(given, Mapping) else None
        if isinstance(inner, Mapping) and "file" in inner:
            return {**given, **inner, "in_union": None}
        return given

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.file and self.in_union is not None:
            raise ValueError("has both in_union and file. Keep one of them.")
        if not self.file and (unused := [key for key in _FILE_KEYS if getattr(self, key)]):
            raise ValueError(f"{unused[0]} applies to a file, and there is none. Remove it.")
        return self

    def resolved(self, folder: Path) -> tuple[Self, list[str]]:
        """With the file's shares in the file's place, each at the middle of its age group."""
        if not self.file:
            return self, []
        selection = Selection(self.year, None, self.where, self.column, self.sheet)
        path = folder / user_path(self.file)
        starts, shares, notes = read_married(path, selection, all_ages=False)
        middles = np.array(starts) + np.diff(starts, append=starts[-1] + _OPEN_GROUP) / 2
        first = next((place for place, share in enumerate(shares) if share), 0)
        points = dict(zip([starts[first], *middles[first:]], [0, *shares[first:]], strict=True))
        return self.checked({"separation_rate": self.separation_rate, "in_union": points}), notes
