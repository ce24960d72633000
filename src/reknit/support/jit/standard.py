"""Standard Numba, which takes over if our pipeline does not fit the installed version, or if it is asked for.

It compiles several times more slowly and keeps nothing on disk, as Numba's own cache can give stale code.
"""

import os
import threading
import warnings
from collections.abc import Callable
from typing import Any, TypeAlias

import numba
from numba.extending import overload

# Compiled code allocates nothing, so reference counting is off. It would be most of the cost of a call.
OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

Choose: TypeAlias = Callable[[tuple[Any, ...]], Any]
"""Gives the function that a name stands for, when it is called with arguments of these Numba types."""

is_in_use = os.environ.get("REKNIT_COMPILER") == "numba"

_lock = threading.RLock()
_undeclared: list[tuple[object, Choose, bool]] = []


class PipelineError(Exception):
    """Our pipeline could not compile a kernel. The cause says why."""


def take_over(cause: BaseException) -> None:
    """Use standard Numba from now on, and warn if it was not yet in use."""
    global is_in_use
    with _lock:
        if not is_in_use:
            why = f"{type(cause).__name__}: {cause}".splitlines()[0]
            warnings.warn(
                f"Reknit's quick way of compiling does not work with Numba {numba.__version__} ({why}). "
                "Standard Numba is used instead, so each run first spends some minutes compiling. "
                "To mend this, run: pip install -U reknit",
                RuntimeWarning,
                stacklevel=1,
            )
            is_in_use = True


def make_callable(name: object, choose: Choose, is_inline: bool) -> None:
    """Let code that standard Numba compiles call `name`. Numba is not told until it is needed."""
    _undeclared.append((name, choose, is_inline))


def compiled(function: Callable[..., Any]) -> Any:
    """The function under `numba.njit`, with all that it may call declared."""
    with _lock:
        while _undeclared:
            _declare(*_undeclared.pop())
    return numba.njit(**OPTIONS)(function)


def _declare(name: object, choose: Choose, is_inline: bool) -> None:
    options = OPTIONS | {"forceinline": is_inline}
    overload(name, jit_options=options, strict=False)(lambda *types: choose(types))
