"""Short vectors for kernels: + − × min and max act on all their lanes in one instruction.

A compiler vectorises along a loop, which fails where each turn reads another node or person. These
vectorise across the quantities of one. A number beside them stands for itself in every lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

type Lanes = Any
"""Two or four numbers. They exist only in compiled code."""


class _Lanes(types.Type):
    def __init__(self, count: int) -> None:
        self.count, self.vector = count, ir.VectorType(ir.DoubleType(), count)
        super().__init__(f"Lanes({count})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, kind.vector)


def _loader(kind: _Lanes) -> Any:
    def typed(_: Any, array: Any, index: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_address(context, builder, signature, values, kind), align=8)

        return kind(array, index), emit

    return intrinsic(typed)


pair_at, quad_at = _loader(_Lanes(2)), _loader(_Lanes(4))
"""(array, index): that group of two or four numbers, counted through a contiguous array."""


@intrinsic
def put(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """The reverse of `pair_at` and `quad_at`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values, lanes), align=8)

    return types.void(array, index, lanes), emit


@intrinsic
def quad(_: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Four numbers as lanes."""
    return _Lanes(4)(*[types.float64] * 4), lambda _, builder, __, values: _built(builder, values)


@intrinsic
def lane(_: Any, lanes: Any, index: Any) -> Any:
    """One of the numbers."""
    return types.float64(lanes, types.int32), lambda _, b, __, values: b.extract_element(*values)


@intrinsic
def with_lane(_: Any, lanes: Any, index: Any, value: Any) -> Any:
    """A copy in which one of the numbers is replaced."""
    signature = lanes(lanes, types.int32, types.float64)
    return signature, lambda _, builder, __, v: builder.insert_element(v[0], v[2], v[1])


def _built(builder: Any, numbers: Any) -> Any:
    lanes = _Lanes(len(numbers)).vector(ir.Undefined)
    for index, number in enumerate(numbers):
        lanes = builder.insert_element(lanes, number, ir.IntType(32)(index))
    return lanes


def _address(context: Any, builder: Any, signature: Any, values: Any, kind: _Lanes) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, kind.vector.as_pointer()), [index])


def _define(function: Callable[..., Any], instruction: Callable[[Any, Any, Any], Any]) -> None:
    @type_callable(function)
    def _(_: Any) -> Any:
        return lambda a, b: next((kind for kind in (a, b) if isinstance(kind, _Lanes)), None)

    @lower_builtin(function, _Lanes, _Lanes)
    @lower_builtin(function, _Lanes, types.Float)
    @lower_builtin(function, types.Float, _Lanes)
    def _(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def widened(value: Any, kind: Any) -> Any:
            if isinstance(kind, _Lanes):
                return value
            number = context.cast(builder, value, kind, types.float64)
            return _built(builder, [number] * signature.return_type.count)

        return instruction(builder, *map(widened, values, signature.args))


_define(operator.add, lambda builder, a, b: builder.fadd(a, b))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b))
# As in `fast_math`, a NaN in the second comes through.
_define(min, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(max, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
