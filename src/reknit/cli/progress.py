"""What the user sees while the search runs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock
from time import monotonic
from typing import TYPE_CHECKING

from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from reknit.cli.terminal import notices, say
from reknit.planning.compiling import started
from reknit.support.figures import figure
from reknit.support.jit.events import on_compile, on_compiler_wait

if TYPE_CHECKING:
    from reknit import Progress

COMPILING = "Compiling the search for this machine. Later runs skip this."


@contextmanager
def watching(time_limit: float | None) -> Iterator[Callable[["Progress"], None] | None]:
    """Yield a callback for `solve`. A terminal gets a live line, erased afterwards; a pipe gets none."""
    with on_compile(lambda: say(COMPILING)):
        if not sys.stderr.isatty():
            yield None
            return
        line = _StatusLine(time_limit)
        live = Live(line, console=notices, transient=True, refresh_per_second=8, redirect_stdout=False)
        with live, on_compiler_wait(line.count_wait):
            yield line.record


class _StatusLine:
    """The live line. Rich's own thread draws it, so the search pays only for storing each new best."""

    def __init__(self, time_limit: float | None) -> None:
        self._limit = "" if time_limit is None else f" of {time_limit:g}"
        self._spinner = Spinner("dots" if notices.encoding.startswith("utf") else "line", style="cyan")
        self._best: float | None = None
        self._lock = Lock()
        self._waits = 0
        self._start = self._last_change = monotonic()
        self._compiling = 0.0

    def record(self, progress: "Progress") -> None:
        self._best = progress.value

    def count_wait(self, change: int) -> None:
        """Add up the time spent on compiling, which the time limit leaves out."""
        with self._lock:
            now = monotonic()
            if self._waits:
                self._compiling += now - self._last_change
            self._waits, self._last_change = self._waits + change, now

    def __rich__(self) -> Spinner:
        seconds = monotonic() - self._start
        if self._best is None or self._waits:
            ready, needed = next((each.progress for each in started.copy().values()), (0, 0))
            doing = f"Compiling, {ready} of about {needed} parts done" if ready < needed else "Preparing"
            text = Text(f"{doing}, {seconds:.0f} s")
        else:
            text = Text.assemble(
                f"Searching, {seconds - self._compiling:.0f}{self._limit} s. Best ",
                (figure(self._best, 4), "bold"),
                (". Ctrl-C stops and keeps it.", "dim"),
            )
        self._spinner.update(text=text)
        return self._spinner
