"""The posterior of the user's regression coefficients, over the draws of every structure."""

import numpy as np

from lrdframe.estimators.default.mixture import Mixture, Run
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric import gls
from lrdframe.kernels.sampling.averaging import LOG_SIGMA2, TREND
from lrdframe.kernels.statespace.kalman import LAST_SHARE, MEANS


def _loadings(run: Run, with_line: bool) -> tuple[np.ndarray, np.ndarray]:
    """By summed draw: the GLS loadings on the basis of the user's terms, and their covariance."""
    columns = len(run.regressors) + 1
    products = run.sums[:, MEANS + columns :].reshape(-1, columns, columns)
    sigma2 = np.exp(run.draws[run.summed, LOG_SIGMA2])
    if not with_line:
        products = np.delete(np.delete(products, -2, axis=1), -2, axis=2)
        sigma2 = sigma2 / (1 - run.sums[:, LAST_SHARE])
    none_dropped = np.zeros((1, products.shape[1] - 1), bool)
    estimates, cov = gls.slopes(products[None], none_dropped)

    known = len(run.white.series.known)
    places = run.regressors[run.regressors < known]
    loadings = np.tile(run.removed[:known], (len(products), 1))
    loadings[:, places] += estimates[0, :, : len(places)]
    whole = np.zeros((len(products), known, known))
    whole[:, places[:, None], places] = cov[0, :, : len(places), : len(places)]
    return loadings, whole * sigma2[:, None, None]


def posterior(mixture: Mixture, series: Residuals) -> tuple[np.ndarray, np.ndarray]:
    """The means and standard deviations of the named terms of one series, but for the constant.

    The variance includes the spread among the draws.
    """
    constant = int(series.design.constant)
    named = series.design.named[constant:]
    to_terms = series.to_terms[0, named, constant:]

    weights, means, variances = [], [], []
    for run, share in zip(mixture.runs, mixture.shares, strict=True):
        weight = run.weights[run.summed]
        weight = share * weight / weight.sum()
        trend = run.draws[run.summed, TREND]
        cases = {True: trend, False: 1 - trend} if run.doubts_trend else {True: np.ones(len(trend))}
        for with_line, probability in cases.items():
            loadings, cov = _loadings(run, with_line)
            weights.append(weight * probability)
            means.append((series.loadings[0, constant:] + loadings) @ to_terms.T)
            variances.append(np.einsum("ia,dab,ib->di", to_terms, cov, to_terms))

    # A draw without weight may have NaN for its coefficients, so it is left out.
    counts = np.concatenate(weights) > 0
    weight, values, within = (np.concatenate(part)[counts] for part in (weights, means, variances))
    mean = weight @ values
    se = np.sqrt(weight @ (within + (values - mean) ** 2))
    unit = np.where(series.dropped[0, named], np.nan, series.scale[0])
    return mean * unit, se * unit
