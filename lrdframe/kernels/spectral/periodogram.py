"""The periodogram from a transform, and the search for a seasonal peak in it."""

import numpy as np

from lrdframe.kernels.jit import Floats, Ints, kernel

NEIGHBOURS = 10
# An ordinate exceeds the sum of k neighbours r times with probability (1 + r)^-k. These r give
# 1e-9.
_FEWEST = 8
_RATIOS = 1e9 ** (1 / np.arange(_FEWEST, 17)) - 1


@kernel
def squares(transform: Floats, n: int, out: Floats) -> None:
    """out[i, j - 1] = |transform[i, j]|^2 / n."""
    for i in range(len(out)):
        for j in range(out.shape[1]):
            z = transform[i, j + 1]
            out[i, j] = (z.real * z.real + z.imag * z.imag) * (1.0 / n)


@kernel
def peaks(power: Floats, bandwidth: Ints, caution: Floats, out: Floats) -> None:
    """The harmonic in the band that stands highest above its neighbours, or 0 if none stands out.

    The two nearest ordinates on each side are skipped: a cycle leaks into them. ``caution``
    multiplies the threshold.
    """
    size = power.shape[1]
    for i in range(len(power)):
        row, highest = power[i], caution[i]
        out[i] = 0.0
        for j in range(4, bandwidth[i] if bandwidth[i] < size else size):
            if row[j] < _RATIOS[-1] * (
                row[j - 3] + row[j - 4] + row[j - 5] * (j > 4) + row[j - 6] * (j > 5)
            ):
                continue
            total, count = 0.0, 0
            for other in range(j - NEIGHBOURS, j + NEIGHBOURS + 1):
                if 0 <= other < size and abs(other - j) > 2:
                    total += row[other]
                    count += 1
            if count >= _FEWEST and row[j] > highest * total * _RATIOS[count - _FEWEST]:
                out[i], highest = j + 1.0, row[j] / (total * _RATIOS[count - _FEWEST])
