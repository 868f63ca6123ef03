"""Short runs of float32 that a kernel keeps in vector registers, on any processor.

The compiler vectorises long loops by itself, but not sums that must stay in registers across a
short one. A vector takes `+`, `-`, `*` and `/` with another or with a number. Its width is a
constant multiple of `REGISTER`. Without compilation it is a numpy array, whose bounds are checked.
"""

import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

Vector = NDArray[np.float32]

# The numbers in one register of a PC, or in two of a Pi.
REGISTER = 8
# The most numbers that this processor takes at once. Any width runs on any processor.
WIDEST = 2 * REGISTER if binding.get_host_cpu_features().get("avx512f") else REGISTER
_FAST = ("fast",)


def load(values: NDArray[np.float32], at: int, width: int) -> Vector:
    """The `width` values from index `at` on. The array has one dimension."""
    return values[at : at + width].reshape(width).copy()


def store(values: NDArray[np.float32], at: int, vector: Vector) -> None:
    """Put a vector into an array, from index `at` on."""
    values[at : at + len(vector)] = vector


def filled(value: float | np.float32, width: int) -> Vector:
    """A vector that has one value throughout."""
    return np.full(width, value, np.float32)


def lesser(first: Vector, second: Vector) -> Vector:
    """The lesser of two in each place."""
    return np.minimum(first, second)


def total(vector: Vector) -> np.float32:
    """The sum of its values."""
    return np.float32(vector.sum())


class _VectorType(types.Type):  # type: ignore[misc]
    """To LLVM it is an array of registers: one of 24 numbers would be split into single ones."""

    def __init__(self, width: int) -> None:
        lanes = REGISTER if width % WIDEST else WIDEST
        self.part, self.parts = ir.VectorType(ir.FloatType(), lanes), width // lanes
        super().__init__(f"Vector{width}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, ir.ArrayType(kind.part, kind.parts))


def _of_width(width: Any) -> _VectorType | None:
    constant = isinstance(width, types.IntegerLiteral) and width.literal_value % REGISTER == 0
    return _VectorType(width.literal_value) if constant else None


def _of_operands(first: Any, second: Any) -> _VectorType | None:
    kinds = {each for each in (first, second) if not isinstance(each, types.Number)}
    return kinds.pop() if [type(each) for each in kinds] == [_VectorType] else None


def _is_run(values: Any) -> bool:
    return (values.dtype, values.ndim, values.layout) == (types.float32, 1, "C")


def _parts(context: Any, builder: Any, value: Any, kind: Any, wanted: _VectorType) -> list[Any]:
    """The registers of a vector, or those of the `wanted` type filled with a number."""
    if isinstance(kind, _VectorType):
        return list(cgutils.unpack_tuple(builder, value, wanted.parts))
    number, index = context.cast(builder, value, kind, types.float32), ir.IntType(32)
    first = builder.insert_element(wanted.part(None), number, index(0))
    zeros = ir.VectorType(index, wanted.part.count)(None)
    return [builder.shuffle_vector(first, first, zeros)] * wanted.parts


def _addresses(context: Any, builder: Any, kinds: Any, args: Any, kind: _VectorType) -> list[Any]:
    """Where a vector's registers lie in the array that is the first argument, from the second."""
    at = context.cast(builder, args[1], kinds[1], types.intp)
    start = builder.gep(context.make_array(kinds[0])(context, builder, args[0]).data, [at])
    first = builder.bitcast(start, kind.part.as_pointer())
    return [builder.gep(first, [at.type(part)]) for part in range(kind.parts)]


def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    places = _addresses(context, builder, signature.args, args, signature.return_type)
    return cgutils.pack_array(builder, [builder.load(place, align=4) for place in places])


def _store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    places = _addresses(context, builder, signature.args, args, signature.args[2])
    for part, place in zip(cgutils.unpack_tuple(builder, args[2]), places, strict=True):
        builder.store(part, place, align=4)
    return context.get_dummy_value()


def _filled(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    parts = _parts(context, builder, args[0], signature.args[0], signature.return_type)
    return cgutils.pack_array(builder, parts)


def _combine(builder: Any, name: str, first: Any, second: Any) -> Any:
    """One of LLVM's instructions, on two registers."""
    if name == "fmin":
        return builder.select(builder.fcmp_ordered("<", first, second, flags=_FAST), first, second)
    return getattr(builder, name)(first, second, flags=_FAST)


def _pairwise(name: str, context: Any, builder: Any, signature: Any, args: Any) -> Any:
    wanted, operands = signature.return_type, zip(args, signature.args, strict=True)
    sides = (_parts(context, builder, value, kind, wanted) for value, kind in operands)
    return cgutils.pack_array(builder, list(map(partial(_combine, builder, name), *sides)))


def _total(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    register = reduce(partial(_combine, builder, "fadd"), cgutils.unpack_tuple(builder, args[0]))
    kind = ir.FunctionType(ir.FloatType(), [ir.FloatType(), register.type])
    name = f"llvm.vector.reduce.fadd.v{register.type.count}f32"
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, [ir.FloatType()(0), register], fastmath=_FAST)


def _define(
    function: Any, typer: Callable[..., Any], lower: Callable[..., Any], *kinds: Any
) -> None:
    """Tell numba what type a function gives for these kinds of argument, and how to compile it."""
    type_callable(function)(lambda _: typer)
    lower_builtin(function, *kinds)(lower)


def _define_pairwise(function: Any, name: str) -> None:
    lower = partial(_pairwise, name)
    _define(function, _of_operands, lower, _VectorType, _VectorType)
    lower_builtin(function, _VectorType, types.Number)(lower)
    lower_builtin(function, types.Number, _VectorType)(lower)


_define(
    load,
    lambda values, at, width: _of_width(width) if _is_run(values) else None,
    _load,
    *(types.Array, types.Integer, types.Integer),
)
_define(
    store,
    lambda values, at, vector: types.none if _is_run(values) else None,
    _store,
    *(types.Array, types.Integer, _VectorType),
)
_define(filled, lambda value, width: _of_width(width), _filled, types.Number, types.Integer)
_define(total, lambda vector: types.float32, _total, _VectorType)
_define_pairwise(lesser, "fmin")
for _operator, _name in ("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv"):
    _define_pairwise(getattr(operator, _operator), _name)
    _define_pairwise(getattr(operator, "i" + _operator), _name)
