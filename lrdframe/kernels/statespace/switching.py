"""A truncated ARFIMA plus random level shifts, by the mixture filter of Lu and Perron (2010).

The filter carries two Gaussians: 0 for no shift at the last step, and 1 for a shift. Each step
pairs them with no shift or a shift now, weights the four pairs by their likelihoods, and collapses
them to two by matching moments. The pair (last i, now j) has the index 2 j + i.

The states are those of the AR form of ``truncated``, then the level. The series has mean zero, so
the level starts from 0 with the variance of a random walk about its own mean, n prob var / 3. That
vanishes with the shifts, and the likelihood is then that of the plain truncated model.

A step costs m^2 for the covariances. A cheaper filter, close enough to guide a search, keeps them
for the first few states alone. The other states, the *tail*, are weighted sums over much the same
past, so their errors are taken to be multiples of the last kept one's. Their means are all kept.
"""

import math
from typing import NamedTuple

from lrdframe.kernels.arfima import (
    BREAK,
    MEMORY,
    SHIFT_PROB,
    SHIFT_VAR,
    Plan,
    expand,
    given_scale,
    noise_ratio,
    search,
)
from lrdframe.kernels.jit import Floats, Ints, compile_compactly, helper, kernel, leaf
from lrdframe.kernels.optimise import objective
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes
from lrdframe.kernels.statespace.truncated import Form, autoregressive_form

_NO_SHIFT, _SHIFT = range(2)

# These floors are too small to matter. They keep a Gaussian that the data rule out from causing a
# division by zero, or slow subnormal numbers.
_LEAST_PROBABILITY = 1e-120
_LEAST_SHARE = 1e-60


class Switching(NamedTuple):
    plan: Plan
    series: int
    y: Floats  # NaN at gaps
    autocovariances: Floats  # of the sample, at lags 0 .. m - 1
    break_at: int  # the first step of the second variance
    kept: int  # the states that have covariances: m for the exact filter


class Gaussians(NamedTuple):
    """The two Gaussians, interleaved: entry r of Gaussian j is at 2 r + j.

    A vector has width = kept + 2 entries: the kept states, the next one for the shift to read,
    and the level. In the exact filter that next state is zero.
    """

    prior: LaneArray  # the probability of each at any step, before its observation
    probability: LaneArray  # of each, given the observations so far
    mean: LaneArray
    cov: LaneArray  # a lower triangle, whose (r, s) is entry r * width + s
    gain: LaneArray  # the covariance with the observation
    between: LaneArray  # the difference between the two updated means that the Gaussian merges
    with_first: LaneArray  # the merged covariance with state 0


class Pairs(NamedTuple):
    """What an observation says about each of the four pairs. F is the variance of its error."""

    share: LaneArray  # its weight within the Gaussian that it merges into
    precision: LaneArray  # 1 / F, and 0 at a gap
    scaled_error: LaneArray  # error / F


class Tail(NamedTuple):
    """The states from the first that is not kept, and then a zero."""

    c: LaneArray
    ratio: LaneArray  # of each state's error to that of the last kept state
    mean: LaneArray  # interleaved as in ``Gaussians``, which holds that of the first


@helper
def _tail(form: Form, d: Lanes, kept: int) -> Tail:
    """The ratios are those that an error in the level gives the states of fractional noise.

    Such an error is in every past value, so in state r it is the sum of the weights from c_r on.
    """
    compile_compactly()
    size = len(form.c) - kept
    c = lanes.zeros(size)
    ratio = lanes.zeros(size)
    weight = total = lanes.splat(1.0)  # in units of the last kept state's weight
    for r in range(size - 1):
        c[r] = form.c[kept + r]
        weight *= (kept + r - d) / (kept + r + 1.0)
        ratio[r] = weight
        total += weight
    for r in range(size - 2, -1, -1):
        ratio[r] = ratio[r] / total + ratio[r + 1]
    return Tail(c, ratio, lanes.zeros(2 * size))


