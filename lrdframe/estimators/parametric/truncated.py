"""The truncated state-space forms ``ss-ar`` and ``ss-ma``, and ``mss-ar`` with level shifts."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators.base import OUT_OF_REACH
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric import autocovariances
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.parametric.maxima import SAME_FIRST_PARAMETER, SAME_LOGLIK, empty_records
from lrdframe.estimators.parametric.space import Space
from lrdframe.estimators.parametric.starts import starting_values
from lrdframe.estimators.parametric.terms import LevelShifts, Term, VarianceBreak
from lrdframe.kernels.arfima import BREAK, MEMORY, SCALE, SHIFT_PROB, SHIFT_VAR, Plan
from lrdframe.kernels.optimise import POINT, VALUE
from lrdframe.kernels.statespace import switching, truncated

# The default truncation. A longer series shows the error of a short one, and a step costs lags^2.
_SHORT_SERIES = 500
_SHORT_LAGS, _LONG_LAGS = 30, 50
# The moving-average weights fall like j^(d - 1), so above this d a truncation loses too much.
_MA_REACH = 0.65
_SHORTEST_REGIME = 10  # observations on each side of a variance break, to estimate a variance from
# The states that have covariances in the cheaper filter of mss-ar, and the fewest lags at which it
# saves enough to be worth a second search.
_KEPT_STATES = 4
_FEWEST_GUIDED_LAGS = 15
_CLOSE_LOGLIK, _APART = 2.0, 0.02  # two maxima this near in height and far apart are close rivals
# A search stops once it has beaten the fit without shifts by the first of these, or plainly cannot.
# Within the second of that fit, it would end there.
_DECISIVE_LOGLIK, _FADING_LOGLIK = 0.05, 0.005
# Roughly, the cost of a step of that filter from all starts, and the share of exact work left.
_GUIDE_SECONDS = 1e-6
_EXACT_SHARE = 0.12


class Truncated(Parametric):
    """A model whose infinite autoregressive or moving-average form is cut off at ``lags``."""

    def configure(self) -> None:
        self.given_lags: int | None = None
        if self.options["lags"] is not None:
            self.given_lags = checks.whole("lags", self.options["lags"], 1, checks.MAX_LAGS)
        super().configure()

    def lags(self, n: int) -> int:
        if self.given_lags is not None:
            return self.given_lags
        return _SHORT_LAGS if n <= _SHORT_SERIES else _LONG_LAGS

    def evaluation_seconds(self, n: int) -> float:
        return 5e-10 * n * self.lags(n) ** 2

    def autocovariances(self, series: Residuals) -> np.ndarray:
        """Series x lags, from which the autoregressive form takes its first state's covariance."""
        return autocovariances.zero_filled(series.y, series.nobs, self.lags(series.n))


class TruncatedAr(Truncated):
    searches_scale = True  # The first state's covariance is the sample's, whatever sigma2 is.

    def configure(self) -> None:
        super().configure()
        self.minimum += self.given_lags or _SHORT_LAGS  # The first values only fill the state.

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> None:
        truncated.fit(series.y, self.autocovariances(series), False, plan, records)


class TruncatedMa(Truncated):
    range_warning = OUT_OF_REACH

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> None:
        truncated.fit(series.y, self.autocovariances(series), True, plan, records)

    def estimate(self, series: Residuals) -> Fields:
        fields = super().estimate(series)
        fields["_out_of_range"] = (fields["d"] > _MA_REACH) & ("d" not in self.fixed)
        return fields


class _ShiftStart(NamedTuple):
    less_memory: float  # than the fit without shifts has
    shifts: float  # in the whole series
    variance: float  # of a shift, over sigma2


_RARE_SHIFTS = 1  # the place of that start among those below


