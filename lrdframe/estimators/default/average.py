"""``estimate("auto")``: d averaged over short-run models.

The kernel gives weighted draws from the posterior of each series. This file summarises them.
"""

import numpy as np

from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.base import Estimator
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.edges import Edge
from lrdframe.estimators.parametric import gls
from lrdframe.kernels.sampling import averaging, candidates, posterior
from lrdframe.kernels.sampling.averaging import AR_SUM, LOG_SIGMA2, LOG_WEIGHT, MA_SUM, MODEL, D
from lrdframe.kernels.simd.lanes import WIDTH

# The draws that get the exact likelihood. Every eight of them cost one pass of the filter.
_DRAWS = 320
# With fewer effective draws than this, the sampling error is over a fifth of the standard error.
_FEWEST_EFFECTIVE = 20
# A quantile is trusted if this many draws are expected beyond it.
_FEWEST_IN_TAIL = 4
# The draws stay this far below the upper limit of d, where the variance is infinite.
_LIMIT_MARGIN = 1e-3

# The posterior presses against a bound if its mean is within this many standard errors of it. It
# must also be within this distance, or every wide posterior would count.
_BOUND_ERRORS = 1.5
_BOUND_DISTANCE = 0.1
# The likelihood falls away just short of the upper limit, so a mean this close to it counts
# whatever its standard error.
_LIMIT_DISTANCE = 0.02
# The estimate of a unit root falls short of 1 by a multiple of 1 / n. A root counts as one within
# this multiple, held between the two distances.
_UNIT_ROOT_MULTIPLE = 40
_UNIT_ROOT_DISTANCES = (0.02, 0.05)


def _weights(draws: np.ndarray) -> np.ndarray:
    """The normalised weights, as series x draw."""
    weights = np.exp(draws[..., LOG_WEIGHT])
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _quantile(values: np.ndarray, weights: np.ndarray, share: float) -> np.ndarray:
    """A weighted quantile of each row, interpolated between the middles of the weights."""
    order = np.argsort(values, axis=1)
    values = np.take_along_axis(values, order, axis=1)
    weights = np.take_along_axis(weights, order, axis=1)
    below = np.cumsum(weights, axis=1) - weights / 2

    rows = np.arange(len(values))
    right = np.clip((below < share).sum(axis=1), 1, values.shape[1] - 1)
    left = right - 1
    width = below[rows, right] - below[rows, left] + 1e-300  # both weights may be zero
    fraction = np.clip((share - below[rows, left]) / width, 0, 1)
    return np.asarray(values[rows, left] + fraction * (values[rows, right] - values[rows, left]))


