"""The exceptions. The command line shows an InputError as one message, with exit status 2."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class GenealogySimError(Exception):
    """A failure that the product can explain, so that no traceback is needed."""


class InputError(GenealogySimError, ValueError):
    """Bad input. The message names the place, the cause and the fix."""


class NoFathersError(InputError):
    """A file of people can be read for the female line alone."""


class GenealogySimWarning(UserWarning):
    """A note on a result that has no place for one, such as a bare table."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file or a config table in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(place)):
            raise
        joint = " " if str(place).endswith("]") else ": "
        error.args = (f"{place}{joint}{error}",)
        raise


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them all."""
    choices = list(known)
    nearest = get_close_matches(word.lower(), choices, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(choices)}."
