"""Local polynomial Whittle, and the estimators that are extended to non-stationary series."""

import math

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Fields
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric.base import Local
from lrdframe.estimators.semiparametric.spectrum import ordinates
from lrdframe.estimators.semiparametric.whittle import minimise

_MAX_DEGREE = 4


class Polynomial(Local):
    """Andrews and Sun (2004): the short-run log spectrum is a polynomial in lambda^2."""

    def configure(self) -> None:
        self.degree = checks.whole("degree", self.options["degree"], 0, _MAX_DEGREE)
        self.smallest += 2 * self.degree
        self.minimum += self.degree
        super().configure()

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        power = series.power(int(m.max()))
        return {"d": minimise(power, m, self.degree, self.low, self.high)[:, 0]}


class Extended(Local):
    """Abadir, Distaso and Giraitis (2007): local Whittle on a periodogram that depends on d.

    For d in [p - 1/2, p + 1/2) it is that of the p-th difference, over |1 - exp(i lambda)|^2p. The
    objective jumps between those intervals, so each is minimised on its own. The same number of
    values is dropped from the start for every p, which keeps the minima comparable.
    """

    saturates = False

    # A property, because the user's bounds are read after ``configure``.
    @property
    def lost(self) -> int:  # type: ignore[override]
        """The most differences that a d within the bounds calls for."""
        return max(0, math.ceil(self.high - 0.5))

    def _minimise_interval(self, series: Residuals, m: np.ndarray, p: int) -> np.ndarray:
        """Rows that start with d and the minimum, among the d that call for p differences."""
        n = series.n - self.lost
        widest = int(m.max())
        gain = 4 * np.sin(np.pi * np.arange(1, widest + 1) / n) ** 2
        power = ordinates(np.diff(series.y, p)[:, -n:], widest) / gain**p
        # The series is never summed, so the interval for p = 0 reaches down to the lower bound.
        low = max(self.low, p - 0.5) if p else self.low
        high = min(self.high, p + 0.5)
        return minimise(power, m, self.degree, low, high)

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        fewest = max(0, math.floor(self.low + 0.5))
        differences = range(fewest, self.lost + 1)
        fits = np.stack([self._minimise_interval(series, m, p) for p in differences])
        best = np.nan_to_num(fits[..., 1], nan=np.inf).argmin(axis=0)
        return {"d": fits[best, np.arange(len(series)), 0]}


class ExtendedPolynomial(Extended, Polynomial):
    """The periodogram of ``Extended`` with the polynomial of ``Polynomial``."""
