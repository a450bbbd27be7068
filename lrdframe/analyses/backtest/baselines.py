"""The forecasts that a model has to beat, and the scale of the mean absolute scaled error.

Each function takes series x time with NaN for gaps, whose first and last values are observed. The
forecasters give the mean and its standard error, as series x ``leads``, the steps after the last.
"""

from typing import TypeAlias

import numpy as np

from lrdframe.analyses.bands import band
from lrdframe.engine.schema import Block, Fields, Job
from lrdframe.estimators.parametric.base import Parametric

Prediction: TypeAlias = tuple[np.ndarray, np.ndarray]

BASELINES = ("naive", "mean", "har")
LIMITS = ("mean", "lower", "upper")

_CORSI_SPANS = (1, 5, 22)  # a day, a week and a month of trading
_TRADING_YEAR = (230, 270)  # steps, from a market with many holidays to plain weekdays
_SPANS_A_YEAR = np.array([12, 4, 1, 1 / 4])  # a month, a quarter, a year and four years
_SAMPLE_PER_SPAN = 3  # a longer average would cost the regression over a third of its rows
_SPARE_ROWS = 2  # beyond the coefficients, for a residual variance
_COLLINEAR = 1e-12  # an eigenvalue of the cross-products below this share of the largest is zero
_LONGEST_YEAR = 12  # steps. As in the M4 competition, weekly and daily data count as unseasonal.


def naive(y: np.ndarray, leads: np.ndarray) -> Prediction:
    """The last value, with the error of a random walk. A change over k steps has k variances."""
    steps = np.arange(y.shape[1])
    latest = np.maximum.accumulate(np.where(np.isnan(y), 0, steps), axis=1)[:, :-1]
    changes = y[:, 1:] - np.take_along_axis(y, latest, axis=1)
    variance = _mean_of_observed(changes**2 / (steps[1:] - latest))
    return y[:, -1:].repeat(len(leads), axis=1), np.sqrt(variance[:, None] * leads)


def mean(y: np.ndarray, leads: np.ndarray) -> Prediction:
    """The sample mean, with the error of independent values."""
    count = (~np.isnan(y)).sum(axis=1)
    centre = _mean_of_observed(y)
    variance = np.nansum((y - centre[:, None]) ** 2, axis=1) / (count - 1)
    se = np.sqrt(variance * (1 + 1 / count))
    return centre[:, None].repeat(len(leads), axis=1), se[:, None].repeat(len(leads), axis=1)


def har(y: np.ndarray, leads: np.ndarray, spans: tuple[int, ...]) -> Prediction:
    """Corsi's (2009) regression on the means of the last ``spans`` steps, one for each lead."""
    count, n = y.shape
    spans = tuple(span for span in spans if span == 1 or _SAMPLE_PER_SPAN * span <= n)
    centre = _mean_of_observed(y)[:, None]
    scale = np.nanmax(abs(y - centre), axis=1, keepdims=True)
    standardised = (y - centre) / scale
    x = _trailing_means(standardised, spans)
    targets = standardised[:, max(spans) - 1 :]

    means, errors = np.full((2, count, len(leads)), np.nan)
    for i in np.flatnonzero(leads < targets.shape[1]):
        lead = leads[i]
        means[:, i], errors[:, i] = _least_squares(x[..., :-lead], targets[:, lead:], x[..., -1])
    return centre + scale * means, scale * errors


def _trailing_means(y: np.ndarray, spans: tuple[int, ...]) -> np.ndarray:
    """Series x (1 + spans) x time: ones, then the mean of what is observed in each span.

    Time begins where the longest span is full.
    """
    before_first = ((0, 0), (1, 0))
    sums = np.pad(np.nancumsum(y, axis=1), before_first)
    counts = np.pad(np.cumsum(~np.isnan(y), axis=1), before_first)
    ends = np.arange(max(spans), y.shape[1] + 1)
    x = np.ones((len(y), 1 + len(spans), len(ends)))
    for column, span in enumerate(spans, 1):
        observed = counts[:, ends] - counts[:, ends - span]
        total = sums[:, ends] - sums[:, ends - span]
        x[:, column] = np.where(observed > 0, total / observed, np.nan)
    return x


