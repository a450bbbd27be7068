"""Eight float64 values as one numba scalar.

A recursion over time cannot be vectorised along time, but it can run for eight parameter values
at once. ``Lanes`` is LLVM's ``<8 x double>``: one register with AVX-512, two with AVX2, four with
NEON. It has the arithmetic operators, mixes with floats, and has a flat array type of its own.

Everything here runs in compiled code only, and no index is checked. numba calls an ``@intrinsic``
with the types of its arguments, after a typing context that callers do not pass. It returns a
signature and a *lowering*: the function that writes the LLVM instructions.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from lrdframe.kernels.simd import instructions
from lrdframe.kernels.simd.instructions import FUSE, VECTOR, WIDTH, floats

Lanes: TypeAlias = Any
LaneArray: TypeAlias = Any

_DOUBLE_BYTES = 8
_BYTES = _DOUBLE_BYTES * WIDTH


# The two types, and their layout in memory.


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="lrdframe_lanes")


class _ArrayType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="lrdframe_lane_array")


_TYPE = _LanesType()
_ARRAY = _ArrayType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, VECTOR)


@register_model(_ArrayType)
class _ArrayModel(models.StructModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        owner = ("meminfo", types.MemInfoPointer(types.float64))
        members = [owner, ("data", types.CPointer(_TYPE)), ("size", types.intp)]
        super().__init__(manager, numba_type, members)


# Arithmetic and elementary functions.


def _widen(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    """Lanes as they are, or a number repeated in all eight."""
    if numba_type == _TYPE:
        return value
    scalar = context.cast(builder, value, numba_type, types.float64)
    first = builder.insert_element(floats(0.0), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    """The lowering for ``emit(builder, *vectors)``, which also accepts numbers for vectors."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = zip(args, signature.args, strict=True)
        return emit(builder, *(_widen(context, builder, *pair) for pair in pairs))

    return lower


def _operator(symbols: tuple[Any, ...], instruction: str) -> None:
    """Define binary operators between lanes, or lanes and a number, as one LLVM instruction."""

    def typer(context: Any) -> Any:
        return lambda a, b: _TYPE if _TYPE in (a, b) else None

    def emit(builder: Any, a: Any, b: Any) -> Any:
        return getattr(builder, instruction)(a, b, flags=FUSE)

    operands = [(_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)]
    for symbol in symbols:
        type_callable(symbol)(typer)
        for pair in operands:
            lower_builtin(symbol, *pair)(_lowering(emit))


_operator((operator.add, operator.iadd), "fadd")
_operator((operator.sub, operator.isub), "fsub")
_operator((operator.mul, operator.imul), "fmul")
_operator((operator.truediv, operator.itruediv), "fdiv")


@type_callable(operator.neg)
def _type_negative(context: Any) -> Any:
    return lambda a: _TYPE if a == _TYPE else None


@lower_builtin(operator.neg, _LanesType)
def _negative(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.fsub(floats(-0.0), args[0])


def _unary(emit: Callable[..., Any]) -> Any:
    """An intrinsic from lanes, or a number, to lanes."""

    def definition(typing: Any, x: Any) -> Any:
        return _TYPE(x), _lowering(emit)

    return intrinsic(definition)


splat = _unary(lambda builder, x: x)  # a number in all eight lanes
exp = _unary(instructions.exp)  # of x clamped to [-340, 700]
log = _unary(instructions.log)  # NaN unless x > 0
sqrt = _unary(instructions.sqrt)
cos_small = _unary(instructions.cos_small)  # for |x| < pi/2
sinc_small = _unary(instructions.sinc_small)  # sin(x) / x, likewise


@intrinsic
def if_less(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """``then`` in the lanes where a < b, else ``otherwise``."""
    return _TYPE(a, b, then, otherwise), _lowering(instructions.if_less)


# Between lanes and numbers.


@intrinsic
def lane(typing: Any, x: Any, index: Any) -> Any:
    """One value out of the eight."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, position = args
        return builder.extract_element(vector, position)

    return types.float64(_TYPE, types.intp), lower


@intrinsic
def with_lane(typing: Any, x: Any, index: Any, value: Any) -> Any:
    """A copy of x with one value replaced."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, position, number = args
        return builder.insert_element(vector, number, position)

    return _TYPE(_TYPE, types.intp, types.float64), lower


@intrinsic
def total(typing: Any, x: Any) -> Any:
    """The sum of the eight values."""
    return types.float64(_TYPE), _lowering(instructions.total)


# Between lanes and numpy arrays.


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """A pointer to eight values of an array, where ``args`` starts with the array and an index."""
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), VECTOR.as_pointer())


def _is_row(array: Any) -> bool:
    return bool(array.dtype == types.float64 and array.ndim == 1 and array.layout == "C")


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """``array[start : start + 8]`` of a contiguous float64 row."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=_DOUBLE_BYTES)

    return (_TYPE(array, types.intp), lower) if _is_row(array) else None


@intrinsic
def store(typing: Any, array: Any, start: Any, x: Any) -> Any:
    """``array[start : start + 8] = x``."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=_DOUBLE_BYTES)
        return context.get_dummy_value()

    return (types.none(array, types.intp, _TYPE), lower) if _is_row(array) else None


# Arrays of lanes: ``len``, indexing, ``put`` and ``zeros``.


def _element(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """A pointer to one element, where ``args`` starts with the array of lanes and an index."""
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(context.make_helper(builder, _ARRAY, args[0]).data, [index], inbounds=True)


@type_callable(len)
def _type_length(context: Any) -> Any:
    return lambda array: types.intp if array == _ARRAY else None


@lower_builtin(len, _ArrayType)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return context.make_helper(builder, _ARRAY, args[0]).size


@type_callable(operator.getitem)
def _type_get(context: Any) -> Any:
    return lambda array, index: _TYPE if array == _ARRAY else None


@lower_builtin(operator.getitem, _ArrayType, types.Integer)
def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_element(context, builder, signature, args))


@type_callable(operator.setitem)
def _type_set(context: Any) -> Any:
    return lambda array, index, x: types.none if array == _ARRAY else None


@lower_builtin(operator.setitem, _ArrayType, types.Integer, _LanesType)
def _set(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _element(context, builder, signature, args))
    return context.get_dummy_value()


@intrinsic
def put(typing: Any, array: Any, index: Any, place: Any, value: Any) -> Any:
    """Set one lane of ``array[index]``."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        position, number = args[2:]
        element = _element(context, builder, signature, args)
        first_lane = builder.bitcast(element, ir.DoubleType().as_pointer())
        builder.store(number, builder.gep(first_lane, [position]))
        return context.get_dummy_value()

    return types.none(_ARRAY, types.intp, types.intp, types.float64), lower


@intrinsic
def zeros(typing: Any, size: Any) -> Any:
    """A flat array of lanes. Its indices are not checked and must not be negative."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        length = builder.mul(args[0], args[0].type(_BYTES))
        array = context.make_helper(builder, _ARRAY)
        array.meminfo = context.nrt.meminfo_alloc_aligned(builder, length, _BYTES)
        data = context.nrt.meminfo_data(builder, array.meminfo)
        cgutils.memset(builder, data, length, 0)
        array.data = builder.bitcast(data, VECTOR.as_pointer())
        array.size = args[0]
        return array._getvalue()

    return _ARRAY(types.intp), lower
