"""The bar that counts finished tasks, on a terminal, in a notebook or in a log."""

import io
import sys
from contextlib import suppress
from typing import Any

from tqdm import tqdm

_LOG_SECONDS = 60


class _LogLines(tqdm):
    """Progress for a file or a pipe: a whole line at the start, and then one a minute."""

    def display(self, msg: str | None = None, pos: int | None = None) -> None:
        if msg is None:
            with suppress(OSError, ValueError):  # a run does not depend on its log
                print(self, file=sys.stderr, flush=True)


def bar(doing: str, numbers: range, show: bool, over: Any = None, unit: str = "shard") -> tqdm:
    done, stream = numbers.start, sys.stderr
    show = show and stream is not None and not stream.closed
    options: dict[str, Any] = {"initial": done, "unit": unit, "disable": not show, "leave": False}
    if not show or stream.isatty() or "ipykernel" in sys.modules:  # a notebook redraws lines too
        return tqdm(over, doing, max(numbers.stop, done), **options)
    options |= {"mininterval": _LOG_SECONDS, "miniters": 1, "ncols": 0, "file": io.StringIO()}
    return _LogLines(over, doing, max(numbers.stop, done), **options)
