"""The terms of a model and the space that gathers them, without any data."""

import numpy as np
import pytest

from lrdframe import checks
from lrdframe.estimators.parametric import terms
from lrdframe.estimators.parametric.orders import Orders
from lrdframe.estimators.parametric.polynomial import from_partials
from lrdframe.estimators.parametric.space import Space
from lrdframe.kernels import arfima
from lrdframe.kernels.arfima import ARMA, BREAK, MEMORY, NOISE, SCALE, SHIFT_PROB, SHIFT_VAR
from lrdframe.kernels.jit import kernel
from lrdframe.kernels.simd import lanes
from tests import dense

N = 200
SEARCHED = [slot for slot in range(ARMA + 5) if slot != arfima.FGN]
SCALES = np.array([0.5, 30.0])
MODEL = {
    "d": 0.3,
    "ar1": 0.5,
    "ar2": -0.3,
    "ar3": 0.1,
    "ma1": 0.4,
    "ma2": 0.2,
    "sigma2": 2.0,
    "sigma2_after": 5.0,
    "noise_var": 0.7,
    "shift_prob": 0.02,
    "shift_var": 9.0,
}


def full_space(fixed, orders=None):
    extras = [terms.VarianceBreak(), terms.Noise(), terms.LevelShifts()]
    variance = terms.InnovationVariance(searched=True)
    return Space(terms.Memory((-0.5, 1.0)), orders or Orders(3, 2), variance, extras, fixed)


def plan_of(space):
    return space.plan(SCALES, N, np.tile(space.neutral(), (len(SCALES), 1, 1)))


def random_points(space, spread=1.0):
    """Series x eight lanes x free."""
    return spread * np.random.default_rng(0).normal(size=(len(SCALES), 8, len(space.free)))


@kernel
def expand_all(plan, points, out):
    for i in range(len(points)):
        theta = arfima.expand(plan, i, arfima.spread(points[i], 0))
        for j in range(lanes.WIDTH):
            for slot in range(len(theta)):
                out[i, j, slot] = lanes.lane(theta[slot], j)


def expanded(plan, points):
    out = np.empty((*points.shape[:2], plan.base.shape[1]))
    expand_all(plan, points, out)
    return out


def test_names_and_slots():
    space = full_space({})
    assert space.names == tuple(MODEL)
    assert space.free == SEARCHED
    assert np.flatnonzero(space.columns(space.ma)).tolist() == [
        len(SEARCHED) - 2,
        len(SEARCHED) - 1,
    ]


@pytest.mark.parametrize(
    ("fixed", "gone", "rule"),
    [
        ({"d": 0.2, "ar2": 0.0}, [MEMORY, ARMA + 1], arfima.GIVEN),
        ({"sigma2": 2.0}, [SCALE], arfima.GIVEN),
        ({"noise_var": 2.0}, [SCALE], arfima.GIVEN_NOISE),
        ({"noise_var": 0.0}, [NOISE], arfima.GIVEN),
        ({"sigma2": 2.0, "noise_var": 1.0}, [NOISE, SCALE], arfima.GIVEN),
        ({"shift_var": 2.0}, [SHIFT_VAR], arfima.GIVEN),
        ({"shift_prob": 0.0}, [SHIFT_PROB, SHIFT_VAR], arfima.GIVEN),
        ({"shift_var": 0.0}, [SHIFT_PROB, SHIFT_VAR], arfima.GIVEN),
    ],
)
def test_what_a_fixed_value_takes_out_of_the_search(fixed, gone, rule):
    plan = plan_of(full_space(fixed))
    assert sorted(set(SEARCHED) - set(plan.free)) == gone
    assert plan.scale_rule == rule


@pytest.mark.parametrize("changes", [{}, {"noise_var": 0.0, "shift_prob": 0.0, "shift_var": 0.0}])
def test_named_values_survive_the_trip_through_theta(changes):
    space = full_space({})
    model = MODEL | changes
    values = {name: np.full(len(SCALES), value) for name, value in model.items()}
    theta = space.encode(values, SCALES)
    back = space.values(theta, np.log(model["sigma2"] / SCALES**2)) * space.units(SCALES)
    np.testing.assert_allclose(back, [list(model.values())] * len(SCALES))
    assert theta[0, BREAK] == pytest.approx(np.log(5 / 2))


