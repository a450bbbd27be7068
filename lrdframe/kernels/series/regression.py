"""Least squares on the observed steps of each series, and sums of lagged products."""

import math

import numpy as np

from lrdframe.kernels.jit import Floats, helper, kernel, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH

# A regressor is collinear if those before it leave less than this share of its length.
COLLINEAR = 1e-9
# Residuals with less than this share of a series' sum of squares are rounding: 1e-14 of its length.
_ROUNDING = 1e-28
# A series whose sum of squares is near underflow or overflow is first put in another unit.
_TINY_SQUARES, _HUGE_SQUARES = 1e-200, 1e200
_TINY_UNIT, _HUGE_UNIT = 1e-150, 1e150


@leaf
def dot(a: Floats, b: Floats, n: int) -> float:
    """The inner product of the first n values of two contiguous rows."""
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
        size = dot(direction, column, len(column))
        out[j] = size
        for t in range(len(column)):
            column[t] -= size * direction[t]


@leaf
def _orthonormalise(design: Floats, seen: Floats, basis: Floats, triangle: Floats) -> None:
    """Gram-Schmidt on the observed steps: design = triangle @ basis there, and basis = 0 else."""
    n = len(seen)
    for j in range(len(design)):
        column = basis[j]
        for t in range(n):
            column[t] = design[j, t] if seen[t] else 0.0
        whole = math.sqrt(dot(column, column, n))
        _project(column, basis, j, triangle[j])
        left = math.sqrt(dot(column, column, n))
        own = left if left > COLLINEAR * whole else 0.0
        triangle[j, j] = own
        for t in range(n):
            column[t] = column[t] / own if own else 0.0


@leaf
def _standardise(
    series: Floats, seen: Floats, count: float, basis: Floats, loadings: Floats
) -> float:
    """Replace a series by its residuals over their root mean square, and return that scale.

    The series comes with zeros at the steps that are not seen, and leaves with NaN there.
    """
    n = len(series)
    unit = 1.0
    squares = dot(series, series, n)
    if not _TINY_SQUARES < squares < _HUGE_SQUARES:
        unit = _TINY_UNIT if squares < 1 else _HUGE_UNIT
        for t in range(n):
            series[t] /= unit
        squares = dot(series, series, n)
    _project(series, basis, len(basis), loadings)
    left = dot(series, series, n)
    spread = math.sqrt(left / count) if left > _ROUNDING * squares else 0.0
    factor = 1 / spread
    for j in range(len(basis)):
        loadings[j] *= factor
    for t in range(n):
        series[t] = series[t] * factor if seen[t] else math.nan
    return spread * unit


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

    ``y`` is series x time, and holds NaN only if ``gaps``. The regressors ``x`` and their
    orthonormal ``basis`` are series x term x time, or have one entry for the whole block. The lower
    ``triangle`` (series x term x term) gives x = triangle @ basis, and the fitted values are
    scale * loadings @ basis. A collinear regressor gets a zero row in the basis. The scale is zero
    where the regression leaves only rounding.
    """
    k = x.shape[1]
    n = y.shape[1]
    shared_basis = not gaps and len(x) == 1 and len(basis) == 1
    seen = np.empty(n)
    for t in range(n):  # np.ones would add to the time of every first call
        seen[t] = 1.0
    for i in range(len(y)):
        series = y[i]
        own_basis = basis[i % len(basis)]
        count = float(n)
        if gaps:
            for t in range(n):
                seen[t] = 0.0 if math.isnan(series[t]) else 1.0
                series[t] = series[t] if seen[t] else 0.0
            count = dot(seen, seen, n)
        if shared_basis and i > 0:
            for j in range(k):
                for c in range(k):
                    triangle[i, j, c] = triangle[0, j, c]
        else:
            _orthonormalise(x[i % len(x)], seen, own_basis, triangle[i])
        scale[i] = _standardise(series, seen, count, own_basis, loadings[i])


@kernel
def lagged_products(y: Floats, out: Floats) -> None:
    """out[i, h] = sum over t of y[i, t] y[i, t + h]."""
    n = y.shape[1]
    for i in range(len(y)):
        for h in range(out.shape[1]):
            out[i, h] = dot(y[i], y[i, h:], n - h) if h < n else 0.0


@helper
def _sieve_column(ones: Floats, y: Floats, steps: Floats, lags: int, index: int) -> Floats:
    """One column of the regression in ``sieve_products``, from its first row on."""
    if index == 0:
        return ones
    if index == 1:
        return y[lags - 1 :]
    if index == lags + 1:
        return steps[lags - 1 :]
    return steps[lags - index :]


@kernel
def sieve_products(y: Floats, steps: Floats, out: Floats) -> None:
    """Cross-products for an AR(P) written in differences, which is well conditioned.

    ``steps`` holds the differences of ``y``, and ``out`` is series x (P + 2) x (P + 2). The columns
    are 1, y_(t-1), step_(t-1), ..., step_(t-P+1), and last the response step_t = y_t - y_(t-1).
    """
    size = out.shape[1]
    lags = size - 2
    rows = y.shape[1] - lags
    ones = np.ones(rows)
    for i in range(len(y)):
        for a in range(size):
            left = _sieve_column(ones, y[i], steps[i], lags, a)
            for b in range(a + 1):
                right = _sieve_column(ones, y[i], steps[i], lags, b)
                out[i, a, b] = dot(left, right, rows)
                out[i, b, a] = out[i, a, b]
