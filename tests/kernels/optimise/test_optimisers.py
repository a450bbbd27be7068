"""Both optimisers, on objectives whose minima and derivatives are known.

They are all one class of problem, so that the optimisers are compiled once.
"""

from typing import NamedTuple

import numba
import numpy as np
import pytest
import scipy.optimize

from lrdframe.kernels import optimise
from lrdframe.kernels.optimise import CONVERGED, LOG_SCALE, POINT, VALUE
from lrdframe.kernels.simd import lanes

QUADRATIC, EXPONENTIAL, ROSENBROCK, DOUBLE_WELL, CONE, BARRIER, FADING = range(7)


class Problem(NamedTuple):
    kind: int
    matrix: np.ndarray
    centre: np.ndarray
    level: float
    last: np.ndarray  # the points of the latest call, parameter x lane
    calls: np.ndarray


@optimise.objective(Problem)
def _objective(problem, x):
    problem.calls[0] += 1
    form = lanes.splat(0.0)
    scale = lanes.splat(0.0)
    for a in range(len(x)):
        lanes.store(problem.last[a], 0, x[a])
        scale += (a + 1.0) * x[a]
        for b in range(len(x)):
            form += problem.matrix[a, b] * (x[a] - problem.centre[a]) * (x[b] - problem.centre[b])
    u = x[0] - problem.centre[0]
    v = x[len(x) - 1]
    if problem.kind == QUADRATIC:
        value = form / 2
    elif problem.kind == EXPONENTIAL:
        value = 50 * (lanes.exp(u) - u)
    elif problem.kind == ROSENBROCK:
        value = 100 * (v - u * u) * (v - u * u) + (1 - u) * (1 - u)
    elif problem.kind == DOUBLE_WELL:
        value = 10 * (u * u - 1) * (u * u - 1) + 5 * v * v
    elif problem.kind == CONE:
        value = lanes.sqrt(1e-4 + form)
    elif problem.kind == BARRIER:
        value = 20 * u - lanes.log(u)
    else:
        value = 50 * u * u + lanes.exp(-v)
    return value + problem.level, scale


@numba.njit
def _run(problem, half, low, high, record, weights):
    if half:
        lanes.store(weights, 0, optimise.interpolate(problem, half, low[0], high[0], record))
    else:
        optimise.minimise(problem, low, high, record)


class Search:
    """A run of ``minimise``, or of ``interpolate`` if a half-width is given, and its record."""

    def __init__(self, kind, start, low=-5, high=5, matrix=None, centre=0, level=0.0, half=0.0):
        k = len(start)
        low, high, centre = (np.full(k, v, float) for v in (low, high, centre))
        matrix = np.eye(k) if matrix is None else np.array(matrix, float)
        problem = Problem(kind, matrix, centre, level, np.empty((k, 8)), np.zeros(1))
        record = np.full(optimise.record_size(k), np.nan)
        record[POINT : POINT + k] = start
        self.weights = np.empty(8)
        _run(problem, half, low, high, record, self.weights)
        self.value = record[VALUE]
        self.log_scale = record[LOG_SCALE]
        self.converged = record[CONVERGED] == 1
        self.point, self.gradient, self.scale_gradient = record[POINT:][: 3 * k].reshape(3, k)
        self.hessian = record[POINT + 3 * k :].reshape(k, k)
        self.last = problem.last
        self.calls = problem.calls[0]


def random_quadratic(k, seed):
    rng = np.random.default_rng(seed)
    root = rng.standard_normal((k, k + 3))
    return 10 * root @ root.T, rng.uniform(-1, 1, k)


