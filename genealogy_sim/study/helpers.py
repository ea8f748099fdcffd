"""Processes that take tasks off the pool's threads, which share one interpreter lock.

`multiprocessing` would run the user's script again in each, unless it has a `__main__` guard. These
start from this module, and end when their pipes close, so none outlives a run that is killed.
"""

import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from queue import Empty, SimpleQueue
from subprocess import DEVNULL, PIPE, Popen
from threading import Thread
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")
_SLOW_IMPORTS = ("genealogy_sim.study.shards", "scipy.interpolate", "scipy.optimize")
_GONE = (OSError, EOFError, pickle.UnpicklingError)


class Helpers:
    """Nothing waits for a helper to start, and nothing is lost if one dies."""

    def __init__(self, number: int) -> None:
        self._idle: SimpleQueue[Popen[bytes]] = SimpleQueue()
        self._started: list[tuple[Popen[bytes], Thread]] = []
        command = [sys.executable, "-P", "-m", __name__]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        with suppress(OSError):  # the threads can do without
            for _ in range(number):
                helper = Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, env=environment)
                greeter = Thread(target=self._greet, args=[helper], daemon=True)
                greeter.start()
                self._started.append((helper, greeter))

    def _greet(self, helper: "Popen[bytes]") -> None:
        with suppress(*_GONE):
            _ask(helper, _get_ready, _SLOW_IMPORTS)
            self._idle.put(helper)

    def run(self, task: Callable[[Any], Outcome], argument: Any) -> Outcome:
        """In an idle helper, or else here. A task that fails there is repeated here, and raises."""
        with suppress(Empty, *_GONE):
            helper = self._idle.get_nowait()
            outcome = _ask(helper, task, argument)
            self._idle.put(helper)
            return outcome
        return task(argument)

    def close(self) -> None:
        for helper, greeter in self._started:
            helper.kill()
            greeter.join()
            with suppress(OSError), helper:  # leaving it closes the pipes and reaps the process
                pass


def _ask(helper: "Popen[bytes]", task: Callable[[Any], Outcome], argument: Any) -> Outcome:
    assert helper.stdin and helper.stdout
    helper.stdin.write(pickle.dumps((task, argument)))
    helper.stdin.flush()
    return pickle.load(helper.stdout)


def _get_ready(modules: tuple[str, ...]) -> None:
    for module in modules:
        import_module(module)


def _serve() -> None:
    requests, replies, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    while True:
        task, argument = pickle.load(requests)
        replies.write(pickle.dumps(task(argument)))
        replies.flush()


if __name__ == "__main__":
    _serve()
