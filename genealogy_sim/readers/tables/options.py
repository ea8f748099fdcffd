"""Hints for tables of people and surveys. They are options of a command, and are tried first."""

import re
import shlex
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import Any, Self

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.choices import ChoiceError, Fix, SeveralSheetsError
from genealogy_sim.readers.tables.formats.workbook import opened_once
from genealogy_sim.readers.tables.trials import Read, Trials

MOST_CANDIDATES = 8  # columns tried for one role
_COLUMN = "column "  # a fix has a key for each role, so that two fixes can be combined
_MOST_LISTED = 8
_MOST_IN_A_NOTE = 3


def naming(role: str, *names: str) -> list[Fix]:
    """A fix for each column that may have this role. An empty name says that none has it."""
    return [{_COLUMN + role: name} for name in names]


def together(**names: str) -> Fix:
    """One fix that names the columns of several roles."""
    return {_COLUMN + role: name for role, name in names.items()}


def missing_column(cause: str, role: str, candidates: Iterable[str]) -> ChoiceError:
    untried = f"Add one, or name yours with --column {role}=NAME."
    return ChoiceError(cause, naming(role, *candidates), untried)


class Doubt(str):
    """A note on how a file was read, with the fixes that would read it in another way."""

    fixes: list[Fix]

    def __new__(cls, text: str, fixes: Iterable[Fix] = ()) -> Self:
        doubt = super().__new__(cls, text)
        doubt.fixes = list(fixes)
        return doubt


class Options(Trials[Read]):
    """Calls `read` with the `given` options, and again with each fix before it is offered."""

    def __init__(
        self, read: Callable[..., Read], outcome: Callable[[Read], str], **given: Any
    ) -> None:
        super().__init__(self._with, outcome)
        self._reader, self._given = read, given

    def reading(self) -> Read:
        with opened_once():
            try:
                return self.read({})
            except ChoiceError as error:
                error.args = (self._explained(error),)
                raise

    def settled(self, notes: Iterable[str]) -> list[str]:
        """The notes, where each doubt is followed by the fixes that work and what they give."""
        with opened_once():
            return [self._settled(note) if isinstance(note, Doubt) else note for note in notes]

    def _explained(self, error: ChoiceError) -> str:
        found = list(islice(self._working({}, error), _MOST_LISTED + 1))
        is_whole = self._is_whole and len(found) <= _MOST_LISTED
        # Any year is a fair example, but a few of many possible columns would mislead.
        if not is_whole and _names_columns(fix for fix, *_ in found):
            return str(error)
        if not found:
            if len(error.fixes) > 1 and _names_columns(error.fixes):
                return f"{error} No other column that was tried gives a plausible result."
            none = "No choice that was tried gives a plausible result. " * (len(error.fixes) > 1)
            return f"{error} {none}{self._failure}".rstrip()
        if len(found) == 1 and is_whole:
            advice = "This option was tried. Add it if it is what you mean:"
        else:
            advice = "Add the one that you mean" + (":" if is_whole else ", for example:")
        lines = [f"\n  {self._line(fix)}  ({outcome})" for fix, _, outcome in found]
        return f"{error.cause} {advice}" + "".join(lines[:_MOST_LISTED])

    def _settled(self, doubt: Doubt) -> str:
        offers, failure = [], ""
        for fix in doubt.fixes[:_MOST_IN_A_NOTE]:
            try:
                offers.append(f"{self._line(fix)} ({self.outcome(self.read(fix))})")
            except InputError as error:
                cause = re.split(r"(?<=\.) (?=[A-Z])", str(error))[0]
                failure = failure or f"{self._line(fix)} does not work: {cause}"
        add = "add" + ", for example," * (len(doubt.fixes) > _MOST_IN_A_NOTE)
        advice = f"To change that, {add} {' or '.join(offers)}." if offers else failure
        return f"{doubt} {advice}"

    def _with(self, fix: Fix) -> Read:
        options = dict(self._given)
        for key, value in fix.items():
            if key.startswith(_COLUMN):
                options["columns"] = {**(options["columns"] or {}), key[len(_COLUMN) :]: value}
            else:
                options[key] = value
        try:
            return self._reader(**options)
        except ChoiceError as error:
            if isinstance(error, SeveralSheetsError):
                outer = f"{options['sheet']}/" if options["sheet"] else ""  # a workbook in a zip
                error.fixes = [{"sheet": outer + name} for name in error.sheets]
            error.fixes = [each for each in error.fixes if all(map(self._is_option, each))]
            raise

    def _is_option(self, key: str) -> bool:
        return key in self._given or key.startswith(_COLUMN)

    def _line(self, fix: Fix) -> str:
        options = []
        for key, value in fix.items():
            if key.startswith(_COLUMN):
                options.append(_option("column", f"{key[len(_COLUMN) :]}={value}"))
            elif isinstance(value, Mapping):
                new = (name for name in value if name not in (self._given[key] or ()))
                options += [_option(key, f"{name}={value[name]}") for name in new]
            else:
                options.append(_option(key, value))
        return " ".join(options)


def _names_columns(fixes: Iterable[Fix]) -> bool:
    return any(key.startswith(_COLUMN) for fix in fixes for key in fix)


def _option(name: str, value: object) -> str:
    text = str(value)
    if re.search(r"[^\w=+./:-]", text):
        text = shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"'
    return f"--{name.replace('_', '-')}" + f" {text}" * (value is not True)
