"""The weights of a trend and of a shift, and the slopes beside them, against sums over grids."""

import numpy as np
import pandas as pd
import pytest
import scipy.special
import scipy.stats

from lrdframe.estimators.default import events, mixture, pilot
from lrdframe.estimators.default.average import Average
from lrdframe.estimators.default.discovery import Discovery, Rival
from lrdframe.estimators.default.structure import Event
from lrdframe.kernels.statespace.events import OUTLIER, SHIFT
from tests import dense
from tests.estimators.default.support import NO_SEARCH, simulated, step, whitened
from tests.kernels.sampling.support import arfima_models, trend_prior

N = 100
BOUNDS = (-0.5, 1.499)
D = np.linspace(-0.475, 1.475, 40)
LINE = np.linspace(-0.5, 0.5, N)
FRACTIONAL_NOISE = arfima_models((0, 0, 0))


@pytest.fixture(autouse=True)
def _fractional_noise_alone(monkeypatch):
    monkeypatch.setattr(Average, "models", FRACTIONAL_NOISE)
    monkeypatch.setattr(pilot.Spectrum, "longer_models", lambda self: [])


@pytest.fixture(scope="module")
def covariances():
    return [dense.covariance(N, d) for d in D]


def moments(values, weights, variances=0.0):
    mean = (weights * values).sum()
    return mean, np.sqrt((weights * (variances + (values - mean) ** 2)).sum())


@pytest.mark.parametrize("rise", [0.0, 2.5])
def test_the_weight_of_a_trend_and_a_slope_that_depends_on_it(covariances, rise):
    z = LINE + 0.15 * np.random.default_rng(1).standard_normal(N)
    y = 5 * (simulated(N, 0.1, missing=0.1) + rise * LINE + z)
    x = np.column_stack([np.ones(N), z, LINE])
    multiples = trend_prior(0.0)[0]
    prior = [trend_prior(d)[1] for d in D]

    cells = []  # d x multiple: the log-likelihood, the coefficient of z, and its variance
    for cov in covariances:
        _, sigma2, _, beta_cov = dense.likelihood(y, x, cov)
        sampling = beta_cov[-1, -1] / sigma2 * np.outer(LINE, LINE)
        fits = [dense.likelihood(y, x[:, :2], cov + c * sampling) for c in multiples]
        cells.append([(fit[0], fit[2][1], fit[3][1, 1]) for fit in fits])
    loglik, slopes, variances = np.moveaxis(cells, 2, 0)
    weights = scipy.special.softmax(loglik + np.log(prior))

    ours = pd.Series(y).lrd.estimate(
        exog={"z": z}, errors="ignore", **NO_SEARCH | {"trend": "auto"}
    )
    assert ours["weight_trend"] == pytest.approx(weights[:, 1:].sum(), abs=0.02)
    mean, se = moments(D[:, None], weights)
    assert ours[["d", "se"]].tolist() == pytest.approx([mean, se], abs=0.1 * se)
    mean, se = moments(slopes, weights, variances)
    assert ours[["z", "se_z"]].tolist() == pytest.approx([mean, se], abs=0.15 * se)


def shift_masses(y, cov, dates):
    """The log posterior mass without a shift, and with one at each date."""
    matrix, log_det = dense.whitening(y, cov)
    errors = matrix @ np.nan_to_num(y)
    count = np.isfinite(y).sum() - 1
    steps = matrix @ np.tri(N)[:, dates]
    sizes = np.linspace(-6, 6, 241)[:, None]
    squares = errors @ errors - 2 * sizes * (errors @ steps) + sizes**2 * (steps**2).sum(axis=0)
    scale = events._SIZES[SHIFT] * np.sqrt(squares / count * np.exp(log_det / count))
    by_size = scipy.stats.cauchy.logpdf(sizes, scale=scale) - count / 2 * np.log(squares)
    odds = events._FIRST_ODDS[SHIFT] / N
    with_shift = scipy.special.logsumexp(by_size, axis=0) + np.log(odds * 12 / 240)
    return np.r_[-count / 2 * np.log(errors @ errors), with_shift] - log_det / 2


