"""Sixteen numbers that compiled code works on at once, in vector registers.

Numba's optimiser does not reliably vectorise short loops, so this gives LLVM's own vectors a Numba type. They
take +, - and * with each other, and with a number on the right. In plain Python they are NumPy arrays, and
the functions below say what the compiled ones do.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from reknit.support.arrays import Floats

WIDTH = 16
Lanes: TypeAlias = Floats


def new_rows(count: int) -> Floats:
    """A (count, WIDTH) array of zeros whose rows start on cache lines."""
    space = np.zeros(count * WIDTH + 8)
    skip = -space.ctypes.data % 64 // 8
    return space[skip : skip + count * WIDTH].reshape(count, WIDTH)


def load(rows: Floats, row: int) -> Lanes:
    lanes: Lanes = rows[row].copy()
    return lanes


def store(rows: Floats, row: int, lanes: Lanes) -> None:
    rows[row] = lanes


def zeros() -> Lanes:
    return np.zeros(WIDTH)


def least(a: Lanes, b: Lanes) -> Lanes:
    return np.minimum(a, b)


def where_less(a: Lanes, b: Lanes, lanes: Lanes) -> Lanes:
    """`lanes` where a < b, and 0 elsewhere."""
    return np.where(a < b, lanes, 0.0)


def previous(lanes: Lanes) -> Lanes:
    """Each lane's predecessor; 0 for the first."""
    return np.concatenate(([0.0], lanes[:-1]))


def following(lanes: Lanes) -> Lanes:
    """Each lane's successor; 0 for the last."""
    return np.concatenate((lanes[1:], [0.0]))


def total(lanes: Lanes) -> float:
    return float(lanes.sum())


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _LanesType()
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_ZEROS = ir.Constant(_VECTOR, [0.0] * WIDTH)


@register_model(_LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _define(function: Any, result: Any, arguments: tuple[Any, ...], generate: Callable[..., Any]) -> None:
    """Teach Numba a function. `generate` gets an LLVM builder and the arguments, and returns the result."""

    def typed(*given: Any) -> Any:
        return result if all(map(isinstance, given, arguments)) else None

    # Numba reads the number of arguments from the function's signature.
    typer = (lambda: typed(), lambda a: typed(a), lambda a, b: typed(a, b), lambda a, b, c: typed(a, b, c))

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        unpacked = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else context.cast(builder, value, kind, types.int64)
            if isinstance(kind, types.Integer)
            else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        generated = generate(builder, *unpacked)
        return context.get_dummy_value() if result is types.none else generated

    type_callable(function)(lambda _: typer[len(arguments)])
    lower_builtin(function, *arguments)(lower)


def _row(builder: Any, data: Any, row: Any) -> Any:
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


def _pick(builder: Any, lanes: Any, positions: Any) -> Any:
    """The lanes at these positions, where position WIDTH holds 0."""
    positions = list(positions)
    return builder.shuffle_vector(lanes, _ZEROS, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), positions))


def _spread(builder: Any, number: Any) -> Any:
    return _pick(builder, builder.insert_element(_ZEROS, number, ir.IntType(32)(0)), [0] * WIDTH)


def _total(builder: Any, lanes: Any) -> Any:
    half = WIDTH // 2
    while half:
        lanes = builder.fadd(lanes, _pick(builder, lanes, (lane ^ half for lane in range(WIDTH))))
        half //= 2
    return builder.extract_element(lanes, ir.IntType(32)(0))


def _define_operator(function: Any, instruction: str) -> None:
    _define(function, _LANES, (_LanesType, _LanesType), lambda b, x, y: getattr(b, instruction)(x, y))
    _define(
        function, _LANES, (_LanesType, types.Float), lambda b, x, y: getattr(b, instruction)(x, _spread(b, y))
    )


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define(load, _LANES, (types.Array, types.Integer), lambda b, data, row: b.load(_row(b, data, row), align=8))
_define(
    store,
    types.none,
    (types.Array, types.Integer, _LanesType),
    lambda b, data, row, lanes: b.store(lanes, _row(b, data, row), align=8),
)
_define(zeros, _LANES, (), lambda b: _ZEROS)
_define(least, _LANES, (_LanesType,) * 2, lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y))
_define(
    where_less, _LANES, (_LanesType,) * 3, lambda b, x, y, z: b.select(b.fcmp_ordered("<", x, y), z, _ZEROS)
)
_define(previous, _LANES, (_LanesType,), lambda b, x: _pick(b, x, [WIDTH, *range(WIDTH - 1)]))
_define(following, _LANES, (_LanesType,), lambda b, x: _pick(b, x, range(1, WIDTH + 1)))
_define(total, types.float64, (_LanesType,), _total)
