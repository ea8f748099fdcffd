"""Hints that were tried: a fix is offered only if it gives a plausible table, with its figure."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Generic, TypeVar

from genealogy_sim.errors import InputError
from genealogy_sim.readers.tables.choices import ChoiceError, Fix, TooManyRowsError
from genealogy_sim.readers.tables.where import quoted, where_line

Read = TypeVar("Read")
_MOST_LISTED = 8
_EXAMPLES = 3  # listed where there are more choices than that, such as years or countries
_MOST_TRIALS = 40


@dataclass
class Trials(Generic[Read]):
    """Reads with no fix. After a `ChoiceError`, reads with each fix, and offers those that work."""

    read: Callable[[Fix], Read]
    outcome: Callable[[Read], str]  # such as "e0 81.48"; an InputError if it is implausible
    prefix: str = ""  # of the keys, for a table inside a table of the config
    # Given every fix that works, the reading to use if the file itself shows which is meant.
    settle: Callable[[list[tuple[Fix, Read]]], Read | None] = lambda _: None
    _left: int = _MOST_TRIALS
    _is_whole: bool = True  # no fix was left untried
    _failure: str = ""

    def reading(self) -> Read:
        try:
            return self.read({})
        except ChoiceError as error:
            if not error.fixes:
                raise
            found = list(islice(self._working({}, error), _MOST_LISTED + 1))
            working = [(fix, reading) for fix, reading, _ in found]
            if self._is_whole and (settled := self.settle(working)) is not None:
                return settled
            place = error.cause.partition(": ")[0]  # which a failed fix's message names again
            advice = self._advice(found).replace(f": {place}: ", ": ")
            raise InputError(f"{error.cause} {advice}") from None

    def _working(self, made: Fix, error: ChoiceError) -> Iterator[tuple[Fix, Read, str]]:
        """Each fix that works, with the further ones that it needs."""
        fixes = [
            {**made, **fix}
            for fix in error.fixes
            if any(made.get(key) != value for key, value in fix.items())
        ]
        found = (each for fix in fixes for each in self._attempt(fix))
        if len(fixes) > _MOST_LISTED or isinstance(error, TooManyRowsError):
            self._is_whole = False
            return islice(found, _EXAMPLES)
        return found

    def _attempt(self, fix: Fix) -> Iterator[tuple[Fix, Read, str]]:
        if not self._left:
            self._is_whole = False
            return
        self._left -= 1
        try:
            reading = self.read(fix)
            yield fix, reading, self.outcome(reading)
        except InputError as error:
            if isinstance(error, ChoiceError):
                yield from self._working(fix, error)
            cause = error.cause if isinstance(error, ChoiceError) else error
            self._failure = self._failure or f"With {self._line(fix)}: {cause}"

    def _advice(self, found: list[tuple[Fix, Read, str]]) -> str:
        if not found:
            return f"No choice that was tried gives a plausible table. {self._failure}"
        lines = [f"\n  {self._line(fix)}  ({outcome})" for fix, _, outcome in found]
        if not self._is_whole or len(found) > _MOST_LISTED:
            return "Add the one that you mean, for example:" + "".join(lines[:_MOST_LISTED])
        return ("Add the one that you mean:" if len(found) > 1 else "Add:") + "".join(lines)

    def _line(self, fix: Fix) -> str:
        return "  and  ".join(
            self.prefix + (where_line(value) if key == "where" else f"{key} = {quoted(value)}")
            for key, value in fix.items()
        )
