"""A shorter pipeline for helpers that allocate nothing and have no inner functions."""

import operator
from typing import Any

from numba import types
from numba.core import compiler, ir, lowering
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions, get_definition, guard
from numba.core.typed_passes import NativeLowering
from numba.core.untyped_passes import IRProcessing

_IDLE_PASSES = {
    *("inline_closure_likes", "inline_inlinables", "inline_overloads", "with_lifting"),
    *("nopython_rewrites", "find_literally", "literal_unroll", "LiteralPropagation"),
    *("make_function_op_code_to_jit_function", "dump_parfor_diagnostics", "ir_legalization"),
}

RELIES_ON = (
    *(lowering.Lower.lower_getitem, lowering.Lower.lower_setitem, lowering.Lower._cast_var),
    NativeLowering.run_pass,
)


@register_pass(mutates_CFG=False, analysis_only=False)
class _PutInKnownFields(FunctionPass):
    """Make constants of `state.field` and `state.field & FLAG`, for the pruning of branches."""

    _name = "graphens_known_fields"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        code = state.func_ir
        known = [dict(getattr(kind, "known", ())) for kind in state.args]

        def constant(value: Any) -> Any:
            if isinstance(value, ir.Const | ir.Global):
                return value.value
            if getattr(value, "op", None) == "getattr":
                owner = guard(get_definition, code, value.value)
                return known[owner.index].get(value.attr) if isinstance(owner, ir.Arg) else None
            if getattr(value, "op", None) == "binop" and value.fn is operator.and_:
                a, b = (constant(guard(get_definition, code, x)) for x in (value.lhs, value.rhs))
                return a & b if isinstance(a, int) and isinstance(b, int) else None
            return None

        for block in code.blocks.values() if any(known) else ():
            for line in block.find_insts(ir.Assign):
                if isinstance(line.value, ir.Expr) and (value := constant(line.value)) is not None:
                    line.value = ir.Const(value, line.loc)
        code._definitions = build_definitions(code.blocks)
        return True


class _Lower(lowering.Lower):
    """Reads and writes an item of a flat array in two instructions, where Numba takes dozens."""

    def delvar(self, name: str) -> None:
        """There are no references to count."""

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        if (item := self._item(value, index)) is None:
            return super().lower_getitem(resty, expr, value, index, signature)
        return self.context.cast(
            self.builder, self.builder.load(item), signature.return_type, resty
        )

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        if (item := self._item(target, index)) is None:
            return super().lower_setitem(target, index, value, signature)
        return self.builder.store(self._cast_var(value, self.typeof(target.name).dtype), item)

    def _item(self, array: Any, index: Any) -> Any:
        kind, place = self.typeof(array.name), self.typeof(index.name)
        if self.context.enable_boundscheck or not isinstance(kind, types.Array):
            return None
        is_flat = kind.ndim == 1 and kind.layout == "C" and kind.dtype in types.number_domain
        is_fixed = isinstance(place, types.IntegerLiteral) and place.literal_value >= 0
        if not (is_flat and kind.aligned and (is_fixed or place == types.uint64)):
            return None
        field = self.context.data_model_manager[kind].get_field_position("data")
        data = self.builder.extract_value(self.loadvar(array.name), field)
        return self.builder.gep(data, [self.loadvar(index.name)])


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "graphens_lowering"
    lowering_class = _Lower


class Compiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            kept = (p for p in pipeline.passes if p[0].name() not in _IDLE_PASSES)
            pipeline.passes[:] = (
                (_Lowering if p is NativeLowering else p, what) for p, what in kept
            )
            pipeline.add_pass_after(_PutInKnownFields, IRProcessing)
            pipeline.finalize()
        return pipelines
