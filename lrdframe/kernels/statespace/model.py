"""ARFIMA(p, d, q) plus noise as a small state-space model, for -0.5 <= d < 1.5.

With s = 4 sin^2(lambda/2), the spectrum s^-d is (sin(pi d)/pi) * integral t^-d / (s + t) dt. The
trapezoid rule in log t turns that into a sum of AR(1) spectra, with both tails lumped, so
fractional noise is a sum of independent AR(1) processes x_k and a random walk. Some weights are
negative; the sum is a valid covariance all the same.

Rounding in levels would grow like n^(2d-1), so the model runs on differences. The states are

    z_k = (1 - a_k) x_k    diagonal; the differenced fractional noise is u' = shock - sum z_k
    r_i                    the ARMA filter of u, whose output is v' = r_0 + u'
    level                  level' = level + v'; this is observed, plus noise
    mean                   constant; it feeds nothing back and is tracked for its estimate

Everything is at unit innovation variance. Matrices are flat, row after row.
"""

import math
from typing import NamedTuple

from lrdframe.kernels.arfima import ARMA, noise_ratio
from lrdframe.kernels.jit import helper, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes

EXACT_STEP = 1.5  # in log t; the spectrum is then right to about 1e-5
OFF_POLE = 1e-30  # keeps the variance finite at d = 0.5 exactly


class Model(NamedTuple):
    decay: LaneArray  # a_k
    link: LaneArray  # Cov(shock, z_k'); the innovation variance of z_k is (1 - a_k) times it
    ar: LaneArray  # both padded to max(p, q)
    ma: LaneArray
    shock: Lanes  # its variance
    pull: Lanes  # Cov(mean, shock): the walk stands for terms that do revert, too slowly to show
    noise: Lanes
    cov: LaneArray  # of the states, given the first observation


@leaf
def _tail(x: float, h: float) -> float:
    """h sin(pi x) / (pi (e^(hx) - 1)), which is 1 at x = 0."""
    return 1.0 if x == 0.0 else h * math.sin(math.pi * x) / (math.pi * math.expm1(h * x))


@leaf
def _mixture(
    d: float, t0: float, h: float, j: int, rate: LaneArray, weight: LaneArray
) -> tuple[float, float]:
    """Fill lane j with the terms weight / (s + rate); the last is white noise.

    Returns the weight of the walk and the variance of the sum, which is valid for d < 0.5.
    """
    nodes = len(rate) - 3
    c = h * math.sin(math.pi * d) / math.pi
    t, w, growth = t0, c * t0 ** (1 - d), math.exp(h * (1 - d))
    variance = 0.0
    for k in range(nodes):
        lanes.put(rate, k, j, t)
        lanes.put(weight, k, j, w)
        variance += w / math.sqrt(t * (t + 4))
        t, w = t * math.exp(h), w * growth
    top = t / math.exp(h)

    below = t0 ** (1 - d)
    g_half, g_three, g_two = (
        math.expm1(h * (0.5 - d + OFF_POLE)),
        math.expm1(h * (1.5 - d)),
        math.expm1(h * (2 - d)),
    )
    slow_rate = t0 * (g_three / g_two) ** 2
    slow = c * below * t0 / (g_two * slow_rate)
    walk = below * _tail(1 - d, h) - slow
    # The tail's own variance, not gamma(0) less the rest: for d < 0 the variance of the mean is
    # smaller than the quadrature error in gamma(0).
    variance += c * below * (0.5 / (g_half * math.sqrt(t0)) - math.sqrt(t0) / (16 * g_three))

    above = top**-d
    fast_rate = top * math.expm1(h * (2 + d)) / math.expm1(h * (1 + d))
    fast = c * above * fast_rate**2 / (top * math.expm1(h * (1 + d)))
    white = above * _tail(d, h) - fast / fast_rate
    variance += white + fast / math.sqrt(fast_rate * (fast_rate + 4))
    for k in range(3):
        t = slow_rate if k == 0 else fast_rate if k == 1 else 0.0
        w = slow if k == 0 else fast if k == 1 else white
        lanes.put(rate, nodes + k, j, t)
        lanes.put(weight, nodes + k, j, w)
    return walk, variance


@leaf
def _resolve(ar: LaneArray, a: Lanes, x: LaneArray) -> None:
    """Replace x by (I - a A)^-1 x, where A is the companion matrix of the ARMA filter."""
    top, bottom = lanes.splat(0.0), lanes.splat(0.0)
    for i in range(len(ar) - 1, -1, -1):
        top, bottom = top * a + x[i], (bottom + ar[i]) * a
    first, following = top / (1.0 - bottom), lanes.splat(0.0)
    for i in range(len(ar) - 1, -1, -1):
        following = x[i] + a * (following + ar[i] * first)
        x[i] = following


