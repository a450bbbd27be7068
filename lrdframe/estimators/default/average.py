"""``estimate("auto")``: d averaged over short-run models."""

import functools

import numpy as np

from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.base import Estimator
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric import exact
from lrdframe.kernels.sampling import averaging, importance
from lrdframe.kernels.sampling.averaging import (
    AR_SUM,
    LOG_SIGMA2,
    LOG_WEIGHT,
    MA_SUM,
    MODEL,
    MODELS,
    D,
)
from lrdframe.kernels.simd.lanes import WIDTH

_DRAWS = 320
_FEWEST_EFFECTIVE = 20


@functools.cache
def _base_draws() -> np.ndarray:
    """Multivariate t points from a Kronecker sequence, which fills space evenly."""
    from scipy import special

    roots = np.sqrt([2.0, 3.0, 5.0, 7.0, 11.0, 13.0])[:, None]
    u = (0.5 + roots * np.arange(1, averaging.BASE_DRAWS + 1)) % 1
    return np.asarray(
        special.ndtri(u[1:])
        * np.sqrt(importance.FREEDOM / special.chdtri(importance.FREEDOM, u[0]))
    )


def _quantile(values: np.ndarray, weights: np.ndarray, share: float) -> np.ndarray:
    order = np.argsort(values, axis=1)
    values, weights = np.take_along_axis(values, order, 1), np.take_along_axis(weights, order, 1)
    below = np.cumsum(weights, axis=1) - weights / 2
    rows, at = np.arange(len(values)), np.clip((below < share).sum(axis=1), 1, values.shape[1] - 1)
    part = np.clip(
        (share - below[rows, at - 1]) / (below[rows, at] - below[rows, at - 1] + 1e-300), 0, 1
    )
    return np.asarray(values[rows, at - 1] + part * (values[rows, at] - values[rows, at - 1]))


class Average(Estimator):
    def configure(self) -> None:
        if not self.design.constant:  # a known mean needs a stationary series
            self.high, self.limits = 0.5, (self.limits[0], 0.5)
        self.terms = self.design.names[int(self.design.constant) :]
        self.own_fields = (
            "p",
            "q",
            "noise",
            "weight",
            *self.terms,
            *(f"se_{name}" for name in self.terms),
        )
        self.minimum += 4

    def seconds(self, n: int) -> float:
        return 5e-3 + 8e-6 * n

    def estimate(self, series: Residuals) -> Fields:
        bands, power = pilot_spectrum.banded(series)
        draws = np.empty((len(series), _DRAWS, LOG_SIGMA2 + 1))
        sums = np.empty((len(series), _DRAWS // WIDTH, exact.sums_size(series)))
        effective = np.empty(len(series))
        high = min(self.high, self.limits[1] - 1e-3)
        averaging.average(
            series.y, series.slopes_basis, self.design.constant, bands, power,
            self.low, high, _base_draws(), draws, sums, effective,
        )  # fmt: skip
        d, weights = draws[..., D], np.exp(draws[..., LOG_WEIGHT])
        weights /= weights.sum(axis=1, keepdims=True)
        mean = (weights * d).sum(axis=1)
        se = np.sqrt((weights * (d - mean[:, None]) ** 2).sum(axis=1))
        tail = (1 - self.options["level"]) / 2
        fields = {
            "d": mean,
            "se": se,
            "ci_low": _quantile(d, weights, tail),
            "ci_high": _quantile(d, weights, 1 - tail),
        }
        if tail < 4 / _DRAWS:  # the draws do not reach that far into the tails
            fields["ci_low"] = np.minimum(
                fields["ci_low"], np.maximum(mean - self.z * se, self.low)
            )
            fields["ci_high"] = np.maximum(
                fields["ci_high"], np.minimum(mean + self.z * se, self.high)
            )

        shares = (weights[..., None] * (draws[..., MODEL, None] == np.arange(len(MODELS)))).sum(
            axis=1
        )
        fields |= dict(zip(("p", "q", "noise"), MODELS[shares.argmax(axis=1)].T, strict=True))
        fields["weight"] = shares.max(axis=1)

        # Memory beyond the range shows as d against a bound, or as a unit root standing in for it.
        near_one = 1 - min(max(40 / series.n, 0.02), 0.05)
        above = (draws[..., AR_SUM] > near_one) & (d + 1 > self.limits[1])
        below = (draws[..., MA_SUM] < -near_one) & (d - 1 < self.limits[0])
        unit_root = (weights * (above | below)).sum(axis=1) > 0.5
        pressed = np.minimum(mean - self.low, self.high - mean) < np.minimum(1.5 * se, 0.1)
        pressed |= self.limits[1] - mean < 0.02
        settled = effective >= _FEWEST_EFFECTIVE
        fields["status"] = np.where(
            pressed | unit_root, Status.at_bound, np.where(settled, 0, Status.not_converged)
        )
        return fields | self._terms(series, draws[:, ::WIDTH], sums)

    def _terms(self, series: Residuals, draws: np.ndarray, sums: np.ndarray) -> Fields:
        """The slopes, whose variance includes the spread among draws."""
        if not self.terms:
            return {}
        coefficients, cov = exact.generalised(
            series, sums, np.exp(draws[..., LOG_SIGMA2]), draws[..., D]
        )
        weights = np.exp(draws[..., LOG_WEIGHT, None])
        weights /= weights.sum(axis=1, keepdims=True)
        mean = np.where(weights > 0, weights * coefficients, 0.0).sum(axis=1)
        spread = np.diagonal(cov, axis1=2, axis2=3) + (coefficients - mean[:, None]) ** 2
        se = np.sqrt(np.where(weights > 0, weights * spread, 0.0).sum(axis=1))
        fields = {}
        for name in self.terms:
            at = self.design.names.index(name)
            fields[name], fields[f"se_{name}"] = (
                mean[:, at] * series.scale,
                se[:, at] * series.scale,
            )
        return fields
