"""Detrended fluctuation and the rescaled range, over windows laid from both ends of a series."""

import math

import numpy as np

from lrdframe.kernels.jit import Floats, Ints, kernel, leaf


@leaf
def _fluctuation(y: Floats) -> float:
    """The mean square of the cumulative sum about its least-squares line."""
    s, middle = len(y), (len(y) - 1) / 2
    path, first, second, tilt = 0.0, 0.0, 0.0, 0.0
    for t in range(s):
        path += y[t] - y[0]  # a line less changes nothing, and keeps the sums small
        first, second, tilt = first + path, second + path * path, tilt + path * (t - middle)
    return (second - first * first / s - 12 * tilt * tilt / (s * (s * s - 1.0))) / s


@leaf
def _rescaled_range(y: Floats) -> float:
    mean = 0.0
    for t in range(len(y)):
        mean += y[t] - y[0]
    mean = y[0] + mean / len(y)
    path, low, high, squares = 0.0, 0.0, 0.0, 0.0
    for t in range(len(y)):
        path += y[t] - mean
        squares += (y[t] - mean) ** 2
        low, high = path if path < low else low, path if path > high else high
    return (high - low) / math.sqrt(squares / len(y))


@kernel
def log_statistics(y: Floats, scales: Ints, rescaled: bool, out: Floats) -> None:
    """log F(s), or log mean R/S over the windows that are not constant, at each scale."""
    n = y.shape[1]
    for i in range(len(y)):
        for k in range(len(scales)):
            s, total, count = scales[k], 0.0, 0.0
            for w in range(2 * (n // s)):
                at = w // 2 * s + w % 2 * (n % s)
                window = y[i, at : at + s]
                value = _rescaled_range(window) if rescaled else _fluctuation(window)
                if not math.isnan(value):
                    total, count = total + value, count + 1
            out[i, k] = np.log(total / count) * (1.0 if rescaled else 0.5)
