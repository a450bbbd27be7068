"""A greedy search for level shifts and outliers. Each lane has its own model, and its own path.

An event is a regressor x, a step or an impulse. With P the precision matrix after the regressors so
far, b = x'Py, g = x'Px and Q = y'Py on N degrees of freedom, its Bayes factor is

    (1 - b^2 / (g Q))^(-N / 2) * sqrt(2 pi sigma2 / g) * prior(b / g).

One backward pass gives b and g at every date. The best event joins the regression, which is a
rank-one change of P, and the search goes on. Candidates are numbered kind * n + date.
"""

import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.arfima import spread
from lrdframe.kernels.jit import Floats, compile_compactly, helper, kernel, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes
from lrdframe.kernels.statespace.events import precision
from lrdframe.kernels.statespace.model import Model, build
from lrdframe.kernels.statespace.quadrature import ROUGH_STEP

OUTLIER, SHIFT = range(2)
# What is kept of each event on a path. The gain is in log posterior probability. It includes
# LOG_DATES, the log of the effective number of dates near this one at which the event may lie.
STEP_COLUMNS = 4
KIND, DATE, GAIN, LOG_DATES = range(STEP_COLUMNS)

# A regressor or a candidate with less information than this lies in the span of the others.
_LEAST_INFORMATION = 1e-7
_LEAST_LEFT = 1e-14  # of Q, by an event that explains all of it
_NO_EVIDENCE = -1e30
# A step nearer than this to either end is an outlier by another name.
_END_MARGIN = 2
# A path ends once it is this far below its own best in log probability, or could not come within
# the second margin of the best lane's if its last gain went on for so many steps.
_BELOW_OWN_BEST = 4.0
_BELOW_BEST_LANE = 12.0
_STEPS_TO_CATCH_UP = 8
_FIRST_ROOM = 4  # for events; most series have none, and each takes eight values a step


class Prior(NamedTuple):
    """By kind of event. After k of a kind, another has the odds (first + k) / n at each date."""

    first: Floats  # 0 rules the kind out
    size: Floats  # the scale of a Cauchy law, in standard deviations of a prediction error
    reach: int  # a shift this many steps from another is the same one, at a doubtful date


class _Search(NamedTuple):
    residual: LaneArray  # W y, less its projection on the regressors so far
    score: LaneArray  # b, by candidate
    information: LaneArray  # g
    log_factor: LaneArray
    column: LaneArray  # the regressor that is being added
    work: LaneArray  # by candidate


@leaf
def _dot(a: LaneArray, at: int, b: LaneArray) -> Lanes:
    total = lanes.splat(0.0)
    for t in range(len(b)):
        total += a[at + t] * b[t]
    return total


@leaf
def _project(search: _Search, basis: LaneArray, count: int) -> None:
    """Make the whitened column the next unit vector of the basis, and take it off the residual."""
    compile_compactly()
    column, residual = search.column, search.residual
    n = len(column)
    for j in range(count):
        loading = _dot(basis, j * n, column)
        for t in range(n):
            column[t] -= loading * basis[j * n + t]
    squares = _dot(column, 0, column)
    factor = lanes.if_less(_LEAST_INFORMATION, squares, 1.0 / lanes.sqrt(squares), 0.0)
    loading = _dot(column, 0, residual) * factor
    for t in range(n):
        column[t] *= factor
        basis[count * n + t] = column[t]
        residual[t] -= loading * column[t]


