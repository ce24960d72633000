"""Named tuples of arrays, which compiled code knows by their address.

Numba would copy such a tuple, seven words for each array, at every call. With a hundred arrays that costs
more than the work that is done with them, and most of the compiler's time. So a kernel's arguments are laid
out once, when Python calls it, and stay there unchanged until it returns. Their fields can only be read, and
only by name. This is safe because our kernels count no references.
"""

from collections.abc import Callable
from hashlib import sha256
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, models, register_model, unbox


def as_passed(kind: Any) -> Any:
    """The Numba type under which compiled code sees an argument or a field of this type."""
    holds_arrays = isinstance(kind, types.BaseNamedTuple) and any(
        isinstance(field, types.Array) or isinstance(as_passed(field), Reference) for field in kind
    )
    return Reference(kind) if holds_arrays else kind


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, record: Any) -> None:
        self.record, self.instance_class = record, record.instance_class
        self.fields = {name: as_passed(kind) for name, kind in zip(record.fields, record, strict=True)}
        # The name goes into every symbol and message, so it is kept short.
        digest = sha256(f"{self.instance_class.__module__}.{record}".encode()).hexdigest()
        super().__init__(f"{self.instance_class.__name__}_{digest[:12]}")

    @property
    def key(self) -> Any:
        return self.name, self.instance_class


@register_model(Reference)
class _Address(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.record).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return reference.fields.get(name)


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    kind, position = reference.fields[name], reference.record.fields.index(name)
    if isinstance(kind, Reference):
        return cgutils.gep_inbounds(builder, address, 0, position)

    def read(*path: int) -> Any:
        """Load one word, marked as invariant so that LLVM need not read it again after each store."""
        value = builder.load(cgutils.gep_inbounds(builder, address, 0, position, *path))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if not (isinstance(kind, types.Array) and kind.ndim == 1 and kind.layout == "C"):
        return _word_by_word(builder, context.get_value_type(kind), read)
    # Of the seven words of a plain array, five are known or of no use. Most arrays are such.
    model = context.data_model_manager[kind]
    items, data, shape = (model.get_field_position(word) for word in ("nitems", "data", "shape"))
    width = cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    known: list[Any] = [None] * model.field_count
    known[model.get_field_position("itemsize")], known[model.get_field_position("strides")] = width, [width]
    array, length = model.get_value_type()(known), read(items)
    array = builder.insert_value(builder.insert_value(array, length, items), length, [shape, 0])
    return builder.insert_value(array, read(data), data)


def _word_by_word(builder: Any, layout: Any, read: Callable[..., Any], *path: int) -> Any:
    """Load an aggregate a word at a time. LLVM would split a longer load itself, and drop its marks."""
    if not isinstance(layout, ir.Aggregate):
        return read(*path)
    value = layout(None)
    for place, element in enumerate(layout.elements):
        value = builder.insert_value(value, _word_by_word(builder, element, read, *path, place), place)
    return value


@unbox(Reference)  # type: ignore[untyped-decorator]
def _from_python(reference: Reference, record: Any, call: Any) -> Any:
    """Lay a tuple out on the stack. Numba has checked its types before it chose the kernel."""
    builder, python = call.builder, call.pyapi
    failed = cgutils.false_bit

    def fill(reference: Reference, record: Any, address: Any) -> None:
        nonlocal failed
        for position, kind in enumerate(reference.fields.values()):
            field = python.tuple_getitem(record, position)
            slot = cgutils.gep_inbounds(builder, address, 0, position)
            if isinstance(kind, Reference):
                fill(kind, field, slot)
            elif isinstance(kind, types.Array):
                status = python.numba_array_adaptor(field, builder.bitcast(slot, python.voidptr))
                failed = builder.or_(failed, cgutils.is_not_null(builder, status))
            else:
                native = call.unbox(kind, field)
                builder.store(native.value, slot)
                failed = builder.or_(failed, native.is_error)

    with builder.goto_entry_block():
        address = builder.alloca(call.context.get_value_type(reference.record))
    fill(reference, record, address)
    return NativeValue(address, is_error=failed)
