"""The covariance of the states of ``model``, given the first observation.

The diagonal states z and the ARMA states r start from their stationary law. The first observation
pins the level, up to the noise. With f the fractional noise, the series less its mean is

    x = (theta(1) f - sum r_i) / phi(1),

and since mean = level - x, the mean's row is minus the covariance of x with each state.

The matrix is flat, row after row. In the columns of the diagonal states only the lower triangle is
filled in.
"""

from typing import NamedTuple

from lrdframe.kernels.jit import compile_compactly, helper, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes
from lrdframe.kernels.statespace.arma import Arma, apply_resolvent, solve_lyapunov


class Components(NamedTuple):
    """The fractional noise f as a random walk plus the processes x_k' = a_k x_k + e_k."""

    decay: LaneArray  # a_k
    innovation: LaneArray  # Var(e_k)
    link: LaneArray  # (1 - a_k) Var(e_k)
    shock: Lanes  # the variance of the walk's step plus all the e_k
    variance: Lanes  # of f


@leaf
def _diagonal_columns(
    parts: Components, arma: Arma, cov: LaneArray, with_u: LaneArray, column: LaneArray
) -> Lanes:
    """Fill in the column of each z_k, in which Cov(r, z_k) = (I - a_k A)^-1 (ar + ma) Var(z_k).

    Adds Cov(r, u') to ``with_u`` and returns Var(u). ``column`` is work space.
    """
    compile_compactly()
    size = len(parts.decay)
    order = len(arma.ar)
    states = size + order + 2
    mean = states - 1
    u_variance = lanes.splat(0.0)
    for k in range(size):
        a = parts.decay[k]
        z_variance = parts.link[k] / (1.0 + a)
        cov[k * states + k] = z_variance
        u_variance += z_variance
        for i in range(order):
            column[i] = (arma.ar[i] + arma.ma[i]) * z_variance
        apply_resolvent(arma.ar, a, column)
        with_x = arma.ma_at_one * parts.innovation[k] / (1.0 + a)
        for i in range(order):
            cov[(size + i) * states + k] = column[i]
            with_u[i] -= column[i]
            with_x -= column[i]
        cov[mean * states + k] = -with_x / arma.ar_at_one
    return u_variance + parts.shock


@leaf
def _arma_input(
    arma: Arma, with_u: LaneArray, u_variance: Lanes, b: LaneArray, q: LaneArray
) -> None:
    """Fill in the Q of Var(r) = A Var(r) A' + Q.

    With g = ar + ma it is b g' + g b', where b = A Cov(r, u') + g Var(u) / 2.
    """
    compile_compactly()
    ar, ma = arma.ar, arma.ma
    order = len(ar)
    for i in range(order):
        b[i] = with_u[i + 1] + ar[i] * with_u[0] + 0.5 * (ar[i] + ma[i]) * u_variance
    for i in range(order):
        for j in range(order):
            q[i * order + j] = b[i] * (ar[j] + ma[j]) + b[j] * (ar[i] + ma[i])


@leaf
def _arma_columns(
    parts: Components, arma: Arma, block: LaneArray, with_f: LaneArray, cov: LaneArray
) -> Lanes:
    """Fill in the column of each r_i from Var(r) and Cov(r, f), and return Var(x)."""
    compile_compactly()
    size = len(parts.decay)
    order = len(arma.ar)
    states = size + order + 2
    mean = states - 1
    variance = parts.variance * (arma.ma_at_one * arma.ma_at_one)
    for i in range(order):
        row = size + i
        with_x = arma.ma_at_one * with_f[i]
        for j in range(order):
            cov[row * states + size + j] = block[i * order + j]
            with_x -= block[i * order + j]
        variance -= with_x + arma.ma_at_one * with_f[i]
        cov[mean * states + row] = cov[row * states + mean] = -with_x / arma.ar_at_one
    return variance / (arma.ar_at_one * arma.ar_at_one)


@helper
def first_covariance(parts: Components, arma: Arma, noise: Lanes) -> LaneArray:
    """The states x states covariance. The mean's entries hold only where f is stationary."""
    order = len(arma.ar)
    states = len(parts.decay) + order + 2
    cov = lanes.zeros(states * states)
    with_u = lanes.zeros(order + 1)  # it ends in a zero for the product with A to read
    vector = lanes.zeros(order)
    block = lanes.zeros(order * order)

    u_variance = _diagonal_columns(parts, arma, cov, with_u, vector)
    _arma_input(arma, with_u, u_variance, vector, block)
    solve_lyapunov(arma.ar, block)
    apply_resolvent(arma.ar, lanes.splat(1.0), vector)  # Cov(r, f) = (I - A)^-1 b
    x_variance = _arma_columns(parts, arma, block, vector, cov)

    level, mean = states - 2, states - 1
    cov[level * states + level] = noise
    cov[mean * states + level] = cov[level * states + mean] = noise
    cov[mean * states + mean] = x_variance + noise
    return cov
