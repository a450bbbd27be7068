"""Eight float64 values as one numba scalar.

A recursion over time cannot be vectorised along time, but it can run for eight parameter values
at once. ``Lanes`` is LLVM's ``<8 x double>``: one register with AVX-512, two with AVX2, four with
NEON. It has the arithmetic operators, mixes with floats, and has a flat array type of its own.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
Lanes: TypeAlias = Any
LaneArray: TypeAlias = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_BYTES = 8 * WIDTH
_FUSE = ("contract",)
_ROUNDER = 1.5 * 2.0**52  # adding it rounds to an integer, which lands in the low bits
_LOG2_HIGH, _LOG2_LOW = 0.6931471803691238, 1.9082149292705877e-10


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="lrdframe_lanes")


class _ArrayType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="lrdframe_lane_array")


_TYPE, _ARRAY = _LanesType(), _ArrayType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


@register_model(_ArrayType)
class _ArrayModel(models.StructModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        owner = ("meminfo", types.MemInfoPointer(types.float64))
        members = [owner, ("data", types.CPointer(_TYPE)), ("size", types.intp)]
        super().__init__(manager, numba_type, members)


def _floats(value: float) -> Any:
    return ir.Constant(_VECTOR, [value] * WIDTH)


def _ints(value: int) -> Any:
    return ir.Constant(_BITS, [value] * WIDTH)


def _widen(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _TYPE:
        return value
    scalar = context.cast(builder, value, numba_type, types.float64)
    first = builder.insert_element(_floats(0.0), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = zip(args, signature.args, strict=True)
        return emit(builder, *(_widen(context, builder, *pair) for pair in pairs))

    return lower


def _operator(symbols: tuple[Any, ...], instruction: str) -> None:
    def typer(context: Any) -> Any:
        return lambda a, b: _TYPE if _TYPE in (a, b) else None

    lower = _lowering(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_FUSE))
    for symbol in symbols:
        type_callable(symbol)(typer)
        for pair in (
            (_LanesType, _LanesType),
            (_LanesType, types.Number),
            (types.Number, _LanesType),
        ):
            lower_builtin(symbol, *pair)(lower)


_operator((operator.add, operator.iadd), "fadd")
_operator((operator.sub, operator.isub), "fsub")
_operator((operator.mul, operator.imul), "fmul")
_operator((operator.truediv, operator.itruediv), "fdiv")
type_callable(operator.neg)(lambda context: lambda a: _TYPE if a == _TYPE else None)
lower_builtin(operator.neg, _LanesType)(_lowering(lambda b, x: b.fsub(_floats(-0.0), x)))


def _polynomial(builder: Any, x: Any, coefficients: list[float]) -> Any:
    value = _floats(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        value = builder.fadd(builder.fmul(value, x, flags=_FUSE), _floats(coefficient), flags=_FUSE)
    return value


def _emit_if_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


def _emit_exp(builder: Any, x: Any) -> Any:
    # The clamp keeps results and their squares clear of subnormal numbers, which are slow.
    x = _emit_if_less(builder, x, _floats(-340.0), _floats(-340.0), x)
    x = _emit_if_less(builder, _floats(700.0), x, _floats(700.0), x)
    rounded = builder.fadd(builder.fmul(x, _floats(1 / math.log(2))), _floats(_ROUNDER))
    k = builder.fsub(rounded, _floats(_ROUNDER))
    for part in (_LOG2_HIGH, _LOG2_LOW):
        x = builder.fsub(x, builder.fmul(k, _floats(part), flags=_FUSE), flags=_FUSE)
    power = builder.shl(builder.add(builder.bitcast(rounded, _BITS), _ints(1023)), _ints(52))
    series = _polynomial(builder, x, [1 / math.factorial(i) for i in range(14)])
    return builder.fmul(series, builder.bitcast(power, _VECTOR))


def _emit_log(builder: Any, x: Any) -> Any:
    # x = 2^k m with m in [sqrt(1/2), sqrt(2)), and log m = 2 atanh((m - 1) / (m + 1)).
    bits = builder.bitcast(x, _BITS)
    k = builder.ashr(builder.sub(bits, _ints(0x3FE6A09E667F3BCD)), _ints(52))
    m = builder.bitcast(builder.sub(bits, builder.shl(k, _ints(52))), _VECTOR)
    z = builder.fdiv(builder.fsub(m, _floats(1.0)), builder.fadd(m, _floats(1.0)))
    series = _polynomial(builder, builder.fmul(z, z), [2 / (2 * i + 1) for i in range(10)])
    whole = builder.fmul(builder.sitofp(k, _VECTOR), _floats(math.log(2)))
    value = builder.fadd(whole, builder.fmul(z, series, flags=_FUSE), flags=_FUSE)
    value = _emit_if_less(builder, x, _floats(math.inf), value, x)
    return _emit_if_less(builder, _floats(0.0), x, value, _floats(math.nan))


def _emit_sqrt(builder: Any, x: Any) -> Any:
    signature = ir.FunctionType(_VECTOR, [_VECTOR])
    name = f"llvm.sqrt.v{WIDTH}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [x])


def _unary(emit: Callable[..., Any]) -> Any:
    def definition(typing: Any, x: Any) -> Any:
        return _TYPE(x), _lowering(emit)

    return intrinsic(definition)


def _taylor(first: int) -> Callable[..., Any]:
    terms = [(-1) ** i / math.factorial(2 * i + first) for i in range(10)]
    return lambda builder, x: _polynomial(builder, builder.fmul(x, x), terms)


splat = _unary(lambda builder, x: x)
exp = _unary(_emit_exp)
log = _unary(_emit_log)  # NaN unless x > 0
sqrt = _unary(_emit_sqrt)
cos_small = _unary(_taylor(0))  # for |x| < pi/2
sinc_small = _unary(_taylor(1))  # sin(x) / x, likewise


@intrinsic
def if_less(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """``then`` in the lanes where a < b, else ``otherwise``."""
    return _TYPE(a, b, then, otherwise), _lowering(_emit_if_less)


@intrinsic
def lane(typing: Any, x: Any, index: Any) -> Any:
    """One value out of the eight."""
    return types.float64(_TYPE, types.intp), lambda c, builder, s, a: builder.extract_element(*a)


@intrinsic
def with_lane(typing: Any, x: Any, index: Any, value: Any) -> Any:
    """A copy of x with one value replaced."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.insert_element(args[0], args[2], args[1])

    return _TYPE(_TYPE, types.intp, types.float64), lower


