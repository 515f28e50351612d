"""numba's type for the vectors of `engines.lanes`, their arithmetic, and how to add a function.

Everything here runs while a kernel is compiled, and writes LLVM's instructions.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model, type_callable

types: Any = numba.types  # its stubs leave some out

DOUBLES, SINGLES = 8, 64
# Without reassociation, which would lengthen a recurrence's critical path.
FLAGS = ("contract", "nnan", "nsz")
# From numba's context, LLVM's builder, the call's signature and its arguments, to its value.
Emit = Callable[[Any, Any, Any, Any], Any]


def length(itemsize: int) -> int:
    """The number of lanes in a vector of numbers of this many bytes."""
    return DOUBLES if itemsize == 8 else SINGLES


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype})")


@register_model(Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Vector) -> None:
        entry = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(entry, length(kind.dtype.bitwidth // 8)))


def compiles(function: Any, typer: Any, *patterns: tuple[Any, ...]) -> Callable[[Emit], Emit]:
    """Have kernels call the decorated writer of instructions for `function`.

    Args:
        typer: The type of the result from those of the arguments, or None if they do not suit.
    """

    def register(emit: Emit) -> Emit:
        type_callable(function)(lambda context: typer)
        for pattern in patterns:
            lower_builtin(function, *pattern)(emit)
        return emit

    return register


def address(context: Any, builder: Any, kind: Any, array: Any, index: list[Any]) -> Any:
    """A pointer to one entry of an array."""
    held = context.make_array(kind)(context, builder, array)
    return cgutils.get_item_pointer(context, builder, kind, held, index)


def shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    """The lanes at `picks`, counting on from the first vector into the second."""
    return builder.shuffle_vector(first, second, ir.VectorType(cgutils.int32_t, len(picks))(picks))


def spread(builder: Any, vector: Any, value: Any) -> Any:
    """A number in every lane of LLVM's type `vector`."""
    one = builder.insert_element(vector(ir.Undefined), value, cgutils.int32_t(0))
    return shuffle(builder, one, one, [0] * vector.count)


def intrinsic(builder: Any, name: str, *values: Any) -> Any:
    """Call one of LLVM's own functions, on vectors or on numbers."""
    kind = values[0].type
    is_vector = isinstance(kind, ir.VectorType)
    suffix = f"v{kind.count}{kind.element.intrinsic_name}" if is_vector else kind.intrinsic_name
    declared = ir.FunctionType(kind, [kind] * len(values))
    function = cgutils.get_or_insert_function(builder.module, declared, f"llvm.{name}.{suffix}")
    return builder.call(function, values, fastmath=FLAGS)


def lane_by_lane(function: Any, combine: Callable[[Any, Any, Any], Any]) -> None:
    """Teach numba a function of two vectors, or of a vector and a number.

    Args:
        combine: Its value, from the builder and two vectors.
    """

    # `type_callable` would inspect a signature at each `+` of every kernel that is compiled.
    class Typing(AbstractTemplate):  # type: ignore[misc]
        def generic(self, kinds: Any, _: Any) -> Any:
            vectors = {kind for kind in kinds if not isinstance(kind, types.Number)}
            if len(vectors) == 1 and isinstance(vector := vectors.pop(), Vector):
                return vector(*kinds)
            return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = signature.return_type
        vector = context.get_value_type(result)
        operands = [
            value
            if kind == result
            else spread(builder, vector, context.cast(builder, value, kind, result.dtype))
            for value, kind in zip(values, signature.args, strict=True)
        ]
        return combine(builder, *operands)

    infer_global(function)(Typing)
    for pattern in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
        lower_builtin(function, *pattern)(emit)


def _arithmetic(instruction: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, first, second: getattr(builder, instruction)(first, second, flags=FLAGS)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    lane_by_lane(getattr(operator, _name), _arithmetic(_instruction))
    lane_by_lane(getattr(operator, f"i{_name}"), _arithmetic(_instruction))


@compiles(abs, lambda vector: vector if isinstance(vector, Vector) else None, (Vector,))
def _abs(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return intrinsic(builder, "fabs", *values)
