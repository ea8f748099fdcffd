"""Errors that a key of the config may settle. They carry the fixes, so that these can be tried."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from genealogy_sim.errors import InputError

Fix = Mapping[str, Any]  # keys of the config, with their values


class ChoiceError(InputError):
    """`Trials` replaces `untried`, the end of the message, with the fixes that work.

    So `untried` may name a key, but never a value for it.
    """

    def __init__(self, cause: str, fixes: Iterable[Fix] = (), untried: str = "") -> None:
        super().__init__(f"{cause} {untried}".rstrip())
        self.fixes, self._untried = list(fixes), untried

    @property
    def cause(self) -> str:
        """The cause, with any file or table names that have since been put in front of it."""
        return str(self).removesuffix(self._untried).rstrip()


class WrongTableError(ChoiceError):
    """Nothing names the table as one of the kind wanted, so another sheet may be meant."""


class TooManyRowsError(ChoiceError):
    """Each fix takes another pass over a large file, so the fixes are only a few examples."""


class SeveralSheetsError(ChoiceError):
    """The files of a zip archive and the tables of an R file count as sheets."""

    def __init__(self, cause: str, sheets: Sequence[str] = ()) -> None:
        fixes = [{"sheet": sheet} for sheet in sheets]
        super().__init__(cause, fixes, "Name one as the `sheet`." * bool(fixes))
        self.sheets = list(sheets)
