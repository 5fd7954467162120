"""A shorter way from Python to LLVM code, for our own functions that have no inner ones."""

import inspect
import operator
from typing import Any, ClassVar

from numba import types
from numba.core import compiler, ir, lowering
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions, get_definition, guard
from numba.core.typed_passes import NativeLowering, NopythonTypeInference
from numba.core.untyped_passes import IRProcessing

_IDLE_PASSES = {
    *("inline_closure_likes", "inline_inlinables", "inline_overloads", "with_lifting"),
    *("find_literally", "literal_unroll", "LiteralPropagation"),
    *("make_function_op_code_to_jit_function", "dump_parfor_diagnostics"),
}
_IDLE_WITHOUT_ALLOCATION = {"nopython_rewrites", "ir_legalization"}
_SCALAR = types.Number, types.Boolean

RELIES_ON = (
    *(lowering.Lower.lower_getitem, lowering.Lower.lower_setitem, lowering.Lower._cast_var),
    *(lowering.Lower.lower_binop, NativeLowering.run_pass, NopythonTypeInference.run_pass),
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


class _RememberingContext:
    """Numba tries every template of an operator each time that it meets one. Once is enough."""

    signatures: ClassVar[dict[Any, Any]] = {}

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not isinstance(function, types.Function):
            return self._context.resolve_function_type(function, arguments, keywords)
        key = function, tuple(arguments)
        if self.signatures.get(key) is None:
            self.signatures[key] = self._context.resolve_function_type(function, arguments, {})
        return self.signatures[key]


@register_pass(mutates_CFG=True, analysis_only=False)
class _Typing(NopythonTypeInference):
    _name = "graphens_typing"

    def run_pass(self, state: Any) -> bool:
        context = state.typingctx
        state.typingctx = _RememberingContext(context)
        try:
            return super().run_pass(state)
        finally:
            state.typingctx = context


class _Lower(lowering.Lower):
    """Reads and writes an item of an array in a few instructions, where Numba takes dozens."""

    operators: ClassVar[dict[Any, Any]] = {}

    def delvar(self, name: str) -> None:
        if self.context.enable_nrt:  # else there are no references to count
            super().delvar(name)

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        """Of the operators on numbers, only a power has better code for a constant operand."""
        signature = self.fndesc.calltypes[expr]
        kinds = tuple(map(types.unliteral, signature.args))
        is_plain = kinds == signature.args and all(isinstance(x, _SCALAR) for x in kinds)
        if not is_plain or op in (operator.pow, operator.ipow):
            return super().lower_binop(resty, expr, op)
        if (op, kinds) not in self.operators:
            function = self.context.typing_context.resolve_value_type(op)
            self.operators[op, kinds] = (
                function,
                function.get_call_type(self.context.typing_context, kinds, {}),
            )
        values = [self._cast_var(x, kind) for x, kind in zip((expr.lhs, expr.rhs), kinds)]
        result = self.context.get_function(*self.operators[op, kinds])(self.builder, values)
        return self.context.cast(self.builder, result, signature.return_type, resty)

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
        """The address of one number in a contiguous array; None for any other kind of indexing."""
        kind, index_kind = self.typeof(array.name), self.typeof(index.name)
        if self.context.enable_boundscheck or not isinstance(kind, types.Array):
            return None
        is_tuple = isinstance(index_kind, types.BaseTuple)
        kinds = list(index_kind) if is_tuple else [index_kind]
        is_plain = kind.layout == "C" and kind.aligned and kind.dtype in types.number_domain
        is_item = len(kinds) == kind.ndim > 0 and all(isinstance(x, types.Integer) for x in kinds)
        if not (is_plain and is_item):
            return None
        builder, model = self.builder, self.context.data_model_manager[kind]
        struct, places = self.loadvar(array.name), self.loadvar(index.name)
        offset = None
        for axis, place_kind in enumerate(kinds):
            place = builder.extract_value(places, axis) if is_tuple else places
            place = self.context.cast(builder, place, place_kind, types.intp)
            counts_from_end = place_kind.signed and getattr(place_kind, "literal_value", -1) < 0
            if counts_from_end or axis:
                size = builder.extract_value(struct, [model.get_field_position("shape"), axis])
            if counts_from_end:
                is_negative = builder.icmp_signed("<", place, place.type(0))
                place = builder.select(is_negative, builder.add(place, size), place)
            offset = builder.add(builder.mul(offset, size), place) if axis else place
        data = builder.extract_value(struct, model.get_field_position("data"))
        return builder.gep(data, [offset])


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "graphens_lowering"
    lowering_class = _Lower


def _suits(function: Any) -> bool:
    return not any(map(inspect.iscode, function.__code__.co_consts))


class Compiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        if not _suits(self.state.func_id.func):
            return pipelines
        idle = _IDLE_PASSES if self.state.flags.nrt else _IDLE_PASSES | _IDLE_WITHOUT_ALLOCATION
        ours = {NativeLowering: _Lowering, NopythonTypeInference: _Typing}
        for pipeline in pipelines:
            kept = (p for p in pipeline.passes if p[0].name() not in idle)
            pipeline.passes[:] = ((ours.get(p, p), what) for p, what in kept)
            pipeline.add_pass_after(_PutInKnownFields, IRProcessing)
            pipeline.finalize()
        return pipelines
