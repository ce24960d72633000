"""Finding out what some work would compile, without compiling it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple

from reknit.support.jit.cache import claim_on
from reknit.support.jit.decorators import Kernel


class KernelCall(NamedTuple):
    kernel: Kernel
    signature: tuple[Any, ...]

    @property
    def file(self) -> Path:
        dispatcher = self.kernel.dispatcher
        return Path(dispatcher.files.path(self.signature, dispatcher.targetctx.codegen()))

    @property
    def is_taken(self) -> bool:
        """Whether some process has compiled it, or has begun to."""
        return self.file.exists() or claim_on(self.file).exists()

    @property
    def size(self) -> int:
        """The bytes of code in the kernel and in what it calls by name: a guide to the time that it takes."""
        found = [self.kernel.function]
        for function in found:
            named = (function.__globals__.get(name) for name in function.__code__.co_names)
            plain = (getattr(each, "function", each) for each in named)
            found += [each for each in plain if isinstance(each, FunctionType) and each not in found]
        return sum(len(function.__code__.co_code) for function in found)


@contextmanager
def recording_calls() -> Iterator[dict[KernelCall, None]]:
    """Run every kernel as plain Python, in all threads, and note the calls that come from outside kernels."""
    calls: dict[KernelCall, None] = {}
    thread = threading.local()

    def call(kernel: Kernel, *arguments: Any) -> Any:
        if getattr(thread, "is_in_a_kernel", False):
            return kernel.function(*arguments)
        calls[KernelCall(kernel, tuple(map(kernel.dispatcher.typeof_pyval, arguments)))] = None
        thread.is_in_a_kernel = True
        try:
            return kernel.function(*arguments)
        finally:
            thread.is_in_a_kernel = False

    usual, Kernel.__call__ = Kernel.__call__, call  # type: ignore[assignment, method-assign]
    try:
        yield calls
    finally:
        Kernel.__call__ = usual  # type: ignore[method-assign]