@leaf
def _weigh(search: _Search, y: Floats, prior: Prior, freedom: int, variance: Lanes) -> None:
    """The log Bayes factor of every candidate. ``variance`` is a prediction's, over sigma2."""
    compile_compactly()
    n = len(y)
    squares = _dot(search.residual, 0, search.residual)
    for i in range(2 * n):
        kind, t = (OUTLIER, i) if i < n else (SHIFT, i - n)
        near_end = kind == SHIFT and not _END_MARGIN <= t <= n - _END_MARGIN
        if near_end or prior.first[kind] == 0 or math.isnan(y[t]):
            search.log_factor[i] = lanes.splat(_NO_EVIDENCE)
            continue
        g = search.information[i]
        left = 1.0 - search.score[i] * search.score[i] / (g * squares)
        left = lanes.if_less(_LEAST_LEFT, left, left, _LEAST_LEFT)
        # In units of the standard error: the estimate, and the prior's scale widened by that error.
        z_squared = freedom * (1.0 - left) / left
        scale_squared = prior.size[kind] ** 2 * variance * g + 1.0
        spread_squared = scale_squared + z_squared
        density_squared = 2 / math.pi * scale_squared / (spread_squared * spread_squared)
        log_factor = 0.5 * (lanes.log(density_squared) - freedom * lanes.log(left))
        search.log_factor[i] = lanes.if_less(_LEAST_INFORMATION, g, log_factor, _NO_EVIDENCE)


@leaf
def _log_sum(log_factor: LaneArray, j: int, first: int, stop: int, top: float) -> float:
    """The log of the sum of lane j's factors over some candidates, less the log ``top``."""
    total = 0.0
    for i in range(first, stop):
        total += math.exp(lanes.lane(log_factor[i], j) - top)
    return math.log(total)


@leaf
def _best_of(log_factor: LaneArray, first: int, stop: int) -> tuple[Lanes, Lanes]:
    """The largest log factor among some candidates, and its place among them."""
    top = lanes.splat(2 * _NO_EVIDENCE)
    place = lanes.splat(0.0)
    for i in range(first, stop):
        place = lanes.if_less(top, log_factor[i], 1.0 * (i - first), place)
        top = lanes.if_less(top, log_factor[i], log_factor[i], top)
    return top, place


@leaf
def _choose(search: _Search, prior: Prior, counts: Floats, steps: Floats) -> None:
    """Record each lane's best event in ``steps`` (lane x STEP_COLUMNS), and make it the column."""
    compile_compactly()
    n = len(search.column)
    outlier_factor, outlier_date = _best_of(search.log_factor, 0, n)
    shift_factor, shift_date = _best_of(search.log_factor, n, 2 * n)
    for j in range(WIDTH):
        date = int(lanes.lane(shift_date, j))
        first = date - prior.reach if date > prior.reach else 0
        stop = date + prior.reach + 1 if date + prior.reach < n else n
        top = lanes.lane(shift_factor, j)
        log_dates = _log_sum(search.log_factor, j, n + first, n + stop, top)
        kind = SHIFT
        gain = top + log_dates + math.log((prior.first[SHIFT] + counts[j, SHIFT]) / n)
        outlier_odds = (prior.first[OUTLIER] + counts[j, OUTLIER]) / n
        outlier_gain = lanes.lane(outlier_factor, j) + math.log(outlier_odds)
        if outlier_gain > gain:
            kind, gain, log_dates = OUTLIER, outlier_gain, 0.0
            date = int(lanes.lane(outlier_date, j))
        counts[j, kind] += 1
        steps[j, KIND], steps[j, DATE] = kind, date
        steps[j, GAIN], steps[j, LOG_DATES] = gain, log_dates
        for t in range(n):
            lanes.put(search.column, t, j, 1.0 * (t >= date if kind == SHIFT else t == date))


@leaf
def _goes_on(loglik: Floats, paths: Floats) -> bool:
    """Whether any of the paths so far (step x lane x STEP_COLUMNS) may yet reach a useful set."""
    compile_compactly()
    best = -math.inf
    hope = -math.inf
    for j in range(WIDTH):
        height = own_best = loglik[j]
        for step in range(len(paths)):
            height += paths[step, j, GAIN]
            own_best = height if height > own_best else own_best
        best = own_best if own_best > best else best
        gain = paths[len(paths) - 1, j, GAIN]
        reach = height + (_STEPS_TO_CATCH_UP * gain if gain > 0 else 0.0)
        if height > own_best - _BELOW_OWN_BEST and reach > hope:
            hope = reach
    return hope > best - _BELOW_BEST_LANE


