"""A series and its regressors as prediction errors under a pilot model, and their GLS fit."""

import functools

import numpy as np
import scipy.fft

from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.default import pilot
from lrdframe.estimators.default.structure import Series, Structure
from lrdframe.kernels.series import regression
from lrdframe.kernels.simd.lanes import WIDTH
from lrdframe.kernels.statespace import events

# A regressor is left out if those before it leave less than this share of its length. The filter
# works on cross-products, and so loses twice the digits.
_LEAST_OWN_SHARE = 1e-4
_NO_SEARCH = events.Prior(np.zeros(2), np.ones(2), 0)


class Whitened:
    """The regression of one structure under one model.

    The ``basis`` is orthonormal, with a row of zeros for each regressor that is not ``used``.
    ``loadings`` and ``residuals`` are in units of ``sigma``, the innovations' standard deviation.
    """

    def __init__(self, series: Series, structure: Structure, model: pilot.Model) -> None:
        self.series = series
        self.structure = structure
        self.model = model
        self.columns = structure.columns(series)
        self._errors = np.vstack([self.columns, series.y])
        summary = np.empty((3, WIDTH))
        no_steps = np.empty((0, WIDTH, events.STEP_COLUMNS))
        theta, p, q = pilot.to_theta([model])
        events.scan(self._errors, np.ones(series.n), theta, p, q, _NO_SEARCH, summary, no_steps)
        self._log_prediction_variance = summary[0, 0]
        self.reweigh(structure.weights)

    def reweigh(self, weights: np.ndarray) -> None:
        """Fit again with other weights, which does not need the filter."""
        self.structure = self.structure._replace(weights=weights)
        self._root = np.sqrt(weights) if len(weights) else np.ones(self.series.n)
        data = self._errors * self._root
        self._regress(data)
        self.used = np.diagonal(self._triangle) > _LEAST_OWN_SHARE * np.linalg.norm(
            data[:-1], axis=1
        )
        if not self.used.all():
            data[:-1][~self.used] = 0.0
            self._regress(data)
        vars(self).pop("ordinates", None)

    def _regress(self, data: np.ndarray) -> None:
        k, n = self.columns.shape
        residuals = data[-1:].copy()
        basis = np.empty((1, k, n))
        triangle = np.zeros((1, k, k))
        loadings = np.empty((1, k))
        scale = np.empty(1)
        regression.regress(residuals, data[None, :-1], False, basis, triangle, loadings, scale)

        self.freedom = self.series.nobs - 1 - np.count_nonzero(np.diagonal(triangle[0]))
        per_step = np.sqrt(self.freedom / n)
        self.sigma = float(scale[0] / per_step)  # zero if the regression leaves nothing
        self.residuals = residuals[0] * per_step
        self.loadings = loadings[0] * per_step
        self.basis = basis[0]
        self._triangle = triangle[0]

    @property
    def prediction_error(self) -> float:
        """The standard deviation of a one-step prediction, in the units of the series."""
        return float(self.sigma * np.exp(self._log_prediction_variance / 2))

    @property
    def innovations(self) -> np.ndarray:
        """The residuals without their weights, and NaN where there is none."""
        innovations = np.where(np.isnan(self.series.y), np.nan, self.residuals / self._root)
        innovations[0] = np.nan
        return innovations

    def coefficients(self) -> tuple[np.ndarray, np.ndarray]:
        """The estimates and their standard errors. Both are 0 for a regressor that is not used."""
        inverse = np.linalg.inv(self._triangle + np.diag(~self.used)) * self.used
        return self.sigma * self.loadings @ inverse, self.sigma * np.linalg.norm(inverse, axis=0)

    def nested_z(self, first: int, stop: int) -> np.ndarray:
        """The z of some regressors, each beside all the others but the later ones among them."""
        order = np.r_[:first, stop : len(self.used), first:stop]
        order = order[self.used[order]]
        rotation = np.linalg.qr(self._triangle[order].T)[0]
        z = np.zeros(len(self.used))
        z[order] = self.loadings @ rotation
        return z[first:stop]

    @functools.cached_property
    def ordinates(self) -> np.ndarray:
        """The periodogram that the series would have without gaps, terms or changing variance.

        It is that of the residuals, coloured by the model. The power that the regressors took away
        is put back at its expected size, as the restricted likelihood does.
        """
        n = self.series.n
        angles = pilot_spectrum.fourier_angles(n)
        transforms = scipy.fft.rfft(np.vstack([self.residuals, self.basis]))
        power = (abs(transforms[:, 1 : len(angles) + 1]) ** 2).sum(axis=0)
        return np.asarray(power / n * self.model.spectrum(angles))

    def spectrum(self) -> pilot.Spectrum:
        return pilot.Spectrum(self.ordinates, self.series.n, self.structure.factor)
