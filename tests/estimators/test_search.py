"""``search="local"`` and ``start``."""

import numpy as np
import pytest
import scipy.optimize

import lrdframe
from tests import dense

SEMIPARAMETRIC = ["elw", "extlw", "extlpw", "lwn", "nlpe", "alpe", "lwlfc"]
PARAMETRIC = ["kalman", "ss-ar", "ss-ma", "whittle", "css", "hr", "lwtse", "mde", "mdeff"]


def estimate(data, method, **options):
    return data.lrd.estimate(method, errors="ignore", **options)


@pytest.mark.parametrize("method", SEMIPARAMETRIC)
def test_a_semiparametric_descent_stays_at_the_global_minimum(method):
    y = lrdframe.simulate(2000, 0.35, noise_var=0.5, seed=0)
    best = estimate(y, method)
    start = best[["d", "noise_ratio"] if "noise_ratio" in best else ["d"]]
    local = estimate(y, method, search="local", start=start)
    assert local["d"] == pytest.approx(best["d"], abs=1e-4)


@pytest.mark.parametrize("method", PARAMETRIC)
def test_the_default_start_finds_the_optimum_of_an_easy_model(method):
    panel = lrdframe.simulate(1000, 0.1, ma=[0.5], columns=3, seed=1)
    best = estimate(panel, method, order=(0, 1))
    local = estimate(panel, method, order=(0, 1), search="local")
    np.testing.assert_allclose(local[["d", "ma1"]], best[["d", "ma1"]], atol=1e-3)


def test_level_shifts_are_found_from_one_start():
    y = lrdframe.simulate(600, 0.1, shift_prob=0.01, shift_var=16, seed=2)
    best = estimate(y, "mss-ar", lags=10)
    local = estimate(y, "mss-ar", lags=10, search="local", start={"d": 0.1})
    assert local["loglik"] == pytest.approx(best["loglik"], abs=1e-2)


@pytest.mark.parametrize("start", [{"d": 0.1, "ar1": 0.95}, {"d": 1.1, "ar1": 0.0}])
def test_each_start_leads_to_its_own_minimum_of_the_plain_sum_of_squares(start):
    y = lrdframe.simulate(400, 0.1, ar=[0.95], start="zero", seed=3)

    def squares(point):
        x = dense.fracdiff(y.to_numpy(), point[0])
        return np.sum((x - point[1] * np.r_[0, x[:-1]]) ** 2)

    plain = scipy.optimize.minimize(squares, list(start.values()), method="Nelder-Mead", tol=1e-7)
    ours = estimate(y, "css", order=(1, 0), trend="n", search="local", start=start)
    assert abs(ours["d"] - start["d"]) < 0.3
    np.testing.assert_allclose(ours[["d", "ar1"]].astype(float), plain.x, atol=1e-3)


def test_an_extended_descent_keeps_to_an_interval_that_has_a_minimum_of_its_own():
    panel = lrdframe.simulate(300, 0.7, ma=[-0.6], columns=100, seed=4)
    local = estimate(panel, "extlw", bandwidth=0.5, search="local", start={"d": 1.0})["d"]
    # The upper bound sets how many values are pre-sample, so it stays.
    above_half = estimate(panel, "extlw", bandwidth=0.5, bounds=(0.5, 2.5))["d"]
    best = estimate(panel, "extlw", bandwidth=0.5)["d"]
    inside = above_half.between(0.501, 1.499)
    np.testing.assert_allclose(local[inside], above_half[inside], atol=1e-8)
    assert (best[inside] < 0.5).any()


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("css", {"start": {"d": 0.2}}, "search='local'"),
        ("css", {"search": "near"}, "global"),
        ("css", {"search": "local", "start": {"ar1": 0.2}}, "start must map"),
        ("css", {"search": "local", "start": 0.2}, "start must map"),
        ("css", {"search": "local", "start": {"d": np.nan}}, "start"),
        ("css", {"search": "local", "order": (1, 0), "start": {"ar1": 1.0}}, "stationary"),
        ("lwtse", {"search": "local", "start": {"d": 0.2}}, "use 'css'"),
        ("lw", {"search": "local"}, "search"),
    ],
)
def test_refusals(method, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        lrdframe.simulate(200, 0.2, seed=0).lrd.estimate(method, **options)
