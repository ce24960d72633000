"""Printing that survives any text, any encoding and a reader that has gone away."""

import errno
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast

from rich.console import Console
from rich.text import Text

from reknit.support.errors import InputError, InputWarning
from reknit.support.messages import as_flag, worded
from reknit.support.text import printable

notices = Console(stderr=True)

_READER_GONE = errno.EPIPE, errno.EINVAL  # Windows reports a closed pipe as the second.


def literal_text(text: str, style: str = "") -> Text:
    """Text that is shown as it is: no markup is read, and what would steer a terminal is spelt out."""
    return Text(printable(text), style)


def say(message: str) -> None:
    """One line on standard error."""
    _notify(literal_text(worded(message, as_flag), "dim"))


def say_error(message: str | Exception) -> None:
    """The one message that ends a failed command."""
    _notify(Text.assemble(("Error: ", "bold red"), literal_text(worded(message, as_flag))))


def _notify(text: Text) -> None:
    # A terminal would break a long line in mid-word; a log should keep it whole.
    notices.print(text, soft_wrap=not sys.stderr.isatty())


@contextmanager
def warnings_as_lines() -> Iterator[None]:
    """Show each distinct warning as one line, without Python's file names and source."""
    shown = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            _notify(Text.assemble(("Warning: ", "bold yellow"), literal_text(worded(message, as_flag))))

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield


@contextmanager
def forgiving_streams() -> Iterator[None]:
    """Keep a closed pipe or a narrow encoding from costing the user a plan."""
    with (
        redirect_stdout(cast(TextIO, _TolerantStream(sys.stdout, essential=True))),
        redirect_stderr(cast(TextIO, _TolerantStream(sys.stderr, essential=False))),
    ):
        yield


class _TolerantStream:
    """An unbuffered stream that escapes what it cannot encode, and falls silent when nobody reads it.

    Any other failure, such as a full disk, is an error if the stream is `essential`.
    """

    def __init__(self, stream: TextIO | None, *, essential: bool) -> None:
        self._stream = stream or open(os.devnull, "w", encoding="utf-8")  # noqa: PTH123, SIM115
        self._essential = essential

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        encoding = self._stream.encoding or "utf-8"
        try:
            self._stream.write(str.encode(text, encoding, "backslashreplace").decode(encoding))
            self._stream.flush()
        except OSError as error:
            # Python flushes the stream again at exit, so its descriptor has to lead somewhere.
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            if self._essential and error.errno not in _READER_GONE:
                raise InputError(f"Cannot write to standard output: {error.strerror}.") from error
        return len(text)
