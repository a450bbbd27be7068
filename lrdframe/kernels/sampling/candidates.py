"""The candidate models of the average, and their priors.

A candidate is an ARFIMA(p, d, q), with or without added noise, or else fractional Gaussian noise or
Brownian motion. The priors are uniform for d and for the noise's share of the variance. A partial
autocorrelation r has the density 3/4 (1 - r^2), because a unit root belongs to d. Each parameter
beside d halves a model's probability, and so does a family other than ARFIMA.

The sampler's coordinates are d, then atanh(r) for the p AR and the q MA partial autocorrelations,
then the log of the noise variance over sigma2, then atanh of any seasonal coefficients, whose prior
is that of r. All but d range over the whole line.
"""

import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.arfima import ARMA, FGN, MEMORY, NOISE, from_partials
from lrdframe.kernels.jit import Floats, Ints, helper, leaf
from lrdframe.kernels.sampling.season import SLOTS, Season
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes

# The columns of a table of models, and the kinds of fractional part.
AR_ORDER, MA_ORDER, HAS_NOISE, FAMILY = range(4)
ARFIMA, GAUSSIAN_NOISE, BROWNIAN_MOTION = range(3)

# The candidates of every series. Every size in the sampler follows from its table.
MODELS = np.array(
    [
        *((p, q, noise, ARFIMA) for noise in (0, 1) for q in (0, 1) for p in (0, 1, 2)),
        (0, 0, 0, GAUSSIAN_NOISE),
        (0, 0, 0, BROWNIAN_MOTION),
    ]
)

# The range of d in each family. Brownian motion with a smaller H is all but white noise.
_FAMILY_RANGES = np.array([(-np.inf, np.inf), (-0.5, 0.499), (0.55, 1.499)])
# Below this d the noise outlasts the signal at low frequencies, so the series itself has d = 0.
_LEAST_D_WITH_NOISE = 0.0
# Noise can hide a faint signal of any d, which would leave the interval of white noise wide at any
# length. So the prior is halved where the signal's spectrum at a long period is this multiple of
# the noise's, and below that it falls as the square.
_LONG_PERIOD = 200.0
_FAINT_SIGNAL = 0.15
# A long MA polynomial with roots on the unit circle can have one at 1 at no further cost, and then
# imitates d - 1. So its prior is halved where theta(1) is this small, and falls as the square.
_SMALL_MA_AT_ONE = 0.15
# The factor on a model's prior probability for each parameter beside d.
_PARSIMONY = 0.5
# The log prior of a d out of bounds. It is finite, so that a round in which every draw is out of
# bounds still has weights.
_OUT_OF_BOUNDS = -1e6
# The likelihood sees log odds no larger than this, which keeps the roots off the unit circle. The
# prior has a mass of about 1e-5 or less beyond it.
_LARGEST_LOG_ODDS = 12.0
_TINY = 1e-30  # keeps the log of a prior finite


class Candidates(NamedTuple):
    """A table of models, as the kernels take it.

    All models share the parameter vector of an ARFIMA(max_p, d, max_q) plus noise, with zeros for
    the terms that they lack. Draws from different models can then share one pass of the filter.
    """

    models: Ints  # model x (p, q, noise, family)
    ranges: Floats  # model x (low, high): where its d lies, within the bounds
    log_prior: Floats  # by model: the factor on its prior density
    max_p: int
    max_q: int
    low: float  # the bounds of d
    high: float


def from_table(models: np.ndarray, low: float, high: float) -> Candidates:
    """The candidates in a table like ``MODELS`` that allow a d between ``low`` and ``high``."""
    ranges = _FAMILY_RANGES[models[:, FAMILY]]
    ranges[models[:, HAS_NOISE] > 0, 0] = _LEAST_D_WITH_NOISE
    ranges = np.clip(ranges, low, high)
    allowed = ranges[:, 0] < ranges[:, 1]
    models = models[allowed]
    max_p = int(models[:, AR_ORDER].max())
    max_q = int(models[:, MA_ORDER].max())
    p, q, has_noise, family = models.T
    log_prior = (p + q + has_noise + (family != ARFIMA)) * np.log(_PARSIMONY)
    return Candidates(models, ranges[allowed], log_prior, max_p, max_q, low, high)


