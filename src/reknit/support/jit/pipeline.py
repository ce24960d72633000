"""Numba's compiler, with only the passes that our code needs, and each function compiled once.

Our code has no closures, generators, `with` blocks or operations on whole arrays, and passes arguments by
position. Nothing here changes how Numba compiles anyone else's code.
"""

import copy
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.core import compiler, typed_passes, untyped_passes
from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from reknit.support.jit import standard
from reknit.support.jit.linking import FunctionLibrary
from reknit.support.jit.lowering import Lower
from reknit.support.jit.reference import as_passed

Types = tuple[Any, ...]


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.BaseNativeLowering):  # type: ignore[misc]
    _name = "reknit_lowering"
    lowering_class = Lower


_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    _Lowering,
    typed_passes.NoPythonBackend,
)


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    vectorises = False

    def define_pipelines(self) -> list[Any]:
        state, manager = self.state, PassManager("reknit")
        state.typingctx = _memoising_context()
        state.targetctx = state.targetctx.subtarget(typing_context=state.typingctx)
        state.library = FunctionLibrary(
            state.targetctx.codegen(), state.func_id.func_qualname, self.vectorises
        )
        for each in _PASSES:
            manager.add_pass(each)
        manager.finalize()
        return [manager]


class KernelPipeline(_Pipeline):
    def compile_extra(self, function: Any) -> Any:
        """Compile with tuples passed by reference, under the signature of what Python passes."""
        given = tuple(self.state.args)
        self.state.args = tuple(map(as_passed, given))
        result = super().compile_extra(function)
        return result._replace(signature=result.signature.replace(args=given))


class VectorKernelPipeline(KernelPipeline):
    vectorises = True


@cache
def _memoising_context() -> Any:
    """Numba's typing context, made to remember its answers. It tries dozens of rules for each `a[i]`."""
    rules = cpu_target.typing_context
    context = copy.copy(rules)
    for name in "resolve_getattr", "resolve_setitem", "resolve_static_getitem":
        setattr(context, name, _memoised(getattr(rules, name)))
    call = _memoised(lambda function, arguments: rules.resolve_function_type(function, arguments, {}))
    context.resolve_function_type = lambda function, arguments, named: (
        rules.resolve_function_type(function, arguments, named) if named else call(function, tuple(arguments))
    )
    function_type = _memoised(rules.resolve_value_type)  # Not for numbers, as 1 == 1.0.
    context.resolve_value_type = lambda value: (
        function_type if callable(value) else rules.resolve_value_type
    )(value)
    return context


def _memoised(rule: Callable[..., Any]) -> Callable[..., Any]:
    cached = cache(rule)

    def apply(*arguments: Any, **named: Any) -> Any:
        try:
            hash((*arguments, *named.values()))
        except TypeError:  # Such as a slice.
            return rule(*arguments, **named)
        return cached(*arguments, **named)

    return apply


def make_callable(name: object, choose: standard.Choose, is_inline: bool) -> None:
    """Let the code that this pipeline compiles call `name`."""

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = name

        def generic(self, arguments: Types, named: dict[str, Any]) -> Any:
            if named or standard.is_in_use:
                return None
            arguments = tuple(map(types.unliteral, arguments))
            return _compile_callee(choose(arguments), arguments, is_inline).signature

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        part = _compile_callee(choose(signature.args), signature.args, is_inline)
        context.add_linking_libs([part.library])
        return context.call_internal(builder, part.fndesc, signature, values)

    infer_global(name, types.Function(Typing))
    lower_builtin(name, types.VarArg(types.Any))(lower)


@cache
def _compile_callee(function: Any, arguments: Types, is_inline: bool) -> Any:
    flags = compiler.Flags()
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", is_inline
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    contexts = cpu_target.typing_context, cpu_target.target_context
    return compiler.compile_extra(*contexts, function, arguments, None, flags, {}, pipeline_class=_Pipeline)
