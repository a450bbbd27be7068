"""The fields beside d: the local polynomial's coefficients, and the noise ratio's error."""

import numpy as np
import pytest
import scipy.optimize

import lrdframe
from tests import dense


@pytest.mark.parametrize("degree", [1, 2])
def test_coefficients_minimise_the_plain_objective(degree):
    y = lrdframe.simulate(1000, 0.2, ar=[0.5], seed=0)
    angle, power = dense.periodogram(y.to_numpy(), 200)
    terms = np.array([2 * np.log(angle), *(angle ** (2 * k) for k in range(1, degree + 1))])

    def objective(point):
        log_shape = -point @ terms
        return np.log(np.mean(power / np.exp(log_shape))) + log_shape.mean()

    plain = scipy.optimize.minimize(objective, np.zeros(1 + degree), tol=1e-10).x
    ours = y.lrd.estimate("lpw", bandwidth=200, degree=degree)
    names = ["d", "theta1", "theta2"][: 1 + degree]
    np.testing.assert_allclose(ours[names].astype(float), plain, atol=1e-4)


@pytest.mark.parametrize("se", ["finite", "asymptotic"])
@pytest.mark.parametrize(("method", "d"), [("lpw", 0.2), ("extlpw", 0.2), ("extlpw", 1.2)])
def test_errors_of_the_coefficients_match_their_spread(method, d, se):
    panel = lrdframe.simulate(4096, d, columns=600, seed=1)
    result = panel.lrd.estimate(method, degree=2, bandwidth=600, se=se, errors="ignore")
    for name in ("theta1", "theta2"):
        assert result[f"se_{name}"].median() == pytest.approx(result[name].std(), rel=0.12)


@pytest.mark.parametrize("method", ["lwn", "alpe"])
def test_error_of_the_noise_ratio_matches_its_spread(method):
    panel = lrdframe.simulate(2**15, 0.6, noise_var=3, columns=200, seed=2)
    result = panel.lrd.estimate(method, bandwidth=0.9, errors="ignore")
    assert result["se_noise_ratio"].median() == pytest.approx(result["noise_ratio"].std(), rel=0.2)


def test_asymptotic_error_of_the_noise_ratio_inverts_the_limiting_information():
    n, m = 4096, 500
    y = lrdframe.simulate(n, 0.6, noise_var=3, seed=3)
    result = y.lrd.estimate("lwn", bandwidth=m, se="asymptotic")
    angle = 2 * np.pi * m / n * (np.arange(10**6) + 0.5) / 10**6
    information = m * np.cov([-2 * np.log(angle), angle ** (2 * result["d"])])
    errors = np.sqrt(np.diag(np.linalg.inv(information)))
    np.testing.assert_allclose(result[["se", "se_noise_ratio"]].astype(float), errors, rtol=1e-3)
