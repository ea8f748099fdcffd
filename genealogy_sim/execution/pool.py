"""Where shards run: in this thread, in other threads and processes, or on a Dask cluster."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from threading import Lock
from typing import Any, Self, TypeVar

from genealogy_sim.errors import InputError
from genealogy_sim.execution.cluster import Cluster, connected
from genealogy_sim.execution.process_pool import ProcessPool

Outcome = TypeVar("Outcome")
MAX_WORKERS = 1024
FEWEST_SHARDS_FOR_PROCESSES, _SHARDS_PER_PROCESS = 32, 8  # a process takes a second or two to start


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min([cores or 1, *_cpu_quotas()]))


def _cpu_quotas(root: Path = Path("/")) -> Iterator[float]:
    """The quotas, in cores, of this process's cgroup (version 1 or 2) and those above it."""
    try:
        memberships = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in memberships):
        if controllers and "cpu" not in controllers.split(","):
            continue
        mount = root / "sys/fs/cgroup" / ("cpu" if controllers else "")
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        inner = Path(group.lstrip("/"))
        for folder in (mount / each for each in (inner, *inner.parents)):
            with suppress(OSError, ValueError):  # no limit is written as "max" or -1
                text = " ".join((folder / name).read_text() for name in names)
                quota, period = map(int, text.split())
                if quota > 0:
                    yield quota / period


class Pool:
    """`scheduler` is a Dask client, or the address of a scheduler."""

    def __init__(self, workers: int | None = None, scheduler: Any = None) -> None:
        if workers is not None and not 1 <= workers <= MAX_WORKERS:
            raise InputError(f"workers is {workers}. Give a number from 1 to {MAX_WORKERS}.")
        self.workers, self._client = workers or available_cores(), scheduler
        self._submit: Callable[..., Any] | None = None
        self._resources, self._stopped = ExitStack(), False
        self._processes: ProcessPool | None = None
        self._cluster: Cluster | None = None
        self._starting = Lock()

    def __enter__(self) -> Self:
        if isinstance(self._client, str):
            self._client = self._resources.enter_context(connected(self._client))
        if self._client is not None:
            self._cluster = Cluster(self._client)
            self._submit = self._cluster.submit
        elif self.workers > 1:
            threads = ThreadPoolExecutor(self.workers)
            self._resources.callback(threads.shutdown, cancel_futures=True)
            self._submit = threads.submit
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            self._resources.close()
        finally:
            if self._processes:
                self._processes.close()

    def prepare_for(self, shards: int, preload: tuple[str, ...]) -> None:
        """Start the processes, if there are enough shards to justify it.

        They import `preload` first.
        """
        if self._client is None and self.workers > 1 and shards >= FEWEST_SHARDS_FOR_PROCESSES:
            with self._starting:
                number = min(self.workers - 1, shards // _SHARDS_PER_PROCESS)
                self._processes = self._processes or ProcessPool(number, preload)

    def in_processes(
        self, task: Callable[[Any], Outcome], shards: int, preload: tuple[str, ...]
    ) -> Callable[[Any], Outcome]:
        """The same task, run in other processes if there are any. It must pickle."""
        self.prepare_for(shards, preload)
        return partial(self._processes.run, task) if self._processes else task

    @property
    def has_cluster(self) -> bool:
        return self._client is not None

    def stop(self) -> None:
        """Make every thread that is using the pool give up at its next shard."""
        self._stopped = True

    def _unless_stopped(self, argument: Any = None) -> Any:
        if self._stopped:
            raise CancelledError
        return argument

    @property
    def width(self) -> int:
        """How many shards can run at once. A cluster may grow or shrink."""
        return max(self._cluster.threads(), self.workers) if self._cluster else self.workers

    def _result(self, future: Any) -> Any:
        if self._cluster:
            return self._cluster.result(future, self._unless_stopped)
        return future.result()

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
                yield self._result(pending[0])
                pending.popleft()

        try:
            yield outcomes()
        except BaseException:
            # Dask cannot stop a running task, and a lost cluster would never answer.
            while self._client is not None and pending:
                future = pending.pop()
                with suppress(Exception):
                    future.release()
            raise
        finally:
            if self._client is None:
                pending = deque(future for future in pending if not future.cancel())
            for future in pending:
                with suppress(Exception):  # its outcome is no longer wanted
                    self._result(future)
