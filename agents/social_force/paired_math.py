"""Arithmetic on both components of a plane vector in one instruction.

numba splits a complex number into two scalars, which doubles the loads and stores of the pair
kernel. These take contiguous complex arrays, and indices that are not negative.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_PAIR = ir.VectorType(ir.DoubleType(), 2)


@intrinsic
def store_difference(_: Any, target: Any, slot: Any, source: Any, i: Any, j: Any) -> Any:
    """target[slot] = source[i] − source[j]"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        at = _addresses(context, builder, signature, values)
        difference = builder.fsub(builder.load(at(2, 3), align=8), builder.load(at(2, 4), align=8))
        builder.store(difference, at(0, 1), align=8)

    return types.void(target, slot, source, i, j), emit


@intrinsic
def add_multiple(_: Any, target: Any, i: Any, factor: Any, source: Any, slot: Any) -> Any:
    """target[i] += factor × source[slot]"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        at, both = _addresses(context, builder, signature, values), _PAIR(ir.Undefined)
        for lane in range(2):
            both = builder.insert_element(both, values[2], ir.IntType(32)(lane))
        product = builder.fmul(both, builder.load(at(3, 4), align=8), flags=["contract"])
        total = builder.fadd(builder.load(at(0, 1), align=8), product, flags=["contract"])
        builder.store(total, at(0, 1), align=8)

    return types.void(target, i, types.float64, source, slot), emit


def _addresses(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """A function from the positions of an array and an index among the arguments to an address."""

    def at(array: int, index: int) -> Any:
        data = context.make_array(signature.args[array])(context, builder, values[array]).data
        offset = context.cast(builder, values[index], signature.args[index], types.intp)
        return builder.bitcast(builder.gep(data, [offset]), _PAIR.as_pointer())

    return at
