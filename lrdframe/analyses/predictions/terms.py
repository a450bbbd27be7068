"""The regressors of the default's forecast, and how each may go on.

The user's terms go on as they are. What the method has found is in doubt:

- A trend's slope may have changed at a few dates, and the trend may end.
- Logs that were chosen for a series' variance need not mean that it grows exponentially.
- Every harmonic of a short calendar cycle is kept, drawn towards zero as far as it is faint.
- An event at the last value may be a shift or an outlier, and a recent, modest shift may be none.
- Where the level has shifted more than once, it goes on shifting at that rate.
"""

from typing import NamedTuple

import numpy as np

from lrdframe.analyses.predictions.prepared import in_unseen_season, join_in_time
from lrdframe.engine.schema import Block
from lrdframe.estimators.default import pilot, seasons
from lrdframe.estimators.default.chosen import Posterior
from lrdframe.estimators.default.ensemble import SIZE, quantiles
from lrdframe.estimators.default.structure import Cycle, Series
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.design.groups import WAVE_ROUNDING

# The slope may change at these shares of the sample. Together the changes have a prior standard
# deviation of this share of the slope.
_BENDS = np.array([0.2, 0.4, 0.6, 0.8])
_SLOPE_CHANGE = 0.5
# Where the method chose the logs, exponential growth lies this many prior standard deviations from
# linear growth. Below the least growth, a rise in the logs, the two are the same.
_EXPONENTIAL = 2.0
_CURVATURE = np.sqrt(len(_BENDS)) / (_SLOPE_CHANGE * _EXPONENTIAL)  # it has the prior of a bend
_LEAST_GROWTH = 0.01
# The time until a trend ends is exponential, with a mean of this share of the sample's length.
_TREND_LIFE = 0.5
_LIVES = -_TREND_LIFE * np.log(quantiles(5))

# The prior variance of a wave of the harmonic k is a multiple of its sampling variance, over a
# power of k. The first multiple stands for no cycle, and has these prior odds against each other.
_WAVE_MULTIPLES = np.array([1e-3, 0.3, 1, 3, 10, 30, 100, 1e3, 1e4, 1e6, 1e9])[:, None, None]
_HARMONIC_POWERS = np.array([0.0, 1.0, 2.0])[:, None]
_NO_CYCLE_ODDS = 4.0

# A shift with no more values than this at its new level may be a run of large innovations, unless
# it is of so many standard errors.
_RECENT_VALUES = 8
_PLAIN_SHIFT = 7.0
_LASTING_QUANTILES = quantiles(3)
_IS_ODD = np.arange(SIZE) % 2 == 1
_LEAST_WEIGHT = 1e-6  # of a component that is worth computing


class Evidence(NamedTuple):
    """A fit of each draw on its certain terms. The first axis is the draw."""

    coefficients: np.ndarray
    root: np.ndarray  # see ``filtered.inverse_root``
    sigma2: np.ndarray

    def squared_z(self) -> np.ndarray:
        """Of each term beside all the others, or 0 for one that a draw lacks."""
        variances = self.sigma2[:, None] * (self.root**2).sum(axis=1)
        return np.asarray(self.coefficients**2 / np.where(variances > 0, variances, np.inf))

    def nested_squared_z(self, first: int) -> np.ndarray:
        """Of the terms from ``first`` on, each beside those before it alone."""
        root = self.root[:, first:, first:]
        invertible = root + np.eye(root.shape[1]) * (root == 0)
        z = np.linalg.solve(invertible.swapaxes(1, 2), self.coefficients[:, first:, None])[..., 0]
        return np.asarray(z**2 / self.sigma2[:, None])


class Scenarios(NamedTuple):
    """The components of the forecast, on the first axis. The second is the term."""

    draw: np.ndarray
    weight: np.ndarray
    has: np.ndarray
    ridge: np.ndarray  # the prior precision of a coefficient about zero, times sigma2
    information: np.ndarray  # the same from the data, were there no other terms
    future: np.ndarray  # ... x horizon: the term's values

    def fitted(self) -> np.ndarray:
        """The effective number of coefficients."""
        return np.nansum(self.has * self.information / (self.information + self.ridge), axis=1)


