"""Explicit SIMD for kernels: a value that holds 4 to 32 float64 numbers, called its lanes.

LLVM does not vectorize a search for the nearest center by itself, because the loop carries an
index and must round as the scalar code does. With these values a kernel says what it wants, and
LLVM maps it to whatever registers the processor has. Lanes take `+ - * /` and comparisons, with
each other or with a scalar, and round exactly as scalars do. Loads and stores check no bounds:
arrays that they touch are padded with `padded`.

Lanes of float32 come from `load_single` and `as_single`, and are for `multiply_add` and `store`.
Each intrinsic has a namesake in `plain_lanes`, which does the same uncompiled.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as numba_intrinsic
from numba.extending import models, overload, register_model

WIDTH = 8
WIDE = 32

#: In annotations: lanes, or a float where a function takes either.
Lanes = Any

#: Callers do not pass an intrinsic's first argument, which would mislead a type checker.
intrinsic: Any = numba_intrinsic

_DOUBLE, _SINGLE, _INT = ir.DoubleType(), ir.FloatType(), ir.IntType(32)


def padded(count: int) -> int:
    """A length that lets a wide load start at any of `count` places."""
    return (count // WIDE + 2) * WIDE


def aligned(shape: tuple[int, ...], dtype: type[np.floating]) -> Any:
    """An array of zeros that starts on a cache line of 64 bytes."""
    size = math.prod(shape)
    buffer = np.zeros(size + 16, dtype)
    skip = -buffer.ctypes.data % 64 // buffer.itemsize
    return buffer[skip : skip + size].reshape(shape)


class _Vector(types.Type):
    def __init__(self, width: int, item: Any = types.float64) -> None:
        self.width, self.item = width, item
        super().__init__(f"Lanes{width}{item}")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        element = manager.lookup(kind.item).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.width))


def _widest(*kinds: Any) -> Any:
    """The lanes type among `kinds`, or float64 if all are scalars."""
    for kind in kinds:
        if isinstance(kind, _Vector):
            return _Vector(kind.width) if kind.item == types.boolean else kind
    return types.float64


def _broadcast(context: Any, builder: Any, value: Any, kind: Any, target: Any) -> Any:
    """`value` as `target`, with a scalar copied into every lane."""
    if isinstance(kind, _Vector):
        return value
    if not isinstance(target, _Vector):
        return context.cast(builder, value, kind, target)
    blank = ir.Constant(context.get_value_type(target), ir.Undefined)
    first = builder.insert_element(blank, context.cast(builder, value, kind, target.item), _INT(0))
    return builder.shuffle_vector(first, blank, ir.VectorType(_INT, target.width)(None))


def _lanewise(kinds: tuple[Any, ...], emit: Callable[..., Any], mask: bool = False) -> Any:
    """The signature and code of an operation on lanes and scalars of any mix."""
    target = _widest(*kinds)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_broadcast(context, builder, *pair, target) for pair in pairs))

    return (_Vector(target.width, types.boolean) if mask else target)(*kinds), generate


def _call(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = values[0].type
        suffix = "f64"
        if isinstance(kind, ir.VectorType):
            suffix = f"v{kind.count}{kind.element.intrinsic_name}"
        shape = ir.FunctionType(kind, [kind] * len(values))
        function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.{suffix}")
        return builder.call(function, values)

    return emit


def _define_operator(operation: Any, emit: Callable[..., Any], mask: bool = False) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        return _lanewise((a, b), emit, mask)

    @overload(operation, jit_options={"forceinline": True})
    def choose(a, b):  # type: ignore[no-untyped-def]  # Numba compares it with the lambda
        return (lambda a, b: apply(a, b)) if _widest(a, b) != types.float64 else None


_define_operator(operator.add, ir.IRBuilder.fadd)
_define_operator(operator.sub, ir.IRBuilder.fsub)
_define_operator(operator.mul, ir.IRBuilder.fmul)
_define_operator(operator.truediv, ir.IRBuilder.fdiv)
_define_operator(operator.lt, lambda builder, a, b: builder.fcmp_ordered("<", a, b), True)
_define_operator(operator.ne, lambda builder, a, b: builder.fcmp_ordered("!=", a, b), True)


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c with one rounding. A processor that lacks the instruction gets there more slowly."""
    return _lanewise((a, b, c), _call("fma"))


@intrinsic
def root(_: Any, a: Any) -> Any:
    return _lanewise((a,), _call("sqrt"))


