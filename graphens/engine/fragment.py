"""Compiling a function only as far as LLVM code, for kernels to link in.

Numba would optimise each small helper in full and make machine code for it that nothing runs.
Stopping early halves the time that the first sample takes.
"""

from collections.abc import Callable
from typing import Any

from numba.core import codegen, compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target


class _Fragment(codegen.JITCodeLibrary):
    out_of_line = False

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if self.out_of_line and not function.is_declaration:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        """As Numba's, which also sets up its passes for each mere declaration."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


@global_compiler_lock
def compile_fragment(
    function: Callable[..., Any], options: dict[str, Any], arguments: tuple[Any, ...]
) -> Any:
    flags = compiler.Flags()
    cpu_target.options.parse_as_flags(flags, {**options, "no_cpython_wrapper": True})
    flags.no_compile = True
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _Fragment(target.codegen(), function.__qualname__)
    library.out_of_line = not flags.forceinline and not flags.nrt
    return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)
