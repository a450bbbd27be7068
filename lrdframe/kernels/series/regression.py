"""Least squares on the observed steps of each series, and sums of lagged products."""

import math

import numpy as np

from lrdframe.kernels.jit import Floats, kernel, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH

COLLINEAR = 1e-9  # share of a regressor's length that must be its own


@leaf
def dot(a: Floats, b: Floats, n: int) -> float:
    whole = n - n % WIDTH
    vector = lanes.splat(0.0)
    for t in range(0, whole, WIDTH):
        vector += lanes.load(a, t) * lanes.load(b, t)
    value = lanes.total(vector)
    for t in range(whole, n):
        value += a[t] * b[t]
    return value


@leaf
def _project(column: Floats, basis: Floats, count: int, out: Floats) -> None:
    """Take the first ``count`` basis vectors out of a column, and note their coefficients."""
    for j in range(count):
        direction = basis[j]
        out[j] = size = dot(direction, column, len(column))
        for t in range(len(column)):
            column[t] -= size * direction[t]


@kernel
def regress(
    y: Floats,
    x: Floats,
    gaps: bool,
    basis: Floats,
    triangle: Floats,
    loadings: Floats,
    scale: Floats,
) -> None:
    """Replace each series by its residuals over their root mean square, ``scale``.

    The regressors are x = triangle @ basis with orthonormal basis rows (Gram-Schmidt); a collinear
    one gets a zero row. ``x`` and ``basis`` may hold one entry for the whole block. The scale is
    zero where the regression leaves only rounding.
    """
    k, n = x.shape[1], y.shape[1]
    seen = np.ones(n)
    for i in range(len(y)):
        series, design, q = y[i], x[i % len(x)], basis[i % len(basis)]
        count = float(n)
        if gaps:
            for t in range(n):
                seen[t] = 0.0 if math.isnan(series[t]) else 1.0
                series[t] = series[t] if seen[t] else 0.0
            count = dot(seen, seen, n)
        for j in range(k):
            if i > 0 and not gaps and len(x) == len(basis) == 1:
                for c in range(k):
                    triangle[i, j, c] = triangle[0, j, c]
                continue
            column = q[j]
            for t in range(n):
                column[t] = design[j, t] if seen[t] else 0.0
            whole = math.sqrt(dot(column, column, n))
            _project(column, q, j, triangle[i, j])
            own = math.sqrt(dot(column, column, n))
            own = own if own > COLLINEAR * whole else 0.0
            triangle[i, j, j] = own
            for t in range(n):
                column[t] = column[t] / own if own else 0.0

        unit, size = 1.0, dot(series, series, n)
        if not 1e-200 < size < 1e200:
            unit = 1e-150 if size < 1 else 1e150
            for t in range(n):
                series[t] /= unit
            size = dot(series, series, n)
        _project(series, q, k, loadings[i])
        left = dot(series, series, n)
        spread = math.sqrt(left / count) if left > 1e-28 * size else 0.0
        scale[i], factor = spread * unit, 1 / spread
        for j in range(k):
            loadings[i, j] *= factor
        for t in range(n):
            series[t] = series[t] * factor if seen[t] else math.nan


@kernel
def lagged_products(y: Floats, out: Floats) -> None:
    """out[i, h] = sum over t of y[i, t] y[i, t + h]."""
    n = y.shape[1]
    for i in range(len(y)):
        for h in range(out.shape[1]):
            out[i, h] = dot(y[i], y[i, h:], n - h) if h < n else 0.0


@kernel
def sieve_products(y: Floats, steps: Floats, out: Floats) -> None:
    """Cross-products for an autoregression written in differences, which is well conditioned.

    The columns are 1, y_(t-1), step_(t-1) .. step_(t-P+1) and last step_t = y_t - y_(t-1).
    """
    size = out.shape[1]
    lags = size - 2
    rows = y.shape[1] - lags
    ones = np.ones(rows)
    for i in range(len(y)):
        for a in range(size):
            at = lags - 1 if a == size - 1 else lags - a
            left = ones if a == 0 else y[i, at:] if a == 1 else steps[i, at:]
            for b in range(a + 1):
                at = lags - 1 if b == size - 1 else lags - b
                right = ones if b == 0 else y[i, at:] if b == 1 else steps[i, at:]
                out[i, a, b] = out[i, b, a] = dot(left, right, rows)
