"""A truncated ARFIMA plus random level shifts, by the mixture filter of Lu and Perron (2010).

The filter carries two Gaussians, for a shift at the last step or none. Each step pairs them with a
shift now or none, weights the four by their likelihoods, and collapses to two by matching moments.

The states are those of ``truncated``, then the level. The series has mean zero, so the level
starts from 0 with the variance of a random walk about its own mean, n prob var / 3. That vanishes
with the shifts, and the likelihood is then that of the plain truncated model.
"""

import math
from typing import NamedTuple

from lrdframe.kernels.arfima import (
    BREAK,
    SHIFT_PROB,
    SHIFT_VAR,
    Plan,
    expand,
    given_scale,
    noise_ratio,
    search,
)
from lrdframe.kernels.jit import Floats, Ints, kernel, leaf
from lrdframe.kernels.optimise import objective
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes
from lrdframe.kernels.statespace.truncated import autoregression


class Switching(NamedTuple):
    plan: Plan
    series: int
    y: Floats
    sample: Floats  # m autocovariances
    break_at: int  # the first step of the second variance


class Mixture(NamedTuple):
    """Two Gaussians. A vector holds m states, a zero and the level; their entries alternate."""

    mean: LaneArray
    cov: LaneArray  # lower triangle
    gain: LaneArray  # covariance with the observation
    apart: LaneArray  # difference between the two updated means that each new Gaussian merges
    first: LaneArray  # updated covariance with state 0


@leaf
def _weigh(
    mix: Mixture, y: float, noise: Lanes, size: Lanes, prior: LaneArray, terms: LaneArray
) -> Lanes:
    """The log density of y, less its constant. Updates the two probabilities in ``prior[:2]``.

    ``prior[2:]`` holds those of no shift and a shift now. For the pair (last i, now j), at
    2 j + i, ``terms`` gets its share in Gaussian j, and 4 and 8 further on 1 / F and error / F.
    """
    level, best = len(mix.mean) - 2, lanes.splat(-math.inf)
    for pair in range(4):
        i, j = pair % 2, pair // 2
        precision, error, density = lanes.splat(0.0), lanes.splat(0.0), lanes.splat(0.0)
        if not math.isnan(y):
            precision = 1.0 / (mix.gain[i] + mix.gain[level + i] + j * size + noise)
            error = y - mix.mean[i] - mix.mean[level + i]
            density = 0.5 * (lanes.log(precision) - error * error * precision)
        terms[pair], terms[4 + pair], terms[8 + pair] = density, precision, error * precision
        best = lanes.if_less(best, density, density, best)
    for pair in range(4):
        terms[pair] = prior[pair % 2] * lanes.exp(terms[pair] - best)
    total = prior[2] * (terms[0] + terms[1]) + prior[3] * (terms[2] + terms[3])
    for j in range(2):
        both = terms[2 * j] + terms[2 * j + 1]
        prior[j] = prior[2 + j] * both / total + 1e-120
        terms[2 * j], terms[2 * j + 1] = (
            terms[2 * j] / both + 1e-60,
            terms[2 * j + 1] / both + 1e-60,
        )
    return best + lanes.log(total)


