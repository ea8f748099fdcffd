"""The keys that name files of rates: one or a list, and a file of the TFR."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from genealogy_sim.config.settings import FileName, Settings
from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.cells import parse_number
from genealogy_sim.system.file_names import user_path

Files = FileName | list[FileName]


class FileChoice(Settings):
    """Files, and what chooses one table out of them."""

    file: Files | None = None
    year: int | None = None
    years: tuple[int, int] | None = None
    where: dict[str, str | int | float] | None = None
    column: str | None = None
    sheet: str | None = None

    @property
    def files(self) -> list[str]:
        return self.file if isinstance(self.file, list) else list(filter(None, [self.file]))

    def paths(self, folder: Path) -> list[Path]:
        paths = [user_path(folder / user_path(file)) for file in self.files]
        for path in (path for path in paths if not path.exists()):
            raise InputError(
                f"There is no file {path}. Correct the path, which starts at {folder}."
            )
        return paths


def _file_or_level(given: Any) -> Any:
    if isinstance(given, Path) or (isinstance(given, str) and not parse_number(given)):
        raise ValueError(f"is {str(given)!r:.60}. Give a number, or name a file with tfr.file.")
    if isinstance(given, Mapping) and not given.keys().isdisjoint(FileChoice.model_fields):
        if not given.get("file"):
            raise ValueError("has no file. Add tfr.file, or give a number.")
        try:
            return FileChoice.checked(given)
        except InputError as error:
            raise ValueError(str(error).replace(" at the top", "")) from None
    return given


Level = float | dict[int, float]  # one, or one for each of some years
LevelOrFile = Annotated[Level | FileChoice, BeforeValidator(_file_or_level)]


def names_tfr_file(table: Mapping[str, Any]) -> bool:
    return isinstance(table.get("tfr"), Mapping) and "file" in table["tfr"]


def with_full_paths(table: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A table of a config whose files are found from any folder."""
    full = dict(table)
    if isinstance(given := table.get("file"), list | tuple):
        full["file"] = [str(folder / user_path(file)) for file in given]
    elif given is not None:
        full["file"] = str(folder / user_path(given))
    if names_tfr_file(table):
        full["tfr"] = with_full_paths(table["tfr"], folder)
    return full
