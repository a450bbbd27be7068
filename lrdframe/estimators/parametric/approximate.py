"""The approximate likelihoods: Whittle, conditional sum of squares, Haslett-Raftery, two-step."""

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.base import SATURATES, Method, too_short
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.parametric.modes import Maxima
from lrdframe.estimators.parametric.space import Space
from lrdframe.estimators.semiparametric.local import LocalWhittle
from lrdframe.kernels.arfima import CONCENTRATED, Plan
from lrdframe.kernels.series import fractional
from lrdframe.kernels.spectral import whittle
from lrdframe.kernels.timedomain import residuals

_STEP = 0.5


class Whittle(Parametric):
    range_warning = SATURATES

    def configure(self) -> None:
        self.normalized = checks.flag("normalized", self.options["normalized"])
        super().configure()

    def evaluation_seconds(self, n: int) -> float:
        return 1e-8 * n

    def count(self, series: Residuals) -> np.ndarray:
        return np.asarray((series.nobs - 1) // 2 * 2)

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> None:
        bands = pilot_spectrum.single_bands(series.n)
        power = np.ascontiguousarray(series.power(len(bands.count))[:, : len(bands.count)])
        whittle.fit(power, bands, self.normalized, plan, records)

    def estimate(self, series: Residuals) -> Fields:
        fields = super().estimate(series)
        return fields | {"_out_of_range": (fields["d"] > 0.95) & ("d" not in self.fixed)}


class Conditional(Parametric):
    def configure(self) -> None:
        kind = checks.choice("se", self.options.get("se", "hessian"), ("hessian", "sandwich"))
        self.sandwich = kind == "sandwich"
        super().configure()

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> None:
        residuals.fit_conditional(
            series.y, self.design.constant, fractional.rule(series.n, _STEP), plan, records
        )

    def _scores(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        """Each step's score, and last its squared residual, both over sigma2."""
        point = np.nan_to_num(maxima.best(maxima.x))
        scores = np.empty((len(series), point.shape[1] + 1, series.n))
        nodes = fractional.rule(series.n, _STEP)
        residuals.scores(series.y, self.design.constant, nodes, maxima.plan, point, scores)
        return np.asarray(scores / np.exp(maxima.best(maxima.log_sigma2))[:, None, None])

    def covariance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        cov = super().covariance(series, maxima)
        if not self.sandwich:
            return cov
        influence = np.nan_to_num(cov) @ self._scores(series, maxima)[:, :-1]
        return np.where(np.isnan(cov), np.nan, influence @ influence.swapaxes(1, 2))

    def scale_variance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        if self.sandwich and maxima.plan.scale_rule == CONCENTRATED:
            return np.asarray(self._scores(series, maxima)[:, -1].var(axis=1) / series.n)
        return super().scale_variance(series, maxima)


class HaslettRaftery(Parametric):
    barrier = True

    def configure(self) -> None:
        self.lags = checks.whole("lags", self.options["lags"], 1, checks.MAX_LAGS)
        super().configure()

    def evaluation_seconds(self, n: int) -> float:
        return 1.5e-9 * n * self.lags

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> None:
        residuals.fit_approximate(series.y, self.design.constant, self.lags, plan, records)


class LocalThenArma(Conditional):
    """Local Whittle for d, then the conditional sum of squares for the rest.

    The second step's estimate moves with d by -H_bb^-1 H_bd, and so inherits its variance.
    """

    own_fields = ("bandwidth",)
    range_warning = SATURATES

    def configure(self) -> None:
        super().configure()
        if "d" in self.fixed:
            raise ValueError("lwtse takes d from local Whittle. To hold d, use 'css'.")
        options = {"bandwidth": self.method.options["bandwidth"], "se": "finite", "taper": None}
        first = Method(
            self.name, LocalWhittle, "", "", self.method.bounds, self.method.limits, options
        )
        self.first = LocalWhittle(
            first, {name: self.options[name] for name in ("bandwidth", "bounds")}
        )

    def check(self, longest: int, exog: np.ndarray) -> None:
        super().check(longest, exog)
        self.first.check_bandwidth(self.first.bandwidth, longest)

    def plan(self, space: Space, series: Residuals) -> Plan:
        plan = super().plan(space, series)
        plan.low[:, 0] = plan.high[:, 0] = np.nan_to_num(self.first.estimate(series)["d"])
        return plan

    def covariance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        hessian = np.nan_to_num(maxima.best(maxima.hessian), posinf=0, neginf=0)
        given_d = np.linalg.pinv(hessian[:, 1:, 1:], hermitian=True)
        moves = np.concatenate(
            [np.ones((len(series), 1, 1)), -given_d @ hessian[:, 1:, :1]], axis=1
        )
        cov = self.first.estimate(series)["se"][:, None, None] ** 2 * moves * moves.swapaxes(1, 2)
        cov[:, 1:, 1:] += given_d
        return np.asarray(cov)

    def estimate(self, series: Residuals) -> Fields:
        first = self.first.complete(self.first.estimate(series))
        if "bandwidth" not in first:
            return too_short(series)
        fields = super().estimate(series)
        fields["status"] = np.where(first["status"] == Status.ok, fields["status"], first["status"])
        return fields | {
            name: first[name] for name in ("bandwidth", "_seasonal_period", "_out_of_range")
        }
