import numpy as np
import pytest
import scipy.stats

from lrdframe.estimators.default import draws
from lrdframe.estimators.edges import Edge
from lrdframe.kernels.sampling.averaging import AR_SUM, COLUMNS, MA_SUM, D

GRID = np.random.default_rng(0).permutation(np.linspace(-0.5, 1.5, 2001))


def normal_mixture(*parts):
    weights = sum(mass * scipy.stats.norm.pdf(GRID, mean, sd) for mass, mean, sd in parts)
    return weights / weights.sum()


def test_quantiles_of_weighted_values_in_any_order():
    shares = [0.025, 0.5, 0.9]
    ours = draws.quantiles(GRID, normal_mixture((1, 0.4, 0.1)), shares)
    np.testing.assert_allclose(ours, scipy.stats.norm.ppf(shares, 0.4, 0.1), atol=1e-4)


@pytest.mark.parametrize(
    ("parts", "rival"),
    [
        ([(0.7, 0.1, 0.05), (0.3, 0.8, 0.05)], 0.8),
        ([(0.3, 0.1, 0.05), (0.7, 0.8, 0.05)], 0.1),
        ([(0.7, 0.3, 0.05), (0.3, 1.5, 0.02)], 1.475),
        pytest.param([(1.0, 0.5, 0.3)], np.nan, id="one wide peak"),
        pytest.param([(0.95, 0.1, 0.05), (0.05, 0.9, 0.05)], np.nan, id="too light"),
        pytest.param([(0.5, 0.2, 0.02), (0.5, 0.4, 0.02)], np.nan, id="too near"),
        pytest.param([(0.55, 0.2, 0.17), (0.45, 0.7, 0.17)], np.nan, id="no valley"),
    ],
)
def test_a_second_peak(parts, rival):
    weights = normal_mixture(*parts)
    se = np.sqrt(np.cov(GRID, aweights=weights))
    assert draws.second_peak(GRID, weights, se) == pytest.approx(rival, abs=0.03, nan_ok=True)


@pytest.mark.parametrize(
    ("d", "ar", "ma", "share", "edge"),
    [
        (0.9, 0.99, 0.0, 0.6, Edge.ar_hides_d),
        (0.9, 0.99, 0.0, 0.4, Edge.none),
        (0.3, 0.99, 0.0, 1.0, Edge.none),
        (0.9, 0.9, 0.0, 1.0, Edge.none),
        (0.1, 0.0, -0.99, 0.6, Edge.ma_hides_d),
        (0.8, 0.0, -0.99, 1.0, Edge.none),
    ],
)
def test_a_unit_root_counts_if_it_takes_d_out_of_range(d, ar, ma, share, edge):
    rows = np.zeros((2, COLUMNS))
    rows[0, [D, AR_SUM, MA_SUM]] = d, ar, ma
    assert draws.root_edge(rows, np.array([share, 1 - share]), 1000, (-0.5, 1.5)) == edge
