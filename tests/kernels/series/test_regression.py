"""Least squares and lagged products, against numpy."""

import numpy as np
import pytest

from lrdframe.kernels.series import regression

N = 45
TREND = np.vander(np.arange(N), 3, increasing=True).T.astype(float)[None]


def regress(y, x):
    """The residuals over their scale, then the basis, triangle, loadings and scale."""
    count, k = len(y), x.shape[1]
    gaps = bool(np.isnan(y).any())
    residuals = y.copy()
    basis = np.empty((count if gaps else len(x), k, N))
    outputs = basis, np.zeros((count, k, k)), np.empty((count, k)), np.empty(count)
    regression.regress(residuals, np.ascontiguousarray(x), gaps, *outputs)
    return residuals, *outputs


@pytest.mark.parametrize("missing", [0.0, 0.3])
@pytest.mark.parametrize("designs", [1, 4])
def test_regress(missing, designs):
    rng = np.random.default_rng(0)
    x = TREND + rng.standard_normal((designs, 3, N))
    y = rng.standard_normal((4, N)) + 5
    y[rng.random(y.shape) < missing] = np.nan
    residuals, bases, triangle, loadings, scale = regress(y, x)
    np.testing.assert_equal(np.isnan(residuals), np.isnan(y))
    for i in range(4):
        seen = ~np.isnan(y[i])
        design = x[i % designs][:, seen]
        basis = bases[i % len(bases)]
        fitted = np.linalg.lstsq(design.T, y[i, seen], rcond=None)[0] @ design
        assert scale[i] == pytest.approx(np.sqrt(np.mean((y[i, seen] - fitted) ** 2)))
        assert scale[i] * residuals[i, seen] == pytest.approx(y[i, seen] - fitted)
        assert scale[i] * loadings[i] @ basis[:, seen] == pytest.approx(fitted)
        assert triangle[i] @ basis[:, seen] == pytest.approx(design)
        assert basis @ basis.T == pytest.approx(np.eye(3), abs=1e-12)


def test_a_collinear_regressor_is_dropped():
    y = np.random.default_rng(1).standard_normal((1, N))
    x = np.insert(TREND, 2, 0.1 + 0.3 * np.arange(N), axis=1)
    residuals, basis, triangle, _, _ = regress(y, x)
    assert not basis[0, 2].any()
    assert triangle[0, 2, 2] == 0
    assert residuals == pytest.approx(regress(y, TREND)[0])


@pytest.mark.parametrize("unit", [1e-250, 1e250])
def test_extreme_units(unit):
    y = np.random.default_rng(2).standard_normal((1, N))
    usual = regress(y, TREND)
    extreme = regress(unit * y, TREND)
    assert extreme[0] == pytest.approx(usual[0])
    assert extreme[-1] / unit == pytest.approx(usual[-1])


def test_only_an_exact_fit_has_no_scale():
    line = 0.7 + 0.1 * np.arange(N)
    exact, nearly = regress(np.array([line, line + 1e-10 * (-1) ** np.arange(N)]), TREND)[-1]
    assert exact == 0
    assert nearly / 1e-10 == pytest.approx(1, rel=0.01)


def test_lagged_products():
    y = np.random.default_rng(3).standard_normal((2, N))
    out = np.empty((2, N + 2))
    regression.lagged_products(y, out)
    for row, products in zip(y, out, strict=True):
        assert products == pytest.approx(np.r_[np.correlate(row, row, "full")[N - 1 :], 0, 0])


@pytest.mark.parametrize("order", [1, 2, 5])
def test_sieve_products(order):
    y = np.random.default_rng(4).standard_normal((2, N))
    out = np.empty((2, order + 2, order + 2))
    regression.sieve_products(y, np.diff(y), out)
    t = np.arange(order, N)
    for row, products in zip(y, out, strict=True):
        steps = [row[t - lag] - row[t - lag - 1] for lag in range(order)]
        columns = np.array([np.ones(len(t)), row[t - 1], *steps[1:], steps[0]])
        assert products == pytest.approx(columns @ columns.T)
