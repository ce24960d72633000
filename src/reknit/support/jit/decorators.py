"""The decorators for compiled code, which docs/architecture.md#compiled-code explains.

They compile with our own pipeline, which uses Numba's internals. If that fails, `standard` takes over.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial, singledispatch, update_wrapper
from typing import Any, Protocol, TypeVar, cast

import numba

from reknit.support.jit import standard as standard
from reknit.support.jit.stamp import IMPLEMENTATIONS, Implementation, sources

try:
    if not standard.is_in_use:
        from reknit.support.jit import dispatcher, pipeline
except Exception as error:  # Internals can change in any way, and not only by moving.
    standard.take_over(error)

Function = TypeVar("Function", bound=Callable[..., Any])


class Kernel:
    """A function that Python calls, and that is compiled on first use. To compiled code it is a routine."""

    def __init__(self, function: Callable[..., Any], vectorises: bool) -> None:
        update_wrapper(self, function)
        self.function = function
        _make_callable(self, lambda _: function, is_inline=False)
        self.dispatcher = _with_pipeline(lambda: dispatcher.KernelDispatcher(function, vectorises))

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if not standard.is_in_use:
            try:
                return self.dispatcher(*arguments, **named)
            except standard.PipelineError as error:
                standard.take_over(error.__cause__ or error)
        return self._standard(*arguments, **named)

    @cached_property
    def _standard(self) -> Any:
        return standard.compiled(self.function)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: on first use, cached on disk, and releasing the GIL."""
    return function if numba.config.DISABLE_JIT else cast(Function, Kernel(function, vectorises=False))


def vector_kernel(function: Function) -> Function:
    """Like `kernel`, for one whose time goes to plain loops over whole arrays. It is slower to compile."""
    return function if numba.config.DISABLE_JIT else cast(Function, Kernel(function, vectorises=True))


def inline(function: Function) -> Function:
    """Compile a function into the kernels that call it. Called from Python, it stays plain Python."""
    _make_callable(function, lambda _: function, is_inline=True)
    return function


def routine(function: Function) -> Function:
    """Like `inline`, for a function that is too long to copy into every caller."""
    _make_callable(function, lambda _: function, is_inline=False)
    return function


class Generic(Protocol):
    def __call__(self, *arguments: Any) -> Any: ...

    def register(self, kind: type) -> Callable[[Function], Function]: ...


def generic(declaration: Callable[..., Any]) -> Generic:
    """`functools.singledispatch` for compiled code: the first argument's class picks the implementation.

    The choice is made at compile time, and unlike a function passed as an argument it can be cached.
    """
    single = singledispatch(declaration)
    _make_callable(single, lambda types: single.dispatch(types[0].instance_class), is_inline=True)

    def register(kind: type, function: Function, plainly: Any = single.register) -> Function:
        IMPLEMENTATIONS.add(Implementation(declaration.__module__, kind.__module__, function.__module__))
        with suppress(OSError):
            sources(function.__module__, ())
        plainly(kind, function)
        return function

    single.register = lambda kind: partial(register, kind)  # type: ignore[assignment, method-assign]
    return cast(Generic, single)


def _make_callable(name: object, choose: standard.Choose, is_inline: bool) -> None:
    standard.make_callable(name, choose, is_inline)
    _with_pipeline(lambda: pipeline.make_callable(name, choose, is_inline))


def _with_pipeline(action: Callable[[], Any]) -> Any:
    """Do something that needs our pipeline, if that is in use. If it fails, standard Numba takes over."""
    try:
        return None if standard.is_in_use else action()
    except Exception as error:
        standard.take_over(error)