@pytest.mark.parametrize("size", [1.0, 2.0, 3.0])
def test_two_structures_are_weighed_by_their_evidence(covariances, size):
    y = simulated(N, 0.1, missing=0.1) + size * step(N, 50)
    rivals = [Rival(whitened(y, 0.4)), Rival(whitened(y, 0.1, events=(Event(SHIFT, 50),)))]
    ours = mixture.Mixture(Discovery(rivals, 0.0), FRACTIONAL_NOISE, BOUNDS)

    masses = np.array([shift_masses(y, cov, [50]) for cov in covariances])
    without, with_shift = scipy.special.logsumexp(masses, axis=0)
    log_odds = scipy.special.logit(ours.shift_probability())
    assert log_odds == pytest.approx(with_shift - without, abs=0.2)
    mean, se = moments(D[:, None], scipy.special.softmax(masses))
    assert moments(ours.draws[:, 0], ours.weights) == pytest.approx((mean, se), abs=0.1 * se)


@pytest.mark.parametrize("size", [0.0, 1.5, 2.0, 4.0])
def test_the_weight_of_a_shift_is_near_the_sum_over_all_dates(covariances, size):
    y = simulated(N, 0.1, missing=0.1) + size * step(N, 50)
    dates = [t for t in range(2, N - 1) if np.isfinite(y[t])]
    weights = scipy.special.softmax([shift_masses(y, cov, dates) for cov in covariances])
    ours = pd.Series(y).lrd.estimate(errors="ignore", **NO_SEARCH | {"shifts": "auto"})
    assert ours["weight_shifts"] == pytest.approx(weights[:, 1:].sum(), abs=0.1)
    mean, se = moments(D[:, None], weights)
    assert ours["d"] == pytest.approx(mean, abs=0.3 * se)


def test_an_event_of_several_structures_is_one_finding():
    y = simulated(N, 0.0) + 6 * step(N, 50)
    y[20] += 20
    outlier = Event(OUTLIER, 20)
    sets = [(outlier, Event(SHIFT, 50)), (Event(SHIFT, 50), outlier, Event(SHIFT, 80))]
    rivals = [Rival(whitened(y, 0.0, events=one), 4.0 * k) for k, one in enumerate(sets)]
    ours = mixture.Mixture(Discovery(rivals, 0.0), FRACTIONAL_NOISE, BOUNDS)
    found = ours.findings()
    assert 0.05 < ours.shares[0] < 0.95
    assert [one.event[:2] for one in found] == [(OUTLIER, 20), (SHIFT, 50), (SHIFT, 80)]
    assert [one.probability for one in found[:2]] == pytest.approx([1, 1])
    assert found[2].probability < ours.shares[1]
    assert [one.size for one in found[:2]] == pytest.approx([20, 6], abs=2.5)
    assert ours.weights.sum() == pytest.approx(1)


def test_slopes_beside_events_and_a_cycle_are_those_with_the_terms_given():
    n = 400
    t = np.arange(n)
    z = np.random.default_rng(2).standard_normal(n) + step(n, 150)
    y = pd.Series(
        simulated(n, 0.2, missing=0.1) + 2 * z + 8 * step(n, 150) + 3 * np.cos(np.pi * t / 4)
    )
    y[300] = 40.0
    ours = y.lrd.estimate(exog={"z": z}, errors="ignore", trend="c")
    terms = {"z": z, "step": step(n, 150), "pulse": 1.0 * (t == 300)}
    known = y.lrd.estimate("kalman", exog=terms, season=8, harmonics=1, errors="ignore")
    assert ours[["n_shifts", "n_outliers", "period"]].tolist() == [1, 1, 8]
    assert ours["z"] == pytest.approx(known["z"], abs=0.1 * known["se_z"])
    assert ours["se_z"] == pytest.approx(known["se_z"], rel=0.03)
