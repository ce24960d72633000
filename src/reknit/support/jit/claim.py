"""A claim to compile a kernel, so that other processes wait for the result and do not compile it too.

It is a file that its holder keeps touching. A lock of the operating system's would outlast a process that is
stopped, and some clusters' file systems have none. A lost or doubled claim costs only time.
"""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from numba.core.compiler_lock import global_compiler_lock

_POLL_SECONDS = 0.05
_BEAT_SECONDS = 0.25
_SILENT_SECONDS = 3.0  # After this long without a touch, the holder is taken for dead or stopped.
_MOST_SECONDS = 120.0  # Far longer than any kernel takes to compile.


@contextmanager
def claiming(path: Path) -> Iterator[None]:
    """Wait until no live process holds the claim, and hold it. Where it cannot be had, go on without it."""
    if not _take(path):
        yield
        return
    done = threading.Event()

    def beat() -> None:
        while not done.wait(_BEAT_SECONDS):
            with suppress(OSError):
                os.utime(path)

    try:
        with suppress(RuntimeError):  # No more threads are allowed.
            threading.Thread(target=beat, daemon=True).start()
        yield
    finally:
        done.set()
        with suppress(OSError):
            path.unlink()


def _take(path: Path) -> bool:
    deadline = time.monotonic() + _MOST_SECONDS
    with suppress(OSError):
        while time.monotonic() < deadline:
            with suppress(FileExistsError):
                path.touch(exist_ok=False)
                return True
            with suppress(FileNotFoundError):
                if abs(time.time() - path.lstat().st_mtime) > _SILENT_SECONDS:
                    path.unlink()
            # Signals that come during compilation are handled when this lock is let go, even by a nested use.
            with global_compiler_lock:
                time.sleep(_POLL_SECONDS)
    return False
