"""Detrended fluctuation and the rescaled range, over windows laid from both ends of a series.

The kernels take ``y`` as series x time, and fill ``out`` as series x scale.
"""

import math

import numpy as np

from lrdframe.kernels.jit import Floats, Ints, kernel, leaf


@leaf
def _window_start(w: int, s: int, n: int) -> int:
    """Of the 2 (n // s) windows, the even tile a series from its start and the odd from its end."""
    start = w // 2 * s
    return start + n % s if w % 2 else start


@leaf
def _fluctuation(y: Floats) -> float:
    """The mean square of the cumulative sum about its least-squares line."""
    s = len(y)
    middle = (s - 1) / 2
    path = 0.0
    total = 0.0
    squares = 0.0
    moment = 0.0
    for t in range(s):
        # Taking y[0] out changes the path only by a line, and keeps the sums small.
        path += y[t] - y[0]
        total += path
        squares += path * path
        moment += path * (t - middle)
    # The sum of (t - middle)^2 is s (s^2 - 1) / 12.
    return (squares - total * total / s - 12 * moment * moment / (s * (s * s - 1.0))) / s


@leaf
def _orthonormal_polynomials(basis: Floats) -> None:
    """Fill degree x time with Gram's polynomials, by their three-term recurrence."""
    s = basis.shape[1]
    middle = (s - 1) / 2
    for t in range(s):
        basis[0, t] = 1 / math.sqrt(s)
    previous = 0.0
    for k in range(1, len(basis)):
        norm = k / 2 * math.sqrt((s * s - k * k) / (4.0 * k * k - 1))
        for t in range(s):
            before = basis[k - 2, t] if k > 1 else 0.0
            basis[k, t] = ((t - middle) * basis[k - 1, t] - previous * before) / norm
        previous = norm


@leaf
def _polynomial_fluctuation(y: Floats, basis: Floats, path: Floats) -> float:
    """The mean square of the cumulative sum about its projection on the rows of ``basis``."""
    s = len(y)
    total = 0.0
    for t in range(s):
        total += y[t] - y[0]
        path[t] = total
    # A smooth path is nearly all polynomial, so a difference of sums of squares would cancel.
    for k in range(len(basis)):
        loading = 0.0
        for t in range(s):
            loading += path[t] * basis[k, t]
        for t in range(s):
            path[t] -= loading * basis[k, t]
    squares = 0.0
    for t in range(s):
        squares += path[t] * path[t]
    return squares / s


@leaf
def _rescaled_range(y: Floats) -> float:
    """The range of the summed deviations over their root mean square; NaN if y is constant."""
    # Summing about y[0] gives a constant window its mean without rounding.
    total = 0.0
    for t in range(len(y)):
        total += y[t] - y[0]
    mean = y[0] + total / len(y)
    path = 0.0
    squares = 0.0
    low, high = 0.0, 0.0
    for t in range(len(y)):
        path += y[t] - mean
        squares += (y[t] - mean) ** 2
        low = path if path < low else low
        high = path if path > high else high
    return (high - low) / math.sqrt(squares / len(y))


@kernel
def log_fluctuations(y: Floats, scales: Ints, out: Floats) -> None:
    """log F(s), where F(s)^2 is the mean fluctuation of the windows of s values."""
    n = y.shape[1]
    for i in range(len(y)):
        for k in range(len(scales)):
            s = scales[k]
            count = 2 * (n // s)
            total = 0.0
            for w in range(count):
                start = _window_start(w, s, n)
                total += _fluctuation(y[i, start : start + s])
            out[i, k] = np.log(total / count) / 2


@kernel
def log_polynomial_fluctuations(y: Floats, scales: Ints, degree: int, out: Floats) -> None:
    """As ``log_fluctuations``, about polynomials of any degree. For lines, that takes one pass."""
    n = y.shape[1]
    for k in range(len(scales)):
        s = scales[k]
        count = 2 * (n // s)
        path = np.empty(s)
        basis = np.empty((degree + 1, s))
        _orthonormal_polynomials(basis)
        for i in range(len(y)):
            total = 0.0
            for w in range(count):
                start = _window_start(w, s, n)
                total += _polynomial_fluctuation(y[i, start : start + s], basis, path)
            out[i, k] = np.log(total / count) / 2


@kernel
def log_rescaled_ranges(y: Floats, scales: Ints, out: Floats) -> None:
    """The log of the mean R/S, over the windows of s values that are not constant."""
    n = y.shape[1]
    for i in range(len(y)):
        for k in range(len(scales)):
            s = scales[k]
            count = 0.0
            total = 0.0
            for w in range(2 * (n // s)):
                start = _window_start(w, s, n)
                value = _rescaled_range(y[i, start : start + s])
                if not math.isnan(value):
                    total += value
                    count += 1
            out[i, k] = np.log(total / count)
