"""Local Whittle, plain and with a polynomial.

Both minimise log mean(I_j exp(z_j . b)) for centred regressors z, the first being 2 log lambda_j
with coefficient d. Under weights in proportion to the terms of that mean, the gradient is the mean
of z and the Hessian is its covariance. So the objective is convex, and Newton's method finds the
global minimum.

``power`` is series x frequency, and ``bandwidth`` holds each series' m. Working arrays are padded
with eight zeros after the band, so that sums can run over whole lanes.
"""

import math

import numpy as np

from lrdframe.kernels.jit import Floats, Ints, kernel, leaf
from lrdframe.kernels.optimise import clip, solve
from lrdframe.kernels.series.regression import dot
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH

_RIDGE = 1e-12  # keeps the Hessian positive where one ordinate has all the weight

_PLAIN_START = 0.3  # a typical d: the start affects only the number of steps
_PLAIN_ITERATIONS = 100
_PLAIN_TOLERANCE = 1e-6  # on the last step in d, which leaves an error of about its square

_POLYNOMIAL_ITERATIONS = 200
_POLYNOMIAL_TOLERANCE = 1e-12  # on the Newton decrement, gradient' Hessian^-1 gradient
# Below this decrement the gain is too near rounding to be checked, so a step is taken whole.
_CHECKED_DECREMENT = 1e-10
_SHORTEST_STEP = 1e-15  # as a share of the Newton step: machine precision


@leaf
def _minimise_plain(
    weight: Floats, z: Floats, m: int, low: float, high: float
) -> tuple[float, float]:
    """d and the minimum. A Newton step that leaves the bracket gives way to bisection."""
    d = clip(_PLAIN_START, low, high)
    left, right = -math.inf, math.inf
    total = 0.0
    for _ in range(_PLAIN_ITERATIONS):
        zeroth = lanes.splat(0.0)
        first = lanes.splat(0.0)
        second = lanes.splat(0.0)
        for j in range(0, m, WIDTH):
            v = lanes.load(z, j)
            term = lanes.load(weight, j) * lanes.exp(d * v)
            zeroth += term
            first += term * v
            second += term * v * v
        total = lanes.total(zeroth)
        slope = lanes.total(first) / total
        curvature = lanes.total(second) / total - slope * slope + _RIDGE
        if slope < 0:
            left = d
        else:
            right = d
        moved = clip(d - slope / curvature, low, high)
        if not abs(moved - d) > _PLAIN_TOLERANCE:
            d = moved
            break
        d = moved if left < moved < right else (left + right) / 2
    return d, math.log(total / m)


@kernel
def plain(
    power: Floats, logs: Floats, bandwidth: Ints, low: float, high: float, out: Floats
) -> None:
    """``logs`` holds log lambda_j. Each row of ``out`` gets d and the minimum."""
    size = power.shape[1] + WIDTH
    weight = np.empty(size)
    z = np.empty(size)
    for i in range(len(power)):
        m = bandwidth[i]
        if i == 0 or m != bandwidth[i - 1]:
            centre = 0.0
            for j in range(m):
                centre += logs[j] / m
            for j in range(m + WIDTH):
                z[j] = 2 * (logs[j] - centre) if j < m else 0.0
                weight[j] = 0.0
        for j in range(m):
            weight[j] = power[i, j]
        out[i, 0], out[i, 1] = _minimise_plain(weight, z, m, low, high)


@leaf
def _fill_regressors(m: int, z: Floats) -> None:
    """The rows of z become 2 log j, (j / m)^2, (j / m)^4, ..., each less its mean over the band."""
    for a in range(len(z)):
        centre = 0.0
        for j in range(m):
            z[a, j] = ((j + 1) / m) ** (2.0 * a) if a else 2 * math.log(j + 1.0)
            centre += z[a, j] / m
        for j in range(m + WIDTH):
            z[a, j] = z[a, j] - centre if j < m else 0.0


@leaf
def _fill_terms(power: Floats, z: Floats, b: Floats, m: int, terms: Floats) -> float:
    """terms[j] = I_j exp(z_j . b). Returns their sum."""
    total = lanes.splat(0.0)
    for j in range(0, m, WIDTH):
        exponent = lanes.splat(0.0)
        for a in range(len(b)):
            exponent += b[a] * lanes.load(z[a], j)
        term = lanes.load(power, j) * lanes.exp(exponent)
        lanes.store(terms, j, term)
        total += term
    return lanes.total(total)


@leaf
def _differentiate(
    terms: Floats, total: float, z: Floats, m: int, work: Floats, gradient: Floats, hessian: Floats
) -> None:
    """The gradient, and the lower triangle of the flat Hessian, from the terms and their sum."""
    k = len(gradient)
    for a in range(k):
        for j in range(m):
            work[j] = terms[j] * z[a, j] / total
        gradient[a] = dot(terms, z[a], m) / total
        for c in range(a + 1):
            hessian[a * k + c] = dot(work, z[c], m) - gradient[a] * gradient[c]


@leaf
def _newton_step(gradient: Floats, hessian: Floats, hold_d: bool, step: Floats) -> float:
    """Solve for the step, overwriting the Hessian, and return the Newton decrement."""
    k = len(step)
    for a in range(k):
        if hold_d:
            hessian[a * k] = 0.0
        hessian[a * k + a] += _RIDGE
        step[a] = -gradient[a]
    if hold_d:
        step[0] = 0.0
    solve(hessian, step, k)
    return -dot(step, gradient, k)


@kernel
def polynomial(
    power: Floats, bandwidth: Ints, degree: int, low: float, high: float, out: Floats
) -> None:
    """Each row of ``out`` gets d, the minimum, and b's coefficients of (j / m)^2k.

    They run down from k = ``degree``, as far as the row has room.
    """
    k = degree + 1
    size = power.shape[1] + WIDTH
    z = np.empty((k, size))
    weight = np.empty(size)
    terms = np.empty(size)
    work = np.empty(size)
    b = np.empty(k)
    step = np.empty(k)
    gradient = np.empty(k)
    hessian = np.empty(k * k)
    for i in range(len(power)):
        m = bandwidth[i]
        if i == 0 or m != bandwidth[i - 1]:
            _fill_regressors(m, z)
        for j in range(m + WIDTH):
            weight[j] = power[i, j] if j < m else 0.0
        for a in range(k):
            b[a] = 0.0
        total = _fill_terms(weight, z, b, m, terms)
        hold_d = False
        for _ in range(_POLYNOMIAL_ITERATIONS):
            _differentiate(terms, total, z, m, work, gradient, hessian)
            decrement = _newton_step(gradient, hessian, hold_d, step)

            # Take the step, and halve it until the objective falls.
            before = total
            for a in range(k):
                b[a] += step[a]
            total = _fill_terms(weight, z, b, m, terms)
            length = 1.0
            while decrement > _CHECKED_DECREMENT and length > _SHORTEST_STEP and not total < before:
                length /= 2
                for a in range(k):
                    b[a] -= length * step[a]
                total = _fill_terms(weight, z, b, m, terms)

            if decrement > _POLYNOMIAL_TOLERANCE:
                continue
            if low <= b[0] <= high:
                break
            # By convexity the constrained minimum lies on the bound that the free one passed.
            b[0] = clip(b[0], low, high)
            hold_d = True
            total = _fill_terms(weight, z, b, m, terms)
        out[i, 0] = b[0]
        out[i, 1] = math.log(total / m)
        for a in range(out.shape[1] - 2):
            out[i, 2 + a] = b[degree - a]
