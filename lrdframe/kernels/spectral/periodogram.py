"""The periodogram from a transform, and the search for a seasonal peak in it."""

import numpy as np

from lrdframe.kernels.jit import Floats, Ints, kernel

# A peak is compared with the ordinates up to this far away on each side, but for the nearest few,
# into which a cycle leaks.
NEIGHBOURS = 10
_LEAKAGE = 2
_MOST = 2 * (NEIGHBOURS - _LEAKAGE)
_FEWEST = NEIGHBOURS - _LEAKAGE  # those of one whole side
# The search starts at the fifth harmonic, the first that has two neighbours below it.
_FIRST = _LEAKAGE + 2

# Where the spectrum is flat, an ordinate exceeds r times the sum of k others with probability
# (1 + r)^-k. These r, for k from _FEWEST to _MOST, make that one chance in _ODDS.
_ODDS = 1e9
_RATIOS = _ODDS ** (1 / np.arange(_FEWEST, _MOST + 1)) - 1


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

    ``power`` is series x harmonic, from the first harmonic on. The other arrays have one entry a
    series. ``caution`` is 1 or more, and multiplies the threshold.
    """
    size = power.shape[1]
    for i in range(len(power)):
        row = power[i]
        stop = bandwidth[i] if bandwidth[i] < size else size
        highest = caution[i]
        out[i] = 0.0
        for j in range(_FIRST, stop):
            # Up to four neighbours and the smallest ratio rule out most ordinates cheaply.
            below = j - _LEAKAGE - 1
            some = row[below] + row[below - 1]
            if below >= 2:
                some += row[below - 2]
            if below >= 3:
                some += row[below - 3]
            if row[j] < _RATIOS[-1] * some:
                continue
            total = 0.0
            count = 0
            for other in range(j - NEIGHBOURS, j + NEIGHBOURS + 1):
                if 0 <= other < size and abs(other - j) > _LEAKAGE:
                    total += row[other]
                    count += 1
            if count < _FEWEST:
                continue
            ratio = _RATIOS[count - _FEWEST]
            if row[j] > highest * total * ratio:
                out[i] = j + 1.0
                highest = row[j] / (total * ratio)
