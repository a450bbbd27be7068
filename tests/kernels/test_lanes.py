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


def test_elementary_functions():
    small = np.linspace(-np.pi / 2, np.pi / 2, 400)
    x = np.r_[
        small, np.linspace(-340, 700, 800), np.geomspace(1e-300, 1e300, 796), 0, np.nan, np.inf, 1
    ]
    out = np.empty((4, len(x)))
    functions(x, out)
    np.testing.assert_allclose(out[0], np.exp(np.minimum(x, 700)), rtol=1e-15)
    np.testing.assert_allclose(out[1], np.log(np.where(x > 0, x, np.nan)), rtol=1e-15)
    np.testing.assert_allclose(out[2:, :400], [np.cos(small), np.sin(small)], atol=1e-14)
