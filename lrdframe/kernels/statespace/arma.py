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

# This many squarings reach A^(2^45). The limit ends the loop in a lane that is not stationary.
_MOST_SQUARINGS = 45
# Once the squared norm of A's power is below this, further terms are lost in rounding.
_CONVERGED = 1e-18
# An entry whose square is below this is set to zero before it becomes subnormal, which is slow.
_NEGLIGIBLE = 1e-80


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
def _multiply(left: LaneArray, right: LaneArray, out: LaneArray, order: int) -> None:
    """out = left @ right."""
    compile_compactly()
    for i in range(order):
        for j in range(order):
            entry = lanes.splat(0.0)
            for k in range(order):
                entry += left[i * order + k] * right[k * order + j]
            out[i * order + j] = entry


@helper
def solve_lyapunov(ar: LaneArray, x: LaneArray) -> None:
    """Replace Q by the solution of X = A X A' + Q.

    X is the sum of A^k Q A'^k. Each round doubles the number of terms, by adding P X P' to X and
    then squaring P, which starts as A.
    """
    compile_compactly()
    order = len(ar)
    power = lanes.zeros(order * order)
    work = lanes.zeros(order * order)
    for i in range(order):
        power[i * order] = ar[i]
        if i + 1 < order:
            power[i * order + i + 1] = lanes.splat(1.0)
    for _ in range(_MOST_SQUARINGS):
        _multiply(power, x, work, order)
        for i in range(order):
            for j in range(order):
                for k in range(order):
                    x[i * order + j] += work[i * order + k] * power[j * order + k]
        _multiply(power, power, work, order)
        norm = lanes.splat(0.0)
        for i in range(order * order):
            power[i] = lanes.if_less(work[i] * work[i], _NEGLIGIBLE, 0.0, work[i])
            norm += power[i] * power[i]
        if lanes.total(lanes.if_less(_CONVERGED, norm, 1.0, 0.0)) == 0.0:
            break
