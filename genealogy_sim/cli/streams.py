"""Standard output and error that cannot end a job: closed, full, or piped to a program now gone."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Forgiving(io.RawIOBase):
    """Keeps the first failure to write, and from then on drops what it is given."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream  # which would close the descriptor if it were collected
        self.raw = getattr(stream.buffer, "raw", stream.buffer)
        self.failure: OSError | None = None

    def write(self, data: Any) -> int | None:
        if self.failure is None:
            try:
                return self.raw.write(data)
            except OSError as error:
                self.failure = error
        return len(data)

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self.raw.isatty()

    def fileno(self) -> int:
        return self.raw.fileno()


def _guard(name: str) -> _Forgiving:
    stream = getattr(sys, name) or open(os.devnull, "w")  # noqa: SIM115, PTH123 (until we exit)
    guard = _Forgiving(stream)
    # A Windows pipe cannot encode every name, and no stream can encode a name that is not UTF-8.
    text = io.TextIOWrapper(
        io.BufferedWriter(guard), stream.encoding, "backslashreplace", line_buffering=True
    )
    setattr(sys, name, text)
    return guard


def _fill_closed_descriptors() -> None:
    """Otherwise a result file could get descriptor 2, and receive libraries' messages."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


@contextmanager
def guarded() -> Iterator[None]:
    """The job runs to its end. If its printed answer was lost, the exit status is then 1."""
    _fill_closed_descriptors()
    output = _guard("stdout")
    _guard("stderr")
    try:
        yield
    except SystemExit as end:
        sys.stdout.flush()
        if output.failure is None or end.code:
            raise
        if output.failure.errno != errno.EPIPE:  # `| head` has all that it wanted
            print(
                f"Error: Standard output cannot be written to ({output.failure.strerror}). The "
                "job is done, and its files are complete. To see what it printed, send the "
                "output elsewhere and run the command again.",
                file=sys.stderr,
            )
        raise SystemExit(1) from None
