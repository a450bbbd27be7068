"""The smoother's entry point: one sweep forward and back, or with level shifts an average of many.

Where shifts may occur, each sweep smooths given their places and draws the places afresh, which
makes it a Gibbs sampler.
"""

import math

import numpy as np

from lrdframe.kernels.arfima import BREAK, MEMORY, SHIFT_PROB, SHIFT_VAR
from lrdframe.kernels.jit import Floats, Ints, kernel, leaf
from lrdframe.kernels.statespace.smoother.backward import MEAN, OUTPUTS, VARIANCE, backward
from lrdframe.kernels.statespace.smoother.forward import allocate, forward, least_squares
from lrdframe.kernels.statespace.smoother.shifts import Shifts
from lrdframe.kernels.statespace.smoother.system import build_system

# The sampler starts without shifts, so its first sweeps are dropped. Each sweep takes as long as
# smoothing a series without shifts, and the Monte Carlo error falls as the root of those kept.
_BURN_IN = 40
_KEPT_SWEEPS = 200
# The parameter vector holds the log of the probability of a shift, so "never" is a tiny number.
_LEAST_PROBABILITY = 1e-50

# The constants of the MINSTD generator. Every series starts it from the same seed, so a result
# depends neither on the other series nor on the thread.
_MULTIPLIER = 48271
_MODULUS = 2147483647
_SEED = 0


@leaf
def _fill_uniform(out: Floats, state: int) -> int:
    """Fill ``out`` with uniform draws, and return the generator's new state."""
    for t in range(len(out)):
        state = _MULTIPLIER * (state + 1) % _MODULUS
        out[t] = state / _MODULUS
    return state


@leaf
def _add_to_average(sweep: Floats, count: int, average: Floats) -> None:
    """Make ``average`` the mean of ``count`` sweeps. Both arrays are time x OUTPUTS.

    The spread of the means between sweeps is added to the variance, by Welford's update.
    """
    for t in range(len(sweep)):
        deviation = sweep[t, MEAN] - average[t, MEAN]
        sweep[t, VARIANCE] += deviation * deviation * (count - 1) / count
        for slot in range(OUTPUTS):
            average[t, slot] += (sweep[t, slot] - average[t, slot]) / count


@kernel
def smooth(
    data: Floats,
    observed: int,
    theta: Floats,
    sigma: Floats,
    p: int,
    q: int,
    centred: bool,
    break_at: Ints,
    of_level: bool,
    out: Floats,
) -> None:
    """Smooth the signal at every step, or with ``of_level`` the shifting mean about which it moves.

    ``data`` is series x (regressors, then the series over its ``sigma``) x time, and holds no
    observation after the first ``observed`` steps. ``theta`` is series x full parameter vector.
    With ``centred`` the mean, where one exists, is known to be zero. The innovation variance
    changes at the step ``break_at``.

    ``out`` is series x time x OUTPUTS, in the units of ``data``, and must be zero on entry.
    """
    _, columns, n = data.shape
    factor = np.empty(n)
    shift_variance = np.empty(n)
    latest = np.empty((n, OUTPUTS))
    for i in range(len(data)):
        system = build_system(theta, i, p, q, n)
        filtered = allocate(n, len(system.start), columns)
        target = system.mean if of_level else system.level
        zero_mean = centred and theta[i, MEMORY] < 0.5

        probability = math.exp(theta[i, SHIFT_PROB])
        size = math.exp(theta[i, SHIFT_VAR]) / sigma[i] ** 2
        for t in range(n):
            factor[t] = math.exp(theta[i, BREAK]) if t >= break_at[i] else 1.0
            # No data bear on future shifts, so they enter by their expected variance.
            shift_variance[t] = probability * size if t >= observed else 0.0
        if probability > _LEAST_PROBABILITY:
            burn_in, kept = _BURN_IN, _KEPT_SWEEPS
            uniforms = np.empty(observed)
        else:
            burn_in, kept = 0, 1
            uniforms = np.empty(0)
        shifts = Shifts(probability, size, shift_variance, uniforms)

        generator = _SEED
        for sweep in range(burn_in + kept):
            generator = _fill_uniform(uniforms, generator)
            forward(system, data[i], zero_mean, factor, shift_variance, target, filtered)
            backward(system, data[i], filtered, least_squares(filtered), target, shifts, latest)
            if sweep >= burn_in:
                _add_to_average(latest, sweep - burn_in + 1, out[i])
