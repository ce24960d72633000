"""Calls from compiled searches to a user's objective, through a C function pointer.

So searches are compiled, and cached, once for all such objectives. The pointer leads to a ctypes callback for
plain Python, and to a Numba C function when both of the user's methods are compiled.
"""

import ctypes
from functools import lru_cache
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, is_jitted, overload

from reknit.model.demand import Demand
from reknit.model.protocol import RootedTree, TreeObjective
from reknit.support.arrays import Floats, Ints

ORDER, SCORE = 0, 1  # requests
DONE, RAISED, WRONG_LENGTH = 0, 1, 2  # replies

_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p)


class CallBuffers(NamedTuple):
    """What passes between the search and the user's code."""

    tree: RootedTree
    demand: Demand
    order: Ints  # the answer to ORDER
    times: Floats
    no_nodes: Ints  # the source and target that SCORE shows
    value: Floats  # (1,): the answer to SCORE

    def layout(self) -> Ints:
        """The numbers of nodes and demands, then each array's address."""
        arrays = (*self.tree, *self.demand, self.order, self.times, self.no_nodes, self.value)
        return np.array([len(self.tree.parent), len(self.times), *(a.ctypes.data for a in arrays)], np.int64)


def without_nodes(demand: Demand) -> Demand:
    """The demand as a score sees it. A replay has no tree, so cannot number nodes as a search does."""
    no_nodes = np.full(len(demand.row), -1, np.int64)
    return demand._replace(source=no_nodes, target=no_nodes)


def is_compiled(user: TreeObjective) -> bool:
    return bool(is_jitted(user.order) and is_jitted(user.score))


def answer(user: TreeObjective, buffers: CallBuffers, request: int) -> int:
    """Serve a request from Python."""
    if request == SCORE:
        buffers.value[0] = float(user.score(buffers.times, without_nodes(buffers.demand)))
        return DONE
    order = np.asarray(list(user.order(buffers.tree, buffers.demand)))
    if order.shape != buffers.order.shape or (order.size and order.dtype.kind not in "iu"):
        return WRONG_LENGTH
    buffers.order[:] = order
    return DONE


def c_function(user: TreeObjective, buffers: CallBuffers, raised: list[BaseException]) -> Any:
    """A ctypes function that serves requests. What plain Python code raises is put in `raised`."""
    if is_compiled(user):
        return _compile(user.order, user.score).ctypes

    def serve(request: int, _: int) -> int:
        try:
            return answer(user, buffers, request)
        except BaseException as error:
            raised.append(error)
            return RAISED

    return _SIGNATURE(serve)


def call(address: int, request: int, layout: int) -> int:
    """Call the C function at `address`."""
    return int(_SIGNATURE(address)(request, layout))


@intrinsic  # type: ignore[untyped-decorator]
def _call(_: Any, address: Any, request: Any, layout: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        function = builder.inttoptr(arguments[0], ir.FunctionType(word, [word, word]).as_pointer())
        return builder.call(function, arguments[1:])

    return numba.int64(numba.int64, numba.int64, numba.int64), generate


overload(call, strict=False)(lambda *_: lambda address, request, layout: _call(address, request, layout))


@intrinsic  # type: ignore[untyped-decorator]
def _pointer(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return numba.types.voidptr(numba.int64), generate


@lru_cache(maxsize=16)
def _compile(order: Any, score: Any) -> Any:
    @numba.njit  # type: ignore[untyped-decorator]
    def ints(address: int, size: int) -> Any:
        return numba.carray(_pointer(address), size, np.int64)

    @numba.njit  # type: ignore[untyped-decorator]
    def floats(address: int, size: int) -> Any:
        return numba.carray(_pointer(address), size, np.float64)

    @numba.njit  # type: ignore[untyped-decorator]
    def answer(request: int, layout: int) -> int:
        n, q, parent, duration, source, target, weight, due, row, edges, times, no_nodes, value = ints(
            layout, 13
        )
        demand = Demand(ints(source, q), ints(target, q), floats(weight, q), floats(due, q), ints(row, q))
        if request == SCORE:
            hidden = Demand(ints(no_nodes, q), ints(no_nodes, q), demand.weight, demand.due, demand.row)
            floats(value, 1)[0] = score(floats(times, q), hidden)
            return DONE
        proposed, out = order(RootedTree(ints(parent, n), floats(duration, n)), demand), ints(edges, n - 1)
        if len(proposed) != n - 1:
            return WRONG_LENGTH
        for step in range(n - 1):
            out[step] = proposed[step]
        return DONE

    def serve(request: int, layout: int) -> int:
        try:
            return int(answer(request, layout))
        except Exception:
            return RAISED

    return numba.cfunc("int64(int64, int64)")(serve)
