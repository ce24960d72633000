"""How many cores the process may use."""

import math
import os
from pathlib import Path

_QUOTA_FILE = Path("/sys/fs/cgroup/cpu.max")


def usable_cores() -> int:
    """Those that it may run on, or fewer if its container's quota allows fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = map(int, _QUOTA_FILE.read_text(encoding="ascii").split())
    except (OSError, ValueError):  # No such file, or the quota is "max".
        return cores
    return min(cores, math.ceil(quota / period))
