"""Eight numbers that a kernel works on at once, in vector registers.

A grid's rows are too short for the compiler's own vectoriser, whose checks and remainders cost more
than the work, and which cannot keep a recurrence down eight columns in registers. So these
functions say what is to be a vector, and LLVM splits it to fit the processor.

Each function's Python body defines it, and runs if numba is turned off. In a kernel, lanes also
take `+`, `-`, `*`, `/` and `abs`, with each other or with numbers. Arrays must be C-contiguous,
and indices are neither checked nor wrapped.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_jitable, register_model, type_callable

from engines.numerics import Array

WIDTH = 8
Lanes = Any  # WIDTH numbers, or one number that stands for all of them
_Function = TypeVar("_Function", bound=Callable[..., Any])


def part(function: _Function) -> _Function:
    """A piece of a kernel's inner loop, which may take and return lanes.

    LLVM writes it into each caller. That compiles much faster than having numba do so.
    """
    options = {"fastmath": True, "error_model": "numpy", "forceinline": True}
    return cast(_Function, register_jitable(**options)(function))


def load(values: Array, row: int, column: int) -> Lanes:
    """The lanes from `column` on. An array of one dimension is one column, and gives a number."""
    return values[row] if values.ndim == 1 else values[row, column : column + WIDTH].copy()


def store(values: Array, row: int, column: int, lanes: Lanes) -> None:
    """Write where `load` reads."""
    values[row if values.ndim == 1 else (row, slice(column, column + WIDTH))] = lanes


def broadcast(number: float) -> Lanes:
    """The number in every lane."""
    return np.full(WIDTH, number)


def larger(first: Lanes, second: Lanes) -> Lanes:
    """The maximum, lane by lane."""
    return np.maximum(first, second)


def total(lanes: Lanes) -> float:
    """The sum of the lanes."""
    return float(lanes.sum())


def transpose_block(source: Array, target: Array, row: int, column: int) -> None:
    """Copy the square of lanes at `row` and `column` to its mirror image in `target`."""
    rows, columns = slice(row, row + WIDTH), slice(column, column + WIDTH)
    target[columns, rows] = source[rows, columns].T


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES, _NUMBER = _LanesType(), types.float64
_VECTOR, _LANE = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(32)
# Without reassociation, which would lengthen a recurrence's critical path.
_FLAGS = ("contract", "nsz")


@register_model(_LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_LANE, WIDTH), picks))


def _vector(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(ir.Undefined), value, _LANE(0))
    return _shuffle(builder, first, first, [0] * WIDTH)


def _address(context: Any, builder: Any, kind: Any, array: Any, row: Any, column: Any) -> Any:
    view = context.make_array(kind)(context, builder, array)
    pointer = cgutils.get_item_pointer(context, builder, kind, view, [row, column][: kind.ndim])
    return pointer if kind.ndim == 1 else builder.bitcast(pointer, _VECTOR.as_pointer())


def _held_by(array: Any) -> Any:
    """The type that `load` gives, or None for an array that it cannot read."""
    if isinstance(array, types.Array) and array.layout == "C" and array.dtype == _NUMBER:
        return {1: _NUMBER, 2: _LANES}.get(array.ndim)
    return None


def _binary(function: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    """Teach numba a function of lanes and lanes, or of lanes and a number."""
    pairs = [(_LANES, _LANES), (_LANES, _NUMBER), (_NUMBER, _LANES)]

    # `type_callable` would inspect a signature at each `+` of every kernel that is compiled.
    class Typing(AbstractTemplate):  # type: ignore[misc]
        def generic(self, args: Any, _: Any) -> Any:
            return _LANES(*args) if args in pairs else None

    infer_global(function)(Typing)
    for pair in pairs:
        lower_builtin(function, *pair)(
            lambda _, builder, __, args: emit(builder, *(_vector(builder, arg) for arg in args))
        )


def _arithmetic(name: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=_FLAGS)


def _llvm(builder: Any, name: str, *args: Any) -> Any:
    """Call one of LLVM's own functions, on lanes or on numbers."""
    kind = args[0].type
    name = f"llvm.{name}.{f'v{WIDTH}' if kind == _VECTOR else ''}f64"
    declared = ir.FunctionType(kind, [kind] * len(args))
    function = cgutils.get_or_insert_function(builder.module, declared, name)
    return builder.call(function, args, fastmath=("nnan", "nsz"))


def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_address(context, builder, signature.args[0], *args), align=8)


def _store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[3], _address(context, builder, signature.args[0], *args[:3]), align=8)
    return context.get_dummy_value()


def _total(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    def fold(sums: Any, distance: int) -> Any:
        partners = [lane ^ distance for lane in range(WIDTH)]
        return builder.fadd(sums, _shuffle(builder, sums, sums, partners), flags=_FLAGS)

    return builder.extract_element(reduce(fold, (4, 2, 1), args[0]), _LANE(0))


def _transpose_block(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Swap the off-diagonal squares of side 1, then 2, then 4."""
    (source, target, row, column), kinds = args, signature.args

    def address(side: int, array: Any, first: Any, down: int, across: Any) -> Any:
        at = builder.add(first, first.type(down))
        return _address(context, builder, kinds[side], array, at, across)

    rows = [builder.load(address(0, source, row, i, column), align=8) for i in range(WIDTH)]
    for side in (1, 2, 4):
        upper = [WIDTH + lane - side if lane & side else lane for lane in range(WIDTH)]
        lower = [pick + side for pick in upper]
        rows = [
            _shuffle(builder, rows[i & ~side], rows[i | side], lower if i & side else upper)
            for i in range(WIDTH)
        ]
    for i, lanes in enumerate(rows):
        builder.store(lanes, address(1, target, column, i, row), align=8)
    return context.get_dummy_value()


def _declare(function: Any, typer: Callable[..., Any], emit: Any, *arguments: Any) -> None:
    type_callable(function)(lambda _: typer)
    lower_builtin(function, *arguments)(emit)


for _plain, _in_place, _name in (
    (operator.add, operator.iadd, "fadd"),
    (operator.sub, operator.isub, "fsub"),
    (operator.mul, operator.imul, "fmul"),
    (operator.truediv, operator.itruediv, "fdiv"),
):
    _binary(_plain, _arithmetic(_name))
    _binary(_in_place, _arithmetic(_name))
_binary(larger, lambda builder, a, b: _llvm(builder, "maxnum", a, b))
_declare(
    larger,
    lambda a, b: _NUMBER if a == b == _NUMBER else None,
    lambda _, builder, __, args: _llvm(builder, "maxnum", *args),
    _NUMBER,
    _NUMBER,
)
_declare(
    abs,
    lambda a: _LANES if a == _LANES else None,
    lambda _, builder, __, args: _llvm(builder, "fabs", *args),
    _LANES,
)
_declare(total, lambda a: _NUMBER, _total, _LANES)
_declare(broadcast, lambda a: _LANES, lambda _, builder, __, args: _vector(builder, *args), _NUMBER)
_INDEX = types.Integer, types.Integer
_declare(load, lambda values, row, column: _held_by(values), _load, types.Array, *_INDEX)
_declare(
    store,
    lambda values, row, column, lanes: types.none if lanes == _held_by(values) else None,
    _store,
    types.Array,
    *_INDEX,
    types.Any,
)
_declare(
    transpose_block,
    lambda a, b, row, column: types.none if _held_by(a) == _held_by(b) == _LANES else None,
    _transpose_block,
    types.Array,
    types.Array,
    *_INDEX,
)
