"""Bandwidths that minimise the asymptotic mean squared error, in theory and from the data."""

import functools
from typing import Any

import numpy as np

from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.design import Residuals
from lrdframe.kernels.spectral import local_whittle


@functools.cache
def _information(degree: int) -> np.ndarray:
    """The covariance of 2 log x, x^2, x^4, ... for x uniform on (0, 1)."""
    k = 2.0 * np.arange(degree + 1)
    matrix = np.outer(k / (k + 1), k / (k + 1)) / (k[:, None] + k + 1)
    matrix[0] = matrix[:, 0] = 2 * k / (k + 1) ** 2
    matrix[0, 0] = 4.0
    return matrix


@functools.cache
def inflation(degree: int) -> float:
    """Andrews and Sun's c_r: 1, 9/4, 3.52, ..."""
    return float(4 * np.linalg.inv(_information(degree))[0, 0])


def noise_inflation(d: Any) -> Any:
    """C_d of the perturbed-series paper."""
    return (1 + 2 * d) ** 2 / (4 * d * d)


def balance(n: int, variance: Any, bias: Any, power: Any) -> Any:
    """The m that minimises variance / m + (bias lambda_m^power)^2."""
    return (variance / (2 * power * bias**2) * (n / (2 * np.pi)) ** (2 * power)) ** (
        1 / (2 * power + 1)
    )


def smooth(n: int, curvature: Any, degree: int, relative_variance: float) -> Any:
    """``curvature`` is the first coefficient of the log spectrum in lambda^2 that is not fitted.

    At degree 0 this is Henry's (3 n / 4 pi)^(4/5) |tau + d / 12|^(-2/5).
    """
    matrix = _information(degree + 1)
    lever = np.linalg.solve(matrix[:-1, :-1], matrix[:-1, -1])[0]
    return balance(n, relative_variance * inflation(degree) / 4, lever * curvature, 2 * degree + 2)


def ignoring_noise(n: int, d: Any, beta: Any, relative_variance: float) -> Any:
    return balance(n, relative_variance / 4, beta * d / (2 * d + 1) ** 2, 2 * d)


def linearised_noise(n: int, d: Any, beta: Any) -> Any:
    bias = beta**2 * d * (2 * d + 1) / ((4 * d + 1) ** 2 * (6 * d + 1))
    return balance(n, np.pi**2 / 24 * noise_inflation(d), bias, 4 * d)


def fitting_noise(n: int, d: Any, curvature: Any, relative_variance: float) -> Any:
    bias = (2 * d + 1) * (1 - d) * curvature / (9 * d * (2 * d + 3))
    return balance(n, relative_variance * noise_inflation(d) / 4, bias, 2)


def from_curvature(series: Residuals, degree: int, relative_variance: float) -> np.ndarray:
    """The plug-in for ``smooth``, with the curvature from a polynomial of one degree more.

    As in Henry (2001) the pilot starts at n^0.8 and is iterated. The curvature's square is raised
    by its variance, or an estimate near zero would ask for every frequency.
    """
    power = 2 * degree + 2
    widest = min(int(series.n ** (2 * power / (2 * power + 1))), series.n // 2)
    ordinates, fit = pilot_spectrum.ordinates(series, widest).copy(), np.empty((len(series), 3))
    pilot, variance = np.full(len(series), widest), np.linalg.inv(_information(degree + 1))[-1, -1]
    for _ in range(4):
        local_whittle.polynomial(ordinates, pilot, degree + 1, -5.0, 5.0, fit)
        curvature = (
            np.sqrt(fit[:, 2] ** 2 + variance / pilot) * (series.n / (2 * np.pi * pilot)) ** power
        )
        m = np.nan_to_num(smooth(series.n, curvature, degree, relative_variance))
        pilot = np.minimum(np.maximum(2 * m, 12 + 4 * degree), widest).astype(np.int64)
    return np.asarray(m)


def signal_curvature(series: Residuals, d: np.ndarray, beta: np.ndarray, m: int) -> np.ndarray:
    """The coefficient of lambda^2 in the signal's spectrum, by one scoring step from a noise fit.

    Noise hides it, so it is shrunk to the d / 12 of fractional noise unless it stands out.
    """
    angle = 2 * np.pi / series.n * np.arange(1, m + 1)
    signal = angle ** (-2 * d[:, None])
    shape = signal + beta[:, None]
    ratio = series.power(m)[:, :m] / shape
    x = np.stack(
        [signal / shape, np.log(angle) * signal / shape, 1 / shape, angle**2 * signal / shape],
        axis=1,
    )
    cov = np.linalg.pinv(x @ x.swapaxes(1, 2), hermitian=True)
    score = (x * (ratio / ratio.mean(axis=1, keepdims=True) - 1)[:, None]).sum(axis=2)
    excess = (cov[:, -1] * score).sum(axis=1) - d / 12
    return np.asarray(d / 12 + excess * np.maximum(0, 1 - 4 * cov[:, -1, -1] / excess**2))
