"""Estimators for a signal perturbed by noise or by level shifts.

With beta >= 0 the noise ratio and theta >= 0 the weight of shifts, the spectrum near zero is

    lambda^-2d (1 + beta lambda^2d + theta (lambda / lambda_1)^(2d - 2)).

It is fitted by Whittle's criterion or by least squares on the log periodogram, where NLPE replaces
log(1 + x) by x. The search runs over d, log(1 + beta) and log(1 + theta).
"""

import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.jit import Floats, Ints, kernel
from lrdframe.kernels.optimise import POINT, VALUE, best_lane, evaluate, minimise, objective
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes

WHITTLE, LINEARISED, AUGMENTED = range(3)
MAX_NOISE = 8.0  # the range of the perturbed-series paper, beta < e^8
_MAX_SHIFTS = 20.0
_NOISE_STARTS = np.array([0.0, 0.7, 2.0, 4.0, 7.0])
_SHIFT_STARTS = np.array([0.0, 1.0, 3.5, 8.0])


class Perturbed(NamedTuple):
    ordinates: Floats  # the periodogram, or its log for the regressions
    logs: Floats  # log lambda_j
    criterion: int
    noise: bool
    shifts: bool


@objective(Perturbed)
def _objective(problem: Perturbed, x: LaneArray) -> tuple[Lanes, Lanes]:
    ordinates, logs, m = problem.ordinates, problem.logs, len(problem.ordinates)
    beta = lanes.exp(x[1]) - 1.0 if problem.noise else lanes.splat(0.0)
    theta = lanes.splat(0.0)
    if problem.shifts:
        theta = (lanes.exp(x[len(x) - 1]) - 1.0) * lanes.exp(-2.0 * x[0] * logs[0])
    first, second, product = lanes.splat(0.0), lanes.splat(0.0), lanes.splat(1.0)
    for j in range(m):
        exponent = 2.0 * logs[j] * x[0]
        power = lanes.exp(exponent)
        excess = (beta + theta * (1.0 / (j + 1.0) ** 2)) * power
        if problem.criterion == WHITTLE:
            first += ordinates[j] * power / (1.0 + excess)
            second -= exponent
            product *= 1.0 + excess
            if j % 8 == 7 or j == m - 1:
                second, product = second + lanes.log(product), lanes.splat(1.0)
        else:
            bend = excess if problem.criterion == LINEARISED else lanes.log(1.0 + excess)
            residual = ordinates[j] + exponent - bend
            first, second = first + residual, second + residual * residual
    if problem.criterion == WHITTLE:
        return m * lanes.log(first / m) + second, first
    return (second - first * first / m) * (3 / math.pi**2), first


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
    records: Floats,
) -> None:
    """The best of the minima reached from a grid of perturbations, each with its best d."""
    k = 1 + noise + shifts
    lows, highs, record, x = np.zeros(k), np.empty(k), np.empty(records.shape[1]), lanes.zeros(k)
    highs[k - 1] = _MAX_SHIFTS
    if noise:
        highs[1] = MAX_NOISE
    lows[0], highs[0] = low, high
    for j in range(WIDTH):
        lanes.put(x, 0, j, low + (high - low) * (j + 0.5) / WIDTH)
    for i in range(len(ordinates)):
        problem = Perturbed(ordinates[i, : bandwidth[i]], logs, criterion, noise, shifts)
        records[i, VALUE] = math.inf
        for a in range(len(_NOISE_STARTS) if noise else 1):
            for b in range(len(_SHIFT_STARTS) if shifts else 1):
                x[k - 1] = lanes.splat(_SHIFT_STARTS[b])
                if noise:
                    x[1] = lanes.splat(_NOISE_STARTS[a])
                best = best_lane(evaluate(problem, x)[0])
                for c in range(k):
                    record[POINT + c] = lanes.lane(x[c], best)
                minimise(problem, lows, highs, record)
                if record[VALUE] < records[i, VALUE] - 1e-7:
                    for c in range(len(record)):
                        records[i, c] = record[c]
