"""A numba type for sixteen floats that are worked on at once, in the CPU's vector registers.

Left to itself, numba keeps a vector of running sums in memory, and ends each short loop one value
at a time. `Lanes` is an LLVM vector, which LLVM splits into whatever registers the CPU has. It
takes `+`, `-` and `*`. Everything here can be called only from compiled code.

numba's cache does not notice a change to this file. After one, touch the files that use it.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 16
_CACHE_LINE_BYTES = 64

# An intrinsic takes its arguments' types, and returns a signature and a function that emits code.
_Intrinsic = tuple[Any, Callable[..., Any]]

kernel = njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
helper = njit(forceinline=True, error_model="numpy", no_cfunc_wrapper=True, no_cpython_wrapper=True)


class Lanes(types.Type):
    """The type of WIDTH floats of one precision."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, WIDTH))


def padded(values: np.ndarray, filler: float) -> np.ndarray:
    """Returns a copy whose rows are filled up to a multiple of WIDTH."""
    rows = empty_rows(values.shape, values.dtype)
    rows[..., : values.shape[-1]] = values
    rows[..., values.shape[-1] :] = filler
    return rows


def in_strips(matrices: np.ndarray, filler: float) -> np.ndarray:
    """Pads matrices, and cuts them into strips of columns: (matrices, strips, rows, WIDTH)."""
    rows = padded(matrices, filler)
    return padded(rows.reshape(*rows.shape[:2], -1, WIDTH).swapaxes(1, 2), filler)


def empty_rows(shape: tuple[int, ...], dtype: Any = np.float64) -> np.ndarray:
    """Returns an array whose rows are lengthened to a multiple of WIDTH.

    It starts on a cache line, since a load across two lines costs double.
    """
    shape = (*shape[:-1], shape[-1] + -shape[-1] % WIDTH)
    num_bytes = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.empty(num_bytes + _CACHE_LINE_BYTES, np.uint8)
    first = -memory.ctypes.data % _CACHE_LINE_BYTES
    return memory[first : first + num_bytes].view(dtype).reshape(shape)


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    """Emits a pointer to the lanes that start at `array[index]`."""
    array = context.make_array(array_type)(context, builder, array)
    indices = cgutils.unpack_tuple(builder, index)
    pointer = cgutils.get_item_pointer(context, builder, array_type, array, indices)
    return builder.bitcast(pointer, context.get_value_type(Lanes(array_type.dtype)).as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> _Intrinsic:
    """Reads the lanes that start at a tuple of indices."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=1)

    return Lanes(array.dtype)(array, index), emit


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> _Intrinsic:
    """Writes lanes, from a tuple of indices onward."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=1)

    return types.void(array, index, lanes), emit


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    indices = ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), order)
    return builder.shuffle_vector(vector, vector, indices)


@intrinsic
def spread(_: Any, number: Any) -> _Intrinsic:
    """Puts one float into every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = ir.Constant(context.get_value_type(signature.return_type), None)
        vector = builder.insert_element(vector, values[0], ir.IntType(32)(0))
        return _shuffle(builder, vector, [0] * WIDTH)

    return Lanes(number)(number), emit


@helper
def repeat(array: Any, index: Any) -> Any:
    """As `spread(array[index])`, without the work of allowing for negative indices."""
    return spread(_element(array, index))


@intrinsic
def _element(_: Any, array: Any, index: Any) -> _Intrinsic:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        pointer = _address(context, builder, array, *values)
        return builder.load(
            builder.bitcast(pointer, context.get_value_type(array.dtype).as_pointer())
        )

    return array.dtype(array, index), emit


def _lane_by_lane(combine: Callable[..., Any]) -> Any:
    """Makes an intrinsic of a function that takes an LLVM builder and two vectors."""

    @intrinsic
    def combined(_: Any, left: Any, right: Any) -> _Intrinsic:
        return left(left, right), lambda _, builder, __, values: combine(builder, *values)

    return combined


def _across_lanes(combine: Callable[..., Any]) -> Any:
    """As `_lane_by_lane`, but the intrinsic folds one vector in halves, down to one float."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        [vector] = values
        half = WIDTH // 2
        while half:
            partners = _shuffle(builder, vector, [lane ^ half for lane in range(WIDTH)])
            vector = combine(builder, vector, partners)
            half //= 2
        return builder.extract_element(vector, ir.IntType(32)(0))

    return intrinsic(lambda _, lanes: (lanes.dtype(lanes), emit))


def _define_operator(symbol: Callable[..., Any], instruction: str) -> None:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        # The flag lets a product and a sum fuse into one instruction.
        return getattr(builder, instruction)(left, right, flags=["contract"])

    combined = _lane_by_lane(emit)

    @overload(symbol)
    def for_lanes(left, right):  # type: ignore[no-untyped-def]  # It must match the lambda.
        return (lambda left, right: combined(left, right)) if isinstance(left, Lanes) else None


def _emit_larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
larger = _lane_by_lane(_emit_larger)
highest = _across_lanes(_emit_larger)
total = _across_lanes(ir.IRBuilder.fadd)


@intrinsic
def zero_at(_: Any, lanes: Any, tested: Any, value: Any) -> _Intrinsic:
    """Returns the lanes, with 0 wherever the lanes of `tested` and `value` are equal."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        is_equal = builder.fcmp_ordered("==", *values[1:])
        return builder.select(is_equal, ir.Constant(values[0].type, None), values[0])

    return lanes(lanes, tested, value), emit


# Added to a float64, this rounds it to a whole number n, and leaves n + 1023 in the lowest bits.
_ROUNDER = 1.5 * 2**52 + 1023
_TAYLOR_COEFFICIENTS = tuple(1 / math.factorial(power) for power in range(12, -1, -1))


@intrinsic
def _power_of_two(_: Any, rounded: Any) -> _Intrinsic:
    """Returns 2 ** n, given n + _ROUNDER, by moving the lowest bits into the exponent."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        integers = ir.VectorType(ir.IntType(64), WIDTH)
        bits = builder.shl(builder.bitcast(values[0], integers), integers([52] * WIDTH))
        return builder.bitcast(bits, values[0].type)

    return rounded(rounded), emit


@helper
def exp(lanes: Any) -> Any:
    """The exponential of float64 lanes that are -inf or between -700 and 700, to 13 digits."""
    rounded = lanes * spread(1 / math.log(2)) + spread(_ROUNDER)
    remainder = lanes - (rounded - spread(_ROUNDER)) * spread(math.log(2))
    series = spread(0.0)
    for coefficient in _TAYLOR_COEFFICIENTS:
        series = series * remainder + spread(coefficient)
    return zero_at(series * _power_of_two(rounded), lanes, spread(-np.inf))
