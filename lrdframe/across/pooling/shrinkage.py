"""Each series' d, drawn towards the mean of its pool.

The model is that of ``effects``, with each error cut into a part that all the series share and one
that is its own. Only the second can be shrunk away. The spread is not fixed at its estimate, which
would make the intervals too narrow: it has a flat prior, and its posterior is summed over a grid.
"""

from typing import Any

import numpy as np
import scipy.special

from lrdframe.across.pooling.effects import Effects, Estimates
from lrdframe.engine.schema import Fields

_GRID = (np.arange(48) + 0.5) / 48
# The grid reaches this many standard errors to either side of the estimate of spread^2. With few
# series the posterior has a long upper tail, and the reach grows by this number over theirs.
_REACH = 6.0
_FEW_SERIES = 40.0
_LEAST_OWN_SHARE = 0.01
# The prior odds that a series is unlike the rest, and how far its d then strays. Without them, one
# series far from hundreds of others would be drawn most of the way.
_STRAY_ODDS = 0.01
_STRAY_SPREAD = 0.5


def _spreads(effects: Effects, own_variance: Any) -> Any:
    """Pool x 1 x point: a grid that covers the posterior of the spread."""
    centre = effects.spread_squared
    information = (effects.is_used / (own_variance + centre) ** 2).sum(axis=-1, keepdims=True) / 2
    reach = _REACH / np.sqrt(effects.if_enough(information))
    low = np.sqrt(np.maximum(centre - reach, 0))
    high = np.sqrt(centre + reach * (1 + _FEW_SERIES / effects.count))
    return low[..., None] + (high - low)[..., None] * _GRID


def _belongs(deviation: Any, precision: Any) -> Any:
    """The probability that a series is like the others. One that is not keeps its own estimate."""
    wide = 1 / (1 / precision + _STRAY_SPREAD**2)
    log_factor = (np.log(wide / precision) + (precision - wide) * deviation**2) / 2
    return scipy.special.expit(-np.log(_STRAY_ODDS) - log_factor)


def shrink(estimates: Estimates, z: float) -> Fields:
    """The posterior mean and standard deviation of each d, and z of those to either side."""
    effects = Effects(estimates)
    own_share = np.maximum(effects.own_share, _LEAST_OWN_SHARE)
    own_variance = own_share * effects.variance
    shared_variance = np.maximum(1 - own_share, 0) * effects.variance

    # The last two axes are the series and the point of the grid.
    d = effects.d[..., None]
    own = own_variance[..., None]
    precision = 1 / (own + _spreads(effects, own_variance) ** 2)
    weights = effects.is_used[..., None] * precision
    total = effects.if_enough(weights.sum(axis=-2))[..., None, :]
    mean = (weights * d).sum(axis=-2, keepdims=True) / total
    by_series = effects.is_used[..., None] * np.log(precision) - weights * (d - mean) ** 2
    log_posterior = (by_series.sum(axis=-2, keepdims=True) - np.log(total)) / 2
    posterior = np.exp(log_posterior - log_posterior.max(axis=-1, keepdims=True))
    posterior = posterior / posterior.sum(axis=-1, keepdims=True)

    pull = own * precision
    move = pull * (mean - d)
    belongs = _belongs(d - mean, precision)
    given_spread = d + belongs * move
    if_it_belongs = (1 - pull) * own + pull**2 / total
    within = belongs * if_it_belongs + (1 - belongs) * (own + belongs * move**2)
    shrunk = (posterior * given_spread).sum(axis=-1)
    variance = (posterior * (within + (given_spread - shrunk[..., None]) ** 2)).sum(axis=-1)
    variance = variance + shared_variance

    margin = z * np.sqrt(variance + effects.bias**2)
    fields = {
        "d": shrunk,
        "se": np.sqrt(variance),
        "ci_low": shrunk - margin,
        "ci_high": shrunk + margin,
    }
    return {name: np.where(effects.has_estimate, values, np.nan) for name, values in fields.items()}
