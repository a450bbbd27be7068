"""Exact autocovariances and exact draws of phi(L) (1 - L)^d y = theta(L) e.

Seasonal polynomials may multiply phi and theta. With ``model="fgn"``, fractional Gaussian noise
takes the place of the fractional noise (1 - L)^-d e.

``import lrdframe`` loads this module, so scipy is imported only inside the functions that use it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from lrdframe import checks, limits
from lrdframe.analyses import fgn

# Nearer to the unit circle, the AR filter would need many millions of steps to forget its start.
_MAX_ROOT = 0.99999
# The AR filter has forgotten its start once its response has decayed by exp(-36), the rounding
# error. A repeated root multiplies the response by a power of the lag, so each lag adds a margin.
_LOG_DECAY = 36
_LOG_DECAY_PER_LAG = 4
# Series are drawn in batches of about this many values, which bounds the temporary arrays.
_BATCH_VALUES = 2**20

# Gives innovations of the shape (series, steps).
Shocks = Callable[[tuple[int, int]], np.ndarray]


def arma(x: np.ndarray, ar: np.ndarray, ma: np.ndarray) -> np.ndarray:
    """theta(L) / phi(L) applied along the last axis, from a past of zeros."""
    if len(ar) == 0 and len(ma) == 0:
        return x
    from scipy.signal import lfilter

    return np.asarray(lfilter(np.r_[1.0, ma], np.r_[1.0, -ar], x))


def _arma_memory(ar: np.ndarray, ma: np.ndarray, name: str = "ar") -> int:
    """The number of steps until the response of the ARMA filter is below rounding."""
    root = checks.largest_root(ar)
    if root > _MAX_ROOT:
        remedy = "add 1 to d" if name == "ar" else "simulate with start='zero'"
        raise ValueError(
            f"{name}={ar.tolist()} is not stationary, or has a root within 1e-5 of the unit "
            f"circle. For a unit root, {remedy}."
        )
    steps = len(ar) + len(ma)
    if root > 0:
        log_decay = _LOG_DECAY + _LOG_DECAY_PER_LAG * len(ar)
        steps += math.ceil(log_decay / -math.log(root))
    return steps


class SeasonalArma(NamedTuple):
    """The filter Theta(L^period) / Phi(L^period), with the signs of theta and phi."""

    ar: np.ndarray
    ma: np.ndarray
    period: int

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return len(self.ar) + len(self.ma)

    def apply(self, x: np.ndarray) -> np.ndarray:
        """Along the last axis, from a past of zeros. Each season is a series of its own."""
        *leading, n = x.shape
        if not self.size or n <= self.period:
            return x
        cycles = math.ceil(n / self.period)
        padded = np.zeros((*leading, cycles * self.period))
        padded[..., :n] = x
        by_season = padded.reshape(*leading, cycles, self.period).swapaxes(-1, -2)
        filtered = arma(by_season, self.ar, self.ma)
        return filtered.swapaxes(-1, -2).reshape(padded.shape)[..., :n]

    def memory(self) -> int:
        """The number of steps until its response is below rounding."""
        steps = self.period * _arma_memory(self.ar, self.ma, "sar")
        remedy = "Use a shorter period, or seasonal terms further from a unit root."
        limits.require_room("The past of the seasonal filter", 2 * steps, remedy, 0)
        return steps


NO_SEASON = SeasonalArma(np.empty(0), np.empty(0), 1)


def _from_ratios(ratios: np.ndarray) -> np.ndarray:
    """The sequence that starts at 1 and has these ratios between neighbours."""
    return np.cumprod(np.r_[1.0, ratios])


def _noise_variance(d: float) -> float:
    """The variance of fractional noise, Gamma(1 - 2d) / Gamma(1 - d)^2."""
    return math.exp(math.lgamma(1 - 2 * d) - 2 * math.lgamma(1 - d))


def _noise_autocovariances(d: float, nlags: int) -> np.ndarray:
    """Those of fractional noise have the ratios (k + d) / (k + 1 - d)."""
    lags = np.arange(nlags)
    return _noise_variance(d) * _from_ratios((lags + d) / (lags + 1 - d))


def autocovariances(
    d: float,
    nlags: int,
    ar: np.ndarray,
    ma: np.ndarray,
    seasonal: SeasonalArma = NO_SEASON,
    model: str = "arfima",
) -> np.ndarray:
    """At lags 0 to ``nlags``, for d < 0.5 and innovations of unit variance.

    Running the ARMA filter forwards and then backwards over those of the fractional part gives
    those of the whole model, repeated roots included.
    """
    margin = _arma_memory(ar, ma) + seasonal.memory()
    of_noise = fgn.autocovariances if model == "fgn" else _noise_autocovariances
    noise = of_noise(d, nlags + margin)
    two_sided = np.r_[noise[margin:0:-1], noise]
    forwards = seasonal.apply(arma(two_sided, ar, ma))
    both_ways = seasonal.apply(arma(forwards[::-1], ar, ma))[::-1]
    return both_ways[margin : margin + nlags + 1]


class _Filter(Protocol):
    """The fractional part of a model, applied to rows of innovations by one transform."""

    d: float
    n: int  # the innovations that a row takes
    padded: int  # the length of the transform

    def apply(self, innovations: np.ndarray) -> np.ndarray: ...


class _FractionalFilter:
    """Turns rows of n innovations into fractional noise, for -0.5 <= d < 0.5.

    This one is (1 - L)^-d with no shocks before the first step, which gives a type II process.
    """

    def __init__(self, d: float, n: int) -> None:
        import scipy.fft

        self.d = d
        self.n = n
        self.padded = scipy.fft.next_fast_len(2 * n, real=True)
        t = np.arange(1, n)
        self.transfer = scipy.fft.rfft(_from_ratios((t - 1 + d) / t), self.padded)

    def apply(self, innovations: np.ndarray) -> np.ndarray:
        import scipy.fft

        transform = scipy.fft.rfft(innovations, self.padded) * self.transfer
        return np.asarray(scipy.fft.irfft(transform, self.padded)[:, : self.n])


class _StationaryFilter(_FractionalFilter):
    """The Cholesky factor of the covariance of fractional noise, which gives a type I process.

    The Durbin-Levinson predictions of fractional noise x are those of (1 - L)^d applied to B x,
    where B_t = Gamma(t + 1 - d) / t!. So the factor is (1 - L)^-d between two diagonal matrices,
    and one transform gives exact draws from any innovations.
    """

    def __init__(self, d: float, n: int) -> None:
        super().__init__(d, n)
        t = np.arange(1, n)
        self.b = _from_ratios(1 - d / t)
        partial_correlations = d / (t - d)
        prediction_variances = _noise_variance(d) * _from_ratios(1 - partial_correlations**2)
        self.input_scale = self.b * np.sqrt(prediction_variances)

    def apply(self, innovations: np.ndarray) -> np.ndarray:
        return np.asarray(super().apply(innovations * self.input_scale) / self.b)


class _CirculantFilter:
    """Turns rows of innovations into at least ``steps`` values of fractional Gaussian noise."""

    def __init__(self, d: float, steps: int) -> None:
        import scipy.fft

        half = scipy.fft.next_fast_len(steps, real=True)
        self.d = d
        self.n = self.padded = 2 * half
        self.transfer = fgn.transfer(d, half)

    def apply(self, innovations: np.ndarray) -> np.ndarray:
        import scipy.fft

        circle = scipy.fft.irfft(scipy.fft.rfft(innovations) * self.transfer)
        return np.asarray(circle[:, self.n // 2 :])


def _split(d: float) -> tuple[int, float]:
    """d as a whole number plus a fraction in [-0.5, 0.5)."""
    whole = math.floor(d + 0.5)
    return whole, d - whole


def stationary_signal(
    shocks: Shocks,
    count: int,
    n: int,
    d: float,
    ar: np.ndarray,
    ma: np.ndarray,
    seasonal: SeasonalArma = NO_SEASON,
    model: str = "arfima",
) -> np.ndarray:
    """``count`` rows of type I series: stationary for d < 0.5, and beyond that the sums of such."""
    whole, fraction = _split(d)
    differences = max(-whole, 0)
    burn_in = _arma_memory(ar, ma) + seasonal.memory() + differences
    kind = _CirculantFilter if model == "fgn" else _StationaryFilter
    return _draw(shocks, count, n, kind(fraction, burn_in + n), whole, ar, ma, seasonal)


def signal_from_zero(
    shocks: Shocks,
    count: int,
    n: int,
    d: float,
    ar: np.ndarray,
    ma: np.ndarray,
    seasonal: SeasonalArma = NO_SEASON,
) -> np.ndarray:
    """``count`` rows of type II series, which have no shocks before the first value."""
    whole, fraction = _split(d)
    return _draw(shocks, count, n, _FractionalFilter(fraction, n), whole, ar, ma, seasonal)


def _draw(
    shocks: Shocks,
    count: int,
    n: int,
    fractional: _Filter,
    whole: int,
    ar: np.ndarray,
    ma: np.ndarray,
    seasonal: SeasonalArma,
) -> np.ndarray:
    """Filters innovations by the fraction of d, the ARMA part and (1 - L)^-whole.

    The last ``n`` steps are kept. Differences come before that cut, so that the first value has a
    predecessor. Sums come after it, so that they start at the first value.
    """
    out = np.empty((count, n))
    batch = max(1, _BATCH_VALUES // fractional.padded)
    for first in range(0, count, batch):
        x = shocks((min(batch, count - first), fractional.n))
        if fractional.d != 0:
            x = fractional.apply(x)
        if whole < 0:
            x = np.diff(x, n=-whole, prepend=np.zeros((len(x), -whole)))
        x = seasonal.apply(arma(x, ar, ma))[:, -n:]
        for _ in range(whole):
            x = np.cumsum(x, axis=1)
        out[first : first + batch] = x
    return out
