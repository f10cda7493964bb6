"""Where kernels keep their data: in boxes, on the stack, and on whole cache lines."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.experimental import structref
from numba.extending import intrinsic

from geometry.support.arrays import Floats

_CACHE_LINE = 64


@structref.register
class _BoxType(types.StructRef):
    pass


class Box[Content](structref.StructRefProxy):
    """`Box(content)`, made and opened in a kernel, passes through Python as one pointer.

    A nested tuple of arrays would be taken apart and checked at every call.
    """

    content: Content


structref.define_proxy(Box, _BoxType, ["content"])


@intrinsic(prefer_literal=True)
def on_stack(_: Any, size: Any, element: Any) -> Any:
    """Like `np.empty` for a constant size or shape, but it lasts until its function returns.

    The compiler knows that it overlaps nothing else, so loops that fill it vectorise.
    """
    shape = [n.literal_value for n in (size if isinstance(size, types.BaseTuple) else [size])]
    kind, width = types.Array(element.dtype, len(shape), "C"), element.dtype.bitwidth // 8
    strides = [width * math.prod(shape[axis + 1 :]) for axis in range(len(shape))]

    def emit(context: Any, builder: Any, *_: Any) -> Any:
        data = cgutils.alloca_once(
            builder, context.get_data_type(kind.dtype), size=math.prod(shape)
        )
        data.align = _CACHE_LINE
        lengths, steps = (
            [context.get_constant(types.intp, n) for n in ns] for ns in (shape, strides)
        )
        array = context.make_array(kind)(context, builder)
        context.populate_array(
            array, data=data, shape=lengths, strides=steps, itemsize=width, meminfo=None
        )
        return array._getvalue()

    return kind(size, element), emit


@intrinsic(prefer_literal=True)
def with_width(_: Any, table: Any, columns: Any) -> Any:
    """The same table, whose number of columns the compiler now knows. It lasts no longer."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        array = context.make_array(table)(context, builder, values[0])
        width = context.get_constant(types.intp, columns.literal_value)
        array.shape, array.meminfo = (
            builder.insert_value(array.shape, width, 1),
            array.meminfo.type(None),
        )
        return array._getvalue()

    return table(table, columns), emit


def aligned_zeros(*shape: int) -> Floats:
    """An array that starts on a cache line, so that no short vector in it spans two."""
    padded = np.zeros(math.prod(shape) + _CACHE_LINE // 8)
    return padded[-padded.ctypes.data % _CACHE_LINE // 8 :][: math.prod(shape)].reshape(shape)
