"""How many cores the process may use."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")
_QUOTA_FILES = {"cgroup": ("cpu.cfs_quota_us", "cpu.cfs_period_us"), "cgroup2": ("cpu.max",)}


def usable_cores() -> int:
    """Those that it may run on, or fewer if the quota of its container, or of one around that, is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # This is not Linux.
        for folder, names in _control_groups():
            with suppress(OSError, ValueError):  # The group has no such file, or its quota is "max".
                quota, period = map(int, b" ".join((folder / name).read_bytes() for name in names).split())
                if quota > 0 and period > 0:
                    cores = min(cores, math.ceil(quota / period))
    return cores


def _control_groups() -> Iterator[tuple[Path, tuple[str, ...]]]:
    """The folder and the quota's files of the process's group, and of each visible group around it."""
    groups = {}
    for line in _lines("cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _lines("mountinfo"):
        mount, _, system = line.partition(" - ")
        kind, options = system.partition(" ")[0], system.rpartition(" ")[2].split(",")
        if kind in groups and (kind == "cgroup2" or "cpu" in options):
            # A container sees the hierarchy from `root` down only.
            root, place = map(_unescaped, mount.split(" ")[3:5])
            is_visible = groups[kind].is_relative_to(root) and ".." not in groups[kind].parts
            group = groups[kind].relative_to(root) if is_visible else PurePosixPath()
            for level in group, *group.parents:
                yield Path(place, level), _QUOTA_FILES[kind]


def _lines(name: str) -> list[str]:
    return os.fsdecode((_PROCESS / name).read_bytes()).splitlines()


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), path)
