"""A vector of 64 unsigned 16-bit costs, for kernels. Each element, or *lane*, belongs to one layer.

numba has no vector type, and its loops are too short here to vectorise well. These few operations are
portable LLVM, which maps them to whatever the processor has. Sums and differences saturate.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from rwa_bench.graphs.arrays import Array
from rwa_bench.runtime.numba_internals import array_data, llvm_function, no_value

LANES = 64
INFINITE = 0xFFFF

Lanes = Any
_COST = ir.IntType(16)
_VECTOR = ir.VectorType(_COST, LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _LanesType()


def _call(builder: Any, name: str, result: Any, arguments: list[Any]) -> Any:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    function = llvm_function(builder, signature, f"llvm.{name}.v{LANES}i16")
    return builder.call(function, arguments)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = array_data(context, builder, signature.args[0], arguments[0])
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [arguments[1]])


def _load(typing: Any, table: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=2)

    return _LANES(table, types.int64), emit


def _store(typing: Any, table: Any, row: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=2)
        return no_value(context)

    return types.none(table, types.int64, _LANES), emit


def _everywhere(typing: Any, cost: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _LANES(types.uint16), emit


def _lowest(typing: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(_call(builder, "vector.reduce.umin", _COST, list(arguments)), ir.IntType(64))

    return types.int64(_LANES), emit


def _where_below(typing: Any, left: Any, right: Any, kept: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        below = builder.icmp_unsigned("<", arguments[0], arguments[1])
        return builder.select(below, arguments[2], _VECTOR([INFINITE] * LANES))

    return _LANES(_LANES, _LANES, _LANES), emit


def _lane_by_lane(name: str) -> Callable[[Lanes, Lanes], Lanes]:
    def operation(typing: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return _call(builder, name, _VECTOR, list(arguments))

        return _LANES(_LANES, _LANES), emit

    compiled: Callable[[Lanes, Lanes], Lanes] = intrinsic(operation)
    return compiled


load: Callable[[Any, int], Lanes] = intrinsic(_load)
"""A row of a contiguous table of `LANES` columns."""
store: Callable[[Any, int, Lanes], None] = intrinsic(_store)
everywhere: Callable[[int], Lanes] = intrinsic(_everywhere)
lowest: Callable[[Lanes], int] = intrinsic(_lowest)
where_below: Callable[[Lanes, Lanes, Lanes], Lanes] = intrinsic(_where_below)
"""The third argument where the first is below the second, and INFINITE elsewhere."""
plus = _lane_by_lane("uadd.sat")
minus = _lane_by_lane("usub.sat")
lesser = _lane_by_lane("umin")


def aligned_zeros(*shape: int) -> Array:
    """Rows of lanes that begin on cache lines."""
    size = int(np.prod(shape)) * LANES
    room = np.zeros(size + LANES, np.uint16)
    skip = -room.ctypes.data % (2 * LANES) // 2
    return room[skip : skip + size].reshape(*shape, LANES)
