"""A cheap screen for a linear trend, on the lowest Fourier coefficients."""

import math

from lrdframe.kernels.jit import Floats, Ints, kernel

_HARMONICS = 8
# The F ratios below which the full test hardly ever finds a trend. A random walk resembles a line
# by itself, so from this estimate of d on the second one holds.
_LEAST_RATIO = 16.0
_WANDERING = 0.85
_LEAST_RATIO_WANDERING = 80.0


@kernel
def screen(transform: Floats, n: int, d: Floats, suspect: Ints) -> bool:
    """Mark the series whose lowest coefficients resemble a line's, and say whether there are any.

    A line has the coefficients (1 - i cot(pi j / n)) / 2. The regression on them has the weights
    j, which suit d = 1/2 and so lie midway between white noise and a random walk.
    """
    m = _HARMONICS if n > 2 * _HARMONICS else (n - 1) // 2
    some = False
    for i in range(len(transform)):
        total = 0.0
        along = 0.0
        information = 0.0
        for j in range(1, m + 1):
            angle = math.pi * j / n
            cotangent = 1 / angle - angle / 3  # to the accuracy that a screen needs
            z = transform[i, j]
            total += j * (z.real * z.real + z.imag * z.imag)
            along += j * (z.real - cotangent * z.imag)
            information += j * (1 + cotangent * cotangent)
        explained = along * along / information
        least = _LEAST_RATIO_WANDERING if d[i] > _WANDERING else _LEAST_RATIO
        suspect[i] = explained * (2 * m - 1) > least * (total - explained)
        some |= suspect[i]
    return some
