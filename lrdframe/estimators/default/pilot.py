"""Quick models of a periodogram: a d, and Yule and Walker's autoregression of what that leaves.

They steer the searches for events and cycles, and say which longer models are worth sampling.
No estimate rests on them.
"""

import functools
from typing import NamedTuple

import numpy as np

from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.default.structure import SeasonalFactor
from lrdframe.kernels.arfima import theta_rows
from lrdframe.kernels.sampling.candidates import ARFIMA
from lrdframe.kernels.series.autoregression import levinson
from lrdframe.kernels.spectral.whittle import Bands

LONGEST_SEASON = 24  # of seasonal ARMA terms; with gaps, the filter costs the square of the lags
MOST_AR, MOST_MA = 6, 5

_COARSE_D = np.linspace(-0.4, 1.4, 19)
_FINE_OFFSETS = np.linspace(-0.08, 0.08, 17)
D_RANGE = (-0.48, 1.48)
_VALUES_A_LAG = 10  # a short series gets a lower order
# Durbin's method takes a moving average from an autoregression this long.
_LONG_ORDER = 24
# Added to each variance, as a share of it, so that a line spectrum leaves an error too.
_JITTER = 1e-9
# A longer model is sampled if its rough log evidence is within this of the best.
_PROMISING = 4.0
_MOST_NOMINEES = 2  # of each kind


class Model(NamedTuple):
    """An ARFIMA(p, d, 0) times a seasonal factor."""

    d: float
    ar: np.ndarray
    factor: SeasonalFactor = SeasonalFactor()

    def spectrum(self, angle: np.ndarray) -> np.ndarray:
        spectrum = (2 * np.sin(angle / 2)) ** (-2 * self.d)
        if len(self.ar):
            transfer = np.polynomial.polynomial.polyval(np.exp(1j * angle), [1.0, *-self.ar])
            spectrum /= abs(transfer) ** 2
        return np.asarray(spectrum * self.factor.gain(angle))


def to_theta(models: list[Model]) -> tuple[np.ndarray, int, int]:
    """A row of theta for each of some models that share their factor, and the orders p and q."""
    period, sar, sma = models[0].factor
    order = max(len(model.ar) for model in models)
    ar = np.zeros((len(models), order + period * bool(sar)))
    for row, model in zip(ar, models, strict=True):
        row[: len(model.ar)] = model.ar
    if sar:
        ar[:, period:] -= sar * ar[:, :order].copy()
        ar[:, period - 1] += sar
    ma = sma * np.eye(period)[-1] if sma else np.empty(0)
    return theta_rows([model.d for model in models], ar, ma), ar.shape[1], len(ma)


@functools.lru_cache(maxsize=64)
def _waves(n: int) -> np.ndarray:
    """Band x lag: exp(i lag lambda)."""
    bands = pilot_spectrum.widening_bands(n, LONGEST_SEASON)[1]
    return np.exp(1j * np.outer(bands.angle, np.arange(_LONG_ORDER + 1)))


