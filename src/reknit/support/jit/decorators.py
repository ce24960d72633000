"""How Reknit uses Numba: the decorators for compiled code, and word of when it compiles.

Compiled code allocates nothing. Python hands it named tuples of arrays, so Numba's reference counting is
switched off, which is most of the cost of passing such tuples to small functions.
"""

import gc
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial, singledispatch
from typing import Any, Protocol, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from reknit.support.jit.cache import CodeCache
from reknit.support.jit.pipeline import KernelPipeline, VectorKernelPipeline, make_callable
from reknit.support.jit.stamp import IMPLEMENTATIONS, Implementation, sources

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """A function that Python calls, with its machine code for each signature so far."""

    def __init__(self, function: Callable[..., Any], pipeline: type[KernelPipeline]) -> None:
        super().__init__(function, {}, dict(_OPTIONS), pipeline_class=pipeline)
        self._as_routine = make_callable(function, lambda _: function, is_inline=False)
        self.files: CodeCache | None = None
        with suppress(OSError):  # Without its source, as in a frozen program, it is compiled each time.
            sources(function.__module__, ())  # Read now, as the files may change before the first call.
            self.files = self._cache = CodeCache(function.__name__, function.__module__)

    @property
    def _numba_type_(self) -> Any:
        """To other compiled code it is a routine."""
        return self._as_routine

    def compile(self, signature: Any) -> Any:
        work = partial(self.files.around, super().compile) if self.files else super().compile
        return _compile(partial(_without_collecting, work), signature)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: on first use, cached on disk, and releasing the GIL."""
    return function if numba.config.DISABLE_JIT else cast(Function, Kernel(function, KernelPipeline))


def vector_kernel(function: Function) -> Function:
    """Like `kernel`, for one whose time goes to plain loops over whole arrays. It is slower to compile."""
    return function if numba.config.DISABLE_JIT else cast(Function, Kernel(function, VectorKernelPipeline))


def _without_collecting(compile_or_load: Callable[[Any], Any], signature: Any) -> Any:
    """The compiler makes millions of objects and keeps most, so garbage is looked for once, at the end.

    That is done while the compiler's lock is held, when a search's clock stands still.
    """
    with global_compiler_lock:
        if not gc.isenabled():
            return compile_or_load(signature)
        gc.disable()
        try:
            return compile_or_load(signature)
        finally:
            gc.enable()
            if gc.get_count()[0] > gc.get_threshold()[0]:
                gc.collect(1)


def _compile(compile_or_load: Callable[[Any], Any], signature: Any) -> Any:
    """Handle signals between the compiler's passes only. In LLVM's callbacks, an exception would be lost."""
    if threading.current_thread() is not threading.main_thread():
        return compile_or_load(signature)
    pending: list[Callable[[], object]] = []

    def postpone(handler: Callable[..., object], *arguments: object) -> None:
        pending.append(partial(handler, *arguments))

    def handle(change: int) -> None:
        while pending and change < 0 and threading.current_thread() is threading.main_thread():
            pending.pop(0)()

    with _WAITING.to(handle), global_compiler_lock, ExitStack() as restoring:
        for number in signal.SIGINT, signal.SIGTERM:
            if callable(handler := signal.getsignal(number)):
                restoring.callback(signal.signal, number, handler)
                signal.signal(number, partial(postpone, handler))
        return compile_or_load(signature)


def inline(function: Function) -> Function:
    """Compile a function into the kernels that call it. Called from Python, it stays plain Python."""
    make_callable(function, lambda _: function, is_inline=True)
    return function


def routine(function: Function) -> Function:
    """Like `inline`, for a function that is too long to copy into every caller."""
    make_callable(function, lambda _: function, is_inline=False)
    return function


class Generic(Protocol):
    def __call__(self, *arguments: Any) -> Any: ...

    def register(self, kind: type) -> Callable[[Function], Function]: ...


def generic(declaration: Callable[..., Any]) -> Generic:
    """`functools.singledispatch` for compiled code: the first argument's class picks the implementation.

    The choice is made at compile time, and unlike a function passed as an argument it can be cached.
    """
    dispatcher = singledispatch(declaration)

    make_callable(dispatcher, lambda types: dispatcher.dispatch(types[0].instance_class), is_inline=True)

    def register(kind: type, function: Function, plainly: Any = dispatcher.register) -> Function:
        IMPLEMENTATIONS.add(Implementation(declaration.__module__, kind.__module__, function.__module__))
        with suppress(OSError):
            sources(function.__module__, ())
        plainly(kind, function)
        return function

    dispatcher.register = lambda kind: partial(register, kind)  # type: ignore[assignment, method-assign]
    return cast(Generic, dispatcher)


class _Relay(event.Listener):  # type: ignore[misc]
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


_COMPILING, _WAITING = _Relay("numba:compile"), _Relay("numba:compiler_lock")


@contextmanager
def on_compile(function: Callable[[], None]) -> Iterator[None]:
    """Call `function` once, in the compiling thread, if anything has to be compiled rather than loaded."""
    first = threading.Lock()

    def notice(_: int) -> None:
        if first.acquire(blocking=False):
            function()

    with _COMPILING.to(notice):
        yield


@contextmanager
def on_compiler_wait(function: Callable[[int], None]) -> Iterator[None]:
    """Call `function` with +1 when a thread starts to compile or load code, and with -1 when it is done."""
    with _WAITING.to(function):
        yield
