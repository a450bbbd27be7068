"""Each operation on lanes against numpy."""

import numba
import numpy as np

from lrdframe.kernels.simd import lanes


@numba.njit
def functions(x, out):
    for at in range(0, len(x), lanes.WIDTH):
        v = lanes.load(x, at)
        lanes.store(out[0], at, lanes.exp(v))
        lanes.store(out[1], at, lanes.log(v))
        lanes.store(out[2], at, lanes.cos_small(v))
        lanes.store(out[3], at, v * lanes.sinc_small(v))


@numba.njit
def operations(x, y, out):
    a, b = lanes.load(x, 0), lanes.load(y, 0)
    array = lanes.zeros(7)
    array[0] = (a + b) * (a - b) / -b
    array[1] = (2 - a) / 4.0 + 1 / b
    array[2] = lanes.sqrt(a * a)
    array[3] = lanes.if_less(a, b, a, 9.0)
    array[4] = lanes.with_lane(a, 2, lanes.lane(b, 5))
    lanes.put(array, 5, 3, 1.5)
    array[6] = lanes.splat(lanes.total(b))
    for i in range(len(array)):
        lanes.store(out[i], 0, array[i])


def test_elementary_functions():
    small = np.linspace(-np.pi / 2, np.pi / 2, 400)
    wide = np.r_[np.linspace(-340, 700, 800), np.geomspace(1e-300, 1e300, 796)]
    x = np.r_[small, wide, 0, np.nan, np.inf, 1]
    out = np.empty((4, len(x)))
    functions(x, out)
    np.testing.assert_allclose(out[0], np.exp(np.minimum(x, 700)), rtol=1e-15)
    np.testing.assert_allclose(out[1], np.log(np.where(x > 0, x, np.nan)), rtol=1e-15)
    np.testing.assert_allclose(out[2:, :400], [np.cos(small), np.sin(small)], atol=1e-14)


def test_operators_and_arrays():
    x, y = np.random.default_rng(0).standard_normal((2, 8))
    x[7] = np.nan
    position = np.arange(8)
    expected = [
        (x + y) * (x - y) / -y,
        (2 - x) / 4 + 1 / y,
        abs(x),
        np.where(x < y, x, 9.0),
        np.where(position == 2, y[5], x),
        np.where(position == 3, 1.5, 0.0),
        np.full(8, y.sum()),
    ]
    out = np.empty((7, 8))
    operations(x, y, out)
    np.testing.assert_allclose(out, expected, rtol=1e-14)
