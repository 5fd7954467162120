"""Leaving out the parts of Numba's compiling that buy nothing here.

Numba would optimise each small helper in full and make machine code for it that nothing runs.
Helpers are compiled only as far as LLVM code, for kernels to link in. That halves the time that
the first sample takes. `lean` shortens the way to that code.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba.core import codegen, compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from graphens.compiler import lean
from graphens.compiler.interface import HandleType


def _tidying_passes(engine: Any) -> tuple[Any, Any]:
    passes = llvm.create_new_function_pass_manager()
    passes.add_sroa_pass()
    passes.add_instruction_combine_pass()
    passes.add_simplify_cfg_pass()
    return passes, engine._pass_builder()


def _tidy_up(module: Any, engine: Any) -> None:
    functions = [function for function in module.functions if not function.is_declaration]
    if hasattr(engine, "_pass_builder"):
        passes, builder = _tidying_passes(engine)
        for function in functions:
            passes.run(function, builder)
    else:  # up to Numba 0.61
        passes = llvm.create_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combining_pass()
        passes.add_cfg_simplification_pass()
        passes.run(module)


RELIES_ON = (
    *(codegen.JITCodeLibrary._optimize_functions, codegen.JITCodeLibrary._optimize_final_module),
    *(codegen.JITCodeLibrary._finalize_final_module, codegen.JITCodeLibrary.add_ir_module),
    *(codegen.JITCodeLibrary.finalize, compiler.compile_extra, *lean.RELIES_ON),
)


def check() -> None:
    def copy_item(array: Any) -> None:
        array[0] = array[-1] + 1

    array = np.arange(2)
    numba.njit(pipeline_class=KernelCompiler, _nrt=False, no_cfunc_wrapper=True)(copy_item)(array)
    fragment = compile_fragment(copy_item, {"_nrt": False}, (numba.typeof(array),))
    if array[0] != 2 or not fragment.library.get_function(fragment.fndesc.mangled_name):
        raise RuntimeError("a kernel gave a wrong result")


class _Library(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Only tidy up. The optimising is done once, when all is linked."""
        module.data_layout = self._codegen._data_layout
        _tidy_up(module, self._codegen)


class _Kernel(_Library):
    handles: Sequence[HandleType] = ()  # among its arguments

    def add_ir_module(self, module: Any) -> None:
        if module.name == "wrapper":  # long, and run once a call: it unpacks the arguments
            for function in module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        # Names of helpers are unique only in one process. If a kernel from the disk exported them,
        # another kernel could be linked to its code. The JIT linker sees even "internal" names.
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = "private"
        if self.handles and hasattr(self._codegen, "_pass_builder"):
            self._optimize_quickly(any(handle.has_long_loops for handle in self.handles))
        else:
            super()._optimize_final_module()

    def _optimize_quickly(self, has_long_loops: bool) -> None:
        """Unrolling and vectorising take half of LLVM's time, and do little for short loops."""
        options = llvm.create_pipeline_tuning_options(speed_level=min(int(numba.config.OPT), 2))
        options.loop_unrolling = options.loop_interleaving = options.slp_vectorization = False
        options.loop_vectorization = has_long_loops
        if has_long_loops:  # inline first, so that reference counts cancel
            passes, builder = self._codegen._module_pass_manager(opt=0, cost="cheap")
            passes.run(self._final_module, builder)
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


def _handles_in(kinds: Iterable[Any]) -> Iterator[HandleType]:
    for kind in kinds:
        if isinstance(kind, HandleType):
            yield kind
        elif isinstance(kind, numba.types.BaseTuple):
            yield from _handles_in(kind)


class KernelCompiler(lean.Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _Kernel(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.handles = list(_handles_in(self.state.args))
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _Fragment(_Library):
    out_of_line = False

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if self.out_of_line and not function.is_declaration:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


def _flags(options: dict[str, Any]) -> Any:
    flags = compiler.Flags()
    cpu_target.options.parse_as_flags(flags, options)
    flags.no_compile = True
    return flags


@global_compiler_lock
def compile_fragment(
    function: Callable[..., Any], options: dict[str, Any], arguments: tuple[Any, ...]
) -> Any:
    flags = _flags(options)
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _Fragment(target.codegen(), function.__qualname__)
    library.out_of_line = not flags.forceinline and not flags.nrt
    return compiler.compile_extra(
        typing, target, function, arguments, None, flags, {}, library, lean.Compiler
    )
