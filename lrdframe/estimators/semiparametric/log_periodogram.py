"""The log-periodogram regression of Geweke and Porter-Hudak (1983)."""

from collections.abc import Mapping

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Fields
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric.base import Local
from lrdframe.estimators.semiparametric.spectrum import safe_log

LOG_ORDINATE_VARIANCE = np.pi**2 / 6  # the variance of the log of an exponential variable


def _regressor(n: int, m: np.ndarray, sine: bool, trim: int) -> np.ndarray:
    """Series x frequency: centred, and zero outside the band. Equal bands share one row."""
    if (m == m[0]).all():
        m = m[:1]
    j = np.arange(1, m.max() + 1)
    x = -2 * np.log(np.sin(np.pi * j / n) if sine else j)
    used = (j > trim) & (j <= m[:, None])
    mean = (used * x).sum(axis=1, keepdims=True) / used.sum(axis=1, keepdims=True)
    return np.asarray(used * (x - mean))


def regress(
    series: Residuals, m: np.ndarray, sine: bool = True, trim: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """The slope, and the regressor's sum of squares."""
    x = _regressor(series.n, m, sine, trim)
    widest = x.shape[1]
    log_power = safe_log(series.power(widest)[:, :widest])
    squares = (x * x).sum(axis=1)
    return (x * log_power).sum(axis=1) / squares, squares


def starting_d(series: Residuals, m: np.ndarray, given: Mapping[str, float]) -> np.ndarray:
    """Where a local search begins: at the user's d, or else at this regression's."""
    return np.full(len(series), given["d"]) if "d" in given else regress(series, m)[0]


class LogPeriodogram(Local):
    """The slope of log I_j on -2 log sin(lambda_j / 2), or -2 log lambda_j, for trim < j <= m."""

    relative_variance = LOG_ORDINATE_VARIANCE

    def configure(self) -> None:
        self.sine = checks.choice("regressor", self.options["regressor"], ("sine", "log")) == "sine"
        self.trim = checks.whole("trim", self.options["trim"], 0)
        self.smallest += self.trim
        super().configure()

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        d, squares = regress(series, m, self.sine, self.trim)
        fields = {"d": np.clip(d, self.low, self.high)}
        if self.finite:
            fields["se"] = np.broadcast_to(np.pi / np.sqrt(6 * squares), len(m))
        return fields

    def standard_error(self, m: np.ndarray) -> np.ndarray:
        return super().standard_error(m - self.trim)
