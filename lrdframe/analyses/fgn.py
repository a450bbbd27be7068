"""Fractional Gaussian noise of unit variance, with the Hurst exponent H = d + 1/2.

``import lrdframe`` loads this module, so scipy is imported only inside the functions that use it.
"""

import numpy as np

# The step of the central difference in d, as a share of the distance to the pole at d = -0.5.
_RELATIVE_STEP = 1e-5


def autocovariances(d: float, nlags: int) -> np.ndarray:
    """(|k + 1|^2H - 2 |k|^2H + |k - 1|^2H) / 2 at the lags k = 0 to ``nlags``.

    As written, that loses two digits for each digit of k. It equals k^2H (e^s cosh(t) - 1) with
    s = H log(1 - 1/k^2) and t = 2H artanh(1/k), which can be computed from small terms alone.
    """
    if d == 0:
        return np.r_[1.0, np.zeros(nlags)]
    hurst = d + 0.5
    k = np.arange(2.0, nlags + 1)
    s = hurst * np.log1p(-1 / k**2)
    t = 2 * hurst * np.arctanh(1 / k)
    later = k ** (2 * hurst) * (np.expm1(s) * np.cosh(t) + 2 * np.sinh(t / 2) ** 2)
    at_lag_one = np.expm1(d * np.log(4))
    return np.concatenate([[1.0, at_lag_one], later])[: nlags + 1]


def transfer(d: float, half: int) -> np.ndarray:
    """The real FFT of a filter on a circle of 2 ``half`` steps that makes white noise into fGn.

    Its squared gain is the spectrum of Davies and Harte's circulant embedding, so any ``half``
    consecutive values have exactly the right covariance, whatever the phase. The minimum phase,
    which comes from the cepstrum, lets a shock act on the values after it. That matters where the
    shocks have heavy tails or a changing variance.
    """
    import scipy.fft

    eigenvalues = scipy.fft.dct(autocovariances(d, half), type=1)
    # They are all positive, but for H next to 0 or 1 the least are lost in rounding.
    eigenvalues = np.maximum(eigenvalues, np.finfo(float).eps)
    cepstrum = scipy.fft.irfft(np.log(eigenvalues))[: half + 1]
    cepstrum[[0, -1]] /= 2
    return np.asarray(np.exp(scipy.fft.rfft(cepstrum, 2 * half)))


def score_weights(d: float, terms: int) -> np.ndarray:
    """w_1 to w_terms, where the slope of the log spectrum in d is w_0 + 2 sum w_k cos(k lambda).

    The spectrum is proportional to sin^2(lambda / 2) sum_j |lambda + 2 pi j|^(-2d - 2). Its pole is
    that of (1 - L)^-d, whose weights are 1 / k. The rest is bounded, and is transformed on a grid.
    """
    import scipy.fft
    from scipy.special import zeta

    cycles = (np.arange(terms + 1) + 0.5) / (2 * (terms + 1))

    def log_aliased(memory: float) -> np.ndarray:
        power = 2 * memory + 2
        return np.asarray(np.log(zeta(power, cycles) + zeta(power, 1 - cycles)))

    step = _RELATIVE_STEP * (d + 0.5)
    slope = (log_aliased(d + step) - log_aliased(d - step)) / (2 * step)
    bounded = slope + 2 * np.log(np.sin(np.pi * cycles))
    weights = scipy.fft.dct(bounded)[1:] / (2 * len(cycles))
    return np.asarray(weights + 1 / np.arange(1.0, terms + 1))
