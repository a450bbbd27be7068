"""The lowest Fourier frequencies of several series, and local Whittle on each by itself.

The transform of a series with 1/2 < d < 3/2 is that of a stationary one, but for a multiple of the
transform of a straight line (Abadir, Distaso and Giraitis, 2007). A drift adds another multiple.
So a line among the regressors allows for both, with no choice between levels and differences, and
a parabola does the same up to d = 5/2. The regression is weighted least squares within the band.
"""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft

LOWEST_D, HIGHEST_D = -1.0, 3.0
# A parabola through three points of this grid places the minimum to within 0.001.
_GRID = np.linspace(LOWEST_D, HIGHEST_D, 161)


def transform(values: np.ndarray, m: int) -> np.ndarray:
    """Sum of x_t exp(+i t lambda_j) for j = 1..m, which is the conjugate of numpy's transform."""
    return np.ascontiguousarray(scipy.fft.rfft(values)[:, 1 : m + 1].conj())


def frequencies(n: int, m: int) -> np.ndarray:
    return 2 * np.pi * np.arange(1, m + 1) / n


def log_filter(n: int, m: int) -> np.ndarray:
    """The log of the transfer function of 1 - L, with Shimotsu's (2007) gain and phase."""
    angles = frequencies(n, m)
    return np.asarray(np.log(angles) + 0.5j * (angles - np.pi))


def response(d: np.ndarray, log_filter: np.ndarray) -> np.ndarray:
    """exp(d log_filter), a row for each d.

    The phase is linear in the frequency, so a running product spares the sines and cosines.
    """
    phase = log_filter.imag
    turns = np.empty((len(d), len(phase)), complex)
    turns[:, 0] = np.exp(1j * phase[0] * d)
    turns[:, 1:] = np.exp(1j * (phase[-1] - phase[0]) / (len(phase) - 1) * d)[:, None]
    return np.asarray(turns.cumprod(axis=1) * np.exp(d[:, None] * log_filter.real))


def squares(w: np.ndarray) -> np.ndarray:
    return np.asarray(w.real**2 + w.imag**2)


def as_real(w: np.ndarray) -> np.ndarray:
    """Real and imaginary parts in turn, so that a dot product is Re sum a conj(b)."""
    return np.ascontiguousarray(w).view(np.float64)


def correlation(w: np.ndarray) -> np.ndarray:
    """Re sum w w^H, scaled to a unit diagonal."""
    parts = as_real(w)
    products = parts @ parts.T
    scale = np.sqrt(np.diag(products))
    return np.asarray(products / np.outer(scale, scale))


def _sums(weights: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    """For each row of weights, the weighted sum of a matrix at each frequency."""
    sums = weights @ matrices.reshape(len(matrices), -1)
    return np.asarray(sums.reshape(len(weights), *matrices.shape[1:]))


def _lowest(criterion: np.ndarray) -> np.ndarray:
    """The d at which each column of values on the grid is least."""
    middle = criterion.argmin(axis=0).clip(1, len(_GRID) - 2)
    before, at, after = np.take_along_axis(criterion, middle + np.array([[-1], [0], [1]]), axis=0)
    curvature = np.maximum(before - 2 * at + after, np.finfo(float).eps)
    shift = np.clip((before - after) / (2 * curvature), -1, 1)
    return np.asarray(_GRID[middle] + shift * (_GRID[1] - _GRID[0]))


def local_whittle(w: np.ndarray, log_frequency: np.ndarray) -> np.ndarray:
    """The d of each row, where the log frequencies are centred and nothing is regressed out."""
    return _lowest(np.log(np.exp(2 * np.outer(_GRID, log_frequency)) @ squares(w).T))


@dataclass(frozen=True)
class Cleaned:
    """Transforms less their regression at a given d. Each array has a row a series."""

    d: np.ndarray
    whitened: np.ndarray  # after the filter (1 - L)^d
    t_values: np.ndarray  # of the regressors
    # The mean of log lambda, and the sum of its squared deviations, over what the regression leaves
    # of the band. Without regressors they are the plain mean and sum over the m frequencies.
    centre: np.ndarray
    spread: np.ndarray

    @property
    def se(self) -> np.ndarray:
        """Of each series' own estimate of d."""
        return np.asarray(0.5 / np.sqrt(self.spread))


class Band:
    """The first m Fourier frequencies of ``values`` and ``regressors``, which have a row each."""

    def __init__(self, values: np.ndarray, regressors: np.ndarray, m: int) -> None:
        self.n = values.shape[1]
        self.m = m
        self.log_filter = log_filter(self.n, m)
        self.w = transform(values, m)
        self.x = transform(regressors, m)
        self.freedom = 2 * m - len(regressors)

    def without_first_regressor(self) -> "Band":
        band = copy.copy(self)
        band.x = self.x[1:]
        band.freedom += 1
        for cached in ("_products", "alone"):
            vars(band).pop(cached, None)
        return band

    @cached_property
    def _products(self) -> tuple[np.ndarray, np.ndarray]:
        """At each frequency, those of the regressors with each other and with the series."""
        x = self.x.T.conj()[:, :, None]
        return (x * self.x.T[:, None]).real.copy(), (x * self.w.T[:, None]).real.copy()

    @cached_property
    def alone(self) -> Cleaned:
        """Each series at its own d, which maximises its restricted local Whittle likelihood."""
        log_frequency = self.log_filter.real - self.log_filter.real.mean()
        weights = np.exp(2 * np.outer(_GRID, log_frequency))
        gram, cross = (_sums(weights, products) for products in self._products)
        total = weights @ squares(self.w).T
        explained = (cross * (np.linalg.inv(gram) @ cross)).sum(axis=1)
        left = np.maximum(total - explained, np.finfo(float).eps * total)
        return self.at(_lowest(self.freedom * np.log(left) + np.linalg.slogdet(gram)[1][:, None]))

    def at(self, d: np.ndarray) -> Cleaned:
        """The series less their regression, which is weighted for these values of d."""
        log_frequency = self.log_filter.real
        if not len(self.x):
            centre = np.full(len(d), log_frequency.mean())
            spread = np.full(len(d), self.m * log_frequency.var())
            whitened = self.w * response(d, self.log_filter)
            return Cleaned(d, whitened, np.empty((len(d), 0)), centre, spread)

        weights = np.exp(2 * np.outer(d, log_frequency))
        own, with_series = self._products
        inverse = np.linalg.inv(_sums(weights, own))
        coefficients = np.einsum(
            "akl,al->ak", inverse, np.einsum("aj,jka->ak", weights, with_series)
        )
        w = self.w - coefficients @ self.x
        variance = (weights * squares(w)).sum(axis=1) / self.freedom
        t_values = coefficients / np.sqrt(variance[:, None] * np.einsum("akk->ak", inverse))

        # With P the projection off the regressors and D = diag(log lambda): tr(PD) and tr(PDPD).
        once = inverse @ _sums(weights * log_frequency, own)
        twice = inverse @ _sums(weights * log_frequency**2, own)
        first = 2 * log_frequency.sum() - np.einsum("akk->a", once)
        second = 2 * log_frequency @ log_frequency - np.einsum("akk->a", 2 * twice - once @ once)
        centre = first / self.freedom
        spread = (second - first * centre) / 2
        whitened = w * response(d, self.log_filter)
        return Cleaned(d, whitened, t_values, centre, spread)
