"""Seasonal terms, fractional Gaussian noise and GARCH in the functions that need no data."""

import decimal

import numpy as np
import pytest
import scipy.linalg

import lrdframe
from lrdframe.analyses import garch, simulation
from tests import dense

AR, MA = [0.5], [0.3]
SEASONAL = {"sar": [0.4, -0.2], "sma": [-0.6], "period": 4}
LONG_AR = -np.convolve([1, -0.5], [1, 0, 0, 0, -0.4, 0, 0, 0, 0.2])[1:]
LONG_MA = np.convolve([1, 0.3], [1, 0, 0, 0, -0.6])[1:]


def fgn_by_definition(d, lags):
    with decimal.localcontext(prec=60):
        power = 2 * decimal.Decimal(d) + 1
        terms = [[abs(decimal.Decimal(k + j)) ** power for j in (-1, 0, 1)] for k in lags]
        return np.array([float((below - 2 * at + above) / 2) for below, at, above in terms])


def impulses(shape):
    return np.eye(*shape)


@pytest.mark.parametrize("d", [-0.499, -0.2, 0.0, 1e-4, 0.3, 0.499])
def test_fgn_autocovariances_keep_their_digits_at_long_lags(d):
    lags = [0, 1, 2, 3, 10, 1000, 10**6]
    ours = lrdframe.acvf(d, lags[-1], sigma2=2, model="fgn")[lags]
    np.testing.assert_allclose(ours, 2 * fgn_by_definition(d, lags), rtol=1e-10)


def test_seasonal_polynomials_multiply_the_ordinary_ones():
    ours = lrdframe.acvf(0.3, 29, AR, MA, **SEASONAL)
    np.testing.assert_allclose(ours, dense.covariance(30, 0.3, LONG_AR, LONG_MA)[0], rtol=1e-8)
    np.testing.assert_allclose(
        lrdframe.simulate(50, 0.7, AR, MA, **SEASONAL, start="zero", seed=0),
        lrdframe.simulate(50, 0.7, LONG_AR, LONG_MA, start="zero", seed=0),
    )


def test_the_arma_filter_is_applied_to_fgn():
    psi = dense.responses(0.0, LONG_AR, LONG_MA, 300)
    noise = scipy.linalg.toeplitz(fgn_by_definition(0.3, range(310)))
    expected = [psi @ noise[:300, k : k + 300] @ psi for k in range(10)]
    np.testing.assert_allclose(lrdframe.acvf(0.3, 9, AR, MA, **SEASONAL, model="fgn"), expected)


@pytest.mark.parametrize("model", ["arfima", "fgn"])
@pytest.mark.parametrize("d", [-0.45, 0.0, 0.49, 0.6, 1.0, 1.4])
def test_seasonal_draws_have_exactly_the_model_covariance(d, model):
    seasonal = simulation.SeasonalArma(np.array([0.2]), np.array([-0.6]), 4)
    ar, ma = np.array(AR), np.array(MA)
    factor = simulation.stationary_signal(impulses, 450, 30, d, ar, ma, seasonal, model)
    steps = np.diff(factor, prepend=0) if d > 0.5 else factor
    expected = lrdframe.acvf(
        d - (d > 0.5), 29, AR, MA, sar=[0.2], sma=[-0.6], period=4, model=model
    )
    np.testing.assert_allclose(steps.T @ steps, scipy.linalg.toeplitz(expected), atol=1e-9)


@pytest.mark.parametrize("n", [1, 2, 7, 64])
@pytest.mark.parametrize("hurst", [1e-9, 0.1, 0.9, 1 - 1e-9])
def test_brownian_motion_has_its_covariance(hurst, n):
    none = np.empty(0)
    factor = simulation.stationary_signal(impulses, 130, n, hurst + 0.5, none, none, model="fgn")
    t = np.arange(1.0, n + 1)
    power = 2 * hurst
    expected = (t**power + t[:, None] ** power - abs(t - t[:, None]) ** power) / 2
    np.testing.assert_allclose(factor.T @ factor, expected, rtol=1e-9)


@pytest.mark.parametrize("d", [-0.3, 0.3])
def test_a_shock_moves_fgn_after_it_and_hardly_before(d):
    none = np.empty(0)
    response = simulation.stationary_signal(impulses, 400, 200, d, none, none, model="fgn")[300]
    assert abs(response[:100]).max() < 0.01 * response[100]
    assert np.sign(response[101]) == np.sign(d)


def test_garch_variances_follow_their_recursion():
    z = np.random.default_rng(0).standard_normal((2, 777))
    h = np.ones_like(z)
    for t in range(1, z.shape[1]):
        h[:, t] = 0.05 + 0.15 * h[:, t - 1] * z[:, t - 1] ** 2 + 0.8 * h[:, t - 1]
    np.testing.assert_allclose(garch.variances(z, 0.15, 0.8), h, rtol=1e-12)


