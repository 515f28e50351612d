"""Short vectors that a kernel holds in registers, for loops too short for the compiler's own.

A loop that LLVM vectorises spends tens of instructions on getting ready, which is more than the
work in a row of a small matrix. A vector here is 8 doubles or 64 singles, and LLVM splits it into
whatever registers the machine has. Vectors take +, - and * with each other and with numbers.

Each function's body says what it does, and is what runs if compiling is turned off. In a kernel,
the instructions below it take its place. They check no index: arrays must be C-contiguous, with
rows that are `padded` to whole vectors.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_jitable, register_model, type_callable

from engines.numerics import Array, inlined

DOUBLES, SINGLES = 8, 64
# A vector that straddles two cache lines takes twice as long to load.
_LINE_BYTES = 64


@inlined
def padded(size: int) -> int:
    """The length of a row of doubles that holds `size` of them in whole vectors."""
    return (size + DOUBLES - 1) // DOUBLES * DOUBLES


@register_jitable
def aligned_zeros(size: int, kind: Any) -> Array:
    """`size` zeros of a floating type, the first of which starts a cache line."""
    spare = np.zeros(size + _LINE_BYTES // 4, kind)
    first = (_LINE_BYTES - np.intp(spare.ctypes.data) % _LINE_BYTES) // spare.itemsize
    return spare[first : first + size]


def load(array: Array, index: tuple[int, ...]) -> Array:
    """The vector that starts at `index`."""
    return array[index[:-1]][index[-1] : index[-1] + _length(array.itemsize)].copy()


def store(array: Array, index: tuple[int, ...], vector: Array) -> None:
    """Write a vector from `index` on."""
    array[index[:-1]][index[-1] : index[-1] + len(vector)] = vector


def filled(value: Any) -> Array:
    """A vector of one number, in that number's precision."""
    return np.full(_length(np.asarray(value).itemsize), value)


def larger(first: Array, second: Array) -> Array:
    """The larger entry in each lane."""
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


def _length(itemsize: int) -> int:
    return DOUBLES if itemsize == 8 else SINGLES


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype})")


@register_model(_Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Vector) -> None:
        entry = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(entry, _length(kind.dtype.bitwidth // 8)))


_FAST = ("fast",)
_Emit = Callable[[Any, Any, Any, Any], Any]


def _compiles(function: Any, typer: Any, *patterns: tuple[Any, ...]) -> Callable[[_Emit], _Emit]:
    """Have kernels call the decorated writer of instructions for `function`.

    Args:
        typer: The type of the result from those of the arguments, or None if they do not suit.
    """

    def register(emit: _Emit) -> _Emit:
        type_callable(function)(lambda context: typer)
        for pattern in patterns:
            lower_builtin(function, *pattern)(emit)
        return emit

    return register


def _vector_in(array: Any, index: Any) -> _Vector | None:
    return _Vector(array.dtype) if array.layout == "C" and len(index) == array.ndim else None


def _address(context: Any, builder: Any, kind: Any, array: Any, index: list[Any]) -> Any:
    held = context.make_array(kind)(context, builder, array)
    return cgutils.get_item_pointer(context, builder, kind, held, index)


def _vector_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, places = signature.args[:2]
    index = [
        context.cast(builder, value, place, types.intp)
        for value, place in zip(cgutils.unpack_tuple(builder, values[1]), places, strict=True)
    ]
    vector = context.get_value_type(_Vector(kind.dtype))
    return builder.bitcast(_address(context, builder, kind, values[0], index), vector.as_pointer())


def _spread(builder: Any, vector: Any, value: Any) -> Any:
    one = builder.insert_element(vector(ir.Undefined), value, cgutils.int32_t(0))
    return builder.shuffle_vector(one, one, ir.VectorType(cgutils.int32_t, vector.count)(None))


@_compiles(load, _vector_in, (types.Array, types.BaseTuple))
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_vector_address(context, builder, signature, values), align=4)


@_compiles(
    store,
    lambda array, index, vector: types.none if vector == _vector_in(array, index) else None,
    (types.Array, types.BaseTuple, _Vector),
)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _vector_address(context, builder, signature, values), align=4)
    return context.get_dummy_value()


@_compiles(filled, lambda value: _Vector(value), (types.Float,))
def _filled(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _spread(builder, context.get_value_type(signature.return_type), values[0])


@_compiles(larger, lambda first, second: first if first == second else None, (_Vector, _Vector))
def _larger(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", *values, flags=_FAST), *values, flags=_FAST)


@_compiles(total, lambda vector: vector.dtype, (_Vector,))
def _total(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector = values[0].type
    name = f"llvm.vector.reduce.fadd.v{vector.count}{vector.element.intrinsic_name}"
    kind = ir.FunctionType(vector.element, [vector.element, vector])
    reduce = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(reduce, [vector.element(-0.0), values[0]], fastmath=_FAST)


def _compile_arithmetic(function: Any, instruction: str) -> None:
    def typer(first: Any, second: Any) -> _Vector | None:
        return next((kind for kind in (first, second) if isinstance(kind, _Vector)), None)

    @_compiles(
        function, typer, (_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)
    )
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = signature.return_type
        vector = context.get_value_type(result)
        operands = [
            value
            if kind == result
            else _spread(builder, vector, context.cast(builder, value, kind, result.dtype))
            for value, kind in zip(values, signature.args, strict=True)
        ]
        return getattr(builder, instruction)(*operands, flags=_FAST)


def _compile_product(function: Any, transposed: bool) -> None:
    def typer(stack: Any, left: Any, line: Any, right: Any, inner: Any, start: Any) -> Any:
        return _vector_in(stack, (left, line, start))

    @_compiles(function, typer, (types.Array, *[types.Integer] * 5))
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
            weight = builder.load(_address(context, builder, *stack, place))
            row = _address(context, builder, *stack, [right, loop.index, start])
            row = builder.load(builder.bitcast(row, vector.as_pointer()), align=4)
            term = builder.fmul(_spread(builder, vector, weight), row, flags=_FAST)
            builder.store(builder.fadd(builder.load(found), term, flags=_FAST), found)
        return builder.load(found)


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul")):
    _compile_arithmetic(getattr(operator, _name), _instruction)
    _compile_arithmetic(getattr(operator, f"i{_name}"), _instruction)
_compile_product(row_times, transposed=False)
_compile_product(column_times, transposed=True)