@pytest.mark.parametrize("k", [1, 2, 3, 4, 7])
def test_record_at_an_interior_minimum(k):
    matrix, centre = random_quadratic(k, seed=k)
    found = Search(QUADRATIC, np.full(k, 2.0), matrix=matrix, centre=centre, level=3.0)
    slopes = np.arange(1, k + 1)
    assert found.converged
    assert found.point == pytest.approx(centre, abs=1e-8)
    assert found.value == pytest.approx(3.0, abs=1e-10)
    assert found.hessian == pytest.approx(matrix, abs=1e-5)
    assert found.log_scale == pytest.approx(slopes @ centre, abs=1e-7)
    assert found.scale_gradient == pytest.approx(slopes)
    assert found.last[:, 0] == pytest.approx(centre, abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_minimum_on_the_bounds(seed):
    matrix, centre = random_quadratic(4, seed)
    root = np.linalg.cholesky(matrix).T
    exact = scipy.optimize.lsq_linear(root, root @ centre, (-0.3, 0.3), method="bvls")
    assert exact.active_mask.any()
    found = Search(QUADRATIC, np.zeros(4), -0.3, 0.3, matrix, centre)
    assert found.converged
    assert found.point == pytest.approx(exact.x, abs=1e-6)
    # The stencil stays inside the box, and the record is carried from there to the bound.
    assert abs(found.last).max() <= 0.3 + 1e-15
    assert found.value == pytest.approx(exact.cost, abs=1e-8)
    assert found.log_scale == pytest.approx(np.arange(1, 5) @ exact.x, abs=1e-6)
    held = exact.active_mask != 0
    assert found.gradient[held] == pytest.approx((matrix @ (exact.x - centre))[held], abs=1e-4)


def test_a_fixed_coordinate_still_gets_its_derivatives():
    matrix = [[4, 1], [1, 2]]
    found = Search(QUADRATIC, [1, 1], [1, -5], [1, 5], matrix)
    assert found.converged
    assert found.point == pytest.approx([1, -0.5])
    assert found.gradient == pytest.approx([3.5, 0], abs=1e-6)
    assert found.hessian == pytest.approx(np.array(matrix), abs=1e-6)


def test_curved_valley():
    found = Search(ROSENBROCK, [-1.2, 1.0])
    assert found.converged
    assert found.point == pytest.approx([1, 1], abs=1e-4)
    assert found.hessian == pytest.approx(scipy.optimize.rosen_hess(found.point), rel=1e-2)


def test_start_where_the_hessian_is_indefinite():
    found = Search(DOUBLE_WELL, [0.01, 2.0])
    assert found.converged
    assert found.point == pytest.approx([1, 0], abs=1e-5)


def test_a_saddle_is_not_called_a_minimum():
    assert not Search(DOUBLE_WELL, [0.0, 0.0]).converged


def test_flat_valley():
    found = Search(QUADRATIC, [1.0, 2.0], matrix=[[30, 30], [30, 30]])
    assert found.converged
    assert found.point.sum() == pytest.approx(0, abs=1e-4)


def test_a_search_does_not_follow_vanishing_gains_for_ever():
    found = Search(FADING, [1.0, 0.0], high=1000)
    assert found.converged
    assert found.value < 1e-6
    assert found.point[1] < 18  # gains fall below the tolerance near 14, and below rounding later


def test_a_short_step_that_does_harm_is_undone():
    # From 0.015 the Newton step is short and overshoots, and pure Newton steps would diverge.
    found = Search(CONE, [0.015])
    assert found.converged
    assert found.point == pytest.approx([0], abs=1e-5)


def test_undefined_regions():
    found = Search(BARRIER, [0.12])  # the Newton step is to a negative number, which has no log
    assert found.converged
    assert found.point == pytest.approx([0.05], abs=1e-6)
    assert not Search(BARRIER, [-1.0]).converged


def test_hessian_of_a_very_long_series_is_not_lost_in_rounding():
    matrix = np.array([[2e6, 30], [30, 7]])
    found = Search(QUADRATIC, [0.3, 0.2], matrix=matrix, level=3e6)
    assert found.converged
    assert found.hessian == pytest.approx(matrix, rel=1e-3)


@pytest.mark.parametrize("start", [0.33, -1.0, 2.0])
def test_interpolation(start):
    found = Search(EXPONENTIAL, [start], centre=0.3, half=0.1)
    assert found.converged
    assert found.point == pytest.approx([0.3], abs=1e-9)
    assert found.value == pytest.approx(50, abs=1e-9)
    assert found.gradient == pytest.approx([0], abs=1e-6)
    assert found.hessian.item() == pytest.approx(50, rel=1e-7)
    assert found.log_scale == pytest.approx(0.3, abs=1e-9)
    assert found.scale_gradient == pytest.approx([1])
    assert found.weights @ np.sin(found.last[0]) == pytest.approx(np.sin(0.3), abs=1e-9)
    assert found.calls <= 1 + abs(start - 0.3) / 0.15


@pytest.mark.parametrize(("low", "high", "nearest"), [(0.5, 2, 0.5), (-1, 0, 0), (0.5, 0.55, 0.5)])
def test_interpolation_leaves_a_minimum_on_a_bound_to_newton(low, high, nearest):
    found = Search(EXPONENTIAL, [(low + high) / 2], low, high, centre=0.3, half=0.1)
    assert not found.converged
    assert found.point == pytest.approx([nearest], abs=1e-12)
    assert found.gradient == pytest.approx([50 * np.expm1(nearest - 0.3)])
    assert low - 1e-15 <= found.last.min() < found.last.max() <= high + 1e-15


def test_interpolation_leaves_a_rough_objective_to_newton():
    found = Search(CONE, [0.03], half=0.1)
    assert not found.converged
    assert found.point == pytest.approx([0], abs=0.02)
