"""The quadrature and the filters, against the binomial weights."""

import numpy as np
import pytest

from lrdframe.kernels.series import fractional
from tests import dense

# More rows than lanes and more steps than a tile, with whole, half and negative orders.
ORDERS = np.array([0.3, -0.4, 0.5, -0.5, 0.0, 1.0, 1.4, 2.2, -1.3, 0.75, -1.0])
N = 300


@pytest.mark.parametrize("n", [10, 1000, 100_000])
@pytest.mark.parametrize("step", [0.55, 0.4])
@pytest.mark.parametrize("d", [-fractional.REACH, -0.3, 0.01, 0.45, fractional.REACH])
def test_rule_gives_the_binomial_weights(n, step, d):
    nodes = fractional.rule(n, step)
    lags = np.unique(np.geomspace(1, n - 1, 60).astype(int))
    terms = nodes.weight * np.exp(d * nodes.tilt) * nodes.decay ** (lags[:, None] - 1)
    weights = -np.sin(np.pi * d) / np.pi * terms.sum(axis=1)
    assert len(nodes.decay) % 8 == 0
    error = 1000 * np.exp(-(np.pi**2) / step)
    np.testing.assert_allclose(weights, dense.difference_weights(d, n)[lags], rtol=error)


def test_difference_and_its_inverse():
    y = np.random.default_rng(0).standard_normal((len(ORDERS), N))
    nodes = fractional.rule(N, 0.3)
    block = y.copy()
    fractional.difference(block, ORDERS, nodes, False)
    expected = [dense.fracdiff(row, d) for row, d in zip(y, ORDERS, strict=True)]
    np.testing.assert_allclose(block, expected, atol=1e-9)
    fractional.difference(block, ORDERS, nodes, True)
    np.testing.assert_allclose(block, y, atol=1e-9)


@pytest.mark.parametrize("window", [1, 6, 50])
def test_window_and_its_inverse_from_known_levels(window):
    y = np.random.default_rng(1).standard_normal((len(ORDERS), 30))
    known = np.arange(len(ORDERS))
    block = y.copy()
    fractional.difference_window(block, ORDERS, window, known, False)
    for row, d, ours in zip(y, ORDERS, block, strict=True):
        assert ours == pytest.approx(np.convolve(row, dense.difference_weights(d, window))[:30])
    block = np.where(np.arange(30) < known[:, None], y, block)
    fractional.difference_window(block, ORDERS, window, known, True)
    np.testing.assert_allclose(block, y, atol=1e-9)
