"""The readers word a hint as a line of a config. With no config, it has to be an option."""

import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager

from genealogy_sim.errors import InputError


def as_set_option(message: str) -> str:
    """What to append to a message about a file of rates."""
    table = re.search(r"\[(mortality|fertility)\]", message)
    line = re.search(r"\b(\w+) = (\{.*\}|\"[^\"]*\"|\w+)\.?$", message)
    if not (table and line):
        return ""
    if line[1] == "year":
        return f"\nAs an option: --year {line[2]}"
    return f"\nAs an option: --set {shlex.quote(f'{table[1]}.{line[1]}={line[2]}')}"


@contextmanager
def as_options() -> Iterator[None]:
    """For commands that have --year, --sheet and --where of their own."""
    try:
        yield
    except InputError as error:
        message = re.sub(r"\b(standard_year|year|sheet) = ", _option, str(error))
        raise InputError(re.sub(r"where = \{ (.*) \}", _where_options, message)) from None


def _option(match: re.Match[str]) -> str:
    return f"--{match[1].replace('_', '-')} "


def _where_options(match: re.Match[str]) -> str:
    entries = re.findall(r'"?([^",]+?)"? = "(.*?)"(?:, |$)', match[1])
    return " ".join(f'--where "{name}={value}"' for name, value in entries)
