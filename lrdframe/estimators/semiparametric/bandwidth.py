"""Bandwidths that minimise the asymptotic mean squared error, in theory and from the data.

Throughout, n is the length of the series, beta is the noise ratio, and ``relative_variance`` is an
estimator's variance over that of its Whittle counterpart: pi^2 / 6 for the regressions. The
formulas under noise are Arteche's (2005). They take numbers, or arrays with an entry a series.
"""

import functools
from typing import Any

import numpy as np

from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.design import Residuals
from lrdframe.kernels.spectral import local_whittle

# The pilot fit of ``from_curvature`` is repeated this often. Each round's band is a multiple of the
# last estimate, because the curvature shows best beyond the band in which it is negligible.
_PILOT_ROUNDS = 4
_PILOT_WIDENING = 2
_PILOT_ORDINATES = 4  # at least, for each parameter of the pilot fit
_PILOT_BOUNDS = (-5.0, 5.0)  # on d, so wide that they do not distort the curvature
# ``signal_curvature`` ignores a departure from fractional noise within this many standard errors.
_SIGNIFICANCE = 2


@functools.cache
def _information(degree: int) -> np.ndarray:
    """The covariance of 2 log x, x^2, x^4, ..., x^(2 degree) for x uniform on (0, 1)."""
    k = 2.0 * np.arange(degree + 1)
    matrix = np.outer(k / (k + 1), k / (k + 1)) / (k[:, None] + k + 1)
    matrix[0] = matrix[:, 0] = 2 * k / (k + 1) ** 2
    matrix[0, 0] = 4.0
    return matrix


@functools.cache
def inflation(degree: int) -> float:
    """Andrews and Sun's c_r, the factor on the variance from a polynomial: 1, 9/4, 3.52, ..."""
    return float(4 * np.linalg.inv(_information(degree))[0, 0])


def coefficient_inflation(degree: int, k: int) -> float:
    """m times the asymptotic variance of a polynomial's coefficient of (lambda / lambda_m)^2k."""
    return float(np.linalg.inv(_information(degree))[k, k])


def noise_ratio_inflation(d: Any) -> Any:
    """m lambda_m^4d times the asymptotic variance of the noise ratio, by Arteche's Theorem 3."""
    return (4 * d + 1) * (2 * d + 1) ** 4 / (16 * d**4)


def noise_inflation(d: Any) -> Any:
    """Arteche's C_d, the factor on the variance from estimating the noise ratio."""
    return (1 + 2 * d) ** 2 / (4 * d * d)


def _balance(n: int, variance: Any, bias: Any, power: Any) -> Any:
    """The m that minimises variance / m + (bias lambda_m^power)^2."""
    ratio = variance / (2 * power * bias**2) * (n / (2 * np.pi)) ** (2 * power)
    return ratio ** (1 / (2 * power + 1))


def smooth(n: int, curvature: Any, degree: int, relative_variance: float) -> Any:
    """For a series without noise, and a fit with a polynomial of the given degree.

    ``curvature`` is the first coefficient of the log spectrum in lambda^2 that is not fitted. At
    degree 0 the result is Henry's (3 n / 4 pi)^(4/5) |tau + d / 12|^(-2/5).
    """
    # The bias is that of an omitted regressor: its coefficient times its regression on 2 log x.
    matrix = _information(degree + 1)
    bias = np.linalg.solve(matrix[:-1, :-1], matrix[:-1, -1])[0] * curvature
    variance = relative_variance * inflation(degree) / 4
    return _balance(n, variance, bias, 2 * degree + 2)


def ignoring_noise(n: int, d: Any, beta: Any, relative_variance: float) -> Any:
    """For gph or lw on a noisy series, where the noise causes the bias."""
    bias = beta * d / (2 * d + 1) ** 2
    return _balance(n, relative_variance / 4, bias, 2 * d)