def _pick(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


@intrinsic
def minimum(_: Any, a: Any, b: Any) -> Any:
    return _lanewise((a, b), _pick("<"))


@intrinsic
def maximum(_: Any, a: Any, b: Any) -> Any:
    return _lanewise((a, b), _pick(">"))


@intrinsic
def where(_: Any, mask: Any, a: Any, b: Any) -> Any:
    """`a` in the lanes where `mask` holds, and `b` in the others."""
    return _lanewise((mask, a, b), ir.IRBuilder.select)


@intrinsic(prefer_literal=True)
def fill(_: Any, value: Any, width: Any) -> Any:
    """`value` in each of `width` lanes."""
    target = _Vector(width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _broadcast(context, builder, values[0], signature.args[0], target)

    return target(value, width), generate


@intrinsic(prefer_literal=True)
def lane_numbers(_: Any, width: Any) -> Any:
    """0, 1, 2, … across `width` lanes."""
    count = width.literal_value
    numbers = ir.VectorType(_DOUBLE, count)([float(lane) for lane in range(count)])
    return _Vector(count)(width), lambda *_: numbers


def _address(context: Any, builder: Any, signature: Any, values: Any, width: int) -> Any:
    """A pointer to `width` items of a C-ordered array, from the index in the second argument."""
    kind, index_kind = signature.args[:2]
    array = context.make_array(kind)(context, builder, values[0])
    if isinstance(index_kind, types.Tuple | types.UniTuple):
        parts = zip(cgutils.unpack_tuple(builder, values[1]), index_kind.types, strict=True)
        indices = [context.cast(builder, *part, types.intp) for part in parts]
    else:
        indices = [context.cast(builder, values[1], index_kind, types.intp)]
    pointer = cgutils.get_item_pointer(context, builder, kind, array, indices)
    vector = ir.VectorType(context.get_data_type(kind.dtype), width)
    return builder.bitcast(pointer, vector.as_pointer())


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, width: Any) -> Any:
    """`width` neighboring items of any array, as float64, from `index` along the last axis."""
    count = width.literal_value

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        items = builder.load(_address(context, builder, signature, values, count), align=1)
        if array.dtype == types.float64:
            return items
        widen = builder.fpext if array.dtype == types.float32 else builder.sitofp
        return widen(items, ir.VectorType(_DOUBLE, count))

    return _Vector(count)(array, index, width), generate


@intrinsic(prefer_literal=True)
def load_single(_: Any, array: Any, index: Any, width: Any) -> Any:
    """As `load`, from a float32 array to lanes of float32."""
    count = width.literal_value

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values, count), align=1)

    return _Vector(count, types.float32)(array, index, width), generate


@intrinsic
def as_single(_: Any, lanes: Any) -> Any:
    """The nearest float32 in each lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fptrunc(values[0], ir.VectorType(_SINGLE, lanes.width))

    return _Vector(lanes.width, types.float32)(lanes), generate


@intrinsic(prefer_literal=True)
def prefetch(_: Any, array: Any, index: Any, width: Any) -> Any:
    """Start to bring what `load` would read into the cache. The index may be past the end."""
    length = width.literal_value * array.dtype.bitwidth // 8

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        byte = ir.IntType(8).as_pointer()
        first = builder.bitcast(_address(context, builder, signature, values, 1), byte)
        shape = ir.FunctionType(ir.VoidType(), [byte, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        for offset in range(0, length, 64):
            builder.call(function, [builder.gep(first, [_INT(offset)]), _INT(0), _INT(3), _INT(1)])

    return types.void(array, index, width), generate


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Write the lanes to an array of their own type, from `index` along the last axis."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values, lanes.width), 1)

    return types.void(array, index, lanes), generate


@intrinsic
def add_to(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Add the lanes to a float64 array, from `index` along the last axis."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature, values, lanes.width)
        builder.store(builder.fadd(builder.load(address, align=1), values[2]), address, 1)

    return types.void(array, index, lanes), generate


@intrinsic(prefer_literal=True)
def with_columns(_: Any, table: Any, count: Any) -> Any:
    """The same table, which has `count` columns. Knowing that, LLVM unrolls the loops over them."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(table)(context, builder, values[0])
        columns = context.get_constant(types.intp, count.literal_value)
        array.shape = builder.insert_value(array.shape, columns, 1)
        return array._getvalue()

    return table(table, count), generate


@intrinsic
def lane(_: Any, lanes: Any, index: Any) -> Any:
    return types.float64(lanes, index), lambda _, builder, __, pair: builder.extract_element(*pair)


@intrinsic
def bits(_: Any, mask: Any) -> Any:
    """An integer whose bit i is set where the mask holds in lane i."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(mask.width)), ir.IntType(64))

    return types.int64(mask), generate


@intrinsic
def lowest_bit(_: Any, number: Any) -> Any:
    """The position of the lowest set bit of a number that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate


def _fold(lanes: Any, combine: Callable[..., Any]) -> Any:
    """Combine halves until one lane is left: the same order on every processor."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value, half = values[0], lanes.width // 2
        while half:
            picks = (ir.VectorType(_INT, half)(list(range(at, at + half))) for at in (0, half))
            low, high = (builder.shuffle_vector(value, value, pick) for pick in picks)
            value, half = combine(builder, low, high), half // 2
        return builder.extract_element(value, _INT(0))

    return types.float64(lanes), generate


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    return _fold(lanes, ir.IRBuilder.fadd)


@intrinsic
def least(_: Any, lanes: Any) -> Any:
    return _fold(lanes, _pick("<"))


@intrinsic
def greatest(_: Any, lanes: Any) -> Any:
    return _fold(lanes, _pick(">"))
