"""The exceptions. The command line shows an InputError as one message, with exit status 2."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class GenealogySimError(Exception):
    """The base class of the failures that genealogy-sim explains in a message.

    Example:
        >>> issubclass(gs.InputError, gs.GenealogySimError)
        True
    """


class InputError(GenealogySimError, ValueError):
    """An error in the input. The message says where it is, what is wrong and how to fix it.

    Example:
        >>> try:
        ...     gs.BirthProcess(sterile_share=10)
        ... except gs.InputError as error:
        ...     print(error)
        sterile_share is 10. Give a value from 0 to 0.99.
    """


class NoFathersError(InputError):
    """Raised when a file of people can be read only for the female line."""


class GenealogySimWarning(UserWarning):
    """A note from a function that returns a plain table or a pedigree.

    A `Result` keeps its notes in its summary instead.

    Example:
        >>> import warnings
        >>> with warnings.catch_warnings(action="ignore", category=gs.GenealogySimWarning):
        ...     exact = gs.expected_kin(gs.read_rates("canada_1981"), kin=["mother"])
    """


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