def test_garch_scales_the_same_draws():
    z = lrdframe.simulate(500, 0, dof=6, seed=0).to_numpy()
    e = lrdframe.simulate(500, 0, dof=6, sigma2=4, garch=(0.1, 0.85), seed=0).to_numpy()
    h = (e / z) ** 2
    np.testing.assert_allclose(h[1:], 4 * 0.05 + 0.1 * e[:-1] ** 2 + 0.85 * h[:-1])


def test_garch_is_stationary_from_the_first_value():
    z = lrdframe.simulate(1, 0, columns=20_000, seed=0)
    e = lrdframe.simulate(1, 0, garch=(0.15, 0.5), columns=20_000, seed=0)
    h = (e / z).to_numpy() ** 2
    assert h.mean() == pytest.approx(1, abs=0.01)
    assert h.var() == pytest.approx(2 * 0.15**2 / (1 - 0.65**2 - 2 * 0.15**2), rel=0.1)


@pytest.mark.parametrize(("model", "d"), [("arfima", 0.2), ("fgn", -0.3), ("fgn", 0.3)])
def test_asymptotic_errors_invert_whittles_information(model, d):
    # The midpoint rule in the fourth root of the frequency, which tames the logarithm at zero.
    u = (np.arange(2000) + 0.5) / 2000
    angle = np.pi * u**4
    weights = 4 * u**3 / len(u)
    z = np.exp(1j * angle)

    def log_spectrum(d, ar, sar, sma, log_scale):
        gain = abs((1 + sma * z**4) / (1 - ar * z) / (1 - sar * z**4)) ** 2
        if model == "arfima":
            return log_scale + np.log(gain * abs(1 - z) ** (-2 * d))
        aliases = abs(angle + 2 * np.pi * np.arange(-100, 101)[:, None]) ** (-2 * d - 2)
        the_rest = (201 * np.pi) ** (-2 * d - 1) / (np.pi * (2 * d + 1))
        return log_scale + np.log(gain * abs(1 - z) ** 2 * (aliases.sum(axis=0) + the_rest))

    point = np.array([d, 0.5, 0.4, -0.6, 0.0])
    changes = [log_spectrum(*point + h) - log_spectrum(*point - h) for h in 1e-6 * np.eye(5)]
    scores = np.array(changes) / 2e-6
    expected = np.sqrt(np.diag(np.linalg.inv((scores * weights) @ scores.T / 2)))[:4]
    terms = {"ar": [0.5], "sar": [0.4], "sma": [-0.6], "period": 4, "model": model}
    ours = lrdframe.asymptotic_se("kalman", 1, d=d, **terms)
    assert ours.index.tolist() == ["d", "ar1", "sar1", "sma1"]
    np.testing.assert_allclose(ours, expected, rtol=1e-4)
    np.testing.assert_allclose(lrdframe.asymptotic_se("kalman", 1, d=d + 1, **terms), ours, 1e-6)


@pytest.mark.parametrize("method", ["lw", "lpw"])
def test_the_optimal_bandwidth_is_that_of_the_polynomials_multiplied_out(method):
    ours = lrdframe.optimal_bandwidth(method, 5000, d=0.3, ar=AR, ma=MA, **SEASONAL)
    expected = lrdframe.optimal_bandwidth(method, 5000, d=0.3, ar=LONG_AR, ma=LONG_MA)
    assert ours == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sar": [0.5]}, "need period"),
        ({"period": 12}, "needs sar or sma"),
        ({"sma": [0.5], "period": 365.25}, "period must be a whole number"),
        ({"sar": [1.0], "period": 12}, "sar=.* not stationary.*start='zero'"),
        ({"sar": [0.9999], "period": 8760}, "shorter period"),
        ({"model": "fbm"}, "'arfima', 'fgn'"),
        ({"model": "fgn", "d": 0.5}, "d = H - 0.5"),
        ({"model": "fgn", "d": -0.5}, "d = H - 0.5"),
        ({"model": "fgn", "d": 1.5}, "d = H - 0.5"),
        ({"model": "fgn", "start": "zero"}, "leave start out"),
        ({"garch": (0.01, 0.1, 0.8)}, "omega follows from sigma2"),
        ({"garch": (0.2, 0.8)}, "below 1"),
        ({"garch": (-0.1, 0.8)}, "alpha must"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        lrdframe.simulate(100, **{"d": 0.2} | arguments)


def test_minimum_distance_has_no_theory_for_these_models():
    with pytest.raises(ValueError, match="Use 'kalman'"):
        lrdframe.asymptotic_se("mde", 100, d=0.1, model="fgn")
