"""Likelihood-ratio tests: for a value of d, and for level shifts."""

import zlib
from typing import Any

import numpy as np
import scipy.special

from lrdframe import checks
from lrdframe.analyses import simulation
from lrdframe.analyses.hypotheses.base import Test
from lrdframe.engine.schema import Fields, Status, evidence
from lrdframe.estimators import registry
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.edges import Edge, Search
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.parametric.uncertainty import wants_sandwich

# The test's options that go on to both models.
_MODEL_OPTIONS = ("order", "noise", "trend", "season", "harmonics")

# The bootstrap stops once this many replicates are as extreme as the data.
_ENOUGH_EXCEEDANCES = 10
# With fewer replicates no p-value could reach 0.05.
_FEWEST_REPS = 19
_MAX_REPS = 10**6
# A smaller statistic means that the fit found no shifts, so the p-value is 1 without a bootstrap.
_NEGLIGIBLE_STATISTIC = 1e-3
# A guess at the replicates that a series takes before it stops. It only sizes the blocks.
_TYPICAL_REPS = 50


class LikelihoodRatio(Test):
    """Twice the gain in log-likelihood from a restricted model to an unrestricted one."""

    takes_gaps = True
    unrestricted: Parametric
    restricted: Parametric

    def model(self, method: str, **own: Any) -> Parametric:
        """One of the two models: the method with the test's options and ``own``."""
        if isinstance(self.options["order"], str):
            raise ValueError(
                "A likelihood ratio needs one order, (p, q). Choose it with estimate() first."
            )
        shared = {name: self.options[name] for name in _MODEL_OPTIONS}
        return registry.model(method, shared | own, self.design.exog)

    def seconds(self, n: int) -> float:
        return self.unrestricted.seconds(n) + self.restricted.seconds(n)

    def edge_advice(self, edge: float) -> str:
        bounds = (self.unrestricted.low, self.unrestricted.high)
        # A test takes no bounds, so its own are also the limits.
        return Search(self.name, bounds, limits=bounds).advice(Edge(int(edge)))

    def compare(self, series: Residuals) -> tuple[Fields, Fields, Fields]:
        """The test's fields but for the p-value, the unrestricted fit, and that under the null."""
        free_fit = self.unrestricted.analyse(series)
        null_fit = self.restricted.analyse(series)
        fields = {name: free_fit[name] for name in self.own_fields if name in free_fit}
        fields |= evidence(free_fit)
        fields["statistic"] = np.maximum(2 * (free_fit["loglik"] - null_fit["loglik"]), 0)
        null_failed = null_fit["status"] == Status.not_converged
        fields["status"] = np.where(null_failed, Status.not_converged, free_fit["status"])
        return fields, free_fit, null_fit


class Memory(LikelihoodRatio):
    """A free d against a fixed one. The ratio is chi-squared with one degree of freedom.

    If the variance changes, it is that times the sandwich variance of d over the usual one (Kent
    1982), so with ``se="sandwich"`` it is divided by this factor.
    """

    own_fields = ("d",)

    def configure(self) -> None:
        d = checks.number("null", self.options["null"], -0.5, 1.499)
        shifts = checks.flag("shifts", self.options["shifts"])
        if self.options["noise"] and d == 0:
            raise ValueError(
                "With d = 0 the noise cannot be told from the signal, and the ratio is not "
                "chi-squared. Drop noise=True, or use order=(0, 1) in its place."
            )
        sandwich = wants_sandwich(self.options["se"])
        if sandwich and shifts:
            raise ValueError(
                "The model with level shifts has no sandwich standard error. "
                "Drop shifts=True or se='sandwich'."
            )
        self.robust = self.model("kalman", se="sandwich") if sandwich else None
        if shifts:
            bounds = (-0.5, 1.5)  # The default bounds of mss-ar would not hold every null.
            self.unrestricted = self.model("mss-ar", bounds=bounds)
            self.restricted = self.model("mss-ar", bounds=bounds, fixed={"d": d})
            self.null = f"d = {d:g}, allowing for random level shifts"
        else:
            self.unrestricted = self.model("kalman")
            self.restricted = self.model("kalman", fixed={"d": d})
            self.null = f"d = {d:g}"
        self.minimum = self.unrestricted.minimum

    def seconds(self, n: int) -> float:
        return super().seconds(n) + (self.robust.seconds(n) if self.robust else 0.0)

    def analyse(self, series: Residuals) -> Fields:
        fields, free_fit, _ = self.compare(series)
        if self.robust:
            fields["statistic"] *= (free_fit["se"] / self.robust.analyse(series)["se"]) ** 2
        return fields | {"pvalue": scipy.special.chdtrc(1, fields["statistic"])}


