"""``lwtse``: local Whittle, then ARMA."""

import numpy as np

from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators.base import SATURATES, Method, too_short
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.conditional import Conditional
from lrdframe.estimators.parametric.maxima import Maxima
from lrdframe.estimators.parametric.space import Space
from lrdframe.estimators.semiparametric.local import LocalWhittle
from lrdframe.kernels.arfima import Plan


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
