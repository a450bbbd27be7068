"""Systematic resampling along d, and the effective size of what it chose."""

import math

import numpy as np

from lrdframe.kernels.jit import Floats, Ints, compile_compactly, helper, leaf
from lrdframe.kernels.optimise import clip
from lrdframe.kernels.series.regression import dot

# The draws are ordered by the cell of d that they fall in, which takes no sort.
_CELLS = 128
# A cell is drawn from in proportion to its mass to the power 1 - _FLATTENING. The tails, where the
# interval ends, then get more than their share.
_FLATTENING = 0.3
# This keeps the power of an empty cell's mass finite.
_TINY_MASS = 1e-300


@helper
def systematic(
    d: Floats, weight: Floats, low: float, high: float, chosen: Ints, log_density: Floats
) -> float:
    """Fill ``chosen`` with the indices of draws, spread evenly over the quantiles of d.

    The weights, each times its cell's boost, are laid end to end, cell after cell. A draw is chosen
    once for each of len(chosen) evenly spaced marks that falls on it, so repeats are adjacent.

    ``log_density`` is the log of the density that the weighted draws stand for. The log boost is
    added to it at the chosen draws, so that weights taken against it undo the boost. Returns the
    log of the boosted mass, by which the mean of such weights falls short.
    """
    compile_compactly()
    count = len(chosen)
    cells_per_unit = (_CELLS - 1) / (high - low)
    mass = np.zeros(_CELLS)
    for i in range(len(d)):
        mass[int((d[i] - low) * cells_per_unit)] += weight[i]

    boost = np.empty(_CELLS)
    position = np.zeros(_CELLS + 1)  # where the next draw of each cell starts
    for cell in range(_CELLS):
        boost[cell] = (mass[cell] + _TINY_MASS) ** -_FLATTENING
        position[cell + 1] = position[cell] + mass[cell] * boost[cell]
    marks_per_unit = count / position[_CELLS]

    for slot in range(count):
        chosen[slot] = 0  # weights that are NaN choose nothing, and the indices must stay valid
    for i in range(len(d)):
        cell = int((d[i] - low) * cells_per_unit)
        first = int(position[cell] * marks_per_unit + 0.5)
        position[cell] += weight[i] * boost[cell]
        stop = int(clip(position[cell] * marks_per_unit + 0.5, 0.0, float(count)))
        for slot in range(first, stop):
            chosen[slot] = i
        if stop > first:
            log_density[i] += math.log(boost[cell])
    return math.log(position[_CELLS])


@helper
def thin_first(chosen: Ints, count: int) -> None:
    """Move ``count`` evenly spaced entries to the front. Both parts keep their order."""
    compile_compactly()
    spacing = len(chosen) / count
    in_order = chosen.copy()
    front = 0
    for i in range(len(chosen)):
        if i == int((front + 0.5) * spacing):
            chosen[front] = in_order[i]
            front += 1
        else:
            chosen[count + i - front] = in_order[i]


@leaf
def rescale(log_weight: Floats) -> float:
    """Shift log weights so that the largest is 0, and return the log of their mean before.

    One that is not finite gets no weight.
    """
    compile_compactly()
    top = -math.inf
    for j in range(len(log_weight)):
        if not math.isfinite(log_weight[j]):
            log_weight[j] = -math.inf
        if log_weight[j] > top:
            top = log_weight[j]
    total = 0.0
    for j in range(len(log_weight)):
        log_weight[j] -= top
        total += math.exp(log_weight[j])
    return top + math.log(total / len(log_weight))


@helper
def effective_size(log_weight: Floats, chosen: Ints) -> float:
    """(sum w)^2 / sum w^2, with the repeats of a draw merged into one."""
    compile_compactly()
    weight = np.empty(len(chosen))
    last = 0
    for j in range(len(chosen)):
        weight[j] = log_weight[j]
        last = chosen[j] if chosen[j] > last else last
    rescale(weight)
    merged = np.zeros(last + 1)
    total = 0.0
    for j in range(len(chosen)):
        merged[chosen[j]] += math.exp(weight[j])
        total += math.exp(weight[j])
    return total * total / dot(merged, merged, len(merged))