def most_parameters(models: np.ndarray) -> int:
    """The number of parameters of the largest model, d included: the sampler's dimension."""
    return 1 + int(models[:, :FAMILY].sum(axis=1).max())


@helper
def blank_theta(candidates: Candidates) -> LaneArray:
    return lanes.zeros(ARMA + candidates.max_p + candidates.max_q + SLOTS)


@leaf
def _logistic(log_odds: Lanes) -> tuple[Lanes, Lanes]:
    """The log of the standard logistic density, and the log odds held within their limit."""
    size = lanes.if_less(log_odds, 0.0, -log_odds, log_odds)
    log_density = -size - 2.0 * lanes.log(1.0 + lanes.exp(-size))
    capped = lanes.if_less(size, _LARGEST_LOG_ODDS, log_odds, _LARGEST_LOG_ODDS * log_odds / size)
    return log_density, capped


@leaf
def _log_fade(x: Lanes) -> Lanes:
    """The log of x^2 / (1 + x^2)."""
    return -lanes.log(1.0 + 1.0 / (x * x + _TINY))


@leaf
def to_parameters(
    candidates: Candidates, season: Season, model: int, points: Floats, at: int, theta: LaneArray
) -> Lanes:
    """Fill ``theta`` from the eight draws ``points[:, at : at + 8]``, and return their log prior.

    The prior is a density in the sampler's coordinates. Its mass is about the width of the model's
    range times its prior probability, up to a factor that all models share.
    """
    p = candidates.models[model, AR_ORDER]
    q = candidates.models[model, MA_ORDER]
    low, high = candidates.ranges[model, 0], candidates.ranges[model, 1]
    ma_start = ARMA + candidates.max_p
    for i in range(len(theta)):
        theta[i] = lanes.splat(0.0)

    d = lanes.load(points[0], at)
    theta[MEMORY] = lanes.if_less(d, low, low, lanes.if_less(d, high, d, high))
    log_prior = lanes.if_less(d, high, candidates.log_prior[model], _OUT_OF_BOUNDS)
    log_prior = lanes.if_less(low, d, log_prior, _OUT_OF_BOUNDS)
    if candidates.models[model, FAMILY] != ARFIMA:
        theta[FGN] = lanes.splat(1.0)

    # With u = atanh(r), the log odds of (1 + r) / 2 are 2u, and the density 3/4 (1 - r^2) becomes
    # 12 times the square of the logistic density at 2u.
    for a in range(p + q):
        log_density, log_odds = _logistic(2.0 * lanes.load(points[1 + a], at))
        log_prior += math.log(12.0) + 2.0 * log_density
        place = ARMA + a if a < p else ma_start + a - p
        theta[place] = 0.5 * log_odds
    from_partials(theta, ARMA, p, 1.0)
    from_partials(theta, ma_start, q, -1.0)
    ar_at_one = ma_at_one = lanes.splat(1.0)
    for i in range(p):
        ar_at_one -= theta[ARMA + i]
    for i in range(q):
        ma_at_one += theta[ma_start + i]
    if q > 1:
        log_prior += _log_fade(ma_at_one / _SMALL_MA_AT_ONE)

    # The log odds of a uniform share are logistic.
    if candidates.models[model, HAS_NOISE]:
        log_density, log_odds = _logistic(lanes.load(points[1 + p + q], at))
        log_prior += log_density
        theta[NOISE] = lanes.log(1.0 + lanes.exp(log_odds))
        log_memory = 2 * math.log(_LONG_PERIOD / (2 * math.pi)) * theta[MEMORY]
        gain = ma_at_one / ar_at_one
        log_prior += _log_fade(gain * gain * lanes.exp(log_memory - log_odds) / _FAINT_SIGNAL)

    a = 1 + p + q + candidates.models[model, HAS_NOISE]
    for i in range(SLOTS):
        if season.pilot[i]:
            log_density, log_odds = _logistic(2.0 * lanes.load(points[a], at))
            log_prior += math.log(12.0) + 2.0 * log_density
            theta[len(theta) - SLOTS + i] = 0.5 * log_odds
            from_partials(theta, len(theta) - SLOTS + i, 1, 1.0)
            a += 1
    return log_prior
