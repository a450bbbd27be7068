"""Checks, gathering and gap filling on blocks of series. A block is series x time."""

import math

import numpy as np

from lrdframe.kernels.jit import Floats, Ints, kernel, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH

# The rows of the facts that ``scan`` finds.
FACTS = 6
FIRST, LENGTH, COUNT, VARIES, FINITE, SUSPECT = range(FACTS)

# A step is gross if it is this many times any ordinary one. The largest value of a t distribution
# with 4 degrees of freedom is that many times the next in about one series of 600.
GROSS = 5.0
# The customary codes for a missing value, of either sign: nines, the ends of 16-bit integers, and
# the fill values of CMIP, netCDF and 32-bit floats.
_NINES = (99, 999, 9999, 99999, 999999, 9999999, 99.9, 999.9, 9999.9, 99.99, 999.99)
CODES = np.array([*_NINES, 32767, 32768, 65535, 1e20, 9.96921e36, 3.4028235e38])
CODE_ROUNDING = 1e-7  # a code may have been stored as a 32-bit float


@leaf
def _is_placeholder(value: float) -> bool:
    """Whether a value is a customary code for a missing one."""
    found = False
    for k in range(len(CODES)):
        found |= abs(abs(value) - CODES[k]) < CODE_ROUNDING * CODES[k]
    return found


@leaf
def _larger(a: Floats, b: Floats) -> Floats:
    """Lane by lane. Every comparison with NaN is false, so a NaN in b leaves a."""
    return lanes.if_less(a, b, b, a)


@leaf
def _largest(x: Floats) -> float:
    """The largest of eight lanes."""
    largest = -math.inf
    for j in range(WIDTH):
        largest = lanes.lane(x, j) if largest < lanes.lane(x, j) else largest
    return largest


@leaf
def _eight(y: Floats, start: int, stop: int) -> Floats:
    """y[start : start + 8], with NaN from ``stop`` on."""
    if start + WIDTH <= stop:
        return lanes.load(y, start)
    value = lanes.splat(math.nan)
    for j in range(stop - start):
        value = lanes.with_lane(value, j, y[start + j])
    return value


@leaf
def _largest_inner_step(y: Floats, first: int, stop: int, low: float, high: float) -> float:
    """The largest step between two neighbours that both lie strictly between low and high."""
    steps = lanes.splat(0.0)
    for t in range(first, stop, WIDTH):
        value = _eight(y, t, stop)
        following = _eight(y, t + 1, stop)
        upper = _larger(value, following)
        lower = lanes.if_less(value, following, value, following)
        step = lanes.if_less(low, lower, upper - lower, 0.0)
        steps = _larger(steps, lanes.if_less(upper, high, step, 0.0))
    return _largest(steps)


@leaf
def _tally(y: Floats, first: int, stop: int) -> tuple[float, float, float, bool]:
    """Of y[first:stop] without NaN: the count, least and greatest, and whether a step is gross.

    The steps around a few outliers fall in a few lanes, so the calmest lane has only ordinary ones.
    """
    present = lanes.splat(0.0)
    lows = lanes.splat(math.inf)
    highs = lanes.splat(-math.inf)
    steps = lanes.splat(0.0)
    for t in range(first, stop, WIDTH):
        value = _eight(y, t, stop)
        present += lanes.if_less(-math.inf, value, 1.0, 0.0)
        lows = lanes.if_less(value, lows, value, lows)
        highs = _larger(highs, value)
        step = _eight(y, t + 1, stop) - value
        steps = _larger(steps, _larger(step, -step))

    low = -_largest(-lows)
    high = _largest(highs)
    steepest = _largest(steps)
    gross = steepest > -GROSS * _largest(-steps)
    # One value that recurs throughout, such as 0 for a missing price, can reach every lane.
    below_high = lanes.total(lanes.if_less(highs, high, 1.0, 0.0))
    above_low = lanes.total(lanes.if_less(low, lows, 1.0, 0.0))
    if not gross and (2 * below_high <= WIDTH or 2 * above_low <= WIDTH):
        gross = 0 < GROSS * _largest_inner_step(y, first, stop, low, high) < steepest
    return lanes.total(present), low, high, gross


@kernel
def scan(block: Floats, facts: Ints) -> None:
    """Fill ``facts``, which is ``FACTS`` x series.

    They are the position of the first value, the length from there to the last value, the number
    of values, whether they are not all equal, whether they are all finite, and whether one might
    be a placeholder or a gross outlier.
    """
    for i in range(len(block)):
        y = block[i]
        first, stop = 0, len(y)
        while first < stop and math.isnan(y[first]):
            first += 1
        while stop > first and math.isnan(y[stop - 1]):
            stop -= 1
        count, low, high, gross = _tally(y, first, stop)
        facts[FIRST, i] = first
        facts[LENGTH, i] = stop - first
        facts[VARIES, i] = low < high
        facts[FINITE, i] = low > -math.inf and high < math.inf
        facts[SUSPECT, i] = gross or _is_placeholder(low) or _is_placeholder(high)
        if low == -math.inf:
            count = 0.0
            for t in range(first, stop):
                count += not math.isnan(y[t])
        facts[COUNT, i] = int(count)


@kernel
def gather(source: Floats, row: Ints, start: Ints, length: Ints, out: Floats) -> None:
    """out[i] = source[row[i], start[i] : start[i] + length[i]], padded with NaN."""
    for i in range(len(out)):
        stretch = source[row[i], start[i] :]
        for t in range(length[i]):
            out[i, t] = stretch[t]
        for t in range(length[i], out.shape[1]):
            out[i, t] = math.nan


@kernel
def fill(block: Floats, linear: bool) -> None:
    """Fill interior gaps in place, by straight lines or by the last value."""
    for i in range(len(block)):
        y = block[i]
        last = -1
        for t in range(len(y)):
            if math.isnan(y[t]):
                continue
            if last >= 0:
                for s in range(last + 1, t):
                    rise = y[t] - y[last] if linear else 0.0
                    y[s] = y[last] + rise * (s - last) / (t - last)
            last = t
