"""What `bench` and `tune` share: options, progress, and what an interrupt leaves."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated

from reknit.cli.inputs import own_option
from reknit.cli.interruption import Interruption
from reknit.cli.terminal import notices, say
from reknit.support.options import Panel
from reknit.support.text import counted

if TYPE_CHECKING:
    from rich.console import RenderableType

    from reknit.experiments.batch.pool import Pool
    from reknit.experiments.batch.runs import BatchRun, RunRecord

RUNS, _WHERE = "Runs", "Workers"
_OVERHEAD = 0.02  # About the seconds that it takes to send out a run and store it.
_LOG_SECONDS = 10

Folder = Annotated[
    Path,
    own_option(
        "DIR",
        Panel.OUTPUT,
        "The folder for the results. Runs that are there already are not made again.",
        "--out",
        readable=False,
        show_default=False,
    ),
]
Seeds = Annotated[int, own_option("N", RUNS, "Run each instance with the seeds 0 to N - 1.")]
TimeLimit = Annotated[float | None, own_option("SECONDS", RUNS, "Stop each run after this long.")]
Iterations = Annotated[int | None, own_option("N", RUNS, "Stop each run after this many iterations.")]
Workers = Annotated[
    int | None, own_option("N", _WHERE, "Runs at a time on this machine; by default, one a core.")
]
Scheduler = Annotated[
    str | None, own_option("ADDRESS", _WHERE, "Use a running Dask cluster, such as tcp://HOST:8786.")
]


class RunCounter:
    """Counts the runs. `total` includes the `done` of earlier commands, and may be lowered on the way."""

    def __init__(self, total: int, done: int, pool: "Pool", time_limit: float | None, about: str) -> None:
        self.total, self.done = total, done
        self._pool, self._time_limit, self._about = pool, time_limit, about
        self._failed = self._timed = 0
        self._seconds = 0.0
        self._logged_at = monotonic()

    def __call__(self, _: "BatchRun", record: "RunRecord") -> None:
        self.done += 1
        if record.error:
            self._failed += 1
        else:
            self._timed, self._seconds = self._timed + 1, self._seconds + record.seconds
        if not sys.stderr.isatty() and ((self._timed == 1 and not record.error) or self._is_due()):
            self._logged_at = monotonic()
            say(str(self))

    def _is_due(self) -> bool:
        return monotonic() - self._logged_at >= _LOG_SECONDS

    def __str__(self) -> str:
        text = f"{self.done:,} of {self.total:,} runs" + f", {self._failed:,} failed" * bool(self._failed)
        if not (workers := self._pool.size):
            return f"{text}. Waiting for workers."
        text += f", on {counted(workers, 'worker')}."
        each = self._seconds / self._timed if self._timed else self._time_limit
        if each is None:
            return text
        rounds = -(max(0, self.total - self.done) // -workers)
        return f"{text} {self._about} {timedelta(seconds=round(min(rounds * (each + _OVERHEAD), 1e9)))} left."

    def __rich__(self) -> "RenderableType":
        from rich.progress_bar import ProgressBar
        from rich.table import Table

        line = Table.grid(padding=(0, 1))
        line.add_row(ProgressBar(self.total, self.done, width=20), str(self))
        return line


@contextmanager
def showing(counter: RunCounter) -> Iterator[None]:
    """A terminal gets a live line. A log gets a line now and then, from the counter itself."""
    from rich.live import Live

    if not sys.stderr.isatty():
        yield
        return
    with Live(counter, console=notices, transient=True, refresh_per_second=2, redirect_stdout=False):
        yield


@contextmanager
def resumable(interruption: Interruption, folder: Path) -> Iterator[None]:
    try:
        yield
    finally:
        if interruption.signal:
            interruption.finishing = interruption.written = True
            say(f"Interrupted. The finished runs are in {folder}. The same command goes on from them.")
