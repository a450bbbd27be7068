import numpy as np
import pytest

from lrdframe.kernels.series import volatility

RATES = np.geomspace(0.005, 0.5, 8)
SHARES = np.linspace(0.99, 0.5, 8)


def local_variance(squares):
    out = np.empty((len(squares), len(RATES)))
    volatility.local_variance(squares, RATES, SHARES, out)
    return out


def by_definition(squares, rate, share):
    mean = squares[~np.isnan(squares)][: volatility._FIRST_SQUARES].mean()
    for square in squares:
        variance = 1 - share + share * mean
        yield variance
        if not np.isnan(square):
            mean = (1 - rate) * mean + rate * min(square, volatility._LARGEST_RATIO * variance)


@pytest.mark.parametrize("n", [10, 200])
@pytest.mark.parametrize("missing", [0.0, 0.3])
def test_each_lane_follows_its_recursion(n, missing):
    rng = np.random.default_rng(0)
    squares = np.where(rng.random(n) < missing, np.nan, rng.chisquare(1, n))
    squares[n // 2] = 500.0
    expected = [list(by_definition(squares, *pair)) for pair in zip(RATES, SHARES, strict=True)]
    np.testing.assert_allclose(local_variance(squares).T, expected, rtol=1e-12)


def test_a_variance_depends_on_earlier_steps_alone():
    squares = np.random.default_rng(1).chisquare(1, 200)
    before = local_variance(squares)
    squares[100:] += 1
    after = local_variance(squares)
    np.testing.assert_array_equal(after[:101], before[:101])
    assert (after[101:] > before[101:]).all()
