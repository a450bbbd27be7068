"""Exact local Whittle without a transform per evaluation.

The objective is m log sum_j |W_j(d)|^2 - 2 d sum_j log lambda_j, where W is the transform of the
truncated fractional difference. With z = exp(-i lambda_j), Y = sum y_t z^t, and the coefficients
c_k and decays x_k of ``fractional``,

    W = (1 - z)^d Y - sum_k c_k(d) S_k z / (1 - x_k z),    S_k = sum_l x_k^l y_(n-l).

That holds for a small d, so Y and S are found once for each whole number of differences of y. An
evaluation then costs m K for K rates. W is linear in y, so the level that is taken from the series
can depend on d: Y and S are kept for the constant 1 as well.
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

_SERIES, _CONSTANT = range(2)  # the first axis of Y and S

# Half the width of the interpolation window. All its points use the differences that suit its
# middle, so this must stay below REACH - 1/2.
_HALF_WINDOW = 0.1
# The objective's curvature is about 4m. A wrong level in the series makes a valley that is sharper,
# and far from a polynomial. From this many times 4m on, it is interpolated again in a small window.
_SHARP = 1.5
_SMALL_HALF_WINDOW = 0.02
_CURVATURE = POINT + 3  # its place in the record
# S_k drops the lags whose weight is below exp(-_FORGOTTEN), which is far less than rounding.
_FORGOTTEN = 45.0
# Powers of a decay below this count as zero, because subnormal numbers are slow.
_NEGLIGIBLE_DECAY = 1e-20
_TINY = 1e-300  # the slowest decays round to 1, and this keeps a division by 1 - decay finite


class Frequencies(NamedTuple):
    z: Floats
    log_one_minus_z: Floats
    logs: Floats  # log lambda_j
    tails: Floats  # z / (1 - x_k z), frequency x rate


class Exact(NamedTuple):
    frequencies: Frequencies
    nodes: Rule
    m: int
    fewest: int  # the number of whole differences in the first row of the next two
    transform: Floats  # Y: (series, constant) x differences x frequency
    sums: Floats  # S: (series, constant) x differences x rate
    drift: float  # the mean less the first value, where the level adapts to d; else 0
    movement: Floats  # one number: how far the level moved across the last eight points evaluated


def frequencies(n: int, m: int, nodes: Rule) -> Frequencies:
    """What the objective needs of the first m Fourier frequencies."""
    angle = 2 * np.pi * np.arange(1, m + 1) / n
    z = np.exp(-1j * angle)
    log_one_minus_z = np.log(2 * np.sin(angle / 2)) + 0.5j * (np.pi - angle)
    tails = z[:, None] / (1 - nodes.decay * z[:, None])
    return Frequencies(z, log_one_minus_z, np.log(angle), tails)


@objective(Exact)
def _objective(problem: Exact, x: LaneArray) -> tuple[Lanes, Lanes]:
    """NaN at points that are too far from the middle of the eight to share its differences."""
    grid = problem.frequencies
    transform = problem.transform
    sums = problem.sums
    tails = grid.tails
    middle = (lanes.lane(x[0], 0) + lanes.lane(x[0], WIDTH - 1)) / 2
    row = int(clip(middle + 0.5 - problem.fewest, 0.0, sums.shape[1] - 1.0))
    fraction = x[0] - (problem.fewest + row)
    level = problem.drift * mean_share(x[0])
    problem.movement[0] = lanes.lane(level, WIDTH - 1) - lanes.lane(level, 0)
    c = mixture(problem.nodes, fraction)
    for k in range(len(c)):
        c[k] *= sums[_SERIES, row, k] - level * sums[_CONSTANT, row, k]
    total = lanes.splat(0.0)
    log_sum = 0.0
    for j in range(problem.m):
        # (1 - z)^d = cos + i sin, and Y = a + i b.
        size = lanes.exp(fraction * grid.log_one_minus_z[j].real)
        angle = fraction * grid.log_one_minus_z[j].imag
        cos = size * lanes.cos_small(angle)
        sin = size * angle * lanes.sinc_small(angle)
        a = transform[_SERIES, row, j].real - level * transform[_CONSTANT, row, j].real
        b = transform[_SERIES, row, j].imag - level * transform[_CONSTANT, row, j].imag
        # W is summed in two parts, which overlap in the processor better than one.
        real_even, imag_even = a * cos, a * sin
        real_odd, imag_odd = -b * sin, b * cos
        tail = tails[j]
        for pair in range(len(c) // 2):
            even, odd = 2 * pair, 2 * pair + 1
            real_even -= c[even] * tail[even].real
            imag_even -= c[even] * tail[even].imag
            real_odd -= c[odd] * tail[odd].real
            imag_odd -= c[odd] * tail[odd].imag
        real, imag = real_even + real_odd, imag_even + imag_odd
        total += real * real + imag * imag
        log_sum += grid.logs[j]
    log_scale = lanes.log(total)
    value = problem.m * log_scale - 2.0 * log_sum * x[0]
    return lanes.if_less(fraction * fraction, REACH**2, value, math.nan), log_scale


@leaf
def _decayed_sums(y: Floats, decay: Floats, out: Floats) -> None:
    """out[k] = S_k, by Horner's rule in four interleaved chains, for eight rates at a time."""
    n = len(y)
    for k in range(0, len(decay), WIDTH):
        x = lanes.load(decay, k)
        x2 = x * x
        x4 = lanes.if_less(x, _NEGLIGIBLE_DECAY, 0.0, x2 * x2)
        # The first of the eight rates is the slowest, and remembers the most lags.
        lags = int(clip(_FORGOTTEN / (1.0 - decay[k] + _TINY), 4.0, float(n)))
        s0 = s1 = s2 = s3 = lanes.splat(0.0)
        start = n - lags
        for t in range(start, start + lags % 4):
            s3 = s3 * x + y[t]
        rest = y[start + lags % 4 :]
        for t in range(len(rest) // 4):
            s0 = s0 * x4 + rest[4 * t]
            s1 = s1 * x4 + rest[4 * t + 1]
            s2 = s2 * x4 + rest[4 * t + 2]
            s3 = s3 * x4 + rest[4 * t + 3]
        lanes.store(out, k, (s0 * x + s1) * x2 + s2 * x + s3)


@leaf
def _prepare(
    y: Floats, dft: Floats, z: Floats, decay: Floats, fewest: int, transform: Floats, sums: Floats
) -> None:
    """Y and S for each whole number of differences from ``fewest`` <= 0 on. Overwrites y.

    Since z^n = 1, the differences of a series have the transform (1 - z) Y + z y_n.
    """
    n = len(y)
    for j in range(len(z)):
        transform[0, j] = z[j] * dft[j + 1]  # time starts at 1 here, and at 0 in the FFT
    for _ in range(-fewest):
        running = 0.0
        for t in range(n):
            running += y[t]
            y[t] = running
        for j in range(len(z)):
            reciprocal = 0.5 + 0.5j * z[j].imag / (1 - z[j].real)  # of 1 - z, as |z| = 1
            transform[0, j] = (transform[0, j] - z[j] * running) * reciprocal
    for row in range(len(sums)):
        if row > 0:
            for j in range(len(z)):
                transform[row, j] = (1 - z[j]) * transform[row - 1, j] + z[j] * y[n - 1]
            before = 0.0
            for t in range(n):
                current = y[t]
                y[t] = current - before
                before = current
        _decayed_sums(y, decay, sums[row])


@leaf
def _local_minima(points: Floats, values: Floats, out: Floats) -> int:
    """Put the points at which the values have a local minimum into ``out``, and count them."""
    count = 0
    for j in range(len(points)):
        falls = j == 0 or values[j] < values[j - 1]
        rises = j == len(points) - 1 or values[j] <= values[j + 1]
        if falls and rises:
            out[count] = points[j]
            count += 1
    return count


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
    """Minimise from ``start``, or where that is NaN from every local minimum of a grid of d.

    ``y`` is series x time, and is overwritten; ``dft`` is its real FFT. ``drift``, ``start`` and
    ``bandwidth`` have one entry a series, and ``records`` gets one record of the optimisers each.
    """
    fewest = math.floor(low + 0.5) if low < 0 else 0
    most = math.floor(high + 0.5) if high > 0 else 0
    rows = most - fewest + 1
    transform = np.empty((2, rows, len(grid.z)), np.complex128)
    sums = np.empty((2, rows, len(nodes.decay)))
    ones = np.ones(y.shape[1])
    dft_of_ones = np.zeros(len(grid.z) + 1, np.complex128)
    _prepare(ones, dft_of_ones, grid.z, nodes.decay, fewest, transform[_CONSTANT], sums[_CONSTANT])

    # The grid has eight points for each whole number of differences.
    points = np.empty(rows * WIDTH)
    for j in range(len(points)):
        points[j] = clip(fewest - 0.5 + (j + 0.5) / WIDTH, low, high)
    values = np.empty(len(points))
    starts = np.empty(len(points))
    x = lanes.zeros(1)
    record = np.empty(records.shape[1])
    movement = np.empty(1)
    lows, highs = np.empty(1), np.empty(1)
    lows[0], highs[0] = low, high

    for i in range(len(y)):
        _prepare(y[i], dft[i], grid.z, nodes.decay, fewest, transform[_SERIES], sums[_SERIES])
        problem = Exact(grid, nodes, bandwidth[i], fewest, transform, sums, drift[i], movement)
        if math.isnan(start[i]):
            for j in range(0, len(points), WIDTH):
                x[0] = lanes.load(points, j)
                lanes.store(values, j, evaluate(problem, x)[0])
            count = _local_minima(points, values, starts)
        else:
            starts[0] = start[i]
            count = 1
        records[i, VALUE] = math.inf
        for j in range(count):
            record[POINT] = starts[j]
            interpolate(problem, _HALF_WINDOW, low, high, record)
            if record[CONVERGED] and record[_CURVATURE] > _SHARP * 4 * problem.m:
                interpolate(problem, _SMALL_HALF_WINDOW, low, high, record)
            # A moving level bends the objective, and no polynomial follows that to six digits.
            if not record[CONVERGED] or movement[0] != 0:
                minimise(problem, lows, highs, record)
            if record[VALUE] < records[i, VALUE]:
                for c in range(len(record)):
                    records[i, c] = record[c]
