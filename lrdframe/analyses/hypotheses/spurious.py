"""Tests that rest on the periodogram or the range: true long memory, and any memory at all."""

import functools
import itertools
import json
import math
from collections.abc import Mapping
from importlib import resources
from typing import Any, ClassVar

import numpy as np
import scipy.special

from lrdframe import checks
from lrdframe.analyses.describe import lagged_sums
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators import registry
from lrdframe.estimators.base import Detrending
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric import local


class Test(Detrending):
    null = ""
    defaults: ClassVar[dict[str, Any]] = {}
    own_fields: tuple[str, ...] = ()
    gap_remedy = (
        "use the tests 'memory' or 'shifts', or pass missing='drop', 'interpolate' or 'ffill'"
    )

    def __init__(self, name: str, options: Mapping[str, Any], exog: tuple[str, ...]) -> None:
        super().__init__(name, self.defaults | {"adjust": None}, options, exog)
        self.adjust = checks.choice("adjust", self.options["adjust"], (None, "fdr"))
        self.configure()
        self.fields = ("statistic", "pvalue", *self.own_fields, "nobs", "n_missing", "status")

    def configure(self) -> None:
        pass

    def attrs(self) -> dict[str, str]:
        return super().attrs() | {"null": self.null}


class _Spectral(Test):
    """A test whose bandwidth is read as local Whittle's is."""

    def configure(self) -> None:
        if self.options["bandwidth"] == "auto":
            raise ValueError(f"The test {self.name!r} needs a number as bandwidth, not 'auto'.")
        self.whittle: Any = registry.estimator("lw", {"bandwidth": self.options["bandwidth"]})

    def check(self, longest: int, exog: np.ndarray) -> None:
        super().check(longest, exog)
        self.whittle.check_bandwidth(self.whittle.bandwidth, longest)

    def size(self, n: int) -> int:
        return int(self.whittle.size(self.whittle.bandwidth, n))

    def refuse(self, series: Residuals) -> Fields:
        return {"status": np.full(len(series), Status.too_short)}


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


class Qu(_Spectral):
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
        v = local.log_frequencies(series.n, m)
        v -= v.mean()
        ratio = series.power(m)[:, :m] * np.exp(2 * fit["d"][:, None] * v)
        path = np.cumsum(v * (ratio / ratio.mean(axis=1, keepdims=True) - 1), axis=1)
        statistic = abs(path[:, max(int(self.trim * m), 1) - 1 :]).max(axis=1) / math.sqrt(v @ v)
        kept = {name: fit[name] for name in ("d", "bandwidth", "status", "_seasonal_period")}
        return kept | {"statistic": statistic, "pvalue": qu_pvalue(statistic, self.trim)}


