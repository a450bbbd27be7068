import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.stats

import lrdframe
from lrdframe.analyses.hypotheses.aggregation import _variance
from lrdframe.estimators.semiparametric.whittle import minimise
from tests import dense


def rejected(panel, **options):
    return (panel.lrd.test("aggregation", errors="ignore", **options)["pvalue"] < 0.05).mean()


def regressors(m, degree):
    j = np.arange(1, m + 1) / m
    return np.column_stack([-2 * np.log(j), *(j ** (2 * k) for k in range(degree + 1))])


def slow_estimate(power, degree):
    """Whittle's likelihood by a general optimiser, with the scale as one more parameter."""
    x = regressors(len(power), degree)
    start = np.linalg.lstsq(x, np.log(power), rcond=None)[0]
    fit = scipy.optimize.minimize(
        lambda b: np.mean(x @ b + power * np.exp(-x @ b)), start, jac="3-point", tol=1e-10
    )
    return fit.x[0]


def slow_variance(m, degree):
    x = regressors(m, degree)
    weights = np.linalg.solve(x.T @ x, x.T)
    hat = x @ weights
    a = weights[0]
    return a @ a + a**2 @ np.diag(hat) - a @ hat**2 @ a / 2


@pytest.mark.parametrize(("d", "p"), [(0.1, 0), (1.0, 1), (2.0, 2)])
@pytest.mark.parametrize(("levels", "degree"), [((1, 2, 8), 1), ((2, 3, 8), 0), ((1, 4, 8), 2)])
def test_it_is_the_wald_test_on_nested_estimates(d, p, levels, degree):
    y = lrdframe.simulate(803, d, seed=10).to_numpy()
    estimates = []
    variances = []
    for level in levels:
        sums = [y[t : t + level].sum() for t in range(0, 801 - level, level)]
        m = int(len(sums) ** 0.65)
        kept = (800 - 8 * p) // level
        angle, power = dense.periodogram(np.diff(sums, p)[-kept:], m)
        estimates.append(slow_estimate(power / abs(1 - np.exp(1j * angle)) ** (2 * p), degree))
        variances.append(slow_variance(m, degree))
    # The covariance of two nested estimates is the variance of the more precise one.
    cov = np.minimum.outer(variances, variances)
    contrasts = np.array([[-1, 1, 0], [-1, 0, 1]])
    gaps = contrasts @ estimates
    wald = gaps @ np.linalg.solve(contrasts @ cov @ contrasts.T, gaps)

    result = lrdframe.lrd(y).test("aggregation", levels=levels[::-1], degree=degree)
    assert result["statistic"] == pytest.approx(wald, rel=1e-4)
    assert result["pvalue"] == pytest.approx(scipy.stats.chi2(2).sf(wald), rel=1e-4)
    assert result["d"] == pytest.approx(estimates[0], abs=1e-5)


@pytest.mark.parametrize("degree", [0, 1, 2])
def test_the_variances_are_those_of_exponential_ordinates(degree):
    power = np.random.default_rng(0).exponential(size=(20_000, 36))
    fine, coarse = (
        minimise(power[:, :m].copy(), np.full(len(power), m), degree, -20.0, 20.0)[:, 0]
        for m in (36, 18)
    )
    step_variance = _variance(18, degree) - _variance(36, degree)
    assert fine.var() == pytest.approx(_variance(36, degree), rel=0.05)
    assert (coarse - fine).var() == pytest.approx(step_variance, rel=0.06)


@pytest.mark.parametrize("degree", range(5))
def test_every_further_frequency_lowers_the_variance(degree):
    variances = [_variance(m, degree) for m in range(max(3, degree + 2), 200)]
    assert (np.diff(variances) < 0).all()


@pytest.mark.parametrize("d", [0.0, 0.3])
@pytest.mark.parametrize("dynamics", [{"ar": [0.8]}, {"ma": [-0.8]}])
def test_size_under_short_run_dynamics(d, dynamics):
    assert rejected(lrdframe.simulate(4000, d, columns=600, seed=1, **dynamics)) <= 0.12


@pytest.mark.parametrize("d", [0.5, 1.0, 1.4, 2.0])
def test_size_for_non_stationary_series(d):
    assert 0.02 <= rejected(lrdframe.simulate(1000, d, columns=1000, seed=2)) <= 0.11


def test_power_against_level_shifts():
    panel = lrdframe.simulate(4000, 0.0, shift_prob=0.0015, shift_var=1.0, columns=200, seed=4)
    assert rejected(panel) > 0.45
    assert rejected(panel, degree=0) > 0.8


def test_series_that_need_different_differences_do_not_affect_each_other():
    panel = pd.DataFrame({d: lrdframe.simulate(500, d, seed=5) for d in (1.0, 0.0, 2.0, 0.2)})
    together = panel.lrd.test("aggregation")["statistic"]
    alone = [panel[d].lrd.test("aggregation")["statistic"] for d in panel]
    np.testing.assert_allclose(together, alone)


@pytest.mark.parametrize("bandwidth", [0.4, 0.65, 0.75])
def test_the_shortest_series_takes_three_frequencies_up_to_all(bandwidth):
    y = lrdframe.simulate(128, 2.0, seed=6)
    result = y.lrd.test("aggregation", bandwidth=bandwidth, levels=[1, 8])
    assert result["status"] == "ok"
    assert 0 < result["pvalue"] < 1


def test_more_parameters_than_frequencies_are_too_short():
    y = lrdframe.simulate(128, 0.3, seed=6)
    result = y.lrd.test("aggregation", bandwidth=0.4, levels=[1, 8], degree=2, errors="ignore")
    assert result["status"] == "too_short"


@pytest.mark.parametrize("y", [np.ones(400), np.tile([1.0, 2.0, 0.0, 5.0], 100)])
def test_constant_sums_have_no_pvalue(y):
    result = lrdframe.lrd(y).test("aggregation", errors="ignore")
    assert result["status"] == "constant"
    assert np.isnan(result["pvalue"])


@pytest.mark.parametrize("degree", [-1, 1.5, 5])
def test_a_bad_degree_is_refused(degree):
    with pytest.raises(ValueError, match="degree"):
        lrdframe.simulate(400, 0.3, seed=7).lrd.test("aggregation", degree=degree)
