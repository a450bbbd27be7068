"""``degree`` and ``corrected``: the textbook exponents, their correction and their errors."""

import numpy as np
import pytest
import scipy.linalg

import lrdframe
from lrdframe.estimators import registry
from lrdframe.estimators.semiparametric import scaling
from lrdframe.estimators.semiparametric.fluctuation_moments import slope_moments

Y = lrdframe.simulate(403, 0.2, seed=0) * 40 + 800
ALPHA1 = range(4, 17)
ALPHA2 = range(16, 65)


def starts(n, s):
    return [*range(0, n - s + 1, s), *range(n % s, n - s + 1, s)]


def fluctuation(y, s, degree):
    profile = np.cumsum(y - y.mean())
    t = np.arange(s)
    pieces = np.array([profile[start : start + s] for start in starts(len(y), s)]).T
    trends = np.vander(t, degree + 1) @ np.polyfit(t, pieces, degree)
    return np.sqrt(np.mean((pieces - trends) ** 2))


def rescaled_range(y, s):
    pieces = [y[start : start + s] for start in starts(len(y), s)]
    return np.mean([np.ptp(np.cumsum(piece - piece.mean())) / piece.std() for piece in pieces])


def slope(scales, statistics):
    return np.polyfit(np.log(scales), np.log(statistics), 1)[0]


def quadratic_form(n, s, degree):
    """The matrix A for which F(s)^2 is y' A y."""
    design = np.vander(np.linspace(-1, 1, s), degree + 1)
    residual = (np.eye(s) - design @ np.linalg.pinv(design)) @ np.tri(s)
    form = np.zeros((n, n))
    for start in starts(n, s):
        form[start : start + s, start : start + s] += residual.T @ residual
    return form / (s * len(starts(n, s)))


@pytest.mark.parametrize(
    ("degree", "scales"), [(1, ALPHA1), (1, ALPHA2), (2, ALPHA1), (3, ALPHA2), (4, [6, 30, 201])]
)
def test_uncorrected_dfa_is_the_textbook_statistic(degree, scales):
    expected = [fluctuation(Y.to_numpy(), s, degree) for s in scales]
    alpha = slope(scales, expected)
    options = {"scales": scales, "degree": degree, "corrected": False}
    assert Y.lrd.estimate("dfa", **options)["d"] + 0.5 == pytest.approx(alpha, abs=1e-9)
    assert Y.lrd.hurst("dfa", errors="ignore", **options)["H"] == pytest.approx(alpha, abs=1e-9)
    np.testing.assert_allclose(Y.lrd.sweep("dfa", **options)["fluctuation"], expected)


def test_uncorrected_rs_is_the_textbook_statistic():
    scales = [8, 20, 50, 100]
    expected = [rescaled_range(Y.to_numpy(), s) for s in scales]
    exponent = slope(scales, expected)
    assert Y.lrd.hurst("rs", scales=scales, corrected=False)["H"] == pytest.approx(exponent)
    levels = Y.cumsum().reindex(range(-1, len(Y)), fill_value=0.0)
    of_levels = levels.lrd.hurst("rs", kind="levels", scales=scales, corrected=False)
    assert of_levels["H"] == pytest.approx(exponent)
    np.testing.assert_allclose(Y.lrd.sweep("rs", scales=scales)["rescaled_range"], expected)


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_the_white_noise_expectation_is_the_trace(degree):
    scales = np.array([6, 11, 40])
    method = registry.estimator("dfa", {"degree": degree})
    traces = [np.trace(quadratic_form(s, s, degree)) for s in scales]
    np.testing.assert_allclose(np.exp(2 * method.log_expectations(scales)), traces)


@pytest.mark.parametrize("degree", [1, 2, 4])
@pytest.mark.parametrize(
    ("n", "scales"),
    [(300, range(6, 17)), (320, [8, 16, 32]), (325, [8, 16, 32]), (320, [9, 40, 64])],
)
def test_moments_match_those_of_the_dense_quadratic_forms(n, scales, degree):
    weights = scaling.slope_weights(np.array(scales))
    moments = slope_moments(tuple(scales), tuple(weights), degree)
    forms = np.array([quadratic_form(n, s, degree) for s in scales])
    traces = np.trace(forms, axis1=1, axis2=2)
    white_noise = (forms**2).sum(axis=(1, 2)) / traces**2 / 2
    np.testing.assert_allclose(moments.white_noise_variances(n), white_noise, rtol=0.02)

    lags = np.arange(1, n)
    for d in (-0.4, 0.4):
        covariance = scipy.linalg.toeplitz(np.cumprod(np.r_[1, (lags - 1 + d) / (lags - d)]))
        means = (forms * covariance).sum(axis=(1, 2))
        product = np.tensordot(weights / means, forms, 1) @ covariance
        place = abs(moments.memories - d).argmin()
        error = np.sqrt((product * product.T).sum() / 2)
        assert np.sqrt(moments.variances(n)[place]) == pytest.approx(error, rel=0.03)
        mean = np.log(means / traces) @ weights / 2
        assert moments.mean_estimates[place] == pytest.approx(mean, abs=0.01)


@pytest.mark.parametrize("scales", [None, range(6, 17)], ids=str)
@pytest.mark.parametrize("degree", [2, 3, 4])
def test_each_degree_is_unbiased_on_white_noise(degree, scales):
    panel = lrdframe.simulate(150, 0.0, columns=3000, seed=1)
    d = panel.lrd.estimate("dfa", degree=degree, scales=scales, errors="ignore")["d"]
    assert abs(d.mean()) < 3.5 * d.sem()


@pytest.mark.parametrize(
    ("degree", "scales", "d"),
    [(1, ALPHA1, 0.8), (1, ALPHA2, 0.4), (2, ALPHA1, -0.2), (2, None, 1.6), (3, None, 0.3)],
)
def test_standard_errors_match_the_spread(degree, scales, d):
    panel = lrdframe.simulate(600, d, columns=600, seed=1)
    r = panel.lrd.estimate("dfa", degree=degree, scales=scales, corrected=False, errors="ignore")
    assert r["se"].median() / r["d"].std() == pytest.approx(1, rel=0.12)


def test_a_higher_degree_removes_a_trend_and_does_not_warn_of_it():
    y = lrdframe.simulate(2000, 0.1, seed=2)
    drifting = y + 0.002 * np.arange(len(y))
    with pytest.warns(lrdframe.DriftWarning):
        drifting.lrd.estimate("dfa")
    alone = y.lrd.estimate("dfa", degree=2)["d"]
    assert drifting.lrd.estimate("dfa", degree=2)["d"] == pytest.approx(alone)


def test_each_degree_warns_beyond_its_reach():
    steep = lrdframe.simulate(2000, 1.8, seed=3)
    with pytest.warns(lrdframe.RangeWarning):
        steep.lrd.estimate("dfa")
    assert steep.lrd.estimate("dfa", degree=2)["d"] == pytest.approx(1.8, abs=0.15)
    for degree in (2, 4):
        with pytest.warns(lrdframe.RangeWarning):
            lrdframe.simulate(1000, -0.9, seed=3).lrd.estimate("dfa", degree=degree)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("dfa", {"degree": 0}, "from 1 to 4"),
        ("dfa", {"degree": 3, "scales": ALPHA1}, "Start scales at 5"),
        ("dfa", {"corrected": "no"}, "True or False"),
        ("rs", {"degree": 2}, "does not use 'degree'"),
    ],
)
def test_bad_options_are_refused(method, options, message):
    with pytest.raises(ValueError, match=message):
        Y.lrd.estimate(method, **options)
