"""A Dask cluster whose workers must run our own code, and whose failures are explained."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from threading import Lock
from typing import Any

from genealogy_sim.errors import GenealogySimError, InputError

_PACKAGE = __name__.partition(".")[0]
_LIBRARIES = ("numpy", "scipy", "pyarrow")
_CONNECT_SECONDS, _PATIENCE_SECONDS, _POLL_SECONDS = 20, 5, 0.5
_RESUME = "run the same command again: the finished shards are kept."


def _portable() -> tuple[Callable[[], dict[str, str]], Callable[..., Any]]:
    """Inner functions travel by value, so that a worker with other code, or none, can run them."""
    package, libraries = _PACKAGE, _LIBRARIES

    def installed() -> dict[str, str]:
        import hashlib
        import importlib
        import pathlib

        try:
            modules = {name: importlib.import_module(name) for name in (package, *libraries)}
        except ImportError:
            return {}
        ours = vars(modules[package])
        if "_source_digest" not in ours:  # two checkouts may differ under one version number
            root = pathlib.Path(ours["__file__"]).parent
            sources = sorted(path.read_text(encoding="utf-8") for path in root.rglob("*.py"))
            ours["_source_digest"] = hashlib.sha256("".join(sources).encode()).hexdigest()[:8]
        versions = {name: module.__version__ for name, module in modules.items()}
        return versions | {package: f"{versions[package]} (source {ours['_source_digest']})"}

    def guarded(wanted: dict[str, str], task: bytes, argument: Any) -> tuple[dict[str, str], Any]:
        found = installed()
        return found, pickle.loads(task)(argument) if found == wanted else None

    return installed, guarded


class Cluster:
    """Each task checks its worker's versions first, as a worker may join at any time."""

    def __init__(self, client: Any) -> None:
        installed, self._guarded = _portable()
        self._client, self._versions = client, installed()
        self._address = getattr(client.scheduler, "address", "")
        self._warned = Lock()

    def submit(self, task: Callable[[Any], Any], argument: Any) -> Any:
        payload = pickle.dumps(task)
        with self._connection():
            return self._client.submit(self._guarded, self._versions, payload, argument, pure=False)

    def threads(self) -> int:
        with self._connection():
            return sum(self._client.nthreads().values())

    def result(self, future: Any, carry_on: Callable[[], object]) -> Any:
        """`carry_on` is called while waiting, and may raise."""
        from distributed import KilledWorker

        since = time.monotonic()
        while not future.done():
            carry_on()
            with self._connection(), suppress(TimeoutError):
                future.exception(timeout=_POLL_SECONDS)
            if time.monotonic() - since > _PATIENCE_SECONDS:
                since = time.monotonic()
                self._warn_if_empty()
        if future.status == "error":
            with self._connection():
                error = future.exception()
            if isinstance(error, KilledWorker):
                raise GenealogySimError(
                    f"Dask workers keep dying on one shard. Give them more memory, and {_RESUME}"
                )
            raise error
        with self._connection():
            found, outcome = future.result()
        self._check(found)
        return outcome

    def _warn_if_empty(self) -> None:
        # It is no error: workers may be in a batch queue, or be started on demand.
        if not self.threads() and self._warned.acquire(blocking=False):
            logging.getLogger(__name__).warning(
                f"The Dask scheduler has no workers, so the run is waiting. Start one with "
                f"`dask worker {self._address}`, or stop with Ctrl-C."
            )

    def _check(self, found: dict[str, str]) -> None:
        for name, wanted in self._versions.items():
            if found.get(name) != wanted:
                theirs = f"has {name} {found[name]}" if found else f"cannot import {name}"
                raise InputError(
                    f"A Dask worker {theirs}, and this machine has {wanted}. Install the same "
                    f"versions on every worker, restart them, and {_RESUME}"
                )

    @contextmanager
    def _connection(self) -> Iterator[None]:
        lost = GenealogySimError(
            f"The connection to the Dask scheduler at {self._address} was lost. Start it again, "
            f"and {_RESUME}"
        )
        if self._client.status != "running":
            raise lost
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise lost from None
            raise


@contextmanager
def connected(address: str) -> Iterator[Any]:
    import asyncio

    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. In the checkout, install it with: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one, or correct the address."
        ) from None

    def is_news(record: logging.LogRecord) -> bool:
        """Dask logs the traceback of a lost connection, which `Cluster` explains in a sentence."""
        error = record.exc_info[1] if record.exc_info else None
        return not isinstance(error, OSError | asyncio.CancelledError)

    log = logging.getLogger("distributed.client")
    log.addFilter(is_news)
    try:
        with client:
            yield client
    finally:
        log.removeFilter(is_news)