def _shift_starts(n: int) -> list[_ShiftStart]:
    """Shifts imitate memory, so the likelihood may have a maximum for each way to share it out."""
    hardly_any = _ShiftStart(less_memory=0.0, shifts=1.0, variance=4.0)
    rare_and_large = _ShiftStart(less_memory=0.25, shifts=6.0, variance=4.0)
    frequent_and_small = _ShiftStart(less_memory=0.4, shifts=0.06 * n, variance=0.3)
    return [hardly_any, rare_and_large, frequent_and_small]


def _has_vanished(plan: Plan, records: np.ndarray) -> np.ndarray:
    """Series x start: whether the shifts are too small there to bear on the likelihood."""
    k = len(plan.free)
    size = list(plan.free).index(SHIFT_VAR)
    slope = records[..., POINT + k + size]
    curvature = records[..., POINT + 3 * k + size * (k + 1)]
    return np.asarray(np.maximum(abs(slope), abs(curvature)) < SAME_LOGLIK)


def _without_shifts(plan: Plan) -> Plan:
    """One start, with the shifts held at their least size and rate."""
    starts, low, high = (box[:, :1].copy() for box in (plan.starts, plan.low, plan.high))
    is_held = np.isin(plan.free, (SHIFT_PROB, SHIFT_VAR))
    starts[..., is_held] = high[..., is_held] = low[..., is_held]
    return plan._replace(starts=starts, low=low, high=high)


def _is_fading(records: np.ndarray, plain: np.ndarray) -> np.ndarray:
    """Series x start: whether a search has all but reached the ``plain`` record, without shifts."""
    behind = records[..., VALUE] - plain[..., VALUE]
    same_first = abs(records[..., POINT] - plain[..., POINT]) < SAME_FIRST_PARAMETER
    return np.asarray(same_first & (behind > 0) & (behind < _FADING_LOGLIK))


