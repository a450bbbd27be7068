"""The local variance of a series of innovations, from their past alone.

It is a share of an exponentially weighted mean of the earlier squares, plus the rest of the overall
variance, as in a GARCH(1, 1). Each lane has one rate and one share.
"""

import math

from lrdframe.kernels.jit import Floats, kernel
from lrdframe.kernels.simd import lanes

# A square enters the mean as at most this many local variances, so that one outlier leaves little.
_LARGEST_RATIO = 16.0
# The mean starts from that of this many squares.
_FIRST_SQUARES = 30


@kernel
def local_variance(squares: Floats, rate: Floats, share: Floats, out: Floats) -> None:
    """Fill ``out`` (time x lane) from ``squares`` of mean 1, which are NaN at gaps."""
    total = 0.0
    count = 0
    for t in range(len(squares)):
        if count < _FIRST_SQUARES and not math.isnan(squares[t]):
            total += squares[t]
            count += 1
    rates = lanes.load(rate, 0)
    shares = lanes.load(share, 0)
    local = lanes.splat(total / count)
    for t in range(len(squares)):
        variance = 1.0 - shares + shares * local
        lanes.store(out[t], 0, variance)
        if not math.isnan(squares[t]):
            most = _LARGEST_RATIO * variance
            local += rates * (lanes.if_less(squares[t], most, squares[t], most) - local)
