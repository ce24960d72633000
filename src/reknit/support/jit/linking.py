"""From LLVM's code to machine code, once for each kernel.

Numba optimises every function with all that it calls, and makes machine code of it, even if it is only ever
copied into others. A function five calls down is then compiled six times. Here a function is only tidied,
and the optimiser runs when a kernel has gathered all its parts.
"""

from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary

# LLVM's levels of optimisation. The highest takes twice as long, and only loops over whole arrays gain by it.
_PLAIN, _VECTORISING = 1, 3


class FunctionLibrary(JITCodeLibrary):  # type: ignore[misc]
    """One function's code. Only that of a kernel is ever finalized."""

    def __init__(self, codegen: Any, name: str, vectorises: bool) -> None:
        super().__init__(codegen, name)
        self._levels = (_PLAIN, _VECTORISING) if vectorises else (_PLAIN,)
        self.enable_object_caching()
        self._callees: dict[Any, None] = {}  # direct or not, each after those that it calls

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, FunctionLibrary):
            self._callees |= library._callees
        self._callees[library] = None

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in _defined(module):
            if module.name == "wrapper":  # It takes the arguments from Python, in long and straight code.
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")
            else:
                tidying = llvm.create_new_function_pass_manager()
                tidying.add_sroa_pass()
                tidying.add_instruction_combine_pass()
                tidying.add_simplify_cfg_pass()
                tidying.run(function, self._pass_builder(_PLAIN))

    def _get_module_for_linking(self) -> Any:
        return self._final_module

    def finalize(self) -> None:
        module = self._final_module
        own = {function.name for function in _defined(module)}
        for callee in reversed(self._callees):  # Of Numba's own, only what is called by then is taken.
            module.link_in(callee._get_module_for_linking(), preserve=True)
        for function in _defined(module):
            if function.name not in own:
                function.linkage = "internal"
        for builder in map(self._pass_builder, self._levels):
            builder.getModulePassManager().run(module, builder)
        module.verify()
        self._finalize_final_module()

    def _pass_builder(self, level: int) -> Any:
        tuning = llvm.create_pipeline_tuning_options(speed_level=level)
        tuning.loop_vectorization = level == _VECTORISING
        tuning.loop_unrolling = tuning.loop_interleaving = tuning.slp_vectorization = False
        return llvm.create_pass_builder(self._codegen._tm, tuning)


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]
