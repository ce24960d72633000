"""Compiling and loading the search while the user is still finding files."""

from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from threading import Event, Thread

from reknit.app.work.notices import gathered
from reknit.app.work.reading import READER_LOCK
from reknit.model.problem import Problem
from reknit.planning.compiling import PLANNERS_USES, Helpers, spare_cores
from reknit.planning.solve import solve
from reknit.support.jit.events import on_compile

_MAP_LIBRARIES = ("shapely", "pyproj", "pyogrio")


class WarmUp:
    """Has the search compiled, by other processes if it can, so that this one stays quick to answer."""

    def __init__(self, on_change: Callable[[], None]) -> None:
        self._on_change, self._stopping = on_change, Event()
        self._helpers: Helpers | None = None
        self.progress: float | None = None
        """None unless something is being compiled, and then the share that is ready; 0 if that is unknown."""

    def start(self) -> None:
        self._helpers = Helpers(PLANNERS_USES, spare_cores())
        Thread(target=self._work, args=(self._helpers,), name="reknit-warm-up", daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()
        if self._helpers:
            self._helpers.stop()

    def _work(self, helpers: Helpers) -> None:
        with READER_LOCK, suppress(ImportError):
            for name in _MAP_LIBRARIES:
                import_module(name)
        while helpers.are_working and not self._stopping.wait(0.2):
            ready, needed = helpers.progress
            self._report(ready / needed if ready < needed else None)
        with gathered("plan"), on_compile(lambda: self._report(0.0)):
            for travel in False, True:
                if not self._stopping.is_set():
                    solve(_grid(travel), crews=3, iterations=2, workers=1)
        self._report(None)

    def _report(self, progress: float | None) -> None:
        if progress != self.progress:
            self.progress = progress
            self._on_change()


def _grid(travel: bool) -> Problem:
    ends = [(node, node + step) for node in range(36) for step in (1, 6) if node + step < 36]
    more = {"travel": 0.1} if travel else {}
    edges = [{"from": a, "to": b, "duration": 1 + a * b % 7, **more} for a, b in ends]
    return Problem.from_dict({"edges": edges, "depots": [0]})
