"""What large-sample theory gives for a known model, without data."""

import numpy as np
from scipy.special import factorial, zeta

from lrdframe.analyses import fgn
from lrdframe.analyses.simulation import NO_SEASON, SeasonalArma
from lrdframe.estimators.parametric import distance
from lrdframe.kernels.arfima import theta_rows

# The largest inverse root for which the information is computed, and the number of terms in its
# sums. The first term left out is then of the order of 0.999^50,000 = exp(-50).
MAX_ROOT = 0.999
_TERMS = 50_000
# A squared gain at frequency zero below this is zero but for rounding.
_UNIT_ROOT_GAIN = 1e-14


def curvature(
    d: float, ar: np.ndarray, ma: np.ndarray, power: int, seasonal: SeasonalArma = NO_SEASON
) -> float:
    """The coefficient of lambda^power in log(spectrum * lambda^2d), for an even power."""
    terms = power // 2
    # The fractional part is -2d log(sin(x) / x) at x = lambda / 2, whose series has zeta values.
    total = 2 * d * zeta(power) / (terms * (2 * np.pi) ** power)
    total += _arma_curvature(ar, ma, terms)
    # A polynomial in L^s has at lambda the gain that the same one in L has at s lambda.
    total += float(seasonal.period) ** power * _arma_curvature(seasonal.ar, seasonal.ma, terms)
    return float(total)


def _arma_curvature(ar: np.ndarray, ma: np.ndarray, terms: int) -> float:
    """The coefficient of lambda^(2 terms) in the log of the ARMA filter's squared gain."""
    of_ma = _log_series(_gain_series(np.r_[1.0, ma], terms))[-1]
    of_ar = _log_series(_gain_series(np.r_[1.0, -ar], terms))[-1]
    return float(of_ma - of_ar)


def _gain_series(polynomial: np.ndarray, terms: int) -> np.ndarray:
    """The coefficients of 1, lambda^2, ..., lambda^(2 terms) in |polynomial(exp(i lambda))|^2.

    The squared gain is sum_j r_j cos(j lambda), with r the lagged products of the coefficients.
    """
    k = np.arange(terms + 1)
    lags = np.arange(1.0 - len(polynomial), len(polynomial))
    products = np.correlate(polynomial, polynomial, "full")
    cosine_series = (-1.0) ** k / factorial(2 * k)
    gain = cosine_series * (lags ** (2 * k[:, None]) @ products)
    if gain[0] < _UNIT_ROOT_GAIN:
        raise ValueError("The AR and MA terms may not have a unit root. Move it into d.")
    return np.asarray(gain)


def _log_series(series: np.ndarray) -> np.ndarray:
    """The power series of log(g / g(0)) from that of g, by matching terms in g (log g)' = g'."""
    logs = np.zeros(len(series))
    for i in range(1, len(series)):
        earlier = (np.arange(1, i) * logs[1:i]) @ series[i - 1 : 0 : -1]
        logs[i] = (series[i] - earlier / i) / series[0]
    return logs


def likelihood_covariance(
    ar: np.ndarray, ma: np.ndarray, seasonal: SeasonalArma = NO_SEASON, fgn_d: float | None = None
) -> np.ndarray:
    """n times the covariance of (d, ar, ma, sar, sma) by maximum likelihood.

    That of ARFIMA does not depend on d. ``fgn_d`` asks for fractional Gaussian noise with that d.

    The scores are the innovations filtered by -log(1 - L), L^j / phi(L) and L^j / theta(L), so the
    information holds the inner products of those filters' weights.
    """
    factors = [(ar, 1), (-ma, 1), (seasonal.ar, seasonal.period), (-seasonal.ma, seasonal.period)]
    inverses = [SeasonalArma(one, np.empty(0), period) for one, period in factors if len(one)]
    terms = max([_TERMS, *(inverse.memory() for inverse in inverses if inverse.period > 1)])

    reciprocals = 1 / np.arange(1.0, terms + 1)
    of_d = reciprocals if fgn_d is None else fgn.score_weights(fgn_d, terms)
    filters = [of_d]
    for inverse in inverses:
        for j in range(1, len(inverse.ar) + 1):
            impulse = np.zeros(terms)
            impulse[j * inverse.period - 1] = 1.0
            filters.append(inverse.apply(impulse))
    weights = np.vstack(filters)
    information = weights @ weights.T
    # The sum of 1 / k^2 converges too slowly to be cut short.
    information[0, 0] = np.pi**2 / 6 + (of_d**2 - reciprocals**2).sum()
    return np.linalg.inv(information)


def distance_covariance(d: float, ar: np.ndarray, ma: np.ndarray, lags: int) -> np.ndarray:
    """n times the covariance of (d, ar, ma) by minimum distance on ``lags`` autocorrelations."""
    points = np.r_[d, ar, ma][None]
    odds_of_a_gap = np.zeros(1)

    def theta(x: np.ndarray) -> np.ndarray:
        return theta_rows(x[..., 0], x[..., 1:])  # ma follows ar in theta too

    covariances = distance.asymptotic_covariance(
        theta, points, len(ar), len(ma), lags, odds_of_a_gap
    )
    return np.asarray(covariances[0])