def _least_squares(x: np.ndarray, target: np.ndarray, new: np.ndarray) -> Prediction:
    """The prediction at the regressors ``new``, from the steps at which nothing is missing."""
    complete = ~np.isnan(target + x.sum(axis=1))
    x = np.where(complete[:, None], x, 0.0)
    target = np.where(complete, target, 0.0)
    inverse = np.linalg.pinv(x @ x.swapaxes(1, 2), _COLLINEAR, hermitian=True)
    coefficients = inverse @ (x @ target[..., None])
    residuals = target - (coefficients.swapaxes(1, 2) @ x)[:, 0]

    spare = complete.sum(axis=1) - x.shape[1]
    variance = (residuals**2).sum(axis=1) / spare
    leverage = np.einsum("si,sij,sj->s", new, inverse, new)
    prediction = (new * coefficients[..., 0]).sum(axis=1)
    se = np.sqrt(variance * (1 + leverage))
    return np.where(spare >= _SPARE_ROWS, prediction, np.nan), se


def _mean_of_observed(values: np.ndarray) -> np.ndarray:
    return np.asarray(np.nansum(values, axis=1) / (~np.isnan(values)).sum(axis=1))


def har_spans(calendar: np.ndarray) -> tuple[int, ...]:
    """One step, and the next two units of the calendar. Without one, Corsi's own spans."""
    year, week, day = calendar
    if np.isnan(year) or _TRADING_YEAR[0] <= year <= _TRADING_YEAR[1]:
        return _CORSI_SPANS
    units = np.round([day, week, *year / _SPANS_A_YEAR])
    return (1, *np.unique(units[units > 1]).astype(int)[:2].tolist())


def seasonal_lag(given_periods: tuple[float, ...], calendar: np.ndarray) -> int:
    """The shortest season given, or else the calendar's day or short year, or else one step."""
    year, _, day = calendar
    if given_periods:
        return round(min(given_periods))
    if not np.isnan(day):
        return round(day)
    return round(year) if year < _LONGEST_YEAR + 0.5 else 1


def mase_scale(y: np.ndarray, lag: int) -> np.ndarray:
    """The mean absolute change over ``lag`` steps, and NaN if that is zero or never observed."""
    scale = _mean_of_observed(abs(y[:, lag:] - y[:, :-lag]))
    return np.where(scale > 0, scale, np.nan)


class Baselines(Job):
    """The baselines on a sample. It asks of the sample all that the fit of ``model`` does.

    Each field in ``LIMITS`` is baselines x horizons.
    """

    fields = ("scale",)
    keeps_tail = True

    def __init__(self, model: Parametric, h: int) -> None:
        self.model = model
        self.h = h
        self.options = model.options
        self.minimum = model.minimum
        self.takes_gaps = model.takes_gaps or model.missing is not None
        self.hidden = tuple((name, len(BASELINES) * h) for name in LIMITS)

    def seasonal_terms(self, calendar: np.ndarray) -> int:
        return self.model.seasonal_terms(calendar)

    def seconds(self, n: int) -> float:
        return 1e-7 * n * self.h

    def compute(self, block: Block) -> Fields:
        count = len(block.y)
        means, errors = np.empty((2, count, len(BASELINES), self.h))
        scale = np.empty(count)
        trailing_gaps = np.isnan(block.y[:, ::-1]).argmin(axis=1)
        kinds = np.column_stack([trailing_gaps, np.nan_to_num(block.cycles)])
        for kind in np.unique(kinds, axis=0):
            alike = np.flatnonzero((kinds == kind).all(axis=1))
            gap = trailing_gaps[alike[0]]
            calendar = block.cycles[alike[0]]
            y = block.y[alike, : block.y.shape[1] - gap]
            leads = gap + np.arange(1, self.h + 1)
            predictions = naive(y, leads), mean(y, leads), har(y, leads, har_spans(calendar))
            means[alike], errors[alike] = np.transpose(predictions, (1, 2, 0, 3))
            lag = seasonal_lag(self.model.design.on(calendar).periods, calendar)
            scale[alike] = mase_scale(y, lag)
        return band(means, errors, self.model.z) | {"scale": scale}