@helper
def _start(form: Form, kept: int, sigma2: Lanes, chance: Lanes, level_variance: Lanes) -> Gaussians:
    """The two Gaussians before the first observation, which differ only in their probability."""
    m = len(form.h)
    width = kept + 2
    level = width - 1
    prior = lanes.zeros(2)
    probability = lanes.zeros(2)
    prior[_NO_SHIFT] = probability[_NO_SHIFT] = 1.0 - chance
    prior[_SHIFT] = probability[_SHIFT] = chance
    cov = lanes.zeros(2 * width * width)
    for j in range(2):
        cov[2 * (level * width + level) + j] = level_variance
        for r in range(kept):
            for s in range(r + 1):
                cov[2 * (r * width + s) + j] = form.cov[r * (m + 1) + s] * sigma2
    return Gaussians(
        prior=prior,
        probability=probability,
        mean=lanes.zeros(2 * width),
        cov=cov,
        gain=lanes.zeros(2 * width),
        between=lanes.zeros(2 * width),
        with_first=lanes.zeros(2 * width),
    )


@leaf
def _extend(mix: Gaussians, ratio: Lanes) -> None:
    """Fill in the covariances of the tail's first state, from those of the state before it."""
    cov = mix.cov
    width = len(mix.mean) // 2
    first, level = width - 2, width - 1
    row = 2 * first * width
    for entry in range(2 * first):
        cov[row + entry] = ratio * cov[row - 2 * width + entry]
    for j in range(2):
        for diagonal in (row + 2 * first + j, 2 * (level * width + first) + j):
            cov[diagonal] = ratio * cov[diagonal - 2]


@leaf
def _predict(mix: Gaussians, y: float, noise: Lanes, size: Lanes, pairs: Pairs) -> None:
    """Predict y = state_0 + level + noise under each pair. ``size`` is the variance of a shift.

    Fills in the gains and ``pairs``, but leaves in each share the exponent of the normal density.
    """
    width = len(mix.mean) // 2
    level = width - 1
    for r in range(width):
        for i in range(2):
            mix.gain[2 * r + i] = mix.cov[2 * r * width + i] + mix.cov[2 * (level * width + r) + i]
    for pair in range(4):
        i, j = pair % 2, pair // 2
        precision = error = lanes.splat(0.0)
        if not math.isnan(y):
            precision = 1.0 / (mix.gain[i] + mix.gain[2 * level + i] + j * size + noise)
            error = y - mix.mean[i] - mix.mean[2 * level + i]
        pairs.share[pair] = -0.5 * error * error * precision
        pairs.precision[pair] = precision
        pairs.scaled_error[pair] = error * precision


@leaf
def _weigh(mix: Gaussians, pairs: Pairs, observed: bool) -> Lanes:
    """Turn the pairs' exponents into shares, and update the two probabilities by Bayes' rule.

    Returns the log density of the mixture, less its constant.
    """
    prior, probability = mix.prior, mix.probability
    share = pairs.share
    largest = lanes.splat(-math.inf)
    for pair in range(4):
        largest = lanes.if_less(largest, share[pair], share[pair], largest)
    for pair in range(4):
        height = lanes.sqrt(pairs.precision[pair]) if observed else lanes.splat(1.0)
        share[pair] = probability[pair % 2] * height * lanes.exp(share[pair] - largest)
    total = prior[_NO_SHIFT] * (share[0] + share[1]) + prior[_SHIFT] * (share[2] + share[3])
    for j in range(2):
        both = share[2 * j] + share[2 * j + 1]
        probability[j] = prior[j] * both / total + _LEAST_PROBABILITY
        per_both = 1.0 / both
        for pair in range(2 * j, 2 * j + 2):
            share[pair] = share[pair] * per_both + _LEAST_SHARE
    return largest + lanes.log(total)


