import numpy as np
import pytest

import lrdframe

INCREMENTS = lrdframe.simulate(800, 0.2, seed=0)
LEVELS = INCREMENTS.cumsum()


def assert_translated(hurst, estimate, offset):
    ours = hurst[["H", "ci_low", "ci_high"]].astype(float)
    np.testing.assert_allclose(ours, estimate[["d", "ci_low", "ci_high"]].astype(float) + offset)
    assert hurst["se"] == pytest.approx(estimate["se"])


def test_increments():
    assert_translated(INCREMENTS.lrd.hurst("lw"), INCREMENTS.lrd.estimate("lw"), 0.5)


def test_levels_by_a_method_that_follows_them():
    assert_translated(LEVELS.lrd.hurst("felw", kind="levels"), LEVELS.lrd.estimate("felw"), -0.5)


@pytest.mark.parametrize(("trend", "of_differences"), [("c", "c"), ("ct", "c"), ("ctt", "ct")])
def test_levels_by_a_method_that_needs_the_differences(trend, of_differences):
    hurst = LEVELS.lrd.hurst("lw", kind="levels", trend=trend)
    estimate = INCREMENTS[1:].lrd.estimate("lw", trend=of_differences)
    assert_translated(hurst, estimate, 0.5)
    assert hurst["d"] == pytest.approx(estimate["d"] + 1)


@pytest.mark.parametrize("method", ["lw", "rs"])
def test_the_wrong_kind_is_pointed_out(method):
    # The rescaled range nears its limit slowly, and often stays below it in a short series.
    levels = lrdframe.simulate(5000, 1.2, seed=0)
    with pytest.warns(lrdframe.RangeWarning, match="kind='levels' was meant"):
        levels.lrd.hurst(method)


@pytest.mark.parametrize("n", [100, 1000])
def test_the_rescaled_range_of_levels_is_never_silent(n):
    walks = lrdframe.simulate(n, 1.0, columns=200, seed=1)
    caution = walks.lrd.hurst("rs", errors="ignore")["caution"]
    assert (caution & lrdframe.Caution.out_of_range.value).all()


@pytest.mark.parametrize("method", ["kalman", "lw", "whittle", "dfa", "rs"])
def test_a_mean_reverting_series_is_called_stationary(method):
    spread = lrdframe.simulate(3000, 0.0, ar=[0.85], seed=2)
    with pytest.warns(lrdframe.RangeWarning, match="stationary"):
        spread.lrd.hurst(method, kind="levels")


def test_rough_levels_are_not_called_stationary():
    rough = lrdframe.simulate(1000, 0.75, columns=200, seed=3)
    caution = rough.lrd.hurst("lw", kind="levels", errors="ignore")["caution"]
    assert np.mean(caution > 0) < 0.03
