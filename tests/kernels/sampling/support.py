"""Calling the sampler's helpers from Python, its prior, and a slow Whittle likelihood."""

import functools

import numba
import numpy as np
import scipy.special
import scipy.stats

from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.design import Design, Residuals
from lrdframe.kernels.arfima import ARMA, FGN, MEMORY, NOISE
from lrdframe.kernels.sampling import candidates
from lrdframe.kernels.sampling.season import SLOTS, Season
from lrdframe.kernels.sampling.target import _SLOPE_VARIANCES, DRIFT_ODDS, TREND_ODDS, Target, Terms
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.statespace.kalman import MEANS, Sample
from lrdframe.kernels.statespace.quadrature import EXACT_STEP
from tests import dense

SUMS = MEANS + 2  # the filter's, without regressors
NO_SEASON = Season(0, np.zeros(SLOTS), np.empty(0))


@functools.cache
def _entry_point(function):
    return numba.njit(lambda *args: function(*args))


def call(function, *args):
    """Call a helper or a leaf, which has no entry point of its own."""
    return _entry_point(function)(*args)


@numba.njit(inline="always")
def target_with_mean(y):
    """The sampler's target for a series with an unknown mean and no other regressor."""
    x = np.empty((0, len(y)))
    sample = Sample(y, x, np.empty(0), True, True, EXACT_STEP, lanes.zeros(SUMS))
    return Target(sample, Terms(Season(0, np.zeros(SLOTS), np.empty(0)), False, 0))


def trend_prior(d):
    """The prior variances of a slope, as multiples of its sampling variance, and their masses."""
    odds = np.interp(d, [0.5, 1.0], [TREND_ODDS, DRIFT_ODDS])
    count = len(_SLOPE_VARIANCES)
    return np.r_[0.0, _SLOPE_VARIANCES], np.r_[1.0, np.full(count, odds / count)] / (1 + odds)


def arfima_models(*rows):
    """A table of models from the p, q and noise of each."""
    return np.array([(*row, candidates.ARFIMA) for row in rows])


@numba.njit
def _fill(table, season, model, points, parameters, log_prior):
    theta = lanes.zeros(len(parameters))
    for at in range(0, len(log_prior), lanes.WIDTH):
        density = candidates.to_parameters(table, season, model, points, at, theta)
        lanes.store(log_prior, at, density)
        for a in range(len(theta)):
            lanes.store(parameters[a], at, theta[a])


def to_parameters(table, model, points, season=NO_SEASON):
    """The full parameter vectors at coordinate x draw points, and their log prior."""
    parameters = np.empty((ARMA + table.max_p + table.max_q + SLOTS, points.shape[1]))
    log_prior = np.empty(points.shape[1])
    _fill(table, season, model, np.ascontiguousarray(points), parameters, log_prior)
    return parameters, log_prior


def prior_draws(table, model, uniform):
    """Draws that cover a model's prior, from draw x coordinate uniform numbers.

    Returns the arguments of ``dense.covariance`` for each, and the log of its prior mass.
    """
    p, q, noise, _ = table.models[model]
    low, high = table.ranges[model]
    # This inverts the distribution function of the density 3/4 (1 - r^2).
    partials = 2 * np.sin(np.arcsin(2 * uniform.T[1 : 1 + p + q] - 1) / 3)
    share = uniform.T[-1:][:noise]
    d = low + (high - low) * uniform[:, 0]
    points = np.vstack([d, np.arctanh(partials), scipy.special.logit(share)])
    densities = np.vstack([0.75 * (1 - partials**2) ** 2, share * (1 - share)])
    parameters, log_prior = to_parameters(table, model, points)
    draws = [
        {
            "d": theta[MEMORY],
            "ar": theta[ARMA:][:p],
            "ma": theta[ARMA + table.max_p :][:q],
            "noise": np.expm1(theta[NOISE]),
            "model": "fgn" if theta[FGN] else "arfima",
        }
        for theta in parameters.T
    ]
    return draws, log_prior - np.log(densities).sum(axis=0) + np.log((high - low) / len(d))


def prior_covariances(table, n, size):
    """The model, d, covariance matrix and log prior mass of evenly spread draws of each model."""
    dimension = candidates.most_parameters(table.models)
    uniform = scipy.stats.qmc.Sobol(dimension, seed=1).random(size)
    for model in range(len(table.models)):
        for draw, log_mass in zip(*prior_draws(table, model, uniform), strict=True):
            yield model, draw["d"], dense.covariance(n, **draw), log_mass


def prepare(y):
    """A series less its mean and over its scale, its bands, and its banded periodogram."""
    y = np.array(y)[None]
    design = Design({"trend": "c", "season": None, "harmonics": None}, ())
    series = Residuals(y, np.isfinite(y).sum(axis=1), np.ones((1, *y.shape)), design)
    bands, power = pilot_spectrum.banded(series)
    return series.y[0], bands, power[0]


def whittle(bands, power, d, ar=(), ma=()):
    """Whittle's log-likelihood on bands, with sigma2 concentrated out."""
    z = bands.cos + 1j * bands.sin
    top = np.polynomial.polynomial.polyval(z, [1.0, *ma])
    bottom = np.polynomial.polynomial.polyval(z, [1.0, *np.negative(ar)])
    spectrum = abs(1 - z) ** (-2 * d) * abs(top / bottom) ** 2
    sigma2 = np.average(power / spectrum, weights=bands.count)
    return -bands.count @ (np.log(2 * np.pi * sigma2 * spectrum) + 1)


def from_partials(partials):
    """The AR coefficients that have these partial autocorrelations, by Durbin's recursion."""
    ar = np.empty(0)
    for partial in partials:
        ar = np.append(ar - partial * ar[::-1], partial)
    return ar