@leaf
def _collapse(mix: Mixture, c: LaneArray, size: Lanes, shock: Lanes, terms: LaneArray) -> None:
    """Update, merge and advance both Gaussians in one sweep over the covariances."""
    mean, cov, gain, apart, first = mix
    width = len(mean) // 2
    m, level = width - 2, width - 1
    for r in range(width):
        a, b = mean[2 * r], mean[2 * r + 1]
        for j in range(2):
            extra = j * size if r == level else lanes.splat(0.0)
            g0, g1 = gain[2 * r] + extra, gain[2 * r + 1] + extra
            u, v = a + g0 * terms[8 + 2 * j], b + g1 * terms[9 + 2 * j]
            w0, w1 = terms[2 * j], terms[2 * j + 1]
            mean[2 * r + j], apart[2 * r + j] = w0 * u + w1 * v, u - v
            first[2 * r + j] = (
                w0 * (cov[2 * r * width] - g0 * gain[0] * terms[4 + 2 * j])
                + w1 * (cov[2 * r * width + 1] - g1 * gain[1] * terms[5 + 2 * j])
                + w0 * w1 * (u - v) * apart[j]
            )
    w00, w10, w01, w11 = terms[0], terms[1], terms[2], terms[3]
    for r in range(m + 1):
        # Row r comes from row r + 1, and the level's row from itself.
        target, source = (r, r + 1) if r < m else (level, level)
        g0, g1, own = gain[2 * source], gain[2 * source + 1], c[r]
        extra = size if r == m else lanes.splat(0.0)
        k00, k10 = w00 * terms[4] * g0, w10 * terms[5] * g1
        k01, k11 = w01 * terms[6] * (g0 + extra), w11 * terms[7] * (g1 + extra)
        e0, e1 = w00 * w10 * apart[2 * source], w01 * w11 * apart[2 * source + 1]
        b0, b1 = first[2 * source] + own * first[0], first[2 * source + 1] + own * first[1]
        to, at = 2 * target * width, 2 * source * width + 2
        for s in range(r + 1 if r < m else m):
            p0, p1, h0, h1 = cov[at + 2 * s], cov[at + 2 * s + 1], gain[2 * s + 2], gain[2 * s + 3]
            merged0 = w00 * p0 + w10 * p1 - k00 * h0 - k10 * h1 + e0 * apart[2 * s + 2]
            merged1 = w01 * p0 + w11 * p1 - k01 * h0 - k11 * h1 + e1 * apart[2 * s + 3]
            cov[to + 2 * s] = merged0 + own * first[2 * s + 2] + b0 * c[s]
            cov[to + 2 * s + 1] = merged1 + own * first[2 * s + 3] + b1 * c[s]
        if r == m:
            at = to + 2 * level
            p0, p1 = cov[at], cov[at + 1]
            cov[at] = w00 * p0 + w10 * p1 - k00 * g0 - k10 * g1 + e0 * apart[2 * level]
            merged1 = w01 * p0 + w11 * p1 + size - k01 * (g0 + size) - k11 * (g1 + size)
            cov[at + 1] = merged1 + e1 * apart[2 * level + 1]
    for j in range(2):
        cov[j] += shock
        now = mean[j]
        for r in range(m):
            mean[2 * r + j] = mean[2 * r + 2 + j] + c[r] * now


@objective(Switching)
def _objective(problem: Switching, x: LaneArray) -> tuple[Lanes, Lanes]:
    plan, y, m = problem.plan, problem.y, len(problem.sample)
    theta = expand(plan, problem.series, x)
    scale = given_scale(plan.scale_rule, theta)
    unit, later = lanes.exp(scale), lanes.exp(scale + theta[BREAK])
    noise, chance, size = (
        unit * noise_ratio(theta),
        lanes.exp(theta[SHIFT_PROB]),
        lanes.exp(theta[SHIFT_VAR]),
    )
    c, start = autoregression(theta, plan, problem.sample)
    width = m + 2
    level = 2 * (width - 1)
    mean, cov, gain = lanes.zeros(2 * width), lanes.zeros(2 * width * width), lanes.zeros(2 * width)
    mix = Mixture(mean, cov, gain, lanes.zeros(2 * width), lanes.zeros(2 * width))
    prior, terms = lanes.zeros(4), lanes.zeros(12)
    prior[0], prior[1], prior[2], prior[3] = 1.0 - chance, chance, 1.0 - chance, chance
    for j in range(2):
        cov[level * width + level + j] = chance * size * (len(y) / 3)
        for r in range(m):
            for s in range(r + 1):
                cov[2 * (r * width + s) + j] = start[r * (m + 1) + s] * unit
    total, count = lanes.splat(0.0), 0
    for t in range(len(y)):
        for r in range(2 * width):
            gain[r] = cov[(r - r % 2) * width + r % 2] + cov[level * width + r]
        total -= _weigh(mix, y[t], noise, size, prior, terms)
        count += not math.isnan(y[t])
        _collapse(mix, c, size, later if t + 1 >= problem.break_at else unit, terms)
    return total + 0.5 * count * math.log(2 * math.pi) + 0.0 * theta[0], scale


@kernel
def fit(y: Floats, sample: Floats, break_at: Ints, plan: Plan, records: Floats) -> None:
    for i in range(len(y)):
        for start in range(records.shape[1]):
            search(
                Switching(plan, i, y[i], sample[i], break_at[i]), plan, i, start, records[i, start]
            )
