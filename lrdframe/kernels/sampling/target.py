"""The exact likelihood that the sampler aims at: restricted, and with the terms of one structure.

A linear trend may be in doubt. The likelihood is then a mixture of that with it and that without.
"""

import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.arfima import CONCENTRATED, MEMORY
from lrdframe.kernels.jit import compile_compactly, helper, leaf
from lrdframe.kernels.sampling.season import Season, multiplied_out
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes
from lrdframe.kernels.statespace.kalman import LAST_INFORMATION, LAST_SHARE, Sample, likelihood

# The prior variance of a slope is one of these multiples of its sampling variance, each as likely.
# So its size is about uniform in the log, from 3 to 1,000 standard errors, whatever d is.
_SLOPE_VARIANCES = np.array([1e1, 1e2, 1e3, 1e4, 1e6])
# The prior odds of a trend: in a stationary series, and from d = 1 on, where it is the drift that
# most wandering series have. They rise in a straight line between d = 1/2 and 1.
TREND_ODDS, DRIFT_ODDS = 3 / 7, 3.0


class Terms(NamedTuple):
    season: Season
    doubts_trend: bool  # whether the last regressor is a line that may not belong
    freedom: int  # the observations less the regressors


class Target(NamedTuple):
    sample: Sample
    terms: Terms


@leaf
def _doubt_trend(sums: LaneArray, terms: Terms, d: Lanes, log_sigma2: Lanes) -> tuple[Lanes, Lanes]:
    """The log of the mixture over the likelihood with a flat prior on the slope, and its share.

    The trend has the information g, and explains the share r of the sum of squares. Against a flat
    prior, one with c times the sampling variance has the factor

        sqrt(g / (2 pi sigma2 (1 + c))) (1 + r / ((1 - r) (1 + c)))^(-N / 2),

    and c = 0 is the model without a trend.
    """
    compile_compactly()
    share = sums[LAST_SHARE]
    ratio = share / (1.0 - share)
    power = -0.5 * (terms.freedom + 1)
    widest = 1 + _SLOPE_VARIANCES[len(_SLOPE_VARIANCES) - 1]
    offset = power * lanes.log(1.0 + ratio / widest)  # the largest term, which keeps the sum finite
    with_trend = lanes.splat(0.0)
    for c in _SLOPE_VARIANCES:
        with_trend += lanes.exp(power * lanes.log(1.0 + ratio / (1 + c)) - offset) / math.sqrt(
            1 + c
        )
    rise = lanes.if_less(d, 0.5, 0.0, lanes.if_less(d, 1.0, 2.0 * d - 1.0, 1.0))
    odds = TREND_ODDS + (DRIFT_ODDS - TREND_ODDS) * rise
    with_trend *= odds / len(_SLOPE_VARIANCES)
    either = with_trend + lanes.exp(power * lanes.log(1.0 + ratio) - offset)
    log_density = 0.5 * (lanes.log(sums[LAST_INFORMATION] / (2 * math.pi)) - log_sigma2)
    return log_density + offset + lanes.log(either / (1.0 + odds)), with_trend / either


@helper
def exact_loss(target: Target, theta: LaneArray, p: int, q: int) -> tuple[Lanes, Lanes, Lanes]:
    """Minus the log-likelihood, log sigma2, and the posterior probability of a doubtful trend."""
    product, ar_lags, ma_lags = multiplied_out(theta, p, q, target.terms.season)
    loss, log_sigma2 = likelihood(target.sample, product, ar_lags, ma_lags, CONCENTRATED)
    probability = lanes.splat(0.0)
    if target.terms.doubts_trend:
        sums = target.sample.sums
        log_ratio, probability = _doubt_trend(sums, target.terms, theta[MEMORY], log_sigma2)
        loss -= log_ratio
    return loss, log_sigma2, probability
