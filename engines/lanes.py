"""Short vectors that a kernel holds in registers, for loops too short for the compiler's own.

A loop that LLVM vectorises spends tens of instructions on getting ready, which is more than the
work in a row of a small matrix. A vector here is 8 doubles or 64 singles, and LLVM splits it into
whatever registers the machine has. Vectors take `abs`, and +, -, * and / with each other and with
numbers.

Each function's body says what it does, and is what runs if compiling is turned off. In a kernel,
the instructions below it take its place. They check no index: arrays must be C-contiguous, with
rows that are `padded` to whole vectors. In Python a vector is an array, which `+=` changes in
place, so two names that are added to must not start as one vector.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import register_jitable

from engines import vectors
from engines.numerics import Array, inlined
from engines.vectors import (
    FLAGS,
    Vector,
    address,
    compiles,
    intrinsic,
    lane_by_lane,
    length,
    spread,
    types,
)

DOUBLES, SINGLES = vectors.DOUBLES, vectors.SINGLES
# A vector that straddles two cache lines takes twice as long to load.
_LINE_BYTES = 64

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel_part(function: _Function) -> _Function:
    """A function that only kernels call, and that LLVM writes into each of them.

    It compiles sooner than one that is `inlined`, and needs no wrapper or cache as a `kernel` does.
    """
    options = {"fastmath": True, "error_model": "numpy", "forceinline": True}
    return cast(_Function, register_jitable(no_cfunc_wrapper=True, **options)(function))


@inlined
def padded(size: int) -> int:
    """The length of a row of doubles that holds `size` of them in whole vectors."""
    return (size + DOUBLES - 1) // DOUBLES * DOUBLES


@kernel_part
def aligned_zeros(size: int, kind: Any) -> Array:
    """`size` zeros of a floating type, the first of which starts a cache line."""
    spare = np.zeros(size + _LINE_BYTES // 4, kind)
    first = (_LINE_BYTES - np.intp(spare.ctypes.data) % _LINE_BYTES) // spare.itemsize
    return spare[first : first + size]


def short_loops() -> None:
    """Tell the compiler not to unroll or vectorise this kernel's loops, which have few turns."""


def load(array: Array, index: tuple[int, ...]) -> Array:
    """The vector that starts at `index`."""
    return np.array(array[index[:-1]][index[-1] : index[-1] + length(array.itemsize)])


def store(array: Array, index: tuple[int, ...], vector: Array) -> None:
    """Write a vector from `index` on."""
    array[index[:-1]][index[-1] : index[-1] + len(vector)] = vector


def prefetch(array: Array, index: tuple[int, ...]) -> None:
    """Start to bring the vector at `index` into the nearest cache, and not the others."""


def filled(value: Any) -> Array:
    """A vector of one number, in that number's precision."""
    return np.full(length(np.asarray(value).itemsize), value)


def larger(first: Any, second: Any) -> Any:
    """The larger entry in each lane. Either may be a number."""
    return np.maximum(first, second)


def total(vector: Array) -> Any:
    """The sum of the lanes."""
    return vector.sum()


def row_times(stack: Array, left: int, row: int, right: int, inner: int, start: int) -> Array:
    """The vector from `start` of a row of A B, for two matrices in a stack; B has `inner` rows."""
    return stack[left, row, :inner] @ stack[right, :inner, start : start + DOUBLES]


def column_times(stack: Array, left: int, column: int, right: int, inner: int, start: int) -> Array:
    """The same for A' B."""
    return stack[left, :inner, column] @ stack[right, :inner, start : start + DOUBLES]


def _vector_in(array: Any, index: Any) -> Vector | None:
    return Vector(array.dtype) if array.layout == "C" and len(index) == array.ndim else None


def _vector_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, places = signature.args[:2]
    index = [
        context.cast(builder, value, place, types.intp)
        for value, place in zip(cgutils.unpack_tuple(builder, values[1]), places, strict=True)
    ]
    vector = context.get_value_type(Vector(kind.dtype))
    return builder.bitcast(address(context, builder, kind, values[0], index), vector.as_pointer())


@compiles(short_loops, lambda: types.none, ())
def _short_loops(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.function.attributes.add("optsize")
    builder.function.attributes.add("noimplicitfloat")
    return context.get_dummy_value()


@compiles(load, _vector_in, (types.Array, types.BaseTuple))
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_vector_address(context, builder, signature, values), align=4)


@compiles(
    store,
    lambda array, index, vector: types.none if vector == _vector_in(array, index) else None,
    (types.Array, types.BaseTuple, Vector),
)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _vector_address(context, builder, signature, values), align=4)
    return context.get_dummy_value()


@compiles(prefetch, lambda array, index: types.none, (types.Array, types.BaseTuple))
def _prefetch(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    start = builder.bitcast(_vector_address(context, builder, signature, values), cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
    fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    to_read_data_once = [cgutils.int32_t(flag) for flag in (0, 0, 1)]
    itemsize = signature.args[0].dtype.bitwidth // 8
    for offset in range(0, length(itemsize) * itemsize, _LINE_BYTES):
        builder.call(fetch, [builder.gep(start, [cgutils.int32_t(offset)]), *to_read_data_once])
    return context.get_dummy_value()


@compiles(filled, lambda value: Vector(value), (types.Float,))
def _filled(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return spread(builder, context.get_value_type(signature.return_type), values[0])


lane_by_lane(larger, lambda builder, first, second: intrinsic(builder, "maxnum", first, second))


@compiles(larger, lambda a, b: a if a == b == types.float64 else None, (types.Float, types.Float))
def _larger_number(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return intrinsic(builder, "maxnum", *values)


@compiles(total, lambda vector: vector.dtype, (Vector,))
def _total(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector = values[0].type
    name = f"llvm.vector.reduce.fadd.v{vector.count}{vector.element.intrinsic_name}"
    kind = ir.FunctionType(vector.element, [vector.element, vector])
    reduce = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(reduce, [vector.element(-0.0), values[0]], fastmath=("fast",))


def _compile_product(function: Any, transposed: bool) -> None:
    def typer(stack: Any, left: Any, line: Any, right: Any, inner: Any, start: Any) -> Any:
        return _vector_in(stack, (left, line, start))

    @compiles(function, typer, (types.Array, *[types.Integer] * 5))
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        stack, vector = (
            (signature.args[0], values[0]),
            context.get_value_type(signature.return_type),
        )
        left, line, right, inner, start = (
            context.cast(builder, value, kind, types.intp)
            for value, kind in zip(values[1:], signature.args[1:], strict=True)
        )
        found = cgutils.alloca_once_value(builder, vector(None))
        with cgutils.for_range(builder, inner) as loop:
            place = [left, loop.index, line] if transposed else [left, line, loop.index]
            weight = builder.load(address(context, builder, *stack, place))
            row = address(context, builder, *stack, [right, loop.index, start])
            row = builder.load(builder.bitcast(row, vector.as_pointer()), align=4)
            term = builder.fmul(spread(builder, vector, weight), row, flags=FLAGS)
            builder.store(builder.fadd(builder.load(found), term, flags=FLAGS), found)
        return builder.load(found)


_compile_product(row_times, transposed=False)
_compile_product(column_times, transposed=True)