@pytest.mark.parametrize(
    "held",
    [
        ["d", "ar2", "ma1"],
        ["sigma2"],
        ["noise_var"],
        ["sigma2", "noise_var"],
        ["shift_prob"],
        ["shift_var"],
    ],
)
def test_fixed_values_hold_at_every_point(held):
    space = full_space({name: MODEL[name] for name in held})
    plan = plan_of(space)
    theta = space.theta(plan, abs(random_points(space)))
    log_sigma2 = theta[..., SCALE]
    if plan.scale_rule == arfima.GIVEN_NOISE:
        log_sigma2 = log_sigma2 - np.log(np.expm1(theta[..., NOISE]))
    values = space.values(theta, log_sigma2) * space.units(SCALES)[:, None]
    for name in held:
        np.testing.assert_allclose(values[..., space.names.index(name)], MODEL[name])


def test_the_search_box():
    space = full_space({"ma2": 0.2})
    plan = plan_of(space)
    box = dict(zip(plan.free, np.column_stack([plan.low[0, 0], plan.high[0, 0]]), strict=True))
    assert box[MEMORY].tolist() == [-0.5, 1.0]
    assert box[NOISE][0] == 0
    assert np.exp(box[SHIFT_PROB]) == pytest.approx([0.01 / N, 0.5])
    assert np.tanh(box[ARMA]) == pytest.approx([-0.999, 0.999], abs=1e-4)
    assert box[ARMA + 3][1] > 2  # the largest ma1 of an invertible MA(2)


@pytest.mark.parametrize("sign", [1, -1])
def test_partial_autocorrelations_are_those_of_the_polynomial(sign):
    partials = np.array([0.6, -0.5, 0.3, 0.8])
    ar = sign * from_partials(np.arctanh(partials), sign)
    # The last coefficient is the last partial. Take it out, and the same holds for what is left.
    for partial in sign * partials[::-1]:
        assert checks.largest_root(ar) < 1
        assert ar[-1] == pytest.approx(partial)
        ar = (ar[:-1] + partial * ar[:-1][::-1]) / (1 - partial**2)


@pytest.mark.parametrize("orders", [Orders(3, 2, 2, 1, 4), Orders(3, 0, 0, 2, 2)])
def test_numpy_and_the_kernel_multiply_the_seasonal_factors_out(orders):
    space = full_space({"sigma2": 2.0}, orders)
    plan = plan_of(space)
    points = random_points(space)
    theta = expanded(plan, points)
    np.testing.assert_allclose(theta, space.theta(plan, points), atol=1e-12)

    ar, ma, sar, sma = (theta[0, 0, polynomial.slots] for polynomial in space.polynomials)
    products = dense.multiplied(ar, ma, sar, sma, orders.period)
    np.testing.assert_allclose(theta[0, 0, ARMA : space.ar.place], np.r_[*products], atol=1e-12)


@pytest.mark.parametrize("name", ["ar2", "ma1"])
def test_the_kernel_rejects_just_the_unstable_points_of_a_partly_fixed_polynomial(name):
    space = full_space({name: MODEL[name]})
    polynomial = space.ar if name in space.ar.names else space.ma
    plan = plan_of(space)
    points = random_points(space, spread=0.7)
    expected = space.theta(plan, points)
    coefficients = polynomial.sign * expected[..., polynomial.slots]
    unstable = np.apply_along_axis(checks.largest_root, -1, coefficients) >= 1
    assert 0 < unstable.mean() < 1
    expected[unstable, MEMORY] = np.nan
    np.testing.assert_allclose(expanded(plan, points), expected, atol=1e-12)


def test_a_start_completes_fixed_coefficients_to_a_stable_polynomial():
    space = full_space({"ar1": 1.5, "ma1": 1.5})
    start = space.neutral()
    for polynomial in space.polynomials:
        assert start[polynomial.place] == 1.5
        assert checks.largest_root(polynomial.sign * start[polynomial.slots]) < 1
    with pytest.raises(ValueError, match="No invertible model"):
        full_space({"ma2": 1.0}).neutral()


def test_theta_rows_broadcast_and_agree_with_the_terms():
    d = np.array([0.1, 0.2])
    rows = arfima.theta_rows(d, [0.5, -0.3], [[0.4], [0.6]])
    values = {"d": d, "ar1": 0.5, "ar2": -0.3, "ma1": np.array([0.4, 0.6])}
    space = Space(terms.Memory(), Orders(2, 1), terms.InnovationVariance(), [], {})
    np.testing.assert_array_equal(rows, space.encode(values, SCALES))
    assert arfima.theta_rows(0.3).shape == (ARMA,)