class Shifts(LikelihoodRatio):
    """ARFIMA with random level shifts against ARFIMA alone.

    The null lies on a boundary and leaves the size of shifts undefined, so the ratio is not
    chi-squared, and its p-value comes from a parametric bootstrap.
    """

    null = "the series is ARFIMA without level shifts"
    own_fields = ("d", "shift_prob", "shift_var", "reps")

    def configure(self) -> None:
        self.reps = checks.whole("reps", self.options["reps"], _FEWEST_REPS, _MAX_REPS)
        self.seed = checks.whole("seed", self.options["seed"], 0, 2**63)
        # The models are nested only if they have the same lags and the same bounds.
        shared = {"lags": self.options["lags"], "bounds": (-0.5, 1.0)}
        self.unrestricted = self.model("mss-ar", **shared)
        self.restricted = self.model("ss-ar", **shared)
        self.minimum = self.unrestricted.minimum

    def seconds(self, n: int) -> float:
        return _TYPICAL_REPS * super().seconds(n)

    def analyse(self, series: Residuals) -> Fields:
        fields, _, null_fit = self.compare(series)
        statistic = fields["statistic"]
        pvalue = np.where(np.isnan(statistic), np.nan, 1.0)
        reps = np.zeros(len(series))
        for i in np.flatnonzero((statistic > _NEGLIGIBLE_STATISTIC) & ~series.flat):
            one = series.take(np.array([i]))
            parameters = {name: values[i] for name, values in null_fit.items()}
            pvalue[i], reps[i] = self._bootstrap(one, parameters, statistic[i])
        return fields | {"pvalue": pvalue, "reps": reps}

    def _bootstrap(self, one: Residuals, parameters: Fields, statistic: float) -> tuple[float, int]:
        """The p-value of one series, and the number of replicates that it took.

        Stopping at a set number of exceedances leaves the p-value exact (Besag and Clifford 1991).
        """
        # The draws follow from the seed and the signs of the series itself, so they differ among
        # series but not with a series' place in the panel.
        fingerprint = zlib.crc32((one.y > 0).tobytes())
        generator = np.random.default_rng([self.seed, fingerprint])
        exceedances = 0
        done = 0
        while done < self.reps:
            # A batch of this size cannot run past the point at which to stop.
            count = min(_ENOUGH_EXCEEDANCES - exceedances, self.reps - done)
            fields, _, _ = self.compare(self._replicates(one, parameters, count, generator))
            # A replicate whose fit failed counts as an exceedance, which is the cautious side.
            smaller = int((fields["statistic"] < statistic).sum())
            exceedances += count - smaller
            done += count
            if exceedances == _ENOUGH_EXCEEDANCES:
                return exceedances / done, done
        return (exceedances + 1) / (done + 1), done

    def _replicates(
        self, one: Residuals, parameters: Fields, count: int, generator: np.random.Generator
    ) -> Residuals:
        """Draws from the null model, with the gaps and the regressors of the series ``one``."""
        p = self.restricted.p
        names = self.restricted.orders.names
        coefficients = np.array([parameters[name] for name in names])
        ar = coefficients[:p]
        ma = coefficients[p:]

        # The statistic does not depend on the scale, so the innovations have unit variance.
        normal = generator.standard_normal
        y = simulation.stationary_signal(normal, count, one.n, parameters["d"], ar, ma)
        noise_ratio = parameters.get("noise_var", 0.0) / parameters["sigma2"]
        y += np.sqrt(noise_ratio) * normal(y.shape)
        y[:, np.isnan(one.y[0])] = np.nan
        return Residuals(y, np.repeat(one.nobs, count), one.x, one.design)
