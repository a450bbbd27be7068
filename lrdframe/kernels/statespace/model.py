"""ARFIMA(p, d, q) plus noise as a small state-space model, for -0.5 <= d < 1.5.

``quadrature`` writes fractional noise as a random walk plus independent AR(1) processes x_k, with
coefficients a_k. Rounding in levels would grow like n^(2d - 1), so the model runs on differences.
With a prime for the next step, the states are, in order,

    z_k = (1 - a_k) x_k    diagonal; the differenced fractional noise is u' = shock - sum z_k
    r_i                    the ARMA filter of u, whose output is v' = r_0 + u'
    level                  level' = level + v'; this is observed, plus noise
    mean                   constant; it feeds nothing back and is tracked for its estimate

The shock is the sum of the innovations of the walk and of every x_k. Everything is at unit
innovation variance. Matrices are flat, row after row.
"""

from typing import NamedTuple

from lrdframe.kernels.arfima import FGN, MEMORY, noise_ratio
from lrdframe.kernels.jit import compile_compactly, helper
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes
from lrdframe.kernels.statespace.arma import polynomials
from lrdframe.kernels.statespace.quadrature import Mixture, fractional_noise
from lrdframe.kernels.statespace.stationary import Components, first_covariance


class Model(NamedTuple):
    decay: LaneArray  # a_k
    link: LaneArray  # Cov(shock, z_k'); the innovation variance of z_k is (1 - a_k) times it
    ar: LaneArray  # both are padded with zeros to max(p, q)
    ma: LaneArray
    shock: Lanes  # its variance
    # Cov(mean, shock). It is not zero, because the walk stands for terms that do revert.
    mean_link: Lanes
    noise: Lanes  # its variance
    cov: LaneArray  # of the states, given the first observation; the filter overwrites it
    with_v: LaneArray  # the filter's work space, for the covariance of each state with v


@helper
def _components(mixture: Mixture) -> Components:
    """The AR(1) process behind each term of a mixture. The white noise comes last, with a = 0.

    The spectrum w / (s + t) belongs to the |a| < 1 with (1 - a)^2 / a = t, and to an innovation
    variance of w a.
    """
    compile_compactly()
    terms = len(mixture.rate)
    decay = lanes.zeros(terms + 1)
    innovation = lanes.zeros(terms + 1)
    link = lanes.zeros(terms + 1)
    shock = mixture.walk
    for k in range(terms):
        t = mixture.rate[k]
        root = lanes.sqrt(t + 0.25 * t * t)
        a = 1.0 / (1.0 + 0.5 * t + lanes.if_less(t, 0.0, -root, root))
        variance = mixture.weight[k] * a
        decay[k] = a
        innovation[k] = variance
        link[k] = (1.0 - a) * variance
        shock += variance
    innovation[terms] = link[terms] = mixture.white
    return Components(decay, innovation, link, shock + mixture.white, mixture.variance)


@helper
def build(theta: LaneArray, p: int, q: int, n: int, step: float) -> Model:
    """The model for n observations, with the given quadrature step."""
    mixture = fractional_noise(theta[MEMORY], theta[FGN], n, step)
    parts = _components(mixture)
    arma = polynomials(theta, p, q)
    noise = noise_ratio(theta)
    cov = first_covariance(parts, arma, noise)
    mean_link = 0.5 * mixture.walk * arma.ma_at_one / arma.ar_at_one
    with_v = lanes.zeros(len(parts.decay) + len(arma.ar) + 2)
    return Model(
        parts.decay, parts.link, arma.ar, arma.ma, parts.shock, mean_link, noise, cov, with_v
    )
