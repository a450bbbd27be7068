"""Series with their regression terms removed, and what several estimators compute from them."""

import copy
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.fft

from lrdframe.kernels.series import regression, values
from lrdframe.kernels.spectral import periodogram
from lrdframe.timeaxis.cycles import CYCLES

if TYPE_CHECKING:
    from lrdframe.estimators.design.terms import Design


class _cached_property:
    """``functools.cached_property`` without its lock, which in Python 3.11 all threads share."""

    def __init__(self, compute: Callable[[Any], np.ndarray]) -> None:
        self.compute = compute

    def __get__(self, instance: Any, owner: type) -> np.ndarray:
        if instance is None:
            raise AttributeError(self.compute.__name__)
        value = self.compute(instance)
        vars(instance)[self.compute.__name__] = value
        return value


class Residuals:
    """Series less their least-squares fit, over their root mean square ``scale``.

    ``y`` is series x time with NaN at gaps, and is overwritten by the residuals. ``x`` is series
    (or 1) x terms x time. ``boundary`` is the step of each series at which a variance break falls;
    by default it lies beyond the end.

    The rows of ``basis`` are orthonormal on the observed steps. The terms are ``triangle @ basis``,
    and the fit is ``scale * loadings @ basis``. A series is ``flat`` if the fit leaves nothing.
    """

    def __init__(
        self,
        y: np.ndarray,
        nobs: np.ndarray,
        x: np.ndarray,
        design: "Design",
        boundary: np.ndarray | None = None,
    ) -> None:
        count, self.n = y.shape
        self.y = y
        self.nobs = nobs
        self.x = x
        self.design = design
        self.boundary = np.full(count, self.n) if boundary is None else boundary
        self.weights = np.empty((count, 0))  # see ``kalman.Sample``
        # What a search for further terms needs: as in ``Block``.
        self.calendars = np.full((count, len(CYCLES)), np.nan)
        self.kept: np.ndarray | None = None
        self.exog = np.empty((1, 0, self.n))
        self.gaps = bool((nobs < self.n).any())

        # Series without gaps that share their terms can share a basis too.
        bases = count if self.gaps else len(x)
        terms = x.shape[1]
        self.basis = np.empty((bases, terms, self.n))
        self.triangle = np.zeros((count, terms, terms))
        self.loadings = np.empty((count, terms))
        self.scale = np.empty(count)
        regression.regress(y, x, self.gaps, self.basis, self.triangle, self.loadings, self.scale)

        self.flat = self.scale == 0
        if self.flat.any():
            self._replace_flat()
        self._power = np.empty((count, 0))

    def _replace_flat(self) -> None:
        """Give the kernels a harmless chirp for each flat series. Its results are discarded."""
        self.y[self.flat] = np.cos(np.arange(self.n) ** 2.0)
        self.scale[self.flat] = 1.0
        self.loadings[self.flat] = 0.0

    def __len__(self) -> int:
        return len(self.y)

    def take(self, rows: np.ndarray) -> "Residuals":
        """Some of the series, with all that has been computed for them."""
        part = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray) and len(value) == len(self):
                setattr(part, name, value[rows])
        return part

    @_cached_property
    def filled(self) -> np.ndarray:
        """With straight lines across gaps: for pilot estimates, never the data of an estimate."""
        if not self.gaps:
            return self.y
        filled = self.y.copy()
        values.fill(filled, True)
        return filled

    @_cached_property
    def dft(self) -> np.ndarray:
        """The transform of the filled series, from frequency zero up."""
        return scipy.fft.rfft(self.filled)

    def power(self, m: int) -> np.ndarray:
        """|DFT|^2 / n at the first m harmonics or more."""
        if self._power.shape[1] < min(m, self.n // 2):
            # The search for a seasonal peak compares each ordinate with its neighbours.
            harmonics = min(m + periodogram.NEIGHBOURS, self.n // 2)
            self._power = np.empty((len(self), harmonics))
            periodogram.squares(self.dft, self.n, self._power)
        return self._power

    @_cached_property
    def dropped(self) -> np.ndarray:
        """The terms that are collinear on a series' own observed steps, as series x terms."""
        return np.asarray(np.diagonal(self.triangle, axis1=1, axis2=2) == 0)

    @_cached_property
    def to_terms(self) -> np.ndarray:
        """The matrix that turns loadings on the basis into coefficients of the terms.

        It is the transposed inverse of ``triangle``, with a row of zeros for a dropped term.
        """
        invertible = self.triangle + self.dropped[:, None] * np.eye(self.x.shape[1])
        # Terms can differ in size by many orders, so each row is scaled before the inversion.
        size = abs(invertible).max(axis=2, keepdims=True, initial=0.0)
        inverse = np.linalg.inv(invertible / size).swapaxes(1, 2) / size
        return np.asarray(inverse * ~self.dropped[..., None])

    @property
    def slopes_basis(self) -> np.ndarray:
        """The basis without the constant, which the exact filter treats by itself."""
        return np.ascontiguousarray(self.basis[:, int(self.design.constant) :])
