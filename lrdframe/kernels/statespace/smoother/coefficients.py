"""The regression coefficients by GLS at given parameters, from the forward pass alone."""

import math

import numpy as np

from lrdframe.kernels.arfima import BREAK, MEMORY, SHIFT_PROB, SHIFT_VAR
from lrdframe.kernels.jit import Floats, Ints, kernel
from lrdframe.kernels.statespace.smoother.forward import allocate, forward, least_squares
from lrdframe.kernels.statespace.smoother.system import build_system


@kernel
def regress(
    data: Floats,
    theta: Floats,
    sigma: Floats,
    p: int,
    q: int,
    centred: bool,
    break_at: Ints,
    coefficients: Floats,
    cov: Floats,
) -> None:
    """Fill ``coefficients``, series x regressors, and their ``cov``, in the units of ``data``.

    The other arguments are those of ``smooth``. Level shifts enter by their covariance, which is
    that of a random walk.
    """
    _, columns, n = data.shape
    factor = np.empty(n)
    shift_variance = np.empty(n)
    for i in range(len(data)):
        system = build_system(theta, i, p, q, n)
        filtered = allocate(n, len(system.start), columns)
        zero_mean = centred and theta[i, MEMORY] < 0.5
        expected_shift = math.exp(theta[i, SHIFT_PROB] + theta[i, SHIFT_VAR]) / sigma[i] ** 2
        for t in range(n):
            factor[t] = math.exp(theta[i, BREAK]) if t >= break_at[i] else 1.0
            shift_variance[t] = expected_shift

        forward(system, data[i], zero_mean, factor, shift_variance, system.level, filtered)
        regression = least_squares(filtered)
        for a in range(columns - 1):
            coefficients[i, a] = -regression.combination[a]
            for b in range(columns - 1):
                cov[i, a, b] = regression.cov[a, b]
