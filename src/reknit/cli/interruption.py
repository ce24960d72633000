"""Ctrl-C and SIGTERM."""

import _thread
import math
import signal
import sys
from threading import Timer
from time import monotonic
from typing import Self

# Supervisors often signal a process and then its group, so a quick repeat is the same request.
_SAME_REQUEST_SECONDS = 1.0
_RETRY_SECONDS = 0.05


class Interruption:
    """While it is entered, both signals raise KeyboardInterrupt, and `signal` records the first to come.

    Set `finishing` once there is a result: signals then wait for it to be written. Once `written` is set
    too, a second one raises again, so that a command whose output is blocked can be stopped.
    """

    def __init__(self) -> None:
        self.signal = 0
        self.finishing = False
        self.written = False
        self._since = 0.0

    def __enter__(self) -> Self:
        self._usual = {
            number: signal.signal(number, self._handle) for number in (signal.SIGINT, signal.SIGTERM)
        }
        self._usual_hook, sys.unraisablehook = sys.unraisablehook, self._retry
        return self

    def __exit__(self, *_: object) -> None:
        sys.unraisablehook = self._usual_hook
        for number, handler in self._usual.items():
            signal.signal(number, handler)

    def _retry(self, lost: "sys.UnraisableHookArgs") -> None:
        """Send again an interrupt that was raised in a finaliser, where it got no further."""
        if lost.exc_type is KeyboardInterrupt:
            self._since = -math.inf
            Timer(_RETRY_SECONDS, _thread.interrupt_main).start()
        else:
            self._usual_hook(lost)

    def _handle(self, number: int, _frame: object) -> None:
        if not self.signal:
            self.signal, self._since = number, monotonic()
            if not self.finishing:
                raise KeyboardInterrupt
        elif monotonic() - self._since > _SAME_REQUEST_SECONDS and (self.written or not self.finishing):
            raise KeyboardInterrupt
