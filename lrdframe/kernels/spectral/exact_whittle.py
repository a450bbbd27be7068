"""Exact local Whittle without a transform per evaluation.

With z = exp(-i lambda_j), Y = sum y_t z^t and the weights of ``fractional``, the transform of the
truncated difference is

    (1 - z)^d Y - sum_k c_k(d) S_k z / (1 - x_k z),    S_k = sum_l x_k^l y_(n-l).

Y and S are found once for each whole number of differences, so an evaluation costs m K.
"""

import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.jit import Floats, Ints, kernel, leaf
from lrdframe.kernels.optimise import (
    CONVERGED,
    POINT,
    VALUE,
    clip,
    evaluate,
    interpolate,
    minimise,
    objective,
)
from lrdframe.kernels.series.fractional import REACH, Rule, mean_share, mixture
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes


class Frequencies(NamedTuple):
    z: Floats
    log_one_minus_z: Floats
    logs: Floats  # log lambda_j
    tails: Floats  # z / (1 - x_k z), frequency x rate


class Exact(NamedTuple):
    frequencies: Frequencies
    nodes: Rule
    m: int
    fewest: int  # whole differences in the first row below
    transform: Floats  # (series, constant 1) x differences x frequency
    sums: Floats  # (series, constant 1) x differences x rate
    drift: float  # the mean less the first value, where the centre adapts to d; else 0


def frequencies(n: int, m: int, nodes: Rule) -> Frequencies:
    angle = 2 * np.pi * np.arange(1, m + 1) / n
    z = np.exp(-1j * angle)
    log_gap = np.log(2 * np.sin(angle / 2)) + 0.5j * (np.pi - angle)
    return Frequencies(z, log_gap, np.log(angle), z[:, None] / (1 - nodes.decay * z[:, None]))