@intrinsic
def total(typing: Any, x: Any) -> Any:
    """The sum of the eight values."""

    def emit(builder: Any, x: Any) -> Any:
        parts = [builder.extract_element(x, ir.IntType(32)(i)) for i in range(WIDTH)]
        while len(parts) > 1:
            parts = [builder.fadd(a, b) for a, b in zip(parts[::2], parts[1::2], strict=True)]
        return parts[0]

    return types.float64(_TYPE), _lowering(emit)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _VECTOR.as_pointer())


def _is_row(array: Any) -> bool:
    return bool(array.dtype == types.float64 and array.ndim == 1 and array.layout == "C")


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """``array[start : start + 8]`` of a contiguous float64 row."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return (_TYPE(array, types.intp), lower) if _is_row(array) else None


@intrinsic
def store(typing: Any, array: Any, start: Any, x: Any) -> Any:
    """``array[start : start + 8] = x``."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=8)
        return context.get_dummy_value()

    return (types.none(array, types.intp, _TYPE), lower) if _is_row(array) else None


def _element(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(context.make_helper(builder, _ARRAY, args[0]).data, [index], inbounds=True)


type_callable(len)(lambda context: lambda a: types.intp if a == _ARRAY else None)
type_callable(operator.getitem)(lambda context: lambda a, i: _TYPE if a == _ARRAY else None)
type_callable(operator.setitem)(lambda context: lambda a, i, x: types.none if a == _ARRAY else None)


@lower_builtin(len, _ArrayType)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return context.make_helper(builder, _ARRAY, args[0]).size


@lower_builtin(operator.getitem, _ArrayType, types.Integer)
def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_element(context, builder, signature, args))


@lower_builtin(operator.setitem, _ArrayType, types.Integer, _LanesType)
def _set(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _element(context, builder, signature, args))
    return context.get_dummy_value()


@intrinsic
def put(typing: Any, array: Any, index: Any, place: Any, value: Any) -> Any:
    """Set one lane of ``array[index]``."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.bitcast(
            _element(context, builder, signature, args), ir.DoubleType().as_pointer()
        )
        builder.store(args[3], builder.gep(first, [args[2]]))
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
        array.data, array.size = builder.bitcast(data, _VECTOR.as_pointer()), args[0]
        return array._getvalue()

    return _ARRAY(types.intp), lower
