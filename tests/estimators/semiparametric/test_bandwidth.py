"""Automatic bandwidths against theory, and bandwidths that do not suit a series."""

import numpy as np
import pytest

import lrdframe


def automatic(data, method, **options):
    return lrdframe.estimate(data, method, bandwidth="auto", errors="ignore", **options)


@pytest.mark.parametrize("ar", [0.4, 0.7])
@pytest.mark.parametrize("method", ["lw", "gph", "elw", "felw", "extlw"])
def test_plain_methods_find_the_optimum(method, ar):
    panel = lrdframe.simulate(16384, 0.2, [ar], columns=40, seed=4)
    optimum = lrdframe.optimal_bandwidth(method, 16384, d=0.2, ar=[ar])
    assert automatic(panel, method)["bandwidth"].median() == pytest.approx(optimum, rel=0.25)


@pytest.mark.parametrize(
    ("method", "options", "variance"),
    [
        ("lw", {}, 1),
        ("lwlfc", {}, 1),
        ("gph", {}, np.pi**2 / 6),
        ("lw", {"taper": "hc"}, 1.5),
        ("lw", {"taper": "bartlett"}, 2.1),
        ("lw", {"taper": "cosine"}, 3),
        ("lw", {"taper": "kolmogorov"}, 3.01),
    ],
)
def test_henry_formula_at_a_known_curvature(with_periodogram, method, options, variance):
    n = 50_000
    curvature = -4.0
    y = with_periodogram(n, lambda angle: angle**-0.4 * np.exp(curvature * angle.clip(0, 1) ** 2))
    optimum = (3 * n / (4 * np.pi)) ** 0.8 * (variance / curvature**2) ** 0.2
    # Raising the squared curvature by its variance takes a few percent off.
    assert 0.95 * optimum < automatic(y, method, **options)["bandwidth"] < optimum


@pytest.mark.parametrize("method", ["lpw", "extlpw"])
def test_andrews_sun_formula_at_a_known_curvature(with_periodogram, method):
    n = 50_000
    curvature = -1.0
    y = with_periodogram(n, lambda angle: angle**-0.4 * np.exp(curvature * angle.clip(0, 2) ** 4))
    # The bias is that of leaving x^4 out of a regression on 1, 2 log x and x^2, for x in (0, 1).
    x = (np.arange(100_000) + 0.5) / 100_000
    fit = np.linalg.lstsq(np.c_[2 * np.log(x), x**0, x**2], x**4, rcond=None)[0]
    m = np.arange(1, n // 2)
    error = (fit[0] * curvature * (2 * np.pi * m / n) ** 4) ** 2 + 9 / 4 / (4 * m)
    optimum = m[error.argmin()]
    assert 0.95 * optimum < automatic(y, method)["bandwidth"] < optimum


@pytest.mark.parametrize(("n", "d", "noise"), [(4096, 0.4, 1), (16384, 0.4, 5), (16384, 0.7, 5)])
@pytest.mark.parametrize(("method", "tolerance"), [("lwn", 0.05), ("alpe", 0.05), ("nlpe", 0.2)])
def test_noise_family_finds_the_optimum(method, tolerance, n, d, noise):
    panel = lrdframe.simulate(n, d, noise_var=noise, columns=40, seed=4)
    optimum = lrdframe.optimal_bandwidth(method, n, d=d, noise_ratio=noise)
    assert automatic(panel, method)["bandwidth"].median() == pytest.approx(optimum, rel=tolerance)


def test_noise_family_responds_to_the_curvature_of_the_signal(with_periodogram):
    n = 200_000
    d = 0.4
    curvature = 0.1
    y = with_periodogram(n, lambda angle: angle ** (-2 * d) * (1 + curvature * angle**2) + 0.5)
    # The optimum goes with curvature^(-2/5), and fractional noise has the curvature d / 12.
    optimum = lrdframe.optimal_bandwidth("lwn", n, d=d) * (12 * curvature / d) ** -0.4
    assert automatic(y, "lwn")["bandwidth"] == pytest.approx(optimum, rel=0.1)


@pytest.mark.parametrize("noise", [False, True])
def test_shifts_need_a_wide_band_whatever_the_curvature(noise):
    panel = lrdframe.simulate(4096, 0.2, [0.9], columns=5, seed=5)
    assert (automatic(panel, "lw")["bandwidth"] < 4096**0.6).all()
    assert (automatic(panel, "lwlfc", noise=noise)["bandwidth"] == int(4096**0.6)).all()


@pytest.mark.parametrize("method", ["lw", "gph", "felw", "extlpw", "lwn", "nlpe", "alpe", "lwlfc"])
def test_automatic_bandwidth_is_reported_for_each_series(method):
    panel = lrdframe.simulate(1000, 0.3, [0.3], noise_var=0.3, columns=6, seed=6)
    for name, r in automatic(panel, method).iterrows():
        again = panel[name].lrd.estimate(method, bandwidth=r["bandwidth"], errors="ignore")
        assert (again["d"], again["se"]) == pytest.approx((r["d"], r["se"]), rel=1e-5)


def test_automatic_bandwidth_follows_the_short_run_dynamics():
    for ar in ([], [0.8]):
        panel = lrdframe.simulate(2000, 0.2, ar, columns=200, seed=7)
        auto = automatic(panel, "lw")
        usual = panel.lrd.estimate("lw", bandwidth=0.65, errors="ignore")
        assert ((auto["d"] - 0.2) ** 2).mean() < ((usual["d"] - 0.2) ** 2).mean()
    assert auto["bandwidth"].median() < 80


def test_bandwidth_too_large_for_one_series_of_a_ragged_panel():
    panel = lrdframe.simulate(400, 0.2, columns=["long", "short"], seed=11)
    panel.loc[150:, "short"] = np.nan
    with pytest.warns(lrdframe.StatusWarning, match="short.*too_short"):
        assert panel.lrd.estimate("lw", bandwidth=100)["status"].tolist() == ["ok", "too_short"]
    swept = panel.lrd.sweep("lw", bandwidths=[50, 100])
    assert swept["status"].tolist() == ["ok", "ok", "ok", "too_short"]