@objective(Exact)
def _objective(problem: Exact, x: LaneArray) -> tuple[Lanes, Lanes]:
    grid, transform, sums = problem.frequencies, problem.transform, problem.sums
    middle = (lanes.lane(x[0], 0) + lanes.lane(x[0], WIDTH - 1)) / 2
    row = int(clip(middle + 0.5 - problem.fewest, 0.0, sums.shape[1] - 1.0))
    d = x[0] - (problem.fewest + row)
    offset = problem.drift * mean_share(x[0])
    c = mixture(problem.nodes, d)
    for k in range(len(c)):
        c[k] *= sums[0, row, k] - offset * sums[1, row, k]
    total, log_sum, tails = lanes.splat(0.0), 0.0, grid.tails
    for j in range(problem.m):
        size, angle = lanes.exp(d * grid.log_one_minus_z[j].real), d * grid.log_one_minus_z[j].imag
        cos, sin = size * lanes.cos_small(angle), size * angle * lanes.sinc_small(angle)
        a = transform[0, row, j].real - offset * transform[1, row, j].real
        b = transform[0, row, j].imag - offset * transform[1, row, j].imag
        real, imag = a * cos, a * sin
        real_odd, imag_odd = -b * sin, b * cos  # two chains of additions overlap better than one
        tail = tails[j]
        for half in range(len(c) // 2):
            even, odd, one, other = c[2 * half], c[2 * half + 1], tail[2 * half], tail[2 * half + 1]
            real, imag = real - even * one.real, imag - even * one.imag
            real_odd, imag_odd = real_odd - odd * other.real, imag_odd - odd * other.imag
        real, imag = real + real_odd, imag + imag_odd
        total += real * real + imag * imag
        log_sum += grid.logs[j]
    value = problem.m * lanes.log(total) - 2.0 * log_sum * x[0]
    return lanes.if_less(d * d, REACH**2, value, math.nan), total


@leaf
def _prepare(
    y: Floats, dft: Floats, z: Floats, decay: Floats, fewest: int, transform: Floats, sums: Floats
) -> None:
    """Y and S for each whole number of differences from ``fewest`` <= 0 on. Overwrites y."""
    n = len(y)
    for j in range(len(z)):
        transform[0, j] = z[j] * dft[j + 1]
    for _ in range(-fewest):
        running = 0.0
        for t in range(n):
            running += y[t]
            y[t] = running
        for j in range(len(z)):
            transform[0, j] = (transform[0, j] - z[j] * running) * (
                0.5 + 0.5j * z[j].imag / (1 - z[j].real)
            )
    for row in range(len(sums)):
        if row:
            for j in range(len(z)):
                transform[row, j] = (1 - z[j]) * transform[row - 1, j] + z[j] * y[n - 1]
            before = 0.0
            for t in range(n):
                before, y[t] = y[t], y[t] - before
        for k in range(0, len(decay), WIDTH):
            # Horner's rule in four interleaved chains, over the lags that the slowest rate feels.
            x = lanes.load(decay, k)
            x2 = x * x
            x4 = lanes.if_less(x, 1e-20, 0.0, x2 * x2)  # spare the fastest rates subnormal numbers
            lags = int(clip(45.0 / (1.0 - decay[k] + 1e-300), 4.0, float(n)))
            s0, s1, s2, s3 = lanes.splat(0.0), lanes.splat(0.0), lanes.splat(0.0), lanes.splat(0.0)
            for t in range(n - lags, n - lags + lags % 4):
                s3 = s3 * x + y[t]
            rest = y[n - lags + lags % 4 :]
            for t in range(len(rest) // 4):
                s0, s1 = s0 * x4 + rest[4 * t], s1 * x4 + rest[4 * t + 1]
                s2, s3 = s2 * x4 + rest[4 * t + 2], s3 * x4 + rest[4 * t + 3]
            lanes.store(sums[row], k, (s0 * x + s1) * x2 + s2 * x + s3)


@kernel
def fit(
    y: Floats,
    dft: Floats,
    drift: Floats,
    start: Floats,
    bandwidth: Ints,
    grid: Frequencies,
    nodes: Rule,
    low: float,
    high: float,
    records: Floats,
) -> None:
    """Minimise from ``start``, or where that is NaN from every local minimum of a grid.

    ``y`` is overwritten.
    """
    fewest = math.floor(low + 0.5) if low < 0 else 0
    rows = (math.floor(high + 0.5) if high > 0 else 0) - fewest + 1
    transform = np.empty((2, rows, len(grid.z)), np.complex128)
    sums = np.empty((2, rows, len(nodes.decay)))
    blank = np.zeros(len(grid.z) + 1, np.complex128)
    _prepare(np.ones(y.shape[1]), blank, grid.z, nodes.decay, fewest, transform[1], sums[1])
    lows, highs, record, x = np.empty(1), np.empty(1), np.empty(records.shape[1]), lanes.zeros(1)
    lows[0], highs[0] = low, high
    points, values = np.empty(rows * WIDTH), np.empty(rows * WIDTH)
    for j in range(len(points)):
        points[j] = clip(fewest - 0.5 + (j + 0.5) / WIDTH, low, high)
    for i in range(len(y)):
        _prepare(y[i], dft[i], grid.z, nodes.decay, fewest, transform[0], sums[0])
        problem = Exact(grid, nodes, bandwidth[i], fewest, transform, sums, drift[i])
        everywhere = math.isnan(start[i])
        for j in range(0, len(points) if everywhere else 0, WIDTH):
            x[0] = lanes.load(points, j)
            lanes.store(values, j, evaluate(problem, x)[0])
        records[i, VALUE] = math.inf
        for j in range(len(points) if everywhere else 1):
            falls = j == 0 or values[j] < values[j - 1]
            rises = j == len(points) - 1 or values[j] <= values[j + 1]
            if everywhere and not (falls and rises):
                continue
            record[POINT] = points[j] if everywhere else start[i]
            interpolate(problem, 0.1, low, high, record)
            if not record[CONVERGED]:
                minimise(problem, lows, highs, record)
            if record[VALUE] < records[i, VALUE]:
                for c in range(len(record)):
                    records[i, c] = record[c]
