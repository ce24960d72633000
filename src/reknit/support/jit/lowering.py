"""From Numba's typed code to LLVM's, by a shorter way for the three things that kernels mostly do.

To read an item, store one, or apply an operator, Numba infers the types once more and writes code that is
fit for any array. LLVM then takes most of that out again. Everything else goes Numba's own way.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils, lowering


class Lower(lowering.Lower):  # type: ignore[misc]
    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        address = self._item_address(array, index)
        if address is None:
            return super().lower_getitem(result, expression, array, index, signature)
        kind = self.typeof(array.name).dtype
        item = _typed(self.builder.load(address), kind)
        item = self.context.data_model_manager[kind].from_data(self.builder, item)
        return self.context.cast(self.builder, item, kind, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        address = self._item_address(array, index)
        if address is None:
            return super().lower_setitem(array, index, value, signature)
        kind = self.typeof(array.name).dtype
        item = self.context.data_model_manager[kind].as_data(self.builder, self._read_as(value, kind))
        return _typed(self.builder.store(item, address), kind)

    def lower_binop(self, result: Any, expression: Any, operation: Any) -> Any:
        if operation in (operator.pow, operator.ipow):  # Numba makes products of a constant power.
            return super().lower_binop(result, expression, operation)
        typing, signature = self.context.typing_context, self.fndesc.calltypes[expression]
        operands = tuple(map(self._read_as, (expression.lhs, expression.rhs), signature.args))
        function = typing.resolve_value_type(operation)
        apply = self.context.get_function(
            function, typing.resolve_function_type(function, signature.args, {})
        )
        return self.context.cast(self.builder, apply(self.builder, operands), signature.return_type, result)

    def _read_as(self, variable: Any, kind: Any) -> Any:
        return self.context.cast(self.builder, self.loadvar(variable.name), self.typeof(variable.name), kind)

    def _item_address(self, array: Any, index: Any) -> Any:
        """The address of one item of a contiguous array; None for other access, or with bounds checks."""
        array_type, index_type, builder = self.typeof(array.name), self.typeof(index.name), self.builder
        is_tuple = isinstance(index_type, types.BaseTuple)
        index_types = list(index_type) if is_tuple else [index_type]
        if self.context.enable_boundscheck or not (
            isinstance(array_type, types.Array)
            and (array_type.layout, array_type.aligned, array_type.ndim) == ("C", True, len(index_types))
            and all(isinstance(kind, types.Integer) for kind in index_types)
        ):
            return None
        words, given, offset = self.loadvar(array.name), self.loadvar(index.name), None
        position = self.context.data_model_manager[array_type].get_field_position
        for axis, kind in enumerate(index_types):
            place = builder.extract_value(given, axis) if is_tuple else given
            place = self.context.cast(builder, place, kind, types.intp)
            can_be_negative = kind.signed and getattr(kind, "literal_value", -1) < 0
            if can_be_negative or axis:
                length = builder.extract_value(words, [position("shape"), axis])
            if can_be_negative:
                place = builder.select(cgutils.is_neg_int(builder, place), builder.add(place, length), place)
            offset = builder.add(builder.mul(offset, length), place) if axis else place
        return builder.gep(builder.extract_value(words, position("data")), [offset])


def _typed(access: Any, kind: Any) -> Any:
    """Tell LLVM that this load or store cannot touch an item of another type.

    So no kernel may be given two views of the same memory under different types.
    """
    add = access.module.add_metadata
    label = add([kind.name, add(["reknit"]), cgutils.intp_t(0)])
    access.set_metadata("tbaa", add([label, label, cgutils.intp_t(0)]))
    return access
