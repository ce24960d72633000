"""The workers of a batch, as places to send a call to."""

import math
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from queue import Empty, SimpleQueue
from secrets import token_hex
from typing import Any, Self

from reknit import __version__
from reknit.experiments.batch.dask_cluster import existing_cluster, import_dask, local_cluster
from reknit.experiments.batch.worker_status import WorkerStatus
from reknit.support.arguments import whole_number
from reknit.support.cores import usable_cores
from reknit.support.errors import InputError, warn
from reknit.support.messages import option

_POLL = 0.25  # Seconds between counts of the workers, and between looks at Ctrl-C.
_KEPT = "The finished runs are kept, and the same command goes on from them."


class WorkersDied:
    """Every worker that tried a call died. Dask's `allowed-failures` says how many try."""


class Pool:
    """`workers` local processes, by default one a core, or the workers of a `scheduler`.

    Nothing is started or reached before the first call. `size` is how many calls can run now.
    """

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        if workers is not None and scheduler is not None:
            raise InputError(
                f"Give {option('workers')} for this machine or {option('scheduler')} for a cluster, not both."
            )
        self._workers = (
            usable_cores() if workers is None else whole_number(option("workers"), workers, least=1)
        )
        self._scheduler = scheduler
        self._dask = import_dask()
        self._stack = ExitStack()
        self._client: Any = None
        self._group = f"reknit-{token_hex(8)}"
        self._calls: dict[Any, tuple[str, bytes]] = {}  # by future: the name, and what was sent
        self._done: SimpleQueue[Any] = SimpleQueue()
        self._counted_at = -math.inf
        self.size: int | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def expect(self, calls: int) -> None:
        """Start no more local workers than there will be calls."""
        self._workers = max(1, min(self._workers, calls))

    def has_room(self) -> bool:
        """Whether a call can start at once. None may queue: Dask would blame it if the one ahead died."""
        return len(self._calls) < (self.size or 1)

    def submit(self, name: str, function: Callable[..., Any], *arguments: Any) -> None:
        """Start a call. The scheduler sees only bytes, so it needs no Reknit of its own."""
        if self._client is None:
            self._start()
        call = pickle.dumps(_Call(function, *arguments))
        self._send(name, pickle.dumps(_Call(_if_same_version, __version__, call)))

    def _send(self, name: str, message: bytes) -> None:
        with self._explained():
            future = self._client.submit(pickle.loads, message, key=(self._group, token_hex(16)))
            future.add_done_callback(self._done.put)
        self._calls[future] = name, message

    def finished(self) -> Iterator[tuple[str, Any]]:
        """The name and result of a call, if one ends within a moment. The result may be a `WorkersDied`."""
        self._count()
        try:
            future = self._done.get(timeout=_POLL)
        except Empty:
            return
        if future not in self._calls:
            return  # It was taken back, and sent again.
        with self._explained():
            try:
                result = future.result()
            except self._dask.KilledWorker:
                result = WorkersDied()
            future.release()
        yield self._calls.pop(future)[0], result

    def _start(self) -> None:
        if self._scheduler is None and self._workers > usable_cores():
            warn(f"{self._workers} workers share {usable_cores()} cores, so a run gets less than one.")
        cluster = (
            local_cluster(self._workers) if self._scheduler is None else existing_cluster(self._scheduler)
        )
        self._client = self._stack.enter_context(cluster)
        # A scheduler keeps statistics on each group of tasks for good, and starts a new group whenever one
        # has emptied. This task keeps ours from emptying, which would cost 4 kB a run.
        self._anchor = self._client.submit(int, key=(self._group, "anchor"))
        self._status = WorkerStatus(self._client)
        self._count()
        if self._scheduler and not self.size and not self._status.paused:
            warn(f"The scheduler at {self._scheduler} has no workers yet. The runs wait for them.")

    def _count(self) -> None:
        if time.monotonic() - self._counted_at < _POLL:
            return
        status = self._status
        had_workers, had_paused = bool(status.threads or status.paused), bool(status.paused)
        with self._explained():
            if self._client.status != "running":
                raise ConnectionError
            status.refresh()
            stuck_tasks = status.stuck_tasks()
        self.size, self._counted_at = sum(status.threads.values()), time.monotonic()
        if status.are_all_stuck:
            raise InputError(
                "Dask has paused every worker, as their memory is nearly full. "
                f"Start them again with a higher limit on their memory. {_KEPT}"
            )
        for future in [each for each in self._calls if each.key in stuck_tasks]:
            self._send(*self._calls.pop(future))
            with self._explained():
                future.cancel()
        if self.size > len(status.threads):
            warn("Runs in one worker process slow each other. Start the workers with one thread each.")
        if status.paused and not had_paused:
            warn("Dask has paused a worker, as its memory is nearly full. It gets no runs meanwhile.")
        if self._scheduler and had_workers and not (status.threads or status.paused):
            warn(
                "The last worker has left the cluster, perhaps because its walltime ended. "
                f"The runs wait for new workers. If none will come, stop the command. {_KEPT}"
            )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except ImportError as error:
            raise InputError(
                f"A worker cannot load Reknit ({error}). Install version {__version__} on each. {_KEPT}"
            ) from None
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise InputError(f"The connection to the Dask scheduler was lost. {_KEPT}") from None
            raise


class _Call:
    """Unpickling this calls the function."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


def _if_same_version(version: str, call: bytes) -> Any:
    if version != __version__:
        raise ImportError(f"it has version {__version__}")
    return pickle.loads(call)
