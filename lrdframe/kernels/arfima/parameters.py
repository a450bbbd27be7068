"""The layout of theta, the vector that describes one model to a kernel.

The model is

    (1 - ar1 L - ...) (1 - L)^d x_t = (1 + ma1 L + ...) e_t,    Var e_t = sigma2,

to which white noise and random level shifts may be added. Every theta has all the slots below,
whether or not its model uses them.

The filters read one AR and one MA polynomial. In a seasonal model those are products, and their
factors follow them in theta.
"""

import numpy as np
from numpy.typing import ArrayLike

from lrdframe.kernels.jit import Floats, helper, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes

MEMORY = 0  # d
NOISE = 1  # log(1 + noise variance / sigma2), which is 0 without noise
SCALE = 2  # log sigma2, or what the scale rule puts in its place
SHIFT_PROB = 3  # the log of the probability of a level shift at each step
SHIFT_VAR = 4  # the log of the variance of a shift
BREAK = 5  # the log of the factor on sigma2 after a variance break
FGN = 6  # 1 if fractional Gaussian noise takes the place of (1 - L)^-d e_t, and else 0
ARMA = 7  # the first of p AR coefficients, which q MA coefficients follow

# SHIFT_PROB for a probability of zero. It stands for 1e-100, and keeps sums finite as -inf cannot.
NO_SHIFTS = -230.0


def blank_theta(shape: tuple[int, ...], coefficients: int) -> np.ndarray:
    """shape x slots: white noise, with room for this many lag coefficients."""
    theta = np.zeros((*shape, ARMA + coefficients))
    theta[..., SHIFT_PROB] = NO_SHIFTS
    return theta


def theta_rows(d: ArrayLike, ar: ArrayLike = (), ma: ArrayLike = ()) -> np.ndarray:
    """... x slots: plain ARFIMA models from d (...), ar (... x p) and ma (... x q).

    The leading axes broadcast, so one polynomial can serve many values of d.
    """
    ar = np.asarray(ar)
    ma = np.asarray(ma)
    p, q = ar.shape[-1], ma.shape[-1]
    shape = np.broadcast_shapes(np.shape(d), ar.shape[:-1], ma.shape[:-1])
    theta = blank_theta(shape, p + q)
    theta[..., MEMORY] = d
    theta[..., ARMA : ARMA + p] = ar
    theta[..., ARMA + p :] = ma
    return theta


@helper
def spread(rows: Floats, first: int) -> LaneArray:
    """Eight rows of parameters from ``first`` on, one a lane; the last row fills what is left."""
    theta = lanes.zeros(rows.shape[1])
    for j in range(lanes.WIDTH):
        row = first + j if first + j < len(rows) else len(rows) - 1
        for i in range(len(theta)):
            lanes.put(theta, i, j, rows[row, i])
    return theta


@leaf
def noise_ratio(theta: LaneArray) -> Lanes:
    """The variance of the added noise over sigma2."""
    return lanes.exp(theta[NOISE]) - 1.0
