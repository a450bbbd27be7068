"""The forward filter's forecasts and paths, against the Cholesky factor of a dense covariance."""

import numpy as np
import pytest
import scipy.linalg

import lrdframe
from lrdframe.analyses.predictions.filtered import Filter
from lrdframe.kernels.arfima import NOISE, theta_rows
from tests import dense

N, H = 60, 7
AR, MA, NOISE_RATIO = [0.5, -0.2], [0.3], 0.4
GROWTH = np.linspace(0.5, 2.0, H)
WEIGHTS = np.exp(np.sin(np.arange(N)))


def innovations_form(y, d, zero_mean):
    """The past errors, the forecast, and the future's loadings on its own errors."""
    cov = dense.covariance(N + H, d, AR, MA, NOISE_RATIO)
    steps = np.r_[np.flatnonzero(~np.isnan(y)), N + np.arange(H)]
    origin = 0.0
    contrasts = np.eye(N + H)[steps]
    if not zero_mean:
        origin = y[0]
        contrasts = contrasts[1:] - contrasts[0]
        steps = steps[1:]
    root = scipy.linalg.cholesky(contrasts @ cov @ contrasts.T, lower=True)
    errors = np.full(N, np.nan)
    errors[steps[:-H]] = np.linalg.solve(root[:-H, :-H], y[steps[:-H]] - origin)
    return errors, origin + root[-H:, :-H] @ errors[steps[:-H]], root[-H:, -H:] * np.sqrt(GROWTH)


@pytest.mark.parametrize("gaps", [[], [1, 20, 21, N - 1]])
@pytest.mark.parametrize(("largest_d", "zero_mean"), [(1.3, False), (0.45, True)])
def test_each_of_eleven_models(largest_d, zero_mean, gaps):
    y = lrdframe.simulate(N, 0.4, seed=0).to_numpy(copy=True) + 1
    y[gaps] = np.nan
    regressor = np.cos(np.arange(N) / 5)
    all_d = np.linspace(-0.4, largest_d, 11)
    theta = theta_rows(all_d, AR, MA)
    theta[:, NOISE] = np.log1p(NOISE_RATIO)
    data = np.array([[regressor, y]])
    forward = Filter(data, WEIGHTS[None], np.array([zero_mean]), theta[None], 2, 1, GROWTH[None])
    results = forward.run(with_errors=True)

    for i, d in enumerate(all_d):
        columns = [innovations_form(column + 0 * y, d, zero_mean) for column in data[0]]
        errors, forecasts, (loadings, _) = map(np.array, zip(*columns, strict=True))
        products = np.nan_to_num(errors * WEIGHTS) @ np.nan_to_num(errors).T
        np.testing.assert_allclose(results.products[0, i], products, rtol=1e-3, atol=1e-3)
        np.testing.assert_allclose(results.forecasts[0, i], forecasts, atol=1e-3)
        np.testing.assert_allclose(results.variance[0, i], (loadings**2).sum(axis=1), rtol=1e-3)
        np.testing.assert_allclose(
            forward.paths(0, np.full(H, i), np.eye(H)).T, loadings, atol=2e-3
        )
        if i == 0:
            np.testing.assert_allclose(results.errors[0], errors, atol=1e-3)