def linearised_noise(n: int, d: Any, beta: Any) -> Any:
    """For nlpe, which is biased by the square that it drops from log(1 + beta lambda^2d)."""
    bias = beta**2 * d * (2 * d + 1) / ((4 * d + 1) ** 2 * (6 * d + 1))
    return _balance(n, np.pi**2 / 24 * noise_inflation(d), bias, 4 * d)


def rough(n: int, curvature: Any, smoothness: float, relative_variance: float) -> Any:
    """``smooth`` at degree 0, for a spectrum C lambda^-2d (1 + curvature lambda^smoothness)."""
    bias = curvature * smoothness / (2 * (1 + smoothness) ** 2)
    return _balance(n, relative_variance / 4, bias, smoothness)


def fitting_noise(
    n: int, d: Any, curvature: Any, relative_variance: float, smoothness: float = 2
) -> Any:
    """For lwn and alpe, which are biased only by that term in the signal's spectrum."""
    alpha = smoothness
    factor = (
        alpha * (2 * d + 1) * (alpha - 2 * d) / (4 * d * (1 + alpha) ** 2 * (2 * d + alpha + 1))
    )
    return _balance(n, relative_variance * noise_inflation(d) / 4, factor * curvature, alpha)


def from_curvature(series: Residuals, degree: int, relative_variance: float) -> np.ndarray:
    """The plug-in for ``smooth``, with the curvature from a polynomial of one degree more.

    As in Henry (2001) the pilot starts at the optimal rate, n^0.8 for degree 0, and is iterated.
    The curvature's square is raised by its variance, or an estimate near zero would ask for every
    frequency.
    """
    n = series.n
    power = 2 * degree + 2
    parameters = degree + 3  # a constant, d, and the pilot's polynomial
    narrowest = _PILOT_ORDINATES * parameters
    widest = min(int(n ** (2 * power / (2 * power + 1))), n // 2)
    ordinates = pilot_spectrum.ordinates(series, widest).copy()
    unit_variance = coefficient_inflation(degree + 1, degree + 1)
    pilot = np.full(len(series), widest)
    fit = np.empty((len(series), 3))
    for _ in range(_PILOT_ROUNDS):
        local_whittle.polynomial(ordinates, pilot, degree + 1, *_PILOT_BOUNDS, fit)
        # The kernel's coefficient is that of (lambda / lambda_m)^power.
        size = np.sqrt(fit[:, 2] ** 2 + unit_variance / pilot)
        curvature = size * (n / (2 * np.pi * pilot)) ** power
        m = np.nan_to_num(smooth(n, curvature, degree, relative_variance))
        pilot = np.minimum(np.maximum(_PILOT_WIDENING * m, narrowest), widest).astype(np.int64)
    return np.asarray(m)


def signal_curvature(series: Residuals, d: np.ndarray, beta: np.ndarray, m: int) -> np.ndarray:
    """The coefficient of lambda^2 in the signal's spectrum, by one scoring step from a noise fit.

    Noise hides it, so it is shrunk to the d / 12 of fractional noise unless it stands out.
    """
    angle = 2 * np.pi / series.n * np.arange(1, m + 1)
    signal = angle ** (-2 * d[:, None])
    spectrum = signal + beta[:, None]
    ratio = series.power(m)[:, :m] / spectrum
    residual = ratio / ratio.mean(axis=1, keepdims=True) - 1
    # Up to constants, the spectrum's derivatives in the signal's scale, d, beta and the curvature.
    derivatives = [signal, np.log(angle) * signal, 1, angle**2 * signal]
    x = np.stack([derivative / spectrum for derivative in derivatives], axis=1)
    covariance = np.linalg.pinv(x @ x.swapaxes(1, 2), hermitian=True)
    score = (x * residual[:, None]).sum(axis=2)
    departure = (covariance[:, -1] * score).sum(axis=1) - d / 12
    kept = np.maximum(0, 1 - _SIGNIFICANCE**2 * covariance[:, -1, -1] / departure**2)
    return np.asarray(d / 12 + departure * kept)
