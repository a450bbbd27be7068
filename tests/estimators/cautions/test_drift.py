"""A trend that the model leaves out is told from the apparent trends of long memory."""

import numpy as np
import pytest

import lrdframe
from lrdframe import Caution, DriftWarning
from lrdframe.estimators.cautions import drift

TIME = np.arange(600)
WALK = lrdframe.simulate(600, 1.0, seed=0) + 0.6 * TIME
WARMING = lrdframe.simulate(600, 0.1, seed=0) + 3 * TIME / 600


@pytest.mark.parametrize(
    ("y", "method"),
    [
        (WALK, "kalman"),
        (-WALK.mask(TIME % 11 == 5), "kalman"),
        (WALK, "elw"),
        (WARMING, "lw"),
        (1e-200 * WARMING, "whittle"),
    ],
)
def test_the_remedy_works(y, method):
    with pytest.warns(DriftWarning, match="trend='ct'"):
        y.lrd.estimate(method)
    assert y.lrd.estimate(method, trend="ct")["caution"] == 0


def test_a_trend_among_the_regressors_will_do():
    assert WARMING.lrd.estimate("lw", exog={"time": TIME})["caution"] == 0


def test_a_trend_in_the_differences_of_levels():
    with pytest.warns(DriftWarning, match="trend='ctt'"):
        WARMING.cumsum().lrd.hurst("lw", kind="levels")
    assert WARMING.cumsum().lrd.hurst("lw", kind="levels", trend="ctt")["caution"] == 0


@pytest.mark.parametrize("d", [0.0, 0.45, 1.0, 1.4, 2.0])
def test_memory_alone_is_no_drift(d):
    result = lrdframe.simulate(300, d, columns=400, seed=1).lrd.estimate("lw", errors="ignore")
    assert np.mean(result["caution"] & Caution.drift.value > 0) < 0.02


@pytest.mark.parametrize("d", [-0.2, 0.0, 0.3, 1.0, 1.4])
def test_the_variance_of_a_slope_against_the_covariance_matrix(d):
    n = 1000
    time = np.arange(n) - (n - 1) / 2
    weights = time / (time @ time)
    if d > 0.5:  # the slope is a weighted sum of the differences too
        weights = np.cumsum(weights)
    gamma = np.asarray(lrdframe.acvf(d - (d > 0.5), n - 1))
    exact = weights @ gamma[abs(np.subtract.outer(np.arange(n), np.arange(n)))] @ weights
    first_ordinate = (2 * np.pi / n) ** (-2 * d)
    assert first_ordinate * drift._rise_variance(d) / n**3 == pytest.approx(exact, rel=0.01)
