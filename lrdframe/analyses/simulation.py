"""Internal home of ``simulate`` and ``acvf``."""

import math
from collections.abc import Callable

import numpy as np

from lrdframe import checks

_MAX_ROOT = 0.99999
_BLOCK_VALUES = 2**20


def _memory(ar: np.ndarray) -> int:
    """Steps until the response of the AR filter is below rounding, repeated roots included."""
    root = checks.largest_root(ar)
    if root > _MAX_ROOT:
        raise ValueError(
            f"ar={ar.tolist()} is not stationary, or has a root within 1e-5 of the unit circle. "
            "For a unit root, add 1 to d."
        )
    return len(ar) + (math.ceil((36 + 4 * len(ar)) / -math.log(root)) if root else 0)


def arma(x: np.ndarray, ar: np.ndarray, ma: np.ndarray) -> np.ndarray:
    if not len(ar) + len(ma):
        return x
    from scipy.signal import lfilter

    return np.asarray(lfilter(np.r_[1.0, ma], np.r_[1.0, -ar], x))


def _products(ratios: np.ndarray) -> np.ndarray:
    return np.cumprod(np.r_[1.0, ratios])


def _variance(d: float) -> float:
    return math.exp(math.lgamma(1 - 2 * d) - 2 * math.lgamma(1 - d))


def autocovariances(d: float, nlags: int, phi: np.ndarray, theta: np.ndarray) -> np.ndarray:
    size, margin = nlags + 1, _memory(phi) + len(theta)
    lags = np.arange(size + margin - 1)
    noise = _variance(d) * _products((lags + d) / (lags + 1 - d))
    both_ways = arma(arma(np.r_[noise[margin:0:-1], noise], phi, theta)[::-1], phi, theta)[::-1]
    return both_ways[margin : margin + size]


def signal(
    shocks: Callable[[tuple[int, int]], np.ndarray],
    count: int,
    n: int,
    d: float,
    ar: np.ndarray,
    ma: np.ndarray,
    from_zero: bool,
) -> np.ndarray:
    """Rows of ARFIMA series.

    The Durbin-Levinson predictions of fractional noise x are those of (1 - L)^d applied to B x,
    where B_t = Gamma(t + 1 - d) / t!. So the Cholesky factor of its covariance is a convolution
    between two diagonal matrices, and one transform gives exact draws from any innovations.
    """
    import scipy.fft

    whole = math.floor(d + 0.5)
    part, burn = d - whole, 0 if from_zero else _memory(ar) + len(ma) + max(-whole, 0)
    t = np.arange(1, n + burn)
    b = deviation = np.ones(n + burn)
    if not from_zero:
        b = _products(1 - part / t)
        deviation = np.sqrt(_variance(part) * _products(1 - (part / (t - part)) ** 2))
    size = scipy.fft.next_fast_len(2 * len(b), real=True)
    response, out = scipy.fft.rfft(_products((t - 1 + part) / t), size), np.empty((count, n))
    rows = max(1, _BLOCK_VALUES // size)
    for first in range(0, count, rows):
        x = shocks((min(rows, count - first), len(b)))
        if part:
            x = (
                scipy.fft.irfft(scipy.fft.rfft(x * (b * deviation), size) * response, size)[
                    :, : len(b)
                ]
                / b
            )
        for _ in range(-whole):
            x = np.diff(x, prepend=0.0)
        x = arma(x, ar, ma)[:, burn:]
        for _ in range(whole):
            x = np.cumsum(x, axis=1)
        out[first : first + rows] = x
    return out
