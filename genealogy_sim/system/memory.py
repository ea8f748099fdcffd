"""How much memory this process may have, so that a job too large is refused before it starts."""

import math
import os
from contextlib import suppress
from pathlib import Path

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_limit() -> float:
    """In bytes: the least of the machine's, a container's and `ulimit -v`. Windows reports none."""
    limits = [math.inf]
    with suppress(ImportError, ValueError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # no limit is written as "max"
            limits.append(int(Path(path).read_text()))
    return min(limit for limit in limits if limit > 0)
