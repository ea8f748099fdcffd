"""The paths that users give, and how a name of any bytes is shown."""

import errno
import os
from pathlib import Path

from genealogy_sim.errors import InputError

LONGEST_NAME = 255  # bytes, on nearly every file system


def user_path(given: str | Path) -> Path:
    """With `~` expanded as a shell does: if there is no user `x`, then `~x` is a plain name."""
    if "\0" in str(given):
        raise InputError(f"{str(given)!r} cannot be a path: it has a null character. Remove that.")
    path = Path(os.path.expanduser(given))  # noqa: PTH111 (Path.expanduser raises for `~x`)
    if _is_too_long(path):
        raise InputError(f"The path {str(path)[:60]}... is too long. Use a shorter name.")
    return path


def _is_too_long(path: Path) -> bool:
    try:
        path.stat()
    except OSError as error:
        # The system stops at the first missing folder, and so has not judged the names below it.
        longest = max((len(os.fsencode(name)) for name in path.parts), default=0)
        return error.errno == errno.ENAMETOOLONG or longest > LONGEST_NAME
    return False


def legible(name: str | Path) -> str:
    """Text that can be written as UTF-8. An invalid byte of a file's name becomes `?`."""
    return str(name).encode("utf-8", "replace").decode()
