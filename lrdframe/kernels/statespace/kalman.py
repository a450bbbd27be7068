"""The exact Gaussian likelihood in linear time, with gaps and regressors.

The first observation pins the level, which makes the rest the likelihood of the differences. The
regressors are filtered beside the series and concentrated out. A step costs K^2 for K states with
gaps (Riccati) and K without (Chandrasekhar).
"""

import math
from typing import NamedTuple

from lrdframe.kernels.arfima import Plan, expand, gaussian, search
from lrdframe.kernels.jit import Floats, helper, inlined, kernel, leaf
from lrdframe.kernels.optimise import objective
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes
from lrdframe.kernels.statespace.model import EXACT_STEP, OFF_POLE, Model, build


class Sample(NamedTuple):
    y: Floats  # NaN at gaps, observed at both ends
    x: Floats  # regressors x time, without the constant; a column of zeros is ignored
    constant: bool
    restricted: bool
    step: float
    # By-products, all smooth in d: the log of (1/2 - d) times the variance of the mean, the mean
    # of each column (y comes last), and their whitened cross-products.
    sums: LaneArray


class Problem(NamedTuple):
    plan: Plan
    series: int
    sample: Sample


@leaf
def _mix(x: LaneArray, at: int, stride: int, u: Lanes, ar: LaneArray, ma: LaneArray) -> None:
    """Advance the ARMA states and the level, stored from ``at``, with input u."""
    r = len(ar)
    v = u + x[at] if r else u
    for i in range(r):
        following = x[at + (i + 1) * stride] if i + 1 < r else lanes.splat(0.0)
        x[at + i * stride] = following + ar[i] * v + ma[i] * u
    x[at + r * stride] += v


@leaf
def _advance(model: Model, x: LaneArray, at: int, gain: LaneArray, amount: Lanes) -> None:
    """Replace the state stored from ``at`` by T (state + gain * amount)."""
    decay = model.decay
    u = lanes.splat(0.0)
    for k in range(len(decay)):
        z = x[at + k] + gain[k] * amount
        u -= z
        x[at + k] = decay[k] * z
    for k in range(len(decay), len(gain)):
        x[at + k] += gain[k] * amount
    _mix(x, at + len(decay), 1, u, model.ar, model.ma)


@leaf
def _riccati(model: Model, gain: LaneArray, precision: Lanes, with_u: LaneArray) -> None:
    """Update and advance the covariance, then put its column for the level into ``gain``.

    The block of the diagonal states, and the rows beside it, are kept in the lower triangle only.
    """
    cov, decay, link, ar, ma = model.cov, model.decay, model.link, model.ar, model.ma
    size, states = len(decay), len(gain)
    # Stores limit the speed, so rows go two at a time and share the store into each column sum.
    for i in range(1 - size % 2, size, 2):
        if i > 0:
            upper, lower, a, b = (i - 1) * states, i * states, decay[i - 1], decay[i]
            above, below = precision * gain[i - 1], precision * gain[i]
            first, second = lanes.splat(0.0), lanes.splat(0.0)
            for j in range(i - 1):
                one, other = cov[upper + j] - above * gain[j], cov[lower + j] - below * gain[j]
                first, second, c = first + one, second + other, decay[j]
                with_u[j] += one + other
                cov[upper + j], cov[lower + j] = a * c * one, b * c * other
            one, other = (
                cov[upper + i - 1] - above * gain[i - 1],
                cov[lower + i - 1] - below * gain[i - 1],
            )
            with_u[i - 1], with_u[i] = first + one + other, second + other
            cov[upper + i - 1], cov[lower + i - 1] = (
                a * a * one + (1.0 - a) * link[i - 1],
                a * b * other,
            )
        else:
            with_u[0] = lanes.splat(0.0)
        own = cov[i * states + i] - precision * gain[i] * gain[i]
        with_u[i] += own
        cov[i * states + i] = decay[i] * decay[i] * own + (1.0 - decay[i]) * link[i]
    for i in range(size, states):
        scaled, row, total = precision * gain[i], i * states, lanes.splat(0.0)
        for j in range(size):
            entry = cov[row + j] - scaled * gain[j]
            total -= entry
            cov[row + j] = decay[j] * entry
        for j in range(size, states):
            cov[row + j] -= scaled * gain[j]
        with_u[i] = total
    with_u[states - 1] += model.pull
    u_variance = model.shock
    for j in range(size):
        u_variance += with_u[j]
        with_u[j] = link[j] - decay[j] * with_u[j]
    for j in range(states):
        _mix(cov, size * states + j, states, with_u[j], ar, ma)
    _mix(with_u, size, 1, u_variance, ar, ma)
    for i in range(size, states):
        _mix(cov, i * states + size, 1, with_u[i], ar, ma)
    for j in range(states):
        gain[j] = cov[(states - 2) * states + j]


