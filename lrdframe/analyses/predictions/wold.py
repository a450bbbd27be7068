"""The responses of fractional Gaussian noise to its own one-step prediction errors.

With s = 2 d + 2, the spectrum of fGn over that of ARFIMA(0, d, 0) is proportional to

    |2 sin(lambda / 2)|^s sum_k |lambda + 2 pi k|^-s,

which is continuous and positive. So fGn is ARFIMA through one more moving average, which
Kolmogorov's factorisation finds from the Fourier series of the log of that ratio.
"""

import numpy as np
import scipy.fft
import scipy.special

_FREQUENCIES = 4096  # the moving average's weights fall like lag^(-s - 1), and half this many stay
_LEAST_EXPONENT = 1.001  # the sum diverges at d = -1/2


def _moving_average(d: np.ndarray) -> np.ndarray:
    """d x lag, from a weight of 1. Brownian motion has that of its steps."""
    s = np.maximum(2 * np.where(d < 0.5, d, d - 1) + 2, _LEAST_EXPONENT)[:, None]
    turns = np.arange(_FREQUENCIES // 2 + 1) / _FREQUENCIES
    aliases = scipy.special.zeta(s, 1 + turns) + scipy.special.zeta(s, 1 - turns)
    log_ratio = s * np.log(np.sinc(turns)) + np.log1p(turns**s * aliases)
    cepstrum = scipy.fft.irfft(log_ratio)[:, : _FREQUENCIES // 2]
    cepstrum[:, 0] = 0.0
    weights = scipy.fft.irfft(np.exp(scipy.fft.rfft(cepstrum, _FREQUENCIES)))
    return np.asarray(weights[:, : _FREQUENCIES // 2] / weights[:, :1])


def of_gaussian_noise(responses: np.ndarray, d: np.ndarray) -> np.ndarray:
    """From those of ARFIMA with the same d and ARMA terms, which are d x horizon."""
    size = responses.shape[1]
    pairs = zip(responses, _moving_average(d)[:, :size], strict=True)
    return np.array([np.convolve(psi, weights)[:size] for psi, weights in pairs])