def _guide(search: Callable[[Plan], np.ndarray], plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """The records of a plan's searches, and that without shifts.

    Where there are no shifts, a search creeps down the log of their size for as many steps again as
    it took to get near. So each is stopped once its fate is plain, and goes on only if it must.
    """
    plain = search(_without_shifts(plan))
    stopped = search(plan._replace(target=plain[:, 0, VALUE] - _DECISIVE_LOGLIK))
    is_fading = _is_fading(stopped, plain)[..., None]
    points = stopped[..., POINT : POINT + len(plan.free)]
    resumed = search(plan._replace(starts=np.where(is_fading, np.nan, points)))
    return np.where(is_fading, plain, resumed), plain


def _has_close_rivals(records: np.ndarray) -> np.ndarray:
    """For each series, whether maxima that differ in their first parameter are nearly level."""
    value = np.nan_to_num(records[..., VALUE], nan=np.inf)
    is_close = value < value.min(axis=1, keepdims=True) + _CLOSE_LOGLIK
    first = records[..., POINT]
    highest = first.max(axis=1, where=is_close, initial=-np.inf)
    return np.asarray(highest - first.min(axis=1, where=is_close, initial=np.inf) > _APART)


def _from_guide(plan: Plan, records: np.ndarray, plain: np.ndarray) -> Plan:
    """The plan that starts once at each maximum of the cheaper filter's likelihood.

    Among close rivals the path of a search decides, so such a series keeps its own starts.
    ``plain`` has the records without shifts, which may be one of those rivals.
    """
    is_guided = ~_has_close_rivals(np.concatenate([records, plain], axis=1))[:, None, None]
    k = len(plan.free)
    value = records[..., VALUE]
    point = records[..., POINT : POINT + k]
    same_height = abs(value[:, :, None] - value[:, None]) < SAME_LOGLIK
    same_first = abs(point[:, :, None, 0] - point[:, None, :, 0]) < SAME_FIRST_PARAMETER
    is_repeat = np.tril(same_height & same_first, -1).any(axis=2)
    starts = np.where(np.isfinite(value)[..., None], point, plan.starts)
    starts[is_repeat] = np.nan
    starts = np.where(is_guided, starts, plan.starts)

    # Where the shifts have vanished, their two parameters would only drift, so they are held.
    is_held = (
        is_guided
        & _has_vanished(plan, records)[..., None]
        & np.isin(plan.free, (SHIFT_PROB, SHIFT_VAR))
    )
    low, high = (np.where(is_held, starts, edge) for edge in (plan.low, plan.high))
    return plan._replace(starts=starts, low=low, high=high)


class Switching(TruncatedAr):
    """The autoregressive form plus random level shifts, and optionally a variance break."""

    def configure(self) -> None:
        self.has_break = self.options["variance_break"] is not None
        super().configure()

    def extra_terms(self, noise: bool) -> list[Term]:
        terms = [*super().extra_terms(noise), LevelShifts()]
        if self.has_break:
            terms.insert(0, VarianceBreak())  # Results list sigma2_after next to sigma2.
        return terms

    def reports(self, regressor: str) -> bool:
        return regressor != "const"  # The level is random.

    def evaluation_seconds(self, n: int) -> float:
        exact = 4 * super().evaluation_seconds(n)
        if self._has_guide(self.lags(n), self.q):
            return _GUIDE_SECONDS * n + _EXACT_SHARE * exact
        return exact

    def global_starts(self, space: Space, series: Residuals) -> np.ndarray:
        """Start from the best model without shifts, with some of its memory given to shifts."""
        plain = starting_values(space.spectral_part(space.variance), series)[:, 0]
        return self._with_shifts(space, series, np.where(np.isnan(plain), space.neutral(), plain))

    def local_start(self, space: Space, series: Residuals, given: dict[str, float]) -> np.ndarray:
        """The start with rare shifts, at the d that was asked for."""
        plain = super().local_start(space.spectral_part(space.variance), series, given)[:, 0]
        starts = self._with_shifts(space, series, plain)
        start = starts[:, [min(_RARE_SHIFTS, starts.shape[1] - 1)]]
        start[:, 0, MEMORY] = plain[:, MEMORY]
        return start

    def _with_shifts(self, space: Space, series: Residuals, plain: np.ndarray) -> np.ndarray:
        """Series x start x vector, from one vector a series of the model without shifts."""
        d = plain[:, MEMORY]
        least_d = np.minimum(d, 0.0)  # Shifts cannot account for a negative d.

        designs = _shift_starts(series.n)
        if SHIFT_PROB not in space.free and SHIFT_VAR not in space.free:
            designs = designs[:1]
        starts = np.repeat(plain[:, None], len(designs), axis=1)
        for i, design in enumerate(designs):
            starts[:, i, MEMORY] = np.maximum(d - design.less_memory, least_d)
            starts[:, i, SHIFT_PROB] = math.log(design.shifts / series.n)
            starts[:, i, SHIFT_VAR] = plain[:, SCALE] + math.log(design.variance)
        starts[..., BREAK] = 0.0
        return starts

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> None:
        data = (series.y, self.autocovariances(series), series.boundary)
        lags = self.lags(series.n)

        def cheaply(plan: Plan) -> np.ndarray:
            found = empty_records(plan)
            switching.fit(*data, _KEPT_STATES, plan, found)
            return found

        if self._has_guide(lags, plan.q) and SHIFT_VAR in plan.free:
            plan = _from_guide(plan, *_guide(cheaply, plan))
        switching.fit(*data, lags, plan, records)

    def _has_guide(self, lags: int, q: int) -> bool:
        """Whether a search starts on the cheaper filter. MA terms change the weights' tail."""
        return self.start is None and lags >= _FEWEST_GUIDED_LAGS and q == 0

    def estimate(self, series: Residuals) -> Fields:
        fields = super().estimate(series)
        if self.has_break:
            early = np.arange(series.n) < series.boundary[:, None]
            before = (early & ~np.isnan(series.y)).sum(axis=1)
            shorter_regime = np.minimum(before, series.nobs - before)
            fields["status"][shorter_regime < _SHORTEST_REGIME] = Status.too_short
        return fields
