"""The ARMA filter v = theta(L) / phi(L) u in companion form, with r = max(p, q) states.

A prime marks the next step:

    v' = r_0 + u'
    r_i' = r_(i+1) + ar_i v' + ma_i u',    that is    r' = A r + (ar + ma) u',

where the companion matrix A has ar in its first column and ones above its diagonal. Matrices are
flat, row after row.
"""

from typing import NamedTuple

from lrdframe.kernels.arfima import ARMA
from lrdframe.kernels.jit import compile_compactly, helper, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes


class Arma(NamedTuple):
    ar: LaneArray  # both are padded with zeros to max(p, q)
    ma: LaneArray
    ar_at_one: Lanes  # phi(1)
    ma_at_one: Lanes  # theta(1)


@helper
def polynomials(theta: LaneArray, p: int, q: int) -> Arma:
    """The ARMA part of a parameter vector."""
    compile_compactly()
    order = p if p > q else q
    ar = lanes.zeros(order)
    ma = lanes.zeros(order)
    ar_at_one = ma_at_one = lanes.splat(1.0)
    for i in range(p):
        ar[i] = theta[ARMA + i]
        ar_at_one -= ar[i]
    for i in range(q):
        ma[i] = theta[ARMA + p + i]
        ma_at_one += ma[i]
    return Arma(ar, ma, ar_at_one, ma_at_one)


@leaf
def apply_resolvent(ar: LaneArray, a: Lanes, x: LaneArray) -> None:
    """Replace x by (I - a A)^-1 x.

    The first entry is (sum_i a^i x_i) / phi(a), and the others follow by back substitution.
    """
    compile_compactly()
    numerator = ar_terms = following = lanes.splat(0.0)
    for i in range(len(ar) - 1, -1, -1):
        numerator = numerator * a + x[i]
        ar_terms = (ar_terms + ar[i]) * a
    first = numerator / (1.0 - ar_terms)
    for i in range(len(ar) - 1, -1, -1):
        following = x[i] + a * (following + ar[i] * first)
        x[i] = following


@leaf
def _reflect(x: LaneArray, degree: int, k: Lanes) -> None:
    """Replace the polynomial x(z) by (x(z) - k z^degree x(1/z)) / (1 - k^2)."""
    compile_compactly()
    factor = 1.0 / (1.0 - k * k)
    for i in range(degree // 2 + 1):
        left, right = x[i], x[degree - i]
        x[i] = (left - k * right) * factor
        x[degree - i] = (right - k * left) * factor


@leaf
def _solve_symmetric(phi: LaneArray, c: LaneArray) -> None:
    """Solve phi(z) g(1/z) + phi(1/z) g(z) = c_0 + sum_k c_k (z^k + z^-k), and put g into ``c``.

    phi is stable and starts with 1; it is overwritten. Schur and Cohn's reflection lowers its
    degree by one, which uncovers the top coefficient of a reflected g. The way back undoes those
    reflections of g.
    """
    compile_compactly()
    for degree in range(len(phi) - 1, 0, -1):
        k = phi[degree]
        _reflect(phi, degree, k)
        phi[degree] = k  # the reflection left a zero, so this place is free
        for i in range(1, degree):
            c[degree - i] -= phi[i] * c[degree]
    c[0] *= 0.5
    for degree in range(1, len(phi)):
        _reflect(c, degree, phi[degree])


@helper
def solve_lyapunov(ar: LaneArray, x: LaneArray) -> None:
    """Replace the symmetric Q by the solution of X = A X A' + Q, in order^2 operations.

    With h the first row of X, the equation reads

        X_ij = X_(i+1, j+1) + ar_i h_(j+1) + ar_j h_(i+1) + ar_i ar_j h_0 + Q_ij.

    Summed along each diagonal, it is the symmetric equation for g(z) = h(z) - phi(z) h_0 / 2, where
    c holds the sums of Q's diagonals. The rest of X follows from its last row upwards.
    """
    compile_compactly()
    order = len(ar)
    phi = lanes.zeros(order + 1)
    h = lanes.zeros(order + 1)
    phi[0] = lanes.splat(1.0)
    for i in range(order):
        phi[i + 1] = -ar[i]
        for j in range(i, order):
            h[j - i] += x[i * order + j]
    _solve_symmetric(phi, h)
    for i in range(order):
        h[i + 1] -= ar[i] * h[0]
    h[0] *= 2.0

    for i in range(order - 1, -1, -1):
        for j in range(order):
            entry = ar[i] * h[j + 1] + ar[j] * (h[i + 1] + ar[i] * h[0])
            if i + 1 < order and j + 1 < order:
                entry += x[(i + 1) * order + j + 1]
            x[i * order + j] += entry