@helper
def _enlarged(basis: LaneArray, size: int) -> LaneArray:
    compile_compactly()
    larger = lanes.zeros(size)
    for i in range(len(basis)):
        larger[i] = basis[i]
    return larger


@leaf
def _load(row: Floats, column: LaneArray) -> None:
    compile_compactly()
    for t in range(len(row)):
        column[t] = lanes.splat(0.0 if math.isnan(row[t]) else row[t])


@leaf
def _whiten_eight(model: Model, gains: precision.Gains, rows: Floats, work: LaneArray) -> None:
    """Whiten up to eight rows in place, one a lane. The lanes must all hold the same model."""
    compile_compactly()
    count = len(rows) if len(rows) < WIDTH else WIDTH
    for j in range(count):
        for t in range(len(work)):
            lanes.put(work, t, j, 0.0 if math.isnan(rows[j, t]) else rows[j, t])
    precision.whiten(model, gains, work)
    for j in range(count):
        for t in range(len(work)):
            rows[j, t] = lanes.lane(work[t], j)


@kernel
def scan(
    data: Floats,
    weights: Floats,
    theta: Floats,
    p: int,
    q: int,
    prior: Prior,
    summary: Floats,
    paths: Floats,
) -> int:
    """Search one series for events under each of the eight rows of ``theta``.

    ``data`` is columns x time: the regressors without the constant, and last the series, with NaN
    at its gaps. ``summary`` is 3 x lane, and gets the log of a prediction's variance over sigma2,
    the log-likelihood without events, and the log of the Bayes factors of a shift summed over all
    dates. ``paths`` is step x lane x STEP_COLUMNS; the number of steps taken is returned.

    If ``paths`` has no steps, there is no search, and ``data`` is whitened under the first model.
    """
    columns, n = data.shape
    y = data[columns - 1]
    model = build(spread(theta[: len(theta) if len(paths) else 1], 0), p, q, n, ROUGH_STEP)
    gains = precision.run_gains(model, y, weights)
    errors = 0
    for t in range(1, n):
        errors += not math.isnan(y[t])
    log_variance = gains.log_det / errors
    lanes.store(summary[0], 0, log_variance)

    column = lanes.zeros(n)
    if len(paths) == 0:
        for first in range(0, columns, WIDTH):
            _whiten_eight(model, gains, data[first:], column)
        return 0

    search = _Search(
        residual=lanes.zeros(n),
        score=lanes.zeros(2 * n),
        information=lanes.zeros(2 * n),
        log_factor=lanes.zeros(2 * n),
        column=column,
        work=lanes.zeros(2 * n),
    )
    _load(y, search.residual)
    precision.whiten(model, gains, search.residual)
    precision.diagonal(model, gains, search.information)
    known = columns - 1
    basis = lanes.zeros((known + _FIRST_ROOM) * n)
    counts = np.zeros((WIDTH, 2))
    for count in range(known + len(paths)):
        step = count - known
        if step < 0:
            _load(data[count], column)
        else:
            precision.transpose(model, gains, search.residual, search.score)
            _weigh(search, y, prior, errors - count, lanes.exp(log_variance))
            if step == 0:
                squares = _dot(search.residual, 0, search.residual)
                loglik = -0.5 * (gains.log_det + (errors - known) * lanes.log(squares))
                lanes.store(summary[1], 0, loglik)
                for j in range(WIDTH):
                    summary[2, j] = _log_sum(search.log_factor, j, n, 2 * n, 0.0)
            _choose(search, prior, counts, paths[step])
            if not _goes_on(summary[1], paths[: step + 1]):
                return step + 1

        if (count + 1) * n > len(basis):
            basis = _enlarged(basis, (known + len(paths)) * n)
        precision.whiten(model, gains, column)
        _project(search, basis, count)
        precision.transpose(model, gains, column, search.work)
        for i in range(2 * n):
            search.information[i] -= search.work[i] * search.work[i]
    return len(paths)
