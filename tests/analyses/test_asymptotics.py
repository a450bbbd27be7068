import numpy as np
import pytest

from lrdframe.analyses import asymptotics

AR = np.array([0.4, -0.2])
MA = np.array([0.3])


def log_spectrum(angle, d, ar, ma):
    z = np.exp(1j * angle)
    numerator = np.polynomial.polynomial.polyval(z, np.r_[1.0, ma])
    denominator = np.polynomial.polynomial.polyval(z, np.r_[1.0, -ar])
    return 2 * np.log(abs(numerator / denominator)) - 2 * d * np.log(abs(1 - z))


@pytest.mark.parametrize("power", [2, 4, 6])
def test_curvature_is_a_coefficient_of_the_log_spectrum(power):
    angle = np.linspace(0.01, 0.5, 200)
    smooth_part = log_spectrum(angle, 0.4, AR, MA) + 2 * 0.4 * np.log(angle)
    series = np.polynomial.Polynomial.fit(angle**2, smooth_part, 10).convert()
    expected = series.coef[power // 2]
    assert asymptotics.curvature(0.4, AR, MA, power) == pytest.approx(expected, rel=1e-5)


def test_likelihood_covariance_inverts_whittles_information():
    # The midpoint rule in the fourth root of the frequency, which tames the logarithm at zero.
    u = (np.arange(20_000) + 0.5) / 20_000
    angle = np.pi * u**4
    weights = 4 * u**3 / len(u)

    def at(point):
        return log_spectrum(angle, point[0], point[1:3], point[3:])

    point = np.r_[0.2, AR, MA]
    scores = np.array([(at(point + step) - at(point - step)) / 2e-6 for step in 1e-6 * np.eye(4)])
    information = (scores * weights) @ scores.T / 2
    ours = asymptotics.likelihood_covariance(AR, MA)
    np.testing.assert_allclose(ours, np.linalg.inv(information), rtol=1e-5)
