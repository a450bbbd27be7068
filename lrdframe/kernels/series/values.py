"""Checks, gathering and gap filling on blocks of series. A block is series x time."""

import math

from lrdframe.kernels.jit import Floats, Ints, kernel, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH

# The rows of the facts that ``scan`` finds.
FIRST, LENGTH, COUNT, VARIES, FINITE = range(5)


@leaf
def _tally(y: Floats, first: int, stop: int) -> tuple[float, bool]:
    """How many of y[first:stop] are not NaN, and whether any of those differs from y[first].

    The count is infinite if a value is.
    """
    present = lanes.splat(0.0)
    different = lanes.splat(0.0)
    for t in range(first, stop, WIDTH):
        if t + WIDTH <= stop:
            value = lanes.load(y, t)
        else:
            value = lanes.splat(math.nan)
            for j in range(stop - t):
                value = lanes.with_lane(value, j, y[t + j])
        # Every comparison with NaN is false, so a missing value adds to neither sum.
        size = lanes.if_less(value, 0.0, -value, value)
        weight = lanes.if_less(size, math.inf, 1.0, math.inf)
        present += lanes.if_less(-1.0, size, weight, 0.0)
        above = lanes.if_less(y[first], value, 1.0, 0.0)
        different += lanes.if_less(value, y[first], 1.0, above)
    return lanes.total(present), lanes.total(different) > 0


@kernel
def scan(block: Floats, facts: Ints) -> None:
    """Fill ``facts``, which is 5 x series.

    They are the position of the first value, the length from there to the last value, the number
    of values, whether they are not all equal, and whether they are all finite.
    """
    for i in range(len(block)):
        y = block[i]
        first, stop = 0, len(y)
        while first < stop and math.isnan(y[first]):
            first += 1
        while stop > first and math.isnan(y[stop - 1]):
            stop -= 1
        count, varies = _tally(y, first, stop)
        facts[FIRST, i] = first
        facts[LENGTH, i] = stop - first
        facts[VARIES, i] = varies
        facts[FINITE, i] = count < math.inf
        if count == math.inf:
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