@inlined
def _filter(
    model: Model, y: Floats, x: Floats, products: LaneArray, means: LaneArray
) -> tuple[Lanes, Lanes, int]:
    """Fill in the cross-products of the innovations and the estimate of each column's mean.

    Returns the log-determinant, the variance of a mean, and the number of observations.
    """
    columns, states = len(means), len(model.decay) + len(model.ar) + 2
    level, mean = states - 2, states - 1
    state, errors = lanes.zeros((columns + 1) * states), lanes.zeros(columns)
    gain, work = lanes.zeros(states), lanes.zeros(states)
    count = 0
    for t in range(len(y)):
        count += not math.isnan(y[t])
    complete = count == len(y)
    for c in range(columns):
        first = lanes.splat(x[c, 0] if c < columns - 1 else y[0])
        state[c * states + level] = state[c * states + mean] = first
    _riccati(model, gain, lanes.splat(0.0), work)
    mean_variance = model.cov[mean * states + mean]

    # Without gaps the differences are stationary, so each step lowers the covariance by
    # change change' / F. That vector obeys the filter's own recursion with zeros for data.
    change = columns * states
    _advance(model, state, change, gain, lanes.splat(1.0))
    state[change + level] -= gain[level] + model.noise
    state[change + mean] -= gain[level] + model.noise

    log_det, product, smallest = lanes.splat(0.0), lanes.splat(1.0), lanes.splat(1.0)
    for t in range(1, len(y)):
        observed = not math.isnan(y[t])
        variance = gain[level] + model.noise if observed else lanes.splat(1.0)
        precision = 1.0 / variance if observed else lanes.splat(0.0)
        for c in range(columns):
            value = (x[c, t] if c < columns - 1 else y[t]) if observed else 0.0
            errors[c] = value - state[c * states + level]
            scaled = errors[c] * precision
            for other in range(c + 1):
                products[c * columns + other] += scaled * errors[other]
            _advance(model, state, c * states, gain, scaled)
        mean_variance -= gain[mean] * gain[mean] * precision
        smallest = lanes.if_less(variance, smallest, variance, smallest)
        product *= variance
        if t % 8 == 0:
            log_det, product = log_det + lanes.log(product), lanes.splat(1.0)
        if complete:
            amount = state[change + level] * precision
            for k in range(states):
                work[k] = gain[k] - state[change + k] * amount
            # The tiny input stops a vanishing change from decaying into slow subnormal numbers.
            _advance(model, state, change, gain, 1e-100 - amount)
            gain, work = work, gain
        else:
            _riccati(model, gain, precision, work)
    for c in range(columns):
        means[c] = state[c * states + mean]
    return log_det + lanes.log(product) + 0.0 * lanes.log(smallest), mean_variance, count


@helper
def likelihood(sample: Sample, theta: LaneArray, p: int, q: int, rule: int) -> tuple[Lanes, Lanes]:
    """Minus the log-likelihood, restricted or ordinary, and log sigma2."""
    columns = len(sample.x) + 1
    products, means = lanes.zeros(columns * columns), lanes.zeros(columns)
    model = build(theta, p, q, len(sample.y), sample.step)
    log_det, mean_variance, count = _filter(model, sample.y, sample.x, products, means)
    if sample.constant and sample.restricted:
        count -= 1
    else:
        log_det += lanes.log(mean_variance)
    sample.sums[0] = lanes.log(mean_variance * (0.5 - theta[0] + OFF_POLE))
    for i in range(columns):
        sample.sums[1 + i] = means[i]
        for j in range(i + 1):
            if not sample.constant:
                products[i * columns + j] += means[i] * means[j] / mean_variance
            entry = products[i * columns + j]
            sample.sums[1 + (1 + i) * columns + j] = sample.sums[1 + (1 + j) * columns + i] = entry
    for k in range(columns - 1):
        pivot = products[k * columns + k]
        if lanes.lane(pivot, 0) == 0.0:
            continue
        if sample.restricted:
            log_det += lanes.log(pivot)
            count -= 1
        for i in range(k + 1, columns):
            for j in range(k + 1, i + 1):
                products[i * columns + j] -= (
                    products[i * columns + k] * products[j * columns + k] / pivot
                )
    return gaussian(rule, theta, float(count), log_det, products[columns * columns - 1])


@objective(Problem)
def _objective(problem: Problem, x: LaneArray) -> tuple[Lanes, Lanes]:
    plan = problem.plan
    theta = expand(plan, problem.series, x)
    return likelihood(problem.sample, theta, plan.p, plan.q, plan.scale_rule)


@kernel
def fit(
    y: Floats,
    x: Floats,
    constant: bool,
    restricted: bool,
    plan: Plan,
    records: Floats,
    sums: Floats,
) -> None:
    """Maximise from every start of every series. ``x`` is series (or 1) x regressors x time."""
    last = lanes.zeros(sums.shape[2])
    for i in range(len(y)):
        sample = Sample(y[i], x[i % len(x)], constant, restricted, EXACT_STEP, last)
        for start in range(records.shape[1]):
            weights = search(Problem(plan, i, sample), plan, i, start, records[i, start])
            for a in range(len(last)):
                sums[i, start, a] = lanes.total(
                    lanes.if_less(0.0, weights * weights, weights * last[a], 0.0)
                )
