"""How Reknit uses Numba: the decorators for compiled code, its cache, and word of when it compiles.

Compiled code allocates nothing. Python hands it named tuples of arrays, so Numba's reference counting is
switched off, which is most of the cost of passing such tuples to small functions.
"""

import hashlib
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, singledispatch
from pathlib import Path
from typing import Any, Protocol, TypeVar, cast

import numba
from numba.core import event
from numba.extending import overload, register_jitable
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent
_OPTIONS = {"_nrt": False, "error_model": "numpy"}

# The folders whose compiled code is called from other folders.
_FOUNDATIONS = ("graph", "objectives", "search")
_ALSO_CALLED = {"crews": ("search/auto",)}


@cache
def _cache_folder(source_folder: Path) -> Path:
    """A cache folder named after all the source that kernels in `source_folder` can call.

    Numba notices a change in a function's own file only, and would keep running stale callees.
    """
    digest = hashlib.sha256(numba.__version__.encode() + str(numba.config.BOUNDSCHECK).encode())
    digest.update(Path(__file__).read_bytes())
    if source_folder != _PACKAGE:
        called = (*_FOUNDATIONS, *_ALSO_CALLED.get(source_folder.name, ()))
        for folder in sorted({source_folder, *(_PACKAGE / name for name in called)}):
            for file in sorted(folder.glob("*.py")):
                digest.update(file.read_bytes())
    home = os.environ.get("REKNIT_CACHE_DIR") or numba.config.CACHE_DIR or user_cache_path("reknit")
    return Path(home) / digest.hexdigest()[:16]


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: on first use, cached on disk, and releasing the GIL."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    if compiled is not function:
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(_cache_folder(Path(function.__code__.co_filename).parent))
        try:
            compiled.enable_caching()
        except RuntimeError:
            pass  # No folder is writable, so each process compiles for itself.
        finally:
            numba.config.CACHE_DIR = usual
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a function into the kernels that call it. Called from Python, it stays plain Python."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def routine(function: Function) -> Function:
    """Like `inline`, for a function that is too long to copy into every caller."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


class Generic(Protocol):
    def __call__(self, *arguments: Any) -> Any: ...

    def register(self, kind: type) -> Callable[[Function], Function]: ...


def generic(declaration: Callable[..., Any]) -> Generic:
    """`functools.singledispatch` for compiled code: the first argument's class picks the implementation.

    The choice is made at compile time, and unlike a function passed as an argument it can be cached.
    """
    dispatcher = singledispatch(declaration)

    @overload(dispatcher, jit_options={"forceinline": True, **_OPTIONS}, strict=False)  # type: ignore[untyped-decorator]
    def implementation(*types: Any) -> Any:
        return dispatcher.dispatch(types[0].instance_class)

    return cast(Generic, dispatcher)


class _Listener(event.Listener):  # type: ignore[misc]
    def __init__(self, on_change: Callable[[int], None]) -> None:
        self._on_change = on_change

    def on_start(self, _: Any) -> None:
        self._on_change(+1)

    def on_end(self, _: Any) -> None:
        self._on_change(-1)


@contextmanager
def on_compile(function: Callable[[], None]) -> Iterator[None]:
    """Call `function` once, in the compiling thread, if anything has to be compiled rather than loaded."""
    first = threading.Lock()

    def notice(_: int) -> None:
        if first.acquire(blocking=False):
            function()

    with event.install_listener("numba:compile", _Listener(notice)):
        yield


@contextmanager
def on_compiler_wait(function: Callable[[int], None]) -> Iterator[None]:
    """Call `function` with +1 when a thread starts to compile or load code, and with -1 when it is done."""
    with event.install_listener("numba:compiler_lock", _Listener(function)):
        yield
