"""LLVM instructions for elementary functions of eight float64 values.

Each function takes llvmlite's instruction builder and vectors, and returns the vector of results.
They are written out as arithmetic because LLVM's own would call the C library once for each value.
"""

import math
from typing import Any

from llvmlite import ir
from numba.core import cgutils

WIDTH = 8
VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
FUSE = ("contract",)  # the flag that lets a product and a sum become one fused multiply-add

# The layout of a float64.
_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD

# Adding this rounds to an integer, which lands in the low bits.
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS
# log 2 in two parts. The first ends in zero bits, so that its product with an exponent is exact.
_LOG2_PARTS = (0.6931471803691238, 1.9082149292705877e-10)
# The range of exp. It keeps results finite, and them and their squares clear of subnormal numbers,
# which are slow.
_LOWEST_EXPONENT = -340.0
_HIGHEST_EXPONENT = 700.0

# Taylor coefficients, enough for errors near rounding over each function's reduced range. All but
# the first are in powers of x^2.
_EXP = [1 / math.factorial(i) for i in range(14)]
_TWICE_ATANH_OVER_X = [2 / (2 * i + 1) for i in range(10)]
_COS = [(-1) ** i / math.factorial(2 * i) for i in range(10)]
_SINC = [(-1) ** i / math.factorial(2 * i + 1) for i in range(10)]


def floats(value: float) -> Any:
    """A constant in all eight lanes."""
    return ir.Constant(VECTOR, [value] * WIDTH)


def _ints(value: int) -> Any:
    return ir.Constant(_BITS, [value] * WIDTH)


def _polynomial(builder: Any, x: Any, coefficients: list[float]) -> Any:
    """Horner's rule, for coefficients in increasing order."""
    value = floats(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        product = builder.fmul(value, x, flags=FUSE)
        value = builder.fadd(product, floats(coefficient), flags=FUSE)
    return value


def if_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


def exp(builder: Any, x: Any) -> Any:
    """exp x = 2^k exp(x - k log 2), for the whole number k that is nearest to x / log 2."""
    lowest, highest = floats(_LOWEST_EXPONENT), floats(_HIGHEST_EXPONENT)
    x = if_less(builder, x, lowest, lowest, x)
    x = if_less(builder, highest, x, highest, x)
    rounded = builder.fadd(builder.fmul(x, floats(1 / math.log(2))), floats(_ROUNDER))
    k = builder.fsub(rounded, floats(_ROUNDER))
    for part in _LOG2_PARTS:
        x = builder.fsub(x, builder.fmul(k, floats(part), flags=FUSE), flags=FUSE)
    biased = builder.add(builder.bitcast(rounded, _BITS), _ints(_EXPONENT_BIAS))
    power_bits = builder.shl(biased, _ints(_MANTISSA_BITS))
    return builder.fmul(_polynomial(builder, x, _EXP), builder.bitcast(power_bits, VECTOR))


def log(builder: Any, x: Any) -> Any:
    """log x = k log 2 + 2 atanh((m - 1) / (m + 1)), for x = 2^k m and m in [sqrt(1/2), sqrt(2))."""
    bits = builder.bitcast(x, _BITS)
    k = builder.ashr(builder.sub(bits, _ints(_BITS_OF_ROOT_HALF)), _ints(_MANTISSA_BITS))
    m = builder.bitcast(builder.sub(bits, builder.shl(k, _ints(_MANTISSA_BITS))), VECTOR)
    z = builder.fdiv(builder.fsub(m, floats(1.0)), builder.fadd(m, floats(1.0)))
    series = _polynomial(builder, builder.fmul(z, z), _TWICE_ATANH_OVER_X)
    whole = builder.fmul(builder.sitofp(k, VECTOR), floats(math.log(2)))
    value = builder.fadd(whole, builder.fmul(z, series, flags=FUSE), flags=FUSE)
    value = if_less(builder, x, floats(math.inf), value, x)
    return if_less(builder, floats(0.0), x, value, floats(math.nan))


def sqrt(builder: Any, x: Any) -> Any:
    signature = ir.FunctionType(VECTOR, [VECTOR])
    name = f"llvm.sqrt.v{WIDTH}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [x])


def cos_small(builder: Any, x: Any) -> Any:
    return _polynomial(builder, builder.fmul(x, x), _COS)


def sinc_small(builder: Any, x: Any) -> Any:
    return _polynomial(builder, builder.fmul(x, x), _SINC)


def total(builder: Any, x: Any) -> Any:
    """The sum of the eight values, added in pairs."""
    parts = [builder.extract_element(x, ir.IntType(32)(i)) for i in range(WIDTH)]
    while len(parts) > 1:
        parts = [builder.fadd(a, b) for a, b in zip(parts[::2], parts[1::2], strict=True)]
    return parts[0]
