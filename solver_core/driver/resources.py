"""How many cores, and how much more memory, this process can have."""

import math
import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

PROC, CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")
# In versions 2 and 1 of Linux's control groups: the controller, and the files of a group's limit and usage.
CGROUP_FILES = {"": ("memory.max", "anon"), "memory": ("memory.limit_in_bytes", "total_rss")}


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def available_memory() -> float:
    """In bytes: the least of what the machine, the process's control groups and its own limit leave."""
    return min(machine_memory(), address_space(), *cgroup_memory(), math.inf)


def number_in(path: Path, key: str) -> int:
    """The number that follows `key` at the start of a line. Raises OSError or ValueError if there is none."""
    words = path.read_text().split()
    return int(words[words.index(key) + 1])


def machine_memory() -> float:
    try:
        return 1024.0 * number_in(PROC / "meminfo", "MemAvailable:")
    except (OSError, ValueError):  # not Linux
        return float(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))


def address_space() -> float:
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return math.inf
    try:
        return limit - 1024.0 * number_in(PROC / "self/status", "VmSize:")
    except (OSError, ValueError):
        return float(limit)


def cgroup_memory() -> Iterator[float]:
    """What is left under each limit that applies. Cached files do not count, since they can be dropped."""
    with suppress(OSError):
        for line in (PROC / "self/cgroup").read_text().splitlines():
            _, controller, group = line.split(":", 2)
            if controller in CGROUP_FILES:
                limit, usage = CGROUP_FILES[controller]
                for path in (Path(group), *Path(group).parents):
                    folder = CGROUPS / controller / path.relative_to("/")
                    with suppress(OSError, ValueError):  # "max" means that there is no limit
                        yield int((folder / limit).read_text()) - number_in(folder / "memory.stat", usage)
