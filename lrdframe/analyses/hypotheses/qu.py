"""Qu's test against spurious long memory."""

import functools
import json
import math
from importlib import resources
from typing import Any, ClassVar

import numpy as np

from lrdframe import checks
from lrdframe.analyses.hypotheses.base import SpectralTest
from lrdframe.engine.schema import Fields
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric import spectrum


@functools.cache
def _qu_table() -> Any:
    return json.loads((resources.files(__package__) / "qu.json").read_text())


def qu_pvalue(statistic: np.ndarray, trim: float) -> np.ndarray:
    """From the table of ``scripts/qu_limit.py``; past its end, log p falls on with the square."""
    table = _qu_table()
    points = np.array(
        [np.interp(trim, table["trims"], column) for column in np.transpose(table["quantiles"])]
    )
    logs = np.log(table["tails"])
    slope = (logs[-1] - logs[-8]) / (points[-1] ** 2 - points[-8] ** 2)
    beyond = slope * np.maximum(statistic**2 - points[-1] ** 2, 0)
    return np.asarray(np.exp(np.interp(statistic**2, points**2, logs, left=0.0) + beyond))


class Qu(SpectralTest):
    null = "the series is stationary long (or short) memory, without level shifts or a smooth trend"
    defaults: ClassVar = {"bandwidth": 0.7, "trim": 0.02}
    own_fields = ("d", "bandwidth")

    def configure(self) -> None:
        super().configure()
        self.trim = checks.number("trim", self.options["trim"], 0.01, 0.25)

    def analyse(self, series: Residuals) -> Fields:
        m = self.size(series.n)
        if not self.whittle.allows(m, series.n):
            return self.refuse(series)
        fit = self.whittle.analyse(series)
        v = spectrum.log_frequencies(series.n, m)
        v -= v.mean()
        ratio = series.power(m)[:, :m] * np.exp(2 * fit["d"][:, None] * v)
        path = np.cumsum(v * (ratio / ratio.mean(axis=1, keepdims=True) - 1), axis=1)
        statistic = abs(path[:, max(int(self.trim * m), 1) - 1 :]).max(axis=1) / math.sqrt(v @ v)
        kept = {name: fit[name] for name in ("d", "bandwidth", "status", "_seasonal_period")}
        return kept | {"statistic": statistic, "pvalue": qu_pvalue(statistic, self.trim)}