class Aggregation(_Spectral):
    """Ohanissian, Russell and Tsay (2008), on log-periodogram estimates.

    Block sums keep the low ordinates, so the regressions are nested, and the steps from one
    estimate to the next are uncorrelated, with the difference of the two variances as theirs.
    """

    null = "d is the same at every level of temporal aggregation"
    defaults: ClassVar = {"bandwidth": 0.65, "levels": (1, 2, 4, 8)}
    own_fields = ("d",)

    def configure(self) -> None:
        super().configure()
        self.levels = sorted(
            {checks.whole("each of levels", k, 1) for k in np.ravel(self.options["levels"])}
        )
        if len(self.levels) < 2 or not isinstance(self.whittle.bandwidth, float):
            raise ValueError(
                "'aggregation' needs two or more levels, and a bandwidth that is an exponent "
                "such as 0.65."
            )
        self.minimum = max(self.minimum, 16 * self.levels[-1])

    def analyse(self, series: Residuals) -> Fields:
        n = series.n // self.levels[-1] * self.levels[-1]
        sizes = [self.size(n // k) for k in self.levels]
        if len(set(sizes)) < len(sizes) or not all(
            self.whittle.allows(m, n // k) for m, k in zip(sizes, self.levels, strict=True)
        ):
            return self.refuse(series)
        fits = []
        for k, m in zip(self.levels, sizes, strict=True):
            sums = series.y[:, : n // k * k].reshape(len(series), -1, k).sum(axis=2)
            x = -2 * local.log_frequencies(n, m)
            x -= x.mean()
            fits.append(
                (
                    (local.safe_log(local.ordinates(sums, m)) * x).sum(axis=1) / (x @ x),
                    np.pi**2 / 6 / (x @ x),
                )
            )
        statistic = sum((b[0] - a[0]) ** 2 / (b[1] - a[1]) for a, b in itertools.pairwise(fits))
        pvalue = scipy.special.chdtrc(len(fits) - 1, statistic)
        return {
            "statistic": statistic,
            "pvalue": pvalue,
            "d": fits[0][0],
            "_seasonal_period": series.seasonal_period(np.full(len(series), sizes[0])),
        }


class Split(_Spectral):
    """Shimotsu (2006): local Whittle on consecutive blocks, which share the bandwidth."""

    null = "d is the same in every subsample"
    defaults: ClassVar = {"bandwidth": 0.7, "blocks": 2}
    own_fields = ("d", "bandwidth")

    def configure(self) -> None:
        super().configure()
        self.blocks = checks.whole("blocks", self.options["blocks"], 2, 1000)
        self.minimum = max(self.minimum, 20 * self.blocks)

    def analyse(self, series: Residuals) -> Fields:
        n, m = series.n // self.blocks, self.size(series.n) // self.blocks
        if not 5 <= m <= n // 2:
            return self.refuse(series)
        power = local.ordinates(series.y[:, : n * self.blocks].reshape(-1, n), m)
        d = local.minimise(power, np.full(len(power), m), 0, -3.0, 4.0)[:, 0].reshape(
            len(series), -1
        )
        # The inverse information understates the variance at a block's few frequencies. This factor
        # fits simulations on independent exponential ordinates, for m from 5 to 125.
        variance = local.whittle_variance(m) * (1 + (1.75 + math.log(m) ** 2 / 8) / m)
        statistic = self.blocks * d.var(axis=1) / variance
        sizes = np.full(len(series), m * self.blocks)
        status = np.where(
            (power.sum(axis=1) > 1e-20).reshape(d.shape).all(axis=1), 0, Status.constant
        )
        return {
            "statistic": statistic,
            "pvalue": scipy.special.chdtrc(self.blocks - 1, statistic),
            "d": d.mean(axis=1),
            "bandwidth": sizes,
            "status": status,
            "_seasonal_period": series.seasonal_period(sizes),
        }


class Lo(Test):
    """Lo (1991): the range of the partial sums over a Bartlett long-run deviation, two-sided."""

    null = "the series has short memory"
    defaults: ClassVar = {"lags": None}
    own_fields = ("lags",)

    def configure(self) -> None:
        lags = self.options["lags"]
        self.lags = None if lags is None else checks.whole("lags", lags, 0, checks.MAX_LAGS)
        self.minimum = max(self.minimum, 2 * (self.lags or 0))

    def analyse(self, series: Residuals) -> Fields:
        n, y = series.n, series.y - series.y.mean(axis=1, keepdims=True)
        gamma = lagged_sums(y, n // 2) / n
        lags = np.full(len(y), self.lags or 0)
        if self.lags is None:  # Andrews' rule for an AR(1)
            rho = gamma[:, 1] / gamma[:, 0]
            lags = np.minimum(np.cbrt(1.5 * n * (2 * rho / (1 - rho**2)) ** 2), n // 2).astype(
                np.int64
            )
        window = np.maximum(1 - np.arange(gamma.shape[1]) / (lags[:, None] + 1), 0)
        spread = np.sqrt(n * (2 * (window * gamma).sum(axis=1) - gamma[:, 0]))
        statistic = np.ptp(np.cumsum(y, axis=1), axis=1) / spread
        # A walk seen at whole steps misses 0.5826 of a step's deviation at each extreme (Siegmund).
        kv = np.arange(1, 101) * np.maximum(statistic + 2 * 0.5826 / math.sqrt(n), 0.1)[:, None]
        above = np.clip(2 * ((4 * kv**2 - 1) * np.exp(-2 * kv**2)).sum(axis=1), 0, 1)
        return {"statistic": statistic, "pvalue": 2 * np.minimum(above, 1 - above), "lags": lags}
