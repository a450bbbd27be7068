"""Exact local Whittle, and its two-step feasible form."""

import functools

import numpy as np
import scipy.fft

from lrdframe import checks
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric.base import Local
from lrdframe.estimators.semiparametric.local import hurvich_chen
from lrdframe.kernels import optimise
from lrdframe.kernels.series import fractional
from lrdframe.kernels.spectral import exact_whittle

_STEP = 0.55


@functools.lru_cache(maxsize=8)
def _frequencies(n: int, m: int) -> exact_whittle.Frequencies:
    return exact_whittle.frequencies(n, m, fractional.rule(n, _STEP))


class ExactLocalWhittle(Local):
    saturates = False

    def configure(self) -> None:
        centres = ("adaptive", "mean", "first", "none")
        self.center = checks.choice("center", self.options.get("center", "adaptive"), centres)
        self.lost = int(self.center == "first")
        self.saturates = self.center == "mean"
        super().configure()

    def seconds(self, n: int) -> float:
        return 5e-8 * n

    def start(self, series: Residuals, m: np.ndarray) -> np.ndarray:
        return np.full(len(series), np.nan)

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        y, drift = series.y, np.zeros(len(series))
        if self.center == "first":
            y = y[:, 1:] - y[:, :1]
        elif self.center == "mean":
            y = y - y.mean(axis=1, keepdims=True)
        elif self.center == "adaptive":
            y = y - y[:, :1]
            drift = y.mean(axis=1)
        elif self.design.constant:  # the level stays in, whatever else is removed
            y = y + (series.to_terms[:, 0] * series.loadings).sum(axis=1, keepdims=True)
        else:
            y = y.copy()
        n, records = y.shape[1], np.full((len(y), optimise.record_size(1)), np.nan)
        dft = scipy.fft.rfft(y) if self.lost else series.dft
        grid, nodes = _frequencies(n, int(m.max())), fractional.rule(n, _STEP)
        exact_whittle.fit(
            y, dft, drift, self.start(series, m), m, grid, nodes, self.low, self.high, records
        )
        fields = self.complete({"d": records[:, optimise.POINT], "se": self.standard_error(m)})
        fields["status"][records[:, optimise.CONVERGED] != 1] = Status.not_converged
        return fields


class TwoStep(ExactLocalWhittle):
    def start(self, series: Residuals, m: np.ndarray) -> np.ndarray:
        return hurvich_chen(series, m, self.low, self.high)
