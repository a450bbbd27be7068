"""The exact model for one parameter vector, as the matrices of state' = T state + disturbance.

The states are those of ``statespace.model`` and one more. A disturbance must be independent of the
states, but the model's shock is correlated with the mean. So the last state is a constant with no
variance of its own, which is added to the shock and carries that covariance.
"""

from typing import NamedTuple

import numpy as np

from lrdframe.kernels.arfima import MEMORY, spread
from lrdframe.kernels.jit import Floats, Ints, compile_compactly, helper, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.statespace.model import Model, build
from lrdframe.kernels.statespace.quadrature import EXACT_STEP


class Sparse(NamedTuple):
    """The entries of a square matrix that are not zero."""

    rows: Ints
    columns: Ints
    entries: Floats


class System(NamedTuple):
    transition: Sparse  # T
    disturbance: Floats  # its covariance
    start: Floats  # the covariance of the states, given the first observation
    noise: float  # the variance of the observation about the level
    level: int  # the places of these two among the states
    mean: int


@leaf
def _fill_transition(model: Model, transition: Floats, loading: Floats) -> None:
    """Fill in T, and each state's loading on the differenced fractional noise u'."""
    compile_compactly()
    size = len(model.decay)
    order = len(model.ar)
    level = size + order
    carrier = level + 2
    for k in range(size):
        transition[k, k] = lanes.lane(model.decay[k], 0)

    # r_i' = r_(i+1) + ar_i r_0 + (ar_i + ma_i) u', and level' = level + r_0 + u'.
    for i in range(order):
        ar = lanes.lane(model.ar[i], 0)
        loading[size + i] = ar + lanes.lane(model.ma[i], 0)
        transition[size + i, size] = ar
        if i + 1 < order:
            transition[size + i, size + i + 1] = 1.0
    loading[level] = 1.0
    if order:
        transition[level, size] = 1.0

    # u' = shock + carrier - sum z_k.
    for i in range(size, level + 1):
        transition[i, carrier] = loading[i]
        for k in range(size):
            transition[i, k] = -loading[i]
    for i in range(level, carrier + 1):
        transition[i, i] = 1.0


@leaf
def _fill_disturbance(model: Model, loading: Floats, link: Floats, out: Floats) -> None:
    """Fill in the covariance of (the innovations of z) + loading * shock.

    ``link`` is work space, all zero, for the covariance of those innovations with the shock.
    """
    compile_compactly()
    shock = lanes.lane(model.shock, 0)
    for k in range(len(model.decay)):
        link[k] = lanes.lane(model.link[k], 0)
        out[k, k] = (1 - lanes.lane(model.decay[k], 0)) * link[k]
    for i in range(len(out)):
        for j in range(len(out)):
            out[i, j] += loading[i] * (shock * loading[j] + link[j]) + link[i] * loading[j]


@leaf
def _fill_start(model: Model, d: float, start: Floats) -> None:
    """Fill in the covariance of the states given the first observation."""
    compile_compactly()
    carrier = len(start) - 1  # its place is also the number of the model's own states
    level, mean = carrier - 2, carrier - 1
    for i in range(carrier):
        for j in range(i + 1):
            start[i, j] = start[j, i] = lanes.lane(model.cov[i * carrier + j], 0)
    start[mean, carrier] = start[carrier, mean] = lanes.lane(model.mean_link, 0)
    if d >= 0.5:
        # No mean exists, so that state stands for the first value of the signal.
        for i in range(len(start)):
            start[mean, i] = start[i, mean] = start[level, i]
        start[mean, mean] = start[level, level]


@helper
def _sparse(matrix: Floats) -> Sparse:
    """The sparse form of a square matrix."""
    compile_compactly()
    size = len(matrix)
    rows = np.empty(size * size, np.int64)
    columns = np.empty(size * size, np.int64)
    entries = np.empty(size * size)
    count = 0
    for i in range(size):
        for j in range(size):
            if matrix[i, j] != 0.0:
                rows[count], columns[count] = i, j
                entries[count] = matrix[i, j]
                count += 1
    return Sparse(rows[:count], columns[:count], entries[:count])


@helper
def build_system(theta: Floats, series: int, p: int, q: int, n: int) -> System:
    """The system for n steps at one row of ``theta`` (series x full parameter vector)."""
    model = build(spread(theta[series : series + 1], 0), p, q, n, EXACT_STEP)
    level = len(model.decay) + len(model.ar)
    states = level + 3
    transition = np.zeros((states, states))
    disturbance = np.zeros((states, states))
    start = np.zeros((states, states))
    loading = np.zeros(states)
    _fill_transition(model, transition, loading)
    _fill_disturbance(model, loading, np.zeros(states), disturbance)
    _fill_start(model, theta[series, MEMORY], start)
    noise = lanes.lane(model.noise, 0)
    return System(_sparse(transition), disturbance, start, noise, level, level + 1)


@leaf
def _times_transpose(matrix: Sparse, x: Floats, work: Floats) -> None:
    """Put M x' into the lower half of ``work``, which is 2 states x (at least len(x)).

    x' is first copied into the upper half, so that the innermost loop runs along rows.
    """
    states = x.shape[1]
    for i in range(len(x)):
        for j in range(states):
            work[j, i] = x[i, j]
            work[states + j, i] = 0.0
    for e in range(len(matrix.entries)):
        source = work[matrix.columns[e]]
        target = work[states + matrix.rows[e]]
        entry = matrix.entries[e]
        for i in range(len(x)):
            target[i] += entry * source[i]


@leaf
def transform(matrix: Sparse, vectors: Floats, cov: Floats, work: Floats) -> None:
    """Replace each row v of ``vectors`` by M v, and the symmetric ``cov`` by M cov M'.

    ``work`` is 2 states x (states + len(vectors)).
    """
    states = len(cov)
    _times_transpose(matrix, vectors, work)
    for i in range(len(vectors)):
        for j in range(states):
            vectors[i, j] = work[states + j, i]
    for _ in range(2):  # M (M cov')' is M cov M'
        _times_transpose(matrix, cov, work)
        for i in range(states):
            for j in range(states):
                cov[i, j] = work[states + i, j]
