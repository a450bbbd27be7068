"""Minimum distance, against its definition and its paper."""

import numpy as np
import pytest
import scipy.interpolate
import scipy.linalg
import scipy.signal
import scipy.special
import scipy.stats

import lrdframe
from lrdframe.kernels.timedomain.spline import spline_fill
from tests import dense, real_data

AR, MA = (0.5, -0.3), (0.4,)


def test_minimum_distance_criterion():
    y = lrdframe.simulate(500, 0.3, AR, MA, seed=10).to_numpy()
    x = dense.fracdiff(y - y.mean(), 0.5)
    x -= x.mean()
    sample = np.array([x[h:] @ x[: 500 - h] for h in range(7)])
    rho = lrdframe.acvf(-0.2, 5010, AR, MA)
    rho = rho / rho[0]
    k = np.arange(1, 5000)
    terms = np.array([rho[k + i] + rho[abs(k - i)] - 2 * rho[i] * rho[k] for i in range(1, 7)])
    gap = rho[1:7] - sample[1:] / sample[0]
    ours = lrdframe.estimate(y, "mdeff", lags=6, **dense.fixed(0.3, AR, MA))
    assert ours["distance"] == pytest.approx(
        500 * gap @ np.linalg.solve(terms @ terms.T, gap), rel=1e-4
    )


def test_the_estimate_has_the_least_distance_where_there_are_two_minima():
    panel = lrdframe.simulate(250, 0.4, ma=[-0.8], columns=40, seed=16)
    options = {"order": (0, 1), "errors": "ignore"}
    ours = panel.lrd.estimate("mdeff", **options)
    on_grid = [
        panel.lrd.estimate("mdeff", fixed={"d": d, "ma1": ma1}, **options)["distance"]
        for d in np.linspace(-0.45, 0.7, 24)
        for ma1 in np.linspace(-0.95, 0.25, 25)
    ]
    assert (ours["distance"] <= np.min(on_grid, axis=0) + 1e-6).all()
    assert ours["d"].min() < -0.1 < 0.3 < ours["d"].max()


@pytest.mark.parametrize(
    ("years", "published"), [((1, 1989), 0.232), ((1, 989), 0.289), ((990, 1989), 0.195)]
)
def test_tree_rings_of_the_minimum_distance_paper(years, published):
    rings = real_data.load("mammoth_creek").loc[slice(*years)]
    assert rings.lrd.estimate("mdeff")["d"] == pytest.approx(published, abs=0.012)


def test_spline_fills_short_gaps_and_cannot_swing_across_long_ones():
    y = lrdframe.simulate(400, 0.3, missing=0.1, seed=11).to_numpy().copy()
    y[198:200] = (-3, 3)
    y[200:300] = np.nan
    y[300:302] = (3, -3)
    seen = ~np.isnan(y)
    filled = y[None].copy()
    natural = scipy.interpolate.CubicSpline(np.flatnonzero(seen), y[seen], bc_type="natural")
    unbounded = natural(np.arange(400))
    spline_fill(filled)
    assert abs(unbounded[200:300]).max() > 50
    assert abs(filled[0, 200:300]).max() == pytest.approx(3)
    np.testing.assert_allclose(filled[0, :190], unbounded[:190], atol=1e-10)

    panel = lrdframe.simulate(1000, 0.3, columns=200, seed=12)
    panel.iloc[400:600] = np.nan
    assert panel.lrd.estimate("mdeff")["d"].mean() == pytest.approx(0.3, abs=0.015)


@pytest.mark.parametrize(("method", "d"), [("mdeff", 0.4), ("mdeff", 0.2), ("mde", 0.0)])
def test_minimum_distance_errors_allow_for_gaps(method, d):
    panel = lrdframe.simulate(500, d, missing=0.2, columns=1000, seed=13)
    r = panel.lrd.estimate(method, errors="ignore")
    assert 0.91 <= ((r["ci_low"] < d) & (d < r["ci_high"])).mean() <= 0.98


def test_minimum_distance_errors_when_half_the_values_are_missing():
    # Three pairs in four are lost, which doubles the error of white noise's autocorrelations.
    whole = lrdframe.simulate(4000, 0.0, columns=400, seed=15)
    half = whole.mask(np.random.default_rng(16).random(whole.shape) < 0.5)
    complete, gappy = (panel.lrd.estimate("mde") for panel in (whole, half))
    assert gappy["se"].median() == pytest.approx(2 * complete["se"].median(), rel=0.03)
    assert gappy["se"].median() == pytest.approx(gappy["d"].std(), rel=3 / np.sqrt(2 * 400))
