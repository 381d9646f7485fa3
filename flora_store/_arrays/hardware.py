"""Two things that kernels can ask of the processor, and Python has no words for. Neither changes a result."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic  # type: ignore[untyped-decorator]
def either(_: Any, condition: Any, if_so: Any, if_not: Any) -> Any:
    """`if_so if condition else if_not` for integers, where the condition is a toss-up.

    The compiler would make a branch of it, and the processor would guess wrong half of the time.
    """

    def build(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return types.int64(types.boolean, types.int64, types.int64), build


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to fetch an array's item from memory. The index is a flat one, and may be out of range."""

    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        item = builder.gep(context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]])
        options = [cgutils.int32_t(each) for each in (0, 3, 1)]  # To read, into every cache, as data.
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        builder.call(function, [builder.bitcast(item, cgutils.voidptr_t), *options])
        return context.get_dummy_value()

    return types.void(array, types.int64), build
