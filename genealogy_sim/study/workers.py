"""Where shards run: in this thread, in threads with processes to help, or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import islice
from threading import Lock
from typing import Any, Self, TypeVar

from genealogy_sim.errors import InputError
from genealogy_sim.study.helpers import Helpers

Outcome = TypeVar("Outcome")
MAX_WORKERS = 1024
FEWEST_SHARDS_FOR_HELP, _SHARDS_PER_HELPER = 32, 8  # a helper takes a second or two to start
_CONNECT_SECONDS = 20


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Pool:
    """`scheduler` is a Dask client, or the address of a scheduler."""

    def __init__(self, workers: int | None = None, scheduler: Any = None) -> None:
        if workers is not None and not 1 <= workers <= MAX_WORKERS:
            raise InputError(f"workers is {workers}. Give a number from 1 to {MAX_WORKERS}.")
        self.workers, self._client = workers or available_cores(), scheduler
        self._submit: Callable[..., Any] | None = None
        self._resources, self._stopped = ExitStack(), False
        self._helpers: Helpers | None = None
        self._hiring = Lock()

    def __enter__(self) -> Self:
        if isinstance(self._client, str):
            self._client = self._resources.enter_context(_connected(self._client))
        if self._client is not None:
            self._submit = partial(self._client.submit, pure=False)
        elif self.workers > 1:
            threads = ThreadPoolExecutor(self.workers)
            self._resources.callback(threads.shutdown, cancel_futures=True)
            self._submit = threads.submit
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            self._resources.close()
        finally:
            if self._helpers:
                self._helpers.close()

    def prepare_for(self, shards: int) -> None:
        """Start the helpers, if so many shards repay it."""
        if self._client is None and self.workers > 1 and shards >= FEWEST_SHARDS_FOR_HELP:
            with self._hiring:
                number = min(self.workers - 1, shards // _SHARDS_PER_HELPER)
                self._helpers = self._helpers or Helpers(number)

    def helped(self, task: Callable[[Any], Outcome], shards: int) -> Callable[[Any], Outcome]:
        """The same task, run by the helpers if there are any. It must pickle."""
        self.prepare_for(shards)
        return partial(self._helpers.run, task) if self._helpers else task

    def stop(self) -> None:
        """Make every thread that is using the pool give up at its next shard."""
        self._stopped = True

    def _unless_stopped(self, argument: Any) -> Any:
        if self._stopped:
            raise CancelledError
        return argument

    @property
    def width(self) -> int:
        """How many shards can run at once. A cluster may grow or shrink."""
        if self._client is None:
            return self.workers
        return max(sum(self._client.nthreads().values()), self.workers)

    @contextmanager
    def in_order(
        self, task: Callable[[Any], Outcome], arguments: Iterable[Any]
    ) -> Iterator[Iterator[Outcome]]:
        """Outcomes in the arguments' order, with few held at once. No task outlives the block."""
        pending: deque[Any] = deque()
        remaining = map(self._unless_stopped, arguments)

        def outcomes() -> Iterator[Outcome]:
            if self._submit is None:
                yield from map(task, remaining)
                return
            while True:
                room = max(2 * self.width - len(pending), 0)
                pending.extend(self._submit(task, each) for each in islice(remaining, room))
                if not pending:
                    return
                yield pending[0].result()
                pending.popleft()

        try:
            yield outcomes()
        except BaseException:
            # Dask cannot stop a running task, and a lost cluster would never answer.
            while self._client is not None and pending:
                pending.pop().cancel()
            raise
        finally:
            if self._client is None:
                pending = deque(future for future in pending if not future.cancel())
            for future in pending:
                with suppress(Exception):  # its outcome is no longer wanted
                    future.result()


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. In the checkout, install it with: pip install ".[cluster]"'
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one, or correct the address."
        ) from None
