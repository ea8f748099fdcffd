"""Processes that take tasks off the pool's threads, which share one interpreter lock.

`multiprocessing` would run the user's script again in each, unless it has a `__main__` guard. These
start from this module, and end when their pipes close, so none outlives a run that is killed.
"""

import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from subprocess import DEVNULL, PIPE, Popen
from threading import Thread
from typing import Any, TypeVar

from genealogy_sim.system.quick_start import import_quickly

Outcome = TypeVar("Outcome")
_GONE = (OSError, EOFError, pickle.UnpicklingError)


class ProcessPool:
    """Nothing waits for a process to start, and nothing is lost if one dies."""

    def __init__(self, number: int, preload: tuple[str, ...] = ()) -> None:
        """A process takes no task until it has imported the modules in `preload`."""
        self._preload = preload
        self._idle: SimpleQueue[Popen[bytes]] = SimpleQueue()
        self._started: list[tuple[Popen[bytes], Thread]] = []
        command = [sys.executable, "-P", "-m", __name__]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        with suppress(OSError):  # the threads can do without
            for _ in range(number):
                process = Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, env=environment)
                preparer = Thread(target=self._prepare, args=[process], daemon=True)
                preparer.start()
                self._started.append((process, preparer))

    def _prepare(self, process: "Popen[bytes]") -> None:
        with suppress(*_GONE):
            _ask(process, import_quickly, self._preload)
            self._idle.put(process)

    def run(self, task: Callable[[Any], Outcome], argument: Any) -> Outcome:
        """In an idle process, or else here. A task that fails there is run again here."""
        with suppress(Empty, *_GONE):
            process = self._idle.get_nowait()
            outcome = _ask(process, task, argument)
            self._idle.put(process)
            return outcome
        return task(argument)

    def close(self) -> None:
        for process, preparer in self._started:
            process.kill()
            preparer.join()
            with suppress(OSError), process:  # leaving it closes the pipes and reaps the process
                pass


def _ask(process: "Popen[bytes]", task: Callable[[Any], Outcome], argument: Any) -> Outcome:
    assert process.stdin and process.stdout
    process.stdin.write(pickle.dumps((task, argument)))
    process.stdin.flush()
    return pickle.load(process.stdout)


def _serve() -> None:
    requests, replies, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    while True:
        task, argument = pickle.load(requests)
        replies.write(pickle.dumps(task(argument)))
        replies.flush()


if __name__ == "__main__":
    _serve()
