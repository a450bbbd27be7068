"""``lwtse``: local Whittle for d, then the conditional sum of squares for the rest."""

import numpy as np

from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators.base import SATURATES, too_short
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.conditional import Conditional
from lrdframe.estimators.parametric.maxima import Maxima, finite_or_zero
from lrdframe.estimators.parametric.space import Space
from lrdframe.estimators.semiparametric.base import Local
from lrdframe.estimators.semiparametric.whittle import minimise
from lrdframe.kernels.arfima import Plan


class _FirstStep(Local):
    """Untapered local Whittle with its finite-sample error. Its one option is the bandwidth."""

    def configure(self) -> None:
        self.finite = True
        self.bandwidth = self.read_bandwidth(self.options["bandwidth"])

    def solve(self, series: Residuals, m: np.ndarray) -> Fields:
        power = series.power(int(m.max()))
        return {"d": minimise(power, m, 0, self.low, self.high)[:, 0]}


class LocalThenArma(Conditional):
    own_fields = ("bandwidth",)
    range_warning = SATURATES

    def configure(self) -> None:
        super().configure()
        if "d" in self.fixed:
            raise ValueError("lwtse takes d from local Whittle. To hold d, use 'css'.")
        if "d" in (self.start or {}):
            raise ValueError("lwtse takes d from local Whittle. To start from a d, use 'css'.")
        shared = {name: self.options[name] for name in ("bandwidth", "bounds")}
        self.first = _FirstStep(self.method, shared)

    def check(self, longest: int, exog: np.ndarray) -> None:
        super().check(longest, exog)
        self.first.check_bandwidth(self.first.bandwidth, longest)

    def plan(self, space: Space, series: Residuals) -> Plan:
        """d stays in the point, in a box of no width, so that the Hessian has its row."""
        plan = super().plan(space, series)
        d = np.nan_to_num(self.first.estimate(series)["d"])
        column = space.columns(space.memory)
        plan.low[..., column] = d[:, None, None]
        plan.high[..., column] = d[:, None, None]
        return plan

    def covariance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        """The rest of the point, b, moves with d by -H_bb^-1 H_bd, and so inherits its variance."""
        hessian = finite_or_zero(maxima.best(maxima.hessian))
        given_d = np.linalg.pinv(hessian[:, 1:, 1:], hermitian=True)
        moves = np.ones((*hessian.shape[:2], 1))
        moves[:, 1:] = -given_d @ hessian[:, 1:, :1]
        variance = self.first.estimate(series)["se"] ** 2
        cov = variance[:, None, None] * moves * moves.swapaxes(1, 2)
        cov[:, 1:, 1:] += given_d
        return np.asarray(cov)

    def estimate(self, series: Residuals) -> Fields:
        first = self.first.complete(self.first.estimate(series))
        if "bandwidth" not in first:
            return too_short(series)
        fields = super().estimate(series)
        fields["status"] = np.where(first["status"] == Status.ok, fields["status"], first["status"])
        fields["_edge"] = np.maximum(fields["_edge"], first.get("_edge", 0))
        for name in ("bandwidth", "_out_of_range"):
            fields[name] = first[name]
        return fields
