"""Likelihood-ratio tests: for a value of d, and for level shifts."""

import zlib
from typing import Any, ClassVar

import numpy as np
import scipy.special

from lrdframe import checks
from lrdframe.analyses import simulation
from lrdframe.analyses.hypotheses.base import Test
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators import registry
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.parametric.space import coefficient_names

_ENOUGH = 10  # replicates as extreme as the data, after which the bootstrap may stop
_NEGLIGIBLE = 1e-3


class _Ratio(Test):
    takes_gaps = True
    wide: Parametric
    narrow: Parametric

    def model(self, method: str, **own: Any) -> Parametric:
        if isinstance(self.options["order"], str):
            raise ValueError(
                "A likelihood ratio needs one order, (p, q). Choose it with estimate() first."
            )
        shared = {
            name: self.options[name] for name in ("order", "noise", "trend", "season", "harmonics")
        }
        return registry.model(method, shared | own, self.design.exog)

    def seconds(self, n: int) -> float:
        return self.wide.seconds(n) + self.narrow.seconds(n)

    def ratio(self, series: Residuals) -> tuple[Fields, Fields]:
        """The test's fields, and the fit under the null."""
        wide, narrow = self.wide.analyse(series), self.narrow.analyse(series)
        statistic = np.maximum(2 * (wide["loglik"] - narrow["loglik"]), 0)
        status = np.where(
            narrow["status"] == Status.not_converged, Status.not_converged, wide["status"]
        )
        return {
            name: wide[name] for name in (*self.own_fields, "_seasonal_period") if name in wide
        } | {
            "statistic": statistic,
            "status": status,
        }, narrow


class Memory(_Ratio):
    defaults: ClassVar = {"null": 0.0, "order": (0, 0), "noise": False, "shifts": False}
    own_fields = ("d",)

    def configure(self) -> None:
        value = checks.number("null", self.options["null"], -0.5, 1.499)
        shifts = checks.flag("shifts", self.options["shifts"])
        if self.options["noise"] and value == 0:
            raise ValueError(
                "With d = 0 the noise cannot be told from the signal, and the ratio is not "
                "chi-squared. Drop noise=True, or use order=(0, 1) in its place."
            )
        method, own = ("mss-ar", {"bounds": (-0.5, 1.5)}) if shifts else ("kalman", {})
        self.wide, self.narrow = (
            self.model(method, **own),
            self.model(method, fixed={"d": value}, **own),
        )
        self.null = f"d = {value:g}" + ", allowing for random level shifts" * shifts
        self.minimum = self.wide.minimum

    def analyse(self, series: Residuals) -> Fields:
        fields, _ = self.ratio(series)
        return fields | {"pvalue": scipy.special.chdtrc(1, fields["statistic"])}


class Shifts(_Ratio):
    """The null lies on a boundary and leaves the size of shifts undefined, so it is bootstrapped.

    Replicates stop once ten are as extreme as the data (Besag and Clifford 1991), which leaves the
    p-value exact. The draws follow from the seed and the signs of the series itself, so they differ
    among series but not with a series' place in the panel.
    """

    null = "the series is ARFIMA without level shifts"
    defaults: ClassVar = {"order": (0, 0), "noise": False, "lags": 20, "reps": 199, "seed": 0}
    own_fields = ("d", "shift_prob", "shift_var", "reps")

    def configure(self) -> None:
        self.reps = checks.whole("reps", self.options["reps"], 19, 10**6)
        self.seed = checks.whole("seed", self.options["seed"], 0, 2**63)
        own = {"lags": self.options["lags"], "bounds": (-0.5, 1.0)}
        self.wide, self.narrow = self.model("mss-ar", **own), self.model("ss-ar", **own)
        self.minimum = self.wide.minimum

    def seconds(self, n: int) -> float:
        return 50 * super().seconds(n)

    def _bootstrap(self, one: Residuals, null: Fields, statistic: float) -> tuple[float, int]:
        names = coefficient_names(self.narrow.p, self.narrow.q)
        coefficients = np.array([null[name] for name in names])
        ar, ma = coefficients[: self.narrow.p], coefficients[self.narrow.p :]
        own = zlib.crc32((one.y > 0).tobytes())
        generator, extreme, done = np.random.default_rng([self.seed, own]), 0, 0
        while done < self.reps:
            count = min(_ENOUGH - extreme, self.reps - done)
            y = simulation.signal(generator.standard_normal, count, one.n, null["d"], ar, ma, False)
            y += np.sqrt(null.get("noise_var", 0.0) / null["sigma2"]) * generator.standard_normal(
                y.shape
            )
            replicates = Residuals(y + 0.0 * one.y, np.repeat(one.nobs, count), one.x, self.design)
            replicates.boundary = np.repeat(one.boundary, count)
            extreme += int((~(self.ratio(replicates)[0]["statistic"] < statistic)).sum())
            done += count
            if extreme == _ENOUGH:
                return extreme / done, done
        return (extreme + 1) / (done + 1), done

    def analyse(self, series: Residuals) -> Fields:
        fields, null = self.ratio(series)
        statistic = fields["statistic"]
        fields["pvalue"], fields["reps"] = (
            np.where(np.isnan(statistic), np.nan, 1.0),
            np.zeros(len(series)),
        )
        for i in np.flatnonzero((statistic > _NEGLIGIBLE) & ~series.flat):
            own = {name: value[i] for name, value in null.items()}
            fields["pvalue"][i], fields["reps"][i] = self._bootstrap(
                series.take(np.array([i])), own, statistic[i]
            )
        return fields
