"""Filling gaps against scipy's natural cubic spline."""

import numpy as np
from scipy.interpolate import CubicSpline

from lrdframe.kernels.timedomain.spline import spline_fill


def test_gaps_of_up_to_three_steps_get_the_spline_and_longer_ones_a_line():
    steps = np.arange(30)
    short, long = [1, 4, 5, 8, 9, 10, 28], [15, 16, 17, 18]
    block = np.random.default_rng(0).normal(size=(3, len(steps)))
    block[0, short + long] = np.nan
    block[1, 1:-1] = np.nan  # only two knots, after a row that had many

    expected = block.copy()
    knots = ~np.isnan(block[0])
    expected[0] = CubicSpline(steps[knots], block[0, knots], bc_type="natural")(steps)
    expected[0, long] = np.interp(long, steps[knots], block[0, knots])
    expected[1] = np.linspace(block[1, 0], block[1, -1], len(steps))

    spline_fill(block)
    np.testing.assert_allclose(block, expected, rtol=0, atol=1e-13)