class Average(Estimator):
    """The posterior mean, standard deviation and quantiles of d, over a table of models."""

    models = candidates.MODELS

    def configure(self) -> None:
        if not self.design.constant:  # a known mean needs a stationary series
            self.high = 0.5
            self.limits = (self.limits[0], 0.5)
        self.terms = self.design.names[int(self.design.constant) :]
        errors = (f"se_{name}" for name in self.terms)
        self.own_fields = ("p", "q", "noise", "weight", *self.terms, *errors)
        self.dimension = candidates.most_parameters(self.models)
        self.minimum += self.dimension - 1  # one more value for each parameter beside d

    def seconds(self, n: int) -> float:
        # The surrogate costs the same at any length, and the filter is linear in it.
        return 5e-3 + 8e-6 * n

    def estimate(self, series: Residuals) -> Fields:
        draws, sums, effective = self._sample(series)
        d = draws[..., D]
        weights = _weights(draws)
        mean = (weights * d).sum(axis=1)
        se = np.sqrt((weights * (d - mean[:, None]) ** 2).sum(axis=1))

        # Memory beyond the range shows as d against a bound, or as a unit root standing in for it.
        edge = np.maximum(self._bound_edge(mean, se), self._root_edge(draws, weights, series.n))
        status = np.where(effective >= _FEWEST_EFFECTIVE, Status.ok, Status.not_converged)
        return {
            "d": mean,
            "se": se,
            "status": np.where(edge > 0, Status.at_bound, status),
            "_edge": edge,
            **self._interval(d, weights, mean, se),
            **self._leading_model(draws, weights),
            **self._slopes(series, draws[:, ::WIDTH], sums),
        }

    def _sample(self, series: Residuals) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The draws, the regression sums at every eighth draw, and the effective sizes."""
        bands, power = pilot_spectrum.banded(series)
        high = min(self.high, self.limits[1] - _LIMIT_MARGIN)
        draws = np.empty((len(series), _DRAWS, averaging.COLUMNS))
        sums = np.empty((len(series), _DRAWS // WIDTH, gls.sums_size(series)))
        effective = np.empty(len(series))
        averaging.average(
            series.y,
            series.slopes_basis,
            self.design.constant,
            bands,
            power,
            candidates.from_table(self.models, self.low, high),
            posterior.base_draws(self.dimension),
            draws,
            sums,
            effective,
        )
        return draws, sums, effective

    def _interval(
        self, d: np.ndarray, weights: np.ndarray, mean: np.ndarray, se: np.ndarray
    ) -> Fields:
        """The posterior quantiles, or at least the normal interval where the draws run out."""
        tail = (1 - self.options["level"]) / 2
        lower = _quantile(d, weights, tail)
        upper = _quantile(d, weights, 1 - tail)
        if tail < _FEWEST_IN_TAIL / _DRAWS:
            lower = np.minimum(lower, np.maximum(mean - self.z * se, self.low))
            upper = np.maximum(upper, np.minimum(mean + self.z * se, self.high))
        return {"ci_low": lower, "ci_high": upper}

    def _leading_model(self, draws: np.ndarray, weights: np.ndarray) -> Fields:
        """The most probable model, and its posterior probability."""
        belongs = draws[..., MODEL, None] == np.arange(len(self.models))
        probabilities = (weights[..., None] * belongs).sum(axis=1)
        p, q, noise = self.models[probabilities.argmax(axis=1)].T
        return {"p": p, "q": q, "noise": noise, "weight": probabilities.max(axis=1)}

    def _bound_edge(self, mean: np.ndarray, se: np.ndarray) -> np.ndarray:
        """The bound of d that the posterior presses against, if any."""
        distance = np.minimum(mean - self.low, self.high - mean)
        near_bound = distance < np.minimum(_BOUND_ERRORS * se, _BOUND_DISTANCE)
        near_limit = self.limits[1] - mean < _LIMIT_DISTANCE
        nearer = np.where(mean - self.low < self.high - mean, Edge.d_low, Edge.d_high)
        return np.where(near_limit, Edge.d_high, near_bound * nearer)

    def _root_edge(self, draws: np.ndarray, weights: np.ndarray, n: int) -> np.ndarray:
        """The unit root, if most of the posterior has one, that would take d beyond its limits.

        An AR root at 1 adds one to d, and an MA root at 1 takes one from it.
        """
        least, most = _UNIT_ROOT_DISTANCES
        near_one = 1 - min(max(_UNIT_ROOT_MULTIPLE / n, least), most)
        d = draws[..., D]
        above = (draws[..., AR_SUM] > near_one) & (d + 1 > self.limits[1])
        below = (draws[..., MA_SUM] < -near_one) & (d - 1 < self.limits[0])
        has_root = (weights * (above | below)).sum(axis=1) > 0.5
        mostly_above = (weights * above).sum(axis=1) > (weights * below).sum(axis=1)
        return np.asarray(has_root * np.where(mostly_above, Edge.ar_hides_d, Edge.ma_hides_d))

    def _slopes(self, series: Residuals, draws: np.ndarray, sums: np.ndarray) -> Fields:
        """The posterior means of the slopes, whose variance includes the spread among draws."""
        if not self.terms:
            return {}
        sigma2 = np.exp(draws[..., LOG_SIGMA2])
        coefficients, cov = gls.generalised(series, sums, sigma2, draws[..., D])

        # A draw without weight may have NaN for its coefficients, so it is masked.
        weights = _weights(draws)[..., None]
        mean = np.where(weights > 0, weights * coefficients, 0.0).sum(axis=1)
        within = np.diagonal(cov, axis1=2, axis2=3)
        between = (coefficients - mean[:, None]) ** 2
        se = np.sqrt(np.where(weights > 0, weights * (within + between), 0.0).sum(axis=1))

        fields = {}
        for name in self.terms:
            at = self.design.names.index(name)
            fields[name] = mean[:, at] * series.scale
            fields[f"se_{name}"] = se[:, at] * series.scale
        return fields
