"""Checks, gathering and gap filling on blocks of series."""

import math

from lrdframe.kernels.jit import Floats, Ints, kernel
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH

FIRST, LENGTH, COUNT, VARIES, FINITE = range(5)


@kernel
def scan(block: Floats, facts: Ints) -> None:
    """For each row: where it starts, its trimmed length, its count, and two checks."""
    for i in range(len(block)):
        y = block[i]
        first, stop = 0, len(y)
        while first < stop and math.isnan(y[first]):
            first += 1
        while stop > first and math.isnan(y[stop - 1]):
            stop -= 1
        present, distance = lanes.splat(0.0), lanes.splat(0.0)
        for t in range(first, stop, WIDTH):
            if t + WIDTH <= stop:
                value = lanes.load(y, t)
            else:
                value = lanes.splat(math.nan)
                for j in range(stop - t):
                    value = lanes.with_lane(value, j, y[t + j])
            size = lanes.if_less(value, 0.0, -value, value)
            present += lanes.if_less(-1.0, size, lanes.if_less(size, math.inf, 1.0, math.inf), 0.0)
            distance += lanes.if_less(
                value, y[first], 1.0, lanes.if_less(y[first], value, 1.0, 0.0)
            )
        count = lanes.total(present)
        facts[FIRST, i], facts[LENGTH, i] = first, stop - first
        facts[VARIES, i], facts[FINITE, i] = lanes.total(distance) > 0, count < math.inf
        if count == math.inf:
            count = 0.0
            for t in range(first, stop):
                count += not math.isnan(y[t])
        facts[COUNT, i] = int(count)


@kernel
def gather(source: Floats, row: Ints, start: Ints, length: Ints, out: Floats) -> None:
    """Copy stretches of the source's rows, padded with NaN."""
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
        y, last = block[i], -1
        for t in range(len(y)):
            if math.isnan(y[t]):
                continue
            if last >= 0:
                for s in range(last + 1, t):
                    y[s] = y[last] + ((y[t] - y[last]) * (s - last) / (t - last) if linear else 0.0)
            last = t
