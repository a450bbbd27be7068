"""The ranking of maxima and their covariance, on search records written by hand."""

import numpy as np
import pytest

from lrdframe.estimators.parametric import terms, uncertainty
from lrdframe.estimators.parametric.maxima import Maxima, empty_records
from lrdframe.estimators.parametric.orders import Orders
from lrdframe.estimators.parametric.space import Space
from lrdframe.kernels.optimise import CONVERGED, LOG_SCALE, POINT, VALUE

SHARP = 1e6  # a curvature beside which the limits on a width are nothing


def maximum(x, curvature=SHARP, loglik=0.0, gradient=0.0, converged=True):
    """One record, with a diagonal Hessian."""
    ones = np.ones(len(x))
    record = np.zeros(POINT)
    record[[VALUE, LOG_SCALE, CONVERGED]] = -loglik, 0.0, converged
    return np.r_[record, x, gradient * ones, 0 * ones, np.diag(curvature * ones).ravel()]


def maxima_of(*found, p=0, extras=()):
    space = Space(terms.Memory((-0.5, 1.5)), Orders(p, 0), terms.InnovationVariance(), extras, {})
    plan = space.plan(np.ones(1), 100, np.tile(space.neutral(), (1, len(found), 1)))
    records = empty_records(plan)
    records[0] = found
    return Maxima(space, plan, records)


def odds(maxima):
    """Of the first maximum against the second."""
    return np.exp(maxima.log_mass[0, 0] - maxima.log_mass[0, 1])


def test_mass_is_height_times_width():
    maxima = maxima_of(maximum([0.2]), maximum([1.2], 100 * SHARP, loglik=1.0))
    assert odds(maxima) == pytest.approx(10 / np.e, rel=1e-4)
    assert maxima.best(maxima.x)[0] == [0.2]
    assert maxima.shares()[0, 0] == pytest.approx(10 / (10 + np.e), rel=1e-4)


def test_width_is_measured_in_coefficients_and_not_in_partials():
    maxima = maxima_of(maximum([0.2, np.arctanh(0.9)]), maximum([1.0, 0.0]), p=1)
    assert odds(maxima) == pytest.approx(1 - 0.9**2, rel=1e-4)


def test_a_flat_maximum_is_as_wide_as_the_range_and_one_on_a_bound_as_its_slope_allows():
    bell = maximum([0.2])
    bell_width = np.sqrt(2 * np.pi / SHARP)
    flat = maximum([1.0], curvature=0.0)
    steep = maximum([1.5], curvature=0.0, gradient=-500.0)
    assert odds(maxima_of(flat, bell)) == pytest.approx(2 / bell_width, rel=1e-4)
    assert odds(maxima_of(steep, bell)) == pytest.approx(1 / 500 / bell_width, rel=1e-4)


def test_a_search_that_did_not_converge_gives_way():
    maxima = maxima_of(maximum([0.2], loglik=2.0, converged=False), maximum([1.0]))
    assert maxima.best(maxima.x)[0] == [1.0]


def test_repeated_failed_and_hopeless_maxima_are_not_listed():
    failed = np.full_like(maximum([0.0]), np.nan)
    found = [maximum([0.21], loglik=-0.1), failed, maximum([1.0], loglik=-3.0), maximum([0.2])]
    maxima = maxima_of(*found)
    np.testing.assert_array_equal(maxima.ranked(maxima.x, 3)[0, :, 0], [0.2, 1.0, np.nan])
    np.testing.assert_array_equal(maxima.ranked(maxima.x, 2, margin=2.0)[0, :, 0], [0.2, np.nan])


@pytest.mark.parametrize(
    ("column", "low", "high"),
    [(0, True, True), (1, False, True), (2, False, False), (3, False, False), (4, True, True)],
    ids=["d", "noise_var", "shift_prob", "shift_var", "ar1"],
)
def test_which_edges_count_as_a_bound(column, low, high):
    model = {"p": 1, "extras": [terms.Noise(), terms.LevelShifts()]}
    inside = np.array([0.2, 1.0, -3.0, 0.0, 0.0])
    plan = maxima_of(maximum(inside), **model).plan
    for edge, counts in ((plan.low, low), (plan.high, high)):
        x = inside.copy()
        x[column] = edge[0, 0, column]
        assert bool(maxima_of(maximum(x), **model).edge()[0]) == counts


@pytest.mark.parametrize(
    ("noise", "curvature", "variance"),
    [
        (1.0, [4, 2, 1, 5], [0.25, 0.5, 1, 0.2]),
        (0.0, [4, -1, 1, 5], [0.25, np.nan, 1, 0.2]),
        (1.0, [4, 2, 0, 5], [0.25, 0.5, np.nan, np.nan]),
        (1.0, [4, 0, 1, 5], [0.25, np.nan, np.nan, np.nan]),
        (1.0, [0, 2, 1, 5], [np.nan] * 4),
    ],
    ids=["regular", "noise on its bound", "flat in shifts", "flat in noise", "flat in d"],
)
def test_nuisance_parameters_are_taken_as_known_in_turn(noise, curvature, variance):
    found = maximum([0.2, noise, -3.0, 0.0], np.array(curvature))
    maxima = maxima_of(found, extras=[terms.Noise(), terms.LevelShifts()])
    with np.errstate(all="ignore"):  # as the engine calls it
        cov = uncertainty.inverse_hessian(maxima)
    np.testing.assert_allclose(np.diag(cov[0]), variance)