@leaf
def _merge_means(mix: Gaussians, size: Lanes, pairs: Pairs) -> None:
    """Update the mean of each pair and merge them. Also fills in ``between`` and ``with_first``.

    Two Gaussians with the shares w0 and w1 merge into one with the mean w0 m0 + w1 m1 and the
    covariance w0 P0 + w1 P1 + w0 w1 (m0 - m1)(m0 - m1)'.
    """
    mean, cov, gain, between = mix.mean, mix.cov, mix.gain, mix.between
    width = len(mean) // 2
    level = width - 1
    for r in range(width):
        old0, old1 = mean[2 * r], mean[2 * r + 1]
        for j in range(2):
            pair0, pair1 = 2 * j, 2 * j + 1
            shift = j * size if r == level else lanes.splat(0.0)
            g0, g1 = gain[2 * r] + shift, gain[2 * r + 1] + shift
            m0 = old0 + g0 * pairs.scaled_error[pair0]
            m1 = old1 + g1 * pairs.scaled_error[pair1]
            w0, w1 = pairs.share[pair0], pairs.share[pair1]
            mean[2 * r + j] = w0 * m0 + w1 * m1
            between[2 * r + j] = m0 - m1
            part0 = w0 * (cov[2 * r * width] - g0 * gain[0] * pairs.precision[pair0])
            part1 = w1 * (cov[2 * r * width + 1] - g1 * gain[1] * pairs.precision[pair1])
            mix.with_first[2 * r + j] = part0 + part1 + w0 * w1 * (m0 - m1) * between[j]


@leaf
def _merge_covariances(mix: Gaussians, c: LaneArray, size: Lanes, pairs: Pairs) -> None:
    """Update, merge and advance both covariances, in one sweep since that is the filter's cost.

    A name that ends in ij belongs to the pair (last i, now j). For the row in hand, k is a pair's
    share times its Kalman gain, e is the factor on ``between``, and b is the factor on c.
    """
    cov, gain, between, with_first = mix.cov, mix.gain, mix.between, mix.with_first
    width = len(gain) // 2
    m = width - 2
    level = width - 1
    w00, w10, w01, w11 = pairs.share[0], pairs.share[1], pairs.share[2], pairs.share[3]
    for r in range(m + 1):
        if r < m:  # a state's row comes from the next row, and stops at the diagonal
            target, source = r, r + 1
            entries = r + 1
            shift = lanes.splat(0.0)
        else:  # the level's row comes from itself, and its diagonal is done last
            target = source = level
            entries = m
            shift = size
        g0, g1 = gain[2 * source], gain[2 * source + 1]
        k00 = w00 * pairs.precision[0] * g0
        k10 = w10 * pairs.precision[1] * g1
        k01 = w01 * pairs.precision[2] * (g0 + shift)
        k11 = w11 * pairs.precision[3] * (g1 + shift)
        e0 = w00 * w10 * between[2 * source]
        e1 = w01 * w11 * between[2 * source + 1]
        c_r = c[r]
        b0 = with_first[2 * source] + c_r * with_first[0]
        b1 = with_first[2 * source + 1] + c_r * with_first[1]
        target_row, source_row = 2 * target * width, 2 * source * width
        for s in range(entries):
            old = 2 * (s + 1)  # column s comes from column s + 1
            p0, p1 = cov[source_row + old], cov[source_row + old + 1]
            h0, h1 = gain[old], gain[old + 1]
            merged0 = w00 * p0 + w10 * p1 - k00 * h0 - k10 * h1 + e0 * between[old]
            merged1 = w01 * p0 + w11 * p1 - k01 * h0 - k11 * h1 + e1 * between[old + 1]
            cov[target_row + 2 * s] = merged0 + c_r * with_first[old] + b0 * c[s]
            cov[target_row + 2 * s + 1] = merged1 + c_r * with_first[old + 1] + b1 * c[s]
        if r == m:
            corner = target_row + 2 * level
            p0, p1 = cov[corner], cov[corner + 1]
            updated0 = w00 * p0 + w10 * p1 - k00 * g0 - k10 * g1
            updated1 = w01 * p0 + w11 * p1 + size - k01 * (g0 + size) - k11 * (g1 + size)
            cov[corner] = updated0 + e0 * between[2 * level]
            cov[corner + 1] = updated1 + e1 * between[2 * level + 1]


