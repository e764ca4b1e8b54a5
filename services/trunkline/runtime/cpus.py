"""How many cores this process may really use."""

import math
import os
from pathlib import Path


def usable_cpus() -> int:
    """In a container, its CPU limit rather than the size of the host."""
    count = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    try:
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
    except (OSError, ValueError):
        return count
    return max(min(count, math.ceil(quota / period)), 1)
