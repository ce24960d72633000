"""Numba's dispatcher, with our pipeline and our cache in place of its own."""

import gc
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from traceback import walk_stack
from typing import Any

from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from reknit.support.jit.cache import CodeCache
from reknit.support.jit.events import on_compiler_wait
from reknit.support.jit.pipeline import KernelPipeline, VectorKernelPipeline
from reknit.support.jit.stamp import sources
from reknit.support.jit.standard import OPTIONS, PipelineError


class KernelDispatcher(CPUDispatcher):  # type: ignore[misc]
    """A kernel's machine code for each signature so far. `files` is None if it cannot be kept on disk."""

    def __init__(self, function: Callable[..., Any], vectorises: bool) -> None:
        pipeline = VectorKernelPipeline if vectorises else KernelPipeline
        super().__init__(function, {}, OPTIONS | {"nopython": True}, pipeline_class=pipeline)
        self.files: CodeCache | None = None
        with suppress(OSError):  # Without its source, as in a frozen program, it is compiled each time.
            sources(function.__module__, ())  # Read now, as the files may change before the first call.
            self.files = self._cache = CodeCache(function.__name__, function.__module__)

    def compile(self, signature: Any) -> Any:
        """Load or compile the code for a signature. Raises `PipelineError` if that cannot be done."""
        with _postponing_signals(), global_compiler_lock, _collecting_once(), ExitStack() as claims:
            if self.files:
                claims.enter_context(self.files.claims)
            try:
                return super().compile(signature)
            except (MemoryError, OSError, Warning):  # Standard Numba would fare no better.
                raise
            except Exception as error:
                raise PipelineError from error


@contextmanager
def _collecting_once() -> Iterator[None]:
    """Collect garbage only at the end, as the compiler makes millions of objects and keeps most."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
        if gc.get_count()[0] > gc.get_threshold()[0]:
            gc.collect(1)


@contextmanager
def _postponing_signals() -> Iterator[None]:
    """Handle signals between the compiler's passes only. In LLVM's callbacks, an exception would be lost."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pending: list[Callable[[], object]] = []

    def postpone(handler: Callable[..., object], *arguments: object) -> None:
        pending.append(partial(handler, *arguments))

    def handle(change: int) -> None:
        is_due = pending and change < 0 and threading.current_thread() is threading.main_thread()
        # An exception in Numba's `refresh` would leave its tables of types half filled for good.
        if is_due and not any(frame.f_code.co_name == "refresh" for frame, _ in walk_stack(None)):
            while pending:
                pending.pop(0)()

    with on_compiler_wait(handle), global_compiler_lock, ExitStack() as restoring:
        for number in signal.SIGINT, signal.SIGTERM:
            if callable(handler := signal.getsignal(number)):
                restoring.callback(signal.signal, number, handler)
                signal.signal(number, partial(postpone, handler))
        yield
