"""Local Whittle, plain and with a polynomial.

Both minimise log mean(I_j exp(z_j . b)) for centred regressors z, the first being 2 log lambda_j
with coefficient d. That is convex, so Newton's method finds the global minimum.
"""

import math

import numpy as np

from lrdframe.kernels.jit import Floats, Ints, kernel, leaf
from lrdframe.kernels.optimise import clip, solve
from lrdframe.kernels.series.regression import dot
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH


@kernel
def plain(
    power: Floats, logs: Floats, bandwidth: Ints, low: float, high: float, out: Floats
) -> None:
    """``logs`` holds log lambda_j. Each row of ``out`` gets d and the minimum."""
    size = power.shape[1] + WIDTH
    weight, z = np.empty(size), np.empty(size)
    for i in range(len(power)):
        m = bandwidth[i]
        if i == 0 or m != bandwidth[i - 1]:
            centre = 0.0
            for j in range(m):
                centre += logs[j] / m
            for j in range(m + WIDTH):
                z[j], weight[j] = 2 * (logs[j] - centre) if j < m else 0.0, 0.0
        for j in range(m):
            weight[j] = power[i, j]
        d, left, right, value = clip(0.3, low, high), -math.inf, math.inf, 0.0
        for _ in range(100):
            zeroth, first, second = lanes.splat(0.0), lanes.splat(0.0), lanes.splat(0.0)
            for j in range(0, m, WIDTH):
                v = lanes.load(z, j)
                term = lanes.load(weight, j) * lanes.exp(d * v)
                zeroth, first, second = zeroth + term, first + term * v, second + term * v * v
            value = lanes.total(zeroth)
            slope = lanes.total(first) / value
            step = -slope / (lanes.total(second) / value - slope * slope + 1e-12)
            left, right = (d, right) if slope < 0 else (left, d)
            moved = clip(d + step, low, high)
            if not abs(moved - d) > 1e-6:
                d = moved
                break
            d = moved if left < moved < right else (left + right) / 2
        out[i, 0], out[i, 1] = d, math.log(value / m)


@leaf
def _terms(power: Floats, z: Floats, b: Floats, m: int, terms: Floats) -> float:
    total = lanes.splat(0.0)
    for j in range(0, m, WIDTH):
        exponent = lanes.splat(0.0)
        for a in range(len(b)):
            exponent += b[a] * lanes.load(z[a], j)
        term = lanes.load(power, j) * lanes.exp(exponent)
        lanes.store(terms, j, term)
        total += term
    return lanes.total(total)


@kernel
def polynomial(
    power: Floats, bandwidth: Ints, degree: int, low: float, high: float, out: Floats
) -> None:
    """Each row of ``out`` gets d, the minimum, and the coefficient of (j / m)^(2 degree)."""
    k, size = degree + 1, power.shape[1] + WIDTH
    z, weight, terms, work = np.empty((k, size)), np.empty(size), np.empty(size), np.empty(size)
    b, step, gradient, hessian = np.empty(k), np.empty(k), np.empty(k), np.empty(k * k)
    for i in range(len(power)):
        m = bandwidth[i]
        for a in range(k if i == 0 or m != bandwidth[i - 1] else 0):
            centre = 0.0
            for j in range(m):
                z[a, j] = ((j + 1) / m) ** (2.0 * a) if a else 2 * math.log(j + 1.0)
                centre += z[a, j] / m
            for j in range(m + WIDTH):
                z[a, j] = z[a, j] - centre if j < m else 0.0
        for j in range(m + WIDTH):
            weight[j] = power[i, j] if j < m else 0.0
        for a in range(k):
            b[a] = 0.0
        total, held = _terms(weight, z, b, m, terms), False
        for _ in range(200):
            for a in range(k):
                for j in range(m):
                    work[j] = terms[j] * z[a, j] / total
                gradient[a] = dot(terms, z[a], m) / total
                for c in range(a + 1):
                    entry = dot(work, z[c], m) - gradient[a] * gradient[c]
                    hessian[a * k + c] = 0.0 if held and c == 0 else entry
                hessian[a * k + a] += 1e-12
                step[a] = 0.0 if held and a == 0 else -gradient[a]
            solve(hessian, step, k)
            decrease, length = -dot(step, gradient, k), 1.0
            for a in range(k):
                b[a] += step[a]
            before, total = total, _terms(weight, z, b, m, terms)
            while decrease > 1e-10 and length > 1e-15 and not total < before:
                length /= 2
                for a in range(k):
                    b[a] -= length * step[a]
                total = _terms(weight, z, b, m, terms)
            if decrease > 1e-12:
                continue
            if low <= b[0] <= high:
                break
            # By convexity the constrained minimum lies on the bound that the free one passed.
            b[0], held = clip(b[0], low, high), True
            total = _terms(weight, z, b, m, terms)
        out[i, 0], out[i, 1], out[i, 2] = b[0], math.log(total / m), b[degree]