@leaf
def _advance(mix: Gaussians, c: LaneArray, sigma2: Lanes) -> None:
    """Advance both means, and add the innovation's variance to state 0."""
    mean = mix.mean
    for j in range(2):
        mix.cov[j] += sigma2
        first = mean[j]
        for r in range(len(c) - 1):
            mean[2 * r + j] = mean[2 * (r + 1) + j] + c[r] * first


@leaf
def _advance_tail(mix: Gaussians, tail: Tail, pairs: Pairs, first0: Lanes, first1: Lanes) -> None:
    """Update, merge and advance the tail's means, given the two updated means of state 0."""
    mean = tail.mean
    last = len(mix.mean) - 6  # the place of the last kept state
    w00, w10, w01, w11 = pairs.share[0], pairs.share[1], pairs.share[2], pairs.share[3]
    g0, g1 = mix.gain[last], mix.gain[last + 1]
    move0 = w00 * g0 * pairs.scaled_error[0] + w10 * g1 * pairs.scaled_error[1]
    move1 = w01 * g0 * pairs.scaled_error[2] + w11 * g1 * pairs.scaled_error[3]
    for r in range(len(tail.c) - 1):
        old0, old1 = mean[2 * r + 2], mean[2 * r + 3]
        c, ratio = tail.c[r], tail.ratio[r + 1]
        mean[2 * r] = w00 * old0 + w10 * old1 + ratio * move0 + c * first0
        mean[2 * r + 1] = w01 * old0 + w11 * old1 + ratio * move1 + c * first1
    mix.mean[last + 2] = mean[0]
    mix.mean[last + 3] = mean[1]


@objective(Switching)
def _objective(problem: Switching, x: LaneArray) -> tuple[Lanes, Lanes]:
    plan = problem.plan
    y = problem.y
    theta = expand(plan, problem.series, x)
    log_sigma2 = given_scale(plan.scale_rule, theta)
    sigma2 = lanes.exp(log_sigma2)
    sigma2_after = lanes.exp(log_sigma2 + theta[BREAK])
    noise = sigma2 * noise_ratio(theta)
    chance = lanes.exp(theta[SHIFT_PROB])
    size = lanes.exp(theta[SHIFT_VAR])

    form = autoregressive_form(theta, plan, problem.autocovariances)
    kept = problem.kept
    has_tail = kept < len(form.h)
    tail = _tail(form, theta[MEMORY], kept)
    mix = _start(form, kept, sigma2, chance, chance * size * (len(y) / 3))
    pairs = Pairs(lanes.zeros(4), lanes.zeros(4), lanes.zeros(4))
    c = lanes.zeros(kept + 1)
    for r in range(kept):
        c[r] = form.c[r]
    value = lanes.splat(0.0)
    count = 0
    for t in range(len(y)):
        count += not math.isnan(y[t])
        if has_tail:
            _extend(mix, tail.ratio[0])
        _predict(mix, y[t], noise, size, pairs)
        value -= _weigh(mix, pairs, not math.isnan(y[t]))
        _merge_means(mix, size, pairs)
        _merge_covariances(mix, c, size, pairs)
        first0, first1 = mix.mean[0], mix.mean[1]
        _advance(mix, c, sigma2_after if t + 1 >= problem.break_at else sigma2)
        if has_tail:
            _advance_tail(mix, tail, pairs, first0, first1)
    nan_if_rejected = 0.0 * theta[MEMORY]  # ``expand`` marks an unstable polynomial by a NaN for d
    return value + 0.5 * count * math.log(2 * math.pi) + nan_if_rejected, log_sigma2


@kernel
def fit(
    y: Floats, autocovariances: Floats, break_at: Ints, kept: int, plan: Plan, records: Floats
) -> None:
    """Maximise from every start of every series, into ``records`` (series x start x slot).

    ``y`` is series x time, ``autocovariances`` is series x m, and ``break_at`` is by series.
    ``kept`` is m for the exact likelihood, and less for its approximation.
    """
    for i in range(len(y)):
        problem = Switching(plan, i, y[i], autocovariances[i], break_at[i], kept)
        for start in range(records.shape[1]):
            search(problem, plan, i, start, records[i, start])
