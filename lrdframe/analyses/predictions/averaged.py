"""The future of one series under the default's posterior draws.

Each draw gives two components, with the trend and without it. Their regressions are estimated
afresh, by GLS with the weights of a changing variance. ``terms`` says what the regressors are.
"""

import dataclasses
from typing import NamedTuple

import numpy as np
import scipy.special

from lrdframe.analyses.predictions import filtered, terms
from lrdframe.analyses.predictions.filtered import Filter
from lrdframe.analyses.predictions.outlook import Outlook
from lrdframe.analyses.predictions.terms import Terms
from lrdframe.engine.schema import Block
from lrdframe.estimators.default import variance
from lrdframe.estimators.default.chosen import Posterior
from lrdframe.estimators.default.discovery import allowing_for_ties
from lrdframe.estimators.default.ensemble import SIZE, quantiles
from lrdframe.kernels.statespace.prediction import Results

_SIGMA_QUANTILES = quantiles(7)


class _Regression(NamedTuple):
    """The first axis is the component."""

    correction: np.ndarray  # to the coefficients that were taken out of the series beforehand
    root: np.ndarray  # see ``filtered.inverse_root``
    squares: np.ndarray  # of the residuals


def _regress(
    products: np.ndarray, start: np.ndarray, has: np.ndarray, ridge: np.ndarray
) -> _Regression:
    """GLS on the terms that each component ``has``, where a ``ridge`` draws a coefficient to 0."""
    information = products[:, :-1, :-1]
    put_back = np.where(has, 0.0, start)
    score = products[:, -1, :-1] + (information @ put_back[..., None])[..., 0] - ridge * start
    penalised = information + ridge[..., None] * np.eye(len(start))
    root = filtered.inverse_root(penalised * has[..., None] * has[:, None])
    correction = filtered.solve(root, score) - put_back
    combination = np.c_[-correction, np.ones(len(has))]
    squares = np.einsum("ca,cab,cb->c", combination, products, combination)
    return _Regression(correction, root, np.maximum(squares, 0))


def _with_recent_variance(forward: Filter, own: Terms, typical: int) -> Filter:
    """The filter with the weights and the future variances that one draw's errors show."""
    one = dataclasses.replace(
        forward, theta=forward.theta[:, typical, None], future_variance=np.empty((1, 0))
    )
    results = one.run(with_errors=True)
    if np.isnan(results.products).any():
        return forward
    has = own.certain()[typical, None]
    fit = _regress(results.products[0], own.start, has, np.zeros(has.shape))
    innovations = np.r_[-fit.correction[0], 1.0] @ results.errors[0]
    weights = variance.weights(innovations)
    mean_square = np.nanmean(innovations**2 * (weights if len(weights) else 1.0))
    ahead = variance.ahead(innovations, forward.future_variance.shape[1]) / mean_square
    return dataclasses.replace(forward, weights=weights[None], future_variance=ahead[None])


def _run_sound_draws(forward: Filter) -> tuple[Filter, Results]:
    """A draw on which the filter breaks down takes the parameters of the nearest other."""
    results = forward.run()
    sound = np.flatnonzero(np.isfinite(results.products[0]).all(axis=(1, 2)))
    if len(sound) in (0, SIZE):
        return forward, results
    nearest = sound[abs(np.arange(SIZE)[:, None] - sound).argmin(axis=1)]
    forward = dataclasses.replace(forward, theta=forward.theta[:, nearest])
    return forward, forward.run()


def outlook(posterior: Posterior, block: Block, future: np.ndarray, chose_logs: bool) -> Outlook:
    """For a block of one series. ``future`` holds its regressors, as 1 x columns x horizons."""
    ensemble = posterior.ensemble
    own = Terms(posterior, block, future, chose_logs)
    n = block.y.shape[1]
    theta, p, q = ensemble.theta()
    forward = Filter(
        data=np.vstack([own.columns[:, :n], own.y])[None],
        weights=np.empty((1, 0)),
        zero_mean=np.array([not posterior.design.constant]),
        theta=theta[None],
        p=p,
        q=q,
        future_variance=np.ones((1, future.shape[2])),
    )
    if allowing_for_ties(block.y[0], posterior.freedom).variance:
        forward = _with_recent_variance(forward, own, ensemble.typical)
    forward, results = _run_sound_draws(forward)
    products = results.products[0]

    # A first fit of each draw says how plain its trend, waves and latest events are.
    certain = own.certain()
    first = _regress(products, own.start, certain, np.zeros(certain.shape))
    freedom = np.maximum(block.nobs[0] - posterior.design.constant - certain.sum(axis=1), 1)
    evidence = terms.Evidence(own.start + first.correction, first.root, first.squares / freedom)
    scenarios = own.scenarios(evidence, np.diagonal(products, axis1=1, axis2=2)[:, :-1])

    draw = scenarios.draw
    fit = _regress(products[draw], own.start, scenarios.has, scenarios.ridge)
    coefficients = own.start + fit.correction
    forecasts = results.forecasts[0, draw]
    # The series less its first regression is forecast, and then the whole regression is added.
    standardised = forecasts[:, -1] + np.einsum("ck,ckh->ch", coefficients, scenarios.future)
    standardised -= np.einsum("ck,ckh->ch", fit.correction, forecasts[:, :-1])
    mean = own.known_fit + own.scale * standardised

    # sigma2 has an inverse chi-squared posterior, of which each draw takes one quantile.
    left = np.maximum(block.nobs[0] - posterior.design.constant - scenarios.fitted(), 1)
    sigma = own.scale * np.sqrt(fit.squares / scipy.special.chdtri(left, _SIGMA_QUANTILES[draw]))
    probability, size = own.future_shifts(coefficients, scenarios.has)
    return Outlook(
        forward,
        model=draw,
        weight=scenarios.weight[None],
        mean=mean[None],
        sigma=sigma[None],
        from_filter=np.where(np.isfinite(mean), results.variance[0, draw], np.nan)[None],
        loadings=(sigma[:, None, None] * fit.root @ (scenarios.future - forecasts[:, :-1]))[None],
        shift_probability=probability[None],
        shift_variance=own.scale**2 * size[None],
    )
