"""Arithmetic without branches or library calls, which lets a compiled loop vectorise."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from geometry.jit.compiled import inlined
from geometry.support.arrays import Floats


@intrinsic
def fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, in one instruction where the processor has it."""

    def emit(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()] * 3)
        return builder.call(
            builder.module.declare_intrinsic("llvm.fmuladd", kind.args[:1], kind), values
        )

    return types.float64(*[types.float64] * 3), emit


@inlined
def unsigned(index: Any) -> int:
    """An index that numba need not test for counting from the end."""
    return np.uint64(index)  # type: ignore[return-value]


@inlined
def lesser(a: float, b: float) -> float:
    """min(a, b) as one instruction. A NaN in `b` comes through."""
    return a if a < b else b


@inlined
def greater(a: float, b: float) -> float:
    """max(a, b) as one instruction. A NaN in `b` comes through."""
    return a if a > b else b


@inlined
def greatest(values: Floats) -> float:
    """The maximum of zero and these. Their bits are in the same order, and compare in registers."""
    most: Any = 0
    for index in range(unsigned(len(values))):
        most = max(most, np.float64(values[index]).view(np.int64))
    return np.int64(most).view(np.float64)


@inlined
def dot(a: complex, b: complex) -> float:
    """The scalar product of two plane vectors."""
    return fused(a.real, b.real, a.imag * b.imag)


@inlined
def cross(a: complex, b: complex) -> float:
    """The cross product of two plane vectors; positive if b points to the left of a."""
    return a.real * b.imag - a.imag * b.real


@inlined
def scaled(factor: float, vector: complex) -> complex:
    """factor × vector in two products, where the * operator takes four."""
    return complex(factor * vector.real, factor * vector.imag)


@inlined
def vector_at(rows: Floats, row: int, column: int) -> complex:
    """The vector whose components are in this row and the next."""
    return complex(rows[row, column], rows[row + 1, column])


@inlined
def set_vector(rows: Floats, row: int, column: int, vector: complex) -> None:
    """The reverse of `vector_at`."""
    rows[row, column] = vector.real
    rows[row + 1, column] = vector.imag


@inlined
def decay(x: float) -> float:
    """exp(−x) for x ≥ 0, to 1e-13 absolute: the 64th power of a Taylor series."""
    t = lesser(x, 40.0) * (-1 / 64)
    t2 = t * t
    tail = fused(t2, fused(t, 1 / 5040, 1 / 720), fused(t, 1 / 120, 1 / 24))
    y = fused(t2 * t2, tail, fused(t2, fused(t, 1 / 6, 1 / 2), 1 + t))
    for _ in range(6):
        y *= y
    return y