def _cycles(posterior: Posterior, block: Block) -> list[Cycle]:
    """The cycles that were found, and in full the short ones of the calendar."""
    if not posterior.freedom.season:
        return []
    y = block.y[0]
    calendar = tuple(block.cycles[0][np.isfinite(block.cycles[0])].tolist())
    series = Series(y, block.exog[0], True, np.arange(1.0, len(y) + 1), calendar)
    short = [
        cycle for cycle in seasons.calendar_cycles(series) if cycle.period <= pilot.LONGEST_SEASON
    ]
    harmonics = dict(posterior.cycles)
    for period, count in short:
        harmonics[period] = max(count, harmonics.get(period, 0))
    return [Cycle(*pair) for pair in harmonics.items()]


def _growth(logs: np.ndarray, observed: np.ndarray) -> float:
    """The rise of a least-squares line over the sample."""
    return float(np.polyfit(observed / len(logs), logs[observed], 1)[0])


class Terms:
    """The ``columns`` of one series over its past and future: term x time, without the constant.

    The series is ``known_fit + scale * (start @ columns + y)``, where ``known_fit`` is kept for the
    future alone. The filter's sums would lose digits to a large term, so ``y`` has none left.
    """

    def __init__(
        self, posterior: Posterior, block: Block, future: np.ndarray, chose_logs: bool
    ) -> None:
        self.posterior = posterior
        self.n = n = block.y.shape[1]
        self.observed = np.flatnonzero(~np.isnan(block.y[0]))
        design = posterior.design.on(block.cycles[0])
        x = design.matrix(join_in_time(block.exog, future))
        known = Residuals(block.y.copy(), block.nobs, np.ascontiguousarray(x[..., :n]), design)
        basis = known.to_terms[0].T @ x[0]
        is_open = in_unseen_season(known, x)[0, n:]

        time = np.arange(1.0, x.shape[2] + 1)
        self.events = posterior.ensemble.regressors()
        self.cycles = _cycles(posterior, block)
        self.growth = _growth(block.y[0], self.observed) if chose_logs else 0.0
        groups = [
            np.nan_to_num(basis[int(design.constant) :]),
            self._trends(time / n) if posterior.freedom.trend else np.empty((0, len(time))),
            self.events.columns(time, x)[0],
            *(self._waves(cycle, time) for cycle in self.cycles),
        ]
        self.columns = np.vstack(groups)
        places = np.split(np.arange(len(self.columns)), np.cumsum([len(g) for g in groups])[:-1])
        self.slopes, self.event_places, *self.waves = places[1:]

        # Least squares on the typical draw's terms leaves little for the filter to correct.
        taken = self.certain()[posterior.ensemble.typical]
        constant = np.ones((int(design.constant), n))
        x = np.vstack([constant, self.columns[taken, :n]])[None]
        rest = Residuals(known.y, block.nobs, x, design)
        coefficients = rest.to_terms[0] @ rest.loadings[0]
        self.start = np.zeros(len(self.columns))
        self.start[taken] = coefficients[len(constant) :]
        self.y = rest.y[0]
        self.scale = known.scale[0] * rest.scale[0]
        level = self.scale * coefficients[: len(constant)].sum()
        self.known_fit = known.scale[0] * known.loadings[0] @ basis[:, n:] + level
        self.known_fit[is_open] = np.nan

    def _trends(self, time: np.ndarray) -> np.ndarray:
        """Term x ...: the trend, its changes of slope, and any curvature. Each is 0 now.

        ``time`` is a share of the sample's length.
        """
        line = time - 1
        bends = [np.maximum(time, date) - 1 for date in _BENDS]
        if not self.growth > _LEAST_GROWTH:
            return np.array([line, *bends])
        # The log of a straight line that grows by as much over the sample.
        curvature = np.log1p(-np.expm1(-self.growth) * line) / self.growth - line
        return np.array([line + curvature, *bends, _CURVATURE * curvature])

    def _waves(self, cycle: Cycle, time: np.ndarray) -> np.ndarray:
        """With zeros for a wave that the observed steps do not show, since it is level on them."""
        waves = cycle.waves(time)
        seen = waves[:, self.observed]
        level = seen[:, :1] * self.posterior.design.constant
        waves[abs(seen - level).max(axis=1) < WAVE_ROUNDING] = 0.0
        return waves

    def certain(self) -> np.ndarray:
        """Draw x term: those of each draw with its trend, but without changes of the slope."""
        has = np.ones((SIZE, len(self.columns)), bool)
        has[:, self.slopes[1:]] = False
        has[:, self.event_places] = self.posterior.ensemble.has_events()
        return has

    def scenarios(self, evidence: Evidence, information: np.ndarray) -> Scenarios:
        """``information`` is draw x term: the sum of squares of each term's prediction errors."""
        has = self.certain()
        ridge = np.zeros(has.shape)
        future = np.repeat(self.columns[None, :, self.n :], SIZE, axis=0)
        self._shrink_waves(evidence, information, ridge)
        self._doubt_latest_events(evidence, has, future)
        with_trend = has.copy()
        if len(self.slopes):
            has[:, self.slopes] = False
            with_trend[:, self.slopes] = True
            change = (_SLOPE_CHANGE * evidence.coefficients[:, self.slopes[0]]) ** 2 / len(_BENDS)
            ridge[:, self.slopes[1:]] = (evidence.sigma2 / (change + np.finfo(float).eps))[:, None]
            ahead = np.minimum(np.arange(1, future.shape[2] + 1) / self.n, _LIVES[:, None])
            future[:, self.slopes] = self._trends(1 + ahead).swapaxes(0, 1)

        probability = self.posterior.ensemble.trend_probability
        weight = np.r_[probability, 1 - probability]
        kept = np.flatnonzero(weight > _LEAST_WEIGHT)
        draw = kept % SIZE
        has = np.r_[with_trend, has][kept]
        weight = weight[kept] / weight[kept].sum()
        return Scenarios(draw, weight, has, ridge[draw], information[draw], future[draw])

    def _shrink_waves(self, evidence: Evidence, information: np.ndarray, ridge: np.ndarray) -> None:
        """Give each wave the ridge that shrinks it as its posterior mean does."""
        if not self.waves:
            return
        first = self.waves[0][0]
        squared_z = evidence.nested_squared_z(first).mean(axis=0)
        for places in self.waves:
            harmonic = np.arange(len(places)) // 2 + 1
            variances = _WAVE_MULTIPLES / harmonic**_HARMONIC_POWERS
            by_wave = np.log1p(variances) + squared_z[places - first] / (1 + variances)
            log_posterior = -by_wave.sum(axis=2) / 2
            log_posterior[0] += np.log(_NO_CYCLE_ODDS)
            posterior = np.exp(log_posterior - log_posterior.max())
            lost = np.tensordot(posterior / posterior.sum(), 1 / (1 + variances), 2)
            ridge[:, places] = information[:, places] * lost / (1 - lost)

    def _doubt_latest_events(self, evidence: Evidence, has: np.ndarray, future: np.ndarray) -> None:
        values_since = len(self.observed) - np.searchsorted(self.observed, self.events.steps)
        is_shift = self.events.is_shift
        is_last = values_since == 1
        is_recent = is_last | (is_shift & (values_since <= _RECENT_VALUES))
        is_modest = evidence.squared_z()[:, self.event_places] < _PLAIN_SHIFT**2

        # By Laplace's rule, from the series' other events. The data cannot tell at the last value.
        others = has[:, self.event_places] & ~is_recent
        probability = ((others & is_shift).sum(axis=1) + 1) / (others.sum(axis=1) + 2)
        lasts = (_LASTING_QUANTILES < probability)[:, None]
        is_outlier = is_last & _IS_ODD[:, None]
        has[:, self.event_places] &= ~(is_recent & is_modest) | lasts | is_outlier
        future[:, self.event_places[is_last]] = lasts[..., None]

    def future_shifts(
        self, coefficients: np.ndarray, has: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """By component: the probability of a shift at a step, and its variance in units of y."""
        places = self.event_places[self.events.is_shift]
        count = has[:, places].sum(axis=1)
        squares = (has * coefficients**2)[:, places].sum(axis=1)
        return np.maximum(count - 1, 0) / self.n, squares / np.maximum(count, 1)
