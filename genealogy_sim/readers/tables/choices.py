"""Errors that a key of the config may settle. They carry the fixes, so that these can be tried."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from genealogy_sim.errors import InputError

Fix = Mapping[str, Any]  # keys of the config, with their values


class ChoiceError(InputError):
    """`untried` ends the message for callers that do not try the fixes."""

    def __init__(self, cause: str, fixes: Iterable[Fix] = (), untried: str = "") -> None:
        super().__init__(f"{cause} {untried}".rstrip())
        self.fixes, self._untried = list(fixes), untried

    @property
    def cause(self) -> str:
        """The cause, with any file or table names that have since been put in front of it."""
        return str(self).removesuffix(self._untried).rstrip()


class WrongTableError(ChoiceError):
    """Nothing names the table as one of the kind wanted, so another sheet may be meant."""


class SeveralSheetsError(InputError):
    def __init__(self, message: str, sheets: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.sheets = list(sheets)
