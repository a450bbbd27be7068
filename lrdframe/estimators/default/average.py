"""``estimate("auto")``: d averaged over short-run models, a trend and level shifts."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Block, Fields, Status
from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.base import Estimator
from lrdframe.estimators.cautions import drift, seasonal
from lrdframe.estimators.default import draws, slopes
from lrdframe.estimators.default.discovery import LEAST_LEFT, allowing_for_ties, discover
from lrdframe.estimators.default.events import MOST_EVENTS
from lrdframe.estimators.default.mixture import Mixture
from lrdframe.estimators.default.structure import Freedom, Series
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.edges import Edge
from lrdframe.kernels.sampling import candidates
from lrdframe.kernels.sampling.averaging import D
from lrdframe.kernels.statespace.events import OUTLIER, SHIFT

AUTO = "auto"
FOUND_FIELDS = ("weight_trend", "weight_shifts", "n_shifts", "n_outliers", "period")

# With fewer effective draws than this, the sampling error is over a fifth of the standard error.
_FEWEST_EFFECTIVE = 20
# A quantile is trusted if it leaves this much in its tail, where about three draws then lie.
_SMALLEST_TAIL = 0.0125
# The draws stay this far below the upper limit of d, where the variance is infinite.
_LIMIT_MARGIN = 1e-3

# The posterior presses against a bound if its mean is within this many standard errors of it. It
# must also be within this distance, or every wide posterior would count.
_BOUND_ERRORS = 1.5
_BOUND_DISTANCE = 0.1
# The likelihood falls away just short of the upper limit, so a mean this close to it counts
# whatever its standard error.
_LIMIT_DISTANCE = 0.02
_MEDIAN_DISTANCE = 0.04  # from the lower limit


def _is_auto(value: Any) -> bool:
    return isinstance(value, str) and value.lower() == AUTO


def _searched(name: str, value: Any) -> bool:
    if not (_is_auto(value) or value is False or value is np.False_):
        raise ValueError(f"{name} must be 'auto' or False, not {value!r}.")
    return _is_auto(value)


class Automatic(Estimator):
    """What ``estimate`` and ``fit`` share: the regression terms that are left to the method."""

    regression_defaults: Mapping[str, Any] = {"trend": AUTO, "season": AUTO}

    def given_terms(self) -> Mapping[str, Any]:
        none = {"trend": "c", "season": None}
        return self.options | {name: none[name] for name in none if _is_auto(self.options[name])}

    def omitted_terms(self, series: Residuals, block: Block, fields: Fields) -> Fields:
        """Only a term that the user has ruled out can be left out."""
        found: Fields = {}
        if not _is_auto(self.options["season"]):
            found |= seasonal.check(series, block, self.band(series, fields))
        if not (_is_auto(self.options["trend"]) or "trend" in self.design.trend):
            found |= drift.check(series, fields["d"])
        return found


class Average(Automatic):
    """The posterior mean, standard deviation and quantiles of d, and what else was found."""

    models = candidates.MODELS
    rival_advice = (
        "the interval covers both, and d lies between them, where neither puts it. Level shifts "
        "against memory are the usual cause: see fit().events(), and compare shifts=False"
    )

    def configure(self) -> None:
        if not self.design.constant:  # a known mean needs a stationary series
            self.high = 0.5
            self.limits = (self.limits[0], 0.5)
        self.freedom = Freedom(
            trend=_is_auto(self.options["trend"]),
            season=_is_auto(self.options["season"]),
            shifts=_searched("shifts", self.options["shifts"]),
            outliers=_searched("outliers", self.options["outliers"]),
            variance=checks.choice("variance", self.options["variance"], (AUTO, "constant"))
            == AUTO,
        )
        self.terms = self.design.names[int(self.design.constant) :]
        errors = (f"se_{name}" for name in self.terms)
        self.own_fields = ("p", "q", "noise", "weight", *self.terms, *errors)
        self.later_fields = FOUND_FIELDS
        # One more value for each parameter beside d.
        self.minimum += candidates.most_parameters(self.models) - 1

    def seconds(self, n: int) -> float:
        # The surrogate costs the same at any length, and the filter is linear in it.
        return 8e-3 + 1e-5 * n

    def mixtures(self, series: Residuals) -> Iterator[tuple[Residuals, Mixture]]:
        """Each series of a block on its own, and its posterior."""
        high = min(self.high, self.limits[1] - _LIMIT_MARGIN)
        bounds = (min(self.low, high - _LIMIT_MARGIN), high)
        freedom = self.freedom._replace(periods=series.design.periods)
        for i in range(len(series)):
            one = series.take(np.array([i]))
            time = np.arange(one.n) if one.kept is None else one.kept[0]
            calendar = tuple(one.calendars[np.isfinite(one.calendars)].tolist())
            alone = Series(
                one.y[0], one.slopes_basis[0], self.design.constant, time + 1.0, calendar
            )
            ordinates = pilot_spectrum.ordinates(one, (one.n - 1) // 2)[0]
            own = allowing_for_ties(one.y[0] + one.loadings[0] @ one.basis[0], freedom)
            yield one, Mixture(discover(alone, ordinates, own), self.models, bounds)

    def estimate(self, series: Residuals) -> Fields:
        rows = [self.describe(one, mixture) for one, mixture in self.mixtures(series)]
        return {name: np.array([row[name] for row in rows], float) for name in rows[0]}

    def describe(self, series: Residuals, mixture: Mixture) -> dict[str, float]:
        """The fields of one series."""
        model, weight = mixture.leading_model()
        fields = dict(zip(("p", "q", "noise"), model.tolist(), strict=False)) | {"weight": weight}
        fields |= self._memory(mixture, series.n) | self._found(series, mixture)
        white = mixture.leading_run.white
        if white.sigma < LEAST_LEFT and not white.structure.events:
            fields["status"] = Status.constant
        if self.terms:  # A regressor keeps its name, should a later field have it too.
            for name, mean, se in zip(self.terms, *slopes.posterior(mixture, series), strict=True):
                fields |= {name: mean, f"se_{name}": se}
        return fields

    def _memory(self, mixture: Mixture, n: int) -> dict[str, float]:
        d, weights = mixture.draws[:, D], mixture.weights
        mean = float(weights @ d)
        se = float(np.sqrt(weights @ (d - mean) ** 2))

        # The posterior quantiles, or at least the normal interval where the draws run out.
        tail = (1 - self.options["level"]) / 2
        lower, median, upper = draws.quantiles(d, weights, [tail, 0.5, 1 - tail])
        if tail < _SMALLEST_TAIL:
            lower = min(lower, max(mean - self.z * se, self.low))
            upper = max(upper, min(mean + self.z * se, self.high))

        # Memory beyond the range shows as d against a bound, or as a unit root standing in for it.
        root_edge = draws.root_edge(mixture.draws, weights, n, self.limits)
        edge = max(self._bound_edge(mean, median, se), root_edge, _events_edge(mixture))
        status = Status.ok if mixture.effective >= _FEWEST_EFFECTIVE else Status.not_converged
        rival = draws.second_peak(d, weights, se)
        if np.isnan(rival):
            rival = draws.other_side(d, weights, mixture.has_shifts)
        return {
            "d": mean,
            "se": se,
            "ci_low": lower,
            "ci_high": upper,
            "status": Status.at_bound if edge else status,
            "_edge": edge,
            "_rival": not np.isnan(rival),
            "_rival_d": rival,
        }

    def _bound_edge(self, mean: float, median: float, se: float) -> Edge:
        """The bound of d that the posterior presses against, if any."""
        if self.limits[1] - mean < _LIMIT_DISTANCE:
            return Edge.d_high
        # A unit root that stands in for d draws the mean away from the limit, but not the median.
        if median - self.limits[0] < min(_BOUND_ERRORS * se, _MEDIAN_DISTANCE):
            return Edge.d_low
        distance, nearer = min((mean - self.low, Edge.d_low), (self.high - mean, Edge.d_high))
        return nearer if distance < min(_BOUND_ERRORS * se, _BOUND_DISTANCE) else Edge.none

    def _found(self, series: Residuals, mixture: Mixture) -> dict[str, float]:
        kinds = [found.event.kind for found in mixture.findings() if found.probability > 0.5]
        is_given = "trend" in self.design.trend
        return {
            "weight_trend": 1.0 if is_given else mixture.trend_probability(),
            "weight_shifts": mixture.shift_probability(),
            "n_shifts": kinds.count(SHIFT),
            "n_outliers": kinds.count(OUTLIER),
            "period": _main_period(series, mixture),
        }


def _events_edge(mixture: Mixture) -> Edge:
    """Outliers beyond the search's room do little to d, but shifts decide it."""
    structure = mixture.leading_run.white.structure
    is_full = len(structure.events) >= MOST_EVENTS
    is_mostly_shifts = len(structure.of_kind(SHIFT)) > len(structure.of_kind(OUTLIER))
    return Edge.events if is_full and is_mostly_shifts else Edge.none


def _main_period(series: Residuals, mixture: Mixture) -> float:
    """The user's first period, or that of the largest cycle found, or of the seasonal factor."""
    if series.design.periods:
        return series.design.periods[0]
    white = mixture.leading_run.white
    structure = white.structure
    if not structure.cycles:
        return structure.factor.period or np.nan
    squares = white.coefficients()[0][len(white.series.known) + structure.trend :] ** 2
    ends = np.cumsum([cycle.size for cycle in structure.cycles])
    powers = [part.sum() for part in np.split(squares, ends)[:-1]]
    return structure.cycles[int(np.argmax(powers))].period
