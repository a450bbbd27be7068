"""The variance of a local Whittle estimate when the variance of the series changes over time.

Take the m Fourier coefficients of the band, with the fitted memory divided out. Transformed back,
they are a series x of about 2m values: the innovations at the resolution of the band, free of
whatever the spectrum does beyond it. With v_j the centred log frequencies, the score is

    sum_j v_j |w_j|^2 = sum_(s != t) a_(t - s) x_s x_t,    a_h ~ sum_j v_j cos(lambda_j h).

The products are uncorrelated, so its variance is estimated by 2 sum a_(t - s)^2 x_s^2 x_t^2. That
exceeds the usual figure as far as large values lie close together. A taper is one more change in
the variance of x, and needs no factor of its own.
"""

import numpy as np
import scipy.fft

from lrdframe.estimators.semiparametric.spectrum import log_frequencies


def _synthesise(coefficients: np.ndarray, shift: float) -> np.ndarray:
    """The shortest real series that has these coefficients at the harmonics j + shift, j >= 1."""
    m = coefficients.shape[-1]
    size = round(2 * (m + shift) + 1)
    # The transform puts the first coefficient at frequency zero, from where it is moved up.
    carrier = np.exp(2j * np.pi * (1 + shift) * np.arange(size) / size)
    return np.asarray((scipy.fft.ifft(coefficients, size) * carrier).real)


def _variance(coefficients: np.ndarray, shift: float) -> np.ndarray:
    """For series x frequency, all of one bandwidth."""
    m = coefficients.shape[1]
    v = log_frequencies(1, m, shift)
    v -= v.mean()
    weights = _synthesise(v, shift) ** 2
    squares = _synthesise(coefficients, shift) ** 2
    squares /= squares.mean(axis=1, keepdims=True)
    size = len(weights)
    lagged_products = scipy.fft.irfft(abs(scipy.fft.rfft(squares)) ** 2, size) / size
    # Squares that are divided by their mean have products of mean size / (size + 2), if Gaussian.
    clustering = lagged_products @ weights / weights.sum() * (size + 2) / size
    return np.asarray(clustering / (4 * v @ v))


def standard_error(coefficients: np.ndarray, m: np.ndarray, shift: float = 0.0) -> np.ndarray:
    """From the whitened coefficients, series x frequency, of which series i uses ``m[i]``.

    Coefficient j lies at harmonic j + ``shift``, which is 0 or 1/2.
    """
    variance = np.empty(len(m))
    for count in np.unique(m):
        rows = m == count
        variance[rows] = _variance(coefficients[rows, :count], shift)
    return np.sqrt(variance)


def whitened(coefficients: np.ndarray, d: np.ndarray, shift: float = 0.0) -> np.ndarray:
    """The coefficients times (i lambda)^d, which is the fractional difference near frequency 0."""
    log_gain = log_frequencies(1, coefficients.shape[1], shift) + 0.5j * np.pi
    return np.asarray(coefficients * np.exp(d[:, None] * log_gain))
