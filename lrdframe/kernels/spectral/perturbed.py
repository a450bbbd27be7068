"""Estimators for a signal perturbed by noise or by level shifts.

With beta >= 0 the noise ratio and theta >= 0 the weight of shifts, the spectrum near zero is in
proportion to lambda^-2d (1 + excess), where

    excess = beta lambda^2d + theta (lambda / lambda_1)^(2d - 2).

It is fitted by Whittle's criterion or by least squares on the log periodogram, where NLPE replaces
log(1 + excess) by the excess. The search runs over d, then log(1 + beta) if the model has noise,
then log(1 + theta) if it has shifts.
"""

import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.jit import Floats, Ints, kernel
from lrdframe.kernels.optimise import POINT, VALUE, best_lane, clip, evaluate, minimise, objective
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes

# The criteria: Whittle's, NLPE (Sun and Phillips, 2003) and ALPE (Arteche, 2005).
WHITTLE, LINEARISED, AUGMENTED = range(3)

# Upper bounds on log(1 + beta) and log(1 + theta). The first is Arteche's (2005) range for beta.
MAX_NOISE = 8.0
_MAX_SHIFTS = 20.0
# The criteria can have several minima, so searches start from no perturbation up to a dominant one.
_NOISE_STARTS = np.array([0.0, 0.7, 2.0, 4.0, 7.0])
_SHIFT_STARTS = np.array([0.0, 1.0, 3.5, 8.0])
# A later start must win by this much, so that a tie goes to the less perturbed one.
_TIE = 1e-7
# Logs are slow, so one is taken of a product of this many factors, which is too few to overflow.
_FACTORS = 8


class Perturbed(NamedTuple):
    ordinates: Floats  # the periodogram in the band, or its log for the regressions
    logs: Floats  # log lambda_j
    criterion: int
    noise: bool
    shifts: bool


@objective(Perturbed)
def _objective(problem: Perturbed, x: LaneArray) -> tuple[Lanes, Lanes]:
    """The criterion for the spectrum g, with its scale concentrated out.

    Whittle's is m log mean(I_j / g_j) + sum log g_j. That of the regressions is the centred sum of
    squares of log(I_j / g_j) over twice their variance, pi^2 / 6, which puts it on the scale of a
    log-likelihood. The second result stands in for the log scale, which is not reported.
    """
    ordinates = problem.ordinates
    logs = problem.logs
    m = len(ordinates)
    d = x[0]
    beta = lanes.exp(x[1]) - 1.0 if problem.noise else lanes.splat(0.0)
    # The term for shifts is theta lambda_1^-2d times lambda_j^2d / j^2.
    shift_weight = lanes.splat(0.0)
    if problem.shifts:
        theta = lanes.exp(x[len(x) - 1]) - 1.0
        shift_weight = theta * lanes.exp(-2.0 * d * logs[0])
    total = lanes.splat(0.0)  # of I_j / g_j, or of its log
    penalty = lanes.splat(0.0)  # the sum of log g_j, or of the squares
    product = lanes.splat(1.0)
    for j in range(m):
        exponent = 2.0 * logs[j] * d
        power = lanes.exp(exponent)
        excess = (beta + shift_weight * (1.0 / (j + 1.0) ** 2)) * power
        if problem.criterion == WHITTLE:
            total += ordinates[j] * power / (1.0 + excess)
            penalty -= exponent
            product *= 1.0 + excess
            if j % _FACTORS == _FACTORS - 1 or j == m - 1:
                penalty += lanes.log(product)
                product = lanes.splat(1.0)
        else:
            log_factor = excess if problem.criterion == LINEARISED else lanes.log(1.0 + excess)
            residual = ordinates[j] + exponent - log_factor
            total += residual
            penalty += residual * residual
    if problem.criterion == WHITTLE:
        return m * lanes.log(total / m) + penalty, total
    return (penalty - total * total / m) * (3 / math.pi**2), total


@kernel
def fit(
    ordinates: Floats,
    logs: Floats,
    bandwidth: Ints,
    criterion: int,
    noise: bool,
    shifts: bool,
    low: float,
    high: float,
    start: Floats,
    records: Floats,
) -> None:
    """The best of the minima reached from a grid of perturbations, each with the best of eight d.

    ``ordinates`` is series x frequency, and ``records`` gets one record of the optimisers a series.
    A series whose ``start`` (series x coordinate) is not NaN is searched from that alone.
    """
    k = 1 + noise + shifts
    lows, highs = np.zeros(k), np.empty(k)
    lows[0], highs[0] = low, high
    noise_starts = 1
    if noise:
        highs[1] = MAX_NOISE
        noise_starts = len(_NOISE_STARTS)
    shift_starts = 1
    if shifts:
        highs[k - 1] = _MAX_SHIFTS
        shift_starts = len(_SHIFT_STARTS)
    record = np.empty(records.shape[1])
    x = lanes.zeros(k)
    for j in range(WIDTH):
        lanes.put(x, 0, j, low + (high - low) * (j + 0.5) / WIDTH)
    for i in range(len(ordinates)):
        problem = Perturbed(ordinates[i, : bandwidth[i]], logs, criterion, noise, shifts)
        if not math.isnan(start[i, 0]):
            for c in range(k):
                records[i, POINT + c] = clip(start[i, c], lows[c], highs[c])
            minimise(problem, lows, highs, records[i])
            continue
        records[i, VALUE] = math.inf
        for a in range(noise_starts):
            for b in range(shift_starts):
                if noise:
                    x[1] = lanes.splat(_NOISE_STARTS[a])
                if shifts:
                    x[k - 1] = lanes.splat(_SHIFT_STARTS[b])
                best = best_lane(evaluate(problem, x)[0])
                for c in range(k):
                    record[POINT + c] = lanes.lane(x[c], best)
                minimise(problem, lows, highs, record)
                if record[VALUE] < records[i, VALUE] - _TIE:
                    for c in range(len(record)):
                        records[i, c] = record[c]