def _prediction_filters(covariances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The autoregressions of every order, from rows of autocovariances.

    Returns their polynomials 1, -ar1, ... in reverse, as ... x order x lag with the 1 on the
    diagonal, and the variances of their errors.
    """
    size = covariances.shape[-1]
    rows = np.array(covariances, order="C", ndmin=2)
    rows[:, 0] *= 1 + _JITTER
    filters = np.zeros((len(rows), size, size))
    variances = np.empty_like(rows)
    levinson(rows, filters, variances)
    return filters.reshape(*covariances.shape, size), variances.reshape(covariances.shape)


class Spectrum:
    """A periodogram of n steps in narrow bands, less a seasonal factor."""

    def __init__(self, ordinates: np.ndarray, n: int, factor: SeasonalFactor) -> None:
        self.n = n
        self.factor = factor
        self.bands: Bands
        first, self.bands = pilot_spectrum.widening_bands(n, LONGEST_SEASON)
        gain = factor.gain(pilot_spectrum.fourier_angles(n))
        self.log_gain = np.log(gain).sum()
        self.power = pilot_spectrum.band_means(ordinates / gain, first, self.bands)
        self.count = self.bands.count.sum()
        self.most = min(MOST_AR, max(1, n // _VALUES_A_LAG))
        # What a coefficient costs in log evidence: its posterior's width, and half the prior.
        self.cost = np.log(n / (2 * np.pi)) / 2 + np.log(2)

    def _whitened(self, d: np.ndarray) -> np.ndarray:
        """d x band: the power of the fractional differences."""
        return np.asarray(self.power * np.exp(np.outer(d, self.bands.log_s)))

    def _covariances(self, whitened: np.ndarray, lags: int) -> np.ndarray:
        cosines = _waves(self.n)[:, : lags + 1].real
        return np.asarray((whitened * self.bands.count) @ cosines / self.count)

    def _evidence(self, d: np.ndarray, variances: np.ndarray) -> np.ndarray:
        """d x order: Whittle's log-likelihood, less the cost of the coefficients."""
        from_memory = d * (self.bands.count @ self.bands.log_s) - self.log_gain
        costs = self.cost * np.arange(variances.shape[1])
        return np.asarray(from_memory[:, None] - self.count * np.log(variances) - costs)

    def _fit(self, d: np.ndarray, whitened: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
        """By d and order: the prediction filter, and the evidence."""
        filters, variances = _prediction_filters(self._covariances(whitened, most))
        return filters, self._evidence(d, variances)

    def _model(self, d: float, filters: np.ndarray, evidence: np.ndarray) -> Model:
        """The model of the best order at one d."""
        p = evidence.argmax()
        return Model(float(d), -filters[p, :p][::-1], self.factor)

    def best(self, most: int = MOST_AR) -> tuple[Model, float]:
        """The model of most evidence, of an order up to ``most``, and that evidence."""
        most = min(most, self.most)
        evidence = self._fit(_COARSE_D, self._whitened(_COARSE_D), most)[1]
        d = np.clip(_COARSE_D[evidence.max(axis=1).argmax()] + _FINE_OFFSETS, *D_RANGE)
        filters, evidence = self._fit(d, self._whitened(d), most)
        i = evidence.max(axis=1).argmax()
        return self._model(d[i], filters[i], evidence[i]), float(evidence[i].max())

    def beside_shifts(self, d: np.ndarray) -> list[Model]:
        """A model at each d that ignores the lowest frequencies, where level shifts show."""
        whitened = self._whitened(d)
        below = np.cumsum(self.bands.count)
        low = below <= np.sqrt(self.n)
        beside = ~low & (below <= 2 * np.sqrt(self.n))
        if beside.any():
            whitened[:, low] = whitened[:, beside].mean(axis=1, keepdims=True)
        return list(map(self._model, d, *self._fit(d, whitened, self.most)))

    def _moving_averages(self, d: np.ndarray, whitened: np.ndarray) -> np.ndarray:
        """d x order: the evidence of MA models. An MA is the AR of the inverse spectrum."""
        long_order = min(_LONG_ORDER, int(self.count) // 2)
        most = min(MOST_MA, self.most, long_order)
        inverse = _prediction_filters(self._covariances(whitened, long_order))[0][:, -1]
        products = [
            (inverse[:, h:] * inverse[:, : long_order + 1 - h]).sum(1) for h in range(most + 1)
        ]
        filters = _prediction_filters(np.transpose(products))[0]
        # Reversing a polynomial leaves its gain as it was.
        waves = _waves(self.n)[:, : most + 1].T
        gains = (filters @ waves.real.copy()) ** 2 + (filters @ waves.imag.copy()) ** 2
        variances = (whitened[:, None] / gains) @ self.bands.count / self.count
        return np.asarray(self._evidence(d, variances) - np.log(gains) @ self.bands.count)

    def longer_models(self) -> list[tuple[int, int, int, int]]:
        """Rows for the table of candidates: the orders beyond (2, 1) that the data ask for."""
        whitened = self._whitened(_COARSE_D)
        of_ar = _peak_over_d(self._fit(_COARSE_D, whitened, self.most)[1])
        of_ma = _peak_over_d(self._moving_averages(_COARSE_D, whitened))
        best = max(of_ar.max(), of_ma.max())

        def promising(evidence: np.ndarray, least: int) -> list[int]:
            ranked = least + np.argsort(-evidence[least:])[:_MOST_NOMINEES]
            return [int(order) for order in ranked if evidence[order] > best - _PROMISING]

        orders = [(p, 0) for p in promising(of_ar, 3)] + [(0, q) for q in promising(of_ma, 2)]
        # The best of all may be half of a mixed model.
        orders += [(p, 1) for p, _ in orders if p and of_ar[p] == best]
        orders += [(1, q) for _, q in orders if q > 1 and of_ma[q] == best]
        return [(p, q, 0, ARFIMA) for p, q in orders]


def _peak_over_d(evidence: np.ndarray) -> np.ndarray:
    """The top of each column, by a parabola through the best d and its neighbours."""
    at = np.clip(evidence.argmax(axis=0), 1, len(evidence) - 2)
    below, middle, above = (evidence[at + k, np.arange(len(at))] for k in (-1, 0, 1))
    inside = middle > np.maximum(below, above)
    rise = (above - below) ** 2 / (8 * np.where(inside, 2 * middle - below - above, np.inf))
    return np.asarray(evidence.max(axis=0) + rise)
