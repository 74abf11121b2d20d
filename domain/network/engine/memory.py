"""How much memory the computer can spare, so that a generous budget does not make it swap."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path

from relibench.domain.network.engine.topology import FAR

MEMINFO, GROUP_LIMIT = Path("/proc/meminfo"), Path("/sys/fs/cgroup/memory.max")


def spare_bytes() -> int:
    """Most of what is free on Linux, within a container's limit; of what is installed on other Unixes."""
    limits = [1024 * FAR]
    with contextlib.suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with contextlib.suppress(IndexError, OSError, ValueError):
        limits.append(1024 * int(MEMINFO.read_text().split("MemAvailable:")[1].split()[0]))
    with contextlib.suppress(OSError, ValueError):
        limits.append(int(GROUP_LIMIT.read_text()))
    return 3 * min(limit for limit in limits if limit >= 0) // 4
