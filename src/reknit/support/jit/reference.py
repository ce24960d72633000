"""Handing a large named tuple on by its address.

Numba copies a tuple of arrays, seven words for each, at every call. With a hundred arrays that costs more
than the work that is done with them, and slows the compiler. It is safe only in our own kernels, which count
no references.
"""

from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_builtin, models, register_model, type_callable

Record = TypeVar("Record", bound=tuple[Any, ...])


def by_reference(record: Record) -> Record:
    """The same named tuple, for reading its fields by name only.

    It must not outlive the function that made it.
    """
    return record


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, record: Any) -> None:
        self.record, self.instance_class = record, record.instance_class
        super().__init__(f"Reference({record})")

    @property
    def key(self) -> Any:
        return self.record

    def field(self, name: str) -> Any:
        """The type of a field. A named tuple that holds arrays is a reference in turn."""
        kind = self.record[self.record.fields.index(name)]
        is_large = isinstance(kind, types.BaseNamedTuple) and any(
            isinstance(part, types.Array | types.BaseNamedTuple) for part in kind
        )
        return _Reference(kind) if is_large else kind


@register_model(_Reference)
class _Address(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.record).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.field(name) if name in reference.record.fields else None


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, address, 0, reference.record.fields.index(name))
    return field if isinstance(reference.field(name), _Reference) else builder.load(field)


@type_callable(by_reference)  # type: ignore[untyped-decorator]
def _reference_type(context: Any) -> Any:
    return lambda record: _Reference(record)


@lower_builtin(by_reference, types.BaseNamedTuple)  # type: ignore[untyped-decorator]
def _put_on_the_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])
