"""One run of a search: its clock, its best value, and the reasons to stop it.

The search works in a thread of its own. The calling thread watches the clock, takes Ctrl-C and serves the
`Watcher`, and stops the search through a flag that every long compiled loop reads.
"""

import atexit
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import NamedTuple, Self, TypeAlias

from reknit.graph.tree import Tree
from reknit.solvers.trees.order import to_beat
from reknit.support.jit.events import on_compiler_wait
from reknit.support.jit.stop import is_set, new_stop

_POLL = 0.05  # Seconds between looks at Ctrl-C, where the platform does not let it end a wait.
_OVERTIME = 0.02  # The share of the time limit that a search may take to notice it.
_GRACE = 0.3  # Seconds that an interrupted run waits for a search that is busy compiling.
_EXIT_GRACE = 5.0  # Seconds that the interpreter waits for one before it exits.
_FIRST_SNAPSHOT = 0.2  # Seconds. Most small problems are solved by then.
_SNAPSHOT_GAP = 1.0  # The least seconds between two snapshots.
_SNAPSHOT_SHARE = 0.05  # The share of the time that later snapshots may take.

_searching: dict[threading.Thread, "Run"] = {}


@dataclass(frozen=True)
class Progress:
    """A new best plan's value, and the seconds into the run at which it was found."""

    seconds: float
    value: float


Callback: TypeAlias = Callable[[Progress], object]


class Watcher(NamedTuple):
    """The caller's ways to follow a run and to stop it. The functions are called in the caller's thread."""

    stop: threading.Event
    on_best: Callback | None  # gets every new best; a true result stops the search
    on_snapshot: Callable[["Run"], object] | None  # gets a copy of the run now and then, if it has improved


class Clock:
    """Seconds since the clock was made, less those in which its threads waited for the compiler."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._threads = {threading.get_ident()}
        self._origin = time.perf_counter()
        self._waits = 0
        self._paused_at = 0.0

    def enlist(self) -> None:
        """Count the calling thread as one of the clock's own."""
        self._threads.add(threading.get_ident())

    @contextmanager
    def sparing_compilation(self) -> Iterator[None]:
        with on_compiler_wait(self._count_wait):
            yield

    def _count_wait(self, change: int) -> None:
        if threading.get_ident() in self._threads:
            with self._lock:
                if self._waits == 0:
                    self._paused_at = time.perf_counter()
                self._waits += change
                if self._waits == 0:
                    self._origin += time.perf_counter() - self._paused_at

    def seconds(self) -> float:
        with self._lock:
            return (self._paused_at if self._waits else time.perf_counter()) - self._origin


