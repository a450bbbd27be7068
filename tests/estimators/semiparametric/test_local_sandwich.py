"""Sandwich standard errors of the local Whittle estimators."""

import numpy as np
import pytest

import lrdframe
from lrdframe.estimators.semiparametric import sandwich

# Changing variance sets off the checks for a drift or a cycle by chance.
pytestmark = pytest.mark.filterwarnings("ignore::lrdframe.LrdWarning")

CASES = [
    ("lw", 0.3, {}),
    ("lw", 0.3, {"bandwidth": "auto"}),
    ("lw", 1.2, {"taper": "hc"}),
    ("lw", 1.2, {"taper": "cosine"}),
    ("lw", 0.8, {"taper": "bartlett"}),
    ("lw", 1.2, {"taper": "kolmogorov"}),
    ("elw", 0.3, {}),
    ("elw", 1.4, {"center": "first"}),
    ("felw", 0.9, {}),
]


def with_burst(n, d, columns, seed):
    """The standard deviation of the innovations is five times as large in the middle tenth."""
    sigma = np.where(abs(np.arange(n) - n / 2) < n / 20, 5, 1)
    shocks = lrdframe.simulate(n, 0.0, columns=columns, seed=seed).mul(sigma, axis=0)
    return shocks.lrd.fracint(d)


@pytest.mark.parametrize(("shift", "size"), [(0.0, 25), (0.5, 26)])
def test_variance_is_the_sum_over_pairs(shift, size):
    w = np.random.default_rng(1).standard_normal((12, 2)) @ [1, 1j]
    harmonics = np.arange(1, 13) + shift
    v = np.log(harmonics) - np.log(harmonics).mean()
    waves = np.exp(2j * np.pi / size * np.outer(np.arange(size), harmonics))
    x = 2 * (waves @ w).real / size
    a = ((waves * v) @ waves.conj().T).real
    assert x @ a @ x == pytest.approx(v @ abs(w) ** 2)

    score_variance = 2 * x**2 @ a**2 @ x**2 / np.mean(abs(w) ** 2) ** 2
    # x has one dimension more than the band, or two, and its squares are divided by their mean.
    small_sample = (size + 2) / size * (size / 24) ** 2
    expected = np.sqrt(score_variance * small_sample) / (2 * v @ v)
    assert sandwich.standard_error(w[None], np.array([12]), shift)[0] == pytest.approx(expected)


@pytest.mark.parametrize(("method", "d", "options"), CASES, ids=str)
def test_constant_variance_gives_the_usual_error(method, d, options):
    panel = lrdframe.simulate(2000, d, [0.5], columns=60, seed=2)
    usual = panel.lrd.estimate(method, **options)
    robust = panel.lrd.estimate(method, se="sandwich", **options)
    np.testing.assert_array_equal(robust["d"], usual["d"])
    assert (robust["se"] / usual["se"]).mean() == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize(("method", "d", "options"), CASES, ids=str)
def test_error_matches_the_spread_with_a_burst(method, d, options):
    panel = with_burst(2000, d, 300, seed=3)
    options = {"bandwidth": 0.8} | options
    usual = panel.lrd.estimate(method, **options)
    robust = panel.lrd.estimate(method, se="sandwich", **options)
    assert usual["se"].mean() < 0.8 * usual["d"].std()
    assert robust["se"].mean() == pytest.approx(robust["d"].std(), rel=0.2)


def test_sweep_gives_the_errors_of_estimate():
    y = with_burst(500, 0.3, 1, seed=4).iloc[:, 0]
    curves = y.lrd.sweep(["lw", "elw", "felw"], bandwidths=[20, 61], se="sandwich")
    for (method, m), se in curves["se"].items():
        assert se == pytest.approx(y.lrd.estimate(method, bandwidth=m, se="sandwich")["se"])


@pytest.mark.parametrize(
    "method", ["gph", "lpw", "extlw", "extlpw", "lwn", "nlpe", "alpe", "lwlfc"]
)
def test_other_methods_refuse(method):
    y = lrdframe.simulate(200, 0.2, seed=5)
    with pytest.raises(ValueError, match=f"{method} has no sandwich.*'lw'"):
        y.lrd.estimate(method, se="sandwich")
    with pytest.raises(ValueError, match=f"{method} has no sandwich"):
        y.lrd.sweep(["lw", method], se="sandwich")
