"""Qu's (2011) test of true long memory, against level shifts or a smooth trend."""

import functools
import json
import math
from importlib import resources
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.analyses.hypotheses.base import SpectralTest, too_short
from lrdframe.engine.schema import Fields
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric import spectrum

# The range of trims that ``scripts/qu_limit.py`` tabulates.
_TRIMS = (0.01, 0.25)
# The slope of the tail comes from this many of the table's last points. The very last ones rest on
# few draws, so two neighbours would give a noisy slope.
_TAIL_POINTS = 8


class Qu(SpectralTest):
    """The largest partial sum of the local Whittle score, without prewhitening.

    With v_j the centred log frequencies, and G the mean of I_j lambda_j^2d at the estimate of d,

        W = max over r >= trim m of |sum_(j <= r) v_j (I_j lambda_j^2d / G - 1)| / sqrt(sum v_j^2).
    """

    null = "the series is stationary long (or short) memory, without level shifts or a smooth trend"
    own_fields = ("d", "bandwidth")

    def configure(self) -> None:
        super().configure()
        self.trim = checks.number("trim", self.options["trim"], *_TRIMS)

    def edge_advice(self, edge: float) -> str:
        return (
            "d is at the edge of the range of local Whittle, so the p-value does not hold; "
            "test the differences of a series that wanders, or else the running sum"
        )

    def analyse(self, series: Residuals) -> Fields:
        m = self.frequencies(series.n)
        if not self.whittle.allows(m, series.n):
            return too_short(series)
        fit = self.whittle.analyse(series)

        v = spectrum.log_frequencies(series.n, m)
        v -= v.mean()
        whitened = series.power(m)[:, :m] * np.exp(2 * fit["d"][:, None] * v)
        scores = v * (whitened / whitened.mean(axis=1, keepdims=True) - 1)
        fewest_terms = max(int(self.trim * m), 1)
        partial_sums = np.cumsum(scores, axis=1)[:, fewest_terms - 1 :]
        statistic = abs(partial_sums).max(axis=1) / math.sqrt(v @ v)

        fields = {name: fit[name] for name in ("d", "bandwidth", "status")}
        return fields | {"statistic": statistic, "pvalue": qu_pvalue(statistic, self.trim)}


@functools.cache
def _limit_table() -> Any:
    """``quantiles[i][j]`` is exceeded with probability ``tails[j]`` at the trim ``trims[i]``."""
    return json.loads((resources.files(__package__) / "qu.json").read_text())


def qu_pvalue(statistic: np.ndarray, trim: float) -> np.ndarray:
    """The p-value under the limit law, from the table that ``scripts/qu_limit.py`` writes.

    The log tail of a Gaussian process's maximum is nearly linear in the squared statistic. So the
    table is interpolated on those scales, and continued along a straight line past its end.
    """
    table = _limit_table()
    by_tail = np.transpose(table["quantiles"])
    squares = np.array([np.interp(trim, table["trims"], quantiles) for quantiles in by_tail]) ** 2
    log_tails = np.log(table["tails"])

    within = np.interp(statistic**2, squares, log_tails, left=0.0)
    slope = (log_tails[-1] - log_tails[-_TAIL_POINTS]) / (squares[-1] - squares[-_TAIL_POINTS])
    beyond = slope * np.maximum(statistic**2 - squares[-1], 0)
    return np.asarray(np.exp(within + beyond))