class Run:
    """`deadline` is in the clock's seconds, and may be infinite. `bound` is a value none can beat."""

    is_nested = False  # If so, no thread watches its clock, and it looks for itself.
    overdue_is_least = True  # These two are for deadlines-first.
    value_without_deadlines: float | None = None

    def __init__(self, clock: Clock, deadline: float, bound: float, value: float) -> None:
        self.clock = clock
        self.deadline = deadline
        self.stop = new_stop()
        self.reason: str | None = None
        self.limit_reason: str | None = None  # the reason to give if the search runs to one of its limits
        self.value = math.inf
        self.trace: list[tuple[float, float]] = []
        self.bound = bound
        self._over = False
        self._lock = threading.RLock()
        self._news: SimpleQueue[Progress | BaseException | None] = SimpleQueue()
        self._snapshot_due, self._snapshot_seconds, self._snapshot_bests = _FIRST_SNAPSHOT, 0.0, 0
        self._announce(value)

    @property
    def stopped(self) -> bool:
        if self.is_nested and self.has_deadline and self.clock.seconds() >= self.deadline:
            self.halt("time-limit")
        return is_set(self.stop)

    @property
    def is_optimal(self) -> bool:
        return self.value <= self.bound

    @property
    def has_deadline(self) -> bool:
        return self.deadline < math.inf

    def halt(self, reason: str) -> None:
        """Stop the search. The first reason given stands."""
        with self._lock:
            self.reason = self.reason or reason
            self.stop[0] = 1

    def _announce(self, value: float) -> None:
        self.value, seconds = value, self.clock.seconds()
        self.trace.append((seconds, value))
        self._news.put(Progress(seconds, value))
        if self.is_optimal:
            self.halt("optimal")

    def raise_bound(self, bound: float) -> None:
        """Take note that no plan has a value below `bound`."""
        with self._lock:
            if not self._over:
                self.bound = max(self.bound, bound)
                if self.is_optimal:
                    self.halt("optimal")

    def supervise(self, search: Callable[[], str], watcher: Watcher) -> None:
        """Run `search`, which returns its own reason for ending, until it ends or has been stopped."""
        thread = threading.Thread(target=self._work, args=(search,), name="reknit-search", daemon=True)
        try:
            self._report(self._news.get(), watcher.on_best)
            if watcher.stop.is_set():
                self.halt("interrupted")
            if self.clock.seconds() >= self.deadline:
                self.halt("time-limit")
            if not self.stopped:
                thread.start()
                self._watch(watcher)
        except KeyboardInterrupt:
            self.reason = "interrupted"
        finally:
            self.halt("finished")
            if thread.is_alive() and self.reason != "time-limit":
                thread.join(_GRACE)
            with self._lock:
                self._over = True
                if self.limit_reason and self.reason in ("time-limit", "iterations", "stalled"):
                    self.reason = self.limit_reason

    def _work(self, search: Callable[[], str]) -> None:
        self.clock.enlist()
        _searching[threading.current_thread()] = self
        try:
            self.halt(search())
            self._news.put(None)
        except BaseException as error:
            self._news.put(error)
        finally:
            del _searching[threading.current_thread()]

    def _watch(self, watcher: Watcher) -> None:
        while True:
            if watcher.stop.is_set():
                self.halt("interrupted")
                return
            if watcher.on_snapshot and not self.stopped:
                self._hand_over(watcher.on_snapshot)
            left = self.deadline - self.clock.seconds()
            if left <= 0:
                self.halt("time-limit")
            if left < -_POLL - _OVERTIME * self.deadline:
                return  # Workers that outnumber the cores are slow to stop; their last gains are given up.
            try:
                news = self._news.get(timeout=min(max(left, 0.001), _POLL))
            except Empty:
                continue
            if news is None:
                return
            self._report(news, watcher.on_best)

    def _hand_over(self, on_snapshot: Callable[[Self], object]) -> None:
        """Pass on a copy of the run if it has improved, if one is due, and if it will not delay the end."""
        now = self.clock.seconds()
        is_due = self._snapshot_due <= now < self.deadline - 2 * self._snapshot_seconds
        if is_due and len(self.trace) > self._snapshot_bests:
            with self._lock:
                snapshot = copy(self)
                snapshot.trace = self.trace.copy()
            on_snapshot(snapshot)
            self._snapshot_bests, self._snapshot_seconds = len(snapshot.trace), self.clock.seconds() - now
            self._snapshot_due = now + max(_SNAPSHOT_GAP, self._snapshot_seconds / _SNAPSHOT_SHARE)

    def _report(self, news: Progress | BaseException | None, callback: Callback | None) -> None:
        if isinstance(news, BaseException):
            raise news
        # A slow callback falls behind the search, and must not hold up the end of the run.
        overdue = self.reason == "callback" or self.clock.seconds() > self.deadline + _POLL
        if news and callback and not overdue and callback(news):
            self.halt("callback")


class TreeRun(Run):
    """The run of a search on trees, which keeps the best."""

    def __init__(self, clock: Clock, deadline: float, bound: float, first: Tree, value: float) -> None:
        self.best = first.copy()
        super().__init__(clock, deadline, bound, value)

    def offer(self, tree: Tree, value: float) -> bool:
        """Keep a copy of the tree if it is the best so far, and say whether it is."""
        with self._lock:
            if self._over or not value < to_beat(self.value):
                return False
            self.best = tree.copy()
            self._announce(value)
            return True


@atexit.register
def _end_searches() -> None:
    """A thread that is inside HiGHS or LLVM when the interpreter exits would abort the process."""
    for thread, run in _searching.copy().items():
        if thread.is_alive():
            run.halt("interrupted")
            thread.join(_EXIT_GRACE)
