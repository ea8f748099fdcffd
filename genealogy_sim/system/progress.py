"""Progress bars for slow work in any layer. There are none unless a caller asks with `shown`."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_DELAY_SECONDS = 2.0  # quick work draws nothing
_shown = ContextVar("progress_shown", default=False)
Item = TypeVar("Item")


@contextmanager
def shown(on: bool = True) -> Iterator[None]:
    """Turn bars on, or off, inside the block and for this thread alone."""
    token = _shown.set(on)
    try:
        yield
    finally:
        _shown.reset(token)


def track(
    iterable: Iterable[Item], description: str, total: int | None = None, unit: str = "step"
) -> Iterable[Item]:
    """The same items, with a bar on a terminal once they have taken a couple of seconds."""
    if not (_shown.get() and _is_terminal()):
        return iterable
    from tqdm import tqdm

    return tqdm(iterable, description, total, unit=unit, leave=False, delay=_DELAY_SECONDS)


def _is_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # standard error is missing, or closed
        return False