@leaf
def _multiply(left: LaneArray, right: LaneArray, out: LaneArray, r: int, flip: bool) -> None:
    """out = left @ right, or with ``flip`` out += left @ right.T."""
    for i in range(r):
        for j in range(r):
            value = out[i * r + j] if flip else lanes.splat(0.0)
            for k in range(r):
                value += left[i * r + k] * right[j * r + k if flip else k * r + j]
            out[i * r + j] = value


@helper
def _lyapunov(ar: LaneArray, x: LaneArray) -> None:
    """Replace Q by the solution of X = A X A' + Q, by repeated squaring of A."""
    r = len(ar)
    power, work = lanes.zeros(r * r), lanes.zeros(r * r)
    for i in range(r):
        power[i * r] = ar[i]
        if i + 1 < r:
            power[i * r + i + 1] = lanes.splat(1.0)
    for _ in range(45):
        _multiply(power, x, work, r, False)
        _multiply(work, power, x, r, True)
        _multiply(power, power, work, r, False)
        size = lanes.splat(0.0)
        for i in range(r * r):
            power[i] = lanes.if_less(work[i] * work[i], 1e-80, 0.0, work[i])
            size += power[i] * power[i]
        if lanes.total(lanes.if_less(1e-18, size, 1.0, 0.0)) == 0.0:
            break


@helper
def build(theta: LaneArray, p: int, q: int, n: int, h: float) -> Model:
    """The model for n steps, with quadrature step h."""
    t0 = (0.3 / n) ** 2
    size = math.ceil(math.log(20 / t0) / h) + 4
    r = p if p > q else q
    decay, link, ar, ma = lanes.zeros(size), lanes.zeros(size), lanes.zeros(r), lanes.zeros(r)
    shock, variance = lanes.splat(0.0), lanes.splat(0.0)
    for j in range(WIDTH):
        walk, total = _mixture(lanes.lane(theta[0], j), t0, h, j, decay, link)
        shock, variance = lanes.with_lane(shock, j, walk), lanes.with_lane(variance, j, total)
    half_walk, ar_sum, ma_sum = 0.5 * shock, lanes.splat(1.0), lanes.splat(1.0)
    for i in range(p):
        ar[i] = theta[ARMA + i]
        ar_sum -= ar[i]
    for i in range(q):
        ma[i] = theta[ARMA + p + i]
        ma_sum += ma[i]

    # The stationary covariance. The series less its mean is x = (theta(1) f - sum r_i) / phi(1),
    # where f is the fractional noise, and that gives the mean's row.
    states = size + r + 2
    level, mean = states - 2, states - 1
    cov, column, with_u = lanes.zeros(states * states), lanes.zeros(r), lanes.zeros(r + 1)
    u_variance = lanes.splat(0.0)
    for k in range(size):
        t = decay[k]
        a = 1.0 / (1.0 + 0.5 * t + lanes.sqrt(t + 0.25 * t * t))
        innovation = link[k] * a
        a = a if k < size - 1 else lanes.splat(0.0)
        decay[k], link[k] = a, (1.0 - a) * innovation
        own = link[k] / (1.0 + a)
        cov[k * states + k] = own
        shock += innovation
        u_variance += own
        for i in range(r):
            column[i] = (ar[i] + ma[i]) * own
        _resolve(ar, a, column)
        with_x = ma_sum * innovation / (1.0 + a)
        for i in range(r):
            cov[(size + i) * states + k] = column[i]
            with_u[i] -= column[i]
            with_x -= column[i]
        cov[mean * states + k] = -with_x / ar_sum
    u_variance += shock

    block = lanes.zeros(r * r)
    for i in range(r):
        column[i] = with_u[i + 1] + ar[i] * with_u[0] + 0.5 * (ar[i] + ma[i]) * u_variance
    for i in range(r):
        for j in range(r):
            block[i * r + j] = column[i] * (ar[j] + ma[j]) + column[j] * (ar[i] + ma[i])
    _lyapunov(ar, block)
    _resolve(ar, lanes.splat(1.0), column)
    variance *= ma_sum * ma_sum
    for i in range(r):
        with_x = ma_sum * column[i]
        for j in range(r):
            cov[(size + i) * states + size + j] = block[i * r + j]
            with_x -= block[i * r + j]
        variance -= with_x + ma_sum * column[i]
        cov[mean * states + size + i] = cov[(size + i) * states + mean] = -with_x / ar_sum
    noise = noise_ratio(theta)
    cov[level * states + level] = cov[mean * states + level] = cov[level * states + mean] = noise
    cov[mean * states + mean] = variance / (ar_sum * ar_sum) + noise
    return Model(decay, link, ar, ma, shock, half_walk * ma_sum / ar_sum, noise, cov)
