import numpy as np
import pandas as pd
import pytest
import scipy.stats

import lrdframe
from lrdframe.analyses import simulation
from lrdframe.kernels.arfima import moments, theta_rows
from tests import dense


@pytest.mark.parametrize(("ar", "ma"), [((), ()), ((0.5, -0.3), (0.4,))])
@pytest.mark.parametrize("d", [-0.8, -0.5, 0.0, 0.49, 1.3])
def test_draws_have_exactly_the_model_covariance(d, ar, ma):
    def impulses(shape):
        return np.eye(*shape)

    factor = simulation.stationary_signal(impulses, 400, 30, d, np.array(ar), np.array(ma))
    steps = np.diff(factor, prepend=0) if d > 0.5 else factor
    d_of_steps = d - 1 if d > 0.5 else d
    np.testing.assert_allclose(steps.T @ steps, dense.covariance(30, d_of_steps, ar, ma), atol=1e-9)
    from_zero = simulation.signal_from_zero(impulses, 1, 30, d, np.array(ar), np.array(ma))
    np.testing.assert_allclose(from_zero[0], dense.responses(d, ar, ma, 30), atol=1e-12)


def test_options():
    clean = lrdframe.simulate(20_000, 0.0, seed=0)
    assert clean.equals(lrdframe.simulate(20_000, 0.0, columns=3, seed=0)[0].rename(None))
    noise = lrdframe.simulate(20_000, 0.0, noise_var=4, seed=0) - clean
    assert noise.var() == pytest.approx(4, rel=0.05)
    gappy = lrdframe.simulate(20_000, 0.0, missing=0.3, seed=0)
    assert gappy.count() == 14_000
    assert gappy.iloc[[0, -1]].notna().all()
    jumps = (lrdframe.simulate(20_000, 0.0, shift_prob=0.1, shift_var=9, seed=0) - clean).diff()
    assert ((abs(jumps) > 1e-9).mean(), jumps.var()) == pytest.approx((0.1, 0.9), rel=0.12)
    heavy = lrdframe.simulate(20_000, 0.0, dof=5, sigma2=4, seed=0)
    assert scipy.stats.kstest(heavy, scipy.stats.t(5, scale=2 * np.sqrt(0.6)).cdf).pvalue > 0.001


def test_columns_decide_the_type():
    assert isinstance(lrdframe.simulate(5, 0.2, seed=0), pd.Series)
    assert lrdframe.simulate(5, 0.2, columns=1, seed=0).shape == (5, 1)
    assert list(lrdframe.simulate(5, 0.2, columns=["a", "b"], seed=0)) == ["a", "b"]


@pytest.mark.parametrize("n", [1, 2, 3])
def test_the_ends_of_a_very_short_series_are_never_missing(n):
    y = lrdframe.simulate(n, 0.2, missing=1, seed=0)
    assert y.iloc[[0, -1]].notna().all()
    assert y.iloc[1:-1].isna().all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lrdframe.simulate(100, 0.2, [1.0]), "not stationary"),
        (lambda: lrdframe.simulate(0, 0.2), "n must"),
        (lambda: lrdframe.simulate(100, 0.2, dof=2), "above 2"),
        (lambda: lrdframe.simulate(100, 0.2, shift_prob=0.1), "shift_var"),
        (lambda: lrdframe.acvf(0.5, 10), "d < 0.5"),
        (lambda: lrdframe.datasets.load("nile"), "nile_flow"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_compiled_autocovariances():
    points = [[d, 1.8, -0.81, 0.3] for d in np.linspace(-0.9, 0.45, 11)]
    rows = np.array(points)
    theta = theta_rows(rows[:, 0], rows[:, 1:])
    out = np.empty((11, 50))
    moments.tabulate_autocovariances(theta, 2, 1, out)
    np.testing.assert_allclose(
        out, [lrdframe.acvf(d, 49, [1.8, -0.81], [0.3]) for d in theta[:, 0]], rtol=1e-7
    )


def test_datasets():
    shapes = {
        name: lrdframe.datasets.load(name).shape for name in lrdframe.datasets.available().index
    }
    assert shapes == {
        "nile_flow": (100,),
        "co2_weekly": (2284,),
        "us_macro": (203, 12),
        "us_core_cpi": (743,),
        "us_core_inflation": (564,),
        "nyc_weather": (26115, 9),
    }
    assert "Keeling" in lrdframe.datasets.load("co2_weekly").attrs["credit"]
