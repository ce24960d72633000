"""Compiling the search while the user is still loading files."""

from collections.abc import Callable
from threading import Event, Thread
from typing import Any

from reknit.app.work.notices import gathered
from reknit.model.problem import Problem
from reknit.planning.solve import solve
from reknit.support.jit.decorators import on_compile


class WarmUp:
    """`progress` is None unless something has to be compiled, and then the share that has been."""

    def __init__(self, news: Callable[[], None]) -> None:
        self._news, self._stopping = news, Event()
        self._share, self._is_compiling = 0.0, False

    @property
    def progress(self) -> float | None:
        return self._share if self._is_compiling else None

    def start(self) -> None:
        Thread(target=self._work, name="reknit-warm-up", daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()

    def _work(self) -> None:
        def notice() -> None:
            self._is_compiling = True
            self._news()

        with gathered("plan"), on_compile(notice):
            kinds = [(1, False), (3, False), (3, True)]
            for done, (crews, travel) in enumerate(kinds, 1):
                if not self._stopping.is_set():
                    solve(_grid(travel), crews=crews, iterations=2, workers=1)
                    self._share = done / len(kinds)
        self._is_compiling = False
        self._news()


def _grid(travel: bool) -> Problem:
    ends = [(node, node + step) for node in range(36) for step in (1, 6) if node + step < 36]
    more: dict[str, Any] = {"travel": 0.1} if travel else {}
    edges = [{"from": a, "to": b, "duration": 1 + a * b % 7, **more} for a, b in ends]
    return Problem.from_dict({"edges": edges, "depots": [0]})
