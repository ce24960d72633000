"""Word of when Numba compiles, and of when a thread waits for it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from numba.core import event


class _Forwarder(event.Listener):  # type: ignore[misc]
    """Passes one kind of Numba's events on, as +1 at a start and -1 at an end.

    Numba's own list of listeners skips one if another thread leaves it meanwhile, so this one stays in it.
    """

    def __init__(self, kind: str) -> None:
        self._functions: list[Callable[[int], None]] = []
        event.register(kind, self)

    @contextmanager
    def to(self, function: Callable[[int], None]) -> Iterator[None]:
        self._functions.append(function)
        try:
            yield
        finally:
            self._functions.remove(function)

    def on_start(self, _: Any) -> None:
        for function in self._functions.copy():
            function(+1)

    def on_end(self, _: Any) -> None:
        for function in self._functions.copy():
            function(-1)


_COMPILING, _WAITING = _Forwarder("numba:compile"), _Forwarder("numba:compiler_lock")


def on_compile(function: Callable[[], None]) -> AbstractContextManager[None]:
    """Call `function` once, in the compiling thread, if anything has to be compiled rather than loaded."""
    first = threading.Lock()
    return _COMPILING.to(lambda _: function() if first.acquire(blocking=False) else None)


def on_compiler_wait(function: Callable[[int], None]) -> AbstractContextManager[None]:
    """Call `function` with +1 when a thread starts to compile or load code, and with -1 when it is done."""
    return _WAITING.to(function)
