"""How much memory this process may still take, and how often it looks for garbage."""

import atexit
import gc
import math
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath

import psutil


@cache
def collect_seldom() -> None:
    """For a process of our own. Searching the libraries' many objects, as they load and at exit, takes a second."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def available_memory(root: Path = Path("/")) -> int:
    """Bytes, within the process's own limit and those of its control groups (a container, or a job of SLURM's)."""
    limit = min(_cgroup_limits(root), default=math.inf)
    used = psutil.Process().memory_info()
    return int(min(psutil.virtual_memory().available, limit - used.rss, _address_limit() - used.vms))


def _address_limit() -> float:
    """As `ulimit -v` sets it. Only Linux enforces one."""
    if sys.platform != "linux":
        return math.inf
    limit = psutil.Process().rlimit(psutil.RLIMIT_AS)[0]
    return math.inf if limit == psutil.RLIM_INFINITY else limit


def _cgroup_limits(root: Path) -> Iterator[int]:
    try:
        memberships = [line.split(":", 2) for line in (root / "proc/self/cgroup").read_text().splitlines()]
    except OSError:
        return
    for _, controllers, path in memberships:
        if controllers and "memory" not in controllers.split(","):
            continue
        # Version 1 names its controllers, and version 2 does not.
        mount, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
        group = PurePosixPath(path.lstrip("/"))
        for ancestor in (group, *group.parents):
            try:
                yield int((root / "sys/fs/cgroup" / mount / ancestor / name).read_text())
            except (OSError, ValueError):
                continue
