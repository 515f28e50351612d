"""A grid's columns, eight at a time, as the vectors of `engines.lanes`.

The compiler's own vectoriser cannot keep a recurrence down eight columns in registers.

Each function's body says what it does, and is what runs if compiling is turned off. Arrays must be
C-contiguous, and indices are neither checked nor wrapped.
"""

from typing import Any

from engines.numerics import Array
from engines.vectors import DOUBLES, Vector, address, compiles, shuffle, types

WIDTH = DOUBLES
Lanes = Any  # WIDTH numbers, or one number that stands for all of them


def load(values: Array, row: int, column: int) -> Lanes:
    """The lanes from `column` on. An array of one dimension is one column, and gives a number."""
    return values[row] if values.ndim == 1 else values[row, column : column + WIDTH].copy()


def store(values: Array, row: int, column: int, lanes: Lanes) -> None:
    """Write where `load` reads."""
    values[row if values.ndim == 1 else (row, slice(column, column + WIDTH))] = lanes


def swap_pairs(lanes: Lanes) -> Lanes:
    """Exchange lanes 0 and 1, 2 and 3, and so on."""
    return lanes.reshape(-1, 2)[:, ::-1].ravel()


def transpose_block(source: Array, target: Array, row: int, column: int) -> None:
    """Copy the square of lanes at `row` and `column` to its mirror image in `target`."""
    rows, columns = slice(row, row + WIDTH), slice(column, column + WIDTH)
    target[columns, rows] = source[rows, columns].T


_LANES = Vector(types.float64)
_INDEX = types.Integer, types.Integer


def _held_by(array: Any) -> Any:
    """The type that `load` gives, or None for an array that it cannot read."""
    if isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64:
        return {1: types.float64, 2: _LANES}.get(array.ndim)
    return None


def _address(context: Any, builder: Any, kind: Any, array: Any, row: Any, column: Any) -> Any:
    entry = address(context, builder, kind, array, [row, column][: kind.ndim])
    return builder.bitcast(entry, context.get_value_type(_held_by(kind)).as_pointer())


@compiles(load, lambda values, row, column: _held_by(values), (types.Array, *_INDEX))
def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_address(context, builder, signature.args[0], *args), align=8)


@compiles(
    store,
    lambda values, row, column, lanes: types.none if lanes == _held_by(values) else None,
    (types.Array, *_INDEX, types.Any),
)
def _store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[3], _address(context, builder, signature.args[0], *args[:3]), align=8)
    return context.get_dummy_value()


@compiles(swap_pairs, lambda lanes: lanes if lanes == _LANES else None, (Vector,))
def _swap_pairs(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return shuffle(builder, args[0], args[0], [lane ^ 1 for lane in range(WIDTH)])


@compiles(
    transpose_block,
    lambda a, b, row, column: types.none if _held_by(a) == _held_by(b) == _LANES else None,
    (types.Array, types.Array, *_INDEX),
)
def _transpose_block(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Swap the off-diagonal squares of side 1, then 2, then 4."""
    (source, target, row, column), kinds = args, signature.args

    def place(side: int, array: Any, first: Any, down: int, across: Any) -> Any:
        at = builder.add(first, first.type(down))
        return _address(context, builder, kinds[side], array, at, across)

    rows = [builder.load(place(0, source, row, i, column), align=8) for i in range(WIDTH)]
    for side in (1, 2, 4):
        upper = [WIDTH + lane - side if lane & side else lane for lane in range(WIDTH)]
        lower = [pick + side for pick in upper]
        rows = [
            shuffle(builder, rows[i & ~side], rows[i | side], lower if i & side else upper)
            for i in range(WIDTH)
        ]
    for i, lanes in enumerate(rows):
        builder.store(lanes, place(1, target, column, i, row), align=8)
    return context.get_dummy_value()
