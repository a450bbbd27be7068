"""Exact local Whittle, and its two-step feasible form."""

import functools

import numpy as np
import scipy.fft

from lrdframe import checks
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators import search
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric import sandwich
from lrdframe.estimators.semiparametric.base import Local
from lrdframe.estimators.semiparametric.log_periodogram import starting_d
from lrdframe.estimators.semiparametric.spectrum import coefficients
from lrdframe.estimators.semiparametric.whittle import hurvich_chen
from lrdframe.kernels import optimise
from lrdframe.kernels.series import fractional
from lrdframe.kernels.spectral import exact_whittle

# The step of the fractional filter's quadrature. It gives each weight to five digits or more.
_STEP = 0.55


@functools.lru_cache(maxsize=8)
def _frequencies(n: int, m: int) -> exact_whittle.Frequencies:
    return exact_whittle.frequencies(n, m, fractional.rule(n, _STEP))


def _sandwich_error(y: np.ndarray, drift: np.ndarray, d: np.ndarray, m: np.ndarray) -> np.ndarray:
    """From the transform that the objective has at d, whose level moves as in ``mean_share``."""
    known = np.nan_to_num(d)
    mean_share = (1 + np.cos(4 * np.pi * np.clip(known, 0.5, 0.75))) / 2
    differenced = y - (mean_share * drift)[:, None]
    fractional.difference(differenced, known, fractional.rule(y.shape[1], _STEP), False)
    se = sandwich.standard_error(coefficients(differenced, int(m.max())), m)
    return np.where(np.isnan(d), np.nan, se)


class ExactLocalWhittle(Local):
    """Shimotsu and Phillips (2005): local Whittle on the periodogram of (1 - L)^d (y - level)."""

    has_sandwich = True

    def read_center(self) -> str:
        centers = ("adaptive", "mean", "first", "none")
        return str(checks.choice("center", self.options["center"], centers))

    def read_start(self) -> dict[str, float] | None:
        return search.read_start(self.options, ["d"])

    def configure(self) -> None:
        self.center = self.read_center()
        self.given_start = self.read_start()
        self.lost = 1 if self.center == "first" else 0
        self.saturates = self.center == "mean"
        super().configure()

    def seconds(self, n: int) -> float:
        return 5e-8 * n

    def start(self, series: Residuals, m: np.ndarray) -> np.ndarray:
        """Where each series' search begins. NaN asks for a global search."""
        if self.given_start is None:
            return np.full(len(series), np.nan)
        return np.clip(starting_d(series, m, self.given_start), self.low, self.high)

    def _centred(self, series: Residuals) -> np.ndarray:
        """The series less the part of their level that does not depend on d, in a new array."""
        y = series.y
        if self.center == "adaptive":
            return np.asarray(y - y[:, :1])
        if self.center == "first":
            return np.asarray(y[:, 1:] - y[:, :1])
        if self.center == "mean":
            return np.asarray(y - y.mean(axis=1, keepdims=True))
        if not self.design.constant:
            return y.copy()
        # With "none" the level stays in, so the regression's constant is put back.
        constant = (series.to_terms[:, 0] * series.loadings).sum(axis=1, keepdims=True)
        return np.asarray(y + constant)

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        y = self._centred(series)
        n = y.shape[1]
        # The adaptive level moves from the first value to the mean as d falls.
        drift = y.mean(axis=1) if self.center == "adaptive" else np.zeros(len(y))
        # A constant changes the transform at frequency zero alone, which is not used.
        dft = scipy.fft.rfft(y) if self.lost else series.dft
        start = self.start(series, m)
        grid = _frequencies(n, int(m.max()))
        nodes = fractional.rule(n, _STEP)
        records = np.full((len(y), optimise.record_size(1)), np.nan)
        exact_whittle.fit(y, dft, drift, start, m, grid, nodes, self.low, self.high, records)
        d = records[:, optimise.POINT]
        if self.sandwich:
            se = _sandwich_error(self._centred(series), drift, d, m)  # The search overwrote y.
        else:
            se = self.standard_error(m)
        fields = self.complete({"d": d, "se": se})
        fields["status"][records[:, optimise.CONVERGED] != 1] = Status.not_converged
        return fields


class TwoStep(ExactLocalWhittle):
    """Shimotsu (2010): the adaptive level, and a local search from a tapered estimate."""

    def read_center(self) -> str:
        return "adaptive"

    def read_start(self) -> None:
        """Its start is part of its definition."""

    def start(self, series: Residuals, m: np.ndarray) -> np.ndarray:
        return hurvich_chen(series, m, self.low, self.high)
